import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

import l2o
from l2o.core.model.timing import total_size
from l2o.learning.forecasting import FORECASTS
from l2o.learning.forecasting.forecaster import BUILT_IN
from l2o.operations.replay.payment import daily_costs
from l2o.operations.scheduling.history.day_templates import resized
from l2o.operations.scheduling.request import AUTO, FORECAST_LABELS
from tests.brute_force import booking_optimum
from tests.histories import MONDAY, WEEKLY, history_of, on, units, weekly
from tests.support import EXAMPLES, instance, tiny_instance, van

STEADY = history_of(weekly(20))
START = on(140)


@pytest.mark.parametrize("forecast", ["auto", "recent", "trend", "learned"])
def test_each_weekday_gets_its_own_booking_and_a_closed_one_nothing(forecast):
    schedule = l2o.schedule(STEADY, START, forecast=forecast)
    assert units(schedule) == pytest.approx(WEEKLY, rel=0.08)
    assert [day.date for day in schedule.days] == [on(140 + n) for n in range(7)]
    assert schedule.expected_cost == pytest.approx(sum(day.expected_cost for day in schedule.days))
    assert sum(units(schedule)) < schedule.forecast_bound <= schedule.expected_cost + 1e-9
    assert (schedule.notes, schedule.warnings) == ([], [])


def test_recent_is_the_best_booking_for_the_last_eight_of_the_weekday():
    totals = weekly(12, noise=0.3).round()
    totals[7 * 10] = 0  # a Monday with no orders counts as one of the eight
    schedule = l2o.schedule(history_of(totals, spot=[van(1, 3, "unit")]), on(84), forecast="recent")
    last = totals.reshape(-1, 7)[-8:]
    booked = np.sort(last, axis=0)[5]  # two thirds of the way up
    assert units(schedule) == booked.tolist()
    costs = booked + 3 * np.maximum(last - booked, 0).mean(axis=0)
    assert [day.expected_cost for day in schedule.days] == pytest.approx(costs)


def test_history_is_one_plan_for_all_dates_with_the_empty_ones_counted():
    tables = {"orders": EXAMPLES / "orders.csv", "rates": EXAMPLES / "rates.csv"}
    schedule = l2o.schedule(l2o.read(**tables), forecast="history", gap=0, closed="none")
    plan = l2o.plan(l2o.read(**tables, count_empty_days=True), "exact")
    assert [day.booked for day in schedule.days] == [plan.booked] * 7
    assert schedule.expected_cost == pytest.approx(7 * plan.expected_cost)


@pytest.mark.parametrize("forecast", ["auto", *FORECASTS])
def test_nothing_from_the_first_date_on_changes_anything(forecast):
    totals = weekly(20, noise=0.2, growth=0.01)
    whole = history_of(totals)
    altered = history_of([*totals[:101], *np.arange(1000, 1300)]).model_dump()
    for day in altered["scenarios"]:
        if day["name"] >= str(on(101)):
            day |= {"weights": [5], "spot": [van(1, 99, "other")], "delivered": {"unit": [0]}}
    results = [
        l2o.schedule(history, on(101), 10, forecast=forecast).to_dict() | {"seconds": 0}
        for history in (whole, history_of(totals[:101]), instance(**altered))
    ]
    assert results[0] == results[1] == results[2]
    later = l2o.schedule(instance(**altered), on(122), 10, forecast=forecast)
    assert later.expected_cost > 2 * results[0]["expected_cost"]


def test_a_longer_commitment_shares_bookings_and_costs_more():
    history = history_of(weekly(20, growth=0.03))
    day, weekday, period = (
        l2o.schedule(history, START, 21, commit, "trend", gap=0)
        for commit in ("day", "weekday", "period")
    )
    assert units(day)[14] > units(day)[0]
    assert units(weekday) == units(weekday)[:7] * 3
    assert units(day)[0] < units(weekday)[0] < units(day)[14]
    assert len(set(units(period))) == 1
    assert day.expected_cost < weekday.expected_cost < 0.9 * period.expected_cost
    assert period.days[6].expected_cost == period.days[6].booking_cost


def test_auto_follows_growth_and_says_what_each_forecast_would_have_cost():
    schedule = l2o.schedule(history_of(weekly(30, growth=0.02)), on(210))
    cost = {row.forecast: row.mean_cost for row in schedule.validation}
    assert cost[schedule.forecast] < 0.97 * cost["recent"] < 0.8 * cost["history"]
    assert units(schedule)[0] == pytest.approx(200 * 1.02**30, rel=0.06)


