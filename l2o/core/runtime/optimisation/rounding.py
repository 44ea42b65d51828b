"""Rounding lower bounds, so that they stay valid.

A bound subtracts what its floating-point sums may be off by. If all prices are multiples of one
step, so is every feasible cost, and the bound can be raised to the next one.
"""

from math import ceil, isfinite
from typing import Any

import numpy as np
from numba.extending import register_jitable

from l2o.core.runtime.arrays import Floats

EPSILON = 2.0**-52
# For the few products and conversions that go into each term of a sum.
OPERATIONS_PER_TERM = 8


@register_jitable  # type: ignore[untyped-decorator]
def error_share(terms: Any) -> Any:
    """The most that a sum of this many terms is off, as a share of their absolute sum."""
    return (terms + OPERATIONS_PER_TERM) * EPSILON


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
