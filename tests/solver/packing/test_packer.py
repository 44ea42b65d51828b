import itertools
from math import inf

import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.mip import solve_mip
from l2o.core.runtime.optimisation.program import Program
from l2o.solver.packing.costs import cost_of_loads
from l2o.solver.packing.day import NO_LIMIT, plain_day
from l2o.solver.packing.exact.finish import finish
from l2o.solver.packing.lp.knapsack import best_loads
from l2o.solver.planning.prepare.problem import Problem
from tests.brute_force import day_optimum
from tests.support import assert_real_loads, instance, loss, tiny_instance, van


def test_triplets_that_fill_every_bin_exactly_are_found():
    random = np.random.default_rng(0)
    first = random.integers(380, 490, 30)
    second = random.integers(251, (1000 - first) // 2)
    problem = instance(
        scenarios=[
            {"sizes": np.r_[first, second, 1000 - first - second].tolist(), "spot": [van(1000, 1)]}
        ]
    )
    plan = l2o.plan(problem, "exact")
    assert (plan.status, plan.expected_cost) == ("optimal", 30)
    assert_real_loads(problem, plan)


def test_thousands_of_real_valued_sizes_get_a_bound_that_knows_items_are_whole():
    sizes = np.random.default_rng(0).uniform(0.51, 0.7, 1500).round(6).tolist()
    plan = l2o.plan(instance(scenarios=[{"sizes": sizes, "spot": [van(1, 1)]}]), "exact")
    assert (plan.status, plan.expected_cost) == ("optimal", 1500)


@pytest.mark.parametrize("scale", [1, 10**9])
@pytest.mark.parametrize("limit", [NO_LIMIT, 14])
def test_knapsacks_against_enumeration(scale, limit):
    for seed in range(20):
        random = np.random.default_rng(seed)
        size, weight, count = (
            scale * random.integers(1, 15, 5),
            random.integers(0, 8, 5),
            random.integers(1, 4, 5),
        )
        value, loads = random.random(5), np.zeros((1, 5), np.int64)
        day = plain_day(size, np.array([30 * scale]))._replace(
            demand=np.c_[size, weight], copies=count, capacity=np.array([[30 * scale, limit]])
        )
        fitting = [
            n
            for n in itertools.product(*map(range, count + 1))
            if size @ n <= 30 * scale and weight @ n <= limit
        ]
        best = max(value @ n for n in fitting)
        assert best_loads(day, value, np.array([0]), 1, loads)[0] >= best - 1e-9
        assert best_loads(day, value, np.array([0]), 10**6, loads)[0] == pytest.approx(best)
        assert value @ loads[0] == pytest.approx(best)


@pytest.mark.parametrize("unserved_cost", [None, 1.5])
def test_a_cover_among_many_offers_matches_highs(unserved_cost):
    for seed in range(8):
        random = np.random.default_rng(seed)
        capacity, count = random.integers(50, 100, 40), random.integers(1, 4, 40)
        cost = (capacity * random.uniform(1.3, 1.6, 40)).round(2)
        spot = [van(int(capacity[n]), cost[n], str(n), count=int(count[n])) for n in range(40)]
        problem = Problem(
            instance(
                scenarios=[{"sizes": [1], "counts": [2500], "spot": spot}],
                unserved_cost=unserved_cost,
            )
        )
        program = Program()
        program.put(
            program.add_rows([2500]),
            program.add_columns([*cost, unserved_cost or 1e6], [*count, inf]),
            [*capacity, 1],
        )
        assert problem.packers[0].bound(
            problem.bins(problem.tiers.most)[0], 10**7
        ) == pytest.approx(solve_mip(program, Budget(), 1e4).bound)


@pytest.mark.parametrize("by_patterns", [True, False])
def test_the_exact_finish_on_its_own(by_patterns):
    for seed in range(60):
        source = tiny_instance(seed)
        problem = Problem(
            source, booked=(booked := {offer.name: offer.count for offer in source.offers})
        )
        packer, bins = problem.packers[0], problem.bins(problem.tiers.counts(booked))[0]
        if len(packer.day.size) and packer.day.size[0] < 10**6:
            relaxed = packer.solve_pattern_lp(bins.astype(float), Budget()) if by_patterns else None
            best = day_optimum(source, source.scenarios[0], booked) - loss(
                source, source.scenarios[0], booked
            )
            found = finish(packer.day, bins, relaxed, best + 1, Budget(30))
            assert found.bound == pytest.approx(best, abs=1e-5), seed
            assert cost_of_loads(packer.day, bins, found.loads) == pytest.approx(best, abs=1e-5), (
                seed
            )
