"""Rate sheets and exports in the layouts that carriers and systems use."""

import csv

import pytest
from openpyxl import Workbook, load_workbook

import l2o
from l2o.core.errors import InputError

VAN = "name,max_weight (kg),max_pallets,cost,spot_cost\nvan,5000,20,1000,1800"


@pytest.fixture
def read(tmp_path):
    """Tables by role, as text with a row on each line or between bars."""
    notes = []

    def reader(strict=True, **given):
        for role in {"orders", "rates", "tariff", "lane_rates", "products"} & given.keys():
            if isinstance(given[role], str):
                path = tmp_path / f"{role}.csv"
                path.write_text(given[role].replace("|", "\n"), encoding="utf-8")
                given[role] = path
        return l2o.read(note=notes.append, strict=strict, **given)

    reader.notes = notes
    return reader


def orders(header, *rows):
    return "|".join([f"date,{header}", *(f"2026-03-02,{row}" for row in rows)])


def prices(instance):
    return list(instance.scenarios[0].overflow_costs)


LANES = orders("Origin,Destination,weight (kg)", "Leeds,York,5000", "Leeds,Hull,9000")


def test_a_lane_sheet_is_a_contract_for_each_lane_and_size(read):
    rates = (
        "LANE NAME,FROM,TO,TRUCK SIZE,RATE (EUR)|L1,Leeds,York,7.5T,200|L1,Leeds,York,14T,300|"
        "L2,Leeds,Hull,7.5T,250|L2,Leeds,Hull,14T,350|L3,York,Leeds,14T,1"
    )
    plan = l2o.plan(read(orders=LANES, rates=rates))
    assert plan.booked == {"7.5T Leeds to York": 1, "14T Leeds to Hull": 1}
    assert plan.expected_cost == 550


TRUCK = "name,max_weight (kg),cost,spot_cost|truck,20000,100,900|van,6000,10,500"


@pytest.mark.parametrize(
    "lane_rates",
    [
        "lane,vehicle,price|York,truck,200|Hull,truck,350|York,van,150",
        "Destination,truck,van|York,200,150|Hull,350,",
    ],
)
def test_a_run_with_two_drops_costs_what_its_farthest_does(read, lane_rates):
    given = {"orders": LANES, "rates": TRUCK, "lane_rates": lane_rates}
    assert l2o.plan(read(**given)).expected_cost == 100 + 350
    apart = l2o.plan(read(apart="Destination", **given))
    assert (apart.booked, apart.expected_cost) == ({"truck": 1, "van": 1}, 110 + 350 + 150)


def test_a_load_list_has_each_trips_lane_cost_and_co2_once(read, cli, tmp_path):
    rates = "name,max_weight (kg),cost,CO2 kg per km|truck,20000,100,0.5"
    read(orders=LANES, rates=rates, lane_rates="lane,km,price|York,40,200|Hull,90,350")
    tables = ("--orders=orders.csv", "--rates=rates.csv", "--lane-rates=lane_rates.csv")
    cli("plan", *tables, "--load-list=loads.csv")
    with (tmp_path / "loads.csv").open(encoding="utf-8-sig") as file:
        trips = [(row["lane_cost"], row["co2_kg"]) for row in csv.DictReader(file)]
    assert [float(figure) for figure in trips[0]] == [350, 45]
    assert trips[1:] == [("", "")]


def test_a_lane_with_no_price_is_never_free(read):
    given = {"orders": LANES, "rates": TRUCK, "lane_rates": "lane,price|York,200"}
    with pytest.raises(InputError, match="no price for 'Hull'"):
        read(**given)
    assert l2o.plan(read(strict=False, accept_guesses=True, **given)).status == "infeasible"


FAR = orders("weight (kg),distance (km)", "900,200")


def test_a_price_by_km_and_a_distance(read):
    rates = "name,max_weight (kg),Cost per km,spot_cost|van,1000,1.5,{}"
    plan = l2o.plan(read(orders=FAR, rates=rates.format(180)))
    assert (plan.booked, plan.expected_cost) == ({}, 180)
    plan = l2o.plan(read(orders=FAR, rates=rates.format(400)))
    assert (plan.booked, plan.expected_cost) == ({"van": 1}, 300)


TWO_LOADS = orders("weight (kg)", "900", "900")
CARDS = {
    "discounts in a cell": (
        'name,payload kg,cost,discounts|van,1000,100,"3: 60; 9: 50"',
        {"van": 3},
        180,
    ),
    "discounts in rows": (
        "name,payload kg,from units,cost|van,1000,1,100|van,1000,2,90",
        {"van": 2},
        180,
    ),
    "a surcharge": (
        "name,payload kg,cost,spot_cost,Fuel surcharge %|van,1000,100,120,30",
        {"van": 2},
        260,
    ),
    "dates": (
        "name,payload kg,cost,valid from,valid to|van,1000,90,2025-01-01,2026-03-02|"
        "van,1000,110,2026-03-03,",
        {"van": 2},
        220,
    ),
    "the capacity in the name": ("name,cost|Van 0.9T,100|Truck 14T,150", {"Truck 14T": 1}, 150),
    "plates": ("plate,payload kg,cost|AA1,1000,10|AA2,1000,20", {"AA1": 1, "AA2": 1}, 30),
}


