"""Single scenarios' own decisions, and progressive hedging with an L1 penalty over them."""

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.budget import Budget
from l2o.learning.programs.decoding import prefixes, search_from
from l2o.learning.programs.extensive import only, usual_cost
from l2o.learning.programs.relaxation import SampleLp
from l2o.solver.planning.heuristics.consensus import HedgingRound, Multipliers, rounds

# HiGHS takes 0.03 to 1.4 s for one scenario of the generated families, and this search 0.01 s.
PATIENCE = 15
# The penalty, as a share of a choice's cost. On 30 generated programs, no value from 0.01 to 3
# gave a lower mean gap, and smaller ones take up to four times as long.
RHO = 0.3
GROWTH = 1.1  # of the penalty, in each round
MOST_ROUNDS = 60  # after the first
SHARE_OF_TIME = 0.8


def single_scenario_decision(relaxation: SampleLp, start: Flags | None = None) -> Flags:
    """The decision of a single scenario's relaxation, by a short search."""
    values = relaxation.free().values
    search = search_from(relaxation, values, prefixes(values) if start is None else [start])
    search.improve(PATIENCE)
    return search.ranked[0].chosen if search.ranked else values > 0


def hedging_shares(whole: SampleLp, rho: float = RHO) -> Floats:
    """The share of the sample's scenarios that make each choice, once they agree or time is up."""
    program = whole.program
    weights = whole.sample.weights
    budget = whole.budget.part(SHARE_OF_TIME)
    cost = program.first.cost[program.choices]
    scale = np.where(cost == 0, usual_cost(program.first.cost), np.abs(cost))
    multipliers = Multipliers(rho * scale, GROWTH)
    scenarios = [SampleLp(program, only(each), budget) for each in whole.sample.scenarios]
    decisions: dict[int, Flags] = {}

    def solve(scenario: int, prices: Floats) -> Floats:
        """Every scenario decides once, even if time is up. After that it keeps its decision."""
        if scenario not in decisions:
            decisions[scenario] = single_scenario_decision(scenarios[scenario])
        elif not budget.spent:
            scenarios[scenario].set_costs(prices)
            decisions[scenario] = single_scenario_decision(scenarios[scenario], decisions[scenario])
        return 1.0 * decisions[scenario]

    def is_over(result: HedgingRound) -> bool:
        # Scenarios that must only be served have no weight, and have to agree too.
        return budget.spent or not np.ptp(result.choices, axis=0).any()

    *_, last = rounds(
        solve,
        np.tile(cost, (len(scenarios), 1)),
        lambda result: cost + multipliers.surcharge(result),
        weights,
        1 + MOST_ROUNDS,
        Budget(),
        threaded=False,
        is_over=is_over,
    )
    return weights @ last.choices
