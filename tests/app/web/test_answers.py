"""Open questions stop every run, and answers are listed, taken back and kept for the next file."""

import json
import shlex

import pytest

from tests.app.web.serving import CARD, csv_of, workbook_of

TITLES = ("order", "date", "volume (m3)", "status")
MONTHLY = [("Vehicle", "Capacity (m3)", "Monthly rate", "Spot price"), ("van", 10, 2100, 180)]
TWO_CARDS = [
    *[("name", "capacity (m3)", "cost"), ("van", 10, 100), ()],
    *[("name", "capacity (m3)", "cost"), ("van", 10, 70), ("bike", 1, 50)],
]


def export(first, *statuses):
    """Two orders of 6 m3 a day, and one on the first day for each further status."""
    days = [f"2026-03-{day:02}" for day in range(first, first + 3)]
    rows = [(day, "Shipped") for day in days * 2] + [(days[0], each) for each in statuses]
    return csv_of([TITLES, *((f"A{first}-{n}", day, 6, s) for n, (day, s) in enumerate(rows))])


def answers(server, setup):
    return {each["text"]: each for each in server.check(setup)["answers"]}


def findings(server, setup):
    return " ".join(each["finding"] for each in server.check(setup)["questions"])


@pytest.fixture
def cancelled(server):
    return server.setup_with({"a.csv": export(2, "Cancelled", "Cancelled"), "card.csv": CARD})


@pytest.mark.parametrize("kind", ["plan", "schedule", "dispatch", "backtest"])
def test_an_open_question_stops_the_run(server, cancelled, kind):
    run = server.answered(
        cancelled, kind=kind, **({"start": "2026-03-02"} if kind == "dispatch" else {})
    )
    assert run["status"] == "failed"
    assert "'Cancelled'" in run["error"]
    assert len(run["choices"]) == 2


def test_the_check_shows_the_data_meanwhile_and_a_program_can_accept_guesses(server, cancelled):
    check = server.check(cancelled)
    assert not check["is_ready"]
    assert [(each["stops"], each["tables"]) for each in check["questions"]] == [("all", ["orders"])]
    assert check["demand"]["2026-03-02"] == 24
    server.call("PATCH", f"/setups/{cancelled}", {"options": {"accept_guesses": True}})
    assert server.check(cancelled)["is_ready"]
    run = server.answered(cancelled, kind="plan")
    assert "'Cancelled'" in server.get(f"/runs/{run['id']}/view")["questions"][0]


def test_an_answer_holds_in_a_week_without_such_rows_and_can_be_taken_back(server, cancelled):
    server.choose(cancelled, "Leave out")
    assert list(answers(server, cancelled)) == ["2 cancelled rows left out"]
    server.drop(cancelled, "b.csv", export(9), role="orders", joining="alone")
    assert list(answers(server, cancelled)) == ["Cancelled rows are left out"]
    server.drop(cancelled, "c.csv", export(16, "Cancelled"))
    assert set(server.check(cancelled)["demand"].values()) == {12}
    key = answers(server, cancelled)["1 cancelled row left out"]["key"]
    path = f"/setups/{cancelled}/answers/{key}"
    server.call("DELETE", path)
    assert answers(server, cancelled) == {}
    assert "'Cancelled'" in findings(server, cancelled)
    assert server.request("DELETE", f"/api{path}").status == 404


def test_a_status_that_is_new_next_week_is_asked_about(server, cancelled):
    server.choose(cancelled, "Leave out")
    server.drop(cancelled, "b.csv", export(9, "Zurueck"))
    assert "'Zurueck'" in findings(server, cancelled)


def test_a_column_that_is_new_next_week_is_not_covered_by_last_weeks_answer(server):
    def week(day, *more):
        rows = [(f"2026-03-{day + n:02}", 4 + n, *[9 - n] * len(more)) for n in range(3)]
        return csv_of([("date", "volume (m3)", *more), *rows])

    setup = server.setup_with({"a.csv": week(2, "space (m3)"), "card.csv": CARD})
    server.call("POST", f"/setups/{setup}/answers", {"options": {"size_column": "volume (m3)"}})
    server.drop(setup, "b.csv", week(9, "space (m3)"), role="orders", joining="alone")
    assert findings(server, setup) == ""
    server.drop(setup, "c.csv", week(16, "space (m3)", "cube (m3)"), role="orders", joining="alone")
    assert "'cube (m3)'" in findings(server, setup)


