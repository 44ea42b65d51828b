"""Load plans: their steps, figures, drawings, sheets and load lists."""

import csv
import json
import re
from dataclasses import replace
from datetime import date
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest

import l2o
from l2o.core.model.dispatch import Ledger
from l2o.core.model.shapes import Place
from l2o.core.verification.verdict import check_ledger
from l2o.report.loading_steps import loading_steps
from l2o.report.views import load_sheets
from l2o.report.views.load_plan import LoadPlan
from tests.shapes import AWKWARD, pallets, piece, shaped


def plan_of(pieces, places, unit="cm"):
    instance = shaped([pieces])
    (day,) = instance.scenarios
    names = [f"A{number}" for number in range(len(pieces))]
    items = list(enumerate(day.counts))
    return LoadPlan("van 1", "", instance.offers[0], day, items, places, names, unit, "kg")


def written(instance):
    l2o.write(instance, "instance.json")
    return "instance.json"


def test_like_pieces_of_one_wall_are_one_step():
    places = [Place(0, 0, y, z, 5, 0.1, 4) for z in (0, 4) for y in (0, 0.1, 0.2)]
    places.insert(3, Place(1, 0, 0.3, 0, 5, 5, 5))
    assert [(step.across, step.high) for step in loading_steps(places)] == [(3, 2), (1, 1)]


def test_a_piece_does_not_join_a_step_before_what_carries_it():
    places = [Place(1, 0, 0, 0, 5, 5, 5), Place(0, 0, 0, 5, 5, 5, 2)]
    places += [Place(2, 0, 5, 0, 5, 5, 5), Place(0, 0, 5, 5, 5, 5, 2)]
    assert [step.first for step in loading_steps(places)] == places


@pytest.mark.parametrize("seed", range(3))
def test_loads_in_the_order_of_their_steps_are_still_valid(seed):
    draw = Random(seed)
    pieces = [piece([draw.randint(40, 140) / 2 for _ in range(3)], 15) for _ in range(5)]
    instance = shaped([pieces])
    plan = l2o.evaluate({}, instance, gap=0.9)
    (day,) = plan.scenarios
    steps = [loading_steps(load.places) for load in day.bins]
    assert sum(map(len, steps)) < 75
    bins = [
        replace(load, places=[place for step in own for place in step.places()])
        for load, own in zip(day.bins, steps, strict=True)
    ]
    assert l2o.verify(replace(plan, scenarios=[replace(day, bins=bins)]), instance)


def test_the_figures_of_a_load():
    pieces = [pallets(1, weight=300), pallets(1, weight=100)]
    places = [Place(0, 0, 0, 0, 80, 120, 80), Place(1, 80, 0, 0, 80, 120, 80)]
    assert plan_of(pieces, places).lines() == {
        "Load space": "250 x 130 x 200 cm",
        "Loading metres": "1.60 of 2.50",
        "Fill": "24% of the space",
        "Pieces": "2",
        "Weight": "400 of 1,000 kg",
        "Centre of gravity": "60 cm from the front, 5 cm left of the middle, 40 cm high",
    }
    bare = plan_of(pieces, places, unit="").lines()
    assert bare["Length used"] == "160 of 250"
    assert "Loading metres" not in bare


@pytest.mark.parametrize(
    ("weight", "x", "y", "leans"),
    [(600, 0, 25, "the front"), (600, 65, 50, "the right"), (600, 65, 25, ""), (50, 0, 0, "")],
)
def test_only_a_heavy_load_off_the_middle_is_lopsided(weight, x, y, leans):
    warnings = plan_of([pallets(1, weight=weight)], [Place(0, x, y, 0, 120, 80, 80)]).warnings()
    assert re.findall(r"towards (.*?)\.", " ".join(warnings)) == ([leans] if leans else [])


def test_a_drawing_numbers_only_what_is_in_view():
    places = [Place(0, 0, 0, z, 120, 80, 80) for z in (0, 80)]
    drawings = plan_of([piece([120, 80, 80])] * 2, [places[0], places[1]._replace(item=1)])
    drawn = [*drawings.drawings().overview(), *drawings.drawings().from_the_door()]
    numbers = {
        title: sorted(filter(str.isdigit, ElementTree.fromstring(svg).itertext()))
        for title, svg in drawn
    }
    both = ["1", "2"]
    assert numbers == {"From above": ["2"], "From the left side": both, "Steps 1 to 2": both}


@pytest.mark.parametrize("command", ["plan", "pack", "dispatch"])
def test_each_vehicle_has_a_sheet_and_each_piece_a_row(cli, command):
    file = written(shaped([[pallets(5)]], name="<script>"))
    run = cli(command, file, "--load-sheets", "dock.html", "--load-list", "loads.csv")
    assert run.status == 0, run.err
    sheets = Path("dock.html").read_text("utf-8")
    assert sheets.count("<section>") == 2
    assert "<script>" not in sheets
    rows = list(csv.DictReader(Path("loads.csv").read_text("utf-8-sig").splitlines()))
    assert list(rows[0])[-8:] == ["order", "step", "x", "y", "z", "dx", "dy", "dz"]
    assert [(row["copies"], row["dz"]) for row in rows] == [("1", "80")] * 5


def test_a_piece_without_sides_is_listed_and_has_no_place(cli):
    file = written(shaped([[pallets(1), piece([9, 9, 9], 4) | {"sides": None}]]))
    cli("pack", file, "--load-sheets", "dock.html", "--load-list", "loads.csv")
    assert "item 1 x4, with no sides" in Path("dock.html").read_text("utf-8")
    assert Path("loads.csv").read_text("utf-8").splitlines()[-1].endswith(",4,,,,,,,,")


