"""An item's features."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.ratios import ratio
from l2o.research.studies.knapsack.cargo import Profits


class _Fractional(NamedTuple):
    taken: Floats
    price: float  # of room


def _fluid(profits: Profits, value: Floats) -> _Fractional:
    """The knapsack's LP solution."""
    density = value / profits.size
    order = np.argsort(-density, kind="stable")
    before = np.cumsum(profits.size[order]) - profits.size[order]
    taken = np.empty(len(value))
    taken[order] = np.clip((profits.room - before) / profits.size[order], 0, 1)
    return _Fractional(taken, float(density[taken < 1].max(initial=0)))


def features(profits: Profits) -> dict[str, Floats]:
    early = profits.early.mean(axis=0)
    late = profits.late.mean(axis=0)
    relaxed, price = _fluid(profits, np.maximum(early, late))
    days = [_fluid(profits, value) for value in np.maximum(profits.early, profits.late)]
    rent = np.array([day.price for day in days])[:, None] * profits.size
    if_early = np.maximum(profits.early - rent, -profits.fee)
    if_waiting = np.maximum(profits.late - rent, 0)
    scale = profits.fee.mean() + profits.oscillation.std()
    return {
        "continuous_relaxation": relaxed,
        "reduced_profit": ratio(early - price * profits.size, early.mean()),
        "relative_size": profits.size / profits.size.mean(),
        "relative_profit": ratio(early, early.mean()),
        "relative_density": ratio(early / profits.size, np.mean(early / profits.size)),
        "change_cost": ratio(profits.fee, scale),
        "gain_over_late": ratio(early - late, scale),
        "chance_of_travel": np.mean([day.taken for day in days], axis=0),
        "gain_over_waiting": ratio((if_early - if_waiting).mean(axis=0), scale),
    }
