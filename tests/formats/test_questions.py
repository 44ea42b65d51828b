"""An open question stops the run, unless every reading gives the same answer."""

import shlex
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

import l2o
from tests.exports import BARE, CARD, DAYS, ORDERS, TABLES, frame, read, save

PALLETS = {"date": DAYS, "pallets": 10, "km": 100}
LORRY = {"name": ["lorry"], "max pallets": 20, "cost": 300, "spot_cost": 900}
CANCELLED = {"date": DAYS, "volume": 9, "status": ["Sent", "Cancelled"]}


def question_of(orders, card, **options):
    with pytest.raises(l2o.InputError) as raised:
        read(orders, card, **options)
    (question,) = raised.value.questions
    return question


def test_a_question_stops_and_says_what_each_choice_would_book(cli):
    save(CANCELLED, BARE)
    run = cli("plan", *TABLES)
    assert (run.status, run.out) == (2, "")
    assert "to count them, which would book 2 x van, at 200.00: --set" in run.err
    assert "would book 1 x van, at 100.00: --where 'status!=Cancelled'" in run.err
    assert "--accept-guesses" in run.err
    assert "--accept-guesses" not in cli("plan", *TABLES, "--strict").err
    assert "--save-mapping" not in cli("plan", *TABLES, "--save-mapping", "m.json").err
    assert not Path("m.json").exists()


def test_accepted_guesses_are_warnings(cli):
    save(CANCELLED, BARE)
    plan = cli("plan", *TABLES, "--accept-guesses", "--json").json
    assert plan["booked"] == {"van": 2}
    assert "which would book 1 x van" in plan["warnings"][0]
    assert "Give one of them" in cli("plan", *TABLES, "--accept-guesses", "--strict").err


def test_a_plan_goes_on_if_every_reading_books_the_same_but_loads_do_not(cli):
    save(CANCELLED | {"volume": 1}, BARE)
    run = cli("plan", *TABLES, "--json")
    assert run.json["booked"] == {"van": 1}
    assert not run.json.get("warnings")
    assert "Every reading gives the same answer" in run.err
    assert cli("pack", *TABLES, "--booking", "van=1").status == 2


def test_two_questions_that_only_matter_together_stop_the_run(cli):
    card = BARE | {"name": ["van", "a", "b"], "cost": [100, 50, 50], "spot_cost": None}
    save(ORDERS, card | {"Active": ["yes", "no", "yes"], "Status": ["ok", "ok", "sold"]})
    assert "2 questions" in cli("plan", *TABLES).err


def test_in_a_terminal_the_answer_is_asked_for_and_can_be_saved(cli, monkeypatch):
    save(CANCELLED, BARE)
    with monkeypatch.context() as patch:
        for stream in (sys.stdin, sys.stderr):
            patch.setattr(stream, "isatty", lambda: True)
        patch.setattr("typer.prompt", lambda *_, **__: "2")
        assert cli("plan", *TABLES, "--save-mapping", "m.json").status == 0
    assert cli("plan", *TABLES, "--mapping", "m.json", "--json").json["booked"] == {"van": 1}


@pytest.mark.parametrize(
    ("title", "figure", "trip"),
    [
        ("cost per 100 km", 100, 100),
        ("EUR/100km", 100, 100),
        ("cost per km (ct)", 100, 100),
        ("pence per mile", 150, 93.2057),
        ("Preis je km", 1.2, 120),
    ],
)
def test_the_scale_of_a_price_by_distance(title, figure, trip):
    (offer,) = read(PALLETS, LORRY | {title: figure}).offers
    assert list(offer.class_costs.values()) == [pytest.approx(trip, abs=1e-3)]


def test_co2_for_100_km():
    (offer,) = read(PALLETS, LORRY | {"CO2 (kg/100 km)": 80}).offers
    assert list(offer.class_co2.values()) == [80]


@pytest.mark.parametrize(
    ("title", "daily"),
    [("Monthly rate", 100), ("cost per week", 420), ("Monatspreis", 100), ("Rate (EUR/h)", 16800)],
)
def test_a_price_for_another_period_is_asked_about_even_if_it_is_named(title, daily):
    card = {"name": ["van"], "capacity": 12, title: 2100}
    for named in ({}, {"rates_columns": {"cost": title}}):
        choice = question_of(ORDERS, card, **named).others[0]
        assert read(ORDERS, card, **named, **choice.options).offers[0].cost == pytest.approx(daily)


