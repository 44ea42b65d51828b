"""The twelve classifiers of Bruni et al. 2023, 5.4, and LightGBM, behind `fit`."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from l2o.learning.estimators import ESTIMATORS, Sizing
from l2o.learning.predictor import Predictor, squashed
from l2o.runtime.arrays import Flags, Floats, Ints

CLASSIFIERS = ("knn", *ESTIMATORS, "lstm")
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
        centre = np.nan_to_num(np.nanmean(values, axis=0))
        spread = np.nanstd(values, axis=0)
    scaling = {"centre": centre, "spread": np.where(spread > 1e-9, spread, 1.0)}
    all_rows = Predictor("constant", scaling).scaled(examples.features)
    chosen = np.flatnonzero(examples.sampled)
    notes = []
    if len(chosen) > (most := MOST_ROWS.get(name, len(chosen))):
        notes.append(f"{name} is trained on a random {most:,} of {len(chosen):,} rows.")
        chosen = np.sort(np.random.default_rng(seed).choice(chosen, most, replace=False))
    rows = all_rows[chosen]
    labels = examples.labels[chosen]

    settings: dict[str, Any] = {}
    estimator: Any = None
    if labels.min() == labels.max() or not np.ptp(rows, axis=0).any():
        notes.append(
            "The training rows have one label, or no varying feature: the model is a constant."
        )
        kind = "constant"
        arrays = {"chance": labels.mean()}
    elif name == "knn":
        settings = {"neighbours": min(NEIGHBOURS, len(rows))}
        kind = "neighbours"
        arrays = {"points": rows.astype(np.float32), "labels": labels.astype(np.int8)}
        arrays["count"] = settings["neighbours"]
    elif name == "lstm":
        from l2o.learning import lstm

        estimator = lstm.fit_lstm(
            all_rows, examples.labels, examples.sampled, examples.starts, seed
        )
        kind = "lstm"
        arrays = estimator.export()
        settings = {"units": lstm.UNITS, "epochs": lstm.EPOCHS}
    else:
        estimator = ESTIMATORS[name].make(Sizing(len(rows), rows.shape[1], seed))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            estimator.fit(rows, labels)
        notes += sorted(
            {f"{name}: {w.message}" for w in caught if "Convergence" in w.category.__name__}
        )
        (kind, arrays) = ESTIMATORS[name].export(estimator)
        settings = estimator.get_params(deep=False)
    arrays = {key: np.asarray(value) for key, value in (arrays | scaling).items()}
    return Fitted(
        Predictor(kind, arrays),
        notes,
        {key: str(value) for key, value in settings.items()},
        estimator,
    )
