"""Models as each release logged them in MLflow. Each holds that release's `served_model.py`.

Only the absolute paths in `MLmodel` have been shortened. `answer.json` has what the release's own
code predicted.
"""

import ast
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import l2o
from l2o.core.runtime.mlflow_store import import_mlflow
from tests.support import ROOT

HERE = Path(__file__).parent
SAMPLES = HERE / "mlflow-1"
INSTANCE = (HERE / "instance-1.json").read_text()


def load(name, folder):
    """From a copy, since loading leaves compiled files beside the script."""
    served = import_mlflow().pyfunc.load_model(str(shutil.copytree(SAMPLES / name, folder / name)))
    return served, json.loads((SAMPLES / name / "answer.json").read_text())


@pytest.mark.parametrize("name", ["1a3b191", "61c44a1", "ef41e11", "public-names"])
def test_a_booking_model_plans_as_it_did(name, tmp_path):
    served, answers = load(name, tmp_path)
    for key, params in (("default", None), ("classifier", {"method": "classifier"})):
        (text,) = served.predict(pd.DataFrame({"instance": [INSTANCE]}), params=params)["plan"]
        plan = json.loads(text)
        assert {field: plan[field] for field in answers[key]} == answers[key]
    with pytest.raises(import_mlflow().MlflowException, match="not valid JSON"):
        served.predict(pd.DataFrame({"instance": ["{"]}))


def test_another_problems_model_gives_the_chances_that_it_did(tmp_path):
    served, answer = load("ef41e11-program", tmp_path)
    (text,) = served.predict(pd.DataFrame(answer["request"]))["chances"]
    assert json.loads(text) == pytest.approx(answer["chances"])
    folder = SAMPLES / "ef41e11-program/artifacts/model"
    assert l2o.predict_json(folder, answer["request"]) == {"chances": [text]}
    with pytest.raises(l2o.InputError, match="no column 'features'"):
        l2o.predict_json(folder, {"instance": [INSTANCE]})


def test_the_script_that_is_logged_today_uses_only_public_names():
    nodes = list(ast.walk(ast.parse((ROOT / "l2o/pipeline/tracking/served_model.py").read_text())))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    assert [module for module in modules if module.startswith("l2o")] == ["l2o"]
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = {node.attr for node in attributes if ast.unparse(node.value) == "l2o"}
    assert used and used <= set(l2o.__all__)
