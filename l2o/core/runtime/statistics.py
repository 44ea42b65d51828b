"""Means with their 95% confidence intervals."""

from collections.abc import Sequence
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats

NEARLY_WHOLE = 1e-9
_FEW = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776}


def student_95(degrees: float) -> float:
    """Student's two-sided 95% quantile, to three digits. It saves planners the install of SciPy."""
    if degrees + NEARLY_WHOLE < 5:
        return _FEW.get(int(degrees + NEARLY_WHOLE), inf)
    return (
        1.95996 + 2.37227 / degrees + 2.8225 / degrees**2 + 2.5558 / degrees**3 + 1.59 / degrees**4
    )


class Estimate(NamedTuple):
    mean: float
    margin: float | None  # half the width of the interval; None for a single draw


def mean_and_margin(values: Sequence[float] | Floats, weights: Floats | None = None) -> Estimate:
    """The interval holds if the values are independent draws."""
    sample = np.asarray(values, float)
    share = np.full(len(sample), 1 / len(sample)) if weights is None else weights / weights.sum()
    mean = float(share @ sample)
    degrees = 1 / float(share @ share) - 1
    if degrees < 1 - NEARLY_WHOLE:
        return Estimate(mean, None)
    return Estimate(mean, student_95(degrees) * sqrt(float(share @ (sample - mean) ** 2) / degrees))