def test_a_scale_holds_for_the_next_card_only_if_that_has_the_column(server):
    setup = server.setup_with({"a.csv": export(2), "card.csv": csv_of(MONTHLY)})
    server.choose(setup, "Reckon with 21")
    server.drop(setup, "dearer.csv", csv_of([MONTHLY[0], ("van", 10, 2310, 180)]))
    assert list(answers(server, setup)) == ["'Monthly rate' is divided by 21"]
    assert server.answer(setup, kind="plan")["expected_cost"] == pytest.approx(220)
    notices = server.drop(setup, "daily.csv", CARD)["last_change"]["notices"]
    assert "no longer applies: 'Monthly rate' is divided by 21" in " ".join(notices)
    assert answers(server, setup) == {}


@pytest.mark.parametrize(
    ("cells", "above", "holds"),
    [("A4", [], True), ("A4:5", [], False), ("A4", [("2027",), ("Draft",)], False)],
)
def test_cells_hold_for_the_next_file_only_if_its_table_is_just_there(server, cells, above, holds):
    setup = server.setup_with({"a.csv": export(2)})
    server.drop(setup, "card.csv", csv_of(TWO_CARDS), role="rates")
    server.call("PUT", f"/setups/{setup}/places/rates", {"cells": [cells]})
    assert server.answer(setup, kind="plan")["expected_cost"] == 140
    server.drop(setup, "next.csv", csv_of([*above, *TWO_CARDS, ("lorry", 30, 90)]), role="rates")
    assert bool(answers(server, setup)) == server.check(setup)["is_ready"] == holds


def test_an_answer_about_the_open_orders_leaves_the_history_alone(server):
    setup = server.setup_with({"a.csv": export(2), "card.csv": CARD})
    rows = [TITLES, ("B", "2026-03-05", 4, "Open"), ("C", "2026-03-05", 9, "Shipped")]
    server.drop(setup, "open.csv", csv_of(rows))
    check = server.check(setup)
    assert check["is_ready"]
    assert [each["stops"] for each in check["questions"]] == ["dispatch"]
    server.choose(setup, "Leave out")
    assert server.check(setup)["demand"] == check["demand"]
    sent = server.answer(setup, kind="dispatch", start="2026-03-05")["orders"]
    assert [each["order"] for each in sent] == ["B"]


def test_the_command_and_the_mapping_repeat_the_run(server, cli, monkeypatch, tmp_path):
    card = [*MONTHLY, (), ("Prices plus 10% fuel",)]
    book = workbook_of({"Rates": card, "Old": [("year", "km"), (1, 2)]})
    setup = server.setup_with({"a.csv": export(2, "Cancelled")})
    server.drop(setup, "card.xlsx", book, role="rates")
    for label in ("Leave out", "Reckon with 21", "Add 10%"):
        server.choose(setup, label)
    run = server.answered(setup, kind="plan")
    assert server.get(f"/runs/{run['id']}/answer")["expected_cost"] == pytest.approx(220)
    monkeypatch.chdir(server.folder / "setups" / setup)
    mapping = tmp_path / "mapping.json"
    mapping.write_text(json.dumps(server.get(f"/setups/{setup}/mapping")))
    for words in (
        shlex.split(server.get(f"/runs/{run['id']}/view")["command"])[1:],
        ["plan", "--orders", "a.csv", "--rates", "card.xlsx", "--mapping", mapping],
    ):
        assert cli(*words, "--json").json["expected_cost"] == pytest.approx(220)
    key = answers(server, setup)["10% is added to every price of the rate card"]["key"]
    server.call("DELETE", f"/setups/{setup}/answers/{key}")
    assert "10% fuel" in findings(server, setup)


def test_the_command_names_all_sheets_of_a_tariff(server, cli, monkeypatch):
    sheets = {
        "Orders": [("order", "date", "zone", "weight (kg)"), ("A", "2026-03-02", "South", 40)],
        "Rates": [("name", "payload (kg)", "cost"), ("van", 1000, 160)],
        "Tariff 1": [("Zone", "to 50 kg", "to 100 kg"), ("North", 20, 30), ("East", 21, 31)],
        "Tariff 2": [("Zone", "to 50 kg", "to 100 kg"), ("South", 25, 45), ("West", 26, 46)],
    }
    setup = server.setup_with({"all.xlsx": workbook_of(sheets)})
    run = server.answered(setup, kind="plan")
    assert server.get(f"/runs/{run['id']}/answer")["expected_cost"] == 25
    monkeypatch.chdir(server.folder / "setups" / setup)
    words = shlex.split(server.get(f"/runs/{run['id']}/view")["command"])[1:]
    assert cli(*words, "--json").json["expected_cost"] == 25
