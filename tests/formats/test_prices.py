"""Surcharges, discounts, lane prices and dates of validity, each against its right figure."""

import zipfile
from datetime import date

import pytest
import xlwt
from openpyxl import Workbook

import l2o
from l2o.formats.files.access import silent
from l2o.formats.layout.layout import ReadingNeeds
from l2o.formats.options import TableOptions
from l2o.formats.questions import OpenQuestionsError
from l2o.formats.rates.validity import NoPriceError
from l2o.formats.reading.tables import Tables

ONE_LOAD = "date,pallets,lane|2026-03-02,10,North"
TWO_TRUCKS = "name,max_pallets,cost,spot_cost|t,10,300,900|u,10,300,900"
ROLES = ("orders", "rates", "tariff", "lane_rates", "spot")


@pytest.fixture
def files(tmp_path):
    """Tables by role. Text with a bar between its rows is written to a file."""

    def written(**given):
        for role in ROLES:
            if isinstance(given.get(role), str):
                path = tmp_path / f"{role}.csv"
                path.write_text(given[role].replace("|", "\n"), encoding="utf-8")
                given[role] = path
        return given

    return written


@pytest.fixture
def read(files):
    def reader(orders=ONE_LOAD, strict=True, **given):
        return l2o.read(note=silent, strict=strict, **files(orders=orders, **given))

    return reader


def prices_of(instance):
    return instance.offers[0].cost, instance.scenarios[0].spot[0].cost


@pytest.mark.parametrize(
    "lanes",
    [
        "lane,vehicle,cost,valid to|North,t,40,2026-01-31|North,u,80,2026-12-31",
        "lane,t,u|North,on request,80|South,80,90",
        "lane,t,u|North,POA,80|South,POA,90",
        "lane,t,u|North,,80|South,70,90",
    ],
)
def test_a_vehicle_with_no_valid_lane_price_does_not_go(read, lanes):
    plan = l2o.plan(read(rates=TWO_TRUCKS, lane_rates=lanes))
    assert (plan.booked, plan.expected_cost) == ({"u": 1}, 380)


def test_a_price_beside_one_on_request_counts(read):
    lanes = "lane,t,u|North,60,80|South,on request,90"
    assert l2o.plan(read(rates=TWO_TRUCKS, lane_rates=lanes)).expected_cost == 360


def test_a_vehicle_that_the_lane_rates_leave_out_does_not_go_and_is_questioned(read):
    plan = l2o.plan(
        read(rates=TWO_TRUCKS, lane_rates="lane,u|North,80", strict=False, accept_guesses=True)
    )
    assert (plan.booked, plan.expected_cost) == ({"u": 1}, 380)
    assert "no price for 't', so it goes to no lane" in plan.warnings[0]


@pytest.mark.parametrize(
    ("titles", "cells", "expected"),
    [
        ("Fuel %", "20", (120, 240)),
        ("Fuel %,Toll %", "20,5", (125, 250)),
        ("Contract fuel %", "20", (120, 200)),
        ("Spot fuel %", "20", (100, 240)),
        ("Fuel surcharge %,Spot diesel %", "20,10", (120, 220)),
        ("Fuel %,Spot peak surcharge %", "20,10", (120, 260)),
        ("Fuel included %", "25", (100, 200)),
        ("Dieselzuschlag inkl. %", "25", (100, 200)),
        ("Fuel not included %", "25", (125, 250)),
    ],
)
def test_a_surcharge_raises_the_prices_that_it_is_for(read, titles, cells, expected):
    rates = f"name,max_pallets,cost,spot_cost,{titles}|t,10,100,200,{cells}"
    assert prices_of(read(rates=rates)) == expected


def test_a_surcharge_between_the_two_prices_is_questioned(read):
    rates = "name,max_pallets,cost,Fuel %,spot_cost|t,10,100,30,120"
    assert prices_of(read(rates=rates, strict=False, accept_guesses=True)) == (130, 120)
    with pytest.raises(OpenQuestionsError, match="left out of the spot price") as raised:
        read(rates=rates)
    answers = [read(rates=rates, **each.options) for each in raised.value.questions[0].choices]
    assert list(map(prices_of, answers)) == [(130, 120), (130, 156)]


