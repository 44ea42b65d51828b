"""A guess that could change the booking is certain, or it is put to the user."""

import csv
import json
import shlex
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

import l2o
from tests.exports import BARE, CARD, DAYS, ORDERS, TABLES, frame, read, save


def understood(instance):
    day, offer = instance.scenarios[0], instance.offers[0]
    figures = day.sizes, day.counts, day.weights, offer.capacity, offer.max_weight, offer.cost
    return *figures, [spot.cost for spot in day.spot], instance.origin.warnings


USUAL = ((1, 2.5), (3, 2), (50, 70), 12, 1200, 100, [180], ())


@pytest.mark.parametrize(
    ("orders", "rates"),
    [
        (
            "Ship Date;Volume (m3);Weight (kg);Qty",
            "Truck type;Load volume (cbm);Max payload (kg);Day rate;Ad-hoc rate",
        ),
        (
            "Versanddatum;Volumen (m³);Gewicht (kg);Stück",
            "Fahrzeugtyp;Ladevolumen;Nutzlast;Tagespreis (€);Spotpreis",
        ),
        (
            "Date d'expédition;Volume;Poids;Qté",
            "Véhicule;Capacité (m3);Charge utile;Prix par jour;Prix spot",
        ),
        (
            "Fecha de envío;Volumen;Peso kg;Unidades",
            "Tipo de vehículo;Capacidad m3;Carga máxima kg;Tarifa;Tarifa spot",
        ),
        (
            "Data de coleta;Cubagem;Peso;Quantidade",
            "Veículo;Capacidade (m3);Capacidade (kg);Preço;Preço spot",
        ),
        (
            "date;volume;weight;quantity",
            "Equipment;Volume (m3);Capacity (kg);Price per trip;Spot rate",
        ),
    ],
)
def test_headers_in_other_words_and_languages(orders, rates):
    tables = (
        dict(zip(orders.split(";"), [DAYS, [1, 2.5], [50, 70], [3, 2]], strict=True)),
        dict(zip(rates.split(";"), [["van"], 12, 1200, 100, 180], strict=True)),
    )
    assert understood(read(*tables)) == USUAL


@pytest.mark.parametrize(
    "extra",
    [
        {"Customer ID": [17, 22]},
        {"Order No": [5, 6, 7, 8]},
        {"Postcode": [10115, 20095]},
        {"Priority": [1, 2]},
        {"Price (EUR)": [12, 30]},
        {"Packages": [1]},
        {"Net weight": [45, 60]},
        {"Invoice date": ["2026-04-01"]},
        {"Length (cm)": [30, 40]},
    ],
)
def test_clean_files_get_no_warning(extra):
    card = CARD | {"Axles": 2, "Notes": "diesel"}
    assert read(ORDERS | extra, card, strict=True) == read()


@pytest.mark.parametrize(
    ("orders", "rates", "column", "other"),
    [
        *(
            ({title: [30, 36]}, {}, title, "would book 10 x van")
            for title in ("Number of items", "No. of Packages", "Total Qty", "Bultos", "Totes")
        ),
        ({"Pickup Date": ["2026-03-09"], "volume": [5]}, {}, "Pickup Date", "would book 2 x van"),
        ({"cbm": [9, 10]}, {"capacity": None, "Capacity (m3)": 12}, "cbm", "would book 2 x van"),
        ({"Size": [9, 10]}, {}, "volume", "would book 1 x van"),
        (
            {"Size": [9, 10]},
            {"capacity": None, "Capacity (m3)": 12},
            "volume",
            "would book 1 x van",
        ),
        ({"weight": [900]}, {"Tragkraft": 1200}, "Tragkraft", "would book 2 x van"),
        ({"Masa": [900.5], "weight": None}, {"max_weight": 1200}, "Masa", "would book 2 x van"),
        ({}, {"spot_cost": None, "Emergency": 180}, "Emergency", "would book 1 x van"),
        ({"volume": [2.4, 5.5], "Pieces": [12, 20]}, {}, "Pieces", "would book 1 x van"),
    ],
)
def test_an_accepted_guess_warns_of_the_other_reading(cli, orders, rates, column, other):
    save(*({k: v for k, v in each.items() if v} for each in (ORDERS | orders, BARE | rates)))
    run = cli("plan", *TABLES, "--json", "--accept-guesses")
    (warning,) = run.json["warnings"]
    assert (f"'{column}'" in warning, other in warning) == (True, True)
    assert run.err.strip().splitlines()[-1] == f"Warning: {warning}"
    strict = cli("convert", *TABLES)
    assert (strict.status, strict.out, f"'{column}'" in strict.err) == (2, "", True)
    offered = [line for line in strict.err.splitlines() if line.startswith("  to ")]
    kept, changed, *_ = (line.partition(": ")[2] for line in offered)
    settled = cli("plan", *TABLES, "--strict", "--json", *shlex.split(kept)).json
    assert (settled["booked"], "warnings" in settled) == (run.json["booked"], False)
    assert (
        f"Book {other.removeprefix('would book ')}"
        in cli("plan", *TABLES, *shlex.split(changed)).out
    )


