"""The classifiers that scikit-learn and LightGBM supply, with our usual settings.

The libraries are slow to import, so that happens only when an estimator is made.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from l2o.core.runtime.parallel import cores

# From so many rows on, models grow and epochs shrink.
MANY_ROWS = 10_000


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
