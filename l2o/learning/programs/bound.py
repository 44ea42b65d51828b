"""A lower bound from the LP relaxation, computed from its duals."""

from math import fsum, inf

import numpy as np

from l2o.core.model.matrix import LARGEST_COEFFICIENT
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.linear import LinearProgram
from l2o.core.runtime.optimisation.program import Program
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.core.runtime.parallel import thread_map
from l2o.learning.programs.extensive import Sample, extensive_form, scenarios_within, usual_cost

# An LP's time grows much faster than its size.
GROUP_SIZE = 100_000
# With less time left, smaller groups get this long, since an LP cut short proves little.
LEAST_SECONDS = 2.0
HURRIED_GROUP_SIZE = 10_000
# Beside the likeliest scenario, the costs of one this much rarer can vanish in HiGHS's tolerance.
# If that leaves no bound, such scenarios become a group of their own.
RARE = 1e-5


def lp_bound(program: TwoStageProgram, budget: Budget, group_size: int = GROUP_SIZE) -> float:
    """A lower bound on the cost, without the program's constant.

    Each group of scenarios may have a first stage of its own, which can only lower the bound. An
    LP that runs out of time gives a weaker one still.
    """
    if budget.left < LEAST_SECONDS:
        budget = Budget(LEAST_SECONDS)
        group_size = HURRIED_GROUP_SIZE
    possible = np.flatnonzero(program.probabilities)
    count = -(-len(possible) // scenarios_within(program, group_size))

    def of_group(scenarios: Ints) -> float:
        probabilities = program.probabilities[scenarios]
        model = extensive_form(program, Sample(scenarios, probabilities / probabilities.sum()))
        bound = float(probabilities.sum()) * dual_bound(model, budget)
        is_rare = probabilities < RARE * probabilities.max()
        if bound == -inf and is_rare.any():
            parts = [of_group(scenarios[is_rare]), of_group(scenarios[~is_rare])]
            return _sum_of(parts, len(scenarios))
        return bound

    groups = [possible[number::count] for number in range(count)]
    return _sum_of(thread_map(of_group, groups), len(possible))


def dual_bound(model: Program, budget: Budget) -> float:
    """What the duals of a model's LP prove."""
    if not model.width:
        return 0.0
    cost = model.columns().cost
    # HiGHS would get larger costs cut down, and its duals would then suit another program.
    money = max(usual_cost(cost), float(np.abs(cost).max()) / LARGEST_COEFFICIENT)
    relaxation = LinearProgram(model, money)
    relaxation.solve(budget)
    return relaxation.prove_with_free_columns(budget).bound


def _sum_of(terms: list[float], scenarios: int) -> float:
    """Bounds added up, and rounded down."""
    if not np.isfinite(terms).all():
        return max(terms) if max(terms) == inf else -inf
    return fsum(terms) - error_share(scenarios) * fsum(map(abs, terms))
