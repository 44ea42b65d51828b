"""Files as a release wrote them. They must open in every later one, so never rewrite them."""

import gzip
import json
import re
from datetime import date, timedelta
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.formats.files.json_files import instance_content, plan_from
from l2o.learning.methods.decoding import predict
from l2o.learning.ranking.features import FEATURES
from l2o.learning.waste.measures import measured
from l2o.learning.waste.steering import by_model
from l2o.pipeline.problems.booking import earlier_cuts, stored_label
from l2o.pipeline.problems.program import ProgramAdapter
from l2o.pipeline.problems.records import SPLITS, LabelFile
from l2o.pipeline.provenance.stamps import read_stamp
from l2o.pipeline.stages.label import read_entries, read_index
from l2o.research.studies.carriers.answer import CarriersAnswer
from l2o.research.studies.knapsack.answer import KnapsackAnswer
from l2o.research.studies.knapsack.cargo import read_cargo
from l2o.research.studies.tour.answer import TourAnswer
from l2o.solver.planning.prepare.problem import Problem
from tests.support import EXAMPLES, ROOT, assert_real_loads

HERE = Path(__file__).parent
CHANCES = json.loads((HERE / "models-1/chances.json").read_text())


def test_instance_plan_and_label():
    instance, plan = l2o.read(HERE / "instance-1.json"), l2o.read_plan(HERE / "plan-1.json")
    assert json.loads(json.dumps(instance_content(instance))) == json.loads(
        (HERE / "instance-1.json").read_text()
    )
    assert_real_loads(instance, plan)
    labelled, label, _ = stored_label(
        LabelFile("label-1", "own", "train", (HERE / "label-1.json.gz").read_bytes())
    )
    assert (labelled, label.booked) == (instance, plan.booked)


def test_a_plan_with_consignments():
    plan = l2o.read_plan(HERE / "joined-plan-1.json")
    assert plan.to_dict() == json.loads((HERE / "joined-plan-1.json").read_text())
    assert any(day.consignments for day in plan.scenarios)
    instance = l2o.read(
        orders=EXAMPLES / "audit/orders.csv",
        rates=EXAMPLES / "audit/rates.csv",
        tariff=[EXAMPLES / "audit/acme.csv", EXAMPLES / "audit/bolt.csv"],
        consignee_column="customer",
        end="2026-01-08",
    )
    assert l2o.verify(plan, instance)


def test_an_instance_a_plan_and_a_mapping_with_freight_rules():
    instance = l2o.read(HERE / "freight-instance-1.json")
    stored = json.loads((HERE / "freight-instance-1.json").read_text())
    assert json.loads(json.dumps(instance_content(instance))) == stored
    plan = l2o.read_plan(HERE / "freight-plan-1.json")
    assert plan.expected_use_cost > 0
    assert plan.expected_overflow_cost > 0
    assert_real_loads(instance, plan)
    tables = {name: EXAMPLES / f"freight/{name}.csv" for name in ("orders", "rates", "tariff")}
    again = l2o.read(**tables, mapping=HERE / "freight-mapping-1.json", end="2026-01-06")
    assert (again.scenarios, again.offers) == (instance.scenarios, instance.offers)


def test_an_instance_and_a_plan_with_shapes():
    instance = l2o.read(HERE / "shaped-instance-1.json")
    stored = json.loads((HERE / "shaped-instance-1.json").read_text())
    assert json.loads(json.dumps(instance_content(instance))) == stored
    assert {"sides", "up", "stackable"} <= stored["scenarios"][0].keys()
    plan = l2o.read_plan(HERE / "shaped-plan-1.json")
    assert plan.scenarios[0].bins[0].places[0].dz > 0
    assert plan.to_dict() == json.loads((HERE / "shaped-plan-1.json").read_text())
    assert l2o.verify(plan, instance)


def test_an_instance_with_a_rule_against_crushing():
    instance = l2o.read(HERE / "crushing-instance-1.json")
    stored = json.loads((HERE / "crushing-instance-1.json").read_text())
    assert json.loads(json.dumps(instance_content(instance))) == stored
    assert l2o.evaluate({}, instance, gap=0.9).expected_cost == 200


def test_an_instance_and_a_plan_with_lane_prices_discounts_and_co2():
    instance = l2o.read(HERE / "priced-instance-1.json")
    stored = json.loads((HERE / "priced-instance-1.json").read_text())
    assert json.loads(json.dumps(instance_content(instance))) == stored
    assert {"class_costs", "class_co2", "discounts"} <= stored["offers"][0].keys()
    plan = l2o.read_plan(HERE / "priced-plan-1.json")
    assert plan.expected_co2 > 0
    assert_real_loads(instance, plan)


