"""Every table has a preview, in which whatever l2o cannot see can be stated."""

import pytest

from l2o.app.web.files.column_uses import details_of, details_of_table, uses_in
from l2o.app.web.wording import FILES
from l2o.formats.mapping import ColumnMapping, TableMapping
from tests.app.web.serving import CARD, csv_of, workbook_of

ORDERS = "date,volume (m3)\n2026-03-02,4\n2026-03-03,5\n"
UNKNOWN = [("aa", "bb", "cc"), ("x", 10, 100), ("y", 30, 220)]


@pytest.mark.parametrize("role", FILES)
def test_a_table_that_cannot_be_read_has_its_cells_and_its_columns(server, role):
    setup = server.setup_with({"orders.csv": ORDERS, "card.csv": CARD})
    server.drop(setup, "odd.csv", csv_of([("A title",), (), *UNKNOWN]), role="spot")
    server.call("PATCH", f"/setups/{setup}/files/spot", {"role": role, "joining": "alone"})
    server.call("PUT", f"/setups/{setup}/places/{role}", {"cells": ["B3"]})
    check = server.check(setup)
    assert check["questions"]
    columns = check["tables"][role]["columns"]
    assert [(each["place"], each["title"]) for each in columns] == [("B", "bb"), ("C", "cc")]
    rows = server.get(f"/setups/{setup}/files/{role}/cells")["rows"]
    assert [row["number"] for row in rows] == [1, 3, 4, 5]
    assert rows[2]["cells"] == ["x", "10", "100"]


@pytest.mark.parametrize("table", FILES)
def test_the_details_on_offer_are_fields_of_a_mapping(table):
    of_columns = {each.field for role in uses_in(table) for each in details_of(table, role)}
    assert of_columns <= ColumnMapping.model_fields.keys()
    assert {each.field for each in details_of_table(table)} <= TableMapping.model_fields.keys()


def test_a_card_in_unknown_words_on_its_side_is_stated_by_hand(server):
    setup = server.setup_with({"orders.csv": ORDERS})
    server.drop(
        setup, "card.xlsx", workbook_of({"Blad": list(zip(*UNKNOWN, strict=True))}), role="rates"
    )
    server.call("PUT", f"/setups/{setup}/places/rates", {"cells": ["A1"], "runs": "across"})
    uses = {
        "aa": ("name", {}),
        "bb": ("capacity", {"unit": "m3"}),
        "cc": ("cost", {"scale": "1/4"}),
    }
    for title, (role, details) in uses.items():
        change = {"table": "rates", "title": title, "role": role, "details": details}
        server.call("PUT", f"/setups/{setup}/columns", change)
    server.call("PUT", f"/setups/{setup}/details/rates", {"details": {"surcharge": "20"}})
    assert server.answer(setup, kind="plan")["expected_cost"] == pytest.approx(30)
    assert server.check(setup)["tables"]["rates"]["columns"][2]["said"] == {"scale": "1/4"}


def test_a_long_sheet_comes_a_few_rows_at_a_time(server):
    setup = server.setup_with({"orders.csv": ORDERS + "2026-03-04,1\n" * 6000})

    def rows_from(top):
        found = server.get(f"/setups/{setup}/files/orders/cells?top={top}")
        return found["previous"], found["rows"][0]["number"], found["next"]

    assert rows_from(0) == (None, 1, 31)
    assert rows_from(4990) == (4960, 4990, 5020)
    assert rows_from(10**9) == (5944, 5974, None)


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        ("places/rates", {"cells": ["F9:A1"]}, "Cells: 'F9:A1' ends before it starts."),
        ("columns", {"table": "rates", "title": "cost", "role": "date"}, "no use of a column"),
        (
            "columns",
            {"table": "rates", "title": "cost", "details": {"scale": "much"}},
            "'much' cannot be used as the scale",
        ),
    ],
)
def test_a_bad_statement_is_refused_and_changes_nothing(server, path, change, words):
    setup = server.setup_with({"orders.csv": ORDERS, "card.csv": CARD})
    reply = server.request("PUT", f"/api/setups/{setup}/{path}", change)
    assert reply.status in (400, 422)
    assert words in reply.json["detail"]
    assert server.get(f"/setups/{setup}")["options"] == {}


def test_a_remark_on_another_sheet_of_the_cards_workbook_is_asked_about(server):
    card = [("name", "capacity (m3)", "cost"), ("van", 10, 100)]
    book = workbook_of({"Terms": [("All prices plus 12% fuel",)], "Rates": card})
    setup = server.setup_with({"orders.csv": ORDERS, "card.xlsx": book})
    assert "12% fuel" in server.check(setup)["questions"][0]["finding"]


def test_a_tariff_keeps_the_sheet_that_looks_its_zones_up(server):
    prices = [("Zone", "to 50 kg", "to 100 kg"), ("Z1", 20, 30), ("Z2", 25, 45)]
    zones = [("Postcode", "Zone"), ("10", "Z1"), ("20", "Z2")]
    files = {
        "orders.csv": "date,postcode,weight (kg)\n2026-03-02,20095,40\n",
        "card.csv": "name,payload (kg),cost\nvan,1000,160\n",
        "carrier.xlsx": workbook_of({"Prices": prices, "Zones": zones}),
    }
    setup = server.setup_with(files)
    blocks = server.check(setup)["tables"]["tariff"]["blocks"]
    assert [each["sheet"] for each in blocks] == ["Prices", "Zones"]
    assert server.answer(setup, kind="plan")["expected_cost"] == 25


def test_a_workbook_that_is_said_to_be_the_tariff_is_taken_whole(server):
    sheets = {"One": UNKNOWN, "Two": [("dd", "ee"), ("x", 1), ("y", 2)]}
    setup = server.setup_with(
        {"orders.csv": ORDERS, "card.csv": CARD, "x.xlsx": workbook_of(sheets)}
    )
    tables = server.choose(setup, "The tariff")["tables"]
    assert [each["sheets"] for each in tables if each["role"] == "tariff"] == [[]]
    assert not any(each["question"] for each in tables)


@pytest.mark.parametrize("title", ["volume", "volume (m3)", "volume_m3"])
def test_the_unit_of_a_products_column_reaches_the_orders(server, title):
    files = {
        "orders.csv": "order,date,sku\nA,2026-03-02,X1\nB,2026-03-02,X2\n",
        "card.csv": CARD,
        "products.csv": f"sku,{title}\nX1,400\nX2,600\n",
    }
    setup = server.setup_with(files)
    change = {"table": "products", "title": title, "details": {"unit": "l"}}
    server.call("PUT", f"/setups/{setup}/columns", change)
    check = server.check(setup)
    assert check["tables"]["orders"]["columns"][-1]["role"] == "size"
    assert check["demand"]["2026-03-02"] == {"l": 1000, "m³": 1}[check["unit"]]
