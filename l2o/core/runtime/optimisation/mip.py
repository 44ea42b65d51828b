"""Solving MIPs on HiGHS, scaled so that its tolerances cannot give a false bound.

A branch-and-cut tree has no duals from which to recompute its bound. So costs are capped near the
best known solution's, that cost is scaled to a million, and the bound is lowered by a thousand
times what HiGHS's tolerances allow.
"""

from math import inf, isfinite

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.guarded_mip import MipResult, solve_guarded
from l2o.core.runtime.optimisation.program import Program

# What the best known solution costs in HiGHS's units, and how many of them the bound gives away.
SCALE = 1e6
MARGIN = 1e-3
# A column that is capped at this many times the best known cost still never pays.
CAP = 2.0
# A solution this many times cheaper than the scale was chosen for is solved again at its own.
RESCALE_AT = 4.0
# In a bin of more steps than this, HiGHS cannot tell a full load from one that is a step over.
MAX_EXACT_STEPS = 2**16


def fill_shares(amount: Ints, room: Ints) -> Floats:
    """The share of a bin that each amount takes, for a row that must stay at or below one.

    Fine-grained bins get a little more room. Loads that really fit then do so by far more than the
    solver's tolerance, and the caller must check the loads that it gets back.
    """
    slack = np.where(room > MAX_EXACT_STEPS, 1 / MAX_EXACT_STEPS, 0)
    return amount / np.maximum(room, 1) * (1 - slack)


def solve_mip(program: Program, budget: Budget, known: float = inf, gap: float = 0) -> MipResult:
    """The best point found and a bound, given a solution that costs `known`.

    Columns with a cost are whole and start at zero or above; those with a negative cost are
    bounded. The bound is infinite if there is no point at all.
    """
    columns = program.columns()
    cost = columns.cost
    # No point costs less than every column at its cheaper limit.
    negative_part = float(-cost[cost < 0] @ columns.upper[cost < 0])
    cost_range = known + negative_part if known < inf else float(np.abs(cost).max(initial=0))
    best = MipResult(None, -inf)
    while True:
        # Lowering a cost can only lower the optimum, so the cap keeps any bound valid.
        capped = np.minimum(cost, CAP * cost_range) if cost_range > 0 else cost
        largest = float(np.abs(capped).max(initial=0))
        unit = max(largest / CAP, abs(cost_range - negative_part) if known < inf else 0) or 1.0
        found = solve_guarded(program, capped / unit * SCALE, budget, gap)
        bound = found.bound / SCALE * unit
        if isfinite(bound):
            bound -= MARGIN / SCALE * max(unit, abs(bound))
        values = best.values if found.values is None else found.values
        best = MipResult(values, max(best.bound, bound), found.has_failed)
        if found.values is None or budget.spent:
            return best
        known = float(cost @ np.maximum(np.rint(found.values), columns.lower))
        if not 0 < RESCALE_AT * (known + negative_part) < cost_range:
            return best
        cost_range = known + negative_part
