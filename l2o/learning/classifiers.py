"""The twelve classifiers of Bruni et al. 2023, 5.4, and LightGBM, behind `fit`."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from l2o.learning import exporters
from l2o.learning.predictor import Predictor, squashed
from l2o.runtime.arrays import Flags, Floats, Ints

CLASSIFIERS = (
    *("knn", "linear_svm", "rbf_svm", "gaussian_process", "decision_tree", "random_forest"),
    *("mlp", "deep_mlp", "adaboost", "logistic", "lda", "lstm", "lightgbm"),
)
# These grow faster than the data, in time or in size.
MOST_ROWS = {"gaussian_process": 2500, "rbf_svm": 20_000, "knn": 20_000}
NEIGHBOURS = 9


class Examples(NamedTuple):
    """Rows of many instances, end to end."""

    features: Floats
    labels: Ints
    sampled: Flags  # the rows to learn from; only the LSTM reads the others
    starts: Ints  # where each instance begins


class Fitted(NamedTuple):
    predictor: Predictor
    notes: list[str]
    settings: dict[str, Any]
    estimator: Any  # the library's own object, for inspection


def fit(name: str, examples: Examples, seed: int) -> Fitted:
    with warnings.catch_warnings(action="ignore"):  # a column may be all missing
        values = squashed(examples.features[examples.sampled])
        centre, spread = np.nan_to_num(np.nanmean(values, axis=0)), np.nanstd(values, axis=0)
    scaling = {"centre": centre, "spread": np.where(spread > 1e-9, spread, 1.0)}
    all_rows = Predictor("constant", scaling).scaled(examples.features)
    chosen, notes = np.flatnonzero(examples.sampled), []
    if len(chosen) > (most := MOST_ROWS.get(name, len(chosen))):
        notes.append(f"{name} is trained on a random {most:,} of {len(chosen):,} rows.")
        chosen = np.sort(np.random.default_rng(seed).choice(chosen, most, replace=False))
    rows, labels = all_rows[chosen], examples.labels[chosen]

    settings: dict[str, Any] = {}
    estimator: Any = None
    if labels.min() == labels.max() or not np.ptp(rows, axis=0).any():
        notes.append(
            "The training rows have one label, or no varying feature: the model is a constant."
        )
        kind, arrays = "constant", {"chance": labels.mean()}
    elif name == "knn":
        settings = {"neighbours": min(NEIGHBOURS, len(rows))}
        kind, arrays = (
            "neighbours",
            {"points": rows.astype(np.float32), "labels": labels.astype(np.int8)},
        )
        arrays["count"] = settings["neighbours"]
    elif name == "lstm":
        from l2o.learning import lstm

        estimator = lstm.fit_lstm(
            all_rows, examples.labels, examples.sampled, examples.starts, seed
        )
        kind, arrays, settings = (
            "lstm",
            estimator.export(),
            {"units": lstm.UNITS, "epochs": lstm.EPOCHS},
        )
    else:
        estimator, export = _estimator(name, rows.shape[1], len(rows), seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            estimator.fit(rows, labels)
        notes += sorted(
            {f"{name}: {w.message}" for w in caught if "Convergence" in w.category.__name__}
        )
        (kind, arrays), settings = export(estimator), estimator.get_params(deep=False)
    arrays = {key: np.asarray(value) for key, value in (arrays | scaling).items()}
    return Fitted(
        Predictor(kind, arrays),
        notes,
        {key: str(value) for key, value in settings.items()},
        estimator,
    )


def _estimator(
    name: str, features: int, rows: int, seed: int
) -> tuple[Any, Callable[[Any], exporters.Exported]]:
    from sklearn import (
        discriminant_analysis,
        ensemble,
        gaussian_process,
        linear_model,
        neural_network,
        svm,
        tree,
    )

    if name == "lightgbm":
        from lightgbm import LGBMClassifier

        is_large = rows > 10_000
        model = LGBMClassifier(
            n_estimators=600 if is_large else 200,
            learning_rate=0.03,
            num_leaves=48 if is_large else 12,
            colsample_bytree=0.7,
            reg_lambda=3.0,
            deterministic=True,
            force_row_wise=True,
            random_state=seed,
            verbose=-1,
        )
        return model, exporters.lightgbm
    kernels = gaussian_process.kernels
    radial = kernels.ConstantKernel(100.0, "fixed") * kernels.RBF(features**0.5, "fixed")
    leaves = {"criterion": "entropy", "min_samples_leaf": 3, "random_state": seed}
    network = {
        "alpha": 1e-3,
        "max_iter": 60 if rows > 10_000 else 400,
        "tol": 3e-4,
        "random_state": seed,
    }
    return {
        "linear_svm": (svm.LinearSVC(random_state=seed), exporters.linear),
        "rbf_svm": (svm.SVC(C=10, gamma=1 / features), exporters.support_vectors),
        "gaussian_process": (
            gaussian_process.GaussianProcessClassifier(radial),
            exporters.gaussian_process,
        ),
        "decision_tree": (
            tree.DecisionTreeClassifier(max_leaf_nodes=200, **leaves),
            exporters.forest,
        ),
        "random_forest": (
            ensemble.RandomForestClassifier(100, max_leaf_nodes=800, n_jobs=-1, **leaves),
            exporters.forest,
        ),
        "mlp": (neural_network.MLPClassifier((100,), **network), exporters.perceptron),
        "deep_mlp": (neural_network.MLPClassifier((25, 50, 15), **network), exporters.perceptron),
        "adaboost": (
            ensemble.AdaBoostClassifier(
                tree.DecisionTreeClassifier(max_depth=2), random_state=seed
            ),
            exporters.adaboost,
        ),
        "logistic": (linear_model.LogisticRegression(max_iter=1000), exporters.linear),
        "lda": (
            discriminant_analysis.LinearDiscriminantAnalysis(solver="lsqr", shrinkage=1e-3),
            exporters.linear,
        ),
    }[name]
