import json
from math import inf

import numpy as np
import pytest
from scipy import sparse

import l2o
from l2o.core.generators.locations import facility_location, server_location
from l2o.core.runtime.budget import Budget
from l2o.learning.programs import finalists, strategy
from l2o.learning.programs.api import EVERY_METHOD
from l2o.learning.programs.bound import lp_bound
from l2o.learning.programs.decoding import TRIED, likeliest, prefixes, search_from
from l2o.learning.programs.extensive import second_stage, stratified
from l2o.learning.programs.features import features
from l2o.learning.programs.hedging import hedging_shares
from l2o.learning.programs.integer import solve_integer
from l2o.learning.programs.pricing import CLOSED, FEW_NODES, QUICK
from tests.learning.programs.tiny import tiny_program, true_costs
from tests.support import EXAMPLES

DEPOTS = EXAMPLES / "program/depots.cor"
MODEL = EXAMPLES.parent / "models/program"


def check_against_every_solution(seed):
    program = tiny_program(seed)
    costs = true_costs(program)
    for method in EVERY_METHOD:
        found = l2o.decide(program, method)
        if not costs:
            assert (found.status, found.decision) == ("infeasible", None)
            continue
        best = min(costs.values())
        slack = 1e-9 * program.constant
        true = costs[tuple(found.decision.values())]
        assert found.expected_cost == pytest.approx(true, rel=1e-6, abs=slack)
        assert found.lower_bound <= best + slack + 1e-12 * abs(best)
        if method in ("exact", *strategy.SEARCHES) or found.status == "optimal":
            assert found.expected_cost == pytest.approx(best, rel=2e-6, abs=slack)
        assert method != "exact" or found.status == "optimal" or abs(best) < program.constant


@pytest.mark.parametrize("seed", range(40))
def test_costs_are_real_and_bounds_hold(seed):
    check_against_every_solution(seed)


def test_the_tiny_programs_are_of_both_kinds():
    assert 3 <= sum(not true_costs(tiny_program(seed)) for seed in range(40)) <= 20


def hiring(demands, probabilities=None, most=inf, whole=False):
    """Three machines make 10, 20 and 30. What they lack is bought, up to `most`."""
    first = l2o.Stage([10, 19, 27], upper=1, whole=True, names=["small", "medium", "large"])
    linking = sparse.csr_array([[10, 20, 30]])
    days = [
        l2o.Stage(
            [2], sparse.eye_array(1), linking=linking, row_lower=each, upper=most, whole=whole
        )
        for each in demands
    ]
    return l2o.TwoStageProgram(first, days, probabilities)


@pytest.mark.parametrize("method", EVERY_METHOD)
@pytest.mark.parametrize("chance", [0, 1e-4])
def test_a_rare_scenario_outside_the_sample_is_still_served(method, chance):
    program = hiring([8] * 199 + [52], [(1 - chance) / 199] * 199 + [chance], most=5)
    found = l2o.decide(program, method)
    assert 10 * found.decision["small"] + 20 * found.decision["medium"] >= 20
    assert found.decision["large"] == 1
    assert len(found.scenario_costs) == 200


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_a_scenario_that_nothing_serves_is_named(method):
    found = l2o.decide(hiring([8, 70, 9], most=5), method)
    assert (found.status, found.expected_cost) == ("infeasible", None)
    assert "scenario '2'" in found.reason


def test_a_cost_is_never_that_of_a_relaxation():
    found = l2o.decide(hiring([0.5], whole=True), "rounding")
    assert (found.expected_cost, found.status) == (2, "feasible")
    assert found.lower_bound == pytest.approx(0.45)


def test_whole_costs_do_not_make_highs_cut_the_optimum_off():
    """With the solution scaled to millions, HiGHS calls -623 optimal here."""
    stage = server_location(27, 40, sites=10, clients=50).scenarios[20]
    model = second_stage(stage, 1.0 * np.isin(np.arange(10), [0, 5, 8]))
    start = stage.cleaned(solve_integer(model, Budget(), 0.02, None, FEW_NODES).values)
    assert solve_integer(
        model, Budget(), CLOSED, start, QUICK
    ).values @ stage.cost == pytest.approx(-624)


def test_a_runner_up_wins_if_whole_second_stages_change_the_order():
    first = l2o.Stage([100, 101], [[1, 1]], row_lower=1, row_upper=1, upper=1, whole=True)
    later = l2o.Stage([50], [[1]], linking=[[0.99, 1]], row_lower=1, whole=True)
    program = l2o.TwoStageProgram(first, [later])
    assert l2o.decide(program, "lp-rule").expected_cost == 150
    assert l2o.decide(program, "learned", gap=inf).decision == {"x_1": 0, "x_2": 1}


