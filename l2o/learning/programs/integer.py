"""Integer programs with any costs and limits, on HiGHS.

As in `optimisation.mip`, a known solution sets the scale, no cost is far above it, and the bound
gives away far more than HiGHS's tolerances allow.
"""

from collections.abc import Mapping
from math import floor, inf, isfinite, log10
from typing import Any

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.guarded_mip import MipResult, solve_guarded
from l2o.core.runtime.optimisation.program import Program
from l2o.learning.programs.extensive import usual_cost

# The sum of the known solution's terms becomes 1 to 10 times this. At a million, rounding errors
# outgrow HiGHS's absolute tolerance, and with whole costs it then cuts the optimum off.
SCALE = 3e3
# No cost is above this many times that sum.
CAP = 1e3
# The share of that sum which the bound gives away.
MARGIN = 2e-8


def solve_integer(
    model: Program,
    budget: Budget,
    gap: float,
    start: Floats | None = None,
    options: Mapping[str, Any] | None = None,
) -> MipResult:
    """The best point found, and a bound. It is infinite if HiGHS finds that there is no point.

    Without a `start`, nothing sets the scale, and the bound should only steer.
    """
    columns = model.columns()
    cost = columns.cost
    size = 0.0
    if start is not None and cost.any():
        # A solution that costs nothing is measured by the least that another could differ by.
        size = float(np.abs(cost * start).sum() or np.abs(cost[cost != 0]).min())
    if size:
        # Lowering the cost of a column that is never negative keeps any bound valid.
        cost = np.where(columns.lower >= 0, np.minimum(cost, CAP * size), cost)
    # A power of ten keeps whole costs whole, which HiGHS makes use of.
    unit = 10.0 ** floor(log10(size / SCALE if size else usual_cost(cost)))
    found = solve_guarded(model, cost / unit, budget, gap, start, options)
    bound = found.bound * unit
    if isfinite(bound):
        # For an LP, HiGHS reports no bound of this kind.
        bound = bound - MARGIN * max(size, abs(bound)) if columns.is_whole.any() else -inf
    return MipResult(found.values, bound, found.has_failed)
