"""The LP relaxation with a row for each day and dimension: its bins must hold its total."""

from dataclasses import replace
from math import inf

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.rules import FREIGHT_RULES, Rule
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.linear import LinearProgram
from l2o.core.runtime.optimisation.program import Program
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.bounds.closed_form import (
    CLOSED_FORM,
    IGNORED_BY_RELAXATIONS,
    Relaxation,
    closed_form,
)
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.prepare.tiers import Tiers

# Bins are whole, so one that holds more days than this may count as holding just this many.
MAX_DAYS_PER_BIN = 1e6

AGGREGATE_LP = CostModel(
    "The aggregate LP",
    prices=(*CLOSED_FORM.prices, Rule.CAPACITY_LOSS, Rule.WEIGHT, Rule.FURTHER_LIMITS),
    ignores=IGNORED_BY_RELAXATIONS,
    refuses={"Its rows hold a day's totals, and know no single item or bin.": FREIGHT_RULES},
    is_lower_bound=True,
)


def solve_aggregate_lp(problem: Problem, budget: Budget) -> Relaxation:
    """Each row is scaled so that its day's total is one."""
    AGGREGATE_LP.require(problem.rules)
    tiers = problem.tiers
    spot = problem.spot
    items = problem.items
    program = Program()
    taken = program.add_columns(tiers.cost, tiers.length, tiers.taken(tiers.fewest))
    hired = program.add_columns(problem.probability[spot.day] * spot.cost, spot.units)
    add_tier_order(program, tiers, taken)
    share_left_behind = None
    if (rate := problem.instance.unserved_cost) is not None:
        share_left_behind = program.add_columns(problem.probability * items.total_size * rate, 1)
    # A day's totals are sums in floating point, and may be a little too high.
    safe_share = 1 - error_share(2 * np.bincount(items.day, minlength=problem.day_count))

    rows_of = []
    shares_of = []
    for dimension, total in enumerate(items.totals.T):
        unit = np.where(total > 0, total, 1)
        rows = program.add_rows(lower=safe_share * total / unit)
        booked = tiers.capacity if dimension == SIZE else tiers.limits[tiers.offer, dimension]
        shares = _share_of_day(booked, unit[:, None]) * (tiers.capacity > 0)
        program.put(rows[:, None], taken, shares)
        program.put(rows[spot.day], hired, _share_of_day(spot.limits[:, dimension], unit[spot.day]))
        if share_left_behind is not None:
            # Leaving some size behind sheds no more than as much of the densest item would.
            density = np.zeros(problem.day_count)
            np.maximum.at(density, items.day, items.amounts[:, dimension] / items.size)
            program.put(rows, share_left_behind, items.total_size * density / unit)
        rows_of.append(rows)
        shares_of.append(shares)

    costs = np.append(tiers.cost, spot.cost)
    lp = LinearProgram(
        program, cost_unit=float(np.median(costs[costs > 0])) if costs.any() else 1.0
    )
    values = lp.solve(budget)
    proof = lp.prove()
    if proof.bound == inf:
        return Relaxation(inf, tiers.length.astype(float), -tiers.cost)
    if values is None:
        simpler = closed_form(problem)
        return replace(simpler, objective=max(simpler.objective, proof.bound))
    worth = sum(proof.duals[rows] @ shares for rows, shares in zip(rows_of, shares_of, strict=True))
    return Relaxation(max(proof.bound, 0.0), values[taken], tiers.cost - worth)


def _share_of_day(limit: Floats, total: Floats) -> Floats:
    return np.where(np.isinf(limit), 1, np.minimum(limit / total, MAX_DAYS_PER_BIN))


def add_tier_order(program: Program, tiers: Tiers, taken: Ints) -> None:
    """No tier may be fuller than the one before it in its offer."""
    later = np.flatnonzero(tiers.first > 0)
    rows = program.add_rows(lower=np.zeros(len(later)))
    program.put(rows, taken[later - 1], 1 / tiers.length[later - 1])
    program.put(rows, taken[later], -1 / tiers.length[later])