def test_auto_takes_a_simple_rule_where_that_is_clearly_best():
    # Two sizes of day and nothing between them: only the real days show that.
    totals = np.random.default_rng(0).choice([10, 1000], 420, p=[0.3, 0.7])
    schedule = l2o.schedule(history_of(totals))
    assert (schedule.forecast, units(schedule)) == ("history", [1000] * 7)


def test_known_orders_are_part_of_the_total_and_open_a_closed_date():
    known = instance(
        scenarios=[
            {"name": str(on(day)), "sizes": [1], "counts": [count]}
            for day, count in ((140, 60), (141, 500), (146, 7), (150, 1))
        ]
    )
    plain, told = (l2o.schedule(STEADY, START, forecast="trend", known=k) for k in (None, known))
    assert units(told) == [units(plain)[0], 500, *units(plain)[2:6], 7]
    assert (told.days[0].known, told.days[1].expected_cost) == (60, 500)
    assert "outside the schedule" in told.notes[0]


def test_known_spot_prices_and_lost_capacity_hold_on_their_dates():
    days = [
        {"name": str(on(140)), "sizes": [], "spot": [van(1, 0.5, "unit")]},
        {"name": str(on(141)), "sizes": [], "delivered": {"unit": [0] * 10}},
    ]
    known = instance(offers=STEADY.offers, scenarios=days)
    plain, told = (
        l2o.schedule(STEADY, START, forecast="trend", known=k, gap=0) for k in (None, known)
    )
    assert units(told)[:3] == [0, units(plain)[1] + 10, units(plain)[2]]


def test_weights_losses_and_minimums_carry_into_the_forecast_days():
    def mondays(offer, **each_day):
        history = history_of(weekly(10), [offer], [van(10, 30, max_weight=10)], **each_day)
        return units(l2o.schedule(history, on(70)))

    plain = mondays(van())
    assert plain[0] == pytest.approx(21, abs=1)
    assert mondays(van(max_weight=10), weights=[2])[0] == pytest.approx(2 * plain[0], abs=1)
    assert mondays(van(), delivered={"van": [0] * 5})[0] == plain[0] + 5
    assert mondays(van(min_count=6))[5:] == [6, 6]
    assert mondays(van(min_if_booked=14))[4:] == [plain[4], 0, 0]


def test_a_holiday_is_closed_if_earlier_ones_were():
    import holidays

    closed, totals = holidays.country_holidays("DE"), weekly(20)
    totals[[on(day) in closed for day in range(140)]] = 0
    history = history_of(totals)
    assert closed.get(START)  # Whit Monday
    told = l2o.schedule(history, START, forecast="trend", holidays="de")
    assert (units(told)[0], bool(told.days[0].holiday)) == (0, True)
    assert units(told)[1] == pytest.approx(100, rel=0.08)
    assert units(l2o.schedule(history, START, forecast="trend"))[0] > 150


@pytest.mark.parametrize("mark", [1, "yes", "spring sale"])
def test_a_promotion_is_learnt_from_the_calendar(mark):
    totals, promoted = weekly(20), [9, 24, 39, 66, 85, 106, 122]
    totals[promoted] *= 2
    calendar = pd.DataFrame({"date": map(on, [*promoted, 142]), "promotion": mark})
    schedule = l2o.schedule(history_of(totals), START, calendar=calendar)
    assert units(schedule)[1:4] == pytest.approx([100, 200, 100], rel=0.1)
    assert schedule.days[2].drivers["promotion"] == pytest.approx(2, rel=0.1)


def test_a_sales_forecast_is_followed_and_its_gaps_are_a_warning():
    expected = weekly(21, noise=0.4, seed=1)
    totals = expected * np.random.default_rng(2).lognormal(0, 0.03, 147)
    calendar = pd.DataFrame({"date": map(on, range(147)), "sales": 37 * expected})
    schedule = l2o.schedule(history_of(totals), START, calendar=calendar)
    assert (units(schedule), schedule.warnings) == (pytest.approx(expected[140:], rel=0.08), [])
    short = l2o.schedule(history_of(totals), START, calendar=calendar[:143])
    assert "no figure for 3 of the coming dates" in short.warnings[0]


@pytest.mark.parametrize("forecast", ["trend", "learned"])
def test_the_drivers_multiply_to_the_likely_size(forecast):
    schedule = l2o.schedule(history_of(weekly(20, 0.1, 0.02)), START, 6, forecast=forecast)
    for day in schedule.days:
        explained = schedule.usual_demand * np.prod(list(day.drivers.values()))
        assert explained == pytest.approx(day.demand.median, rel=0.01)
    assert schedule.days[0].drivers["day of the week"] > 1.7
    assert schedule.days[0].drivers["recent level and growth"] > 1.15


