"""Whether a small booking can leave a day unserved for want of spot bins."""

import numpy as np

from l2o.solver.packing.day import NO_LIMIT
from l2o.solver.planning.prepare.problem import Problem


def can_run_out(problem: Problem) -> bool:
    """Whether some day has items that must travel, and no spot bin without a count."""
    spot, items = problem.spot, problem.items
    has_deep_market = np.bincount(spot.day, spot.offered == NO_LIMIT, problem.day_count) > 0
    must_travel = items.per_day(np.isinf(items.unserved_cost) * items.copies) > 0
    return bool((must_travel & ~has_deep_market).any())
