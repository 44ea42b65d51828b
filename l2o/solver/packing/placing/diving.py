"""For days of many bins and few item types: the pattern LP over loads with places, and a dive.

New loads come from loading one bin at the LP's duals (Zhu, Huang and Lim 2012). That search is not
exact, so this LP only steers, and bounds nothing.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.linear import LinearProgram
from l2o.core.runtime.optimisation.program import Program
from l2o.solver.packing.costs import BookedDay, hired
from l2o.solver.packing.packing import Attempt
from l2o.solver.packing.placing.params import PLACED_DIVE
from l2o.solver.packing.placing.stowing import Stowage, Stower, loads_of, varied


class _Mix(NamedTuple):
    """A solution of the LP."""

    uses: Floats  # per load
    item_value: Floats
    bin_value: Floats  # per kind


class LoadPool:
    """The loads that have been found for one day."""

    def __init__(self, stower: Stower) -> None:
        self._stower = stower
        self._loads: dict[tuple[int, bytes, bytes], Stowage] = {}

    def add(self, stowages: Iterable[Stowage]) -> None:
        for each in stowages:
            self._loads.setdefault((each.kind, each.items.tobytes(), each.copies.tobytes()), each)
        while len(self._loads) > PLACED_DIVE.max_loads:
            del self._loads[next(iter(self._loads))]

    def dive(self, attempt: Attempt, work: int, end: int) -> list[Stowage]:
        """Fix the loads that the LP uses most, again and again. A few items may be left.

        Each new load gets `work`. Once the stower's work is past `end`, known loads must do.
        """
        fixed: list[Stowage] = []
        left = attempt.day.copies
        rounds = PLACED_DIVE.first_rounds
        while left.any() and not attempt.is_over:
            loads = [each for each in self._loads.values() if _is_within(each, left)]
            market = _without(attempt.booked_day, fixed)
            if self._stower.work > end:
                rounds = 0
            mix = self._generate(attempt, market, left, loads, rounds, work)
            if mix is None or mix.uses.sum() <= PLACED_DIVE.last_bins:
                break
            # One use fewer than the LP's leaves the later steps some choice.
            times = np.maximum(np.floor(mix.uses - attempt.random.random()), 0).astype(np.int64)
            if not times.any():
                times[np.argmax(mix.uses * attempt.random.uniform(0.5, 1, len(times)))] = 1
            for number in np.repeat(np.arange(len(times)), times).tolist():
                if _is_within(loads[number], left):
                    fixed.append(loads[number])
                    left = left.copy()
                    left[loads[number].items] -= loads[number].copies
            rounds = PLACED_DIVE.later_rounds
        return fixed

    def _generate(
        self,
        attempt: Attempt,
        market: BookedDay,
        left: Ints,
        loads: list[Stowage],
        rounds: int,
        work: int,
    ) -> _Mix | None:
        """Column generation, which adds to `loads`."""
        stower = self._stower
        kinds = np.union1d(np.flatnonzero(market.booked), market.day.spot_kind).tolist()
        mix = self._solve(market, left, loads, attempt.budget)
        for _ in range(rounds):
            if mix is None or attempt.is_over:
                break
            # Items that the LP does not value still fill what room is left.
            value = mix.item_value + stower.bulk * (
                PLACED_DIVE.filler * (mix.item_value @ left) / (stower.bulk @ left)
            )
            recipe = varied(stower, value, work, attempt.random, attempt.budget.stop)
            found = [stower.stow(kind, left, recipe) for kind in kinds]
            better = [
                each
                for each in found
                if each.worth(mix.item_value) - each.class_price(market.day)
                > mix.bin_value[each.kind] * PLACED_DIVE.min_gain
            ]
            if not better:
                break
            self.add(better)
            loads += better
            mix = self._solve(market, left, loads, attempt.budget)
        return mix

    def _solve(
        self, market: BookedDay, left: Ints, loads: Sequence[Stowage], budget: Budget
    ) -> _Mix | None:
        day, patterns = market.day, loads_of(loads)
        self._stower.work += PLACED_DIVE.work_per_lp + PLACED_DIVE.work_per_load * len(loads)
        unit = float(day.spot_cost.max(initial=0) + day.class_cost.max(initial=0)) or 1.0
        pieces = int(left.sum())
        program = Program()
        uses = program.add_columns(np.array([each.class_price(day) for each in loads]), pieces)
        item_rows = program.add_rows(lower=left)
        kind_rows = program.add_rows(lower=-np.minimum(market.booked, pieces))
        columns = np.repeat(uses, np.diff(patterns.start))
        program.put(item_rows[patterns.item], columns, patterns.copies)
        program.put(kind_rows[patterns.kind], uses, -1)
        program.put(kind_rows[day.spot_kind], program.add_columns(day.spot_cost, day.spot_units))
        penalty = np.minimum(day.unserved_cost, PLACED_DIVE.penalty * unit)
        program.put(item_rows, program.add_columns(penalty, pieces))
        lp = LinearProgram(program, unit, presolve=False)
        if (values := lp.solve(budget)) is None:
            return None
        duals = np.maximum(lp.prove().duals, 0)
        return _Mix(values[uses], duals[item_rows], duals[kind_rows])


def _is_within(stowage: Stowage, left: Ints) -> bool:
    return bool((stowage.copies <= left[stowage.items]).all())


def _without(booked_day: BookedDay, fixed: Sequence[Stowage]) -> BookedDay:
    """The bins that are still to be had."""
    day, booked = booked_day
    kinds = np.array([each.kind for each in fixed], np.int64)
    for_hire = day.spot_units - hired(day, booked, kinds).units
    unused = np.maximum(booked - np.bincount(kinds, minlength=len(booked)), 0)
    return BookedDay(day._replace(spot_units=for_hire), unused)
