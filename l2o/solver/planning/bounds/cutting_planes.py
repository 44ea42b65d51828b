"""Kelley's cutting-plane method on the linear bounds under the days' step functions."""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.linear import LinearProgram
from l2o.core.runtime.optimisation.program import Program, Rows
from l2o.solver.planning.bounds.aggregate_lp import add_tier_order
from l2o.solver.planning.bounds.step_bounds import MARGIN, StepBounds
from l2o.solver.planning.prepare.tiers import Tiers

# What the best known plan costs in the LP's units.
SCALE = 1000.0
MAX_ROUNDS = 48
# The rounds end once the LP is within this share of the cost at its point.
CLOSE_ENOUGH = 2e-5
# Further planes are taken at these multiples of the best point. They bound the total capacity.
MULTIPLES = (0.6, 0.8, 0.9, 0.95, 0.98, 1.02, 1.05, 1.1, 1.2, 1.5, 3.0)


@dataclass(frozen=True)
class CuttingPlanes:
    """Any booking costs at least `base + slopes @ taken` by each plane.

    The first plane is the LP's dual combination of the others.
    """

    base: Floats
    slopes: Floats  # [plane, tier]
    lowest_at: Floats  # per tier


def cutting_planes(
    step_bounds: StepBounds,
    tiers: Tiers,
    low: Floats,
    high: Floats,
    start: Floats,
    known: float,
    budget: Budget,
) -> CuttingPlanes:
    """Minimise over the units of each tier from `low` to `high`, and return the planes found."""
    program = Program()
    taken = program.add_columns(np.zeros(len(tiers)), upper=high, lower=low)
    total = program.add_columns([1.0], upper=inf if known == inf else 1000 * SCALE)
    add_tier_order(program, tiers, taken)
    lp = LinearProgram(program, cost_unit=1.0, presolve=False)
    columns = np.append(taken, total)
    found: list[Floats] = []
    best = start
    least = inf

    def add_plane_at(point: Floats) -> float:
        plane = _plane_at(step_bounds, tiers, point, known)
        found.append(plane)
        row = np.append(-plane[:-1], known / SCALE) * SCALE / known
        side = plane[-1:] * SCALE / known
        lp.add_rows(Rows(side, np.array([inf]), np.array([0, len(row)]), columns, row))
        return float(plane[-1] + plane[:-1] @ point)

    for multiple in MULTIPLES:
        add_plane_at(multiple * start)
    point = start
    for _ in range(MAX_ROUNDS):
        if (cost := add_plane_at(point)) < least:
            least = cost
            best = point
        values = lp.solve(budget)
        if values is None or values[-1] * known / SCALE >= least * (1 - CLOSE_ENOUGH):
            break
        point = values[taken]
    planes = np.array(found)
    # Any blend of planes is one too, so the duals need not be right.
    weights = np.maximum(lp.prove().duals[-len(found) :], 0)
    blend = weights @ planes / weights.sum() if weights.sum() > 0 else planes[-1]
    planes = np.vstack([blend, planes])
    error = MARGIN * (np.abs(planes[:, -1]) + np.abs(planes[:, :-1]) @ high + known)
    return CuttingPlanes(planes[:, -1] - error, planes[:, :-1], best)


def _plane_at(step_bounds: StepBounds, tiers: Tiers, taken: Floats, known: float) -> Floats:
    """Its slopes, and last its base. Each day counts by its highest line, if it can be that low."""
    days, rows, _ = step_bounds.held.shape
    short = step_bounds.need - (step_bounds.held.reshape(days * rows, -1) @ taken).reshape(
        days, rows
    )
    costs = step_bounds.slope * short - step_bounds.rebate
    has_lines = rows > step_bounds.cost.shape[1]
    day = np.flatnonzero((costs.max(axis=1) > 0) | has_lines)
    row = costs[day].argmax(axis=1)
    slope = step_bounds.slope[day, row]
    base = slope @ step_bounds.need[day, row] - step_bounds.rebate[day, row].sum()
    return np.append(tiers.cost_in_use - slope @ step_bounds.held[day, row], base)
