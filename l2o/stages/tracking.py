"""MLflow tracking: a parent run for the pipeline, and a child run for each model.

Every result is a file in the run's folder too. So if the store is lost on the way, the work goes
on without it.
"""

import json
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import wraps
from importlib.metadata import requires
from pathlib import Path
from time import time
from typing import Any, Concatenate, ParamSpec, TypeVar

from l2o.formats.files import print_note, write_atomically
from l2o.learning.saved import Model
from l2o.model.errors import InputError
from l2o.runtime import mlflow_store
from l2o.runtime.mlflow_store import EXPERIMENT, without_password

P = ParamSpec("P")
T = TypeVar("T")
PARENT = "parent"
ACTIVE = "active"
LONGEST_VALUE = 5000
# A served model answers by its own labels, unless the request names another method.
SERVED_METHOD = "classifier"


def _unless_lost(
    call: Callable[Concatenate["Tracker", P], T],
) -> Callable[Concatenate["Tracker", P], T | None]:
    @wraps(call)
    def guarded(tracker: "Tracker", /, *arguments: P.args, **options: P.kwargs) -> T | None:
        if tracker.is_lost:
            return None
        try:
            return call(tracker, *arguments, **options)
        except Exception as error:  # each kind of store has its own
            tracker.is_lost = True
            print_note(
                f"Warning: MLflow at {tracker.shown_uri} failed, so the rest of this run is not "
                f"tracked. Its results are still saved. MLflow says: {without_password(error)}"
            )
            return None

    return guarded


