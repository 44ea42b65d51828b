"""A dispatch from a planner's own files: its date, its closed days, and what it says of orders."""

import json
from pathlib import Path

import pytest

import l2o
from tests.support import ROOT

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (
    "2026-09-28",
    "2026-09-29",
    "2026-09-30",
    "2026-10-01",
    "2026-10-02",
)
WITH_SPOT = "name,max_pallets,cost,spot_cost\ntruck,10,300,500"
NO_SPOT = "name,max_pallets,cost\ntruck,10,300"
TABLES = ("--orders=open.csv", "--rates=rates.csv")
DUE = "--due-column=due"


def write(*orders, rates=WITH_SPOT, header="order,date,pallets,due", trucks=None):
    lines = [header, *(",".join(map(str, order)) for order in orders)]
    Path("open.csv").write_text("\n".join(lines))
    Path("rates.csv").write_text(rates)
    booked = [f"{day},truck,{units}" for day, units in (trucks or {}).items()]
    Path("booked.csv").write_text("\n".join(["date,name,count", *booked]))


def numbers(answer, what):
    return [order["order"] for order in answer["orders"] if order[what]]


@pytest.mark.parametrize("rates", [WITH_SPOT, NO_SPOT])
def test_a_large_later_order_does_not_push_out_a_small_urgent_one(cli, rates):
    orders = [("SOON", MONDAY, 4, TUESDAY), ("LATER", MONDAY, 10, WEDNESDAY)]
    write(*orders, rates=rates, trucks={MONDAY: 1, TUESDAY: 0, WEDNESDAY: 1})
    answer = cli("dispatch", *TABLES, DUE, "--schedule=booked.csv", "--json").json
    assert (numbers(answer, "sent"), answer["cost"], answer["warnings"]) == (["SOON"], 300, [])


def test_a_held_order_that_no_later_vehicle_takes_is_named_today(cli):
    orders = [("SOON", MONDAY, 4, TUESDAY), ("LATER", MONDAY, 10, WEDNESDAY)]
    write(*orders, rates=NO_SPOT, trucks={MONDAY: 1, TUESDAY: 0, WEDNESDAY: 0})
    answer = cli("dispatch", *TABLES, DUE, "--schedule=booked.csv", "--json").json
    assert numbers(answer, "held") == ["LATER"]
    assert "in time for LATER. Book more for Wed 2026-09-30" in answer["warnings"][0]


def test_an_order_that_fits_no_vehicle_is_named_and_not_held(cli):
    write(("HUGE", MONDAY, 40, WEDNESDAY), ("B", MONDAY, 4, MONDAY))
    run = cli("dispatch", *TABLES, DUE, "--booking=truck=1", "--json")
    answer = json.loads(run.out)
    assert (run.status, answer["held"], numbers(answer, "unserved")) == (3, [], ["HUGE"])
    assert "No vehicle can take HUGE" in answer["warnings"][0]
    assert cli("dispatch", *TABLES, DUE, "--booking=truck=1", "--split-oversize").status == 0


def test_today_is_asked_for_if_orders_are_ready_on_several_dates(cli):
    write(("A", MONDAY, 4, MONDAY), ("B", THURSDAY, 4, FRIDAY), trucks={MONDAY: 1, THURSDAY: 1})
    for bookings in ("--schedule=booked.csv", "--booking=truck=1"):
        run = cli("dispatch", *TABLES, DUE, bookings)
        assert (run.status, "--date" in run.err) == (2, True)
        answer = cli("dispatch", *TABLES, DUE, bookings, f"--date={MONDAY}", "--json").json
        assert [order["order"] for order in answer["orders"]] == ["A"]
        assert "not loaded: B" in answer["notes"][0]


def test_no_order_is_held_past_a_column_of_due_dates_that_is_not_read(cli):
    write(("A", MONDAY, 4, MONDAY), ("B", MONDAY, 4, WEDNESDAY))
    run = cli("dispatch", *TABLES, "--wait=1")
    assert (run.status, "--due-column due" in run.err) == (2, True)
    assert not cli("dispatch", *TABLES, "--json").json.get("held")
    assert cli("dispatch", *TABLES, "--wait=1", "--due-column=none", "--json").json["bins"] == []
    with pytest.raises(l2o.InputError, match="`due_column='due'`"):
        l2o.dispatch(l2o.read("open.csv", "rates.csv"), wait=1)


def test_demand_is_never_scaled(cli):
    write(("A", MONDAY, 4, MONDAY))
    run = cli("dispatch", *TABLES, DUE, "--scale-demand=2")
    assert (run.status, "Remove --scale-demand" in run.err) == (2, True)
    with pytest.raises(l2o.InputError, match="real orders"):
        l2o.dispatch(l2o.read("open.csv", "rates.csv", scale_demand=0.5))


