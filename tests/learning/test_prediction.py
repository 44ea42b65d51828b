import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.learning.features.bins import Bins
from l2o.learning.methods.decoding import Prediction, predict
from l2o.operations.analysis.comparison import book
from l2o.operations.analysis.out_of_sample import bills, excess
from l2o.operations.replay.rounds import with_days
from l2o.solver.planning.prepare.problem import Problem
from tests.support import EXAMPLES, instance, van


def test_a_batch_gives_the_classifiers_bookings(cli, tmp_path):
    instances = [l2o.generate("benchmark", seed, 20) for seed in range(3)]
    expected = [l2o.plan(each, "classifier").booked for each in instances]
    assert l2o.predict(instances) == expected
    for number, each in enumerate(instances):
        l2o.write(each, tmp_path / f"batch/{number}.json")
    assert list(cli("predict", "batch", "--json").json.values()) == expected
    assert cli("predict", "absent.json").status == 2
    with pytest.raises(l2o.InputError, match=r"predict\(\[instance\]\)"):
        l2o.predict(instances[0])


def test_by_capacity_one_of_several_unlikely_bins_is_booked():
    offers = [van(10, 10 + number, f"van {number}", count=1) for number in range(3)]
    bins = Bins(Problem(instance(offers=offers, scenarios=[{"sizes": [9]}])), Budget())
    chances = np.array([0.3, 0.4, 0.3])
    assert Prediction(bins, chances).booking.tolist() == [0, 0, 0]
    assert Prediction(bins, chances, decoding="capacity").booking.tolist() == [0, 1, 0]


def test_from_five_days_the_shipped_model_beats_the_exact_booking():
    leads = []
    for seed in range(40):
        days = l2o.generate("benchmark", seed, 105)
        seen = with_days(days, range(5))
        bookings = [l2o.plan(seen, "exact").booked, *l2o.predict([seen])]
        leads.append(excess(*bills(with_days(days, range(5, 105)), bookings, gap=0.01)))
    assert np.mean(leads) > 1


def test_a_batch_says_which_instance_is_far_from_the_training_data(cli, tmp_path):
    day = {"sizes": [1], "counts": [10**6], "spot": [van(10**5, 20)]}
    odd = instance(offers=[van(10**5, 10)], scenarios=[day])
    with pytest.warns(UserWarning, match=r"instances\[1\]: This instance is far outside"):
        l2o.predict([l2o.generate("benchmark", scenarios=10), odd])
    l2o.write(odd, tmp_path / "odd.json")
    assert "odd.json: This instance is far outside" in cli("predict", "odd.json").err


def twin_vans(days, spot_count=None, **more):
    """Either van carries a day, and the model finds both likely."""
    offers = [van(10, 10 + number, f"van {number}", count=1) for number in range(2)]
    day = {"sizes": [9], "spot": [van(10, 30, count=spot_count)]} | more
    bins = Bins(Problem(instance(offers=offers, scenarios=[day] * days)), Budget())
    return Prediction(bins, np.array([0.8, 0.9]), decoding="capacity")


def test_the_days_rule_out_a_bin_too_many_unless_it_may_be_needed():
    checked = twin_vans(150)
    assert (checked.unchecked.tolist(), checked.booking.tolist()) == ([1, 1], [1, 0])
    assert twin_vans(4).booking.tolist() == [0, 1], "few days leave the choice to the model"
    assert twin_vans(150, spot_count=0).booking.tolist() == [1, 1]


def test_a_bin_too_few_is_mended_though_a_fluid_would_not_miss_it():
    offers = [van(10, 10 + number, f"van {number}", count=1) for number in range(2)]
    day = {"sizes": [10, 1], "spot": [van(10, 30)]}
    bins = Bins(Problem(instance(offers=offers, scenarios=[day] * 150)), Budget())
    doubtful = Prediction(bins, np.array([1, 0.3]), decoding="capacity")
    assert (doubtful.unchecked.tolist(), doubtful.booking.tolist()) == ([1, 0], [1, 1])


@pytest.mark.parametrize("seed", [5038, 5233, 5382, 5427])
def test_the_shipped_models_worst_bookings_are_mended(seed):
    days = l2o.generate("benchmark", seed, 150)
    problem = Problem(days)
    best = l2o.plan(days, "exact").expected_cost
    unchecked = problem.by_name(predict(problem, l2o.load_model(), Budget()).unchecked)
    assert l2o.evaluate(unchecked, days).expected_cost > 1.15 * best
    assert l2o.plan(days, "classifier").expected_cost < 1.04 * best


@pytest.mark.parametrize("rule", ["pooled-rule", "smoothed-rule"])
def test_a_rule_books_one_of_several_identical_vans(rule):
    history = l2o.read(orders=EXAMPLES / "history.csv", rates=EXAMPLES / "rates.csv")
    recent = with_days(history, range(-40, 0))
    assert book(recent, rule, l2o.load_model(), 10).booked == {"large van": 1}
