"""Trying to get a day's items into a cheaper fleet, by emptying a few bins and loading them again.

Items that keep being left over gain in value until the bins take them first, which is sequential
value correction (Belov and Scheithauer 2007). What is learnt of a fleet holds under any booking.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement
from math import exp, inf

import numpy as np

from l2o.core.runtime.arrays import Flags, Ints
from l2o.solver.packing.bounds.cuts import TOLERANCE, CoveringCuts
from l2o.solver.packing.costs import CLOSED, BookedDay, class_prices
from l2o.solver.packing.packing import Packing
from l2o.solver.packing.placing.construction import bin_prices
from l2o.solver.packing.placing.params import REFILL
from l2o.solver.packing.placing.stowing import Stowage, Stower, left_by, varied

# By the number of kinds, how many bins a change of fleet may remove, and how many it may add.
MAX_KINDS_FOR_THREE = 4
MAX_KINDS_FOR_TWO = 10


class Target:
    """A fleet, and the best that has been done to load it."""

    def __init__(self, stower: Stower, fleet: Ints) -> None:
        self._stower = stower
        self._fleet = fleet
        self.stowages = _within_fleet(stower, fleet, [])
        self.left = stower.day.copies
        self.work = 0
        self._is_compulsory = stower.day.unserved_cost == inf
        self._boost = np.ones(len(self.left))
        self._bin_bulk = float(stower.bulk @ self.left) / np.clip(
            fleet.sum(), 1, REFILL.bins_at_stake
        )
        self._least_left = inf

    def adopt(self, others: Sequence[Stowage]) -> None:
        """Go on from the most valuable of these that the fleet has bins for, if they leave less."""
        stowages = _within_fleet(self._stower, self._fleet, others)
        left = left_by(self._stower.day, stowages)
        if self._stower.quick.value @ (self.left - left) > 0:
            self.stowages = stowages
            self.left = left

    @property
    def chance(self) -> float:
        """A rough chance that it will still gain, by how near its compulsory items have come."""
        if not self.work:
            return 1.0
        if not self.left.any():
            return 0.0
        return exp(-self._least_left / self._bin_bulk / REFILL.shortfall_scale)

    @property
    def is_knapsack(self) -> bool:
        return len(self.stowages) == 1 and not self._is_compulsory.any()

    @property
    def holds_all_compulsory(self) -> bool:
        return not self.left[self._is_compulsory].any()

    def refill(self, work: int, random: np.random.Generator, stop: Flags) -> None:
        """Load a few bins again, with about this much work."""
        stower = self._stower
        before = stower.work
        chosen = self._choose_bins(random)
        value = stower.quick.value * self._boost
        searches = REFILL.knapsack_searches if work and self.is_knapsack else 1
        recipes = [
            varied(stower, value, work // max(len(chosen), 1), random, stop)
            for _ in range(searches)
        ]
        left = self.left.copy()
        for number in chosen:
            left[self.stowages[number].items] += self.stowages[number].copies
        refilled = []
        for number in chosen:
            stowage = stower.best_of(
                self.stowages[number].kind, self._within_price(number, left), recipes
            )
            left[stowage.items] -= stowage.copies
            refilled.append(stowage)
        if value @ (self.left - left) >= 0:
            self.left = left
            for number, stowage in zip(chosen, refilled, strict=True):
                self.stowages[number] = stowage
        missing = self.left * self._is_compulsory
        self._least_left = min(self._least_left, float(stower.bulk @ missing))
        self._boost **= REFILL.fading
        self._boost[missing > 0] *= 1 + REFILL.gain * random.random()
        self.work += stower.work - before + 1

    def _choose_bins(self, random: np.random.Generator) -> list[int]:
        """The empty ones, and a few others, in a random order."""
        order = random.permutation(len(self.stowages)).tolist()
        count = int(random.integers(1, REFILL.max_bins_refilled + 1))
        empty = [each for each in order[count:] if not len(self.stowages[each].items)]
        return order[:count] + empty

    def _within_price(self, number: int, left: Ints) -> Ints:
        """The copies that would not raise the class cost of a loaded bin."""
        day, stowage = self._stower.day, self.stowages[number]
        if not (day.has_class_costs and len(stowage.items)):
            return left
        return left * (day.class_cost[stowage.kind, day.item_class] <= stowage.class_price(day))


def _within_fleet(stower: Stower, fleet: Ints, stowages: Sequence[Stowage]) -> list[Stowage]:
    """A load for each bin of the fleet: the most valuable of these, and then empty ones."""
    unused = fleet.tolist()
    kept = []
    for stowage in sorted(stowages, key=lambda each: -each.worth(stower.quick.value)):
        if unused[stowage.kind]:
            unused[stowage.kind] -= 1
            kept.append(stowage)
    return kept + [Stowage(kind) for kind, bins in enumerate(unused) for _ in range(bins)]


def cheaper_fleets(
    booked_day: BookedDay, cuts: CoveringCuts, packing: Packing
) -> list[tuple[Ints, float]]:
    """Fleets near that of these loads that might cost less, each with about what it could save.

    Those that would have to be least full come first.
    """
    day, cost = booked_day.day, packing.cost
    fleet = np.bincount(packing.loads.kind, minlength=day.kinds)
    fleets = fleet + _changes(len(fleet))
    fleets = fleets[(fleets >= 0).all(axis=1)]
    room = fleets @ cuts.coefficients.T
    shortfall = np.maximum(cuts.rhs * (1 - TOLERANCE) - room, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        left_out = np.where(shortfall > 0, shortfall * cuts.shortfall_cost, 0).max(axis=1)
        fill = np.where(cuts.rhs > 0, cuts.rhs / room, 0).max(axis=1)
    least = bin_prices(booked_day, fleets) + left_out
    if day.has_class_costs and fleet.any():
        least += class_prices(day, packing.loads).mean() * fleets.sum(axis=1)
    cheaper = np.flatnonzero(least * CLOSED < cost)
    saving = np.ones(len(cheaper)) if cost == inf else cost - least[cheaper]
    promise = np.log(saving) - np.minimum(fill[cheaper], 1) / REFILL.shortfall_scale
    best = np.argsort(-promise, kind="stable")[: REFILL.max_targets]
    return list(zip(fleets[cheaper[best]], saving[best].tolist(), strict=True))


@cache
def _changes(kinds: int) -> Ints:
    """The ways to remove a few bins and add a few, of which one is to change nothing."""
    most = 3 if kinds <= MAX_KINDS_FOR_THREE else 2 if kinds <= MAX_KINDS_FOR_TWO else 1
    groups = np.array(
        [
            np.bincount(np.array(chosen, np.int64), minlength=kinds)
            for bins in range(most + 1)
            for chosen in combinations_with_replacement(range(kinds), bins)
        ]
    )
    return np.unique((groups[:, None] - groups).reshape(-1, kinds), axis=0)
