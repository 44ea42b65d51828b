"""The bookings that cost least by a depot's network. No plan is priced by the network."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, permutations
from operator import attrgetter

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.learning.depot.description import Depot
from l2o.learning.depot.inputs import DayInputs, offer_order
from l2o.learning.depot.network import CostNetwork, ExpectedCost
from l2o.solver.planning.heuristics.repair import cheapest
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse

# So many moves of each step, the best by slope and curvature, are priced on every day.
MOVES_PRICED = 16
MOST_STEPS = 200
MOST_STEPS_BY_LOADS = 8
TRADES = ((1, 1), (2, 1), (1, 2), (3, 2), (2, 3), (3, 1), (1, 3))  # units added and dropped
MOST_OFFERS_FOR_TRIPLES = 10
LONGER_STEPS = (1, 2, 4, 16, 64)


@cache
def _moves(offers: int) -> Ints:
    """Adds, drops and trades. Among few offers, one may also go for two others, and back."""
    one = np.eye(offers, dtype=np.int64)
    moves = [sign * length * one for sign in (1, -1) for length in LONGER_STEPS]
    if offers > 1:
        more, fewer = np.array(list(permutations(range(offers), 2))).T
        moves += [added * one[more] - dropped * one[fewer] for added, dropped in TRADES]
    if offers <= MOST_OFFERS_FOR_TRIPLES:
        two = one[np.array(list(combinations_with_replacement(range(offers), 2)))].sum(axis=1)
        split = (two[:, None] - one).reshape(-1, offers)
        moves += [split, -split]
    return np.unique(np.vstack(moves), axis=0)


@dataclass(frozen=True)
class Search:
    """Bookings are in the order of the problem's offers."""

    problem: Problem
    expected: ExpectedCost

    @classmethod
    def of(cls, depot: Depot, network: CostNetwork, problem: Problem, days: DayInputs) -> "Search":
        order = offer_order(depot, problem)
        # An empty day costs nothing under any booking.
        weights = problem.probability * days.level * (problem.items.count > 0)
        delivered = (problem.probability @ days.delivered)[order]
        scaled = network.scaled(days.rows)
        linear = weights @ (network.linear + scaled @ network.linear_of_day)
        expected = ExpectedCost(
            weights=weights,
            of_days=scaled @ network.of_day + network.bias,
            per_unit=network.of_booking[order] * delivered[:, None],
            output=network.output,
            linear=linear[order] * delivered,
        )
        return cls(problem, expected)

    def costs(self, bookings: Ints) -> Floats:
        """With the contract's prices, and less a figure that is the same for all bookings."""
        return self._contract_costs(bookings) + self.expected.of(bookings.astype(float))

    def _contract_costs(self, bookings: Ints) -> Floats:
        tiers = self.problem.tiers
        if tiers.discounted:
            return np.array([tiers.booking_cost(booking) for booking in bookings])
        return tiers.taken(bookings) @ tiers.cost

    def best(self, count: int, start: Ints | None = None) -> Ints:
        """Up to so many, the cheapest first: a local optimum, and the best that were met."""
        tiers = self.problem.tiers
        booking = tiers.allowed(tiers.fewest if start is None else start)
        met = {booking.tobytes(): (self.costs(booking[None])[0], booking)}
        for _ in range(MOST_STEPS):
            near = self.promising(booking, max(MOVES_PRICED, count))
            for cost, each in zip(self.costs(near), near, strict=True):
                met.setdefault(each.tobytes(), (cost, each))
            if (best := min(met.values(), key=lambda pair: pair[0])[1]) is booking:
                break
            booking = best
        ranked = sorted(met.values(), key=lambda pair: pair[0])
        return np.array([each for _, each in ranked[:count]])

    def promising(self, booking: Ints, count: int) -> Ints:
        """The neighbours that look cheapest by slope and curvature."""
        near = self._neighbours(booking, _moves(len(booking)))
        moves = near - booking
        rough = self._contract_costs(near) + self.expected.roughly(1.0 * booking, 1.0 * moves)
        order = np.argsort(rough, kind="stable")
        if len(booking) <= MOST_OFFERS_FOR_TRIPLES:
            return near[order[:count]]
        # Among many offers, long steps that only look good would crowd out all short ones.
        short = order[np.abs(moves[order]).sum(axis=1) <= 2]
        return near[np.union1d(order[:count], short[:count])]

    def by_loads(self, bookings: Ints, budget: Budget) -> Recourse:
        """The cheapest of these by real loads, and then of its neighbours, while that gains."""
        problem = self.problem
        best = cheapest(problem, list(bookings), budget)
        tried = {each.tobytes() for each in bookings}
        for _ in range(MOST_STEPS_BY_LOADS):
            centre = best
            steps = np.eye(len(centre.booking), dtype=np.int64)
            single = self._neighbours(centre.booking, np.vstack([steps, -steps]))
            single = single[np.argsort(self.costs(single))[:MOVES_PRICED]]
            for each in (*single, *self.promising(centre.booking, MOVES_PRICED)):
                if each.tobytes() not in tried and not budget.spent:
                    tried.add(each.tobytes())
                    best = min(best, Recourse(problem, each, budget), key=attrgetter("cost"))
            if best is centre:
                break
        return best

    def _neighbours(self, booking: Ints, moves: Ints) -> Ints:
        tiers = self.problem.tiers
        near = booking + moves
        near = near[((near >= tiers.fewest) & (near <= tiers.most)).all(axis=1)]
        if not (tiers.threshold.any() or tiers.discounted):
            return near
        is_below_minimum = (near < booking) & (near < tiers.threshold)
        return np.unique(tiers.allowed(np.where(is_below_minimum, 0, near)), axis=0)
