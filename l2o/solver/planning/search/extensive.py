"""The full mixed-integer model of all days at once (Bruni et al. 2023, (1) to (8)), on HiGHS."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.plan import SOLVER_FAILURE
from l2o.core.model.rules import Rule
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.mip import solve_mip
from l2o.core.runtime.optimisation.program import Program
from l2o.solver.packing.day import Day
from l2o.solver.packing.exact.assignment import Assignment, add_day
from l2o.solver.planning.bounds.relaxation import quick_bound
from l2o.solver.planning.heuristics.repair import repaired
from l2o.solver.planning.heuristics.rounding import rounded_up
from l2o.solver.planning.prepare.problem import REAL_LOADS, Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.answer import Solution

# HiGHS finds no plan for a larger model, and takes gigabytes to try.
MAX_COLUMNS = 400_000

FULL_MODEL = REAL_LOADS.refusing(
    "The full model",
    "It has no variables for places or for consignments.",
    (Rule.SHAPES, Rule.CONSIGNMENTS),
)


@dataclass(frozen=True)
class FullModel:
    program: Program
    is_booked: Ints  # a column per unit on offer
    days: list[Assignment]


def columns_needed(problem: Problem, item_by_item: bool = False) -> int:
    units = int(problem.tiers.most.sum())
    return units + sum(
        (units + int(day.spot_units.sum()))
        * int(day.copies.sum() if item_by_item else day.item_types)
        for day in problem.days
    )


def full_model(problem: Problem, item_by_item: bool = False, is_literal: bool = False) -> FullModel:
    """Equal items share columns, unless `item_by_item`."""
    FULL_MODEL.require(problem.rules)
    tiers = problem.tiers
    units = tiers.lots()
    program = Program()
    is_booked = program.add_columns(tiers.cost[units.tier], 1, units.share(tiers.fewest))
    later = np.flatnonzero(units.first > 0)
    # Units are taken in order, and those within a contract's minimum all together.
    together = units.first[later] < tiers.threshold[units.offer[later]]
    rows = program.add_rows(np.zeros(len(later)), np.where(together, 0, np.inf))
    program.put(rows, is_booked[later - 1], 1)
    program.put(rows, is_booked[later], -1)
    for offer in tiers.discounted:
        # The last unit that is booked pays for the discount that the booking misses.
        own = is_booked[units.offer == offer]
        is_last = program.add_columns(tiers.premiums(offer, 1 + np.arange(len(own))), upper=1)
        rows = program.add_rows(upper=np.zeros(len(own)))
        program.put(rows, own)
        program.put(rows[:-1], own[1:], -1)
        program.put(rows, is_last, -1)
    days = []
    for index, day in enumerate(map(_singly, problem.days) if item_by_item else problem.days):
        kinds = problem.kinds.of_tier[index, units.tier]
        chance = problem.probability[index]
        days.append(add_day(program, day, kinds, is_booked, chance, is_literal))
    return FullModel(program, is_booked, days)


def _singly(day: Day) -> Day:
    items = np.repeat(np.arange(day.item_types), day.copies)
    return day.with_items(items, np.ones(len(items), np.int64))


def extensive(problem: Problem, gap: float, budget: Budget) -> Solution:
    """HiGHS's plan. If it finds none as good, the rounded LP, and a note saying so."""
    if problem.has_shapes:
        raise InputError(
            "The method 'extensive' knows only sums, and these pieces have sides.",
            Remedy("Set {} to place them.", option("method", "exact")),
        )
    problem.require_no_consignments("The method 'extensive'")
    fallback = repaired(problem, rounded_up(problem, budget), budget)
    bound = quick_bound(problem, budget)
    if (columns := columns_needed(problem)) > MAX_COLUMNS:
        note = f"The full model would have {columns:,} variables, too many for HiGHS"
        return Solution(fallback, bound, "size", (f"{note}: this is the rounded LP.",))
    model = full_model(problem)
    found = solve_mip(model.program, budget, fallback.cost, gap)
    best = fallback
    if found.values is not None:
        best = min(_recourse(problem, model, found.values, budget), best, key=attrgetter("cost"))
    # A bound above a plan that exists shows that HiGHS went wrong.
    is_sound = found.bound <= best.cost
    if is_sound:
        bound = max(bound, found.bound)
    stopped_by = budget.cause if budget.spent else "gap"
    notes = []
    if found.has_failed or not is_sound:
        stopped_by = SOLVER_FAILURE
        notes.append("HiGHS failed, perhaps for want of memory. The plan and its bound still hold.")
    if best is fallback:
        notes.append("HiGHS found no better plan than the rounded LP, which this is.")
    return Solution(best, bound, stopped_by, tuple(notes))


def _recourse(problem: Problem, model: FullModel, values: Floats, budget: Budget) -> Recourse:
    """The solver's booking and loads, repaired where they lean on its tolerance."""
    tiers = problem.tiers
    booking = tiers.lots().booking(values[model.is_booked], len(tiers.offers))
    recourse = Recourse(problem, booking, budget, moves=0)
    for packer, bins, assignment, packing in zip(
        problem.packers, recourse.bins, model.days, recourse.days, strict=True
    ):
        packer.try_loads(bins, packing, assignment.loads(packer.day, bins, values))
    return recourse
