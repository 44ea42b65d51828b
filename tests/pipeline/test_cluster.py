import os
import shutil
import time
from contextlib import ExitStack

import pandas as pd
import pytest

import l2o
from l2o.core.errors import WorkerLostError
from l2o.core.runtime import executors
from l2o.pipeline.jobs import read_stored, stored_jobs
from tests.pipeline.insurance import imported, settings_for
from tests.processes import dask_cluster, free_port, running, wait_for, write_params

pytestmark = pytest.mark.usefixtures("copied_store", "empty_pictures")

LABELS = {"families": {"benchmark": 30}, "scenarios": 100}
OWN_FEATURE = "from helper import twice\ndef feature(_, __, copy):\n    return twice(copy + 1)\n"
FUNCTIONS = "\n      functions: {mine: 'mine:feature'}"


def answers(folder):
    labels = {path.name: read_stored(path) for path in folder.glob("runs/tiny/labels/*.gz")}
    return {
        name: (label["instance"], label["plan"]["booked"], label["plan"]["expected_cost"])
        for name, label in labels.items()
    }


def test_a_cluster_that_loses_a_worker_gives_the_local_results(tmp_path, empty_store):
    folders = {name: tmp_path / name for name in ("local", "client", "first", "second")}
    for folder in folders.values():
        folder.mkdir()
    (folders["client"] / "runs").mkdir()
    shutil.copy(empty_store, folders["client"] / "runs")
    with ExitStack() as stack:
        cluster = stack.enter_context(dask_cluster(folders["first"], folders["second"]))
        address = cluster.address
        params = write_params(folders["client"], label=LABELS)
        params.write_text(params.read_text("utf-16").replace(f"{folders['client']}/", ""))
        run = stack.enter_context(
            running("l2o", "stage", "label", "--cluster", address, cwd=folders["client"])
        )
        wait_for(lambda: len(list(folders["client"].glob("runs/tiny/labels/*.gz"))) >= 5)
        cluster.workers[0].kill()
        assert run.poll() is None
        assert run.wait(180) == 0

        # The worker has neither of these modules.
        (folders["client"] / "helper.py").write_text("def twice(x):\n    return 2 * x\n")
        (folders["client"] / "mine.py").write_text(OWN_FEATURE)
        params.write_text(params.read_text().replace("features:", f"features:{FUNCTIONS}"))
        with running(
            "l2o", "stage", "features", "--cluster", address, cwd=folders["client"]
        ) as run:
            assert run.wait(180) == 0
    table = pd.read_parquet(folders["client"] / "runs/tiny/features/features.parquet")
    assert set(table["mine"]) == {2}
    l2o.run_stage("label", write_params(folders["local"], label=LABELS), workers=1)
    assert len(answers(folders["client"])) == 30
    assert answers(folders["client"]) == answers(folders["local"])
    assert not [*folders["first"].glob("runs"), *folders["second"].glob("runs")]


def test_a_problem_of_ones_own_runs_on_workers_that_lack_its_module(tmp_path):
    (tmp_path / "worker").mkdir()
    (tmp_path / "code").mkdir()
    problem = imported(tmp_path / "code")

    def gaps(name, **where):
        folder = l2o.run_stage(params=settings_for(tmp_path / name), problem=problem, **where)
        results = pd.read_csv(folder / "compare/results.csv")
        return results.set_index(["seed", "method"])["gap"].to_dict()

    with dask_cluster(tmp_path / "worker") as cluster:
        remote = gaps("remote", cluster=cluster.address)
    assert max(remote.values()) > 1
    assert remote == gaps("local", workers=1)


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr("l2o.core.runtime.cluster.CONNECT_SECONDS", 1)
    nowhere = executors.Workers(cluster=f"tcp://127.0.0.1:{free_port()}")
    with (
        pytest.raises(l2o.InputError, match="No Dask scheduler answers"),
        executors.executor(nowhere),
    ):
        pass


def test_a_local_worker_that_dies_loses_no_saved_result(tmp_path):
    def work(number):
        while number == 1 and not (tmp_path / "0.json.gz").exists():
            time.sleep(0.01)
        return os._exit(9) if number == 1 else number

    with pytest.raises(WorkerLostError, match=r"A worker process died.*run the same command again"):
        stored_jobs(work, {"0": 0, "1": 1}, tmp_path, executors.Workers(2), "test")
    assert read_stored(tmp_path / "0.json.gz") == 0


@pytest.mark.parametrize(
    ("victim", "words"), [("scheduler", "stopped answering"), ("worker", "lost all its workers")]
)
def test_a_lost_cluster_ends_in_a_message(tmp_path, monkeypatch, victim, words):
    with dask_cluster(tmp_path) as cluster:
        monkeypatch.setattr("l2o.core.runtime.cluster.CONNECT_SECONDS", 1)

        def kill(process):
            os.kill(process, 9)
            time.sleep(60)

        jobs = {"0": {"scheduler": cluster.scheduler, "worker": cluster.workers[0]}[victim].pid}
        with pytest.raises(WorkerLostError, match=words):
            stored_jobs(kill, jobs, tmp_path, executors.Workers(cluster=cluster.address), "test")