def test_a_partly_sent_order_says_how_many_pieces_stay(cli):
    orders = [("A", MONDAY, 3, 5, TUESDAY), ("A", MONDAY, 1, 1, MONDAY)]
    write(*orders, header="order,date,pallets each,quantity,due")
    flags = (DUE, "--size-per=piece", "--booking=truck=1", "--json")
    shared = {"order": "A", "ready": MONDAY, "unserved": 0}
    assert cli("dispatch", *TABLES, *flags).json["orders"] == [
        shared
        | {"row": 2, "index": 0, "due": TUESDAY, "size": 3, "pieces": 5, "sent": 3, "held": 2},
        shared
        | {"row": 3, "index": 1, "due": MONDAY, "size": 1, "pieces": 1, "sent": 1, "held": 0},
    ]


def test_an_order_book_is_dispatched_as_it_stood_on_the_day(cli):
    write(
        ("PLACED-LATER", MONDAY, 1, TUESDAY, ""),
        ("CANCELLED", MONDAY, 2, MONDAY, MONDAY),
        ("CANCELLED-LATER", MONDAY, 3, MONDAY, TUESDAY),
        ("KEPT", MONDAY, 4, MONDAY, ""),
        header="order,date,pallets,placed,cancelled",
    )
    book = ("--placed-column=placed", "--cancelled-column=cancelled")
    answer = cli("dispatch", *TABLES, *book, f"--date={MONDAY}", "--json").json
    sent = [(order["order"], order["size"]) for order in answer["orders"]]
    assert sent == [("CANCELLED-LATER", 3), ("KEPT", 4)]


def test_a_stored_dispatch_keeps_its_orders():
    stored = json.loads((ROOT / "tests/released/dispatch-1-orders.json").read_text())
    dispatch = l2o.Dispatch(**stored)
    assert dispatch.to_dict() == stored
    assert sum(order.held for order in dispatch.orders) == 4


def test_with_no_open_orders_nothing_is_to_be_sent(cli):
    write()
    run = cli(
        "dispatch", *TABLES, DUE, "--booking=truck=1", f"--date={MONDAY}", "--load-list=l.csv"
    )
    assert (run.status, "nothing is to be sent" in run.out, "300.00" in run.out) == (0, True, True)
    assert "Name today in --date" in cli("dispatch", *TABLES, DUE).err


def test_a_dispatch_pays_its_own_dates_prices_and_counts_on_the_next_contract(cli):
    rates = (
        "name,max_pallets,cost,valid from,valid to\n"
        f"truck,10,300,2026-01-01,{MONDAY}\nsemi,30,700,{TUESDAY},2026-12-31"
    )
    write(("A", MONDAY, 4, MONDAY), ("B", MONDAY, 20, TUESDAY), rates=rates)
    Path("booked.csv").write_text(f"date,truck,semi\n{MONDAY},1,0\n{TUESDAY},0,1")
    answer = cli("dispatch", *TABLES, DUE, "--schedule=booked.csv", "--json").json
    assert (answer["cost"], numbers(answer, "held"), answer["warnings"]) == (300, ["B"], [])


def held_until(cli, day, *flags):
    """The date until which a small order that may wait a day is held, or None if it leaves."""
    write(("A", day, 2), header="order,date,pallets")
    held = cli("dispatch", *TABLES, "--json", *flags).json["held"]
    return held[0]["until"] if held else None


@pytest.mark.parametrize("stored", ["week.json", "week.csv", "earlier.json", "earlier.csv"])
def test_a_schedules_closed_days_hold_in_its_dispatches(cli, stored):
    days = [f"2026-09-{day:02}" for first in (7, 14, 21) for day in range(first, first + 5)]
    write(*((f"H{day}", day, 2) for day in days), header="order,date,pallets")
    Path("calendar.csv").write_text(f"date,closed\n{WEDNESDAY},yes")
    week = (f"--from={MONDAY}", "--days=5", "--wait=1", "--calendar=calendar.csv")
    assert cli("schedule", *TABLES, *week, "-o", stored).status == 0
    if stored == "earlier.json":
        content = json.loads(Path(stored).read_text())
        del content["closed"]
        Path(stored).write_text(json.dumps(content))
    elif stored == "earlier.csv":
        Path(stored).write_text(Path(stored).read_text().replace("closed", "other"))
    flags = (f"--schedule={stored}", "--booking=truck=0", "--wait=1")
    found = [held_until(cli, day, *flags) for day in (MONDAY, TUESDAY, THURSDAY, FRIDAY)]
    assert found == [TUESDAY, None, FRIDAY, None]


def test_a_dispatch_takes_holidays_and_a_calendar_of_its_own(cli):
    assert held_until(cli, "2026-07-02", "--wait=1") == "2026-07-03"
    assert held_until(cli, "2026-07-02", "--wait=1", "--holidays=US") is None
    assert held_until(cli, "2026-08-28", "--wait=3", "--holidays=GB-ENG") is None
    assert "GB-ENG" in cli("dispatch", *TABLES, "--wait=3", "--holidays=GB").err
    Path("days.csv").write_text(f"date,closed,open\n{TUESDAY},yes,\n2026-10-03,,yes")
    assert held_until(cli, MONDAY, "--wait=1", "--calendar=days.csv") is None
    assert held_until(cli, FRIDAY, "--wait=1", "--calendar=days.csv") == "2026-10-03"
    Path("days.csv").write_text(f"date,promotion\n{TUESDAY},yes")
    assert "no column says which" in cli("dispatch", *TABLES, "--calendar=days.csv").err
