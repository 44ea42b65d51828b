"""Averages that favour the recent past, and pass over what is missing."""

import numpy as np
from numpy.typing import ArrayLike

from l2o.core.runtime.arrays import Floats

TINY = 1e-12


def decay_weights(length: int, half_life: ArrayLike) -> Floats:
    """A weight for each of the last `length` steps, with 1 for the latest."""
    return 0.5 ** (np.arange(length - 1, -1, -1) / np.asarray(half_life)[..., None])


def outcome_weights(origins: int, ahead: int, half_life: float) -> Floats:
    """Per origin and earlier origin: how much that forecast counts, once its week has passed.

    This is the only way in which a forecast learns from outcomes, so none can see its future.
    """
    age = np.subtract.outer(np.arange(origins), np.arange(origins)) - ahead - 1
    return np.where(age >= 0, 0.5 ** (np.maximum(age, 0) / half_life), 0)


def mean_of(values: Floats, weights: ArrayLike, axis: int | None = None) -> Floats:
    """The weighted mean of the values that are not NaN, or zero if there are none."""
    counted = np.where(np.isnan(values), 0, weights)
    total = (np.where(counted > 0, values, 0) * counted).sum(axis)
    return total / np.maximum(counted.sum(axis), TINY)


def median_of(values: Floats, axis: int) -> Floats:
    """The median of the values that are not NaN, or NaN if there are none."""
    ordered = np.sort(values, axis=axis)  # NaN sorts last
    known = (~np.isnan(values)).sum(axis=axis, keepdims=True)
    middle = np.concatenate([np.maximum(known - 1, 0) // 2, known // 2], axis=axis)
    return np.take_along_axis(ordered, middle, axis=axis).mean(axis=axis)


def weighted_quantiles(values: Floats, weights: Floats, shares: Floats) -> Floats:
    """For each row of `weights`, the quantiles of the same `values`."""
    order = np.argsort(values, kind="stable")
    ordered = values[order]
    quantiles = []
    for row in weights[:, order]:
        reached = (np.cumsum(row) - row / 2) / row.sum()
        quantiles.append(np.interp(shares, reached[row > 0], ordered[row > 0]))
    return np.array(quantiles)


def weights_by_loss(losses: Floats, evidence: Floats, prior: Floats) -> Floats:
    """Bayesian weights for several forecasts, taking each one's mean loss as its error scale."""
    score = np.log(prior) - evidence[..., None] * np.log(np.maximum(losses, TINY))
    weights = np.exp(score - score.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)
