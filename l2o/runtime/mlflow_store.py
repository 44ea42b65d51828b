"""MLflow, with telemetry off, on the user's tracking server or else an embedded SQLite store."""

import logging
import os
from pathlib import Path
from typing import Any

from l2o.runtime.extras import require


def embedded_store(folder: Path) -> str:
    return f"sqlite:///{(folder / 'mlflow.db').absolute().as_posix()}"


def connect(folder: Path) -> Any:
    require("train", "MLflow")
    os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"  # read at import
    os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
    import mlflow

    logging.getLogger("mlflow").setLevel(logging.ERROR)
    logging.getLogger("alembic").setLevel(logging.ERROR)
    # set_tracking_uri would write the variable, and so pass for the user's choice next time.
    chosen = os.environ.get("MLFLOW_TRACKING_URI")
    mlflow.set_tracking_uri(chosen or embedded_store(folder))
    if not chosen:
        os.environ.pop("MLFLOW_TRACKING_URI", None)
    return mlflow
