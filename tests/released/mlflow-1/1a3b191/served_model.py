"""The MLflow model: instances in, plans out, both as JSON text. MLflow copies this file."""

import json
import os
from typing import Any

import pandas as pd
from mlflow import MlflowException
from mlflow.models import set_model
from mlflow.pyfunc.model import PythonModel

import l2o
from l2o.formats.json_files import instance_from, parse_json
from l2o.learning.features import import_features


class Planner(PythonModel):
    def load_context(self, context: Any) -> None:
        self._folder = context.artifacts["model"]

    # MLflow would read type hints here as a schema.
    def predict(self, context, model_input, params=None):  # type: ignore[no-untyped-def]
        try:
            functions = import_features(os.environ.get("L2O_FEATURES", "").split())
            model = l2o.load_model(self._folder, functions)
            texts = model_input["instance"]
            instances = [instance_from(parse_json(text, "instance"), "instance") for text in texts]
            plans = [l2o.plan(instance, model=model, **(params or {})) for instance in instances]
        except l2o.InputError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from None
        return pd.DataFrame({"plan": [json.dumps(plan.to_dict()) for plan in plans]})


set_model(Planner())
