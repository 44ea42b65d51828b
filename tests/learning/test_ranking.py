"""The Student rule, the shortlist, and the shipped model's ranker."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

import l2o
from l2o.core.generators.families import drawn_options
from l2o.core.runtime.budget import Budget
from l2o.learning.features.bins import Bins
from l2o.learning.methods.decoding import lp_prediction, predict, search
from l2o.learning.methods.regret import examples, fresh_cost
from l2o.learning.ranking import training
from l2o.learning.ranking.curves import Curves, Supply, cheapest_units, mean_cover
from l2o.learning.ranking.demand_laws import LAWS
from l2o.learning.ranking.features import FEATURES
from l2o.learning.ranking.racing import raced_costs
from l2o.solver.planning.heuristics.repair import OutOfTime
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from tests.support import instance, van

SHIPPED = l2o.load_model()


def days_of(counts, size=1, **day):
    return [{"sizes": [size], "counts": [count]} | day for count in counts]


def test_a_shortfall_is_covered_by_each_days_own_whole_bins():
    # The first day has two bins of 2 at 3 each, and the second any number of 5 at 4.
    spot = Supply(np.array([2.0, 5.0]), np.array([3.0, 4.0]), np.array([2, 10**9]))
    cover = mean_cover(spot, np.array([0, 1]), np.array([0.5, 0.5]), 100.0 * np.arange(7))
    first, second = [0, 3, 3, 6, 6, 106, 206], [0, 4, 4, 4, 4, 4, 8]
    assert cover == pytest.approx(np.mean([first, second], axis=0))


def test_the_cheapest_units_are_those_of_brute_force():
    random = np.random.default_rng(0)
    for _ in range(50):
        holds, units = random.integers(1, 9, 3), random.integers(0, 6, 3)
        offers = Supply(1.0 * holds, holds * random.uniform(0.5, 1.5, 3), units)
        by_shortfall = np.append(0, random.uniform(0, 3, 30).cumsum())
        every = np.array(list(product(*(range(count + 1) for count in units))))
        costs = every @ offers.price + by_shortfall[np.maximum(30 - every @ holds, 0)]
        assert cheapest_units(offers, by_shortfall, 30.0).tolist() == every[costs.argmin()].tolist()


def test_the_student_rule_books_the_newsvendors_quantile_of_a_t_distribution():
    counts = [80, 95, 100, 105, 120, 90, 110, 100]
    problem = instance(offers=[van(1, 1)], scenarios=days_of(counts, spot=[van(1, 5)]))
    scale = np.std(counts, ddof=1) * (1 + 1 / 8) ** 0.5
    quantile = stats.t.ppf(1 - 1 / 5, 7, np.mean(counts), scale)
    assert l2o.plan(problem, "student-rule").booked["van"] == pytest.approx(quantile, abs=1.5)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("counts", [[40], [40] * 9, [0, 40, 40, 40, 40, 40, 40, 40, 40]])
def test_every_law_books_for_steady_days(law, counts):
    problem = Problem(instance(offers=[van(25, 10)], scenarios=days_of(counts, spot=[van(25, 30)])))
    assert Curves(Bins(problem, Budget())).best(law).tolist() == [2]


def test_only_large_items_are_packed_and_the_costs_are_the_real_ones():
    for size, counts, is_packed in ((1, [200, 300, 390], False), (60, [3, 4, 6], True)):
        days = instance(offers=[van(100, 10)], scenarios=days_of(counts, size, spot=[van(100, 25)]))
        listed = predict(Problem(days), SHIPPED, Budget()).shortlist
        real = [
            l2o.evaluate({"van": int(units)}, days).expected_cost for (units,) in listed.bookings
        ]
        assert listed.is_packed == is_packed
        assert listed.costs == pytest.approx(real)
        assert real[0] == pytest.approx(l2o.plan(days, "exact").expected_cost)


def test_even_the_worst_ranker_cannot_choose_what_the_days_rule_out():
    arrays = SHIPPED.ranker.arrays
    split = np.where(arrays["feature"] < 0, -arrays["split"], arrays["split"])
    contrary = replace(SHIPPED, ranker=replace(SHIPPED.ranker, arrays=arrays | {"split": split}))
    excess = []
    for seed in range(10):
        days = l2o.generate("depot", seed, 100)
        costs = [
            l2o.plan(days, how, model=contrary).expected_cost for how in ("classifier", "exact")
        ]
        excess.append(costs[0] / costs[1] - 1)
    assert 0.01 < max(excess) < 0.041


def test_the_ranker_mends_the_classifiers_bookings_of_freight():
    depots = [l2o.generate("freight", seed, 20) for seed in range(4)]
    models = (SHIPPED, replace(SHIPPED, ranker=None))
    ranked, alone = (
        np.array(
            [fresh_cost(p := Problem(one), p.tiers.counts(booked)).cost for one, booked in pairs]
        )
        for pairs in (zip(depots, l2o.predict(depots, model), strict=True) for model in models)
    )
    best = np.array([l2o.plan(each, "learned", gap=0.05).expected_cost for each in depots])
    assert (ranked / best).max() < 1.03 < (alone / best).max()


def test_with_no_time_left_the_classifiers_own_booking_stands():
    problem = Problem(l2o.generate("freight", 3, 20))
    budget = Budget()
    prediction = predict(problem, SHIPPED, budget)
    budget.interrupted = True
    with pytest.raises(OutOfTime):
        _ = prediction.shortlist
    assert prediction.booking.tolist() == prediction.decoded.tolist()


def test_an_instance_that_no_booking_serves_still_gets_a_prediction():
    days = instance(offers=[van(count=2)], scenarios=days_of([2, 5], size=6))
    assert l2o.predict([days]) == [{"van": 2}]
    assert l2o.plan(days, "classifier").status == "infeasible"
    assert examples(SHIPPED, [days], days) == []


def test_a_fresh_day_that_is_not_served_is_counted_and_charged_for():
    days = instance(offers=[van()], scenarios=days_of([1, 2, 3], 10, spot=[van(10, 30, count=1)]))
    assert fresh_cost(Problem(days), np.array([1])) == pytest.approx(((10 + 40 + 40) / 3, 1 / 3))
    example = training.Example(10, np.zeros((2, 1)), np.array([0, 5.0]), np.array([0.01, 0]))
    assert example.charged(2).regrets == pytest.approx([0, 100 * (105 / 102 - 1)])
    assert example.charged(26).regrets == pytest.approx([20, 0])


def test_only_a_booking_that_clearly_loses_drops_out_of_the_race():
    counts = [3, 4, 5, 6, 7] * 20
    days = instance(offers=[van(10, 10)], scenarios=days_of(counts, 10, spot=[van(10, 21)]))
    first = Recourse(Problem(days), np.array([4]), Budget())
    others = [np.array([units]) for units in (5, 1, 6)]
    costs = raced_costs(first, others, 1, Budget())
    assert costs == pytest.approx([65.2, 62.6, np.inf, 64.2])
    assert raced_costs(first, others, 2, Budget())[2] == pytest.approx(94)


def test_a_booking_that_fails_on_a_quiet_day_drops_out_of_the_race():
    scenarios = days_of([5] * 50, 10, spot=[van(10, 11)]) + days_of([2], 10)
    first = Recourse(
        Problem(instance(offers=[van()], scenarios=scenarios)), np.array([2]), Budget()
    )
    assert raced_costs(first, [np.array([1])], 2, Budget())[1] == np.inf


def test_a_classifier_that_is_far_off_does_not_spoil_the_shortlist():
    seed = 7 * 10**9 + 18  # the spot market is nearly empty on a day with heavy losses
    days = l2o.generate("loss-localized", seed, 150, **drawn_options("loss-localized", seed))
    problem = Problem(days)
    rule = search(lp_prediction(problem, Budget()), Budget())[0].booking
    listed = predict(problem, SHIPPED, Budget()).shortlist
    assert listed.costs[0] <= Recourse(problem, rule, Budget()).cost * (1 + 1e-9)


def test_quiet_weekends_do_not_pull_the_booking_below_the_weekdays():
    random = np.random.default_rng(0)
    for level in (0.3, 0.5, 0.7):
        counts = np.tile([1] * 5 + [level] * 2, 7) * random.normal(300, 6, 49)
        scenarios = days_of(counts.astype(int).tolist(), spot=[van(10, 20)])
        days = instance(offers=[van()], scenarios=scenarios)
        costs = [l2o.plan(days, how).expected_cost for how in ("classifier", "exact")]
        assert costs[0] < 1.01 * costs[1]


def test_where_spot_bins_run_out_the_model_keeps_a_reserve():
    unserved = np.zeros(2)
    for seed in range(10):
        seen, fresh = l2o.generate("t3", seed, 10), Problem(l2o.generate("t3", seed, 200, 1))
        bookings = (l2o.predict([seen])[0], l2o.plan(seen, "exact", gap=0.01).booked)
        unserved += [fresh_cost(fresh, fresh.tiers.counts(each)).unserved for each in bookings]
    assert unserved[0] < 0.6 * unserved[1]


def test_a_ranker_learns_which_cost_to_trust():
    random = np.random.default_rng(0)
    column = FEATURES.index("uniform_cost")
    lists = [random.uniform(0, 5, (4, len(FEATURES))) for _ in range(400)]
    found = [
        training.Example(10, rows, rows[:, column] - rows[:, column].min(), np.zeros(4))
        for rows in lists
    ]
    ranker = training.fit([found[:300]], {"num_iterations": 40}, seed=0)
    assert training.best_cost(found) == "uniform_cost"
    assert np.mean([each.regret_by(ranker.regrets) for each in found[300:]]) < 0.15
    assert np.mean([each.regret_by(training.by_cost("seen_cost")) for each in found[300:]]) > 1
