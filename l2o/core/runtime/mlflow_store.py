"""MLflow, with telemetry off, on the user's tracking server or else an embedded SQLite store."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from l2o.core.runtime.installation import require

EXPERIMENT = "l2o"
URI_VARIABLE = "MLFLOW_TRACKING_URI"
DATABASE = "mlflow.db"
ARTIFACTS = "artifacts"
ACTIVE = "active"
SQLITE = "sqlite:///"
_USER_AND_PASSWORD = re.compile(r"(://[^/:@\s]*:)\S*@")
_MODEL_FOLDER = re.compile(r"file:.*/(models/m-\w+/artifacts)/?")
_SECRET_IN_QUERY = re.compile(r"(?i)\b((?:password|passwd|pwd|token|secret)=)[^&;\s]+")
_log = logging.getLogger(__name__)


def embedded_store(folder: Path) -> str:
    """SQLAlchemy reads the URI, so it also quotes the `%` or `?` in a folder's name."""
    require("train", "MLflow")
    from sqlalchemy import URL

    path = (folder / DATABASE).absolute().as_posix()
    return URL.create("sqlite", database=path).render_as_string()


def users_uri() -> str | None:
    return os.environ.get(URI_VARIABLE) or None


def tracking_uri(folder: Path) -> str:
    return users_uri() or embedded_store(folder)


def without_password(text: object) -> str:
    """A URI, or a message that may hold one, as it can be shown."""
    shown = _SECRET_IN_QUERY.sub(r"\1***", _USER_AND_PASSWORD.sub(r"\1***@", str(text)))
    # A library may quote the password outside its URI.
    if found := _USER_AND_PASSWORD.search(users_uri() or ""):
        password = found[0].removeprefix(found[1]).removesuffix("@")
        for spelling in filter(None, (password, unquote(password))):
            shown = re.sub(rf"(?<!\w){re.escape(spelling)}(?!\w)", "***", shown)
    return shown


def import_mlflow() -> Any:
    require("train", "MLflow")
    os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"  # read at import
    os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")
    import mlflow

    for library in ("mlflow", "alembic", "urllib3"):
        logging.getLogger(library).setLevel(logging.ERROR)
    return mlflow


def connect(folder: Path) -> Any:
    """A client of its own, so that the user's runs and settings in this process are left alone."""
    uri = tracking_uri(folder)
    return import_mlflow().MlflowClient(uri, uri)


@contextmanager
def as_default_store(uri: str) -> Iterator[None]:
    """The registry looks a logged model up in the process's default store, not in its client's."""
    mlflow = import_mlflow()
    variable = os.environ.get(URI_VARIABLE)
    before = mlflow.get_tracking_uri() if mlflow.is_tracking_uri_set() else None
    if before == uri:
        yield
        return
    mlflow.set_tracking_uri(uri)
    try:
        yield
    finally:
        mlflow.set_tracking_uri(None if before == variable else before)
        os.environ.pop(URI_VARIABLE, None)
        if variable is not None:
            os.environ[URI_VARIABLE] = variable


def experiment_id(client: Any) -> str:
    """Of l2o's experiment, which is made if need be."""
    artifacts = local_artifacts(client.tracking_uri)
    experiment = client.get_experiment_by_name(EXPERIMENT)
    if experiment and experiment.lifecycle_stage != ACTIVE:
        raise ValueError(
            f"the experiment '{EXPERIMENT}' was deleted. Bring it back with `mlflow experiments "
            f"restore -x {experiment.experiment_id}`, or remove it for good with `mlflow gc`."
        )
    if experiment and not (artifacts and _has_moved(client, experiment, artifacts)):
        return experiment.experiment_id
    if experiment:
        # MLflow cannot give an experiment another folder, and new runs must not go to the old one.
        name = f"{EXPERIMENT} before move {experiment.experiment_id}"
        client.rename_experiment(experiment.experiment_id, name)
        _log.info("The store has moved. Its earlier runs are in '%s'.", name)
    return client.create_experiment(EXPERIMENT, artifacts and artifacts.as_uri())


def _has_moved(client: Any, experiment: Any, artifacts: Path) -> bool:
    old = experiment.artifact_location
    is_ours = old.startswith("file:") and old.endswith(f"/{ARTIFACTS}")
    if not is_ours or old == artifacts.as_uri():
        return False
    # A store that the user named may keep its files anywhere.
    runs = client.search_runs([experiment.experiment_id])
    return not users_uri() or any((artifacts / run.info.run_id).is_dir() for run in runs)


def local_artifacts(uri: str) -> Path | None:
    """Where l2o keeps the files of a SQLite store, which is beside it."""
    if not uri.startswith(SQLITE):
        return None
    from sqlalchemy import make_url

    return (Path(make_url(uri).database or "").parent / ARTIFACTS).absolute()


def after_move(location: str, uri: str) -> str:
    """Where a logged model's files are, if its store has been moved or copied with them.

    MLflow records absolute paths. A model's own part of its path is unique, so it can be looked up.
    """
    artifacts = local_artifacts(uri)
    found = _MODEL_FOLDER.fullmatch(location)
    if artifacts and found and (artifacts / found[1]).is_dir():
        return (artifacts / found[1]).as_uri()
    return location
