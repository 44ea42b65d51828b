"""A saved model in MLflow's own format, so that MLflow can serve it."""

import warnings
from importlib.metadata import requires
from pathlib import Path
from typing import Any

from l2o.learning.saved import BOOKING, manifest_in

# A served model answers by its own labels, unless the request names another method.
SERVED_METHOD = "classifier"


def save_served_model(mlflow: Any, folder: Path, target: Path) -> None:
    """As a pyfunc defined by code, so that nothing is pickled."""
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

    options = [
        ParamSpec("method", "string", SERVED_METHOD),
        ParamSpec("time_limit", "double", 10.0),
        ParamSpec("loads", "boolean", False),
    ]
    # Another problem's instances and repair are the user's own code, which a model never holds.
    is_booking = manifest_in(folder).problem == BOOKING
    signature = ModelSignature(
        Schema([ColSpec("string", "instance" if is_booking else "features")]),
        Schema([ColSpec("string", "plan" if is_booking else "chances")]),
        ParamSchema(options) if is_booking else None,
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