def test_a_spot_surcharge_of_the_lane_rates_spares_a_booked_trip(read):
    instance = read(rates=TWO_TRUCKS, lane_rates="lane,cost,Spot fuel %|North,100,20")
    assert instance.offers[0].class_costs == {"North": 100}
    assert instance.scenarios[0].spot[0].class_costs == {"North": 120}


HEADER = ["name", "max_pallets", "cost", "spot_cost", "Fuel surcharge"]


def xlsx_card(path, share, style="0.0%"):
    book = Workbook()
    book.active.append(HEADER)
    book.active.append(["t", 10, 100, 200, share])
    book.active["E2"].number_format = style
    book.save(path)


def xls_card(path, share):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Rates")
    for column, (title, cell) in enumerate(zip(HEADER, ["t", 10, 100, 200, share], strict=True)):
        sheet.write(0, column, title)
        sheet.write(1, column, cell, xlwt.easyxf(num_format_str="0%" if column == 4 else "0"))
    book.save(path)


def ods_card(path, share):
    def row(cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def text(value):
        cell = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        return f"{cell}</table:table-cell>"

    def figure(value, kind="float"):
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = row(map(text, HEADER))
    body += row([text("t"), *map(figure, (10, 100, 200)), figure(share, "percentage")])
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Rates">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


@pytest.mark.parametrize("write", [xlsx_card, xls_card, ods_card])
@pytest.mark.parametrize("share", [0.12, 0.005, 1])
def test_a_cell_that_is_formatted_as_a_percentage_is_one(read, tmp_path, write, share):
    write(tmp_path / "card", share)
    expected = (100 * (1 + share), 200 * (1 + share))
    assert prices_of(read(rates=tmp_path / "card")) == pytest.approx(expected)


@pytest.mark.parametrize(("shown", "style"), [(12, '0"%"'), (0.5, '0.0" %"'), (-5, r"0\%")])
def test_a_percent_sign_that_is_only_printed_does_not_multiply(read, tmp_path, shown, style):
    xlsx_card(tmp_path / "card.xlsx", shown, style=style)
    expected = (100 + shown, 200 + 2 * shown)
    assert prices_of(read(rates=tmp_path / "card.xlsx")) == pytest.approx(expected)


def test_a_surcharge_may_be_negative_but_leaves_a_price(read):
    card = "name,max_pallets,cost,spot_cost,Fuel %|t,10,100,200,"
    for cell in ("-5%", "-5"):
        assert prices_of(read(rates=card + cell)) == pytest.approx((95, 190))
    with pytest.raises(l2o.InputError, match="take off the whole price"):
        read(rates=card + "-100%")


def test_a_remark_in_a_number_format_makes_no_percentage(read, tmp_path):
    xlsx_card(tmp_path / "card.xlsx", 12, style='0" incl. 19% VAT"')
    with pytest.raises(OpenQuestionsError, match=r"'Fuel surcharge' \(12\) is not used"):
        read(rates=tmp_path / "card.xlsx")


@pytest.mark.parametrize(
    ("rates", "price"),
    [
        ('name;max_pallets;cost;discounts|t;10;1.200,00;"3: 1.150; 6: 1.100"', 1150),
        ("name;max_pallets;cost;discounts|t;10;1200;3: 1.150", 1150),
        ("name;max_pallets;cost;discounts|t;10;1,2;3: 1,150", 1.15),
        ('name,max_pallets,cost,discounts|t,10,1200,"3: 1,150"', 1150),
        ("name,max_pallets,cost,discounts|t,10,1.2,3: 1.150", 1.15),
    ],
)
def test_a_discount_is_read_like_its_list_price(read, rates, price):
    assert read(rates=rates).offers[0].unit_price(3) == price


@pytest.mark.parametrize(("km", "expected"), [("1.150", 1150), ("1,5", 1.5)])
def test_a_distance_is_read_with_the_decimal_mark_of_its_table(read, km, expected):
    instance = read(
        orders=f"date;pallets;distance (km)|2026-03-02;2,5;{km}",
        rates="name,max_pallets,cost,price per km|t,10,100,1",
    )
    assert list(instance.offers[0].class_costs.values()) == [expected]


def test_a_price_that_is_tried_holds_for_every_unit_and_date(read):
    instance = read(
        rates="name,max_pallets,cost,spot_cost,discounts|t,10,100,500,3: 95",
        spot="date,name,spot_cost,spot_count|2026-03-02,t,700,2",
        prices={"t": 50},
        spot_prices={"t": 400},
    )
    (hired,) = instance.scenarios[0].spot
    assert (instance.offers[0].unit_price(3), hired.cost, hired.count) == (50, 400, 2)


@pytest.mark.parametrize(
    ("absent", "present"),
    [
        ("Storniert", "Fakturiert"),
        ("Storniert", "Sortiert"),
        ("Cancelled", "Called"),
        ("Unconfirmed", "Confirmed"),
        ("Nicht geliefert", "Geliefert"),
        ("Depot 3", "Depot 2"),
        ("East", "West"),
        ("DK", "DE"),
    ],
)
def test_a_week_without_the_filtered_value_raises_no_question(read, absent, present):
    orders = f"date,pallets,remark|2026-03-02,4,{present}"
    for where in ([f"remark!={absent}"], [f"remark={absent}", f"remark={present}"]):
        assert read(orders, rates=TWO_TRUCKS, where=where).scenarios[0].sizes == (4,)


@pytest.mark.parametrize(
    ("typed", "present"),
    [("Fakturirt", "Fakturiert"), ("Faktur", "Fakturiert"), ("raod", "road"), ("Kolln", "Köln")],
)
def test_a_misspelt_filter_is_questioned(read, typed, present):
    orders = f"date,pallets,remark|2026-03-02,4,{present}|2026-03-02,5,other"
    for where in ([f"remark!={typed}"], [f"remark={typed}", "remark=other"]):
        with pytest.raises(l2o.InputError, match=f"Did you mean '{present}'"):
            read(orders, rates=TWO_TRUCKS, where=where)


DATED_CARD = (
    "name,max_pallets,cost,spot_cost,valid from,valid to|"
    "t,10,300,900,2026-01-01,2026-03-31|u,10,400,900,2026-01-01,2026-12-31"
)


def test_the_tables_can_be_had_under_the_prices_of_any_date(files):
    sources = files(
        orders="date,weight (kg),pallets,lane|2026-03-02,40,10,North",
        rates=DATED_CARD,
        lane_rates="lane,t,u,valid from,valid to|North,1,2,,2026-04-30|North,3,4,2026-05-01,",
        tariff="up_to_kg,price,valid from,valid to|99,20,,2026-05-31|99,25,2026-06-01,",
        spot="date,name,spot_cost|2026-03-02,t,700",
    )
    options = TableOptions(strict=True, prices={"t": 310})
    tables = Tables(sources, options, ReadingNeeds(is_priced_by_date=True), silent)
    months = [(change.year, change.month) for change in tables.price_changes]
    assert months == [(2026, 1), (2026, 4), (2026, 5), (2026, 6), (2027, 1)]

    def paid(month):
        instance = dict(tables.priced_on(date(2026, month, 15)).histories())[""].instance
        offers = {each.name: each.cost + each.class_costs["North"] for each in instance.offers}
        return offers, *instance.scenarios[0].overflow_costs

    assert paid(3) == ({"t": 311, "u": 402}, 20)
    assert paid(4) == ({"u": 402}, 20)
    assert paid(5) == ({"u": 404}, 20)
    assert paid(6) == ({"u": 404}, 25)
    with pytest.raises(NoPriceError, match="no price is valid on 2027-01-01"):
        tables.priced_on(date(2027, 1, 1))


def test_a_standing_plan_is_questioned_if_a_contract_ends_soon(read):
    with pytest.raises(OpenQuestionsError, match="`prices_on='2026-04-01'`"):
        read(rates=DATED_CARD)
    assert l2o.plan(read(rates=DATED_CARD, prices_on="2026-03-03")).booked == {"t": 1}
    assert l2o.plan(read(rates=DATED_CARD, prices_on="2026-04-01")).booked == {"u": 1}
