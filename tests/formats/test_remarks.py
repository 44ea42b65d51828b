"""What a file says beside its columns is understood, or is asked about."""

import shlex
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from tests.exports import BARE, CARD, DAYS, ORDERS, TABLES, save

HEADER = "name,capacity,cost\n"
ROWS = "van,12,100\n"
WORKBOOK = ("--orders", "o.csv", "--rates", "r.xlsx")


def choice(run, words):
    """The flags of the choice that has these words."""
    assert run.status == 2, run.out
    line = next(each for each in run.err.splitlines() if each[:5] == "  to " and words in each)
    return shlex.split("--" + line.partition(": --")[2])


def cost(cli, *flags):
    return cli("plan", *flags, "--json").json["expected_cost"]


def card_workbook(change):
    workbook = openpyxl.Workbook()
    for row in (["name", "capacity", "cost"], ["van", 12, 100], ["truck", 40, 300]):
        workbook.active.append(row)
    change(workbook.active)
    workbook.save("r.xlsx")


@pytest.mark.parametrize(
    "remark",
    ["Weekly rates", "Prices in cents", "Rates 2024", "Cena za tydzien", "Weekend prices only"],
)
def test_a_remark_that_is_not_a_heading_is_asked_about(cli, remark):
    save()
    Path("r.csv").write_text(f"{remark}\n\n{HEADER}{ROWS}")
    asked = cli("plan", *TABLES)
    assert remark in asked.err
    assert cost(cli, *TABLES, *choice(asked, "as they are")) == 100


def test_a_remark_offers_what_it_says(cli):
    save()
    Path("r.csv").write_text(f"Weekly rates\n\n{HEADER}{ROWS}")
    assert cost(cli, *TABLES, *choice(cli("plan", *TABLES), "5 working days")) == 20


def test_an_answer_holds_until_the_remark_changes(cli):
    save()
    Path("r.csv").write_text(f"{HEADER}{ROWS}\nFuel 10% on all rates\n")
    flags = choice(cli("plan", *TABLES), "add 10%")
    assert cost(cli, *TABLES, *flags, "--save-mapping", "m.json") == 110
    assert cost(cli, *TABLES, "--mapping", "m.json") == 110
    Path("r.csv").write_text(f"{HEADER}{ROWS}\nFuel 15% on all rates\n")
    assert "Fuel 15%" in cli("plan", *TABLES, "--mapping", "m.json").err
    Path("r.csv").write_text(HEADER + ROWS)
    asked = cli("plan", *TABLES, "--mapping", "m.json")
    assert cost(cli, *TABLES, "--mapping", "m.json", *choice(asked, "as they are")) == 100


@pytest.mark.parametrize(
    ("change", "place"),
    [
        (lambda sheet: setattr(sheet, "title", "Monthly"), "the sheet's name"),
        (lambda sheet: setattr(sheet["C2"], "number_format", '0 "per week"'), "format of cell C2"),
        (lambda sheet: setattr(sheet["A2"], "font", Font(strike=True)), "line through row 2"),
        (lambda sheet: setattr(sheet["C1"], "comment", Comment("half day", "")), "note on cell C1"),
    ],
)
def test_what_a_workbook_shows_outside_its_cells(cli, change, place):
    save()
    card_workbook(lambda _: None)
    assert cost(cli, *WORKBOOK) == 100
    card_workbook(change)
    asked = cli("plan", *WORKBOOK)
    assert asked.status == 2
    assert place in asked.err


def test_a_caption_that_a_filter_drops_is_still_asked_about(cli):
    save()
    Path("r.csv").write_text(f"{HEADER}Weekly rates,,\n{ROWS}")
    asked = cli("plan", *TABLES, "--rates-where", "name=van")
    assert "Weekly rates" in asked.err
    assert asked.status == 2


@pytest.mark.parametrize("rows", [3, 900])
def test_a_skipped_row_that_names_a_unit(cli, rows):
    save()
    lines = "2026-03-02,0.001,1\n" * rows
    Path("o.csv").write_text(f"date,volume,weight\n{lines}Weights are in pounds,,\n")
    asked = cli("plan", *TABLES, "--skip-bad-rows")
    assert "--weight-unit" in choice(asked, "the weight in")


@pytest.mark.parametrize("rows", [2, 900])
def test_saved_cells_do_not_cut_off_next_weeks_orders(cli, rows):
    save(rates=BARE)
    lines = "date,volume\n" + "2026-03-02,0.01\n" * rows
    Path("o.csv").write_text(lines)
    assert cost(cli, *TABLES, f"--set=orders.cells=A1:B{rows + 1}", "--save-mapping=m.json") == 100
    Path("o.csv").write_text(lines + "2026-03-02,12\n")
    flags = choice(cli("plan", *TABLES, "--mapping=m.json"), "below it too")
    assert cost(cli, *TABLES, "--mapping=m.json", *flags) == 200


