import pytest

import l2o
from l2o.formats.guessing.roles import sheet_roles
from l2o.formats.options import Dialect
from tests.app.web.serving import workbook_of

TABLES = {
    "date,volume (m3)\n2026-03-02,4\n": "orders",
    "Auftrag;Datum;Kunde;Paletten;Preis\n1;02.03.2026;Meier;3;80,50\n": "orders",
    "Order,Date,SKU,Qty\nB1,2026-03-02,7001,30\n": "orders",
    "date,customer name,qty,price\n2026-03-02,Jo,3,12\n": "orders",
    "name,capacity,cost\nvan,10,100\n": "rates",
    "Vehicle,Payload (kg),Day rate,valid from\nvan,900,100,2026-01-01\n": "rates",
    "Zone,to 50 kg,to 100 kg\nNorth,20,30\n": "tariff",
    "class,up to kg,price,minimum charge\ndry,500,20,55\n": "tariff",
    "lane,vehicle,cost\nNorth,van,40\n": "lane_rates",
    "SKU,Description,Weight (kg)\n7001,Flour,20\n7002,Salt,25\n": "products",
    "date,vehicle,spot price\n2026-03-02,van,200\n": "spot",
    "date,vehicle,delivered\n2026-03-02,van,8\n": "delivered",
    "date,promotion\n2026-03-02,1\n": None,
}


@pytest.mark.parametrize(("text", "role"), TABLES.items())
def test_a_table_is_known_by_its_columns(tmp_path, text, role):
    (tmp_path / "generated.csv").write_text(text)
    assert [sheet.role for sheet in sheet_roles(tmp_path / "generated.csv", Dialect())] == [role]


def test_a_name_decides_only_what_the_columns_leave_open(tmp_path):
    for text, role in (
        ("lane,van\nNorth,40\n", "lane_rates"),
        ("date,kg\n2026-03-02,4\n", "orders"),
    ):
        (tmp_path / "lanes.csv").write_text(text)
        assert sheet_roles(tmp_path / "lanes.csv", Dialect())[0].role == role


ORDERS = [("Order", "Date", "Zone", "Weight (kg)"), ("A", "2026-03-02", "North", 40)]


def test_one_workbook_is_read_by_what_its_sheets_hold(tmp_path):
    sheets = {
        "Zone prices": [("Zone", "to 50 kg", "to 100 kg"), ("North", 20, 30)],
        "Tabelle1": [("Vehicle", "Payload (kg)", "Day rate"), ("van", 1000, 160)],
        "Production": ORDERS,
    }
    (tmp_path / "all.xlsx").write_bytes(workbook_of(sheets))
    assert l2o.read(orders=tmp_path / "all.xlsx").scenarios[0].overflow_costs == (20,)


def test_the_orders_are_not_their_own_rate_card(tmp_path):
    (tmp_path / "all.xlsx").write_bytes(workbook_of({"Orders": ORDERS, "Notes": [("Hello",)]}))
    with pytest.raises(l2o.InputError, match="rates table is missing"):
        l2o.read(orders=tmp_path / "all.xlsx")
