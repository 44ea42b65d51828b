"""The chance that a date has no orders at all."""

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.series import WEEK, Series
from l2o.learning.forecasting.trend import origins_of
from l2o.learning.forecasting.weights import TINY, favouring_the_best, memory

# In weeks. Short memories notice a new closing day, and long ones forgive a single closure.
HALF_LIVES = (2, 8, 52)
SCORE_HALF_LIFE = 26
EVIDENCE_A_WEEK = 1.0
# One for each half-life, and one for ignoring the weekday.
PRIOR = np.array([1, 2, 2, 0.01])
# The same holiday in an earlier year says this much more than another holiday does.
SAME_HOLIDAY = 8
# A smaller chance of being closed, or open, is taken as none.
NEGLIGIBLE = 0.02


def closure_chances(series: Series, ahead: int) -> Floats:
    """Per origin and day of the week `ahead` of it."""
    origins = origins_of(series)
    weeks = series.weeks
    is_ordinary = ~np.isnan(series.demand) & (series.holidays[:weeks] == "")
    is_closed = (series.demand == 0) & is_ordinary
    rivals = []
    for half_life in HALF_LIVES:
        known = memory(weeks + 1, 0, half_life)[:, :weeks]
        closed = known @ is_closed
        seen = known @ is_ordinary
        pooled = closed.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1)[:, None], TINY)
        rivals.append(np.where(seen > 0, closed / np.maximum(seen, TINY), pooled))
    guesses = np.stack([*rivals, np.broadcast_to(pooled, closed.shape)], axis=2)

    misses = ((guesses[:weeks] - is_closed[..., None]) ** 2 * is_ordinary[..., None]).sum(axis=1)
    known = memory(weeks + 1, 0, SCORE_HALF_LIFE)[:, 1:weeks]
    weights = favouring_the_best(known @ misses[1:], EVIDENCE_A_WEEK * known.sum(axis=1), PRIOR)
    usual = (guesses * weights[:, None]).sum(axis=2)
    chances = usual[origins]
    for row, day in np.argwhere(series.holidays[origins + ahead] != ""):
        origin = origins[row]
        name = series.holidays[origin + ahead, day]
        chances[row, day] = _on_holiday(series, origin, name, usual[origin], day % WEEK)
    return np.where(chances < NEGLIGIBLE, 0, np.where(chances > 1 - NEGLIGIBLE, 1, chances))


def _on_holiday(series: Series, origin: int, name: str, usual: Floats, day: int) -> float:
    """From the earlier holidays that fell on a weekday that is usually open."""
    names = series.holidays[:origin]
    demand = series.demand[:origin]
    weights = np.where(names == name, SAME_HOLIDAY, names != "") * (usual < 0.5) * (demand >= 0)
    if not weights.any():
        return float(usual[day])
    return max(float(usual[day]), float((weights * (demand == 0)).sum() / weights.sum()))
