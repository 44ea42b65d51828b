"""Forecasts from the orders in hand, forecasters of one's own, and planning again."""

import itertools

import numpy as np
import pandas as pd
import pytest

import l2o
from l2o.core.model.timing import total_size
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.learned import load_forecast_model
from l2o.operations.scheduling.diagnostics import Diagnostics
from l2o.operations.scheduling.history.daily_series import daily_series
from l2o.operations.scheduling.history.past import Past
from tests.histories import booked_ahead, history_of, on, units, weekly
from tests.support import EXAMPLES, van

START = on(7 * 19)
ORDERS = pd.read_csv(EXAMPLES / "book/orders.csv").drop(columns="due")
RATES = EXAMPLES / "book/rates.csv"
COLUMNS = {"placed_column": "placed", "cancelled_column": "cancelled"}
FLAGS = ("--rates", RATES, "--placed-column=placed", "--cancelled-column=cancelled")
CUTOFF = "2026-08-05"


def what_came(history):
    return [total_size(day) for day in history.scenarios if day.name >= str(START)]


@pytest.mark.parametrize("cancelled", [0, 0.3])
@pytest.mark.parametrize("forecast", ["auto", "book", "learned-book"])
def test_a_full_book_raises_the_forecast_and_an_empty_one_lowers_it(forecast, cancelled):
    history = booked_ahead(20, cancelled=cancelled)
    schedule = l2o.schedule(history, START, forecast=forecast, keep_odd_days=True)
    assert "book" in schedule.forecast
    assert units(schedule) == pytest.approx([*what_came(history), 0], rel=0.07)
    for day in schedule.days[:6]:
        explained = schedule.usual_demand * np.prod(list(day.drivers.values()))
        assert explained == pytest.approx(day.demand.median, rel=0.02)
        assert "orders in hand" in day.drivers


def test_another_forecast_takes_the_book_only_as_a_floor():
    history = booked_ahead(20)
    schedule = l2o.schedule(history, START, forecast="learned")
    assert all(day.demand.low >= day.known for day in schedule.days[:6])
    assert units(schedule)[:6] != pytest.approx(what_came(history), rel=0.1)


def test_a_book_that_says_nothing_changes_nothing():
    totals = weekly(16, noise=0.2)
    with_book = l2o.schedule(history_of(totals, notice=[0]), on(111), forecast="learned-book")
    assert units(with_book) == units(l2o.schedule(history_of(totals), on(111), forecast="learned"))


@pytest.mark.parametrize("forecast", ["book", "learned-book"])
def test_no_origin_sees_the_orders_after_it(forecast):
    def outlook(start):
        past = Past(booked_ahead(20, cancelled=0.2), start)
        series = daily_series(past, [on(150)], {}, None, Diagnostics())
        return Forecaster(series, load_forecast_model()).floored(forecast, 0).totals

    early = outlook(on(70))
    assert early == pytest.approx(outlook(START)[: len(early)], rel=1e-6)


def rewritten_future():
    """Other orders are placed from the cut-off on, and others are cancelled."""
    orders = ORDERS.copy()
    is_later = orders["placed"] >= CUTOFF
    orders.loc[is_later, "pallets"] = 30
    orders.loc[orders["cancelled"] >= CUTOFF, "cancelled"] = None
    is_new = orders["cancelled"].isna() & (orders["date"] >= "2026-07-28") & (orders.index % 3 == 0)
    orders.loc[is_new, "cancelled"] = CUTOFF
    backdated = {"order": 1, "date": "2026-08-03", "pallets": 25, "placed": CUTOFF}
    return pd.concat([pd.DataFrame([backdated]), orders])


@pytest.mark.parametrize("wait", [0, 1])
def test_nothing_placed_or_cancelled_from_the_start_on_changes_a_booking(cli, wait):
    answers = []
    for orders in (ORDERS, rewritten_future(), ORDERS[ORDERS["placed"] < CUTOFF]):
        orders.to_csv("o.csv", index=False)
        history = l2o.read(orders="o.csv", rates=RATES, **COLUMNS)
        answers.append(l2o.schedule(history, CUTOFF, wait=wait).to_dict()["days"])
        flags = ("--orders=o.csv", *FLAGS, "--from", CUTOFF, "--wait", wait, "--json")
        answers.append(cli("schedule", *flags).json["days"])
    assert answers[0][0]["known"] > 0
    assert all(each == answers[0] for each in answers)


def test_a_schedule_begins_after_the_last_order_was_placed_and_a_plan_drops_cancellations(cli):
    ORDERS.to_csv("o.csv", index=False)
    assert (
        cli("schedule", "--orders=o.csv", *FLAGS, "--json").json["days"][0]["date"] == "2026-09-28"
    )
    history = l2o.read(orders=ORDERS, rates=RATES, **COLUMNS)
    kept = ORDERS[ORDERS["cancelled"].isna()]
    assert sum(map(total_size, history.scenarios)) == kept["pallets"].sum()


