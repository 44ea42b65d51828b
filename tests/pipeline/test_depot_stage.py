"""The stage `depot`, and the benchmark that shares its trials."""

import json

import pandas as pd
import pytest

import l2o
from l2o.core.runtime import mlflow_store
from l2o.learning.depot import fitting
from l2o.operations.analysis.depot_trial import payback, summary
from l2o.pipeline.stages.depot import split_by_time


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    monkeypatch.setattr(fitting, "ROUNDS", (fitting.Round(20, 0.5, 300, 0.5),))


def test_the_stage_tracks_explains_and_serves_its_model(tmp_path, copied_store):
    depot = {"family": "parcels", "days": 6, "trials": 2, "time_limit": 600}
    params = {"output": str(tmp_path), "profiles": {"quick": {"depot": depot}}}
    folder = l2o.run_stage("depot", params, "quick") / "depot"
    table = pd.read_csv(folder / "summary.csv").set_index("method")
    assert table["gap %"].min() >= 0
    assert table.loc["exact", "gap %"] < 0.5
    assert (folder / "shap.png").read_bytes().startswith(b"\x89PNG")

    client = mlflow_store.connect(tmp_path)
    (run,) = client.search_runs([mlflow_store.experiment_id(client)])
    assert run.data.metrics["gap/depot model"] == pytest.approx(table.loc["depot model", "gap %"])
    (logged,) = client.search_logged_models([run.info.experiment_id])
    served = mlflow_store.import_mlflow().pyfunc.load_model(logged.artifact_location)
    seen = l2o.generate("parcels", 10**15 + 10**6, 6)
    answer = served.predict(pd.DataFrame({"instance": [seen.model_dump_json()]}))
    assert [json.loads(answer["plan"][0])["booked"]] == l2o.predict([seen], folder / "model")


def test_no_later_date_is_fitted_on():
    days = [l2o.Scenario(name=f"2026-03-{day:02}", sizes=[1]) for day in range(24, 0, -1)]
    seen, later = split_by_time(l2o.Instance(scenarios=days), 3)
    assert [day.name[-2:] for day in seen.scenarios] == [f"{day:02}" for day in range(1, 19)]
    assert [each.scenarios[0].name[-2:] for each in later] == ["19", "22"]
    with pytest.raises(l2o.InputError, match="40 are needed"):
        split_by_time(l2o.Instance(scenarios=days), 20)


def test_a_trial_with_an_unserved_day_is_counted_and_left_out():
    def trial(*gaps):
        return [{"method": name, "gap": gap, "ms": 1} for name, gap in zip("ab", gaps, strict=True)]

    first, second = summary([[trial(1, 0), trial(3, 0)], [trial(0, 2), trial(0, float("inf"))]])
    assert (first["gap %"], first["worst %"], first["unserved"]) == (1, 3, 0)
    assert (second["gap %"], second["behind the model %"], second["unserved"]) == (1, 0, 1)


@pytest.mark.parametrize(
    ("exact", "ending"), [(2004, "pay after 15 bookings."), (3, "no time here.")]
)
def test_it_says_when_fitting_pays(exact, ending):
    rows = [{"method": "depot model", "median ms": 4}, {"method": "exact", "median ms": exact}]
    assert payback(rows, 30).endswith(ending)


def test_the_benchmark(cli):
    flags = ("--family=freight", "--instances=1", "--scenarios=4", "--time-limit=0.3", "--json")
    found = cli("benchmark", "depot", *flags).json
    assert [row["method"] for row in found["freight"]][::3] == ["depot model", "exact"]
    assert found["fitting"][0]["labels"] == 1920
