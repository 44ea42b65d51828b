"""The full model for OR-Tools CP-SAT, for instances without contract minimums or unserved items."""

from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from l2o.core.runtime.parallel import cores
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.prepare.problem import Problem


def solve_cp_sat(problem: Problem, gap: float, time_limit: float) -> dict[str, Any]:
    model = cp_model.CpModel()
    units = problem.tiers.lots()
    booked = [model.new_bool_var("") for _ in units.tier]
    chosen = list(booked)
    prices = problem.tiers.cost[units.tier].tolist()
    for (before, after), copy in zip(pairwise(booked), units.first[1:], strict=True):
        if copy:
            model.add_implication(after, before)
    for day, tier_kind, probability in zip(
        problem.days, problem.kinds.of_tier, problem.probability, strict=True
    ):
        bins = list(zip(booked, tier_kind[units.tier], strict=True))
        for kind, cost, count in zip(day.spot_kind, day.spot_cost, day.spot_units, strict=True):
            hired = [model.new_bool_var("") for _ in range(count)]
            for before, after in pairwise(hired):
                model.add_implication(after, before)
            bins += [(is_open, kind) for is_open in hired]
            chosen += hired
            prices += [float(probability * cost)] * count
        placed = [[model.new_int_var(0, count, "") for count in day.copies.tolist()] for _ in bins]
        for (is_open, kind), copies in zip(bins, placed, strict=True):
            for dimension, demand in enumerate(day.demand.T.tolist()):
                room = int(day.capacity[kind, dimension]) * (is_open if dimension == SIZE else 1)
                model.add(cp_model.LinearExpr.weighted_sum(copies, demand) <= room)
        for homes, count in zip(zip(*placed, strict=True), day.copies.tolist(), strict=True):
            model.add(sum(homes) == count)
    model.minimize(cp_model.LinearExpr.weighted_sum(chosen, prices))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.relative_gap_limit = gap
    solver.parameters.num_workers = cores()
    is_found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "seconds": solver.wall_time,
        "cost": solver.objective_value if is_found else None,
        "bound": solver.best_objective_bound or None,
    }