def test_a_rare_dear_scenario_counts_by_its_chance():
    costs = np.append(np.ones(999), 5000)
    sample = stratified(hiring(range(1000)), costs, 20)
    assert len(sample.scenarios) <= 20
    assert sample.weights @ costs[sample.scenarios] == pytest.approx(costs.mean())


@pytest.mark.parametrize("method", EVERY_METHOD)
def test_other_first_stage_variables_are_left_to_the_solver(method):
    # Opening a plant allows up to 100 of capacity, at 1 each. Shortage costs 3.
    first = l2o.Stage([5, 1], [[-100, 1]], row_upper=0, upper=[1, inf], whole=[True, False])
    days = [
        l2o.Stage([3], [[1]], linking=[[0, 1]], row_lower=each) for each in (10.5, 20.5, 30.5, 40)
    ]
    found = l2o.decide(l2o.TwoStageProgram(first, days), method)
    assert found.decision == {"x_1": 1, "x_2": pytest.approx(30.5)}
    assert found.expected_cost == pytest.approx(35.5 + 3 * 9.5 / 4)


def test_a_program_with_free_variables_and_no_choice_is_proven():
    first = l2o.Stage([0], lower=-inf)
    days = [
        l2o.Stage([1], [[1], [1]], linking=[[1], [-1]], row_lower=[each, -each], lower=-inf)
        for each in (-7, -3, 4)
    ]
    found = l2o.decide(l2o.TwoStageProgram(first, days))
    assert (found.status, found.decision) == ("optimal", {"x_1": pytest.approx(-3)})
    assert found.expected_cost == pytest.approx(11 / 3)


@pytest.mark.parametrize("first", [l2o.Stage([1], upper=1, whole=True), l2o.Stage([1])])
def test_a_cost_with_no_floor_is_refused(first):
    with pytest.raises(l2o.InputError, match="no lower limit"):
        l2o.decide(l2o.TwoStageProgram(first, [l2o.Stage([-1])]))


def test_groups_of_scenarios_give_a_weaker_bound():
    program = facility_location(0, 12, sites=6, clients=8)
    whole, grouped = (lp_bound(program, Budget(), size) for size in (10**6, 1))
    assert 0 < grouped < whole < l2o.decide(program, "exact").expected_cost


def test_a_tiny_time_limit_still_prices_every_scenario():
    program = server_location(0, 60, sites=5, clients=15)
    found = l2o.decide(program, time_limit=1e-3)
    true = l2o.ProgramProblem().cost(program, list(found.decision.values()))
    assert found.lower_bound <= true <= found.expected_cost + 1e-9


def test_the_shipped_model_comes_near_the_optimum_of_unseen_programs():
    gaps = {"learned": [], "classifier": []}
    for seed in range(10**14, 10**14 + 6):
        program = server_location(seed, 6, sites=6, clients=20)
        best = l2o.decide(program, "exact").expected_cost
        for method, each in gaps.items():
            each.append(1 - l2o.decide(program, method, gap=inf).expected_cost / best)
    assert np.mean(gaps["learned"]) < 0.002
    assert np.mean(gaps["classifier"]) < 0.01


def test_the_search_leaves_a_poor_start():
    program = facility_location(1, 5, sites=10, clients=12)
    relaxation = finalists.relaxation_of(program, Budget())
    start = search_from(relaxation, np.ones(10))
    before = start.best
    start.improve()
    assert start.best == pytest.approx(l2o.decide(program, "exact").expected_cost)
    assert start.best < 0.8 * before


def test_decoding_passes_over_only_decisions_that_cannot_win():
    gains = []
    for seed in range(8):
        program = facility_location(seed, 4, sites=12, clients=10)
        relaxation = finalists.relaxation_of(program, Budget())
        probabilities = relaxation.free().values
        search = search_from(relaxation, probabilities)
        in_order = [*prefixes(probabilities), *likeliest(probabilities)]
        distinct = list({each.tobytes(): each for each in in_order}.values())
        plain = search_from(relaxation, probabilities, distinct[:TRIED])
        assert len(search.ranked) <= TRIED
        gains.append(plain.best / search.best - 1)
    assert min(gains) > -1e-9
    assert max(gains) > 0.001


def test_decoding_spends_no_try_on_a_decision_that_the_first_stage_forbids():
    first = l2o.Stage([1] * 6, [[1] * 6], row_upper=1, upper=1, whole=True)
    day = l2o.Stage([2], [[1]], linking=[[1, 2, 3, 4, 5, 6]], row_lower=9)
    relaxation = finalists.relaxation_of(l2o.TwoStageProgram(first, [day]), Budget())
    probabilities = np.linspace(0.9, 0.6, 6)
    assert search_from(relaxation, probabilities).ranked[0].chosen.tolist() == [False] * 5 + [True]


