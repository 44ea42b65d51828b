"""Division that never gives infinity or NaN, clipping, and relative gaps."""

from math import inf, isfinite
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from l2o.core.model.plan import ROUNDING_GAP
from l2o.core.runtime.arrays import Floats, Ints

Numbers = TypeVar("Numbers", Floats, Ints)


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """A quotient that is zero where it has no finite value."""
    if isinstance(numerator, float) and isinstance(denominator, float):
        # For two numbers, NumPy takes ten times as long.
        quotient = float(numerator) / float(denominator) if denominator else 0.0
        return np.array(quotient if isfinite(quotient) else 0.0)
    return _ratios(numerator, denominator)


@np.errstate(divide="ignore", invalid="ignore")
def _ratios(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    quotient = np.divide(numerator, denominator)
    return np.where(np.isfinite(quotient), quotient, 0.0)


def clamped(values: Numbers, low: ArrayLike, high: ArrayLike) -> Numbers:
    """`np.clip`, whose own checks outlast the work on a short array."""
    return np.minimum(np.maximum(values, low), high)


def relative_gap(cost: float, bound: float) -> float:
    """Costs may be negative or zero here."""
    if not isfinite(cost - bound):
        return inf
    if cost - bound <= ROUNDING_GAP * abs(cost):
        return 0.0
    return (cost - bound) / (abs(cost) or abs(bound))
