"""Dispatches on consecutive days: each piece leaves once, in a vehicle that was booked or hired."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.web.serving import csv_of

MONDAY = date(2026, 3, 16)
TUESDAY = MONDAY + timedelta(1)
CARD = "name,max pallets,cost,spot cost\ntruck,10,100,300\n"
TITLES = ("order", "date", "pallets", "quantity", "due")
PAST = [(f"H{n}", day := MONDAY - timedelta(n), 9, 1, day) for n in range(14, 0, -1) if n % 7 > 2]
# One truck takes the first order, and has no room for the other two.
FIRST_DAY = [
    ("A", MONDAY, 9, 1, MONDAY),
    ("B", MONDAY, 4, 1, TUESDAY),
    ("C", MONDAY, 3, 1, TUESDAY),
]
NEW = ("D", TUESDAY, 2, 1, TUESDAY)


def new_setup(server):
    setup = server.setup_with({"history.csv": csv_of([TITLES, *PAST]), "card.csv": CARD})
    server.call("POST", f"/setups/{setup}/answers", {"options": {"due_column": "due"}})
    return setup


def dispatch(server, setup, day, **more):
    return server.answered(setup, kind="dispatch", start=str(day), **more)


def pieces(server, run, what="sent"):
    assert run["status"] == "done", run["error"]
    found = Counter()
    for line in server.get(f"/runs/{run['id']}/answer")["orders"]:
        found[line["order"]] += line[what]
    return +found


def mark(server, run):
    return server.request("PUT", f"/api/runs/{run['id']}/mark")


@pytest.mark.parametrize("source", ["whole export", "day's export", "all", "only new", "the rest"])
@pytest.mark.parametrize("has_numbers", [True, False])
def test_over_a_week_each_piece_leaves_once_and_in_time(server, source, has_numbers):
    draw = random.Random(source)
    setup = server.setup_with({"card.csv": CARD})
    server.call("POST", f"/setups/{setup}/answers", {"options": {"due_column": "due"}})

    def drop(name, rows, **more):
        server.drop(setup, name, csv_of(row[not has_numbers :] for row in (TITLES, *rows)), **more)

    drop("history.csv", PAST)
    rows, sent, held_ever = [], Counter(), 0
    for day in (MONDAY + timedelta(offset) for offset in range(5)):
        slack = [min(draw.randint(0, 2), 4 - day.weekday()) for _ in range(4)]
        new = [
            (f"{day.day}-{n}", day, n + 1, draw.randint(1, 3), day + timedelta(slack[n]))
            for n in range(4)
        ]
        rows += new
        rest = [(*row[:3], row[3] - sent[row[1:3]], row[4]) for row in rows]
        if source == "whole export":
            drop("history.csv", PAST + rows)
        elif source == "day's export":
            drop("today.csv", new)
        else:
            listed = {"all": rows, "only new": new, "the rest": [r for r in rest if r[3]]}[source]
            drop("list.csv", listed, role="open")
        run = dispatch(server, setup, day, booking={"truck": 1})
        assert run["status"] == "done", run["error"]
        for line in server.get(f"/runs/{run['id']}/answer")["orders"]:
            sent[date.fromisoformat(line["ready"]), line["size"]] += line["sent"]
            held_ever += line["held"]
        assert all(sent[row[1:3]] == row[3] for row in rows if row[4] <= day)
        assert all(sent[row[1:3]] <= row[3] for row in rows)
        assert mark(server, run).status == 200
    assert held_ever


@pytest.fixture
def after_monday(server):
    setup = new_setup(server)
    server.drop(setup, "open.csv", csv_of([TITLES, *FIRST_DAY]))
    monday = dispatch(server, setup, MONDAY, booking={"truck": 1})
    assert pieces(server, monday, "held") == {"B": 1, "C": 1}
    assert mark(server, monday).status == 200
    return setup, monday


def test_mondays_list_does_not_hide_tuesdays_export(server, after_monday):
    setup, _ = after_monday
    stale = dispatch(server, setup, TUESDAY)
    assert pieces(server, stale) == {"B": 1, "C": 1}
    assert "no order after Mon 16 Mar" in server.get(f"/runs/{stale['id']}/view")["warnings"][0]
    server.drop(setup, "export.csv", csv_of([TITLES, NEW]))
    assert pieces(server, dispatch(server, setup, TUESDAY)) == {"B": 1, "C": 1, "D": 1}


@pytest.mark.parametrize(
    ("rows", "label", "sent"),
    [
        ([FIRST_DAY[1], NEW], "They are still waiting", "BCD"),
        ([FIRST_DAY[1], NEW], "They were cancelled", "BD"),
        ([(row[0], TUESDAY, *row[2:4], TUESDAY) for row in FIRST_DAY], "They are the same", "BC"),
        ([(row[0], TUESDAY, *row[2:4], TUESDAY) for row in FIRST_DAY], "They are new", "ABBCC"),
    ],
)
def test_what_the_list_leaves_open_is_asked(server, after_monday, rows, label, sent):
    setup, _ = after_monday
    server.drop(setup, "open.csv", csv_of([TITLES, *rows]))
    asked = dispatch(server, setup, TUESDAY)
    assert asked["status"] == "failed"
    (answer,) = (each["options"] for each in asked["choices"] if each["label"].startswith(label))
    assert pieces(server, dispatch(server, setup, TUESDAY, **answer)) == Counter(sent)


def test_a_held_order_that_is_cancelled_stays_and_a_weighed_one_does_not_leave_again(
    server, after_monday
):
    setup, _ = after_monday
    weighed = ("A", MONDAY, 8, 1, MONDAY, "")
    rows = [(*TITLES, "void"), weighed, (*FIRST_DAY[1], MONDAY), (*FIRST_DAY[2], ""), (*NEW, "")]
    server.drop(setup, "all.csv", csv_of([*rows, *((*row, "") for row in PAST)]))
    server.call("POST", f"/setups/{setup}/answers", {"options": {"cancelled_column": "void"}})
    assert pieces(server, dispatch(server, setup, TUESDAY)) == {"C": 1, "D": 1}


def test_a_list_with_no_orders_leaves_only_the_held_ones(server, after_monday):
    setup, _ = after_monday
    server.drop(setup, "open.csv", csv_of([TITLES]))
    assert pieces(server, dispatch(server, setup, TUESDAY)) == {"B": 1, "C": 1}


def test_marks_stay_in_order(server, after_monday):
    setup, monday = after_monday
    again = {"kind": "dispatch", "start": str(MONDAY)}
    assert server.request("POST", f"/api/setups/{setup}/runs", again).status == 400
    one, other = (dispatch(server, setup, TUESDAY) for _ in range(2))
    assert [mark(server, run).status for run in (one, other)] == [200, 400]
    assert server.get(f"/runs/{other['id']}")["is_outdated"]
    for path in (f"/api/runs/{monday['id']}", f"/api/runs/{monday['id']}/mark"):
        assert server.request("DELETE", path).status == 400
    server.call("DELETE", f"/runs/{one['id']}/mark")
    assert mark(server, other).status == 200
    assert pieces(server, dispatch(server, setup, TUESDAY + timedelta(1))) == {}


def test_only_a_marked_run_is_booked(server):
    setup = new_setup(server)
    server.drop(setup, "open.csv", csv_of([TITLES, *FIRST_DAY]))

    def booked():
        return server.answer(setup, kind="dispatch", start=str(MONDAY))["booked"]

    def schedule(trucks):
        fixed = {str(MONDAY): {"truck": trucks}}
        return server.answered(setup, kind="schedule", start=str(MONDAY), days=1, fixed=fixed)

    meant = schedule(2)
    assert booked() == {}
    mark(server, server.answered(setup, kind="plan", booking={"truck": 3}))
    assert booked() == {"truck": 3}
    mark(server, meant)
    schedule(5)
    assert booked() == {"truck": 2}


def test_a_dispatch_invents_no_orders(server):
    request = {"kind": "dispatch", "start": str(MONDAY), "scale_demand": 1.5}
    assert server.request("POST", f"/api/setups/{new_setup(server)}/runs", request).status == 400
