"""Single scenarios' own decisions, and progressive hedging with an L1 penalty over them."""

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.learning.programs.decoding import prefixes, tried
from l2o.learning.programs.extensive import only, usual_cost
from l2o.learning.programs.relaxation import SampleLp

# HiGHS takes 0.03 to 1.4 s for one scenario of the generated families, and this search 0.01 s.
PATIENCE = 15
# The penalty, as a share of a choice's cost. On 30 generated programs, no value from 0.01 to 3
# gave a lower mean gap, and smaller ones take up to four times as long.
RHO = 0.3
GROWTH = 1.1  # of the penalty, in each round
MOST_ROUNDS = 60
SHARE_OF_TIME = 0.8


def alone(relaxation: SampleLp, start: Flags | None = None) -> Flags:
    """The decision of a single scenario's relaxation, by a short search."""
    values = relaxation.free().values
    search = tried(relaxation, values, prefixes(values) if start is None else [start])
    search.improve(PATIENCE)
    return search.ranked[0].chosen if search.ranked else values > 0


def hedged(whole: SampleLp, rho: float = RHO) -> Floats:
    """The share of the sample's scenarios that make each choice, once they agree or time is up.

    For a binary choice, the distance to the mean is linear, so it only changes the choice's cost.
    """
    program = whole.program
    weights = whole.sample.weights
    budget = whole.budget.part(SHARE_OF_TIME)
    cost = program.first.cost[program.choices]
    penalty = rho * np.where(cost == 0, usual_cost(program.first.cost), np.abs(cost))
    scenarios = [SampleLp(program, only(each), budget) for each in whole.sample.scenarios]
    decisions = np.array([alone(each) for each in scenarios])
    multipliers = np.zeros(decisions.shape)
    for _ in range(MOST_ROUNDS):
        mean = weights @ decisions
        if (decisions == decisions[0]).all() or budget.spent:
            break
        multipliers += penalty * (decisions - mean)
        penalty *= GROWTH
        for index, scenario in enumerate(scenarios):
            if not budget.spent:
                scenario.set_costs(cost + multipliers[index] + penalty * (1 - 2 * mean) / 2)
                decisions[index] = alone(scenario, decisions[index].copy())
    return weights @ decisions
