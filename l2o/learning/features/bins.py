"""What features are computed from: a row per bin on offer, with the LP and the bounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import ratio
from l2o.learning.features.fluid import Fluid
from l2o.learning.features.gains import marginal_rows
from l2o.learning.features.markets import SpotColumns, SpotPrices, spot_prices
from l2o.solver.planning.bounds.booking_bound import BookingBound
from l2o.solver.planning.bounds.closed_form import Relaxation
from l2o.solver.planning.bounds.freight_bound import booking_bound_for
from l2o.solver.planning.bounds.relaxation import solve_relaxation
from l2o.solver.planning.prepare.problem import Problem

# Beyond this, a row stands for several identical bins.
MOST_ROWS = 3000
MOST_ROWS_AN_OFFER = 300
# A rank that should be whole may come out a little more.
RANK_TOLERANCE = 1e-9


@dataclass(frozen=True)
class ValueOrder:
    """The bins in order of cost per useful capacity, and the cost of booking the first few."""

    place: Ints  # per row
    costs: Floats  # of booking the first 0, 1, 2, ... of them
    best: int
    flipped: Floats  # per row: the cost of the best of those bookings, with this bin toggled
    traded: Floats  # the same, with the best of the other marginal bins toggled too, if that helps
    untouched: Floats  # the best of all those changes that leaves this bin as it is


class Bins:
    """Rows are in order of unit cost. Each part is computed when a feature first needs it."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
        self.budget = budget
        tiers = problem.tiers
        self.lots = tiers.lots(
            max(1, min(MOST_ROWS_AN_OFFER, MOST_ROWS // max(len(tiers.most), 1)))
        )
        self.capacity: Floats = problem.tiers.full_capacity[self.lots.offer]
        self.cost: Floats = tiers.cost[self.lots.tier]
        self.unit_cost: Floats = self.cost / self.capacity
        self.probability: Floats = problem.probability / problem.probability.sum()

    @cached_property
    def fluid(self) -> Fluid:
        return Fluid(self.problem, self.lots, self.probability, self._market)

    @cached_property
    def relaxation(self) -> Relaxation:
        return solve_relaxation(self.problem, self.budget)

    @cached_property
    def relaxed(self) -> Floats:
        """Each row's y in the LP. Of identical bins, the first copies are the booked ones."""
        return self.lots.share(self.relaxation.booking(self.problem))

    @cached_property
    def items_placed(self) -> Floats:
        """Per day and row. The LP leaves this open, so items spread evenly over open capacity."""
        problem = self.problem
        delivered = problem.tiers.capacity
        open_capacity = np.maximum(delivered @ self.relaxation.taken, problem.items.total_size)
        density = ratio(problem.items.count, open_capacity)
        return density[:, None] * delivered[:, self.lots.tier] * self.relaxed

    @cached_property
    def use_cost(self) -> Floats:
        return np.array([offer.use_cost for offer in self.problem.tiers.offers], float)[
            self.lots.offer
        ]

    @cached_property
    def expected_size(self) -> Floats:
        """Per row of the item table, its part of a mean day."""
        items = self.problem.items
        return self.probability[items.day] * items.copies * items.size

    @cached_property
    def mean_size(self) -> float:
        return self.mean_of_busy_days(
            ratio(self.problem.items.total_size, self.problem.items.count)
        )

    def size_quantile(self, share: float) -> float:
        """The mean over days of that quantile of a day's sizes."""
        items = self.problem.items
        counts = self.problem.items.count
        if not counts.any():
            return 0.0
        order = np.lexsort((items.size, items.day))
        rank = np.cumsum(counts) - counts + np.maximum(np.ceil(share * counts - RANK_TOLERANCE), 1)
        entry = np.searchsorted(np.cumsum(items.copies[order]), rank)
        return self.mean_of_busy_days(items.size[order][np.minimum(entry, len(order) - 1)])

    def mean_of_busy_days(self, values: Floats) -> float:
        probability = self.probability * (self.problem.items.count > 0)
        return float(ratio(probability @ values, probability.sum()))

    @cached_property
    def _market(self) -> SpotColumns:
        spot = self.problem.spot
        return SpotColumns(spot.day, spot.offered, spot.cost, spot.capacity)

    @cached_property
    def spot_prices(self) -> SpotPrices:
        """With no market, a unit of capacity costs what leaving it behind does."""
        prices = spot_prices(self._market, self.probability, self.problem.items.count)
        if prices.has_market:
            return prices
        rate = self.problem.instance.unserved_cost or 0.0
        return prices._replace(average=rate, highest=rate, lowest=rate)

    @cached_property
    def booking_bound(self) -> BookingBound:
        return booking_bound_for(self.problem, self.relaxation.taken, self.budget)

    @cached_property
    def shares(self) -> Floats:
        """The share of a day that one bin holds: a row per dimension, and a last with waste."""
        shares = self.booking_bound.cover_shares()[:, self.lots.tier]
        return np.where(shares.any(axis=1, keepdims=True), shares, shares[0])

    @cached_property
    def useful_unit_cost(self) -> Floats:
        """Cost per share of a day, by the limit that binds; the same for all copies of a bin."""
        lots = self.lots
        useful = np.bincount(lots.offer, self.shares.min(axis=0) * lots.units)
        cost = np.bincount(lots.offer, self.cost * lots.units)
        return np.where(useful > 0, ratio(cost, useful), np.inf)[lots.offer]

    @cached_property
    def queue(self) -> ValueOrder:
        lots = self.lots
        bound = self.booking_bound
        forced = lots.share(self.problem.tiers.fewest) > 0
        relative_cost = ratio(self.useful_unit_cost, self.useful_unit_cost.min())
        keys = np.float32(np.minimum(relative_cost, np.finfo(np.float32).max))
        order = np.lexsort((keys, ~forced))
        adds = bound.adds[..., lots.tier] * lots.units
        price = self.cost * lots.units
        held = np.zeros((*adds.shape[:2], len(order) + 1))
        np.cumsum(adds[..., order], axis=2, out=held[..., 1:])
        paid = np.append(0, np.cumsum(price[order]))
        costs = paid + bound.day_costs(held)
        best = int(forced.sum() + np.argmin(costs[forced.sum() :]))
        place = np.argsort(order)
        sign = np.where(place < best, -1, 1)
        first, second = self._marginal_pairs(place, best).T
        adds = sign * adds
        price = sign * price
        adds = np.concatenate([adds, adds[..., first] + adds[..., second]], axis=2)
        price = np.append(price, price[first] + price[second])
        changed = paid[best] + price + bound.day_costs(held[..., best, None] + adds)
        rows = np.arange(len(place))[:, None]
        flipped = changed[: len(rows)]
        pairs = changed[len(rows) :]
        is_in = (rows == first) | (rows == second)
        traded = np.minimum(flipped, np.where(is_in, pairs, np.inf).min(axis=1, initial=np.inf))
        lowest, next_lowest = np.sort(np.append(flipped, np.inf))[:2]
        untouched = np.where(is_in, np.inf, pairs).min(axis=1, initial=costs[best])
        untouched = np.minimum(untouched, np.where(flipped == lowest, next_lowest, lowest))
        return ValueOrder(place, costs, best, flipped, traded, untouched)

    def _marginal_pairs(self, place: Ints, best: int) -> Ints:
        marginal = marginal_rows(self.lots.offer, place + 0.5 - best)
        return marginal[np.transpose(np.triu_indices(len(marginal), 1))]
