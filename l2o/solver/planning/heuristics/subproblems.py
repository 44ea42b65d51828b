"""The subproblems of progressive hedging: each day chooses its own booking at its own prices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.params import Effort
from l2o.solver.planning.heuristics.consensus import HedgingRound, rounds
from l2o.solver.planning.heuristics.scenario_subproblem import PricedUnits, Quality, solve_scenario
from l2o.solver.planning.prepare.flat_arrays import run_starts
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import RECOURSE
from l2o.solver.planning.search.boxes import Range

# A change of prices must move a day's choice more than the packer's own errors do.
CAREFUL = Quality(gap=0.005, effort=Effort.LP)


@dataclass(frozen=True)
class SubproblemParams:
    max_lots_per_tier: int = 300
    # With fewer spot offers a day, Python outweighs the compiled work and threads only slow it.
    min_offers_for_threads: int = 40


SUBPROBLEMS = SubproblemParams()
# Less than this share of a bin is rounding error.
NEGLIGIBLE = 1e-9
MAJORITY = 0.5


class Subproblems:
    """Each day's own choice of lots, within a range of bookings."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        tiers = problem.tiers
        self.problem = problem
        self.budget = budget
        self.lots = tiers.lots(SUBPROBLEMS.max_lots_per_tier)
        self.offers = len(tiers.offers)
        self.within = Range(tiers.fewest, tiers.most)
        # One price per offer: a day would otherwise skip to whichever unit loses least.
        cost = np.bincount(tiers.offer, tiers.cost * tiers.length, self.offers)
        self.cost = (cost / np.maximum(tiers.most, 1))[self.lots.offer]
        self.first_prices = np.tile(self.cost, (problem.day_count, 1))

    def rounds(
        self, reprice: Callable[[HedgingRound], Floats], most: int
    ) -> Iterator[HedgingRound]:
        problem = self.problem
        threaded = len(problem.spot) >= SUBPROBLEMS.min_offers_for_threads * problem.day_count
        return rounds(
            self.solve, self.first_prices, reprice, problem.probability, most, self.budget, threaded
        )

    def solve(self, day: int, price: Floats) -> Floats:
        """The share of each lot that the day takes at these prices."""
        problem = self.problem
        lots = self.lots
        available = np.rint(lots.share(self.within.high) * lots.units).astype(np.int64)
        forced = np.rint(lots.share(self.within.low) * lots.units).astype(np.int64)
        price = self._in_order(price)
        taken = np.where(price <= 0, available, forced)
        booked = problem.kinds.bins_on(day, lots.tier, taken)
        # Neighbours of one kind at one price are a single offer to the packer.
        free = np.flatnonzero(available > taken)
        kinds = problem.kinds.of_tier[day, lots.tier]
        starts = np.flatnonzero(run_starts([lots.offer, kinds, price], free))
        heads = free[starts]
        units = np.add.reduceat((available - taken)[free], starts) if len(free) else free
        offered = PricedUnits(lots.tier[heads], price[heads], units)
        choice = solve_scenario(problem, day, booked, offered, self.budget, CAREFUL)
        taken[heads] += choice.taken
        booking = self._leading_units(day, taken)
        return lots.share(np.clip(booking, self.within.low, self.within.high))

    def _in_order(self, price: Floats) -> Floats:
        offer = self.lots.offer
        falls = (price[1:] < price[:-1]) & (offer[1:] == offer[:-1])
        price = price.copy()
        for each in set(offer[1:][falls].tolist()):
            own = offer == each
            price[own] = rising_prices(price[own], self.lots.units[own])
        return price

    def _leading_units(self, day: int, taken: Ints) -> Ints:
        """Bookings take an offer's first units: as many as deliver what `taken` does."""
        lots = self.lots
        tiers = self.problem.tiers
        if not tiers.has_loss:
            return tiers.allowed(lots.booking(taken / lots.units, self.offers))
        capacity = tiers.capacity[day, lots.tier]
        of_lot = capacity * lots.units
        before = np.cumsum(of_lot) - of_lot
        before -= before[np.searchsorted(lots.offer, lots.offer)]
        missing = np.bincount(lots.offer, capacity * taken, self.offers)[lots.offer] - before
        is_needed = missing > NEGLIGIBLE * capacity.max()
        share = np.divide(missing, of_lot, out=np.ones(len(of_lot)), where=of_lot > 0)
        return tiers.allowed(lots.booking(np.clip(share, 0, 1) * is_needed, self.offers))

    def fix_needed_lots(self, result: HedgingRound, prices: Floats) -> None:
        """Book for all days the lots for which one day would pay on behalf of all.

        Such a day cannot do without them, and its multipliers alone would never move the rest.
        """
        chance = np.maximum(self.problem.probability, RECOURSE.min_probability_in_repair)
        is_open = self.lots.share(self.within.low) < 1
        paid = chance[:, None] * prices * (result.choices > 0) * (result.mean < MAJORITY)
        is_needed = is_open & (paid > self.cost)
        if is_needed.any():
            day = int(is_needed.sum(axis=1).argmax())
            lots = self.lots
            low = self.within.low.copy()
            np.maximum.at(low, lots.offer, (lots.first + lots.units) * is_needed[day])
            self.within = Range(self.problem.tiers.allowed(low), self.within.high)

    def bookings(self, result: HedgingRound) -> Ints:
        """Per day and offer."""
        return np.array([self.lots.booking(choice, self.offers) for choice in result.choices])


class _LotRun(NamedTuple):
    """Neighbouring lots at one price."""

    cost: float
    units: int
    lots: int


def rising_prices(price: Floats, units: Ints) -> Floats:
    """One offer's prices made non-decreasing, by pooling adjacent violators.

    A booking takes an offer's first units, but a packer takes the cheapest. Once the prices rise,
    those are the same, and each pooled run costs what it did before.
    """
    runs: list[_LotRun] = []
    for each, count in zip(price.tolist(), units.tolist(), strict=True):
        run = _LotRun(each * count, count, 1)
        while runs and runs[-1].cost * run.units > run.cost * runs[-1].units:
            before = runs.pop()
            run = _LotRun(before.cost + run.cost, before.units + run.units, before.lots + run.lots)
        runs.append(run)
    return np.repeat([run.cost / run.units for run in runs], [run.lots for run in runs])