def test_an_order_book_with_its_schedule_dispatch_and_ledger():
    history = l2o.read(HERE / "book-instance-1.json")
    assert json.loads(json.dumps(instance_content(history))) == json.loads(
        (HERE / "book-instance-1.json").read_text()
    )
    schedule = l2o.read_schedule(HERE / "waiting-schedule-1.json")
    assert schedule.to_dict() == json.loads((HERE / "waiting-schedule-1.json").read_text())
    stored = json.loads((HERE / "dispatch-1.json").read_text())
    assert l2o.Dispatch(**stored).to_dict() == stored
    assert l2o.verify(HERE / "ledger-1.json", history)
    made = l2o.schedule(history, days=1, forecast="learned-book", model=HERE / "book-forecaster-1")
    assert made.days[0].demand.median == pytest.approx(44.00, abs=0.5)


@pytest.mark.parametrize("name", CHANCES)
def test_each_kind_of_model_predicts_as_it_did(name):
    problem, model = (
        Problem(l2o.read(HERE / "instance-1.json")),
        l2o.load_model(HERE / "models-1" / name),
    )
    assert predict(problem, model, Budget()).probabilities == pytest.approx(CHANCES[name], abs=1e-4)


@pytest.mark.parametrize("name", ["instance-1", "freight-instance-1"])
@pytest.mark.parametrize("folder", ["ranked-model-1", "ranked-model-2"])
def test_a_model_with_a_ranker_chooses_as_it_did(folder, name):
    stored = json.loads((HERE / folder / "answers.json").read_text())[name]
    model, instance = l2o.load_model(HERE / folder), l2o.read(HERE / f"{name}.json")
    rows = predict(Problem(instance), model, Budget()).ranker_rows
    own = rows[:, [FEATURES.index(feature) for feature in model.ranker.features]]
    assert own.tolist() == [pytest.approx(row, abs=1e-4) for row in stored["features"]]
    assert model.ranker.regrets(rows) == pytest.approx(stored["regrets"], abs=1e-4)
    assert l2o.plan(instance, "classifier", model=model).booked == stored["booked"]


def test_schedules(tmp_path):
    stored = json.loads((HERE / "schedule-1.json").read_text())
    assert l2o.read_schedule(HERE / "schedule-1.json").to_dict() == stored
    by_depot = json.loads((HERE / "schedules-1.json").read_text())["schedules"]
    assert [l2o.Schedule(**each).to_dict() for each in by_depot.values()] == [*by_depot.values()]


def test_a_mapping():
    orders = pd.DataFrame({"Leaves": ["03/04/2026"], "Cube": [3], "Cartons": [2]})
    rates = pd.DataFrame({"name": ["van"], "capacity": [9000], "Weekday": [70]})
    instance = l2o.read(orders=orders, rates=rates, mapping=HERE / "mapping-1.json", strict=True)
    (day,) = instance.scenarios
    assert (day.name, day.sizes, day.counts) == ("2026-04-03", (1500,), (2,))
    assert instance.offers[0].cost == 70


def test_a_forecast_model_books_as_it_did():
    made = l2o.schedule(
        l2o.read(orders=EXAMPLES / "history.csv", rates=EXAMPLES / "rates.csv"),
        days=2,
        forecast="learned",
        model=HERE / "forecaster-1",
    )
    stored = l2o.read_schedule(HERE / "schedule-1.json").days[1]
    assert stored.demand.low > 0
    assert made.days[1].demand.model_dump() == pytest.approx(stored.demand.model_dump())


def test_plans_by_group_and_the_index_of_labels(tmp_path):
    for stored in json.loads((HERE / "plans-1.json").read_text())["plans"].values():
        del stored["risk"]
        assert plan_from(stored, "plans-1.json").to_dict() == stored
    (tmp_path / "label-1.json.gz").write_bytes((HERE / "label-1.json.gz").read_bytes())
    index = tmp_path / "index.json"
    index.write_bytes((HERE / "labels-1.json").read_bytes())
    (entry,) = read_entries(SimpleNamespace(made_by=lambda *_: index), "train")
    assert stored_label(entry).instance == l2o.read(HERE / "instance-1.json")


