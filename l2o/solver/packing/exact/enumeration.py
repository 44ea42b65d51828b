"""Enumeration by reduced cost: every pattern that could be part of loads below a known cost."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.solver.packing.bounds.cuts import Cut
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.fitting import Space, copies_that_fit, new_space, open_bin, put_in, take_out
from l2o.solver.packing.loads import Loads, blank_loads, trim_loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution

# HiGHS makes little headway among more.
MAX_PATTERNS = 40_000
ENTRIES_PER_PATTERN = 12
WORK_PER_PATTERN = 3000
# Of the cut's right-hand side: well above the rounding in the sums below.
MARGIN = 1e-9
TOO_MANY = -1


class Enumeration(NamedTuple):
    patterns: Loads
    is_complete: bool


def lagrangian_bound(day: Day, booked: Ints, cut: Cut) -> float:
    """The bound of an LP's cut, if its values are taken as prices."""
    profit = np.maximum(cut.coefficients[day.spot_kind] - day.spot_cost, 0)
    return float(cut.shortfall(booked) - profit @ day.spot_units)


def useful_patterns(
    day: Day, booked: Ints, solution: PatternSolution, cost: float, max_patterns: int = MAX_PATTERNS
) -> Loads | None:
    """None if they are more than `max_patterns`. Booked bins count as free to use.

    With the LP's item values as multipliers, any loads cost at least the Lagrangian bound plus
    what each of their patterns falls short of its kind's best. Loads below `cost` therefore use
    no pattern that falls short by more than the gap. Adding items to a pattern only raises its
    value, so those with no room for another item are enough.
    """
    cut = solution.cut
    min_value = cut.coefficients - (cost - lagrangian_bound(day, booked, cut)) - MARGIN * cut.rhs
    available = booked + np.bincount(day.spot_kind, day.spot_units, len(booked))
    min_value[available == 0] = np.inf
    found = _maximal_patterns(day, solution.values, min_value, max_patterns)
    return found.patterns if found.is_complete else None


@kernel
def _maximal_patterns(day: Day, value: Floats, min_value: Floats, max_patterns: int) -> Enumeration:
    """The loads that have no room for another item, and a value of at least `min_value[kind]`."""
    types = len(value)
    patterns = blank_loads(max_patterns, ENTRIES_PER_PATTERN * max_patterns + types)
    density = np.zeros(types + 1)  # the best value for its size, from each item type on
    for item in range(types - 1, -1, -1):
        density[item] = max(density[item + 1], value[item] / day.demand[item, SIZE])
    taken = np.zeros(types, np.int64)
    count = _enumerate(day, value, min_value, density, new_space(day), taken, patterns)
    return Enumeration(trim_loads(patterns, max(count, 0)), count != TOO_MANY)


@inner
def _enumerate(
    day: Day,
    value: Floats,
    min_value: Floats,
    density: Floats,
    space: Space,
    taken: Ints,
    patterns: Loads,
) -> int:
    """Write them to `patterns`, and return how many there are."""
    types = len(value)
    count = entries = 0
    max_patterns = len(patterns.kind)
    work = WORK_PER_PATTERN * max_patterns
    for kind in range(len(min_value)):
        open_bin(day, space, kind)
        load_value = 0.0
        depth = 0
        while depth >= 0 and min_value[kind] < np.inf:
            while (
                depth < types and load_value + density[depth] * space.room[SIZE] >= min_value[kind]
            ):
                taken[depth] = copies_that_fit(day, space, depth, day.copies[depth])
                put_in(day, space, depth, taken[depth])
                load_value += taken[depth] * value[depth]
                depth += 1
            work -= types
            if work <= 0 or count == max_patterns or entries + types > len(patterns.item):
                return TOO_MANY
            if depth == types and load_value >= min_value[kind] and _is_maximal(day, space, taken):
                for item in range(types):
                    if taken[item] > 0:
                        patterns.item[entries] = item
                        patterns.copies[entries] = taken[item]
                        entries += 1
            if entries > patterns.start[count]:
                patterns.kind[count] = kind
                count += 1
                patterns.start[count] = entries
            depth -= 1
            while depth >= 0 and taken[depth] == 0:
                depth -= 1
            if depth >= 0:
                taken[depth] -= 1
                take_out(day, space, depth, 1)
                load_value -= value[depth]
                depth += 1
    return count


@inner
def _is_maximal(day: Day, space: Space, taken: Ints) -> bool:
    for item in range(len(taken)):
        if copies_that_fit(day, space, item, day.copies[item] - taken[item]) > 0:
            return False
    return True
