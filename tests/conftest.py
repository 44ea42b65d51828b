import json
import os
import shutil
from contextlib import contextmanager
from typing import NamedTuple

import pytest

from l2o.app.cli.main import main
from l2o.core.runtime import mlflow_store
from l2o.solver.planning.warm_up import warm_up_all
from tests.options import in_pythons_words

os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ |= {"MLFLOW_DISABLE_TELEMETRY": "true", "DVC_NO_ANALYTICS": "1"}


def pytest_configure():
    warm_up_all()  # once, before test processes compile side by side


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        result = Run(ended.value.code or 0, *capsys.readouterr())
        assert in_pythons_words(result.out + result.err) == [], "a message was worded for Python"
        return result

    return run


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    mlflow_store.connect(folder).search_experiments()
    return folder / mlflow_store.DATABASE


@pytest.fixture(scope="session")
def copying_stores(empty_store):
    """MLflow takes seconds to set up a store's tables. In this context, a new store is a copy."""
    connect = mlflow_store.connect

    def connect_to_a_copy(folder):
        database = folder / mlflow_store.DATABASE
        if not (mlflow_store.users_uri() or database.exists()):
            shutil.copy(empty_store, database)
        return connect(folder)

    @contextmanager
    def copying():
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(mlflow_store, "connect", connect_to_a_copy)
            yield

    return copying


@pytest.fixture
def copied_store(copying_stores):
    with copying_stores():
        yield


@pytest.fixture
def empty_pictures(monkeypatch):
    """Plots are still built, but not rendered, which takes a third of a small study's time."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
