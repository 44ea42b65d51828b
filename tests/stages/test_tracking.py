"""MLflow, as users move, delete and lose things."""

import shutil
from pathlib import Path

import pytest

import l2o
from l2o.runtime.mlflow_store import connect, embedded_store, import_mlflow
from l2o.stages.tracking import Tracker
from tests.processes import free_port
from tests.support import ROOT

MODEL = ROOT / "models/default"


def register(store):
    tracker = Tracker(store, store / "profile")
    with tracker.parent("pipeline", is_new=False):
        return tracker.register("winner", l2o.load_model(), MODEL, "l2o-test")


def test_a_moved_project_finds_its_models_under_its_output(tmp_path, monkeypatch):
    assert register(tmp_path / "old/out") == "models:/l2o-test/1"
    (tmp_path / "old/params.yaml").write_text("output: out")
    shutil.move(tmp_path / "old", tmp_path / "new")
    monkeypatch.chdir(tmp_path / "new")
    assert l2o.load_model("models:/l2o-test/1").manifest == l2o.load_model().manifest

    client = connect(Path("out"))
    experiment = client.get_experiment_by_name("l2o").experiment_id
    (child,) = client.search_runs([experiment], "tags.mlflow.runName = 'winner'")
    client.delete_run(child.info.run_id)
    assert register(Path("out")) == "models:/l2o-test/2"
    client.set_registered_model_alias("l2o-test", "best", "2")
    for name in ("models:/l2o-test/latest", "models:/l2o-test@best"):
        assert l2o.load_model(name).manifest == l2o.load_model().manifest
    assert not (tmp_path / "old").exists()


def test_a_run_of_the_users_own_is_left_alone(tmp_path, monkeypatch):
    mlflow = import_mlflow()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", embedded_store(tmp_path))
    with mlflow.start_run() as own:
        assert register(tmp_path) == "models:/l2o-test/1"
        assert mlflow.active_run().info.run_id == own.info.run_id


def test_the_work_goes_on_when_the_server_is_lost(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    tracker = Tracker(tmp_path, tmp_path)
    nowhere = f"http://127.0.0.1:{free_port()}"
    with tracker.parent("pipeline", is_new=True):
        tracker._client = import_mlflow().MlflowClient(nowhere, nowhere)
        tracker.log_metrics({"gap": 1})
        assert tracker.register("winner", l2o.load_model(), MODEL, "l2o-test") is None
    assert capsys.readouterr().err.count("is not tracked") == 1


def test_a_password_is_never_shown(tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:hunter2@127.0.0.1:{free_port()}")
    for attempt in (lambda: Tracker(tmp_path, tmp_path), lambda: l2o.load_model("models:/a/1")):
        with pytest.raises(l2o.InputError, match=r"127\.0\.0\.1") as caught:
            attempt()
        assert "hunter2" not in str(caught.value)
