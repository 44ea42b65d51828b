from math import inf

import numpy as np
import pytest

import l2o
from l2o.core.generators.capacities import capacity_acquisition, multiple_knapsack, tool_purchase
from l2o.core.generators.locations import server_location
from l2o.core.runtime.budget import Budget
from l2o.learning.programs import sampled, steering, strategy
from l2o.learning.programs.cut_model import CutModel
from l2o.learning.programs.exact import ExactResult
from l2o.learning.programs.extensive import Box, all_of, extensive_form
from l2o.learning.programs.neighbourhoods import Guide, NeighbourhoodSearch
from tests.learning.programs.test_methods import hiring
from tests.learning.programs.tiny import tiny_program, true_costs

GAP = 1e-6


def steered(program, is_whole, seconds=60):
    return steering.steered(program, ExactResult(None), None, is_whole, GAP, Budget(seconds))


@pytest.mark.parametrize("threads", ["1", "4"])
@pytest.mark.parametrize("is_whole", [False, True])
def test_a_guide_gives_real_costs_and_bounds_that_hold(monkeypatch, is_whole, threads):
    monkeypatch.setenv("L2O_THREADS", threads)
    for seed in range(int(threads), 30, 2):
        program = tiny_program(seed)
        costs = true_costs(program)
        found = steered(program, is_whole)
        if not costs:
            assert found.incumbent is None
            continue
        best = min(costs.values()) - program.constant
        slack = 1e-9 * program.constant + 1e-12 * abs(best)
        pricing = found.incumbent.pricing
        assert pricing.cost >= costs[tuple(pricing.first)] - program.constant - slack
        assert -inf < found.bound <= best + slack
        assert not is_whole or pricing.cost == pytest.approx(best, rel=2e-6, abs=slack)


def test_a_guide_of_some_scenarios_serves_the_others_and_proves_nothing(monkeypatch):
    monkeypatch.setattr(steering, "RELAXED_SIZE_PER_SECOND", 1)
    found = steered(hiring([8] * 99 + [52], [1 / 99] * 99 + [0], most=5), is_whole=False)
    assert (found.incumbent.pricing.first.tolist(), found.bound) == ([0, 1, 1], -inf)


def test_slides_and_leaps_bring_a_poor_decision_near_the_optimum():
    program = capacity_acquisition(0, 24, periods=2)
    best = l2o.decide(program, "exact", gap=1e-3)
    search = NeighbourhoodSearch(program, Guide(all_of(program), is_whole=True), Budget())
    centre = np.array(list(best.decision.values())) * np.where(program.first.whole, 1, 0.88)
    assert search.slide(centre, Budget())
    search.leap(Budget())
    assert search.found[-1].cost > 1.02 * best.expected_cost
    assert search.found[0].cost < 1.002 * best.expected_cost


def test_cuts_lead_to_the_optimum_of_relaxed_second_stages():
    program = hiring([8, 31, 44, 12, 57])
    model = extensive_form(program, all_of(program))
    cuts = CutModel(program.first, model)
    centre = np.zeros(3)
    for _ in range(8):
        values = cuts.solve(Box(centre, centre), Budget())
        centre = cuts.proposal(centre, Box(np.zeros(3), np.ones(3)), Budget())
    assert model.columns().cost @ values == pytest.approx(l2o.decide(program).expected_cost)


def test_freeing_variables_improves_a_poor_start():
    program = tool_purchase(0, 1, tools=12)
    search = NeighbourhoodSearch(program, Guide(all_of(program), is_whole=False), Budget())
    search.slide(np.zeros(12), Budget())
    start = search.found[0].cost
    search.improve(0, Budget(60))
    assert search.found[0].cost < 0.8 * start
    assert program.first.allows(search.found[0].values[:12])


def test_the_default_goes_on_until_its_gap_is_closed(monkeypatch):
    monkeypatch.setattr(strategy, "SMALL_SIZE", 0)
    program = server_location(2, 4, sites=4, clients=10)
    alone = l2o.decide(program, gap=inf)
    assert alone.gap > 0.01
    assert l2o.decide(program).status == "optimal"
    assert l2o.decide(program, gap=2 * alone.gap).lower_bound == pytest.approx(alone.lower_bound)


def test_the_default_is_not_misled_by_a_weak_lp(monkeypatch):
    monkeypatch.setattr(strategy, "SMALL_SIZE", 0)
    program = capacity_acquisition(1, 12, periods=2)
    found = l2o.decide(program, gap=0.002)
    assert found.gap <= 0.002
    assert l2o.decide(program, gap=inf).expected_cost > 1.02 * found.expected_cost


@pytest.mark.parametrize("method", ["learned", "sampled"])
@pytest.mark.parametrize(
    "program", [capacity_acquisition(1, 70), multiple_knapsack(0, 2, items=8)], ids=repr
)
def test_a_tiny_time_limit_still_gives_a_decision(program, method):
    found = l2o.decide(program, method, time_limit=1e-3)
    assert found.lower_bound <= found.expected_cost < inf


def test_samples_double_until_they_hold_every_scenario():
    solved = sampled.growing_samples(hiring(range(33)), 33, Budget())
    assert [len(each.sample.scenarios) for each in solved] == [5, 10, 20, 33]


def test_a_sample_that_misses_a_scenario_is_solved_again_with_it(monkeypatch):
    monkeypatch.setattr(sampled, "MOST_SIZE", 50)
    found = l2o.decide(hiring([8] * 99 + [52], [1 / 99] * 99 + [0], most=5), "sampled")
    assert (found.decision, found.notes) == ({"small": 0, "medium": 1, "large": 1}, [])


@pytest.mark.parametrize("generate", [capacity_acquisition, multiple_knapsack, tool_purchase])
def test_a_sample_keeps_the_first_stage_and_draws_other_scenarios(generate):
    def numbers(stage):
        parts = (stage.cost, stage.matrix.values, stage.row_upper)
        return np.concatenate(parts).tolist()

    own, fresh = generate(3, 2), generate(3, 3, sample=1)
    assert numbers(own.first) == numbers(fresh.first)
    assert numbers(own.scenarios[0]) != numbers(fresh.scenarios[0])
