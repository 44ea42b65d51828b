"""The classifiers of scikit-learn and LightGBM, with our usual settings and the user's own.

The libraries are slow to import, so that happens only when an estimator is made. Each of the user's
settings is obeyed or refused.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from l2o.core.errors import InputError, suggest
from l2o.core.runtime.parallel import cores

# From so many rows on, models grow and epochs shrink.
MANY_ROWS = 10_000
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


@dataclass(frozen=True)
class Sizing:
    """What an estimator's settings may depend on."""

    rows: int
    features: int
    seed: int


def _sklearn(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"sklearn.{module}"), name)


def _lightgbm(sizing: Sizing) -> Any:
    is_large = sizing.rows > MANY_ROWS
    return import_module("lightgbm").LGBMClassifier(
        n_estimators=600 if is_large else 200,
        learning_rate=0.03,
        num_leaves=48 if is_large else 12,
        colsample_bytree=0.7,
        reg_lambda=3.0,
        deterministic=True,
        force_row_wise=True,
        random_state=sizing.seed,
        n_jobs=cores(),
        verbose=-1,
    )


def _linear_svm(sizing: Sizing) -> Any:
    return _sklearn("svm.LinearSVC")(random_state=sizing.seed)


def _rbf_svm(sizing: Sizing) -> Any:
    return _sklearn("svm.SVC")(C=10, gamma=1 / sizing.features)


def _gaussian_process(sizing: Sizing) -> Any:
    height = _sklearn("gaussian_process.kernels.ConstantKernel")(100.0, "fixed")
    radial = _sklearn("gaussian_process.kernels.RBF")(sizing.features**0.5, "fixed")
    return _sklearn("gaussian_process.GaussianProcessClassifier")(height * radial)


def _decision_tree(sizing: Sizing) -> Any:
    return _sklearn("tree.DecisionTreeClassifier")(
        max_leaf_nodes=200, criterion="entropy", min_samples_leaf=3, random_state=sizing.seed
    )


def _random_forest(sizing: Sizing) -> Any:
    return _sklearn("ensemble.RandomForestClassifier")(
        n_estimators=100,
        max_leaf_nodes=800,
        criterion="entropy",
        min_samples_leaf=3,
        n_jobs=cores(),
        random_state=sizing.seed,
    )


def _perceptron(sizing: Sizing, layers: tuple[int, ...]) -> Any:
    epochs = 60 if sizing.rows > MANY_ROWS else 400
    return _sklearn("neural_network.MLPClassifier")(
        layers, alpha=1e-3, max_iter=epochs, tol=3e-4, random_state=sizing.seed
    )


def _adaboost(sizing: Sizing) -> Any:
    stump = _sklearn("tree.DecisionTreeClassifier")(max_depth=2)
    return _sklearn("ensemble.AdaBoostClassifier")(stump, random_state=sizing.seed)


def _logistic(_: Sizing) -> Any:
    return _sklearn("linear_model.LogisticRegression")(max_iter=1000)


def _lda(_: Sizing) -> Any:
    return _sklearn("discriminant_analysis.LinearDiscriminantAnalysis")(
        solver="lsqr", shrinkage=1e-3
    )


ESTIMATORS: dict[str, Callable[[Sizing], Any]] = {
    "linear_svm": _linear_svm,
    "rbf_svm": _rbf_svm,
    "gaussian_process": _gaussian_process,
    "decision_tree": _decision_tree,
    "random_forest": _random_forest,
    "mlp": lambda sizing: _perceptron(sizing, (100,)),
    "deep_mlp": lambda sizing: _perceptron(sizing, (25, 50, 15)),
    "adaboost": _adaboost,
    "logistic": _logistic,
    "lda": _lda,
    "lightgbm": _lightgbm,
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