def test_a_weekly_price_suits_weekly_scenarios():
    card = {"name": ["van"], "capacity": 12, "cost per week": 500}
    found = read(ORDERS, card, period="week")
    assert found.offers[0].cost == 500


@pytest.mark.parametrize(
    "title", ["cost per kg", "Price incl. VAT", "Rate excl. fuel", "Cost 2025", "Old price"]
)
def test_a_qualifier_of_a_price_is_never_passed_over(title):
    with pytest.raises(l2o.InputError):
        read(ORDERS, {"name": ["van"], "capacity": 12, title: 100})


def test_two_currencies_need_a_rate_of_exchange():
    card = {"name": ["van"], "capacity": 12, "cost (EUR)": 100, "spot price (USD)": 200}
    assert "several currencies" in question_of(ORDERS, card).finding
    rate = {"rates": {"columns": {"spot price (USD)": {"scale": 0.9}}}}
    assert read(ORDERS, card, tables=rate).scenarios[0].spot[0].cost == 180


@pytest.mark.parametrize(
    "dates",
    [
        {"valid from": ["2025-01-01", "2026-01-01"], "valid to": ["2025-12-31", "9999-12-31"]},
        {"valid to": ["2025-12-31", "open"]},
        {"Contract start": ["2025-01-01", "2026-01-01"], "Contract end": ["2025-12-31", None]},
        {"name": ["van", "van"], "valid from": ["2025-01-01", "2026-01-01"]},
    ],
)
def test_a_price_that_has_ended_is_not_booked(dates):
    card = BARE | {"name": ["old", "van"], "cost": [50, 100]} | dates
    assert [offer.cost for offer in read(ORDERS, card).offers] == [100]


def test_dates_under_an_unknown_title_can_be_made_the_end_of_a_price():
    card = BARE | {
        "name": ["old", "van"],
        "cost": [50, 100],
        "Ważne do": ["2025-12-31", "2026-12-31"],
    }
    ends = next(each for each in question_of(ORDERS, card).others if "last date" in each.label)
    assert [offer.name for offer in read(ORDERS, card, **ends.options).offers] == ["van"]


@pytest.mark.parametrize(
    ("remark", "cost"), [("Fuel surcharge 12% on all rates", 112), ("All prices in pence", 1)]
)
@pytest.mark.parametrize("form", ["{remark}\n{card}", "{card}\n{remark}\n"])
def test_a_remark_beside_the_card_can_be_applied(cli, remark, cost, form):
    save()
    Path("r.csv").write_text(form.format(remark=remark, card="name,capacity,cost\nvan,12,100\n"))
    asked = cli("plan", *TABLES).err
    choice = [line.partition(": --")[2] for line in asked.splitlines() if line[:5] == "  to "][1]
    assert cli("plan", *TABLES, "--json", *shlex.split(f"--{choice}")).json["expected_cost"] == cost


def test_a_heading_and_a_signature_raise_no_question(cli):
    save()
    card = (
        "Rate card 2026\nPrices in EUR excl. VAT\nname,capacity,cost\nvan,12,100\n\nPage 1 of 1\n"
    )
    Path("r.csv").write_text(card)
    assert cli("plan", *TABLES, "--json").json["expected_cost"] == 100


@pytest.mark.parametrize(("hidden_price", "status"), [(50, 2), (500, 0)])
def test_a_hidden_row_stops_the_run_only_if_it_would_be_booked(cli, hidden_price, status):
    save()
    sheet = (workbook := openpyxl.Workbook()).active
    for row in (("name", "capacity", "cost"), ("old", 12, hidden_price), ("van", 12, 100)):
        sheet.append(row)
    sheet.row_dimensions[2].hidden = True
    workbook.save("r.xlsx")
    command = ("plan", "--orders", "o.csv", "--rates", "r.xlsx", "--json")
    assert cli(*command).status == status
    assert cli(*command, "--set", "rates.hidden_rows=leave").json["booked"] == {"van": 1}


