"""A saved model in MLflow's own format, so that MLflow can serve it."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from importlib.metadata import requires
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import instance_from, parse_json
from l2o.learning.features import import_features
from l2o.learning.methods.api import plan
from l2o.learning.saved import BOOKING, DEPOT, load_model, manifest_in

# A served model answers by its own labels, unless the request names another method.
SERVED_METHOD = "classifier"
FEATURES_VARIABLE = "L2O_FEATURES"


def predict_json(
    model: PathLike, columns: Mapping[str, Iterable[str]], options: Mapping[str, Any] | None = None
) -> dict[str, list[str]]:
    """A served model's answer to a request, with JSON text in each cell.

    A booking model takes the column `instance` and returns `plan`. A model for another problem
    takes `features` and returns `chances`. Features of your own are named in the environment
    variable `L2O_FEATURES`, as `name=module:function` with spaces between them.

    Args:
        model: The model's folder, or an MLflow `models:/` URI.
        columns: The request, as lists of text by column name, or as a DataFrame.
        options: For a booking model, arguments of `plan`, such as `method` and `time_limit`.
    """
    loaded = load_model(model, import_features(os.environ.get(FEATURES_VARIABLE, "").split()))
    is_booking = loaded.manifest.problem in (BOOKING, DEPOT)
    column = "instance" if is_booking else "features"
    if column not in columns:
        raise InputError(f"The request has no column '{column}'. Add it, with JSON text.")
    contents = [parse_json(text, column) for text in columns[column]]
    if not is_booking:
        return {"chances": [json.dumps(loaded.chances(each).tolist()) for each in contents]}
    instances = [instance_from(content, column) for content in contents]
    plans = [plan(instance, model=loaded, **(options or {})) for instance in instances]
    return {"plan": [json.dumps(each.to_dict()) for each in plans]}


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
    is_booking = manifest_in(folder).problem in (BOOKING, DEPOT)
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
