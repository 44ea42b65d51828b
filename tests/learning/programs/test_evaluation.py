from itertools import product
from math import inf

import numpy as np
import pytest

import l2o
from l2o.core.generators.locations import facility_location
from l2o.core.model.two_stage import WiderReading
from tests.formats.test_smps import trucks
from tests.learning.programs.test_methods import DEPOTS, hiring
from tests.learning.programs.tiny import tiny_program, true_costs


@pytest.mark.parametrize("seed", range(15))
def test_every_first_stage_gets_its_true_cost_or_none(seed):
    program = tiny_program(seed)
    costs = true_costs(program)
    slack = 1e-9 * program.constant
    for values in product(*(range(int(most) + 1) for most in program.first.upper)):
        found = l2o.evaluate(dict(zip(program.first.names, values, strict=True)), program)
        if values not in costs:
            assert (found.status, found.expected_cost) == ("infeasible", None)
            continue
        assert found.expected_cost == pytest.approx(costs[values], rel=1e-6, abs=slack)
        assert found.lower_bound <= costs[values] + slack + 1e-12 * abs(costs[values])
        assert found.status == "optimal"


def test_a_decision_is_priced_as_an_answer_a_file_or_values(tmp_path):
    best = l2o.decide(DEPOTS)
    l2o.write(best, tmp_path / "best.json")
    for given in (best, tmp_path / "best.json", {"rent_north": 1, "rent_south": 1 - 1e-9}):
        found = l2o.evaluate(given, DEPOTS)
        assert (found.method, found.status, found.decision) == (
            "evaluate",
            "optimal",
            best.decision,
        )
        assert found.scenario_costs == pytest.approx(best.scenario_costs)


def test_the_bound_is_about_the_given_decision():
    found = l2o.evaluate({"small": 1}, hiring([8, 12.5], whole=True))
    assert (found.expected_cost, found.scenario_costs) == (13, [0, 6])
    assert found.lower_bound == pytest.approx(13)


def test_a_scenario_that_the_decision_cannot_serve_is_named():
    found = l2o.evaluate({"small": 1}, hiring([8, 30, 9], most=5))
    assert (found.status, "scenario '2'" in found.reason) == ("infeasible", True)


def test_a_decision_may_use_the_tolerance_of_the_rows():
    day = l2o.Stage([1], [[1]], linking=[[1]], row_lower=3, upper=1)
    found = l2o.evaluate({"x_1": 2 - 5e-7}, l2o.TwoStageProgram(l2o.Stage([1]), [day]))
    assert found.expected_cost == pytest.approx(3)


def test_a_second_stage_with_two_readings_stops_the_run():
    program = hiring([8, 14], most=1, whole=True)
    wider = hiring([8, 14], most=inf, whole=True)
    program.wider_reading = WiderReading("toy.cor", wider)
    with pytest.raises(l2o.InputError, match="has no bound"):
        l2o.evaluate({"small": 1}, program)
    assert l2o.evaluate({"large": 1}, program).expected_cost == 27


def test_a_value_that_only_the_wider_reading_allows_names_the_remedy(tmp_path):
    with pytest.raises(l2o.InputError, match="unbounded_integers"):
        l2o.evaluate({"x": 2}, trucks(tmp_path))


def test_a_prediction_is_the_decision_of_the_classifier():
    programs = [facility_location(seed, 4, sites=6, clients=8) for seed in range(2)] + [DEPOTS]
    predicted = l2o.predict(iter(programs))
    assert predicted == [l2o.decide(each, "classifier").decision for each in programs]


def test_a_prediction_sets_the_other_variables_too():
    first = l2o.Stage([5, 1], [[-100, 1]], row_upper=0, upper=[1, inf], whole=[True, False])
    days = [l2o.Stage([3], [[1]], linking=[[0, 1]], row_lower=each) for each in (10, 20, 30, 40)]
    assert l2o.predict([l2o.TwoStageProgram(first, days)]) == [{"x_1": 1, "x_2": 30}]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: l2o.evaluate({"smal": 1}, hiring([1])), "Did you mean 'small'"),
        (lambda: l2o.evaluate({"small": 0.5}, hiring([1])), "whole number from 0 to 1"),
        (lambda: l2o.evaluate({"small": 2}, hiring([1])), "whole number from 0 to 1"),
        (lambda: l2o.evaluate({"small": np.nan}, hiring([1])), "Give it a number"),
        (lambda: l2o.evaluate({"small": "1"}, hiring([1])), "Give it a number"),
        (lambda: l2o.evaluate([1, 0, 0], hiring([1])), "values by name"),
        (lambda: l2o.evaluate(l2o.decide(hiring([70], most=5)), hiring([1])), "has no values"),
        (lambda: l2o.predict(hiring([1])), "takes a list"),
        (lambda: l2o.predict([hiring([70], most=5)]), "found no decision"),
        (lambda: l2o.predict([hiring([1])], model=l2o.load_model()), "is for 'booking'"),
        (lambda: l2o.predict([hiring([1]), l2o.generate("small")]), "A program is needed"),
        (lambda: l2o.predict([l2o.TwoStageProgram(l2o.Stage([1]), [l2o.Stage([1])])]), "no binary"),
        (lambda: l2o.plan(hiring([1])), "Give it to `decide`"),
    ],
)
def test_what_cannot_be_priced_or_predicted_is_refused(call, message):
    with pytest.raises(l2o.InputError, match=message):
        call()