@pytest.mark.parametrize(
    ("totals", "start", "forecast", "words"),
    [
        (weekly(1)[:3], 3, "history", "less than a week"),
        (weekly(2)[:10], 10, "recent", "under 14 days"),
        (weekly(3), 21, "learned", "too short to try"),
        (weekly(20), 200, "recent", "ends 61 days before"),
        ([*weekly(10), *[0] * 70, *weekly(1)], 147, "recent", "taken for a hole"),
        ([*weekly(10), *[0] * 70, *weekly(4)], 168, "trend", "taken for a hole"),
        (weekly(20)[:136], 140, "learned", "no orders after"),
    ],
)
def test_a_poor_history_gets_a_simpler_forecast_or_a_note(totals, start, forecast, words):
    schedule = l2o.schedule(history_of(totals), on(start))
    assert schedule.forecast == forecast
    assert words in " ".join(schedule.notes)
    monday = units(schedule)[-start % 7]
    assert monday == pytest.approx(100 if forecast == "history" else 200, rel=0.15)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"start": MONDAY}, "no orders before 2026-01-05"),
        ({"start": date(2028, 1, 1)}, "over a year before"),
        ({"start": "6 July"}, "start"),
        ({"days": 0}, "days"),
        ({"commit": "week"}, "commit"),
        ({"forecast": "trent"}, "Did you mean 'trend'"),
        ({"holidays": "Narnia"}, "no country 'Narnia'"),
        ({"holidays": "DE-XX"}, "no part 'XX'"),
        ({"model": "nowhere"}, "manifest.json"),
        ({"calendar": pd.DataFrame({"date": [MONDAY] * 2, "sale": 1})}, "repeats a date"),
        ({"calendar": pd.DataFrame({"date": [on(0), on(1)], "sale": [1, "?"]})}, "not a number"),
        ({"history": l2o.generate("t3", scenarios=3)}, "not named by a date"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(l2o.InputError, match=words):
        l2o.schedule(**{"history": STEADY} | arguments)


def test_a_date_that_cannot_be_served_is_named_and_the_others_are_booked():
    history = history_of(weekly(10), [van(10, count=17)], spot=[])
    monday, tuesday = l2o.schedule(history, on(70), 2, forecast="trend").days
    assert (monday.booked, monday.expected_cost) == ({"van": 17}, pytest.approx(170))
    assert ("shortfall" in monday.reason, monday.chance_not_served > 0.9) == (True, True)
    assert (tuesday.reason, tuesday.chance_not_served) == (None, 0)


def test_a_resized_day_keeps_its_items_and_meets_the_total():
    day = l2o.read(orders=EXAMPLES / "orders.csv", rates=EXAMPLES / "rates.csv").scenarios[0]
    for factor in (0.4, 0.9, 1, 1.2, 3.5):
        made = resized(day, factor)
        assert (made.sizes, made.weights, made.spot) == (day.sizes, day.weights, day.spot)
        assert total_size(made) == pytest.approx(factor * total_size(day), rel=0.03)


def test_payment_is_the_true_cost_of_each_days_booking():
    for problem in map(tiny_instance, range(40)):
        choices = [
            {o.name: o.count for o in problem.offers},
            {o.name: o.fewest for o in problem.offers},
        ]
        bookings = [choices[day % 2] for day in range(len(problem.scenarios))]
        true = [
            booking_optimum(
                problem.model_copy(
                    update={"scenarios": (day.model_copy(update={"probability": None}),)}
                ),
                booked,
            )
            for day, booked in zip(problem.scenarios, bookings, strict=True)
        ]
        assert daily_costs(problem, [bookings])[0] == pytest.approx(true)


def test_the_light_install_gives_the_same_answer(tmp_path):
    l2o.write(STEADY, tmp_path / "history.json")
    script = (
        "import sys; sys.modules.update(dict.fromkeys("
        "['lightgbm', 'sklearn', 'shap', 'torch', 'mlflow', 'scipy', 'distributed']));"
        "import l2o; l2o.write(l2o.schedule('history.json', forecast='learned'), 's.json')"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (
        l2o.read_schedule(tmp_path / "s.json").days == l2o.schedule(STEADY, forecast="learned").days
    )


def test_the_request_offers_every_built_in_forecast():
    assert list(FORECAST_LABELS) == [AUTO, *BUILT_IN]
