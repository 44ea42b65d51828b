"""The full mixed-integer model of all days at once (Bruni et al. 2023, (1) to (8)), on HiGHS."""

from typing import NamedTuple

import numpy as np

from l2o.packing.assignment import Assignment, add_day
from l2o.packing.day import Day, price
from l2o.packing.greedy import completed
from l2o.packing.packer import Packing
from l2o.planning.answer import Outcome
from l2o.planning.baselines import quick_bound, rounded_up
from l2o.planning.problem import Problem
from l2o.planning.recourse import Recourse
from l2o.planning.repair import repaired
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget
from l2o.runtime.guarded_mip import solve_guarded
from l2o.runtime.mip import Program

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


def full_model(problem: Problem, money: float, item_by_item: bool = False) -> FullModel:
    """Costs are divided by `money`. Equal items share columns, unless `item_by_item`."""
    tiers, program = problem.tiers, Program()
    units = tiers.lots(np.inf)
    is_booked = program.add_columns(tiers.cost[units.tier] / money, 1, units.share(tiers.fewest))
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
            chance / money,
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
    """HiGHS's plan. If it finds none, the rounded LP with greedy loads, and a note saying so."""
    fallback = repaired(problem, rounded_up(problem), budget)
    if (columns := columns_needed(problem)) > MOST_COLUMNS:
        note = f"The full model would have {columns:,} variables, too many for HiGHS"
        return Outcome(
            fallback, quick_bound(problem, budget), "size", (f"{note}: this is the rounded LP.",)
        )
    money = fallback.cost / 1000 or 1.0
    model = full_model(problem, money)
    values, bound = solve_guarded(model.program, budget, gap=gap)
    bound = bound * money if np.isfinite(bound) else 0.0
    if values is not None:
        booking = problem.tiers.lots(np.inf).booking(values[model.is_booked], len(problem.capacity))
        recourse = Recourse(problem, booking, budget, moves=0)
        for index, (day, bins) in enumerate(zip(problem.days, recourse.bins, strict=True)):
            loads = model.days[index].loads(day, bins, values)
            if (cost := price(day, bins, loads)) == np.inf:  # it leant on the solver's tolerance
                cost, loads = completed(day, bins, loads, 0.0)
            if cost < np.inf:
                recourse.days[index] = Packing(0.0, cost, loads)
        if recourse.cost < np.inf:
            return Outcome(recourse, bound, budget.cause if budget.spent else "gap")
    note = "HiGHS found no plan in time: this is the rounded LP."
    return Outcome(fallback, max(bound, quick_bound(problem, budget)), budget.cause, (note,))
