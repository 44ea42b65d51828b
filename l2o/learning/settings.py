"""A user's settings for a classifier. Each is obeyed or refused."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np

from l2o.core.errors import InputError, suggest

# Where LightGBM and its scikit-learn class name one setting differently. Only the second name is
# used, since the class would otherwise report a default that it does not apply.
LIGHTGBM_SYNONYMS = {
    "bagging_fraction": "subsample",
    "bagging_freq": "subsample_freq",
    "bin_construct_sample_cnt": "subsample_for_bin",
    "boosting": "boosting_type",
    "feature_fraction": "colsample_bytree",
    "lambda_l1": "reg_alpha",
    "lambda_l2": "reg_lambda",
    "min_data_in_leaf": "min_child_samples",
    "min_gain_to_split": "min_split_gain",
    "min_sum_hessian_in_leaf": "min_child_weight",
    "num_iterations": "n_estimators",
    "num_threads": "n_jobs",
    "seed": "random_state",
    "verbosity": "verbose",
}


def whole_numbers(name: str, settings: Mapping[str, Any], known: Collection[str]) -> dict[str, int]:
    """The settings of a classifier that is no scikit-learn estimator."""
    _require_known(name, settings, known)
    for setting, value in settings.items():
        if not isinstance(value, int) or value < 1:
            raise InputError(
                f"train.settings: {setting} of {name} is {value!r}. Give a whole number from 1 up."
            )
    return dict(settings)


def configure(name: str, estimator: Any, settings: Mapping[str, Any]) -> None:
    known = set(estimator.get_params())
    if type(estimator).__module__.startswith("lightgbm"):
        settings = _without_synonyms(name, settings)
        known |= {"verbose", *_lightgbm_settings()}
    _require_known(name, settings, known)
    estimator.set_params(**settings)


def _require_known(name: str, settings: Mapping[str, Any], known: Collection[str]) -> None:
    for setting in settings.keys() - set(known):
        raise InputError(
            f"train.settings: {name} has no setting '{setting}'. {suggest(setting, sorted(known))}"
        )


def _without_synonyms(name: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    for native, wrapped in LIGHTGBM_SYNONYMS.items():
        if native in settings and wrapped in settings:
            raise InputError(
                f"train.settings: {native} and {wrapped} of {name} are one setting. Remove one."
            )
    return {LIGHTGBM_SYNONYMS.get(setting, setting): value for setting, value in settings.items()}


@cache
def _lightgbm_settings() -> frozenset[str]:
    """LightGBM ignores a name that it does not know. A model's text lists those that it does."""
    import lightgbm

    data = lightgbm.Dataset(np.eye(2), [0, 1])
    text = lightgbm.train({"verbosity": -1}, data, num_boost_round=1).model_to_string()
    lines = text.partition("\nparameters:")[2].splitlines()
    return frozenset(line[1:].partition(":")[0] for line in lines if line.startswith("["))