def test_a_quantity_that_is_one_in_the_first_rows_is_still_noticed():
    orders = {"date": DAYS, "volume": [1], "Cartons": [1] * 600 + [4]}
    plan = l2o.plan(read(orders, BARE, accept_guesses=True))
    assert "'Cartons'" in plan.warnings[0]


def test_pallets_against_a_volume_keep_their_answer_with_a_warning():
    orders = {"date": DAYS, "pallets": [5], "weight": [300]}
    rates = {"name": ["truck"], "volume": 33, "max_weight": 9000, "cost": 1}
    instance = read(orders, rates, accept_guesses=True)
    assert (instance.scenarios[0].sizes, instance.offers[0].capacity) == ((5, 5), 33)
    assert "`size_unit='pallets'` `capacity_unit='pallets'`" in instance.origin.warnings[0]
    settled = read(orders, rates, strict=True, size_unit="pallets", capacity_unit="pallets")
    assert settled.scenarios == instance.scenarios


def test_a_row_of_totals_raises_no_doubt():
    lines = {"note": ["", "", "Total"], "date": [*DAYS[:2], None], "volume": [2.5, 1.25, 3.75]}
    instance = read(lines | {"qty": [9, 2, 11]}, BARE, strict=True)
    assert instance.scenarios[0].counts == (9, 2)


def test_a_schedule_carries_the_warnings(cli):
    save(ORDERS | {"Cartons": [30, 36]})
    command = ("schedule", *TABLES, "--days", 1, "--json")
    (warning,) = cli(*command, "--accept-guesses").json["warnings"]
    assert "which would book" in warning
    assert "from 'Cartons', and multiply by it, which would book" in cli(*command).err


def test_a_terminal_asks_and_the_answer_is_saved_for_next_week(cli, monkeypatch):
    card = {"name": ["van"], "capacity": 12, "Weekday rate": 100, "Sunday rate": 900}
    save(ORDERS | {"Cartons": [30, 36]}, card | {"spot_cost": 180})
    answers = iter(["x", "1", "2", "1"])
    with monkeypatch.context() as terminal:
        for stream in (sys.stdin, sys.stderr):
            terminal.setattr(stream, "isatty", lambda: True)
        terminal.setattr("typer.prompt", lambda *_, **__: next(answers))
        asked = cli("plan", *TABLES, "--json", "--save-mapping", "m.json")
    assert "2. Read the quantity from 'Cartons'" in asked.err
    again = cli("plan", *TABLES, "--json", "--strict", "--mapping", "m.json").json
    assert asked.json["booked"] == again["booked"] == {"van": 10}
    assert l2o.read(orders="o.csv", rates="r.csv", mapping="m.json").scenarios[0].counts == (30, 36)


def test_a_saved_mapping_settles_no_doubt_by_itself(cli):
    save(ORDERS | {"Pickup Date": ["2026-03-09"]})
    cli("convert", *TABLES, "--save-mapping", "m.json", "--accept-guesses")
    assert json.loads(Path("m.json").read_text())["size_column"] == "volume"
    assert cli("convert", *TABLES, "--mapping", "m.json", "--strict").status == 2


