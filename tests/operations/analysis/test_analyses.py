"""One newsvendor instance, small enough to work out every figure on paper."""

import pytest
from scipy import stats

import l2o
from l2o.core.runtime.statistics import mean_and_margin, student_95
from l2o.operations.analysis.out_of_sample import bills
from l2o.solver.planning.heuristics.mean_day import mean_instance
from l2o.solver.planning.prepare.problem import Problem
from tests.support import instance, van


def newsvendor(needs=(1, 1, 1, 1, 6), **spot):
    days = [
        {"name": f"day {n}", "sizes": [10], "counts": [need], "spot": [van(cost=20, **spot)]}
        for n, need in enumerate(needs)
    ]
    return instance(offers=[van(count=10)], scenarios=days)


def test_evpi_and_vss():
    row = l2o.analyse("value", newsvendor())["value"][0]
    assert (row["booked"], row["mean_booked"]) == ({"van": 1}, {"van": 2})
    assert [row[name] for name in ("rp", "ws", "eev", "evpi", "vss")] == pytest.approx(
        [30, 20, 36, 100 / 3, 20]
    )


def test_days_that_the_mean_plan_cannot_serve_are_listed():
    assert l2o.analyse("value", newsvendor(count=3))["value"][0]["mean_infeasible_days"] == [
        "day 4"
    ]


@pytest.mark.parametrize(
    ("rule", "sizes", "counts"),
    [("average", (30,), (3,)), ("majority", (30,), (2,)), ("categories", (5.75, 30), (1, 2))],
)
def test_each_papers_mean_day(rule, sizes, counts):
    days = [
        {"sizes": [30], "counts": [2]},
        {"sizes": [30], "counts": [2]},
        {"sizes": [30], "counts": [5]},
    ]
    if rule == "categories":
        days[2] = {"sizes": [5, 8, 30], "counts": [3, 1, 2]}
    day = mean_instance(Problem(instance(offers=[van(40)], scenarios=days)), rule).scenarios[0]
    assert (tuple(dict.fromkeys(day.sizes)), sum(day.counts)) == (sizes, sum(counts))


def test_structure():
    row = l2o.analyse("structure", newsvendor())["structure"][0]
    assert [
        row[name] for name in ("booked_cost_share", "booked_capacity_share", "booked_fill")
    ] == pytest.approx([100 / 3, 50, 100])


def test_policies():
    extra = {
        (row["policy"], row["share_percent"]): row["extra_cost_percent"]
        for row in l2o.analyse("policies", newsvendor())["policies"]
    }
    # At least 3 vans cost 42; under P1 booking none, at 40, is still allowed.
    assert [extra["P1", 30], extra["P1 strict", 30], extra["P2", 50]] == pytest.approx(
        [100 / 3, 40, 0]
    )


def test_replanning_for_losses_never_costs_more_than_ignoring_them():
    rows = l2o.analyse("loss", newsvendor(range(1, 11)))["loss"]
    assert all(0 <= row["extra_cost_percent"] <= row["if_unchanged_percent"] + 1e-9 for row in rows)
    assert rows[0]["extra_cost_percent"] > 0


def test_more_scenarios_are_more_stable():
    findings = l2o.analyse("stability", newsvendor(), sizes=[2, 200], replications=12)
    few, many = findings["stability"]
    assert many["in_sample_sd"] < few["in_sample_sd"]
    assert (
        many["out_of_sample_mean"],
        findings["optimality_gap"][0]["gap_at_most_95"],
    ) == pytest.approx((30, 0), abs=1e-6)


@pytest.mark.parametrize(
    ("options", "words"), [({"size": [2]}, "Did you mean 'sizes'"), ({"sizes": "2,0"}, "`sizes`")]
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(l2o.InputError, match=words):
        l2o.analyse("stability", newsvendor(), **options)


def test_a_simulated_year_follows_its_trend():
    cost = {
        row["demand"]: row["mean_cost"]
        for row in l2o.analyse("simulation", newsvendor((4, 5, 6, 7)), offsets=[0.5])["simulation"]
    }
    assert cost["low"] < cost["crisis"] < cost["recovery"] < cost["high"]


def test_a_backtest_never_sees_the_future():
    findings = l2o.backtest(newsvendor((1, 1, 1, 3, 5, 5)), first=4, horizon=2, current={"van": 4})
    assert {row["policy"]: row["mean_cost"] for row in findings["summary"]} == {
        "l2o": 90,
        "nothing": 100,
        "current": 60,
        "average day": 80,
        "peak day": 70,
        "hindsight": 50,
    }


def test_a_backtest_counts_the_days_that_fail():
    rows = l2o.backtest(newsvendor((1, 1, 1, 5), count=1), first=2, horizon=2)["summary"]
    assert {
        row["policy"]: row["days_not_served"]
        for row in rows
        if row["policy"] in ("l2o", "hindsight")
    } == {"l2o": 1, "hindsight": 0}


def test_intervals_match_scipy():
    assert [student_95(n) for n in (1, 4, 5, 9, 200)] == pytest.approx(
        stats.t.ppf(0.975, [1, 4, 5, 9, 200]), rel=1e-3
    )
    assert mean_and_margin([1, 2, 6]) == pytest.approx((3, 4.303 * stats.sem([1, 2, 6])))


def test_an_impossible_day_does_not_spoil_the_loads_of_the_others():
    problem = l2o.generate("small", 0, 3)
    with_bad_day = problem.model_copy(
        update={"scenarios": (*problem.scenarios, l2o.Scenario(sizes=[999]))}
    )
    bill = bills(with_bad_day, [{}])[0]
    assert (bill.served.tolist(), bill.gap < 0.3) == ([True, True, True, False], True)
