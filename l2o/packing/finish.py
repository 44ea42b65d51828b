"""The exact finish for one day, on HiGHS.

It lists every pattern that could be part of cheaper loads, and solves the integer program over
them. Patterns fit in exact arithmetic, so the solver's tolerances cannot overfill a bin. With
too many patterns it falls back on the assignment model.
"""

from math import inf

import numpy as np

from l2o.packing.assignment import add_day
from l2o.packing.day import Day, Loads, most_copies, no_loads, selected, total
from l2o.packing.dive import admitted
from l2o.packing.fill import line_up
from l2o.packing.patterns import Relaxed
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.compiled import kernel
from l2o.runtime.mip import solve_mip
from l2o.runtime.program import Program

MOST_PATTERNS = 40_000
MOST_ASSIGNMENT_COLUMNS = 100_000


@kernel
def _maximal_patterns(day: Day, value: Floats, least: Floats, most: int) -> tuple[Loads, bool]:
    """Loads with no room for another item and a value of `least[kind]`; and whether that is all."""
    types = len(day.size)
    kind, start = np.empty(most, np.int64), np.zeros(most + 1, np.int64)
    item, copies = np.empty(12 * most + types, np.int64), np.empty(12 * most + types, np.int64)
    density = np.zeros(types + 1)  # the best value per size from each item on
    for index in range(types - 1, -1, -1):
        density[index] = max(density[index + 1], value[index] / day.size[index])
    take = np.zeros(types, np.int64)
    found = used = 0
    work = 3000 * most
    for which in range(len(least)):
        room, limit, held, depth = day.room[which], day.limit[which], 0.0, 0
        while depth >= 0 and least[which] < np.inf:
            while depth < types and held + density[depth] * room >= least[which]:
                size, weight = day.size[depth], day.weight[depth]
                take[depth] = most_copies(size, weight, room, limit, day.count[depth])
                room, limit = room - take[depth] * size, limit - take[depth] * weight
                held += take[depth] * value[depth]
                depth += 1
            work -= types
            if work <= 0 or found == most or used > 12 * most:
                return Loads(kind, start, item, copies), False
            wanted = depth == types and held >= least[which]
            for index in range(types if wanted else 0):
                fits = day.size[index] <= room and day.weight[index] <= limit
                wanted = wanted and not (fits and take[index] < day.count[index])
            for index in range(types if wanted else 0):
                if take[index] > 0:
                    item[used], copies[used] = index, take[index]
                    used += 1
            if used > start[found]:
                kind[found], start[found + 1] = which, used
                found += 1
            depth -= 1
            while depth >= 0 and take[depth] == 0:
                depth -= 1
            if depth >= 0:
                take[depth] -= 1
                room, limit = room + day.size[depth], limit + day.weight[depth]
                held -= value[depth]
                depth += 1
    loads = Loads(
        kind[:found].copy(), start[: found + 1].copy(), item[:used].copy(), copies[:used].copy()
    )
    return loads, True


def finish(
    day: Day, booked: Ints, relaxed: Relaxed | None, cost: float, seconds: float, budget: Budget
) -> tuple[float, Loads]:
    """A lower bound, and the best loads found, given loads that cost `cost`."""
    affordable = day._replace(spot_count=day.spot_count * (day.spot_cost <= cost))
    budget = budget.within(seconds)
    patterns = useful_patterns(affordable, booked, relaxed, cost)
    if patterns:
        bound, loads = _solve_patterns(affordable, booked, patterns, cost, budget)
    else:
        bound, loads = _solve_assignment(affordable, booked, cost, budget)
    return min(bound, cost), loads


def useful_patterns(day: Day, booked: Ints, relaxed: Relaxed | None, cost: float) -> Loads | None:
    """Every pattern that loads below `cost` might need, or None if they cannot be listed."""
    if relaxed is None:
        return None
    # Any loads cost at least `floor` plus what their patterns fall short of their kind's worth.
    profit = np.maximum(relaxed.worth[day.spot_kind] - day.spot_cost, 0)
    floor = relaxed.need - relaxed.worth @ booked - profit @ day.spot_count
    least = relaxed.worth - (cost - floor) - 1e-9 * relaxed.need
    least[booked + np.bincount(day.spot_kind, day.spot_count, len(booked)) == 0] = inf
    patterns, complete = _maximal_patterns(day, relaxed.value, least, MOST_PATTERNS)
    return patterns if complete else None


def _solve_patterns(
    day: Day, booked: Ints, patterns: Loads, known: float, budget: Budget
) -> tuple[float, Loads]:
    program = Program()
    uses = program.add_columns(np.zeros(len(patterns.kind)))
    demand, supply = program.add_rows(lower=day.count), program.add_rows(upper=booked)
    program.put(demand[patterns.item], np.repeat(uses, np.diff(patterns.start)), patterns.copies)
    program.put(supply[patterns.kind], uses)
    program.put(supply[day.spot_kind], program.add_columns(day.spot_cost, day.spot_count), -1)
    if day.rate < inf:
        program.put(demand, program.add_columns(day.rate * day.size, day.count))
    found = solve_mip(program, budget, known)
    if found.values is None:
        return found.bound, no_loads()
    # Patterns are free, so HiGHS may repeat one far beyond the items that there are.
    repeats = np.minimum(np.rint(found.values[uses]), day.count.sum()).astype(np.int64)
    chosen = np.repeat(uses, repeats)
    return found.bound, admitted(day, booked, selected(patterns, chosen))


def _solve_assignment(day: Day, booked: Ints, known: float, budget: Budget) -> tuple[float, Loads]:
    kinds = line_up(day, booked)
    if (len(kinds) + day.spot_count.sum()) * len(day.size) > MOST_ASSIGNMENT_COLUMNS:
        return 0.0, no_loads()
    program = Program()
    is_open = program.add_columns(np.zeros(len(kinds)), upper=1, lower=1)
    snug = day._replace(room=np.minimum(day.room, total(day.size, day.count)))
    assignment = add_day(program, snug, kinds, is_open, 1.0)
    found = solve_mip(program, budget, known)
    if found.values is None:
        return found.bound, no_loads()
    return found.bound, assignment.loads(day, booked, found.values)
