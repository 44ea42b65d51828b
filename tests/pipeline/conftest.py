import shutil

import pytest

from l2o.core.runtime import mlflow_store


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    mlflow_store.connect(folder).search_experiments()
    return folder / mlflow_store.DATABASE


@pytest.fixture
def copied_store(empty_store, monkeypatch):
    """MLflow takes seconds to set up a store's tables, so a new store starts as a copy."""
    connect = mlflow_store.connect

    def connect_to_a_copy(folder):
        if not (folder / mlflow_store.DATABASE).exists():
            shutil.copy(empty_store, folder)
        return connect(folder)

    monkeypatch.setattr(mlflow_store, "connect", connect_to_a_copy)
