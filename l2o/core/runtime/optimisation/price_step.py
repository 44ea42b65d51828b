"""Rounding bounds up: if all prices are multiples of one step, so is every feasible cost."""

from math import ceil, isfinite

import numpy as np

from l2o.core.runtime.arrays import Floats

MAX_CENTS = 1e15
# What a bound may be too high by, as a share of itself and of a step, and still round safely.
SHARE_OF_BOUND = 1e-7
SHARE_OF_STEP = 1e-3


def price_step(prices: Floats) -> float:
    """The largest integer of cents that divides every price, or zero if there is none."""
    cents = np.rint(prices * 100)
    if (cents / 100 != prices).any() or (np.abs(cents) > MAX_CENTS).any():
        return 0.0
    return float(np.gcd.reduce(cents.astype(np.int64).ravel())) / 100


def next_step(bound: float, step: float) -> float:
    """The least multiple of `step` that a cost of at least `bound` can be."""
    if not (step and isfinite(bound)):
        return bound
    steps = bound / step
    return max(bound, step * ceil(steps - SHARE_OF_BOUND * abs(steps) - SHARE_OF_STEP))
