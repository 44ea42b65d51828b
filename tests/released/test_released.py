"""Files as a release wrote them. They must open in every later one, so never rewrite them."""

import json
from pathlib import Path

import pytest

import l2o
from l2o.formats.json_files import instance_content
from l2o.learning.decoding import predict
from l2o.planning.problem import Problem
from l2o.runtime.budget import Budget
from l2o.stages.label import Entry
from tests.support import assert_real_loads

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
