"""MLflow tracking: a parent run for each configuration, and a child run for each model.

Every result is a file in the run's folder too. So if the store is lost on the way, the work goes
on without it.
"""

import json
import logging
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import wraps
from math import isfinite
from pathlib import Path
from time import time
from typing import Any, Concatenate, ParamSpec, TypeVar

import l2o
from l2o.core.errors import InputError
from l2o.core.runtime import mlflow_store
from l2o.core.runtime.mlflow_store import ACTIVE, without_password
from l2o.formats.files.access import write_atomically
from l2o.pipeline.tracking.run_records import Dataset, StageLog, TrackedRuns
from l2o.pipeline.tracking.serving import save_served_model

P = ParamSpec("P")
T = TypeVar("T")
LONGEST_VALUE = 5000
_log = logging.getLogger(__name__)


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
            _log.warning(
                f"Warning: MLflow at {tracker.shown_uri} failed, so the rest of this run is not "
                f"tracked. Its results are still saved. MLflow says: {without_password(error)}"
            )
            return None

    return guarded


class Tracker:
    """Stages that run one by one share a parent, through a file in `folder`."""

    def __init__(self, store: Path, folder: Path) -> None:
        self.is_lost = False
        self.has_joined = False
        self._file = folder / "mlflow-runs.json"
        self._open_runs: list[str] = []
        self._stage = StageLog()
        self.shown_uri = without_password(mlflow_store.tracking_uri(store))
        write_atomically(folder / ".keep", "")
        self._mlflow = mlflow_store.import_mlflow()
        try:
            self._client = mlflow_store.connect(store)
            self._experiment = mlflow_store.experiment_id(self._client)
        except Exception as error:  # as above
            raise InputError(
                f"MLflow cannot use {self.shown_uri}. Check MLFLOW_TRACKING_URI. It says: "
                f"{without_password(error)}"
            ) from None
        self._runs = TrackedRuns.read(self._file)
        self._origin = _origin()

    # Runs.

    @contextmanager
    def parent(self, name: str, earlier: Mapping[str, str] | None = None) -> Iterator[None]:
        """`earlier` has a digest for each stage that this work builds on.

        The last parent is joined if it holds those stages and no other. A failure then leaves it
        as it was. Otherwise a new one begins, with a copy of those stages' results.
        """
        last = self._runs
        kept = last.up_to_date(earlier or {})
        is_same = bool(earlier) and len(kept) == len(last.stages) == len(earlier or {})
        self.has_joined = is_same and bool(self._is_active(last.parent))
        _log.debug("Stages kept from the MLflow run '%s': %s.", last.parent, list(kept))
        if not self.has_joined:
            tags = {"continues": last.parent} if kept else {}
            self._runs = TrackedRuns(parent=self._start(name, tags) or "", stages=kept)
            self._runs.write(self._file)
        with self._open(self._runs.parent, can_fail=not self.has_joined):
            if not self.has_joined:
                for results in kept.values():
                    self.log_metrics(results.metrics)
                    self.log_tags(results.tags)
                    self.log_datasets(results.datasets)
            yield

    @contextmanager
    def stage(self, name: str, made_from: Callable[[], str]) -> Iterator[None]:
        """Note what the block logs in the parent. `made_from` is asked when it has finished."""
        self._stage = self._runs.stages[name] = StageLog()
        self._runs.write(self._file)
        yield
        self._stage.made_from = made_from()
        self._runs.write(self._file)

    def has_child(self, name: str) -> bool:
        return bool(self._is_active(self._runs.children.get(name, "")))

    @contextmanager
    def child(self, name: str, is_new: bool) -> Iterator[None]:
        is_new = is_new or not self.has_child(name)
        if is_new:
            run = self._start(name, {"mlflow.parentRunId": self._runs.parent})
            self._runs.children[name] = run or ""
            self._runs.models.pop(name, None)
        with self._open(self._runs.children[name], can_fail=is_new):
            yield

    @contextmanager
    def _open(self, run: str, can_fail: bool) -> Iterator[None]:
        self._open_runs.append(run)
        try:
            yield
        except BaseException as error:
            if can_fail:
                self._end(run, "KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED")
            raise
        finally:
            self._open_runs.pop()
        self._end(run, "FINISHED")

    @_unless_lost
    def _is_active(self, run: str) -> bool:
        with suppress(self._mlflow.MlflowException):  # no such run, or one in another store
            found = self._client.get_run(run).info if run else None
            if found and found.experiment_id == self._experiment:
                return found.lifecycle_stage == ACTIVE
        return False

    @_unless_lost
    def _start(self, name: str, tags: Mapping[str, str]) -> str:
        run = self._client.create_run(
            self._experiment, tags={**self._origin, **tags}, run_name=name
        )
        return run.info.run_id

    @_unless_lost
    def _end(self, run: str, status: str) -> None:
        self._client.set_terminated(run, status)

    # What a run holds.

    @property
    def _stage_log(self) -> StageLog:
        """Only what the parent holds is kept for a later one."""
        return self._stage if len(self._open_runs) == 1 else StageLog()

    @_unless_lost
    def log_settings(self, prefix: str, settings: Mapping[str, Any]) -> None:
        values = _as_text({f"{prefix}.{name}": value for name, value in settings.items()})
        params = [self._mlflow.entities.Param(*pair) for pair in values.items()]
        self._client.log_batch(self._open_runs[-1], params=params)

    @_unless_lost
    def log_metrics(self, metrics: Mapping[str, float], model_id: str | None = None) -> None:
        figures = {name: float(value) for name, value in metrics.items() if isfinite(value)}
        now = int(1000 * time())
        entries = [
            self._mlflow.entities.Metric(name.replace(":", "/"), value, now, 0, model_id)
            for name, value in figures.items()
        ]
        self._client.log_batch(self._open_runs[-1], metrics=entries)
        self._stage_log.metrics |= figures

    @_unless_lost
    def log_tags(self, tags: Mapping[str, str]) -> None:
        entries = [self._mlflow.entities.RunTag(*pair) for pair in tags.items()]
        self._client.log_batch(self._open_runs[-1], tags=entries)
        self._stage_log.tags |= tags

    @_unless_lost
    def log_datasets(self, datasets: Sequence[Dataset]) -> None:
        entities = self._mlflow.entities
        inputs = [
            entities.DatasetInput(
                entities.Dataset(each.name, each.digest, "local", json.dumps({"uri": each.path})),
                [entities.InputTag("mlflow.data.context", each.use)],
            )
            for each in datasets
        ]
        self._client.log_inputs(self._open_runs[-1], inputs)
        self._stage_log.datasets = [*self._stage_log.datasets, *datasets]

    @_unless_lost
    def log_files(self, *paths: Path) -> None:
        for path in paths:
            self._client.log_artifact(self._open_runs[-1], str(path))

    # Models.

    @_unless_lost
    def log_model(self, name: str, folder: Path, settings: Mapping[str, Any]) -> str:
        """The identifier of the model in `folder`, as an output of the open run."""
        client = self._client
        run = self._open_runs[-1]
        with tempfile.TemporaryDirectory() as draft:
            save_served_model(self._mlflow, folder, Path(draft, "model"))
            logged = client.create_logged_model(
                self._experiment, name, run, self._origin, _as_text(settings)
            )
            client.log_model_artifacts(logged.model_id, str(Path(draft, "model")))
        client.finalize_logged_model(logged.model_id, "READY")
        client.log_outputs(run, [self._mlflow.entities.LoggedModelOutput(logged.model_id, 0)])
        self._runs.models[name] = logged.model_id
        return logged.model_id

    @_unless_lost
    def has_model(self, name: str) -> bool:
        try:
            return bool(self._client.get_logged_model(self._runs.models[name]))
        except (KeyError, self._mlflow.MlflowException):  # never logged, or deleted since
            return False

    @_unless_lost
    def register(self, name: str, registered_as: str) -> str:
        """Mark a logged model as the winner, and return the URI of its new version."""
        client = self._client
        model_id = self._runs.models[name]
        run = self._runs.children[name]
        if not client.search_registered_models(f"name = '{registered_as}'"):
            client.create_registered_model(registered_as)
        with mlflow_store.as_default_store(client.tracking_uri):
            version = client.create_model_version(
                registered_as,
                f"models:/{model_id}",
                run,
                # A SQL registry keeps the identifier only as the source, and in this tag.
                tags={"model": name, "model_id": model_id},
                model_id=model_id,
            )
        uri = f"models:/{registered_as}/{version.version}"
        client.set_tag(run, "is_winner", "true")
        client.set_logged_model_tags(model_id, {"is_winner": "true"})
        self.log_tags({"winner": name, "winner_uri": uri})
        return uri


def _as_text(settings: Mapping[str, Any]) -> dict[str, str]:
    return {name: str(value)[:LONGEST_VALUE] for name, value in settings.items()}


def _origin() -> dict[str, str]:
    """The release of l2o, and the commit of the project that it is run from."""
    tags = {"mlflow.source.name": "l2o", "l2o_version": l2o.__version__}
    with suppress(OSError, subprocess.CalledProcessError):  # no git, or no repository
        found = subprocess.run(["git", "rev-parse", "HEAD"], capture_output=True, check=True)
        tags["mlflow.source.git.commit"] = found.stdout.decode().strip()
    return tags