def test_saved_cells_do_not_cut_off_a_new_vehicle(cli):
    save()
    Path("r.csv").write_text(HEADER + ROWS)
    assert cost(cli, *TABLES, "--set=rates.cells=A1:C2", "--save-mapping=m.json") == 100
    Path("r.csv").write_text(f"{HEADER}{ROWS}car,4,60\n")
    flags = choice(cli("plan", *TABLES, "--mapping=m.json"), "below it too")
    assert cost(cli, *TABLES, "--mapping=m.json", *flags) == 60


def test_a_caption_above_repeated_titles(cli):
    save(rates=BARE)
    Path("o.csv").write_text("date,volume\n2026-03-02,9\nReturns,\ndate,volume\n2026-03-02,9\n")
    flags = choice(cli("plan", *TABLES, "--skip-bad-rows"), "only the rows above")
    assert cost(cli, *TABLES, *flags) == 100


def test_a_word_among_the_order_numbers(cli):
    save({"order": ["1", "2", "3", "Razem"], "date": DAYS[0], "volume": [3, 3, 4, 11]}, BARE)
    assert cost(cli, *TABLES, *choice(cli("plan", *TABLES), "leave them out")) == 100


PACKED = {"date": DAYS[0], "SKU": ["A", "B"], "Qty": [2, 3], "Volume each (m3)": 1}


def test_dozens_become_pieces(cli):
    save(PACKED | {"UoM": ["DZ", "EA"]}, BARE)
    assert cost(cli, *TABLES, *choice(cli("plan", *TABLES), "into pieces")) == 300


def test_cases_need_their_pack_size(cli):
    save(PACKED | {"UoM": ["CS", "EA"]}, BARE)
    by_unit = choice(cli("plan", *TABLES), "into pieces")
    assert "role=pack_size" in cli("plan", *TABLES, *by_unit).err
    save(PACKED | {"UoM": ["CS", "EA"], "Inner": [5, 40]}, BARE)
    assert cost(cli, *TABLES, *by_unit, "--set=orders[Inner].role=pack_size") == 200  # 2 x 5 + 3


def test_a_pack_size_from_the_products(cli):
    save({"date": DAYS[0], "SKU": ["A", "B"], "Qty": [2, 3]}, BARE)
    Path("p.csv").write_text("SKU,Volume each (m3),Units per case\nA,1,6\nB,1,4\n")
    flags = (*TABLES, "--products", "p.csv")
    assert cost(cli, *flags, *choice(cli("plan", *flags), "pieces in a pack")) == 200


def test_bad_cells_in_a_doubtful_column_offer_the_other_one(cli):
    save(ORDERS | {"weight": [50, None], "Total weight": [50, 70]}, CARD)
    asked = cli("plan", *TABLES)
    assert "weight is missing" in asked.err
    assert cost(cli, *TABLES, *choice(asked, "'Total weight'")) == 100


@pytest.mark.parametrize(
    ("key", "sheet"),
    [
        ({"origin": ["West", "East"], "destination": "Mid"}, "origin,destination,van\n{}"),
        ({"lane": ["K1", "K2"]}, "lane,origin city,van\nK1,West,150\nK2,East,140\n"),
    ],
)
def test_lanes_from_two_places_share_no_vehicle(cli, key, sheet):
    save({"date": DAYS[0], "volume": [1, 2]} | key, BARE)
    Path("l.csv").write_text(sheet.format("West,Mid,150\nEast,Mid,140\n"))
    flags = (*TABLES, "--lane-rates", "l.csv")
    assert cost(cli, *flags, "--save-mapping", "m.json") == 2 * 100 + 150 + 140
    assert cost(cli, *flags, "--mapping", "m.json") == 490
    title = sheet.split(",")[0] if "origin" in key else "origin city"
    role = "lane" if "origin" in key else "unused"
    assert cost(cli, *flags, f"--set=lane_rates[{title}].role={role}") == 100 + 150


def test_excels_line_about_the_separator_is_no_remark(cli):
    save()
    Path("r.csv").write_text(f"sep=;\n{HEADER}{ROWS}".replace(",", ";"))
    assert cost(cli, *TABLES) == 100


@pytest.mark.parametrize(
    "column",
    [
        {"Shipping method": ["Own truck", "Customer pickup"]},
        {"Comments": [None, "customer cancelled by phone today"]},
        {"Active": ["x", None]},
    ],
)
def test_an_order_that_does_not_travel(cli, column):
    save({"date": DAYS[0], "volume": [9, 9]} | column, BARE)
    asked = cli("plan", *TABLES)
    assert cost(cli, *TABLES, *choice(asked, "leave out the rows")) == 100
    assert cost(cli, *TABLES, *choice(asked, "count them")) == 200


def test_a_price_of_zero_is_no_free_vehicle(cli):
    save(ORDERS, BARE | {"name": ["van", "truck"], "cost": [100, 0]})
    assert cost(cli, *TABLES, *choice(cli("plan", *TABLES), "leave that row out")) == 100


