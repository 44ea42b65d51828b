"""Quotients that are finite on any instance, and values within limits."""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from l2o.runtime.arrays import Floats, Ints

Numbers = TypeVar("Numbers", Floats, Ints)


@np.errstate(divide="ignore", invalid="ignore")
def ratio(above: ArrayLike, below: ArrayLike) -> Floats:
    """A quotient that is zero where it has no finite value."""
    quotient = np.divide(above, below)
    return np.where(np.isfinite(quotient), quotient, 0.0)


def clamped(values: Numbers, low: ArrayLike, high: ArrayLike) -> Numbers:
    """`np.clip`, whose own checks outlast the work on a short array."""
    return np.minimum(np.maximum(values, low), high)
