"""Comparing two policies that paid on the same days.

The days of one round share a booking and their luck, so the rounds are the independent draws.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.statistics import Estimate, mean_and_margin

RoundCosts = Sequence[Floats]  # for each round, one policy's cost on each day


class Excess(NamedTuple):
    """In percent. Both are None if either policy fails a day."""

    above: float | None = None
    margin: float | None = None  # half the width of the 95% interval


def by_policy(rounds: Sequence[Mapping[str, Floats]]) -> dict[str, RoundCosts]:
    """From each round's costs by policy. A policy that missed a round is left out."""
    names = [name for name in rounds[0] if all(name in costs for costs in rounds)]
    return {name: [costs[name] for costs in rounds] for name in names}


def daily_difference(
    costs: RoundCosts, reference: RoundCosts, weights: Floats | None = None
) -> Estimate:
    """How much more a day one policy pays. Without `weights`, each round counts once."""
    pairs = zip(costs, reference, strict=True)
    return mean_and_margin([(own - base).mean() for own, base in pairs], weights)


def percent_above(costs: RoundCosts, reference: RoundCosts) -> Excess:
    """How much dearer one policy is than another. Each day counts once."""
    costs = [daily for daily in costs if len(daily)]
    reference = [daily for daily in reference if len(daily)]
    total = sum(daily.sum() for daily in reference)
    if not (total and all(np.isfinite(daily).all() for daily in (*costs, *reference))):
        return Excess()
    days = np.array([len(daily) for daily in reference], float)
    extra, margin = daily_difference(costs, reference, days)
    scale = float(100 * days.sum() / total)
    return Excess(scale * extra, None if margin is None else scale * margin)
