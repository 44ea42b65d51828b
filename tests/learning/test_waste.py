import json
import shutil
from unittest.mock import Mock

import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.learning.saved import shipped_waste_model
from l2o.learning.waste.labels import example_of, packed_bookings
from l2o.learning.waste.measures import FULLEST, measured
from l2o.learning.waste.scope import can_steer, is_worth_steering
from l2o.learning.waste.steering import TrialLoadRule, by_model, spot_costs, steered_booking
from l2o.learning.waste.training import errors, tuned_rule
from l2o.solver.planning.prepare.problem import Problem
from tests.support import ROOT, assert_real_loads, instance, van

SHIPPED = ROOT / "models/waste"


def day(number, spot_count=None):
    sizes = np.random.default_rng(number).uniform(5.6, 6.4, 40).round(4)
    return {"sizes": sizes.tolist(), "spot": [van(13, 30, "hired", count=spot_count)]}


def one_or_two_a_van(**fields):
    """The short van is cheaper for its size, but takes one item where the long one takes two."""
    offers = [van(11, 10, "short"), van(13, 13, "long")]
    return instance(**{"offers": offers, "scenarios": [day(each) for each in range(6)]} | fields)


def steered(days):
    problem = Problem(days)
    holds = by_model(shipped_waste_model().predictor)
    return problem.by_name(steered_booking(problem, holds, Budget()))


def test_trial_loads_count_whole_items():
    days = measured(Problem(one_or_two_a_van()))
    by_count = days.fullest[days.kind_of_offer, list(days.power).index(0), FULLEST.index(1)]
    assert by_count == pytest.approx([1, 2])


def test_a_day_pays_for_the_measure_by_which_it_lacks_most():
    days = measured(Problem(one_or_two_a_van()))
    holds = np.full(days.usual.shape, 4.0)
    holds[:, 0] = 2
    bookings = np.array([[0, 15], [0, 30]])
    # Ten of the forty items are left, at 15 each, and the last bin adds three tenths of 30.
    assert spot_costs(days, holds, bookings)[0] == pytest.approx([150 + 9, 0])


def test_steering_books_the_van_that_fills_and_not_the_one_that_is_cheap_by_size():
    days = one_or_two_a_van()
    assert set(l2o.plan(days, "rounding").booked) == {"short"}
    booked = steered(days)
    assert set(booked) == {"long"}
    assert 19 <= booked["long"] <= 22


def test_steering_keeps_to_contracts_and_copes_with_days_that_have_no_orders():
    offers = [van(11, 10, "short", min_count=3), van(13, 13, "long", count=5)]
    scenarios = [day(number) for number in range(40)]
    days = one_or_two_a_van(offers=offers, scenarios=[*scenarios, *[{"sizes": []}] * 4])
    assert can_steer(Problem(days))
    booked = steered(days)
    assert booked["long"] == 5
    assert booked["short"] >= 3


def test_the_shipped_model_predicts_unseen_days_better_than_a_rule_that_is_tuned_on_them():
    instances = [l2o.generate("tight-mixed", seed) for seed in range(20)]
    examples = [example_of(each, packed_bookings(each, 2, seed=0)) for each in instances]
    of_model = errors(by_model(shipped_waste_model().predictor), examples).mean()
    of_rule = errors(tuned_rule(examples), examples).mean()
    assert of_model < of_rule < errors(TrialLoadRule(0, 1, is_linear=False), examples).mean()


def first_costs(days, *arguments, **options):
    """The first plan's cost, and that of the best once a start has been tried."""
    costs = []

    def watch(cost, _):
        costs.append(cost)
        if len(costs) == 2:
            raise StopIteration

    with pytest.raises(StopIteration):
        l2o.plan(days, *arguments, progress=watch, time_limit=600, **options)
    return costs


def test_auto_finds_a_cheaper_plan_at_once_where_the_days_lps_miss_the_waste():
    days = l2o.generate("tight-mixed", 16)
    first, second = first_costs(days)
    assert second < 0.96 * first
    assert first_costs(days, "exact") == [first, first]


@pytest.mark.parametrize("family", ["benchmark", "large-items", "opposed-month", "opposed-busy"])
def test_auto_does_without_the_model_where_that_does_not_win(family):
    assert not is_worth_steering(Problem(l2o.generate(family, scenarios=8)))


def test_a_waste_model_that_is_named_is_used_or_says_why_not(monkeypatch):
    spy = Mock(wraps=steered_booking)
    monkeypatch.setattr("l2o.learning.methods.catalogue.steered_booking", spy)
    days = l2o.generate("opposed-month", scenarios=6)
    assert_real_loads(days, l2o.plan(days, model=SHIPPED, gap=0.002))
    thin = one_or_two_a_van(scenarios=[day(each, spot_count=2) for each in range(6)])
    plan = l2o.plan(thin, model=SHIPPED, gap=0.1)
    assert spy.call_count == 1
    assert any("waste model was not used" in note for note in plan.notes)
    with pytest.raises(l2o.InputError, match="only the method 'auto'"):
        l2o.plan(days, "classifier", model=SHIPPED)


def test_a_waste_model_with_other_features_is_refused(tmp_path):
    path = shutil.copytree(SHIPPED, tmp_path / "model") / "manifest.json"
    manifest = json.loads(path.read_text())
    path.write_text(json.dumps(manifest | {"features": manifest["features"][::-1]}))
    with pytest.raises(l2o.InputError, match="again with the stage 'waste'"):
        l2o.load_model(path.parent)