@pytest.mark.parametrize(("rates", "booked", "cost"), CARDS.values(), ids=CARDS)
def test_a_rate_card_is_read_as_it_comes(read, rates, booked, cost):
    plan = l2o.plan(read(orders=TWO_LOADS, rates=rates))
    assert (plan.booked, plan.expected_cost) == (booked, cost)


def test_a_fleet_list_with_no_prices(read):
    rates = (
        "Depot,Plate,Type,Payload "
        "kg,Available|A,AA1,van,1000,yes|A,AA2,van,1000,yes|A,AA3,van,1000,no|A,,,,|A,BB1,truck,9000,no"
    )
    instance = read(orders=TWO_LOADS, rates=rates, vehicle_cost=80)
    assert [(offer.name, offer.count) for offer in instance.offers] == [("van", 2), ("truck", 0)]
    assert l2o.plan(instance).expected_cost == 160
    plan = l2o.plan(read(orders=TWO_LOADS, rates=rates, strict=False))
    assert plan.expected_cost == 2
    assert "counts as 1" in plan.warnings[0]


def test_co2_is_shown_and_a_carbon_price_changes_the_booking(read, cli, tmp_path):
    rates = "name,payload kg,cost,CO2 (g/km)|diesel,1000,100,900|electric,1000,112,100"
    plan = l2o.plan(read(orders=FAR, rates=rates))
    assert (plan.booked, plan.expected_co2) == ({"diesel": 1}, 180)
    plan = l2o.plan(read(orders=FAR, rates=rates, carbon_price=100))
    assert (plan.booked, plan.expected_co2, plan.expected_cost) == ({"electric": 1}, 20, 114)
    assert (
        "180.0 kg" in cli("plan", "--orders=orders.csv", "--rates=rates.csv", "--report=r.html").out
    )
    assert "costs about 75.00" in (tmp_path / "r.html").read_text()
    with pytest.raises(InputError, match="your own factors"):
        read(orders=FAR, rates=VAN, carbon_price=100)


def test_sizes_come_from_the_products_and_lines_without_one_are_listed(read):
    given = {
        "orders": orders("SKU,qty", "007001,30", "7002,10", "7003,1"),
        "products": "Article;Description;Price;Weight (kg)|7001;Tiles;9;20,5|7002;Glue;3;35",
        "rates": "name,max_weight (kg),cost|van,1000,100",
    }
    with pytest.raises(InputError, match="no row for '7003', on 1 order line"):
        read(**given)
    day = read(skip_bad_rows=True, **given).scenarios[0]
    assert (list(map(float, day.sizes)), day.counts) == ([20.5, 35], (30, 10))
    assert any("no row for '7003'" in note for note in read.notes)


def test_a_product_with_no_figure_is_named_by_its_own_row(read):
    products = "SKU,Weight (kg)|7001.0,20|7002.0,n/a|7003.0,5"
    with pytest.raises(InputError, match=r"products\.csv has no figure in row 3, column 'Weight"):
        read(orders=orders("SKU", "7001", "7002"), products=products, rates=VAN)


EXPORTS = {
    "only pieces": (orders("pieces", "70", "50"), "name,max pieces,cost|van,100,10", 20),
    "SAP": (
        "VBELN,WADAT_IST,BTGEW,GEWEI,VOLUM,VOLEH|101,20260302,900,KG,1,M3|102,20260302,0.9,TO,1,M3",
        "name,capacity (m3),max_weight (kg),cost|van,10,1000,100",
        200,
    ),
}


@pytest.mark.parametrize(("lines", "rates", "cost"), EXPORTS.values(), ids=EXPORTS)
def test_an_export_is_read_as_it_comes(read, lines, rates, cost):
    assert l2o.plan(read(orders=lines, rates=rates)).expected_cost == cost


def test_only_a_word_that_the_title_holds_is_dropped_from_a_figure(read):
    flags = {"size_column": "vCPUs", "rates_columns": {"capacity": "vCPUs"}}
    rates = "name,vCPUs,cost|small,4 {},$2.40 daily"
    instance = read(orders=orders("vCPUs", "4", "4"), rates=rates.format("vCPUs"), **flags)
    assert l2o.plan(instance).expected_cost == 4.8
    with pytest.raises(InputError, match="'4 racks' is not a number"):
        read(orders=orders("vCPUs", "4"), rates=rates.format("racks"), **flags)


