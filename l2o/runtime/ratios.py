"""Quotients that are finite on any instance."""

import numpy as np
from numpy.typing import ArrayLike

from l2o.runtime.arrays import Floats


def ratio(above: ArrayLike, below: ArrayLike) -> Floats:
    """A quotient that is zero where it has no finite value."""
    with np.errstate(divide="ignore", invalid="ignore"):
        quotient = np.divide(above, below)
    return np.where(np.isfinite(quotient), quotient, 0.0)
