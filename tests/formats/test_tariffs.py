"""Tariffs in the layouts that carriers use."""

import csv

import pytest
from openpyxl import Workbook

import l2o
from l2o.core.errors import InputError
from l2o.formats.questions import OpenQuestionsError

UNSERVED = "tariff: some zones are not served"
VAN = "name,max_weight (kg),max_pallets,cost,spot_cost\nvan,5000,20,1000,1800"


@pytest.fixture
def read(tmp_path):
    """Tables by role, as text with a row on each line or between bars."""
    notes = []

    def reader(orders, strict=True, **given):
        given["orders"] = orders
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


BY_WEIGHT = orders("zone,weight (kg),pallets", "North,40,2", "South,90,3", "South,500,4")
TARIFFS = {
    "zones down": ("zone,to 50 kg,to 100 kg|North,20,30|South,25,45", [20, 45, None]),
    "zones across": ("Weight (kg),North,South|50,20,25|100,30,45", [20, 45, None]),
    "bands as words down": (",North,South|0-50 kg,20,25|51-100 kg,30,45", [20, 45, None]),
    "from and to": ("from kg,to kg,North,South|0,50,20,25|51,100,30,45", [20, 45, None]),
    "under a title": ("Prices 2026,,|zone,<=50kg,<=100kg|North,20,30|South,25,45", [20, 45, None]),
    "falling bands": ("to 100 kg,to 50 kg,zone|30,20,North|45,25,South", [20, 45, None]),
    "an open last band": ("zone,up to 50 kg,over 50 kg|North,20,30|South,25,45", [20, 45, 45]),
    "in pounds": ("zone,100 lbs,200 lbs|North,20,30|South,25,45", [20, 45, None]),
    "for each kg": (
        "Price per kg,,,|zone,Min,-45 kg,+45 kg|North,50,1,0.5|South,9,2,1",
        [50, 90, 500],
    ),
    "pallets": ("zone,1,2,3|North,41,72,95|South,52,91,POA", [72, None, None]),
    "no bands": ("zone;Cost / Kg|North;0,5|South;2", [20, 180, 1000]),
    "a surcharge": ("zone,Fuel %,50 kg,100 kg|North,10,20,30|South,0,25,45", [22, 45, None]),
    "a further column": (
        "zone,up_to_kg,price,transit days|North,99,30,1|South,99,45,2",
        [30, 45, None],
    ),
    "dates": (
        "zone,valid from,valid "
        "to,price|North,2025-01-01,2025-12-31,9|North,2026-01-01,,20|South,,,7",
        [20, 7, 7],
    ),
}


@pytest.mark.parametrize(("tariff", "expected"), TARIFFS.values(), ids=TARIFFS)
def test_a_tariff_is_read_as_it_comes(read, tariff, expected):
    assert prices(read(orders=BY_WEIGHT, rates=VAN, tariff=tariff)) == expected


def test_prices_that_fall_are_for_each_pallet_and_a_flag_settles_it(read):
    given = {
        "orders": BY_WEIGHT,
        "rates": VAN,
        "tariff": "AREA,1,2,3|North,40,35,30|South,50,45,41",
    }
    with pytest.raises(InputError, match="`tariff_prices='each'`"):
        read(**given)
    assert prices(read(strict=False, accept_guesses=True, **given)) == [70, 123, None]
    assert prices(read(tariff_prices="total", **given)) == [35, 41, None]


def test_a_key_joins_carrier_country_and_postcode(read):
    tariff = "key,bis-30,bis-50|ACME-AT-10,41,43|ACME-AT-1,51,53|ACME-DE-01,61,63|BOLT-AT-1,45,49"
    rows = ("AT,1010,20,1", "AT,1200,40,1", "DE,01067,40,1", "DE,10115,9,1")
    given = orders("country,postcode,weight (kg),pallets", *rows)
    assert prices(
        read(orders=given, rates=VAN, tariff=tariff, tariff_bands="weight", accepted=[UNSERVED])
    ) == [
        41,
        49,
        63,
        None,
    ]
    assert any("49.00 by BOLT" in note for note in read.notes)


