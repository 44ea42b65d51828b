"""What a dropped file is taken for, and what it does to the files that were there."""

import io
import shlex
from datetime import date, timedelta

import openpyxl
import pytest

from tests.app.web.serving import CARD, csv_of, workbook_of

MONDAY = date(2026, 3, 2)
TITLES = ("order", "date", "volume (m3)")
VEHICLES = [("Vehicle", "Payload (kg)", "Day rate", "Spot price"), ("van", 1000, 160, 250)]
ZONES = [("Zone", "to 50 kg", "to 100 kg"), ("North", 20, 30), ("South", 25, 45)]


def orders(*weeks, size=4, prefix="A"):
    days = [MONDAY + timedelta(7 * week + day) for week in weeks for day in range(5)]
    return [TITLES, *((f"{prefix}{day:%j}-{n}", day, size) for day in days for n in range(2))]


def parcels(days):
    rows = [(f"P{day}", MONDAY + timedelta(day), "North", 40) for day in range(days)]
    return [("Order", "Date", "Zone", "Weight (kg)"), *rows]


@pytest.fixture
def setup(server):
    return server.setup_with({"export.csv": csv_of(orders(0, 1)), "card.csv": CARD})


def demand(server, setup):
    check = server.check(setup)
    assert check["is_ready"]
    assert check["questions"] == []
    return list(check["demand"].values())


@pytest.mark.parametrize("name", ["orders_generated.csv", "production.csv", "rates.csv", "x.txt"])
def test_a_newer_export_replaces_the_orders_whatever_its_name(server, setup, name):
    after = server.drop(setup, name, csv_of(orders(0, 1, size=9)))
    assert after["files"] == {"rates": "card.csv", "orders": name}
    assert "It replaces export.csv" in after["last_change"]["notices"][0]
    assert demand(server, setup) == [18] * 10
    server.call("POST", f"/setups/{setup}/undo")
    assert demand(server, setup) == [8] * 10


@pytest.mark.parametrize(
    "content", [b"", b"%PDF-1.4\n1 0 obj", b"Dear Sir,\nplease call.\n", b"PK\x03\x04 broken"]
)
def test_what_is_no_table_is_refused_and_changes_nothing(server, setup, content):
    before = server.get(f"/setups/{setup}")
    reply = server.request("POST", f"/api/setups/{setup}/files?name=orders.csv", content)
    assert reply.status == 400
    assert "orders.csv" in reply.json["detail"]
    assert server.get(f"/setups/{setup}") == before
    assert len(list((server.folder / "setups" / setup).iterdir())) == 2


def test_a_new_week_adds_to_the_history_and_a_hole_is_named(server, setup):
    after = server.drop(setup, "export.csv", csv_of(row[::-1] for row in orders(2, size=5)))
    assert after["coverage"] == {
        "text": "The orders cover Mon 2 Mar 2026 to Fri 20 Mar 2026.",
        "gaps": [],
    }
    assert demand(server, setup) == [8] * 10 + [10] * 5
    (gap,) = server.drop(setup, "export.csv", csv_of(orders(4)))["coverage"]["gaps"]
    assert "Sat 21 Mar 2026 to Sun 29 Mar 2026" in gap


def test_an_order_that_a_rolling_export_changes_counts_once(server, setup):
    rows = orders(1, 2)
    rows[1] = (*rows[1][:2], 7)
    rows[3] = (rows[3][0], MONDAY + timedelta(14), 4)
    server.drop(setup, "rolling.csv", csv_of(rows))
    assert demand(server, setup) == [8] * 5 + [11, 4, 8, 8, 8] + [12, 8, 8, 8, 8]


@pytest.mark.parametrize(("answer", "tuesday"), [("Yes, leave them out", 4), ("No", 8)])
def test_an_order_that_a_rolling_export_lacks_is_asked_about(server, setup, answer, tuesday):
    rows = orders(1, 2)
    del rows[3]
    server.drop(setup, "rolling.csv", csv_of(rows))
    server.choose(setup, answer)
    assert demand(server, setup) == [8] * 6 + [tuesday] + [8] * 8


