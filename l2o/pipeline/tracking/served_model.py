"""The MLflow model. MLflow stores a copy of this file with each model that it logs.

That copy must run under every later release, so it uses only l2o's public names.
"""

from typing import Any

import pandas as pd
from mlflow import MlflowException
from mlflow.models import set_model
from mlflow.pyfunc.model import PythonModel

import l2o


class Planner(PythonModel):
    def load_context(self, context: Any) -> None:
        self._folder = context.artifacts["model"]

    # MLflow would read type hints here as a schema.
    def predict(self, context, model_input, params=None):  # type: ignore[no-untyped-def]
        try:
            return pd.DataFrame(l2o.predict_json(self._folder, model_input, params))
        except l2o.InputError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from None


set_model(Planner())
