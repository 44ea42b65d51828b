"""The twelve classifiers of Bruni et al. 2023, 5.4, LightGBM and the user's own, behind `fit`."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from l2o.core.errors import InputError
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.executors import in_own_process
from l2o.learning.classifiers.estimators import ESTIMATORS, Sizing, configure, whole_numbers
from l2o.learning.classifiers.exporters import EXPORTERS
from l2o.learning.classifiers.predictor import LIVE, Arrays, LivePredictor, Predictor

CLASSIFIERS = ("knn", *ESTIMATORS, "lstm")
# These grow faster than the data, in time or in size.
MOST_ROWS = {"gaussian_process": 2500, "rbf_svm": 20_000, "knn": 20_000}
NEIGHBOURS = 9
# On so many rows, the saved arrays' probabilities must be this near the estimator's own.
ROWS_CHECKED = 2000
PROBABILITY_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Classifier:
    """One of CLASSIFIERS, or with `estimator`, any unfitted scikit-learn classifier."""

    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    estimator: Any = None


class Examples(NamedTuple):
    """Rows of many instances, end to end."""

    features: Floats
    labels: Ints
    sampled: Flags  # the rows to learn from; only the LSTM reads the others
    starts: Ints  # where each instance begins


@dataclass(frozen=True)
class Fitted:
    predictor: Predictor
    notes: list[str] = field(default_factory=list)
    settings: Mapping[str, Any] = field(default_factory=dict)
    estimator: Any = None  # the library's own object, for inspection


def fit(classifier: Classifier, examples: Examples, seed: int) -> Fitted:
    name = classifier.name
    scaling = scaling_of(examples.features[examples.sampled])
    all_rows = Predictor("constant", scaling).scaled(examples.features)
    chosen = np.flatnonzero(examples.sampled)
    notes = []
    if len(chosen) > (most := MOST_ROWS.get(name, len(chosen))):
        notes.append(f"{name} is trained on a random {most:,} of {len(chosen):,} rows.")
        chosen = np.sort(np.random.default_rng(seed).choice(chosen, most, replace=False))
    rows = all_rows[chosen]
    labels = examples.labels[chosen]

    if labels.min() == labels.max() or not np.ptp(rows, axis=0).any():
        why = "All labels are alike" if labels.min() == labels.max() else "No feature varies"
        note = f"{why} in the training rows, so the model is a constant and has learnt nothing."
        fitted = Fitted(_predictor("constant", {"chance": labels.mean()} | scaling), [note])
    elif name == "knn":
        given = whole_numbers(name, classifier.settings, ["neighbours"])
        count = min(given.get("neighbours", NEIGHBOURS), len(rows))
        arrays = {"points": rows.astype(np.float32), "labels": labels.astype(np.int8)}
        predictor = _predictor("neighbours", arrays | {"count": count} | scaling)
        fitted = Fitted(predictor, settings={"neighbours": count})
    elif name == "lstm":
        given = whole_numbers(name, classifier.settings, ["units", "epochs"])
        scaled = examples._replace(features=all_rows)
        network = in_own_process("l2o.learning.classifiers.lstm:fit_lstm", scaled, seed, **given)
        fitted = replace(network, predictor=_predictor("lstm", network.predictor.arrays | scaling))
    else:
        fitted = _fit_estimator(classifier, examples.features[chosen], labels, scaling, seed)
    described = {key: str(value) for key, value in fitted.settings.items()}
    return replace(fitted, notes=notes + fitted.notes, settings=described)


def scaling_of(features: Floats) -> Arrays:
    """The arrays by which a predictor brings these rows to a common scale."""
    with warnings.catch_warnings(action="ignore"):  # a column may be all missing
        values = np.arcsinh(features)
        centre = np.nan_to_num(np.nanmean(values, axis=0))
        spread = np.nanstd(values, axis=0)
    return {"centre": centre, "spread": np.where(spread > 1e-9, spread, 1.0)}


def _predictor(kind: str, arrays: Arrays) -> Predictor:
    return Predictor(kind, {key: np.asarray(value) for key, value in arrays.items()})


def _new_estimator(classifier: Classifier, sizing: Sizing) -> Any:
    from sklearn.base import clone

    if classifier.estimator is None:
        estimator = ESTIMATORS[classifier.name](sizing)
    else:
        estimator = clone(classifier.estimator)
        for setting, value in estimator.get_params().items():
            if setting.endswith("random_state") and value is None:
                estimator.set_params(**{setting: sizing.seed})
    configure(classifier.name, estimator, classifier.settings)
    return estimator


def _fix_kernel_width(estimator: Any, rows: Floats) -> None:
    """An SVM does not tell what "scale" or "auto" come to, and its saved form needs the figure."""
    if type(estimator).__name__ == "SVC" and estimator.gamma in ("scale", "auto"):
        variance = float(rows.var()) if estimator.gamma == "scale" else 1.0
        estimator.set_params(gamma=1 / (rows.shape[1] * variance))


def _fit_estimator(
    classifier: Classifier, features: Floats, labels: Ints, scaling: Arrays, seed: int
) -> Fitted:
    name = classifier.name
    rows = Predictor("constant", scaling).scaled(features)
    estimator = _new_estimator(classifier, Sizing(len(rows), rows.shape[1], seed))
    _fix_kernel_width(estimator, rows)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            estimator.fit(rows, labels)
        except Exception as error:  # each library has its own, and the settings are the user's
            raise InputError(
                f"{name} cannot be trained. Check its train.settings. It says: {error}"
            ) from None
        predictor = _exported(estimator, features, scaling)
    notes = sorted({f"{name}: {w.message}" for w in caught if "Convergence" in w.category.__name__})
    if predictor is None:
        predictor = LivePredictor(LIVE, scaling, estimator)
        notes.append(
            f"{name} ({type(estimator).__name__}, with these settings) cannot be saved without "
            "code. It is scored and compared, but it cannot be the winner."
        )
    return Fitted(predictor, notes, estimator.get_params(deep=False), estimator)


def _exported(estimator: Any, features: Floats, scaling: Arrays) -> Predictor | None:
    """The estimator as plain arrays, if those really give its probabilities."""
    features = features[:: -(-len(features) // ROWS_CHECKED)]
    try:
        exported = EXPORTERS[type(estimator).__name__](estimator)
        predictor = _predictor(exported.kind, exported.arrays | scaling)
        predictor.check(features.shape[1])
        errors = np.abs(
            predictor.predict(features) - exported.probabilities(predictor.scaled(features))
        )
    except (LookupError, AttributeError, TypeError, ValueError):
        return None
    return predictor if errors.max() <= PROBABILITY_TOLERANCE else None
