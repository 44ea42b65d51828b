import json

import pandas as pd
import pytest

import l2o
from l2o.core.runtime import mlflow_store
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("copied_store")
SMALL = {
    "families": {"benchmark": 10, "depot": 10},
    "weekly_families": {"depot": 5},
    "sample_lengths": [5, 10],
    "fresh_scenarios": 30,
    "trees": 10,
    "fewest_rows_a_leaf": 5,
}


def run(output, **settings):
    params = {"output": str(output), "profiles": {"quick": {"ranker": SMALL | settings}}}
    return l2o.run_stage("ranker", params, "quick", workers=1) / "ranker"


def test_the_stage_gives_a_stored_classifier_a_ranker_that_is_tracked_and_served(tmp_path):
    source = ROOT / "tests/released/models-1/fluid-logistic"
    folder = run(tmp_path, model=str(source))
    model, before = l2o.load_model(folder / "model"), l2o.load_model(source)
    assert before.ranker is None
    assert model.predictor.arrays.keys() == before.predictor.arrays.keys()
    assert model.manifest.ranker.families == {"benchmark": 8, "depot": 8, "weekly-depot": 4}
    assert model.ranker.arrays["feature"].max() >= 0, "its trees have splits"
    assert "## The ranker" in (folder / "model/README.md").read_text()

    table = pd.read_csv(folder / "summary.csv").set_index("family")
    assert table["instances"].tolist() == [2, 2, 1]
    client = mlflow_store.connect(tmp_path)
    (logged,) = client.search_logged_models([mlflow_store.experiment_id(client)])
    metrics = {metric.key: metric.value for metric in logged.metrics}
    assert metrics["validation_regret/depot"] == pytest.approx(table.loc["depot", "ranker %"])
    served = mlflow_store.import_mlflow().pyfunc.load_model(logged.artifact_location)
    days = l2o.generate("depot", 1, 10)
    answer = served.predict(pd.DataFrame({"instance": [days.model_dump_json()]}))
    assert [json.loads(answer["plan"][0])["booked"]] == l2o.predict([days], model)


def test_the_same_settings_give_the_same_file(tmp_path):
    first, second = (run(tmp_path / name) / "model/weights.npz" for name in "ab")
    assert first.read_bytes() == second.read_bytes()


def test_a_model_for_something_else_is_refused(tmp_path):
    with pytest.raises(l2o.InputError, match="is for 'waste'"):
        run(tmp_path, model=str(ROOT / "models/waste"))
