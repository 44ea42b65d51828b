"""Files as a release wrote them. They must open in every later one, so never rewrite them."""

import json
from pathlib import Path

import pandas as pd
import pytest

import l2o
from l2o.formats.json_files import instance_content
from l2o.learning.decoding import predict
from l2o.planning.problem import Problem
from l2o.runtime.budget import Budget
from l2o.stages.label import Entry
from tests.support import EXAMPLES, assert_real_loads

HERE = Path(__file__).parent
CHANCES = json.loads((HERE / "models-1/chances.json").read_text())


def test_instance_plan_and_label():
    instance, plan = l2o.read(HERE / "instance-1.json"), l2o.read_plan(HERE / "plan-1.json")
    assert json.loads(json.dumps(instance_content(instance))) == json.loads(
        (HERE / "instance-1.json").read_text()
    )
    assert_real_loads(instance, plan)
    labelled, label = Entry(
        "label-1", "own", "train", (HERE / "label-1.json.gz").read_bytes()
    ).load()
    assert (labelled, label.booked) == (instance, plan.booked)


@pytest.mark.parametrize("name", CHANCES)
def test_each_kind_of_model_predicts_as_it_did(name):
    problem, model = (
        Problem(l2o.read(HERE / "instance-1.json")),
        l2o.load_model(HERE / "models-1" / name),
    )
    assert predict(problem, model, Budget()).chances == pytest.approx(CHANCES[name], abs=1e-4)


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