class Tracker:
    """Stages that run one by one join the run that `label` began, through a file in `folder`."""

    def __init__(self, store: Path, folder: Path) -> None:
        self.is_lost = False
        self._file = folder / "mlflow-runs.json"
        self._open_runs: list[str | None] = []
        uri = mlflow_store.tracking_uri(store)
        self.shown_uri = without_password(uri)
        write_atomically(folder / ".keep", "")
        self._mlflow = mlflow_store.import_mlflow()
        artifacts = (store / mlflow_store.ARTIFACTS).absolute().as_uri()
        try:
            self._client = mlflow_store.connect(store)
            self._experiment = self._experiment_id(artifacts if uri.startswith("sqlite") else None)
        except Exception as error:  # as above
            raise InputError(
                f"MLflow cannot use {self.shown_uri}. Check MLFLOW_TRACKING_URI. It says: "
                f"{without_password(error)}"
            ) from None
        self._ids: dict[str, str] = {}
        with suppress(OSError, ValueError, TypeError):  # without it, a new run begins
            self._ids = dict(json.loads(self._file.read_text()))

    def _experiment_id(self, artifacts: str | None) -> str:
        experiment = self._client.get_experiment_by_name(EXPERIMENT)
        if experiment is None:
            return self._client.create_experiment(EXPERIMENT, artifacts)
        if experiment.lifecycle_stage != ACTIVE:
            raise ValueError(
                f"the experiment '{EXPERIMENT}' was deleted. Bring it back with `mlflow "
                f"experiments restore -x {experiment.experiment_id}`, or remove it for good with "
                "`mlflow gc`."
            )
        return experiment.experiment_id

    @contextmanager
    def parent(self, name: str, is_new: bool) -> Iterator[None]:
        if is_new or not self._is_active(PARENT):
            self._ids = {}
        with self._run(PARENT, name):
            yield

    @contextmanager
    def child(self, name: str, is_new: bool) -> Iterator[None]:
        if is_new or not self._is_active(f"run:{name}"):
            self._ids.pop(f"run:{name}", None)
            self._ids.pop(f"model:{name}", None)
        with self._run(f"run:{name}", name):
            yield

    @contextmanager
    def _run(self, key: str, name: str) -> Iterator[None]:
        self._open_runs.append(self._start(key, name))
        status = "FAILED"
        try:
            yield
            status = "FINISHED"
        finally:
            self._end(self._open_runs.pop(), status)

    @_unless_lost
    def _is_active(self, key: str) -> bool:
        try:
            return self._client.get_run(self._ids[key]).info.lifecycle_stage == ACTIVE
        except (KeyError, self._mlflow.MlflowException):  # no such run, or one in another store
            return False

    @_unless_lost
    def _start(self, key: str, name: str) -> str:
        if key not in self._ids:
            tags = {"mlflow.parentRunId": self._open_runs[-1]} if self._open_runs else {}
            run = self._client.create_run(self._experiment, tags=tags, run_name=name)
            self._remember(key, run.info.run_id)
        self._client.update_run(self._ids[key], "RUNNING")
        return self._ids[key]

    @_unless_lost
    def _end(self, run: str | None, status: str) -> None:
        self._client.set_terminated(run, status)

    def _remember(self, key: str, value: str) -> None:
        self._ids[key] = value
        write_atomically(self._file, json.dumps(self._ids))

    @_unless_lost
    def log_settings(self, prefix: str, settings: Mapping[str, Any]) -> None:
        """A parameter cannot change within a run, so a stage's second settings get a number."""
        run = self._open_runs[-1]
        values = {name: str(value)[:LONGEST_VALUE] for name, value in settings.items()}
        logged = self._client.get_run(run).data.params
        stem = prefix
        attempt = 1
        while any(logged.get(f"{stem}.{name}", value) != value for name, value in values.items()):
            attempt += 1
            stem = f"{prefix}{attempt}"
        param = self._mlflow.entities.Param
        self._client.log_batch(
            run, params=[param(f"{stem}.{name}", value) for name, value in values.items()]
        )

    @_unless_lost
    def log_metrics(self, metrics: Mapping[str, float]) -> None:
        metric = self._mlflow.entities.Metric
        now = int(1000 * time())
        entries = [metric(name.replace(":", "/"), value, now, 0) for name, value in metrics.items()]
        self._client.log_batch(self._open_runs[-1], metrics=entries)

    @_unless_lost
    def log_files(self, *paths: Path) -> None:
        for path in paths:
            self._client.log_artifact(self._open_runs[-1], str(path))

    @_unless_lost
    def log_model(self, name: str, model: Model, folder: Path) -> None:
        """As a pyfunc defined by code, so that nothing is pickled."""
        client = self._client
        run = self._open_runs[-1]
        with tempfile.TemporaryDirectory() as draft:
            _save_served_model(self._mlflow, folder, Path(draft, "model"))
            logged = client.create_logged_model(self._experiment, name, source_run_id=run)
            client.log_model_artifacts(logged.model_id, str(Path(draft, "model")))
        client.finalize_logged_model(logged.model_id, "READY")
        client.log_outputs(run, [self._mlflow.entities.LoggedModelOutput(logged.model_id, 0)])
        client.set_tag(run, "data_digest", model.manifest.data_digest)
        self._remember(f"model:{name}", f"models:/{logged.model_id}")

    def register(self, name: str, model: Model, folder: Path, registered_as: str) -> str | None:
        """The URI of the new version, or None if the store is lost."""
        with self.child(name, is_new=False):
            if not self._has_model(name):
                self.log_model(name, model, folder)
            return self._new_version(name, registered_as)

    @_unless_lost
    def _has_model(self, name: str) -> bool:
        try:
            return bool(self._client.get_logged_model(self._model_id(name)))
        except (KeyError, self._mlflow.MlflowException):  # never logged, or deleted since
            return False

    def _model_id(self, name: str) -> str:
        return self._ids[f"model:{name}"].removeprefix("models:/")

    @_unless_lost
    def _new_version(self, name: str, registered_as: str) -> str:
        client = self._client
        if not client.search_registered_models(f"name = '{registered_as}'"):
            client.create_registered_model(registered_as)
        logged = client.get_logged_model(self._model_id(name))
        version = client.create_model_version(
            registered_as, logged.artifact_location, self._open_runs[-1], tags={"model": name}
        )
        return f"models:/{registered_as}/{version.version}"


def _save_served_model(mlflow: Any, folder: Path, target: Path) -> None:
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

    options = [
        ParamSpec("method", "string", SERVED_METHOD),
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
        mlflow.pyfunc.save_model(
            target,
            python_model=str(Path(__file__).with_name("served_model.py")),
            artifacts={"model": str(folder)},
            signature=signature,
            # l2o is on no package index, so the serving environment must have it installed.
            pip_requirements=[line for line in requires("l2o") or [] if "extra ==" not in line],
        )