def machines_for_a_whole_task():
    """In the LP, ten small machines share the task. Only the dear one can really take it."""
    first = l2o.Stage([1] * 10 + [50], upper=1, whole=True)
    day = l2o.Stage(
        [0] * 11 + [200],
        np.vstack([np.eye(11, 12), np.ones(12)]),
        linking=np.vstack([-np.diag([0.5] * 10 + [1]), np.zeros(11)]),
        row_lower=[-inf] * 11 + [1],
        row_upper=[0] * 11 + [1],
        upper=1,
        whole=True,
    )
    return l2o.TwoStageProgram(first, [day])


@pytest.mark.parametrize("method", ["learned", "lp-search"])
def test_a_search_that_the_lp_misleads_is_finished_by_the_solver(method):
    found = l2o.decide(machines_for_a_whole_task(), method)
    assert (found.status, found.expected_cost) == ("optimal", 50)
    assert "HiGHS went on" in found.notes[0]


def test_other_methods_say_that_the_lp_misleads_them():
    found = l2o.decide(machines_for_a_whole_task(), "rounding")
    assert found.expected_cost > 200
    assert "'exact' may do much better" in found.notes[0]
    assert not l2o.decide(DEPOTS, "rounding").notes


def test_hedging_brings_scenarios_to_agree():
    relaxation = finalists.relaxation_of(l2o.read_smps(DEPOTS), Budget())
    assert 0.1 < features(relaxation)["vote_share"].max() < 0.99
    assert hedging_shares(relaxation).round(9).tolist() in ([1, 1, 0, 0], [1, 0, 0, 1])


def test_features_do_not_depend_on_the_unit_of_money():
    def of(unit):
        first = l2o.Stage(unit * np.array([10, 19, 26.0]), upper=1, whole=True)
        days = [
            l2o.Stage([2 * unit], [[1]], linking=[[10, 20, 30]], row_lower=each)
            for each in (13, 27, 44)
        ]
        return l2o.ProgramProblem().features(l2o.TwoStageProgram(first, days))

    for name, values in of(1e6).items():
        assert values == pytest.approx(of(1)[name], abs=1e-7), name


@pytest.mark.parametrize("generate", [server_location, facility_location])
def test_a_sample_keeps_the_first_stage_and_draws_other_scenarios(generate):
    own, fresh = generate(3, 4), generate(3, 9, sample=1)
    assert own.first.cost.tolist() == fresh.first.cost.tolist()
    assert own.scenarios[0].matrix.values.tolist() == fresh.scenarios[8].matrix.values.tolist()
    assert own.scenarios[0].row_upper.tolist() != fresh.scenarios[0].row_upper.tolist()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: l2o.Stage([1, 2], [[1, 2, 3]]), "3 columns"),
        (lambda: l2o.Stage([1], [[1]], linking=[[1], [2]]), "linking has 2 rows"),
        (lambda: l2o.Stage([1, 2], upper=[1, 2, 3]), "upper has 3 entries"),
        (lambda: l2o.Stage([1, 2], lower=[0, 5], upper=1), r"lower\[1\]"),
        (lambda: l2o.Stage([float("nan")]), "cost"),
        (lambda: l2o.Stage([1], [[1e12]]), r"matrix\[0, 0\]"),
        (lambda: l2o.Stage([1, 1], names=["a", "a"]), "twice"),
        (lambda: hiring([1, 2], [0.5, 0.3]), "add up to 0.8"),
        (lambda: l2o.TwoStageProgram(l2o.Stage([1]), hiring([1]).scenarios), "3 columns"),
        (lambda: l2o.decide(hiring([1]), "lerned"), "Did you mean 'learned'"),
        (lambda: l2o.decide(hiring([1]), time_limit=0), "`time_limit` should be greater than 0"),
        (lambda: l2o.decide(hiring([1]), model=l2o.load_model()), "is for 'booking'"),
    ],
)
def test_bad_data_is_refused_by_name(make, message):
    with pytest.raises(l2o.InputError, match=message):
        make()


def test_the_command(cli, tmp_path):
    answer = cli("program", DEPOTS, "--json", "-o", "answer.json").json
    assert answer == json.loads((tmp_path / "answer.json").read_text())
    assert answer["format"] == "l2o-decision/1"
    assert [name for name, value in answer["decision"].items() if value] == [
        "rent_north",
        "rent_south",
    ]
    assert answer["lower_bound"] < answer["expected_cost"] == pytest.approx(2013.84)
    assert 0 < answer["decision_seconds"] < answer["seconds"]
    assert "2,013.84 (proven optimal)" in cli("program", DEPOTS, "--method", "exact").out
    assert cli("program", DEPOTS, "-o", DEPOTS.with_suffix(".sto")).status == 2
    wrong = cli("plan", EXAMPLES.parent / "tests/released/instance-1.json", "--model", MODEL)
    assert (wrong.status, "is for 'program'" in wrong.err) == (2, True)
