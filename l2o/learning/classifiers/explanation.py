"""SHAP values for every kind of predictor, on the scale of the probability to be chosen."""

import warnings
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.classifiers.predictor import Predictor
from l2o.learning.classifiers.training import Examples

BACKGROUND_ROWS = 12
STRONG_CORRELATION = 0.9
ROWS_CORRELATED = 20_000


class Explanation(NamedTuple):
    features: Floats  # the rows explained
    values: Floats
    base: Floats  # each row's values add up to its prediction less this

    @property
    def importance(self) -> Floats:
        return np.abs(self.values).mean(axis=0)

    def importance_of(self, columns: list[int]) -> float:
        """Of several features as one. Their values are added first, as they may cancel."""
        return float(np.abs(self.values[:, columns].sum(axis=1)).mean())


def explain(predictor: Predictor, examples: Examples, rows: int, seed: int) -> Explanation:
    """Kernel SHAP on the saved predictor itself.

    The LSTM's memory of earlier bins is held fixed.
    """
    import shap

    random = np.random.default_rng(seed)
    features = np.where(np.isnan(examples.features), predictor.typical, examples.features)
    shuffled = random.permutation(np.flatnonzero(examples.sampled))
    chosen = shuffled[:rows]
    background = features[shuffled[-BACKGROUND_ROWS:]]
    firsts = examples.starts[np.searchsorted(examples.starts, chosen, side="right") - 1]
    values = []
    base = []
    state = np.random.get_state()  # noqa: NPY002 - shap draws from the global generator
    np.random.seed(seed)  # noqa: NPY002
    try:
        with warnings.catch_warnings(action="ignore"):
            for first, row in zip(firsts, chosen, strict=True):
                explainer = shap.KernelExplainer(predictor.after(features[first:row]), background)
                coalitions = 8 * features.shape[1] + 32
                values.append(
                    explainer.shap_values(features[row], nsamples=coalitions, l1_reg=False)
                )
                base.append(explainer.expected_value)
    finally:
        np.random.set_state(state)  # noqa: NPY002
    return Explanation(features[chosen], np.array(values), np.array(base, float))


def contributions(predictor: Predictor, features: Floats, row: int, orders: int = 64) -> Floats:
    """Shapley values for one row against the typical training row, without the shap package."""
    predict = predictor.after(features[:row])
    width = features.shape[1]
    ranks = np.random.default_rng(0).permuted(np.tile(np.arange(width), (orders, 1)), axis=1)
    is_known = ranks[:, None, :] < np.arange(width + 1)[:, None]
    walks = np.where(is_known, features[row], predictor.typical).reshape(-1, width)
    steps = np.diff(predict(walks).reshape(orders, width + 1), axis=1)
    return np.take_along_axis(steps, ranks, axis=1).mean(axis=0)


def correlated_groups(features: Floats) -> list[list[int]]:
    """The columns, grouped so that within a group each two have a strong rank correlation.

    A model can take either of two such features, so SHAP splits their credit arbitrarily.
    """
    import pandas as pd
    from scipy.cluster.hierarchy import fcluster, linkage

    if features.shape[1] == 1:
        return [[0]]
    rows = features[:: -(-len(features) // ROWS_CORRELATED)]
    correlation = pd.DataFrame(rows).corr("spearman").abs().fillna(0).to_numpy()
    distances = np.maximum(1 - correlation[np.triu_indices(len(correlation), 1)], 0)
    group = fcluster(linkage(distances, "complete"), 1 - STRONG_CORRELATION, "distance")
    return sorted(np.flatnonzero(group == each).tolist() for each in np.unique(group))
