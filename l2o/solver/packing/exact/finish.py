"""The exact finish for one day, on HiGHS. Booked bins count as free to use here.

It lists every pattern that could be part of cheaper loads, and solves the integer program over
them. Patterns fit in exact arithmetic, so the solver's tolerances cannot overfill a bin. With
too many patterns it falls back on the assignment model.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.mip import solve_mip
from l2o.core.runtime.optimisation.program import Program
from l2o.solver.packing.day import Day
from l2o.solver.packing.exact.assignment import Assignment, add_day, add_unserved
from l2o.solver.packing.exact.enumeration import useful_patterns
from l2o.solver.packing.fitting import feasible_part
from l2o.solver.packing.heuristics.bins_to_fill import bins_in_fill_order
from l2o.solver.packing.loads import Loads, no_loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution

# HiGHS does not get past the root of a larger model in the time that a day is given.
MAX_ASSIGNMENT_COLUMNS = 100_000


@dataclass(frozen=True)
class FinishResult:
    bound: float
    loads: Loads  # the best found, if any


def finish(
    day: Day, booked: Ints, solution: PatternSolution | None, known: float, budget: Budget
) -> FinishResult:
    """Search for loads that cost less than `known`. The bound is at most `known`."""
    day = day._replace(spot_units=day.spot_units * (day.spot_cost <= known))
    # Only full patterns are listed, and with class costs a fuller one may be more expensive.
    patterns = None
    if solution and not day.has_class_costs:
        patterns = useful_patterns(day, booked, solution, known)
    if patterns is None:
        found = solve_assignment(day, booked, known, budget)
    else:
        found = _solve_patterns(day, booked, patterns, known, budget)
    return replace(found, bound=min(found.bound, known))


def _solve_patterns(
    day: Day, booked: Ints, patterns: Loads, known: float, budget: Budget
) -> FinishResult:
    program = Program()
    uses = program.add_columns(np.zeros(patterns.bins))
    item_rows = program.add_rows(lower=day.copies)
    kind_rows = program.add_rows(upper=booked)
    program.put(item_rows[patterns.item], np.repeat(uses, np.diff(patterns.start)), patterns.copies)
    program.put(kind_rows[patterns.kind], uses)
    program.put(kind_rows[day.spot_kind], program.add_columns(day.spot_cost, day.spot_units), -1)
    add_unserved(program, day, item_rows, probability=1.0)
    found = solve_mip(program, budget, known)
    if found.values is None:
        return FinishResult(found.bound, no_loads())
    # Patterns are free, so HiGHS may repeat one far beyond the items that there are.
    repeats = np.minimum(np.rint(found.values[uses]), day.copies.sum()).astype(np.int64)
    return FinishResult(
        found.bound, feasible_part(day, booked, patterns.selected(np.repeat(uses, repeats)))
    )


def solve_assignment(
    day: Day,
    booked: Ints,
    known: float,
    budget: Budget,
    add_costs: Callable[[Program, Assignment], None] | None = None,
) -> FinishResult:
    """By the assignment model, to which `add_costs` may add what the day itself does not know."""
    kinds = bins_in_fill_order(day, booked)
    if (len(kinds) + day.spot_units.sum()) * day.item_types > MAX_ASSIGNMENT_COLUMNS:
        return FinishResult(0.0, no_loads())
    program = Program()
    is_booked = program.add_columns(np.zeros(len(kinds)), upper=1, lower=1)
    # No bin needs more room than the whole day, and smaller rooms give HiGHS better numbers.
    tightened = day._replace(capacity=np.minimum(day.capacity, day.copies @ day.demand))
    assignment = add_day(program, tightened, kinds, is_booked, probability=1.0)
    if add_costs:
        add_costs(program, assignment)
    found = solve_mip(program, budget, known)
    if found.values is None:
        return FinishResult(found.bound, no_loads())
    return FinishResult(found.bound, assignment.loads(day, booked, found.values))
