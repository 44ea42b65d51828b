"""MLflow tracking: a parent run for the pipeline, and a child run for each model."""

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import requires
from pathlib import Path
from typing import Any

from l2o.formats.files import write_atomically
from l2o.learning.saved import Model
from l2o.model.errors import InputError
from l2o.runtime.mlflow_store import connect, embedded_store

EXPERIMENT = "l2o"


class Tracker:
    """Stages that run one by one join the run that `label` began, through a file in `folder`."""

    def __init__(self, store: Path, folder: Path) -> None:
        self._file = folder / "mlflow-runs.json"
        is_embedded = not os.environ.get("MLFLOW_TRACKING_URI")
        self.uri = embedded_store(store) if is_embedded else os.environ["MLFLOW_TRACKING_URI"]
        write_atomically(folder / ".keep", "")
        os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")
        self.mlflow = connect(store)
        try:
            if self.mlflow.get_experiment_by_name(EXPERIMENT) is None:
                artifacts = (
                    (store / "artifacts").absolute().as_uri()
                    if self.uri.startswith("sqlite")
                    else None
                )
                self.mlflow.create_experiment(EXPERIMENT, artifacts)
            self.mlflow.set_experiment(EXPERIMENT)
        except self.mlflow.MlflowException as error:
            raise InputError(
                f"MLflow cannot use {self.uri}. Check MLFLOW_TRACKING_URI. It says: {error}"
            ) from None
        self._ids: dict[str, str] = (
            json.loads(self._file.read_text()) if self._file.exists() else {}
        )

    @contextmanager
    def parent(self, name: str, is_new: bool) -> Iterator[None]:
        try:
            if is_new or self.mlflow.get_run(self._ids["parent"]).info.lifecycle_stage != "active":
                self._ids = {}
        except (KeyError, self.mlflow.MlflowException):  # no earlier run, or one in another store
            self._ids = {}
        with self._run("parent", name, nested=False):
            yield

    @contextmanager
    def child(self, name: str, is_new: bool) -> Iterator[None]:
        if is_new:
            self._ids.pop(f"run:{name}", None)
        with self._run(f"run:{name}", name, nested=True):
            yield

    @contextmanager
    def _run(self, key: str, name: str, nested: bool) -> Iterator[None]:
        with self.mlflow.start_run(self._ids.get(key), run_name=name, nested=nested) as run:
            self._remember(key, run.info.run_id)
            yield

    def _remember(self, key: str, value: str) -> None:
        self._ids[key] = value
        write_atomically(self._file, json.dumps(self._ids))

    def log_settings(self, prefix: str, settings: Mapping[str, Any]) -> None:
        """A parameter cannot change within a run, so a stage that is run again logs under a
        number."""
        values = {name: str(value)[:5000] for name, value in settings.items()}
        logged = self.mlflow.get_run(self.mlflow.active_run().info.run_id).data.params
        stem = prefix
        attempt = 1
        while any(logged.get(f"{stem}.{name}", value) != value for name, value in values.items()):
            attempt += 1
            stem = f"{prefix}{attempt}"
        self.mlflow.log_params({f"{stem}.{name}": value for name, value in values.items()})

    def log_metrics(self, metrics: Mapping[str, float]) -> None:
        self.mlflow.log_metrics({name.replace(":", "/"): value for name, value in metrics.items()})

    def log_files(self, *paths: Path) -> None:
        for path in paths:
            self.mlflow.log_artifact(str(path))

    def log_model(self, name: str, model: Model, folder: Path) -> None:
        """As a pyfunc defined by code, so that nothing is pickled."""
        from mlflow.models import ModelSignature
        from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

        options = [
            ParamSpec("method", "string", "auto"),
            ParamSpec("time_limit", "double", 10.0),
            ParamSpec("loads", "boolean", False),
        ]
        signature = ModelSignature(
            Schema([ColSpec("string", "instance")]),
            Schema([ColSpec("string", "plan")]),
            ParamSchema(options),
        )
        # The signature is given outright, so MLflow's advice on inferring one does not apply.
        with warnings.catch_warnings(record=True):
            logged = self.mlflow.pyfunc.log_model(
                name="planner",
                python_model=str(Path(__file__).with_name("served_model.py")),
                artifacts={"model": str(folder)},
                signature=signature,
                # l2o is on no package index, so the serving environment must have it installed.
                pip_requirements=[line for line in requires("l2o") or [] if "extra ==" not in line],
            )
        self.mlflow.set_tag("data_digest", model.manifest.data_digest)
        self._remember(f"model:{name}", logged.model_uri)

    def register(self, name: str, model: Model, folder: Path, registered_as: str) -> str:
        if f"model:{name}" not in self._ids:
            with self.child(name, is_new=False):
                self.log_model(name, model, folder)
        version = self.mlflow.register_model(self._ids[f"model:{name}"], registered_as)
        return f"models:/{registered_as}/{version.version}"