def test_columns_that_look_like_a_book_are_read_as_one_and_bad_cells_are_named():
    unasked = l2o.read(orders=ORDERS, rates=RATES)
    assert unasked == l2o.read(orders=ORDERS, rates=RATES, placed_column="placed")
    assert any(day.notice for day in unasked.scenarios)
    orders = ORDERS.assign(cancelled=ORDERS["cancelled"].fillna("").where(ORDERS.index != 3, "yes"))
    with pytest.raises(l2o.InputError, match=r"'cancelled': not a date in 1 row .*'yes'"):
        l2o.read(orders=orders, rates=RATES, **COLUMNS)
    with pytest.raises(l2o.InputError, match="placed after they travel"):
        l2o.read(orders=ORDERS, rates=RATES, date_column="placed", placed_column="date")
    with pytest.raises(l2o.InputError, match=r"needs the date.*`placed_column`"):
        l2o.schedule(history_of(weekly(8)), forecast="book")


def test_a_backtest_knows_the_book_of_each_cut_off_and_prices_the_notice():
    findings = l2o.backtest(booked_ahead(14), first=60, horizon=6)
    cost = {row["policy"]: row["mean_cost"] for row in findings["summary"]}
    assert cost["foresight"] < cost["schedule"] < 0.95 * cost["book as a floor"]
    by_notice = {row["days_of_notice"]: row["mean_cost"] for row in findings["notice"]}
    assert by_notice[1] == pytest.approx(by_notice[7], rel=0.02)
    assert by_notice[14] > 1.1 * by_notice[7]  # nothing is ordered that early


class Seer:
    name = "seer"

    def __init__(self, totals):
        self.totals = {on(day): total for day, total in enumerate(totals)}

    def forecast(self, totals, in_hand):
        assert max(totals) < min(in_hand)
        return [[self.totals.get(day, 0)] for day in in_hand]


def test_auto_validates_a_forecaster_of_your_own_like_the_others():
    totals = weekly(13, noise=0.3).round()
    history = history_of(totals[:84])
    schedule = l2o.schedule(history, on(84), forecasters=[Seer(totals)], keep_odd_days=True)
    assert (schedule.forecast, units(schedule)) == ("seer", totals[84:].tolist())
    wrong = Seer(3 * totals)
    assert l2o.schedule(history, on(84), forecasters=[wrong]).forecast != "seer"
    assert units(l2o.schedule(history, on(84), forecast=wrong)) == (3 * totals[84:]).tolist()
    with pytest.raises(l2o.InputError, match="totals from 0 up"):
        l2o.schedule(history, forecast=Seer(-totals))


@pytest.mark.parametrize("fee", [0, 3, "50%", 99])
@pytest.mark.parametrize("made", [{"big": 3}, {"small": 5}, {"big": 1, "small": 1}])
def test_planning_again_is_the_cheapest_with_the_fees(made, fee):
    offers = [van(10, 10, "big", discounts=[[3, 9]]), van(4, 5, "small")]
    history = history_of([17] * 28, offers, [van(4, 9, "hired")])

    def cost(booked):
        prices = {"big": 9 if made.get("big", 0) >= 3 else 10, "small": 5}
        fees = {name: price / 2 if fee == "50%" else fee for name, price in prices.items()}
        released = sum(fees[name] * max(n - booked[name], 0) for name, n in made.items())
        return (
            released
            + l2o.evaluate(booked, history.with_scenarios(history.scenarios[:1])).expected_cost
        )

    best = min(cost({"big": a, "small": b}) for a, b in itertools.product(range(4), range(6)))
    (day,) = l2o.schedule(history, days=1, booked={on(28): made}, release_fee=fee).days
    assert day.expected_cost == pytest.approx(best)
    after = {name: made.get(name, 0) + day.change.get(name, 0) for name in ("big", "small")}
    assert {name: count for name, count in after.items() if count} == day.booked


@pytest.mark.parametrize("name", ["week.json", "week.csv", "week.xlsx"])
def test_only_what_changes_is_shown(cli, name):
    ORDERS.to_csv("o.csv", index=False)
    flags = ("schedule", "--orders=o.csv", *FLAGS, "--forecast=book")
    cli(*flags, "-o", name)
    assert "Nothing to change" in cli(*flags, "--booked", name).out
    pd.DataFrame({"date": ["2026-10-03"], "vehicle": "box truck", "count": 2}).to_csv("b.csv")
    shown = cli(*flags, "--booked=b.csv", "--release-fee=40").out
    assert "Sat 2026-10-03" in shown
    assert "Sun 2026-10-04" not in shown
    assert "Release fees   80.00" in shown
