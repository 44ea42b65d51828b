import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.solver.planning.heuristics.consensus import L1_PENALTY, HedgingRound, Multipliers
from l2o.solver.planning.heuristics.hedging import bundle_hedging, hedging
from l2o.solver.planning.heuristics.subproblems import rising_prices
from l2o.solver.planning.prepare.problem import Problem
from tests.support import instance, van


def test_multipliers_add_up_over_rounds_and_average_zero():
    result = HedgingRound(np.array([[1.0], [0], [0], [0]]), np.array([0.25]), 0.375)
    squared = Multipliers(np.array([4.0]), growth=2)
    # The multipliers are 4 x (y - 1/4), and the penalty is 8 x (1/2 - 1/4).
    assert squared.surcharge(result).ravel().tolist() == [3 + 2, -1 + 2, -1 + 2, -1 + 2]
    assert squared.surcharge(result).ravel().tolist() == [9 + 4, -3 + 4, -3 + 4, -3 + 4]
    assert Multipliers(np.array([4.0]), 2, L1_PENALTY).surcharge(result).mean() == 4


def test_falling_prices_are_levelled_out():
    assert rising_prices(np.array([1.0, 6, 3, 9]), np.array([1, 1, 2, 1])).tolist() == [1, 4, 4, 9]


def test_a_minority_with_much_to_lose_wins_the_others_over():
    busy = {"sizes": [9, 9], "spot": [van(10, 100)]}
    days = [busy] * 2 + [busy | {"sizes": [9]}] * 8
    hedged = hedging(Problem(instance(offers=[van(10, 10)], scenarios=days)), Budget())
    assert hedged.disagreement[0] == pytest.approx(0.32)
    assert (hedged.has_converged, hedged.booking.tolist()) == (True, [2])


@pytest.mark.parametrize("method", [hedging, bundle_hedging])
def test_hedging_mostly_converges_and_costs_nearly_the_optimum(method):
    gaps = []
    converged = 0
    for seed in range(100, 110):
        days = l2o.generate("benchmark", seed, 25)
        problem = Problem(days)
        hedged = method(problem, Budget())
        cost = l2o.evaluate(problem.by_name(hedged.booking), days).expected_cost
        gaps.append(cost / l2o.plan(days, "exact").expected_cost - 1)
        converged += hedged.has_converged
    assert converged >= 7
    assert np.mean(gaps) < 0.005
