"""MLflow, with telemetry off, on the user's tracking server or else an embedded SQLite store."""

import logging
import os
import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from l2o.runtime.extras import require

EXPERIMENT = "l2o"
URI_VARIABLE = "MLFLOW_TRACKING_URI"
DATABASE = "mlflow.db"
ARTIFACTS = "artifacts"
SQLITE = "sqlite:///"
# The columns in which MLflow keeps absolute paths, by table.
PATH_COLUMNS = {
    "experiments": ("artifact_location",),
    "runs": ("artifact_uri",),
    "logged_models": ("artifact_location",),
    "model_versions": ("source", "storage_location"),
}
_USER_AND_PASSWORD = re.compile(r"(://[^/:@\s]*:)\S*@")
_SECRET_IN_QUERY = re.compile(r"(?i)\b((?:password|passwd|pwd|token|secret)=)[^&;\s]+")


def embedded_store(folder: Path) -> str:
    return f"{SQLITE}{(folder / DATABASE).absolute().as_posix()}"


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
    if uri.startswith(SQLITE):
        follow_move(Path(uri.removeprefix(SQLITE)))
    return import_mlflow().MlflowClient(uri, uri)


def follow_move(database: Path) -> None:
    """If a store was moved or copied with its artifacts, point its paths at the new place."""
    artifacts = (database.parent / ARTIFACTS).absolute()
    if not database.is_file():
        return
    # A file that is no store of MLflow's gets MLflow's own message later.
    with suppress(sqlite3.Error), closing(sqlite3.connect(database)) as store, store:
        query = "SELECT artifact_location FROM experiments WHERE name = ?"
        (old,) = store.execute(query, [EXPERIMENT]).fetchone() or ("",)
        if old == artifacts.as_uri() or urlsplit(old).scheme != "file":
            return
        # A store that the user named may keep its artifacts anywhere.
        runs = store.execute("SELECT run_uuid FROM runs").fetchall()
        if users_uri() and not any((artifacts / run).is_dir() for (run,) in runs):
            return
        for table, columns in PATH_COLUMNS.items():
            for column in columns:
                store.execute(
                    f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                    f"WHERE substr({column}, 1, length(:old)) = :old",
                    {"old": old, "new": artifacts.as_uri()},
                )