@pytest.mark.parametrize(
    ("kind", "made_with"),
    [
        (CarriersAnswer, "carriers --generate 3 --set parcels=12"),
        (KnapsackAnswer, "knapsack --generate sc --set items=6 --set scenarios=3"),
        (TourAnswer, "tour --generate d1 --set nodes=6 --set scenarios=3"),
    ],
)
def test_a_studys_answer_opens_whole_and_passes_its_check(cli, kind, made_with):
    path = HERE / f"studies-1/{made_with.split()[0]}.json"
    stored = json.loads(path.read_text())
    assert kind(**stored).to_dict() == stored
    assert cli(*made_with.split(), "--check", path).out.strip() == "valid"


def test_what_a_stage_was_made_from():
    path = HERE / "made-from-1.json"
    assert read_stamp(path).model_dump() == json.loads(path.read_text())


def test_a_cargo():
    stored = json.loads((HERE / "studies-1/cargo.json").read_text())
    cargo = read_cargo(HERE / "studies-1/cargo.json")
    assert [item.name for item in cargo.items] == [item["name"] for item in stored["items"]]


def test_every_format_has_a_sample_here():
    def formats(texts):
        return {name for text in texts for name in re.findall(r"l2o-[a-z-]+/[0-9]+", text)}

    samples = [path.read_text() for path in HERE.rglob("*.json")]
    samples += [gzip.decompress(path.read_bytes()).decode() for path in HERE.rglob("*.json.gz")]
    samples += [path.read_text("latin-1") for path in HERE.glob("workspace-*/l2o.sqlite")]
    assert formats(path.read_text() for path in (ROOT / "l2o").rglob("*.py")) <= formats(samples)


def test_a_waste_model_predicts_as_it_did():
    folder = HERE / "waste-1"
    days = measured(Problem(l2o.read(folder / "instance.json")))
    stored = np.array(json.loads((folder / "holds.json").read_text()))
    assert by_model(l2o.load_model(folder).predictor)(days) == pytest.approx(stored, abs=1e-3)


def test_the_labels_of_an_order_history_keep_their_past_and_their_split():
    index = HERE / "dated-labels-1/index.json"
    cuts = earlier_cuts(read_index(index))
    entries = read_entries(SimpleNamespace(made_by=lambda *_: index), *SPLITS)
    assert {entry.split for entry in entries} == set(SPLITS)
    for entry in entries:
        window, _, past = stored_label(entry)
        first = date.fromisoformat(window.scenarios[0].name)
        assert past.scenarios[-1].name == str(first - timedelta(1))
        assert cuts.split(first) == entry.split


def test_a_decision_opens_whole():
    content = json.loads((HERE / "decision-1.json").read_text())
    assert l2o.Decision(**content).to_dict() == content


@pytest.mark.parametrize(("family", "cost"), [("own", 2013.84), ("server-location", -63.000000)])
def test_a_programs_label_gives_back_its_instance_and_decision(family, cost):
    """A generated one is drawn again from its seed, so the generators must not change."""
    content = (HERE / f"program-1/{family}.json.gz").read_bytes()
    problem = l2o.ProgramProblem()
    labelled = ProgramAdapter(problem).labelled(LabelFile(family, family, "train", content))
    assert problem.cost(labelled.instance, labelled.decision) == pytest.approx(cost)


def test_a_programs_model_predicts_as_it_did():
    features = l2o.ProgramProblem().features(l2o.read_smps(ROOT / "examples/program/depots.cor"))
    stored = json.loads((HERE / "program-1/chances.json").read_text())
    model = l2o.load_model(HERE / "program-1/model")
    assert model.chances(features) == pytest.approx(stored, abs=1e-3)


def test_a_mapping_that_states_cells_scales_and_rows():
    tables = {name: HERE / f"stated-mapping-1/{name}.csv" for name in ("orders", "rates", "tariff")}
    instance = l2o.read(**tables, mapping=HERE / "stated-mapping-1/mapping.json", strict=True)
    (day,) = instance.scenarios
    assert (day.counts, day.sizes, day.overflow_costs) == ((12, 3), (4, 9), (6, 8))
    assert (instance.offers[0].cost, day.spot[0].cost) == (120, 200)


def test_a_depots_model_books_as_it_did():
    instance = l2o.read(orders=EXAMPLES / "orders.csv", rates=EXAMPLES / "rates.csv")
    assert l2o.predict([instance], HERE / "depot-model-1") == [{"cargo bike": 1, "small van": 1}]