def test_the_template_plans_as_it_is_and_is_never_overwritten(cli, tmp_path):
    assert cli("template").status == 0
    book = load_workbook(tmp_path / "l2o.xlsx")
    assert all(cell.comment for sheet in book for cell in sheet[1])
    plan = cli("plan", "--orders", "l2o.xlsx", "--strict", "--json").json
    assert plan["booked"]
    assert "expected_overflow_cost" in plan
    assert cli("template").status == 2


CHARGES = (
    "lane,charge,van,valid to|York,freight,200,{}|York,fuel,30,|York,toll,30,|"
    "Hull,freight,300,|Hull,fuel,,|Bath,freight,,|Bath,fuel,20,"
)


@pytest.mark.parametrize(("end", "york"), [("", {"York": 260}), ("2020-01-31", {})])
def test_the_charges_of_a_lane_add_up_while_its_freight_has_a_price(read, end, york):
    instance = read(
        orders=orders("lane,weight (kg)", "York,50", "Hull,50", "Bath,50"),
        rates=VAN,
        lane_rates=CHARGES.format(end),
        tables={"lane_rates": {"adds": True, "columns": {"charge": {"role": "unused"}}}},
        strict=False,
        accept_guesses=True,
    )
    assert instance.offers[0].class_costs == {"Hull": 300} | york
    assert set(instance.offers[0].accepts) == {"Hull", *york}


def test_an_export_whose_lines_a_spreadsheet_has_put_in_quotes(read):
    lines = '"date,""customer"",weight (kg)"|"2026-03-02,""Ace, Ltd"",40"|"2026-03-02,""Bo"",60"'
    assert list(read(orders=lines, rates=VAN).scenarios[0].sizes) == [40, 60]


def test_an_order_in_an_empty_band_between_others_is_asked_about(read):
    tables = {"orders": orders("zone,weight (kg)", "A,5", "A,25"), "rates": VAN}
    tables["tariff"] = "zone,to 20 kg,to 25 kg,to 30 kg|A,90,,110|B,95,100,120"
    with pytest.raises(InputError, match="band with no price"):
        read(**tables)
    assert prices(read(**tables, tables={"tariff": {"next_band": True}})) == [90, 110]
    assert prices(read(**tables, accepted=["tariff: empty bands are not offered"])) == [90, None]


def test_an_order_below_the_first_band_by_the_kg_is_asked_about(read):
    tables = {"orders": orders("weight (kg)", "5", "20"), "rates": VAN}
    tables["tariff"] = "from (kg),price per kg|12,15|100,11"
    with pytest.raises(InputError, match="starts at 12 kg"):
        read(**tables)
    least = {"tariff": {"least_weights": "12 kg per consignment"}}
    assert prices(read(**tables, tables=least)) == [180, 300]
    assert prices(read(**tables, accepted=["tariff: no least weight"])) == [75, 300]


def test_a_title_beside_both_the_origin_and_the_destination_splits_no_table(read):
    tariff = (
        "state,origin,state,destination,to 10 kg,to 20 kg|ES,Vila,RJ,Rio,12,16|ES,Vila,SP,Itu,14,18"
    )
    lanes = orders("origin,destination,weight (kg)", "Vila,Itu,15")
    assert prices(
        read(orders=lanes, rates=VAN, tariff=tariff, strict=False, accept_guesses=True)
    ) == [18]


def test_a_row_that_is_formatted_to_its_end(read, tmp_path):
    workbook = Workbook()
    for row in (["date", "weight (kg)"], ["2026-03-02", 40]):
        workbook.active.append(row)
    workbook.active["XFD1"].number_format = "0.00"
    workbook.save(tmp_path / "wide.xlsx")
    assert list(read(orders=tmp_path / "wide.xlsx", rates=VAN).scenarios[0].sizes) == [40]


def test_repeated_names_are_no_fleet_once_the_user_says_so(read):
    tables = {"orders": orders("weight (kg)", "5"), "rates": "type,payload (kg)|van,900|van,1200"}
    assert [each.count for each in read(**tables, vehicle_cost=9).offers] == [1, 1]
    said = {"rates_columns": {"count": "none"}, "accepted": ["rates: several rows for a name"]}
    assert [each.count for each in read(**tables, vehicle_cost=9, **said).offers] == [None, None]


def test_an_order_keeps_its_number_where_that_names_its_consignment(read):
    lines = orders("order,weight (kg)", "A1,5", "A1,7", "A2,9")
    tariff = "up to (kg),price|10,20|20,25"
    instance = read(orders=lines, rates=VAN, tariff=tariff, consignee_column="order")
    assert instance.origin.order_names == {"2026-03-02": ["A1", "A1", "A2"]}
    assert l2o.plan(instance).expected_cost == 45