@pytest.mark.parametrize(
    ("rows", "answer", "expected"),
    [
        (orders(0, 1, size=1, prefix="B"), "Add them as further", [10] * 10),
        (orders(0, 1, size=1, prefix="B"), "Use it in place", [2] * 10),
        (orders(0, size=1), "Do not use", [8] * 10),
        (orders(0, size=1), "Add it, and let it stand", [2] * 5 + [8] * 5),
        ([(*row, "remark") for row in orders(2)], "Add it, and leave out", [8] * 15),
        ([("day", "x"), (MONDAY, 3), (MONDAY, 4)], "Do not use", [8] * 10),
    ],
)
def test_nothing_runs_while_a_file_is_in_question(server, setup, rows, answer, expected):
    server.drop(setup, "other.csv", csv_of(rows))
    assert not server.check(setup)["is_ready"]
    refused = server.request("POST", f"/api/setups/{setup}/runs", {"kind": "plan"})
    assert refused.status == 400
    assert "other.csv" in refused.json["detail"]
    server.choose(setup, answer)
    assert demand(server, setup) == expected


def test_of_two_cards_that_come_together_neither_is_taken_for_the_newer(server, setup):
    server.drop(setup, "one.csv", CARD.replace("100", "101"), drop="a")
    server.drop(setup, "two.csv", CARD.replace("100", "102"), drop="a")
    assert server.choose(setup, "one.csv")["files"]["rates"] == "one.csv"


def test_a_unit_that_was_set_for_one_export_is_not_put_on_another(server):
    bare = [("order", "date", "size"), *orders(0, size=4000)[1:]]
    setup = server.setup_with({"a.csv": csv_of(bare), "card.csv": CARD})
    server.call("POST", f"/setups/{setup}/answers", {"options": {"size_unit": "l"}})
    assert "size_unit" not in server.drop(setup, "b.csv", csv_of(orders(0)))["options"]
    assert server.call("POST", f"/setups/{setup}/undo")["options"] == {"size_unit": "l"}


def test_each_sheet_is_used_for_what_it_holds_and_an_edit_keeps_the_others(server):
    sheets = {"Notes": [("From Jo",)], "Zone prices": ZONES, "Tabelle1": VEHICLES}
    setup = server.setup_with({"rates.xlsx": workbook_of(sheets | {"Rates": parcels(5)})})
    first = server.answered(setup, kind="plan")
    assert server.get(f"/runs/{first['id']}/answer")["expected_cost"] == 20
    server.call(
        "PUT", f"/setups/{setup}/card", {"rows": [VEHICLES[0], ["van", "1000", "30", "50"]]}
    )
    assert server.get(f"/runs/{first['id']}")["is_outdated"]
    assert server.answer(setup, kind="plan")["expected_cost"] == 20
    server.call("POST", f"/setups/{setup}/undo")
    assert not server.get(f"/runs/{first['id']}")["is_outdated"]
    server.drop(setup, "rates.xlsx", workbook_of(sheets | {"Week 11": parcels(9)}))
    assert demand(server, setup) == [40] * 9


def test_an_old_workbook_does_not_bring_back_old_prices_unasked(server):
    setup = server.setup_with({"new.xlsx": workbook_of({"A": parcels(9), "B": VEHICLES})})
    old_card = [VEHICLES[0], ("van", 1000, 90, 150)]
    server.drop(setup, "old.xlsx", workbook_of({"A": parcels(5), "B": old_card}))
    for _ in ("orders", "card"):
        after = server.choose(setup, "Do not use")
    assert set(after["files"].values()) == {"new.xlsx"}


def test_a_summary_sheet_is_not_the_orders_and_is_asked_about_once(server):
    def book(days):
        pivot = [("Date", "Sum of weight (kg)"), *((row[1], 40) for row in parcels(days)[1:])]
        return workbook_of({"Pivot": pivot, "Data": parcels(days), "Card": VEHICLES})

    setup = server.setup_with({"a.xlsx": book(5)})
    assert "Pivot" in server.check(setup)["questions"][0]["finding"]
    server.choose(setup, "Do not use")
    server.drop(setup, "a.xlsx", book(9))
    assert demand(server, setup) == [40] * 9


