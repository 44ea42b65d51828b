"""MLflow, as users move, delete and lose things."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

import l2o
from l2o.core.runtime.mlflow_store import connect, embedded_store, import_mlflow
from l2o.pipeline.tracking.tracker import Tracker
from tests.processes import free_port, write_params
from tests.support import ROOT

MODEL = ROOT / "models/default"


def register(store):
    tracker = Tracker(store, store / "profile")
    with tracker.parent("pipeline"):
        return logged_and_registered(tracker)


def logged_and_registered(tracker):
    with tracker.child("winner", is_new=True):
        tracker.log_model("winner", MODEL, {})
    return tracker.register("winner", "l2o-test")


@pytest.mark.usefixtures("copied_store")
def test_a_moved_project_finds_its_models_under_its_output(tmp_path, monkeypatch):
    assert register(tmp_path / "old/out") == "models:/l2o-test/1"
    (tmp_path / "old/params.yaml").write_text("output: out")
    others = (tmp_path / "old/out/artifacts-big").as_uri()
    connect(tmp_path / "old/out").create_experiment("other", others)
    shutil.move(tmp_path / "old", tmp_path / "new")
    monkeypatch.chdir(tmp_path / "new")
    stored = Path("out/mlflow.db").read_bytes()
    assert l2o.load_model("models:/l2o-test/1").manifest == l2o.load_model().manifest
    assert Path("out/mlflow.db").read_bytes() == stored

    client = connect(Path("out"))
    experiment = client.get_experiment_by_name("l2o").experiment_id
    (child,) = client.search_runs([experiment], "tags.mlflow.runName = 'winner'")
    client.delete_run(child.info.run_id)
    assert register(Path("out")) == "models:/l2o-test/2"
    client.set_registered_model_alias("l2o-test", "best", "2")
    for name in ("models:/l2o-test/1", "models:/l2o-test/latest", "models:/l2o-test@best"):
        assert l2o.load_model(name).manifest == l2o.load_model().manifest
    assert not (tmp_path / "old").exists()
    assert client.get_experiment_by_name("other").artifact_location == others


def test_a_folders_name_is_never_read_as_part_of_a_uri(tmp_path, monkeypatch):
    project = tmp_path / "My%20Project #1? Größe 100%"
    assert register(project / "runs") == "models:/l2o-test/1"
    assert list(tmp_path.iterdir()) == [project]
    assert (project / "runs/mlflow.db").is_file()
    assert len(list(project.glob("runs/artifacts/models/*/artifacts/MLmodel"))) == 1
    monkeypatch.chdir(project.rename(tmp_path / "moved%2F#?"))
    assert l2o.load_model("models:/l2o-test/1").manifest == l2o.load_model().manifest


def test_a_run_of_the_users_own_is_left_alone(tmp_path, monkeypatch, empty_store):
    shutil.copy(empty_store, tmp_path)
    mlflow = import_mlflow()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", embedded_store(tmp_path))
    with mlflow.start_run() as own:
        assert register(tmp_path) == "models:/l2o-test/1"
        assert mlflow.active_run().info.run_id == own.info.run_id


@pytest.mark.usefixtures("copied_store")
def test_the_work_goes_on_when_the_server_is_lost(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    tracker = Tracker(tmp_path, tmp_path)
    nowhere = f"http://127.0.0.1:{free_port()}"
    with tracker.parent("pipeline"):
        tracker._client = import_mlflow().MlflowClient(nowhere, nowhere)
        tracker.log_metrics({"gap": 1})
        assert logged_and_registered(tracker) is None
    assert caplog.text.count("is not tracked") == 1


def test_a_password_is_never_shown(tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:hunter2@127.0.0.1:{free_port()}")
    for attempt in (lambda: Tracker(tmp_path, tmp_path), lambda: l2o.load_model("models:/a/1")):
        with pytest.raises(l2o.InputError, match=r"127\.0\.0\.1") as caught:
            attempt()
        assert "hunter2" not in str(caught.value)


@pytest.mark.usefixtures("copied_store")
def test_registering_leaves_the_default_store_as_it_was(tmp_path):
    before = import_mlflow().get_tracking_uri()
    register(tmp_path)
    assert (import_mlflow().get_tracking_uri(), os.getenv("MLFLOW_TRACKING_URI")) == (before, None)


@pytest.mark.usefixtures("copied_store", "empty_pictures")
def test_each_configuration_has_a_whole_parent_and_a_refusal_spoils_none(tmp_path, monkeypatch):
    def run(stage, classifier="logistic", **sections):
        train = {"classifiers": [classifier]}
        explain = {"rows": 2}
        params = write_params(tmp_path, train=train, explain=explain, **sections)
        l2o.run_stage(stage, params, workers=1)

    def parents():
        client = connect(tmp_path / "runs")
        experiment = client.get_experiment_by_name("l2o").experiment_id
        return client.search_runs([experiment], "tags.mlflow.runName = 'pipeline tiny'")[::-1]

    monkeypatch.chdir(tmp_path)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    subprocess.run([*git, "init", "-q"], check=True)
    subprocess.run([*git, "commit", "-q", "--allow-empty", "-m", "first"], check=True)
    for stage in ("label", "features", "train", "explain", "compare"):
        run(stage)
    with pytest.raises(l2o.InputError, match="Run the stage 'train'"):
        run("explain", "lda")
    (first,) = parents()
    assert first.info.status == "FINISHED"
    assert "test_gap/benchmark/classifier" in first.data.metrics
    commit = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    assert first.data.tags["mlflow.source.git.commit"] == commit

    run("train", "lda")
    (tmp_path / "runs/tiny/train/lda/weights.npz").write_text("damaged")
    with pytest.raises(l2o.InputError, match="damaged"):
        run("explain", "lda")
    unchanged, second = parents()
    assert unchanged.data.to_dictionary() == first.data.to_dictionary()
    assert (second.info.status, second.data.params["train.classifiers"]) == ("FINISHED", "['lda']")
    assert {name.split(".")[0] for name in second.data.params} == {
        "run",
        "label",
        "features",
        "train",
    }
    assert second.data.metrics == {
        name: first.data.metrics[name] for name in ("bins", "labels_optimal")
    }
