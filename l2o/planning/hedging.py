"""Progressive hedging: the L1 version (Bruni et al. 2023, 4.2) and the two-phase version with
bundle fixing (Crainic et al. 2020, appendix A)."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from l2o.packing.packer import GREEDY
from l2o.planning.baselines import rounded_up
from l2o.planning.consensus import Multipliers, Round, rounds
from l2o.planning.exact import Search
from l2o.planning.priced import pack_with_offers
from l2o.planning.problem import Problem
from l2o.planning.repair import cheapest
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget

# Both are shares of a bin's cost, tuned by `l2o reproduce tune-hedging`.
L1_RHO = 0.3
BUNDLE_RHO = 1.0
L1_ROUNDS = 15
BUNDLE_ROUNDS = 200
RHO_GROWTH = 1.1
# Once this share of bins is in consensus, costs are perturbed by this factor.
CLOSE_TO_CONSENSUS, PERTURBATION = 0.75, 1.1
FIRST_PHASE_SHARE = 0.6
# With fewer spot offers a day, Python outweighs the compiled work and threads only slow it.
FEWEST_OFFERS_FOR_THREADS = 40


class Hedged(NamedTuple):
    booking: Ints
    disagreement: list[float]  # per round


class _Subproblems:
    """Each day's own choice of bins, between a lowest and a highest booking."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        tiers = problem.tiers
        self.lots, self.offers = tiers.lots(300), len(tiers.most)
        self.low, self.high = tiers.fewest, tiers.most
        # One price per offer: a day would otherwise skip to whichever unit loses least.
        cost = np.bincount(tiers.offer, tiers.cost * tiers.length, self.offers)
        self.cost = (cost / np.maximum(tiers.most, 1))[self.lots.offer]
        self.first_prices = np.tile(self.cost, (len(problem.days), 1))

    def rounds(self, reprice: Callable[[Round], Floats], most: int) -> Iterator[Round]:
        problem = self.problem
        threaded = len(problem.market.day) >= FEWEST_OFFERS_FOR_THREADS * len(problem.days)
        return rounds(
            self.solve, self.first_prices, reprice, problem.probability, most, self.budget, threaded
        )

    def solve(self, day: int, price: Floats) -> Floats:
        problem, lots = self.problem, self.lots
        available = np.rint(lots.share(self.high) * lots.units).astype(np.int64)
        forced = np.rint(lots.share(self.low) * lots.units).astype(np.int64)
        taken = np.where(price <= 0, available, forced)
        kinds = problem.tier_kind[day, lots.tier]
        booked = np.bincount(kinds, taken, len(problem.days[day].room)).astype(np.int64)
        # Neighbours of one kind at one price are a single offer to the packer.
        free = np.flatnonzero(available > taken)
        keys = np.c_[lots.offer, kinds, price][free]
        starts = np.flatnonzero(np.diff(keys, axis=0, prepend=np.full((1, 3), -1)).any(axis=1))
        units = np.add.reduceat((available - taken)[free], starts) if len(free) else free
        heads = free[starts]
        _, bought = pack_with_offers(
            problem, day, booked, lots.tier[heads], price[heads], units, self.budget, GREEDY
        )
        taken[heads] += bought
        return lots.share(np.clip(self._leading_units(day, taken), self.low, self.high))

    def _leading_units(self, day: int, taken: Ints) -> Ints:
        """Bookings take an offer's first units: as many as deliver what `taken` does."""
        lots, tiers = self.lots, self.problem.tiers
        if not tiers.has_loss:
            return tiers.allowed(lots.booking(taken / lots.units, self.offers))
        capacity = tiers.capacity[day, lots.tier]
        before = np.cumsum(capacity * lots.units) - capacity * lots.units
        before -= before[np.searchsorted(lots.offer, lots.offer)]
        missing = np.bincount(lots.offer, capacity * taken, self.offers)[lots.offer] - before
        share = np.clip(missing / np.maximum(capacity * lots.units, 1e-100), 0, 1)
        return tiers.allowed(lots.booking(share * (missing > 1e-9 * capacity.max()), self.offers))

    def counts(self, result: Round) -> Ints:
        return np.array([self.lots.booking(choice, self.offers) for choice in result.choices])


def hedging(problem: Problem, budget: Budget, rho: float = L1_RHO) -> Hedged:
    """The penalty does not accumulate and can cycle, so the rounds are capped."""
    days = _Subproblems(problem, budget.part(FIRST_PHASE_SHARE))

    def reprice(result: Round) -> Floats:
        return days.cost * (1 + rho * np.abs(result.mean - result.choices) * (1 - 2 * result.mean))

    history, mean = [], None
    for result in days.rounds(reprice, L1_ROUNDS):
        history.append(result.disagreement)
        mean = result.mean
    if mean is None:
        return Hedged(rounded_up(problem, budget), history)
    # Bins in consensus are fixed. The rest go by the share of days that want them.
    bookings = [
        days.lots.booking(1.0 * (mean >= share), days.offers) for share in (0.5, 0.3, 0.7, 0.1, 0.9)
    ]
    return Hedged(cheapest(problem, bookings, budget).booking, history)


def bundle_hedging(problem: Problem, budget: Budget, rho: float = BUNDLE_RHO) -> Hedged:
    days = _Subproblems(problem, budget.part(FIRST_PHASE_SHARE))
    multipliers, cost = Multipliers(rho * days.cost, RHO_GROWTH), days.first_prices.copy()

    def reprice(result: Round) -> Floats:
        if (np.ptp(result.choices, axis=0) == 0).mean() >= CLOSE_TO_CONSENSUS:
            counts = days.counts(result)
            side = np.sign(np.round(counts - problem.probability @ counts, 6))
            cost[:] *= PERTURBATION ** side[:, days.lots.offer]
        return cost + multipliers.surcharge(result)

    history = []
    for result in days.rounds(reprice, BUNDLE_ROUNDS):
        history.append(result.disagreement)
        counts = days.counts(result)
        days.low, days.high = counts.min(axis=0), counts.max(axis=0)
        if np.count_nonzero(days.low < days.high) <= 1:
            break
    low, high = days.low, days.high
    if np.count_nonzero(low < high) <= 1:
        bookings = [
            np.maximum(low, high - fewer) for fewer in range((high - low).max(initial=0) + 1)
        ]
        return Hedged(cheapest(problem, bookings, budget).booking, history)
    restricted = Search(problem, 1e-4, budget.part(0.7), within=(low, high))
    return Hedged(restricted.run().best.booking, history)
