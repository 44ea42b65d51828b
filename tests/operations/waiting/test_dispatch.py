"""The daily decision."""

import csv
from collections import Counter

import pandas as pd
import pytest

import l2o
from l2o.core.messages import option
from tests.histories import on
from tests.support import EXAMPLES, instance, van

SPOT = [van(10, 16)]
ONE_VAN = {on(day): {"van": 1} for day in range(7)}


def orders_of(*days, offers=None, spot=SPOT, **rules):
    scenarios = [{"name": str(on(n)), "spot": spot} | day for n, day in enumerate(days)]
    return instance(offers=offers or [van()], scenarios=scenarios, **rules)


def carried(dispatch):
    return sorted((ready, place) for trip in dispatch.bins for ready, place, _ in trip.items)


def held(dispatch):
    return {(ready, place): each.until for each in dispatch.held for ready, place, _ in each.items}


def test_what_is_due_goes_and_free_room_is_filled_by_due_date():
    orders = orders_of({"sizes": [6]}, {"sizes": [4, 4], "slack": [3, 1]})
    dispatch = l2o.dispatch(orders, ONE_VAN, on(1), wait=1)
    assert (dispatch.date, dispatch.cost, dispatch.hired) == (on(1), 10, {})
    assert carried(dispatch) == [(on(0), 0), (on(1), 1)]
    assert held(dispatch) == {(on(1), 0): on(4)}


def test_a_bin_is_hired_only_for_what_is_due_and_is_then_filled():
    assert l2o.dispatch(orders_of({"sizes": [5, 5]}), wait=1).bins == []
    dispatch = l2o.dispatch(orders_of({"sizes": [5, 5, 3], "slack": [0, 1, 1]}))
    assert (dispatch.hired, dispatch.cost) == ({"van": 1}, 16)
    assert list(held(dispatch)) == [(on(0), 2)]


def test_a_cost_of_holding_or_of_use_is_weighed():
    orders = orders_of({"sizes": [5, 5]})
    assert l2o.dispatch(orders, wait=1, hold_cost=2).holding_cost == 4
    assert l2o.dispatch(orders, wait=1, hold_cost=4).hired == {"van": 1}
    day_rate = [van(10, 2, use_cost=8)]
    assert l2o.dispatch(orders_of({"sizes": [2]}, offers=day_rate), ONE_VAN, wait=1).cost == 2
    assert l2o.dispatch(orders_of({"sizes": [9]}, offers=day_rate), ONE_VAN, wait=1).cost == 10


def test_no_order_waits_until_a_closed_day():
    friday = orders_of(*[{"sizes": []}] * 4, {"sizes": [5, 5], "slack": [2, 3]})
    dispatch = l2o.dispatch(friday, closed="sat,sun")
    assert (on(4), 0) in carried(dispatch)
    assert l2o.dispatch(friday, closed="none").bins == []
    unsaid = l2o.dispatch(friday)
    assert carried(unsaid) == carried(dispatch)
    assert "`closed='none'`" in unsaid.notes[0]
    assert unsaid.notes[0].remedies[-1].options == [option("closed", "none")]
    assert l2o.dispatch(friday, {on(4): {}, on(5): {"van": 1}}).bins == []


def test_it_hires_today_where_tomorrow_would_have_no_room():
    scarce = orders_of({"sizes": [10], "counts": [4]}, spot=[van(10, 50, count=1)])
    dispatch = l2o.dispatch(scarce, ONE_VAN, wait=1)
    assert dispatch.hired == {"van": 1}
    plenty = orders_of({"sizes": [10], "counts": [4]}, spot=[van(10, 50)])
    assert l2o.dispatch(plenty, ONE_VAN, wait=1).hired == {}


def test_an_order_that_only_todays_bin_takes_is_not_left_for_tomorrow():
    offers = [van(10, 10, "cold", use_cost=30), van(accepts=["dry"])]
    day = {"sizes": [1], "classes": ["chilled"]}
    orders = orders_of(day, offers=offers, spot=[van(10, 16, accepts=["dry"])])
    assert carried(l2o.dispatch(orders, {on(0): {"cold": 1}, on(1): {"van": 1}}, wait=1))
    assert not carried(l2o.dispatch(orders, {on(0): {"cold": 1}, on(1): {"cold": 1}}, wait=1))


def test_no_later_order_changes_an_earlier_dispatch():
    first = {"sizes": [6, 3, 3, 2], "slack": [0, 1, 2, 1]}
    alone = l2o.dispatch(orders_of(first), ONE_VAN, on(0))
    later = l2o.dispatch(orders_of(first, {"sizes": [9], "counts": [50]}), ONE_VAN, on(0))
    assert later.notes
    assert later.model_copy(update={"notes": []}) == alone


def test_late_and_impossible_orders_are_never_dropped_in_silence(cli):
    orders = orders_of({"sizes": [8, 8]}, spot=[])
    dispatch = l2o.dispatch(orders, ONE_VAN, on(3), wait=1)
    assert (len(dispatch.bins), len(dispatch.unserved)) == (1, 1)
    assert "were due before" in dispatch.warnings[0]
    l2o.write(orders, "open.json")
    run = cli("dispatch", "open.json", "--booking=van=1")
    assert run.status == 3
    assert "no room for 1 item" in run.err
    with pytest.raises(l2o.InputError, match="no entry for"):
        l2o.dispatch(orders, ONE_VAN, on(9))


def test_orders_for_one_consignee_are_one_consignment():
    orders = pd.DataFrame(
        [
            ("2026-03-02", "2026-03-02", "Acme", 30),
            ("2026-03-02", "2026-03-02", "Acme", 30),
            ("2026-03-02", "2026-03-04", "Acme", 30),
            ("2026-03-02", "2026-03-02", "Bolt", 30),
            ("2026-03-02", "2026-03-04", "Cord", 30),
        ],
        columns=["date", "due", "customer", "weight (kg)"],
    )
    tables = {
        "orders": orders,
        "rates": pd.DataFrame(
            {"name": ["van"], "max_weight (kg)": 900, "cost": 90, "spot_cost": 150}
        ),
        "tariff": pd.DataFrame({"up_to_kg": [50, 100], "price": [20, 26]}),
        "due_column": "due",
    }
    assert l2o.dispatch(l2o.read(**tables)).cost == 60
    dispatch = l2o.dispatch(l2o.read(**tables, consignee_column="customer"))
    assert dispatch.cost == 26 + 20
    assert [[place for _, place, _ in each] for each in dispatch.consignments] == [[0, 1, 2]]
    assert [place for _, place in held(dispatch)] == [4]


def test_the_load_list_names_every_open_order_once(cli):
    path = EXAMPLES / "book/open.csv"
    tables = ("--orders", path, "--rates", EXAMPLES / "book/rates.csv", "--due-column=due")
    run = cli("dispatch", *tables, "--booking=semi-trailer=1", "--load-list=l.csv", "-o", "d.json")
    assert "not proven optimal" in run.out
    with open("l.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert sorted(int(row["order"]) for row in rows) == pd.read_csv(path)["order"].tolist()
    assert Counter(row["stage"] for row in rows).keys() == {"booked", "held"}
    assert sum(float(row["size"]) for row in rows if row["stage"] == "booked") == 33
