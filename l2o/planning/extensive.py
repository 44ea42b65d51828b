"""The full mixed-integer model of all days at once (Bruni et al. 2023, (1) to (8)), on HiGHS."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from l2o.model.plan import SOLVER_FAILURE
from l2o.packing.assignment import Assignment, add_day
from l2o.packing.day import Day
from l2o.packing.greedy import completed
from l2o.packing.packer import Packing
from l2o.planning.answer import Outcome
from l2o.planning.baselines import quick_bound, rounded_up
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.planning.repair import repaired
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.runtime.mip import solve_mip
from l2o.runtime.program import Program

MOST_COLUMNS = 400_000


class FullModel(NamedTuple):
    program: Program
    is_booked: Ints  # a column per unit on offer
    days: list[Assignment]


def columns_needed(problem: Problem, item_by_item: bool = False) -> int:
    return sum(
        int(problem.tiers.most.sum() + day.spot_count.sum())
        * int(day.count.sum() if item_by_item else len(day.size))
        for day in problem.days
    ) + int(problem.tiers.most.sum())


def full_model(problem: Problem, item_by_item: bool = False) -> FullModel:
    """Equal items share columns, unless `item_by_item`."""
    tiers, program = problem.tiers, Program()
    units = tiers.lots(np.inf)
    is_booked = program.add_columns(tiers.cost[units.tier], 1, units.share(tiers.fewest))
    later = np.flatnonzero(units.first > 0)
    # Units are taken in order, and those within a contract's minimum all together.
    together = units.first[later] < tiers.threshold[units.offer[later]]
    rows = program.add_rows(np.zeros(len(later)), np.where(together, 0, np.inf))
    program.put(rows, is_booked[later - 1], 1)
    program.put(rows, is_booked[later], -1)
    days = [
        add_day(
            program,
            _singly(day) if item_by_item else day,
            kinds[units.tier],
            is_booked,
            chance,
        )
        for day, kinds, chance in zip(
            problem.days, problem.tier_kind, problem.probability, strict=True
        )
    ]
    return FullModel(program, is_booked, days)


def _singly(day: Day) -> Day:
    size, weight = np.repeat(day.size, day.count), np.repeat(day.weight, day.count)
    return day._replace(size=size, weight=weight, count=np.ones(len(size), np.int64))


def extensive(problem: Problem, gap: float, budget: Budget) -> Outcome:
    """HiGHS's plan. If it finds none as good, the rounded LP, and a note saying so."""
    fallback = repaired(problem, rounded_up(problem, budget), budget)
    bound = quick_bound(problem, budget)
    if (columns := columns_needed(problem)) > MOST_COLUMNS:
        note = f"The full model would have {columns:,} variables, too many for HiGHS"
        return Outcome(fallback, bound, "size", (f"{note}: this is the rounded LP.",))
    model = full_model(problem)
    found = solve_mip(model.program, budget, fallback.cost, gap)
    best, notes = fallback, []
    if found.values is not None:
        best = min(_recourse(problem, model, found.values, budget), best, key=attrgetter("cost"))
    # A bound above a plan that exists shows that HiGHS went wrong.
    is_sound = found.bound <= best.cost
    if is_sound:
        bound = max(bound, found.bound)
    stopped_by = budget.cause if budget.spent else "gap"
    if found.has_failed or not is_sound:
        stopped_by = SOLVER_FAILURE
        notes.append("HiGHS failed, perhaps for want of memory. The plan and its bound still hold.")
    if best is fallback:
        notes.append("HiGHS found no better plan than the rounded LP, which this is.")
    return Outcome(best, bound, stopped_by, tuple(notes))


def _recourse(problem: Problem, model: FullModel, values: Floats, budget: Budget) -> Recourse:
    """The solver's booking and loads, mended where they lean on its tolerance."""
    booking = problem.tiers.lots(np.inf).booking(values[model.is_booked], len(problem.capacity))
    recourse = Recourse(problem, booking, budget, moves=0)
    for index, (day, bins) in enumerate(zip(problem.days, recourse.bins, strict=True)):
        loads = model.days[index].loads(day, bins, values)
        cost, loads = completed(day, bins, loads, 0.0)
        if cost < recourse.days[index].cost:
            recourse.days[index] = Packing(0.0, cost, loads)
    return recourse