@pytest.mark.parametrize(
    ("orders", "rates", "expected"),
    [
        ({"Volume (l)": [500]}, {"Capacity (m3)": 12}, (0.5, 12)),
        ({"Volume (cu ft)": [100]}, {"Capacity m³": 12}, (2.8316846592, 12)),
        ({"cbm": [1]}, {"Capacity [ft3]": 500}, (1000, 14158.423296)),
        ({"L (cm)": [50], "W (cm)": 40, "H (mm)": 300}, {"Volume, litres": 900}, (60, 900)),
        ({"Weight (lbs)": [620]}, {"Payload (t)": 1.2}, (0.2812272694, 1.2)),
        ({"weight": [600]}, {"capacity": 12, "max_weight": 1200}, (600, 1200)),
        ({"volume": [1], "weight": [600]}, {"Capacity (kg)": 1200}, (600, 1200)),
        ({"Number of pallets": [5]}, {"Volume (m3)": 80, "Pallet places": 33}, (5, 33)),
        ({"Size": [9], "Volume (m3)": [0.01]}, {"Capacity (m3)": 12}, (0.01, 12)),
        ({"Size": ["XL"], "volume": [2]}, {"capacity": 12}, (2, 12)),
        ({"volume": ["500 l"]}, {"capacity": "12 m3"}, (0.5, 12)),
        ({"volume": [500], "uom": ["ml", "l"]}, {"capacity (l)": 90}, (0.5, 90)),
        ({"m3": [1]}, {"Length (m)": 4, "Width (m)": 2, "Height (m)": 1.5}, (1, 12)),
    ],
)
def test_sizes_meet_a_limit_of_their_own_kind_in_one_unit(orders, rates, expected):
    card = {"name": ["van"], "cost": 1} | rates
    instance = read({"date": DAYS} | orders, card, strict=True, loading="sums")
    assert (instance.scenarios[0].sizes[0], instance.offers[0].capacity) == expected


def test_conversion_loses_no_digit_and_covers_the_costs_per_unit():
    orders = {"date": DAYS, "Volume (m3)": [0.5], "Weight (oz)": [123.456789]}
    rates = {
        "name": ["van"],
        "cost": 1,
        "Capacity (ft3)": 10,
        "Payload (kg)": 9,
        "loss_cost": 28.316846592,
    }
    delivered = frame({"date": DAYS[:1], "name": "van", "delivered": 5})
    instance = read(orders, rates, delivered=delivered, unserved_cost=2 * 28.316846592)
    assert instance.unserved_cost == 2
    day = instance.scenarios[0]
    assert day.weights[0] == Decimal("123.456789") * Decimal("0.028349523125")
    assert (day.delivered["van"], instance.offers[0].loss_cost) == ((141.58423296,), 1)


def test_a_row_of_units_and_flags_for_units(cli):
    Path("o.csv").write_text("date,volume,weight\n,[l],g\n2026-03-02,500,1500\n")
    Path("r.csv").write_text("name,capacity,max_weight,cost\n,m³,kg,EUR\nvan,12,1200,100\n")
    day = cli("convert", *TABLES).json["scenarios"][0]
    assert (day["sizes"], day["weights"]) == ([0.5], [1.5])
    assert read(size_unit="l", capacity_unit="m3").scenarios[0].sizes == (0.001, 0.0025)


def test_line_totals_by_flag_or_by_header():
    lines = {"date": DAYS, "volume": [12, 1], "weight": [300, 30], "qty": [3, 3]}
    named = {"date": DAYS, "Total volume": [12, 1], "Line weight": [300, 30], "qty": [3, 3]}
    day = read(lines, line_totals=True).scenarios[0]
    assert (day.sizes, day.weights, day.counts) == ((4, 0.333333333), (100, 10), (3, 3))
    assert read(named, strict=True).scenarios[0] == day
    assert read(lines, weight_per="line", size_per="piece").scenarios[0].sizes == (12, 1)


@pytest.mark.parametrize(
    ("orders", "rates", "words"),
    [
        (
            {"date": DAYS, "m3": [1]},
            {"name": ["a"], "Capacity (kg)": 9, "cost": 1},
            "limits weight",
        ),
        ({"date": DAYS, "Foo": [7]}, BARE, r"'Foo' \(7\)(.|\n)*`size_column='Foo'`"),
        ({"A": DAYS, "B": DAYS[::-1], "size": [1]}, BARE, "`date_column='A'`"),
        (ORDERS, {"Kind": ["Container"], "Foo": 66, "cost": 1}, "among: Kind, Foo, cost"),
        (
            ORDERS,
            {"name": ["van"], "capacity": 12, "Diaria": 9},
            "`rates_columns={'cost': 'Diaria'}`",
        ),
    ],
)
def test_with_no_answer_the_candidates_and_their_flags_are_shown(orders, rates, words):
    with pytest.raises(l2o.InputError, match=words):
        read(orders, rates)


def test_a_card_with_no_contract_price_stops_plan_and_not_pack(cli):
    save(rates={"name": ["van"], "capacity": 12, "spot_cost": 180})
    assert "nothing can be booked" in cli("plan", *TABLES).err
    assert cli("pack", *TABLES, "--json").json["expected_cost"] == 180