def test_loads_without_places_get_no_sheet_and_no_further_columns(cli):
    file = written(shaped([[pallets(1) | {"sides": None}]]))
    run = cli("pack", file, "--load-sheets", "dock.html", "--load-list", "loads.csv")
    assert "no sheet for 1 vehicle" in run.err
    assert Path("loads.csv").read_text("utf-8").splitlines()[0].endswith("copies,order")
    assert "End its name in .html" in cli("pack", file, "--load-sheets", "dock.pdf").err


def test_a_long_history_gets_sheets_for_its_busiest_days(cli, monkeypatch):
    monkeypatch.setattr(load_sheets, "MOST_SHEETS", 2)
    file = written(shaped([[pallets(1)], [pallets(5)], [pallets(2)]]))
    assert "the 1 busiest of 3 days" in cli("plan", file, "--load-sheets", "dock.html").err
    assert set(re.findall(r"2026-\S\S-\d\d", Path("dock.html").read_text("utf-8"))) == {
        "2026-03-03"
    }


def test_a_lopsided_dispatch_is_warned_of(cli):
    pieces = [piece([250, 40, 150], weight=900), piece([250, 90, 150])]
    run = cli("dispatch", written(shaped([pieces])))
    assert "lopsided in van 1 (spot)" in run.err


def test_a_dispatch_is_refused_by_verify_with_what_to_give(cli):
    file = written(shaped([[pallets(1)]]))
    Path("dispatch.json").write_text(cli("dispatch", file, "--json").out)
    with pytest.raises(l2o.InputError, match=r"is a dispatch.*ledger of a backtest"):
        l2o.verify("dispatch.json", file)


def test_an_open_gap_is_explained_and_never_called_optimal(cli, empty_pictures):
    file = written(shaped([AWKWARD] * 2))
    run = cli("plan", file, "--time-limit", 1, "--report", "report.html", "-o", "plan.json")
    assert json.loads(Path("plan.json").read_text())["gap"] > 0
    assert "optimal" not in run.out
    assert "hardly any room between them" in run.err
    assert "against booking nothing, for which the best loads found cost 320.00" in run.out
    assert Path("report.html").read_text("utf-8").count("<svg") == 4


def test_volumes_from_sides_in_cm_are_shown_in_cubic_metres(cli):
    Path("rates.csv").write_text(
        "name,length (cm),width (cm),height (cm),cost,spot_cost\nvan,250,130,200,100,160\n"
    )
    rows = [f"2026-03-{day:02},120,80,100,2,no\n" for day in range(2, 16)]
    Path("orders.csv").write_text(
        "date,length (cm),width (cm),height (cm),quantity,stackable\n" + "".join(rows)
    )
    tables = ("--orders", "orders.csv", "--rates", "rates.csv")
    assert re.search(r"van +1 +6\.5 +100\.00 +250 x 130 x 200", cli("plan", *tables).out)
    schedule = cli("schedule", *tables, "--days", 1, "-o", "week.json").out
    assert "likely volume (m³)" in schedule
    assert re.search(r"1 x van +1\.92 ", schedule)
    assert json.loads(Path("week.json").read_text("utf-8"))["unit"] == "cm³"


@pytest.fixture
def tables_in_inches(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rates.csv").write_text(
        "name,length (ft),width (in),height (in),max_weight (lb),cost,spot_cost\n"
        "truck,20,96,96,5000,100,160\n"
    )
    Path("orders.csv").write_text(
        "order,date,sku,length (in),width (in),height (in),weight each (lb),quantity\n"
        "A,2026-03-02,GLUE,48,40,50,2200,2\nB,2026-03-03,PAPER,48,40,50,90,1\n"
    )
    return "--orders", "orders.csv", "--rates", "rates.csv"


@pytest.mark.parametrize("command", [["pack"], ["dispatch", "--date", "2026-03-02"]])
def test_a_sheet_says_which_piece_to_take_in_the_tables_units(cli, tables_in_inches, command):
    run = cli(*command, *tables_in_inches, "--load-sheets", "dock.html", "--load-list", "l.csv")
    assert "dx, dy and dz are in inches." in run.err
    sheets = " ".join(re.sub("<[^>]*>", " ", Path("dock.html").read_text("utf-8")).split())
    assert re.search(r"1 A GLUE 2 x 1 4\d x 4\d x 50 2,200 ", sheets)
    assert "positions are in inches" in sheets
    assert "of 20.00" in sheets
    assert re.search(r"Set back \d+ in from the front wall", sheets)


def test_a_step_names_its_class_where_a_load_has_several():
    plan = plan_of([pallets(1)] * 2, [Place(at, 80 * at, 0, 0, 80, 120, 80) for at in (0, 1)])

    def of(*classes):
        return replace(plan, day=plan.day.model_copy(update={"classes": classes}))

    assert [row[2] for row in of("food", "chem").tables()[0].texts()] == ["food", "chem"]
    assert of("food", "food").lines()["Class"] == "food"


def test_a_fault_in_a_ledger_names_its_order(tables_in_inches):
    orders = l2o.read("orders.csv", "rates.csv")
    sent = l2o.dispatch(orders, date=date(2026, 3, 3))
    (trip,) = sent.model_dump()["bins"]
    held, *_ = (place for place in trip["places"] if place[0] == date(2026, 3, 2))
    trip["places"] = [(*p[:2], 999, *p[3:]) if p == held else p for p in trip["places"]]
    idle = {"date": date(2026, 3, 2), "booked": {}, "cost": 0, "bins": []}
    ledger = Ledger(days=[idle, idle | {"date": sent.date, "bins": [trip]}], wait=1)
    assert "(order A, at x 999," in check_ledger(ledger, orders).fault