def test_a_strict_workbook_is_read(tmp_path):
    frame(ORDERS).to_excel(plain := tmp_path / "plain.xlsx", index=False)
    spaces = {
        b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
        b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
    }
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(strict := tmp_path / "o.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for usual, other in spaces.items():
                content = content.replace(usual, other)
            new.writestr(name, content)
    assert l2o.read(orders=strict, rates=frame(CARD)).scenarios == read().scenarios


@pytest.mark.parametrize(
    ("orders", "card", "finding"),
    [
        (PALLETS, BARE | {"capacity": 5500}, "takes 5,500 pallets"),
        (ORDERS, BARE | {"payload (t)": 1200}, "takes 1,200 t"),
        (ORDERS, CARD | {"name": ["van", "Van"], "cost": [100, 90]}, "listed twice"),
        (ORDERS, CARD | {"name": ["van", "van"], "Plate": ["AB 12", "ab12"]}, "listed twice"),
        (ORDERS, CARD | {"spot_cost": 18000}, "a spot one 18,000"),
        (
            {"date": DAYS, "volume (l)": 10, "weight (kg)": [3, 4, 2, 1000]},
            CARD,
            "row 4 has 1,000 kg",
        ),
        ({"date": DAYS, "volume (l)": 10, "weight (kg)": 300}, CARD, "4 of 4 rows"),
        (PALLETS | {"weight (t)": 400}, LORRY | {"payload (t)": 24}, "on 10 pallets"),
    ],
)
def test_what_is_hard_to_believe_is_asked_about(orders, card, finding):
    question = question_of(orders, card)
    assert finding in question.finding
    assert read(orders, card, **question.kept.options).offers


@pytest.mark.parametrize(
    "extra",
    [
        {"Stan": ["Wysłane", "Anulowane"]},
        {"Flag": ["x", None]},
        {"Stornokz": [0, 1]},
        {"Status": [10, 90]},
        {"Status": ["Open", "On hold"]},
        {"Qty": [2, 3], "UoM": ["EA", "CS"]},
        {"Total weight": [900, 4000]},
        {"Waga brutto": [900.5, 4000]},
        {"Amount": [2, 3]},
        {"Kwazu": ["ba"] * 999 + ["bu"]},
    ],
)
def test_a_column_of_the_orders_that_could_change_the_count_is_asked_about(extra):
    title = list(extra)[-1]
    assert f"'{title}'" in question_of(ORDERS | extra, CARD).finding


def test_the_usual_columns_of_an_export_raise_no_question():
    usual = {
        "Customer Segment": ["Home", "Office"],
        "Ship Mode": ["Standard", "Express"],
        "City": ["Austin", "Dayton"],
        "State": ["Texas", "Ohio"],
        "Product Category": ["Toys", "Tools"],
        "Unit Price": [3.5, 80],
        "Payment Type": ["card", "cash"],
        "Order Priority": ["High", "Low"],
        "Net weight": [45, 60],
        "Latitude": [30.3, 39.8],
        "Status": ["Shipped", "Delivered", "Open"],
    }
    card = CARD | {"Carrier": "Acme", "Description": "Panel van", "Notes": "tail lift", "Axles": 2}
    assert read(ORDERS | usual, card | {"Currency": "EUR"}, strict=True) == read()


def test_a_weight_for_each_pallet_is_multiplied():
    orders = {"date": DAYS, "pallets": 3, "Weight per pallet (kg)": 400}
    assert read(orders, LORRY | {"payload": 9000}).scenarios[0].weights == (1200, 1200)


def test_orders_with_a_date_of_cancellation_do_not_travel():
    found = read(ORDERS | {"Cancelled on": [None, "2026-03-01"]})
    assert [day.copies for day in found.scenarios] == [(1, 0), (1, 0)]


def test_an_open_order_that_has_been_shipped_is_not_loaded_unasked(cli):
    save({"order": list("ABCD"), "date": DAYS[0], "volume": 1, "status": ["Open", "Shipped"]}, BARE)
    run = cli("dispatch", *TABLES, "--booking", "van=1")
    assert run.status == 2
    assert "--where 'status!=Shipped'" in run.err


def test_a_column_of_bookings_that_names_no_vehicle_is_refused(cli):
    save({"order": list("ABCD"), "date": DAYS[0], "volume": 1}, BARE)
    Path("b.csv").write_text(f"date,van,small vans\n{DAYS[0]},1,3\n")
    assert (
        "'small vans' (3) names no vehicle" in cli("dispatch", *TABLES, "--schedule", "b.csv").err
    )


def test_products_that_repeat_are_joined():
    products = frame({"item_id": [11] * 9 + [12] * 9, "volume": [1] * 9 + [2] * 9})
    found = read({"date": DAYS, "item_id": [11, 12]}, BARE, products=products)
    assert found.scenarios[0].sizes == (1, 2)
