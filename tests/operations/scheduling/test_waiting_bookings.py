"""With waiting, the bookings follow what vehicles really take and what each date costs."""

from datetime import date

import pandas as pd
import pytest

import l2o
from l2o.core.model.dimensions import BY_SIZE
from l2o.core.model.instance import Scenario, Spot
from l2o.operations.scheduling.estimates.usable_room import OrderMix
from l2o.operations.scheduling.joint.tuning import BookingTuner

MONDAY = date(2026, 9, 28)
DATES = pd.bdate_range("2026-08-31", "2026-09-25").strftime("%Y-%m-%d")
# One and a half vanloads on every working day, so that each cost can be worked out by hand.
ORDERS = pd.DataFrame({"date": DATES.repeat(3), "size": 5})
VAN = {"name": "van", "capacity": 10, "cost": 100, "spot_cost": 180}
TRUCK = {"name": "truck", "capacity": 15, "cost": 110, "spot_cost": 300}


def history(*vehicles, orders=ORDERS, **tables):
    return l2o.read(orders, pd.DataFrame(vehicles), **tables)


def schedule(past, days, **options):
    return l2o.schedule(past, MONDAY, days, forecast="recent", **options)


def known(day, *sizes):
    return l2o.Instance(offers=(), scenarios=(Scenario(name=day, sizes=sizes),))


@pytest.mark.parametrize("ready", ["2026-09-28", "2026-09-25"])
def test_an_oversize_order_is_named_at_once_and_nothing_is_booked_for_it(ready):
    past = history(VAN)
    found = schedule(past, 1, wait=4, known=known(ready, 30))
    (day,) = found.days
    assert (day.chance_not_served, day.shortfall) == (1, 30)
    assert f"{ready}, the item of size 30 fits no vehicle" in day.reason
    others = 0 if ready == str(MONDAY) else 15
    assert day.capacity + day.held == others


def test_an_oversize_order_pays_the_price_of_staying_behind():
    found = schedule(history(VAN, unserved_cost=50), 1, wait=2, known=known("2026-09-28", 30))
    assert (found.expected_cost, found.days[0].booked, found.days[0].reason) == (1500, {}, None)


@pytest.mark.parametrize(("wait", "left"), [(1, 1), (2, 0)])
def test_a_large_order_waits_for_a_truck_only_if_that_comes_in_time(wait, left):
    past = history(VAN, TRUCK | {"valid from": "2026-09-30"})
    found = schedule(past, 3, wait=wait, known=known("2026-09-28", 15))
    assert [day.chance_not_served for day in found.days] == [left, 0, 0]


def test_a_vehicle_that_accepts_no_order_changes_nothing():
    orders = ORDERS.assign(lane="North")
    past = history(VAN, TRUCK | {"accepts": "South"}, orders=orders, class_columns=["lane"])
    found = schedule(past, 5, wait=1)
    assert found.expected_cost == 8 * 100
    assert sum(day.booked["van"] for day in found.days) == 8


def test_whole_items_leave_room_that_no_booking_counts_on():
    """A truck takes 7 of these items and not 7.5, so the week's 30 need five trucks."""
    orders = pd.DataFrame({"date": DATES.repeat(6), "size": 2})
    found = schedule(history(TRUCK | {"spot_cost": 900}, orders=orders), 5, wait=2)
    assert found.expected_cost == 5 * 110


@pytest.mark.parametrize(
    ("sizes", "fill"),
    [((2,), 14 / 15), ((8, 8, 9), 9 / 15), ((6, 9), 1), ((2, 20), 14 / 15), ((1, 8, 20), 1)],
)
def test_how_full_a_vehicle_can_be(sizes, fill):
    mix = OrderMix([Scenario(sizes=sizes)], [BY_SIZE])
    assert mix.fills(Spot(name="truck", capacity=15, cost=1)) == [pytest.approx(fill)]


def test_nothing_is_booked_while_the_quoted_spot_price_is_lower():
    spot = pd.DataFrame({"date": ["2026-09-28", "2026-09-29"], "name": "van", "spot_cost": 20})
    found = schedule(history(VAN, spot=spot), 3, wait=2)
    assert [day.booked for day in found.days[:2]] == [{}, {}]
    assert found.expected_cost <= 4 * 20 + 150


def test_bookings_count_on_a_tariff_until_it_rises():
    tariff = pd.DataFrame(
        [(100, 10, "2026-01-01", "2026-09-29"), (100, 70, "2026-09-30", "2026-12-31")],
        columns=["up_to_kg", "price", "valid from", "valid to"],
    )
    past = history(VAN, orders=ORDERS.assign(weight=50), tariff=tariff)
    assert schedule(past, 2, wait=2).expected_cost == 6 * 10
    assert schedule(past, 5, wait=1).expected_cost == 6 * 10 + 4 * 100 + 70


@pytest.mark.parametrize("commit", ["day", "period"])
def test_poorly_tuned_bookings_give_way_to_those_without_waiting(monkeypatch, commit):
    past = history(VAN, TRUCK)
    without = schedule(past, 3, commit=commit)
    poor = {day.date: {"van": 9} for day in without.days}
    monkeypatch.setattr(BookingTuner, "best", lambda _: poor)
    assert schedule(past, 3, commit=commit, wait=1).expected_cost <= without.expected_cost == 330
