"""Two policies' costs on the same rounds."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.statistics import mean_and_margin


class Excess(NamedTuple):
    """In percent. Both are None if either policy fails a day."""

    above: float | None = None
    margin: float | None = None  # half the width of the 95% interval


def percent_above(rounds: list[Floats], reference: list[Floats]) -> Excess:
    """How much dearer one policy is than another.

    Days of one round share a booking and their luck, so the rounds are the independent draws.
    """
    pairs = [(ours, base) for ours, base in zip(rounds, reference, strict=True) if len(base)]
    if not all(np.isfinite(pair).all() for pair in pairs):
        return Excess()
    days = np.array([len(base) for _, base in pairs], float)
    if not (total := sum(base.sum() for _, base in pairs)):
        return Excess()
    extra, margin = mean_and_margin([(ours - base).mean() for ours, base in pairs], days)
    scale = float(100 * days.sum() / total)
    return Excess(scale * extra, None if margin is None else scale * margin)
