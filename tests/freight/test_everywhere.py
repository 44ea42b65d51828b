"""Schedules, analyses, features and reports keep the rules too."""

import csv

import numpy as np
import pytest

import l2o
from l2o.operations.scheduling.estimates.quick_booking import SampleBooker
from l2o.operations.scheduling.history.past import Past
from tests.histories import history_of, on, units
from tests.support import EXAMPLES, instance, van

FREIGHT = EXAMPLES / "freight"
TABLES = [f"--{role}={FREIGHT / role}.csv" for role in ("orders", "rates", "tariff")]
FIRST_DAYS = [*TABLES, "--apart=lane", "--keep-together", "--end=2026-01-07"]


def lanes(days=70):
    """Three small orders a day, for three lanes. They would fit in one van."""
    day = {"sizes": [1, 1, 1], "classes": ["a", "b", "c"], "spot": [van(cost=25)]}
    scenarios = [day | {"name": str(on(number))} for number in range(days)]
    return instance(offers=[van(count=9)], apart="all", scenarios=scenarios)


@pytest.mark.parametrize("forecast", ["auto", "history", "recent", "trend", "learned"])
def test_a_schedule_books_a_van_for_each_lane(forecast):
    schedule = l2o.schedule(lanes(), days=2, forecast=forecast)
    assert (units(schedule), schedule.expected_cost) == ([3, 3], pytest.approx(60))


@pytest.mark.parametrize(
    ("offer", "day", "booked", "cost"),
    [
        ({"limits": {"stops": 2}}, {"amounts": {"stops": [1]}}, 3, 30),
        ({"use_cost": 5}, {}, 1, 15),
        ({}, {"overflow_costs": [1]}, 0, 6),
    ],
)
def test_a_schedule_keeps_limits_costs_of_use_and_overflow(offer, day, booked, cost):
    history = history_of(np.full(70, 6), [van(**offer)], [van(cost=90)], **day)
    schedule = l2o.schedule(history, days=1, forecast="trend")
    assert (units(schedule), schedule.expected_cost) == ([booked], pytest.approx(cost))


def test_quick_bookings_follow_the_number_of_lanes_that_a_total_brings():
    days = [
        {"name": str(on(number)), "spot": [van(cost=25)], "sizes": [1] * busy}
        | {"classes": list("abcdef"[:busy])}
        for number, busy in enumerate([1, 2, 3, 4, 5, 6] * 12)
    ]
    booker = SampleBooker(Past(instance(offers=[van(count=9)], apart="all", scenarios=days), None))
    booked = [booker.book(np.array([total]), np.ones(1)) for total in (1.0, 3.0, 6.0)]
    assert booked == [{"van": 1}, {"van": 3}, {"van": 6}]


def test_a_backtest_pays_for_each_lane():
    rows = l2o.backtest(lanes(), first=56, horizon=7)["summary"]
    assert {row["mean_cost"] for row in rows} == {30, 75}


def test_the_mean_day_keeps_its_lanes():
    row = l2o.analyse("value", lanes(3))["value"][0]
    assert (row["mean_booked"], row["ws"], row["eev"]) == ({"van": 3}, 30, 30)


def test_the_example_from_tables_to_checked_loads(cli, tmp_path):
    options = ["--gap=0.02", "--loads", "--load-list=loads.csv", "-o", "plan.json"]
    assert "in day rates + " in cli("plan", *FIRST_DAYS, *options).out
    assert cli("convert", *FIRST_DAYS, "-o", "days.json").status == 0
    assert cli("verify", "plan.json", "days.json").status == 0
    with (tmp_path / "loads.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    orders = [row["order"] for row in rows]
    assert len(orders) == len(set(orders)) > 40
    lanes_aboard = {}
    for row in rows:
        if row["stage"] != "overflow":
            vehicle = (row["day"], row["stage"], row["vehicle"], row["number"])
            lanes_aboard.setdefault(vehicle, set()).add(row["class"].split(" / ")[0])
        if "chilled" in row["class"]:
            assert row["vehicle"] == "chilled truck"
    assert set(map(len, lanes_aboard.values())) == {1}


def test_a_mapping_keeps_the_rules(cli):
    first = cli("convert", *FIRST_DAYS, "--save-mapping=mapping.json", "-o", "first.json")
    again = cli("convert", *TABLES, "--end=2026-01-07", "--mapping=mapping.json", "-o", "next.json")
    assert (first.status, again.status) == (0, 0)
    assert l2o.read("first.json") == l2o.read("next.json")
    assert l2o.read("next.json").apart


def test_the_training_family_has_every_rule():
    made = l2o.generate("freight", scenarios=2)
    day = made.scenarios[0]
    assert all([made.apart, day.amounts, day.classes, day.overflow_costs])
    assert all(offer.use_cost and offer.limits for offer in made.offers)
    assert l2o.verify(l2o.plan(made, "classifier", loads=True), made)
