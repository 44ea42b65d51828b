"""No history gives a wild booking, and none is changed without a word."""

import numpy as np
import pandas as pd
import pytest

import l2o
from l2o.operations.scheduling.diagnostics import Diagnostics
from l2o.operations.scheduling.history.daily_series import daily_series
from l2o.operations.scheduling.history.outliers import without_outliers
from l2o.operations.scheduling.history.past import Past
from tests.histories import history_of, on, units
from tests.support import instance, van

VANS = {"offers": [van(1000, 100)], "spot": [van(1000, 200, count=2)], "size": 100}


def weekdays(weeks, level=45, noise=0.04, seed=0):
    """A little under five vans, from Monday to Friday."""
    shocks = np.random.default_rng(seed).lognormal(0, noise, 7 * weeks)
    return np.resize([level] * 5 + [0] * 2, 7 * weeks) * shocks


def booked(totals, forecast="auto", **options):
    history = history_of(totals, **VANS)
    return l2o.schedule(history, on(len(totals)), forecast=forecast, **options)


def assert_near(schedule, vans):
    assert units(schedule) == [vans] * 5 + [0] * 2
    assert 500 * vans <= schedule.expected_cost <= 560 * vans


@pytest.mark.parametrize("weeks", [3, 20])
@pytest.mark.parametrize(
    ("day", "factor"), [(-12, 100), (-3, 10), (-11, 0.03), (-3, 0.3), (-5, 0), (-21, 0.1)]
)
def test_one_odd_day_is_set_aside_and_named(weeks, day, factor):
    totals = weekdays(weeks)
    totals[day] *= factor
    schedule = booked(totals)
    assert_near(schedule, 5)
    assert schedule.set_aside == [on(7 * weeks + day)]
    (warning,) = schedule.warnings
    assert str(on(7 * weeks + day)) in warning and "`keep_odd_days=True`" in warning


@pytest.mark.parametrize("forecast", ["history", "recent", "trend", "learned"])
def test_a_mistyped_day_forces_no_forecast_unless_it_is_kept(forecast):
    totals = weekdays(4)
    totals[15] *= 30
    assert max(units(booked(totals, forecast))) == 5
    kept = booked(totals, forecast, keep_odd_days=True)
    assert max(units(kept)) > 20
    assert kept.set_aside is None
    assert any(str(on(15)) in each and "forces the booking" in each for each in kept.warnings)


def test_a_mistyped_weight_is_an_odd_day_too():
    content = history_of(weekdays(4), weights=[10], **VANS).model_dump()
    content["offers"][0]["max_weight"] = 1000
    content["scenarios"][7]["weights"] = [900]
    schedule = l2o.schedule(instance(**content), on(28))
    assert_near(schedule, 5)
    assert "times the usual weight" in schedule.warnings[0]


def test_a_lone_sunday_opens_no_other():
    totals = weekdays(3)
    totals[13] = 45
    assert_near(booked(totals), 5)


@pytest.mark.parametrize(("weeks", "days_since"), [(3, 7), (17, 14), (8, 5)])
@pytest.mark.parametrize(("before", "after", "vans"), [(22, 45, 5), (45, 134, 14), (134, 45, 5)])
def test_a_step_is_followed(weeks, days_since, before, after, vans):
    totals = weekdays(weeks, after, noise=0.01)
    totals[:-days_since] *= before / after
    schedule = booked(totals)
    assert_near(schedule, vans)
    assert schedule.warnings == []
    assert any(f"{on(7 * weeks - days_since)} on" in note for note in schedule.notes)


def test_the_end_of_a_dip_scales_no_earlier_day():
    totals = weekdays(12, noise=0.01)
    totals[-21:-7] *= np.linspace(0.9, 0.3, 14)
    history = history_of(totals, **VANS)
    steady = without_outliers(
        past := Past(history, None),
        daily_series(past, [on(84)], {}, None, Diagnostics()),
        False,
        Diagnostics(),
    )
    assert steady.totals[on(0)] == pytest.approx(4500, rel=0.05)
    assert max(units(booked(totals))) == 5


def test_quiet_days_that_recur_raise_no_top():
    totals = weekdays(8)
    totals[[8, 18, 30, 39, 45]] *= 0.05
    schedule = booked(totals, "learned")
    assert schedule.set_aside is None
    assert max(units(schedule)) <= 5


@pytest.mark.parametrize("seed", range(3))
def test_a_heavy_tail_is_no_odd_day(seed):
    totals = weekdays(20, seed=seed)
    busy = np.random.default_rng(seed).choice(np.flatnonzero(totals), 10, replace=False)
    totals[busy] *= np.linspace(2, 4, 10)
    schedule = booked(totals, "trend")
    assert schedule.set_aside is None
    assert units(schedule) == units(booked(totals, "trend", keep_odd_days=True))
    assert max(units(schedule)) > 5