def test_a_bare_rate_beside_miles(cli):
    save({"date": DAYS[0], "volume": [1], "lane": "North"}, BARE)
    Path("l.csv").write_text("Lane,Miles,Rate\nNorth,60,2.10\n")
    flags = (*TABLES, "--lane-rates", "l.csv")
    assert cost(cli, *flags, *choice(cli("plan", *flags), "per mile")) == pytest.approx(226)


def test_a_lines_weight_beside_the_products(cli):
    save({"date": DAYS[0], "SKU": ["A"], "Qty": 12, "Weight (kg)": 120}, CARD)
    Path("p.csv").write_text("SKU,Volume (m3),Weight (kg)\nA,0.9,10\n")
    flags = (*TABLES, "--products", "p.csv")
    assert choice(cli("plan", *flags), "read totals") == ["--weight-per", "line"]


def test_a_cases_weight_beside_a_number_of_pieces(cli):
    save({"date": DAYS[0], "Units": [12, 6], "Case volume (m3)": 1}, BARE)
    assert "seems to be for a pack" in cli("plan", *TABLES).err
    assert cost(cli, *TABLES, "--set=orders[Case volume (m3)].scale=1/6") == 100


@pytest.mark.parametrize("price", ["750 Kč", "12 000 Ft", "300 kr", "RM 80", "90 AED"])
def test_a_currency_in_the_cells_is_not_forgotten(cli, price):
    save(ORDERS, {"name": ["van"], "capacity": 12, "cost (EUR)": 100, "spot_cost": price})
    assert "several currencies" in cli("plan", *TABLES).err


@pytest.mark.parametrize(
    "columns", [{"Load ID": ["L1", "L2", "L3", "L4"]}, {"SKU": ["A", "A", "B", "B"]}]
)
def test_a_weight_that_cannot_well_be_a_pieces(cli, columns):
    save({"date": DAYS, "qty": [2, 3, 3, 2], "volume": [5, 1, 2, 3]} | columns, BARE)
    assert "may already be the total of the line" in cli("convert", *TABLES).err


def test_a_bare_weight_beside_american_addresses(cli):
    orders = {"date": DAYS[0], "weight": [1000, 1000], "dest": ["Dallas, TX", "Miami, FL"]}
    save(orders, {"name": ["van"], "payload (kg)": 1000, "cost": 100})
    assert cost(cli, *TABLES, *choice(cli("plan", *TABLES), "read lb")) == 100


def test_a_maximum_and_the_rule_of_the_next_band(cli):
    save(
        {"date": DAYS[0], "weight (kg)": [50, 95, 900]},
        {"name": ["van"], "payload (kg)": 999, "cost": 999},
    )
    Path("t.csv").write_text("up to kg,price per kg,Zuvaka\n100,1,500\n1000,0.8,500\n")
    flags = (*TABLES, "--tariff=t.csv", "--set=tariff[Zuvaka].role=maximum")
    assert cost(cli, *flags) == 50 + 95 + 500
    assert cost(cli, *flags, "--set=tariff.next_band=true") == 50 + 80 + 500


@pytest.mark.parametrize("key", [{"id": ["V1", "V2"]}, {"vin": ["KL07DE1234", "KL07DE9876"]}])
def test_vehicles_with_numbers_of_their_own_are_not_unlimited(cli, key):
    save(ORDERS, key | {"capacity": [10, 12], "cost": [50, 60]})
    instance = cli("convert", *TABLES, "--accept-guesses").json
    assert [offer["count"] for offer in instance["offers"]] == [1, 1]


def test_a_row_of_data_with_known_words_is_no_header(cli):
    save()
    notes = ",".join(f"Note {n}" for n in range(10))
    row = "2026-03-02,5,Warehouse,Units,Volume,1,2,3,4,5,6,7\n"
    Path("o.csv").write_text(f"Shipment Date,Size,{notes}\n{row}")
    assert cost(cli, *TABLES, "--accept-guesses") == 100


def test_goods_travel_on_their_ship_date_and_not_on_that_of_delivery(cli):
    save({"Delivery date": ["2026-03-09"] * 4, "Ship date": DAYS, "volume": 1}, BARE)
    assert [day["name"] for day in cli("convert", *TABLES).json["scenarios"]] == DAYS[::2]


def test_sides_in_one_cell_can_be_left_unused(cli):
    orders = {"date": DAYS, "weight (kg)": 5, "Dimensions": "120x80x90 cm"}
    save(orders, {"name": ["van"], "payload (kg)": 900, "cost": 100})
    assert cost(cli, *TABLES, *choice(cli("plan", *TABLES), "go on as it is")) == 100


@pytest.mark.parametrize(
    "heading", ["Zuvaka report", "# Exported: 2016-07-07\n# Source: Zuvaka", "Details,Values,"]
)
def test_what_an_export_puts_above_a_rate_card_is_harmless(cli, heading):
    save()
    Path("r.csv").write_text(f"{heading}\n{HEADER}{ROWS}")
    assert cost(cli, *TABLES) == 100
