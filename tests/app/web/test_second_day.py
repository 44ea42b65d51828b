"""Dispatches on consecutive days: each piece leaves once, in a vehicle that was booked or hired."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.app.web.serving import csv_of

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
    for each in server.get(f"/runs/{run['id']}/answer")["orders"]:
        found[each["order"]] += each[what]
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
    rows, sent, held_ever, questions = [], Counter(), 0, 0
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
        if source == "only new" and run["choices"]:
            questions += 1
            run = answering(server, setup, day, "They are still waiting", booking={"truck": 1})
        assert run["status"] == "done", run["error"]
        for each in server.get(f"/runs/{run['id']}/answer")["orders"]:
            sent[date.fromisoformat(each["ready"]), each["size"]] += each["sent"]
            held_ever += each["held"]
        assert all(sent[row[1:3]] == row[3] for row in rows if row[4] <= day)
        assert all(sent[row[1:3]] <= row[3] for row in rows)
        assert mark(server, run).status == 200
    assert held_ever
    assert questions == (source == "only new")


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
        (
            [(row[0], TUESDAY, *row[2:4], TUESDAY) for row in FIRST_DAY],
            "They are further, then They are still",
            "ABBCC",
        ),
    ],
)
def test_what_the_list_leaves_open_is_asked(server, after_monday, rows, label, sent):
    setup, _ = after_monday
    server.drop(setup, "open.csv", csv_of([TITLES, *rows]))
    assert pieces(server, answering(server, setup, TUESDAY, label)) == Counter(sent)


def test_a_held_order_that_is_cancelled_stays_and_a_weighed_one_does_not_leave_again(
    server, after_monday
):
    setup, _ = after_monday
    weighed = ("A", MONDAY, 8, 1, MONDAY, "")
    rows = [(*TITLES, "void"), weighed, (*FIRST_DAY[1], MONDAY), (*FIRST_DAY[2], ""), (*NEW, "")]
    server.drop(setup, "all.csv", csv_of([*rows, *((*row, "") for row in PAST)]))
    server.call("POST", f"/setups/{setup}/answers", {"options": {"cancelled_column": "void"}})
    assert pieces(server, dispatch(server, setup, TUESDAY)) == {"C": 1, "D": 1}


def answering(server, setup, day, labels, **more):
    """The dispatch of that day. It must ask one question for each of the labels, and no other."""
    run = dispatch(server, setup, day, **more)
    for label in labels.split(", then ") if labels else ():
        (answer,) = (each["options"] for each in run["choices"] if each["label"].startswith(label))
        run = dispatch(server, setup, day, **more, **answer)
    return run


def line(pallets, quantity=1, status="", number="A", ready=MONDAY, due=TUESDAY):
    return (number, ready, pallets, quantity, due, status)


LEFT = line(6, due=MONDAY)
B = {"number": "B"}
# What Monday's truck leaves: of A the line of 5 pallets, and of B three pieces of five.
MONDAYS_LINES = [LEFT, line(5), line(2, 2, **B, due=MONDAY), line(2, 3, **B)]
B_AS_IT_WAS = MONDAYS_LINES[2:]


@pytest.mark.parametrize(
    ("role", "rows", "label", "sent"),
    [
        ("orders", [LEFT, line(5, status="Void"), *B_AS_IT_WAS], None, {2: 3}),
        ("orders", [LEFT, *B_AS_IT_WAS], "They were cancelled", {2: 3}),
        ("orders", [LEFT, *B_AS_IT_WAS], "They are still", {5: 1, 2: 3}),
        ("orders", [line(7), line(5), *B_AS_IT_WAS], None, {5: 1, 2: 3}),
        ("orders", [LEFT, line(5), line(1), *B_AS_IT_WAS], None, {5: 1, 1: 1, 2: 3}),
        ("orders", [LEFT, line(5), line(2, 2, **B)], None, {5: 1}),
        ("orders", [LEFT, line(5), line(2, 4, **B)], None, {5: 1, 2: 2}),
        ("orders", [LEFT, line(5), line(2, 3, **B)], "The whole order", {5: 1, 2: 1}),
        ("open", [line(5), line(2, 3, **B)], None, {5: 1, 2: 3}),
        ("open", [line(5), line(2, 4, **B)], "Only what is still", {5: 1, 2: 4}),
        ("open", [line(5), line(1), line(2, 3, **B)], "They are further", {5: 1, 1: 1, 2: 3}),
    ],
)
def test_each_line_of_a_partly_sent_order_is_followed(server, role, rows, label, sent):
    titles, past = (*TITLES, "status"), [(*row, "") for row in PAST]
    setup = server.setup_with({"a.csv": csv_of([titles, *past, *MONDAYS_LINES]), "card.csv": CARD})
    options = {"due_column": "due", "where": ["status!=Void"]}
    server.call("POST", f"/setups/{setup}/answers", {"options": options})
    monday = dispatch(server, setup, MONDAY, booking={"truck": 1})
    assert pieces(server, monday, "held") == {"A": 1, "B": 3}
    mark(server, monday)
    server.drop(
        setup, "b.csv", csv_of([titles, *(past if role == "orders" else ()), *rows]), role=role
    )
    run = answering(server, setup, TUESDAY, label)
    assert run["status"] == "done", run["error"]
    by_size = Counter()
    for each in server.get(f"/runs/{run['id']}/answer")["orders"]:
        by_size[each["size"]] += each["sent"]
    assert by_size == sent


def sizes_sent(server, run):
    assert run["status"] == "done", run["error"]
    lines = server.get(f"/runs/{run['id']}/answer")["orders"]
    return sum(each["size"] * each["sent"] for each in lines)


WHOLE = ("A", MONDAY, 4, 3, TUESDAY)  # Monday's truck takes two of its pieces
LARGE = ("A", MONDAY, 17, 1, TUESDAY)
TOGETHER, SPLIT = {"keep_together": True}, {"split_oversize": True}


@pytest.mark.parametrize(
    ("options", "monday", "tuesday", "label", "sent"),
    [
        ({}, [WHOLE], [("A", MONDAY, 5, 3, TUESDAY)], None, 5),
        ({}, [("007", *WHOLE[1:])], [("7", *WHOLE[1:])], None, 4),
        ({}, [WHOLE], [("A", TUESDAY, *WHOLE[2:])], "They are the same", 4),
        (
            {},
            [("A", MONDAY, 1, 1, MONDAY), WHOLE],
            [("A", MONDAY, 1, 1, MONDAY), ("A", TUESDAY, *WHOLE[2:])],
            "They are the same",
            4,
        ),
        (TOGETHER, [("A", MONDAY, 3, 2, MONDAY)], [("A", MONDAY, 3, 3, MONDAY)], "They are fur", 3),
        (
            SPLIT,
            [("A", MONDAY, 17, 1, MONDAY)],
            [("A", MONDAY, 21, 1, MONDAY)],
            "They are the s",
            0,
        ),
    ],
)
def test_an_order_that_changes_leaves_once(server, options, monday, tuesday, label, sent):
    setup = new_setup(server)
    server.call("POST", f"/setups/{setup}/answers", {"options": options})
    server.drop(setup, "history.csv", csv_of([TITLES, *PAST, *monday]))
    mark(server, dispatch(server, setup, MONDAY, booking={"truck": 1}))
    server.drop(setup, "history.csv", csv_of([TITLES, *PAST, *tuesday]), joining="alone")
    run = answering(server, setup, TUESDAY, label)
    assert sizes_sent(server, run) == sent
    mark(server, run)
    wednesday = dispatch(server, setup, TUESDAY + timedelta(1))
    assert sizes_sent(server, wednesday) == 0


def test_the_rest_of_a_split_order_stays_what_it_was_under_a_new_card(server):
    setup = new_setup(server)
    server.call("POST", f"/setups/{setup}/answers", {"options": SPLIT})
    server.drop(setup, "monday.csv", csv_of([TITLES, LARGE]))
    monday = dispatch(server, setup, MONDAY, booking={"truck": 1})
    mark(server, monday)
    server.drop(setup, "card.csv", CARD.replace(",10,", ",12,"))
    assert sizes_sent(server, dispatch(server, setup, TUESDAY)) == 17 - sizes_sent(server, monday)


def test_each_order_can_have_an_answer_of_its_own(server, after_monday):
    setup, _ = after_monday
    server.drop(setup, "open.csv", csv_of([TITLES, NEW]))
    run = answering(server, setup, TUESDAY, "It differs, then They are still, then They were")
    assert pieces(server, run) == {"B": 1, "D": 1}


def test_a_held_order_under_a_new_date_in_the_days_export_leaves_once(server):
    setup = new_setup(server)
    server.drop(setup, "monday.csv", csv_of([TITLES, *FIRST_DAY]))
    mark(server, dispatch(server, setup, MONDAY, booking={"truck": 1}))
    server.drop(
        setup, "tuesday.csv", csv_of([TITLES, *((r[0], TUESDAY, *r[2:]) for r in FIRST_DAY[1:])])
    )
    tuesday = answering(server, setup, TUESDAY, "They are the same")
    assert pieces(server, tuesday) == {"B": 1, "C": 1}
    mark(server, tuesday)
    assert pieces(server, dispatch(server, setup, TUESDAY + timedelta(1))) == {}


def test_a_list_with_a_later_order_neither_hides_the_export_nor_loses_that_order(server):
    wednesday = MONDAY + timedelta(2)
    setup = new_setup(server)
    server.drop(
        setup, "open.csv", csv_of([TITLES, FIRST_DAY[0], ("F", wednesday, 1, 1, wednesday)])
    )
    mark(server, dispatch(server, setup, MONDAY))
    server.drop(setup, "export.csv", csv_of([TITLES, NEW]))
    tuesday = dispatch(server, setup, TUESDAY)
    assert pieces(server, tuesday) == {"D": 1}
    mark(server, tuesday)
    assert pieces(server, dispatch(server, setup, wednesday)) == {"F": 1}


def test_an_order_that_is_entered_late_under_an_old_date_is_asked_about(server, after_monday):
    setup, _ = after_monday
    server.drop(
        setup, "export.csv", csv_of([TITLES, ("L", MONDAY - timedelta(3), 1, 1, TUESDAY), NEW])
    )
    assert pieces(server, answering(server, setup, TUESDAY, "They are still")) == Counter("BCDL")


def test_a_cancelled_order_is_not_loaded_while_it_is_in_question(server):
    setup = new_setup(server)
    rows = [(*TITLES, "status"), line(2, due=MONDAY), line(3, status="Cancelled", **B)]
    server.drop(setup, "open.csv", csv_of(rows))
    asked = dispatch(server, setup, MONDAY)
    (answer,) = (c["options"] for c in asked["choices"] if c["label"].startswith("Leave out"))
    server.call("POST", f"/setups/{setup}/answers", {"options": answer["setup"]})
    assert pieces(server, dispatch(server, setup, MONDAY, closed="sat,sun")) == {"A": 1}


def test_the_next_schedule_books_for_what_was_held(server):
    setup = new_setup(server)
    held = [(f"B{n}", MONDAY, 10, 1, TUESDAY) for n in range(4)]
    server.drop(setup, "monday.csv", csv_of([TITLES, FIRST_DAY[0], *held]))
    request = {"kind": "schedule", "start": str(TUESDAY), "days": 1}
    before = server.answer(setup, **request)["days"][0]["booked"]["truck"]
    mark(server, dispatch(server, setup, MONDAY, booking={"truck": 1}))
    assert server.answer(setup, **request)["days"][0]["booked"]["truck"] >= before + 4


def test_a_list_with_no_orders_leaves_only_the_held_ones(server, after_monday):
    setup, _ = after_monday
    server.drop(setup, "open.csv", csv_of([TITLES]))
    assert pieces(server, answering(server, setup, TUESDAY, "They are still")) == {"B": 1, "C": 1}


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


def test_a_due_column_that_only_the_open_orders_have_is_theirs_alone(server):
    def without_due(rows):
        return csv_of(row[:-1] for row in (TITLES, *rows))

    setup = server.setup_with({"history.csv": without_due(PAST), "card.csv": CARD})
    server.drop(setup, "list.csv", csv_of([TITLES, *FIRST_DAY]), role="open")
    server.call("POST", f"/setups/{setup}/answers", {"options": {"due_column": "due"}})
    assert server.check(setup)["is_ready"]
    monday = dispatch(server, setup, MONDAY, booking={"truck": 1})
    assert pieces(server, monday, "held") == {"B": 1, "C": 1}
    assert mark(server, monday).status == 200
    server.answer(setup, kind="schedule", start=str(TUESDAY), days=1, forecast="history")

    server.drop(setup, "today.csv", without_due([NEW]))
    tuesday = dispatch(server, setup, TUESDAY, booking={"truck": 1}, wait=2)
    orders = server.get(f"/runs/{tuesday['id']}/answer")["orders"]
    due = {each["order"]: each["due"] for each in orders}
    assert due == {"B": str(TUESDAY), "C": str(TUESDAY), "D": str(TUESDAY + timedelta(2))}
    assert "has no column 'due'" in str(server.get(f"/runs/{tuesday['id']}/view")["warnings"])

    server.call("POST", f"/setups/{setup}/answers", {"options": {"due_column": "latest"}})
    assert "there is no column 'latest'" in server.check(setup)["questions"][0]["finding"]


def test_held_pieces_keep_their_sides_on_the_next_day(server):
    sides = ("length (cm)", "width (cm)", "height (cm)")
    card = csv_of([("name", *sides, "cost", "spot_cost"), ("van", 250, 130, 200, 100, 160)])
    titles = ("order", "date", *sides, "quantity", "stackable")
    orders = csv_of([titles, ("A", MONDAY, 120, 80, 80, 7, "no")])
    setup = server.setup_with({"orders.csv": orders, "card.csv": card})
    monday = dispatch(server, setup, MONDAY, booking={"van": 1}, wait=1)
    assert pieces(server, monday, "held") == {"A": 4}
    mark(server, monday)
    tuesday = dispatch(server, setup, TUESDAY, booking={"van": 1}, wait=1)
    trips = server.get(f"/runs/{tuesday['id']}/answer")["bins"]
    assert [place[4] for trip in trips for place in trip["places"]] == [0] * 4
