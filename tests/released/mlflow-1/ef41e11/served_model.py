"""The MLflow model, on JSON text. MLflow copies this file.

For booking, instances go in and plans come out. For other problems, they are features and chances.
"""

import json
import os
from typing import Any

import pandas as pd
from mlflow import MlflowException
from mlflow.models import set_model
from mlflow.pyfunc.model import PythonModel

import l2o
from l2o.formats.files.json_files import instance_from, parse_json
from l2o.learning.features import import_features
from l2o.learning.saved import BOOKING


class Planner(PythonModel):
    def load_context(self, context: Any) -> None:
        self._folder = context.artifacts["model"]

    # MLflow would read type hints here as a schema.
    def predict(self, context, model_input, params=None):  # type: ignore[no-untyped-def]
        try:
            functions = import_features(os.environ.get("L2O_FEATURES", "").split())
            model = l2o.load_model(self._folder, functions)
            if model.manifest.problem != BOOKING:
                features = [json.loads(text) for text in model_input["features"]]
                chances = [json.dumps(model.chances(each).tolist()) for each in features]
                return pd.DataFrame({"chances": chances})
            texts = model_input["instance"]
            instances = [instance_from(parse_json(text, "instance"), "instance") for text in texts]
            plans = [l2o.plan(instance, model=model, **(params or {})) for instance in instances]
        except (l2o.InputError, json.JSONDecodeError) as error:
            raise MlflowException.invalid_parameter_value(str(error)) from None
        return pd.DataFrame({"plan": [json.dumps(plan.to_dict()) for plan in plans]})


set_model(Planner())
