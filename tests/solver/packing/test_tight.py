"""Days on which a bin holds a few items."""

from itertools import combinations

import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.small_mip import Target
from l2o.solver.packing.exact.enumeration import useful_patterns
from l2o.solver.packing.exact.pool import search_pool
from l2o.solver.packing.heuristics.swaps import WEIGHT_SCHEDULES, fit_into
from l2o.solver.packing.loads import no_loads, not_loaded
from l2o.solver.packing.lp.cardinality_lp import solve_cardinality_lp
from l2o.solver.packing.lp.clusters import clusters_of
from l2o.solver.packing.lp.stabilised_lp import StabilisedStart, solve_stabilised_lp
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.prepare.tightness import is_tight
from tests.proofs.routes import TIGHT_ROUTES, routed
from tests.support import assert_real_loads, instance, van


def one_day(sizes, weights, capacity=1000):
    spot = [van(capacity, 1, max_weight=capacity)]
    return instance(scenarios=[{"sizes": sizes, "weights": weights, "spot": spot}], offers=[])


def triplets(bins, seed):
    """Each bin is cut in three, by size and by weight, so only perfect loads reach the optimum."""
    cuts = np.random.default_rng(seed).integers(260, 370, (2, bins, 2))
    sizes, weights = np.dstack([cuts, 1000 - cuts.sum(axis=2)]).reshape(2, -1).tolist()
    return one_day(sizes, weights)


def few_days(family, seed, items):
    source = l2o.generate(family, seed, 3)
    days = [
        day.model_copy(
            update={"sizes": day.sizes[:items], "weights": day.weights and day.weights[:items]}
        )
        for day in source.scenarios
    ]
    return source.with_scenarios(days)


def test_pallet_freight_is_tight_and_parcels_of_a_few_sizes_are_not():
    assert is_tight(l2o.generate("opposed-month"))
    assert not is_tight(l2o.generate("benchmark", scenarios=5))


def test_swaps_find_perfect_loads():
    day = Problem(triplets(8, 0)).days[0]
    found = fit_into(
        day, np.zeros(8, np.int64), no_loads(), 10**6, 0, Budget().stop, WEIGHT_SCHEDULES[1]
    )
    assert found.fits
    assert not not_loaded(day, found.loads).any()
    held = np.add.reduceat(day.demand[found.loads.item], found.loads.start[:-1])
    assert (held == day.capacity[0]).all()


def test_the_counting_lp_knows_that_a_bin_with_room_for_nearly_three_holds_two():
    sizes = list(range(340, 380))
    day = Problem(one_day(sizes, sizes[::-1])).days[0]
    cut = solve_cardinality_lp(day, np.zeros(1), clusters_of(day)).cut
    assert cut.rhs / cut.coefficients[0] == pytest.approx(20)


@pytest.mark.parametrize("by_scaling", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_no_load_is_worth_more_than_the_boxed_lp_says(seed, by_scaling):
    sizes, weights = np.random.default_rng(seed).integers(210, 700, (2, 22)).tolist()
    problem = Problem(one_day(sizes, weights))
    day, booked = problem.days[0], np.zeros(1)
    clusters = clusters_of(day)
    start = StabilisedStart(
        solve_cardinality_lp(day, booked, clusters).values, no_loads(), by_scaling, 10**7
    )
    found = solve_stabilised_lp(day, booked, clusters, start, Budget().stop)
    loads = [list(each) for count in range(1, 5) for each in combinations(range(22), count)]
    fitting = [load for load in loads if (day.demand[load].sum(axis=0) <= day.capacity[0]).all()]
    assert max(found.values[load].sum() for load in fitting) <= found.cut.coefficients[0]
    plain = problem.packers[0].solve_pattern_lp(booked, Budget()).cut
    bound = found.cut.rhs / found.cut.coefficients[0]
    assert bound == pytest.approx(plain.rhs / plain.coefficients[0], rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_triplets_are_packed_without_waste(seed):
    problem = triplets(30, seed)
    plan = l2o.plan(problem, "exact")
    assert (plan.status, plan.expected_cost) == ("optimal", 30)
    assert_real_loads(problem, plan)


@pytest.mark.parametrize("route", TIGHT_ROUTES)
@pytest.mark.parametrize("family", ["opposed-month", "large-items-busy"])
def test_the_tight_search_proves_what_the_ordinary_one_does(family, route):
    for seed in range(2):
        problem = few_days(family, seed, items=11)
        with routed("ordinary"):
            ordinary = l2o.plan(problem, "exact")
        with routed(route):
            tight = l2o.plan(problem, "exact")
        assert (ordinary.status, tight.status) == ("optimal", "optimal")
        assert tight.expected_cost == pytest.approx(ordinary.expected_cost)


def test_a_first_effort_loads_a_cheaper_fleet():
    problem = Problem(l2o.generate("opposed-one-day"))
    packer = problem.packers[0]
    booked = problem.bins(problem.tiers.fewest)[0]
    packing = packer.pack(booked)
    first = packing.cost
    packer.improve(booked, packing, Budget())
    assert packing.bound <= packing.cost < first


def test_the_pool_meets_the_optimum_and_rules_out_one_bin_fewer():
    problem = Problem(triplets(6, 0))
    day, booked = problem.days[0], np.zeros(1, np.int64)
    solution = problem.packers[0].solve_pattern_lp(booked.astype(float), Budget())
    patterns = useful_patterns(day, booked, solution, 6.01)
    met, missed = (
        search_pool(day, booked, patterns, Target(cost, 10**8, 0), Budget().stop)
        for cost in (6.01, 5.01)
    )
    assert (met.is_impossible, missed.is_impossible) == (False, True)
    assert met.loads.bins == 6
    assert not not_loaded(day, met.loads).any()


def test_negative_sizes_in_a_public_file_give_no_false_proof(cli, tmp_path):
    """The first two items share a bin only because one of them frees room."""
    (tmp_path / "a.vbp").write_text("2\n10 10\n3\n3 -2 1\n3 6 1\n3 6 1\n")
    plan = cli("pack", tmp_path / "a.vbp", "--json").json
    assert (plan["expected_cost"], plan["status"]) == (2, "feasible")
    assert plan["lower_bound"] <= 1
    assert "below zero" in plan["warnings"][0]