def test_a_list_without_prices_does_not_replace_the_card_unasked(server, setup):
    server.drop(setup, "fleet.csv", "Vehicle,Capacity (m3),Driver\nVan,10,Tom\n")
    assert server.choose(setup, "Do not use")["files"]["rates"] == "card.csv"


def test_another_depot_with_the_same_numbers_is_asked_about(server):
    def depot(customer, size):
        return csv_of([(*TITLES, "customer"), *((*r, customer) for r in orders(0, size=size)[1:])])

    setup = server.setup_with({"a.csv": depot("Fink", 4), "card.csv": CARD})
    server.drop(setup, "b.csv", depot("Eder", 1))
    server.choose(setup, "Add them as further")
    assert demand(server, setup) == [10] * 5


def test_without_numbers_a_new_status_makes_no_new_order(server):
    def export(status, *weeks):
        return csv_of([(*TITLES[1:], "status"), *((*r[1:], status) for r in orders(*weeks)[1:])])

    setup = server.setup_with({"a.csv": export("Open", 0, 1), "card.csv": CARD})
    server.drop(setup, "b.csv", export("Shipped", 1, 2))
    assert demand(server, setup) == [8] * 15


def test_a_workbook_and_a_german_text_file_make_one_history(server):
    setup = server.setup_with({"a.xlsx": workbook_of({"A": orders(0)}), "card.csv": CARD})
    server.drop(setup, "b.csv", "order;date;volume (m3)\nZ;13.03.2026;1,5\n")
    assert demand(server, setup) == [8] * 5 + [1.5]


def test_a_workbook_of_orders_is_not_its_own_rate_card(server):
    setup = server.setup_with({"a.xlsx": workbook_of({"Orders": parcels(5), "Notes": [("Hi",)]})})
    assert "rates table is missing" in server.answered(setup, kind="plan")["error"]


def _with_percent_format():
    rows = [("name", "capacity (m3)", "cost", "Fuel surcharge"), ("van", 10.125, 100, 0.12)]
    book = openpyxl.load_workbook(io.BytesIO(workbook_of({"Card": rows})))
    book.active["D2"].number_format = "0%"
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("card", "options", "cost"),
    [
        ("name,capacity,cost\n,l,EUR\nvan,10000,100\n", {}, 100),
        ("name;capacity (m3);cost\nvan;10,5;1.150\n", {}, 1150),
        (_with_percent_format(), {"decimal": "comma"}, 112),
    ],
    ids=["units", "thousands", "percent"],
)
def test_a_card_that_is_saved_unchanged_means_the_same(server, setup, card, options, cost):
    server.drop(setup, "other card", card)
    server.call("POST", f"/setups/{setup}/answers", {"options": options})
    before = server.check(setup)
    shown = before["tables"]["rates"]
    rows = [[column["title"] for column in shown["columns"]], *shown["rows"]]
    assert "typed" in server.call("PUT", f"/setups/{setup}/card", {"rows": rows})["files"]["rates"]
    assert server.check(setup)["card"] == before["card"]
    assert server.answer(setup, kind="plan")["expected_cost"] == pytest.approx(cost)


def test_the_command_of_several_exports_repeats_the_run(server, setup, cli, monkeypatch):
    server.drop(setup, "week.xlsx", workbook_of({"Hi": [("Hi",)], "KW 12": orders(2, size=9)}))
    run = server.answered(setup, kind="plan")
    monkeypatch.chdir(server.folder / "setups" / setup)
    command = server.get(f"/runs/{run['id']}/view")["command"]
    repeated = cli(*shlex.split(command)[1:], "--json").json
    assert repeated["expected_cost"] == server.get(f"/runs/{run['id']}/answer")["expected_cost"]