def test_service_spares_the_top_and_shows_what_it_leaves():
    totals = weekdays(8, noise=0)
    totals[[0, 21]] = [120, 90]  # two of eight Mondays
    full, most, some = (
        booked(totals, "recent", keep_odd_days=True, service=share, days=1).days[0]
        for share in (1, 0.85, 0.75)
    )
    assert (full.booked, full.chance_not_served, full.shortfall) == ({"van": 10}, 0, None)
    assert (most.booked, most.chance_not_served, most.shortfall) == ({"van": 7}, 0.125, 3000)
    assert (some.booked, some.chance_not_served, some.shortfall) == ({"van": 5}, 0.25, 3500)
    assert (some.expected_cost, some.reason) == (500 + 400 / 4, None)


def test_service_changes_nothing_where_spot_serves_all():
    history = history_of(
        weekdays(8, noise=0.3), size=100, offers=[van(1000, 100)], spot=[van(1000, 900)]
    )
    full, half = (l2o.schedule(history, on(56), forecast="recent", service=s) for s in (1, 0.5))
    assert (units(half), half.expected_cost) == (units(full), pytest.approx(full.expected_cost))
    with pytest.raises(l2o.InputError, match="service"):
        l2o.schedule(history, service=95)


def calendar(**columns):
    days = sorted({day for marks in columns.values() for day in marks})
    figures = {name: [marks.get(day, 0) for day in days] for name, marks in columns.items()}
    return pd.DataFrame({"date": [str(on(day)) for day in days]} | figures)


@pytest.mark.parametrize("forecast", ["auto", "recent", "learned"])
def test_a_calendar_closes_and_opens_dates_as_it_did_before(forecast):
    totals = weekdays(10)
    totals[[9, 31, 50]] = 0
    totals[[20, 48]] = 28
    marks = calendar(
        stocktake=dict.fromkeys([9, 31, 50, 72], 1), fair=dict.fromkeys([20, 48, 76], 1)
    )
    schedule = booked(totals, forecast, calendar=marks, days=14)
    assert units(schedule) == [5, 5, 0, 5, 5, 0, 3] + [5] * 5 + [0] * 2
    assert schedule.warnings == []


def test_a_title_closes_or_opens_a_date_that_the_history_never_saw():
    marks = calendar(**{"closed": {29: 1}, "Sunday opening": {34: 1}, "school closed": {30: 1}})
    assert units(booked(weekdays(4), calendar=marks)) == [5, 0, 5, 5, 5, 0, 5]


def test_a_calendar_value_far_outside_its_past_is_named_and_not_followed():
    totals = weekdays(12)
    days = [7 * week + week % 5 for week in range(12)]
    totals[days] *= 1.5
    marks = calendar(discount=dict.fromkeys([*days, 84], 0.2) | {85: 20})
    schedule = booked(totals, "learned", calendar=marks)
    assert units(schedule)[:3] == [7, 7, 5]
    (warning,) = schedule.warnings
    assert f"'discount': 20 on Tue {on(85)} is far outside" in warning


def test_a_forecast_at_its_cap_and_far_above_the_past_says_why():
    totals = weekdays(12, noise=0.2)
    sales = dict(enumerate(totals.round())) | dict.fromkeys(range(84, 89), 45) | {85: 4500}
    warnings = booked(totals, "learned", calendar=calendar(sales=sales)).warnings
    assert [("far outside" in w, "its cap" in w, "because of 'sales'" in w) for w in warnings] == [
        (True, False, False),
        (False, True, False),
        (False, False, True),
    ]


def test_a_holiday_that_was_never_seen_is_named():
    notes = booked(weekdays(19), holidays="DE", days=8).notes
    assert any("never seen" in note and "2026-05-25" in note for note in notes)
    assert l2o.schedule(history_of(weekdays(30)), on(210), holidays="de-augsburg").days[5].holiday


def test_known_orders_on_a_closed_day_inherit_no_breakdown():
    content = history_of(weekdays(3), **VANS).model_dump()
    content["scenarios"][-1]["delivered"] = {"van": [0]}
    known = instance(scenarios=[{"name": str(on(26)), "sizes": [1000]}])
    saturday = l2o.schedule(instance(**content), on(21), known=known).days[5]
    assert (saturday.booked, saturday.expected_cost) == ({"van": 1}, 100)


def test_a_plan_that_one_day_forces_names_it():
    totals = weekdays(4)
    assert l2o.plan(history_of(totals, **VANS)).warnings == []
    totals[9] = 200
    (warning,) = l2o.plan(history_of(totals, **VANS)).warnings
    assert str(on(9)) in warning and "forces the booking" in warning


def test_a_backtest_sorts_its_dates_and_keeps_to_the_contract():
    history = history_of(
        [10, 10, 50, 50], size=100, offers=[van(1000, 100, min_count=2)], spot=[van(1000, 200)]
    )
    backwards = history.with_scenarios(history.scenarios[::-1])
    findings = l2o.backtest(backwards)
    assert findings == l2o.backtest(history)
    nothing = next(row for row in findings["summary"] if row["policy"] == "nothing")
    assert nothing["mean_cost"] == 200 + 3 * 200