def test_the_cheapest_vendor_that_is_allowed_is_taken_and_named(cli, tmp_path):
    (tmp_path / "t.csv").write_text(
        ",,,1,2\nPostcode,Service,Vendor,,\nAB,Economy,Ace,50,90\n,,Bee,55,80\n,Next "
        "day,Ace,70,99\n"
        "AB1,Economy,Ace,30,60\nAB12,Economy,Ace,40,85\n"
    )
    rows = ("AB1 2CD,1", "AB12 3EF,2", "AB13 1AA,1", "BA1 1AA,1")
    (tmp_path / "o.csv").write_text(orders("Delivery postcode,pallets", *rows).replace("|", "\n"))
    (tmp_path / "r.csv").write_text("name,max_pallets,cost\nvan,1,1000\n")
    tables = ("--orders=o.csv", "--rates=r.csv", "--tariff=t.csv", f"--accept={UNSERVED}")

    def carried(*more):
        assert cli("plan", *tables, *more, "--load-list=l.csv").status == 0
        with (tmp_path / "l.csv").open(encoding="utf-8-sig") as file:
            rows = [row for row in csv.DictReader(file) if row["stage"] == "overflow"]
        return sorted((float(row["overflow_cost"]), row["vehicle"]) for row in rows)

    assert carried() == [(30, "Economy Ace"), (50, "Economy Ace"), (80, "Economy Bee")]
    assert carried("--tariff-where=Service=Next day")[-1] == (99, "Next day Ace")


def test_a_long_tariff_with_carriers_gaps_and_a_lane_in_two_columns(read):
    tariff = (
        "Carrier,orig_port,dest_port,min_weight,max_weight,service,minimum cost,rate,mode,transit "
        "days|"
        "V1,P1,P9,250,499.99,DTD,43,0.7,AIR,2|V1,P1,P9,0,99.99,DTD,43,1,AIR,2|"
        "V2,P1,P9,0,99.99,DTD,20,1.5,AIR,3|V1,P9,P1,0,999,DTD,5,2,AIR,2"
    )
    rows = ("P1,P9,10,1", "P1,P9,60,1", "P1,P9,150,1", "P1,P9,300,1", "P9,P1,10,1")
    given = orders("Origin Port,Destination Port,weight (kg),pallets", *rows)
    assert prices(read(orders=given, rates=VAN, tariff=tariff, tariff_prices="each")) == [
        20,
        60,
        None,
        210,
        20,
    ]


def test_a_zone_that_the_orders_lack_stops_the_run(read):
    with pytest.raises(InputError, match=r"goes by 'area'.*\n.*match it with 'zone'"):
        read(orders=BY_WEIGHT, rates=VAN, tariff="area,50 kg,100 kg|East,20,30|West,25,45")


def test_a_sheet_for_each_class_of_goods_in_the_orders_own_workbook(read, tmp_path):
    book = Workbook()
    book.active.title = "Orders"
    for row in (
        ("date", "Area", "goods", "pallets"),
        ("2026-03-02", "AB", "dry", 2),
        ("2026-03-02", "AB", "cold", 2),
    ):
        book.active.append(row)
    for name, price in (("Dry", 40), ("Cold", 60)):
        sheet = book.create_sheet(name)
        sheet.append(["AREA", 1, 2, 3])
        sheet.append(["AB", price, price - 5, price - 9])
    book.save(path := tmp_path / "book.xlsx")
    assert prices(read(orders=path, rates=VAN, tariff=path, tariff_prices="each")) == [70, 110]


def test_part_and_full_loads_in_one_row(read):
    both = (
        "origin,destination,miles,LTL base,LTL per pallet,LTL minimum,FTL rate|"
        "Leeds,York,25,20,30,60,400|Leeds,Hull,60,30,50,90,600"
    )
    given = orders("origin,destination,pallets", "Leeds,York,1", "Leeds,Hull,15")
    rates = "name,max_pallets,cost|truck,26,10"
    with pytest.raises(InputError, match="as `lane_rates` too"):
        read(orders=given, rates=rates, tariff=both)
    instance = read(orders=given, rates=rates, tariff=both, lane_rates=both)
    assert prices(instance) == [60, 780]
    assert l2o.plan(instance).expected_cost == 610


def two_sheets(path, sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_sheets_may_title_their_zones_differently(read, tmp_path):
    sheets = {
        "dry": [["key", "bis-50 kg", "bis-100 kg"], ["FOO-AT-11", 30, 45], ["FOO-DE-20", 31, 46]],
        "cool": [["zone", "bis-50 kg", "bis-100 kg"], ["FOO-AT-11", 50, 65], ["FOO-DE-20", 51, 66]],
    }
    given = {
        "rates": "name,max_weight_kg,cost,spot_cost|lorry,12000,500,700",
        "tariff": two_sheets(tmp_path / "tariff.xlsx", sheets),
    }
    orders = "date,country,postcode,weight_kg{}|2026-04-06,AT,1100,40{}|2026-04-06,DE,20100,90{}"
    by_goods = read(orders.format(",goods", ",dry", ",cool"), **given)
    assert by_goods.scenarios[0].overflow_costs == (30, 66)
    with pytest.raises(OpenQuestionsError, match="`tariff_sheet='dry'`"):
        read(orders.format("", "", ""), **given)
    chosen = read(orders.format("", "", ""), tariff_sheet="dry", **given)
    assert chosen.scenarios[0].overflow_costs == (30, 46)
