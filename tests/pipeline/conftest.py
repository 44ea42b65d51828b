import shutil
from contextlib import contextmanager

import pytest
from matplotlib.figure import Figure

from l2o.core.runtime import mlflow_store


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
        if not (folder / mlflow_store.DATABASE).exists():
            shutil.copy(empty_store, folder)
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


@pytest.fixture(autouse=True)
def empty_pictures(monkeypatch):
    """Plots are still built, but only the studies in module fixtures pay for rendering them."""
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)