def test_oversize_orders_are_listed_by_row_or_split(cli):
    save(ORDERS | {"volume": [3, 30], "weight": [3000, 300]})
    run = cli("plan", *TABLES)
    assert (run.status, "4 rows (2, 3, 4, 5) are larger than any vehicle" in run.err) == (3, True)
    assert all(flag in run.err for flag in ("--split-oversize", "--unserved-cost"))
    assert "scenarios[" not in run.err
    day = cli("convert", *TABLES, "--split-oversize").json["scenarios"][0]
    assert day["sizes"] == [1.2, 0.6, 12, 6]
    assert (day["weights"], day["counts"]) == ([1200, 600, 120, 60], [2, 1, 2, 1])


def test_pallets_are_split_whole():
    orders = {"date": DAYS[:1], "pallets": [10], "weight": [2500]}
    day = read(orders, CARD, split_oversize=True).scenarios[0]
    assert (day.sizes, day.weights, day.counts) == ((4, 2), (1000, 500), (2, 1))


def test_a_backtest_explains_the_days_it_cannot_price(cli):
    days = [str(date(2026, 3, day)) for day in range(2, 12)]
    save({"date": days, "volume": [6] * 9 + [15], "quantity": [6, 2, 2]}, BARE | {"spot_count": 0})
    run = cli("backtest", *TABLES, "--current", "van=1", "--json")
    rows = {row["policy"]: row for row in run.json["summary"]}
    assert [rows["current"][name] for name in ("total_cost", "percent_above_l2o")] == [None, None]
    assert (rows["l2o"]["total_cost"], rows["l2o"]["days_not_served"]) == (1200, 1)
    assert run.json["not_served"][0]["day"] == "2026-03-11"
    assert "1 row (11) is larger than any vehicle" in run.err


def test_groups_and_filters_take_any_columns_in_any_case(cli):
    labels = {"Lane": ["DE", "de ", "DE", "ES"], "mode": ["road", "Road", "air", "road"]}
    save({"date": DAYS[:1], "volume": [10]} | labels)
    by_lane = cli("plan", *TABLES, "--by", "lane", "--where", "mode=ROAD", "--json").json["plans"]
    assert {lane: plan["booked"]["van"] for lane, plan in by_lane.items()} == {"DE": 2, "ES": 1}
    both = cli("plan", *TABLES, "--by", "lane,mode", "--json").json["plans"]
    assert list(both) == ["DE / air", "DE / road", "ES / road"]
    assert "no mode 'raod'. Did you mean 'road'" in cli("plan", *TABLES, "--where", "mode=raod").err
    depots = {"date": DAYS[:1], "volume": [1], "depot": ["Leeds", "LEEDS ", "York"]}
    assert read(depots, depot="leeds").scenarios[0].sizes == (1, 1)


@pytest.mark.parametrize(
    "stamp", [202603021530, "20260302153059", "20260302T1530", "20260302 153059", "2.3.2026 15h30"]
)
def test_compact_timestamps(stamp):
    assert read({"date": [stamp], "volume": [1]}).scenarios[0].name == "2026-03-02"


def test_every_run_says_what_it_understood(cli):
    save({"date": DAYS, "Volume (m3)": [1, 2, 3, 9], "Weight (kg)": [100], "qty": [2]})
    said = " ".join(cli("convert", *TABLES).err.split())
    assert "Rows: 4 of 4 used Typical day: 4 items, size 15 m³, weight 400 kg" in said
    assert "Busiest day: 4 items, size 24 m³, weight 400 kg, on 2026-03-03" in said
    assert "Largest vehicle: size 12 m³, weight 1,200 kg (van)" in said


def test_load_lists_carry_the_orders_own_identifier(cli):
    save({"Order No": ["SO-7", "007"], "date": DAYS[:1], "volume": [5, 4]})
    shown = cli("pack", *TABLES, "--load-list", "l.csv").out
    rows = list(csv.DictReader(Path("l.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["order"], row["size"]) for row in rows] == [("SO-7", "5"), ("007", "4")]
    assert "SO-7, 007" in shown


@pytest.mark.parametrize("command", ["plan", "schedule", "backtest", "pack", "evaluate", "convert"])
def test_help_starts_with_an_example_and_the_orders(cli, command):
    text = cli(command, "--help").out
    options = text.partition("Options")[2].split()
    assert text.index("Example") < text.index("Options")
    assert next(word for word in options if word.startswith("--")) == "--orders"
    assert "<bool>" not in text


def test_three_sides_can_be_those_of_a_whole_line():
    orders = {"date": DAYS, "length": 2, "width": 2, "height": 2, "quantity": 4}
    assert read(orders, BARE, line_totals=True, accept_guesses=True).scenarios[0].sizes == (2, 2)
