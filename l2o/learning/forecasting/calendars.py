"""What is known of a date ahead of time, as columns of numbers, and whether it will be closed."""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.series import WEEK, Series
from l2o.learning.forecasting.trend import origins_of
from l2o.learning.forecasting.weights import TINY, outcome_weights, weights_by_loss

HOLIDAYS = "holidays and special days"
TIME_OF_MONTH = "time of the month"
TIME_OF_YEAR = "time of the year"
# Places in the full calendar.
HOLIDAY_COLUMN = 0
AFTER_HOLIDAY_COLUMN = 2
YEAR_END_COLUMN = 5
FIRST_DAYS = 3
LAST_DAYS = 28  # of a month

# Closures are counted with these memories, in weeks.
# Short memories notice a new closing day, and long ones forgive a single closure.
HALF_LIVES = (2, 8, 52)
SCORE_HALF_LIFE = 26
EVIDENCE_A_WEEK = 1.0
# One for each half-life, and one for ignoring the weekday.
PRIOR = np.array([1, 2, 2, 0.01])
# The same holiday in an earlier year says this much more than another holiday does.
SAME_HOLIDAY = 8
# A smaller probability of being closed, or open, is taken as none.
NEGLIGIBLE = 0.02


@dataclass(frozen=True)
class Calendar:
    values: Floats  # per week, day and column
    causes: list[str]  # per column: what a planner would call it


def holiday_calendar(series: Series) -> Calendar:
    """Each holiday, the day before it and the day after."""
    is_holiday = (series.holidays != "").ravel()
    before = np.append(is_holiday[1:], False) & ~is_holiday
    after = np.append(False, is_holiday[:-1]) & ~is_holiday
    values = np.stack([is_holiday, before, after], axis=1).reshape(-1, WEEK, 3)
    return Calendar(values.astype(float), [HOLIDAYS] * 3)


def full_calendar(series: Series) -> Calendar:
    """The holidays, the turn of the month and of the year, and the user's own columns."""
    holidays = holiday_calendar(series)
    dates = np.datetime64(series.first) + np.arange(series.holidays.size).reshape(-1, WEEK)
    months = dates.astype("datetime64[M]")
    day = (dates - months).astype(int) + 1
    month = months.astype(int) % 12 + 1
    is_year_end = ((month == 12) & (day >= 24)) | ((month == 1) & (day == 1))
    fixed = [day <= FIRST_DAYS, day >= LAST_DAYS, is_year_end]
    values = np.dstack([holidays.values, *fixed, *series.columns.values()])
    causes = [*holidays.causes, TIME_OF_MONTH, TIME_OF_MONTH, TIME_OF_YEAR, *series.columns]
    return Calendar(values, causes)


def closure_probabilities(series: Series, ahead: int) -> Floats:
    """The probability of no orders at all, per origin and day of the week `ahead` of it."""
    origins = origins_of(series)
    weeks = series.weeks
    is_ordinary = ~np.isnan(series.demand) & (series.holidays[:weeks] == "")
    is_closed = (series.demand == 0) & is_ordinary
    estimates = []
    for half_life in HALF_LIVES:
        known = outcome_weights(weeks + 1, 0, half_life)[:, :weeks]
        closed = known @ is_closed
        seen = known @ is_ordinary
        pooled = closed.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1)[:, None], TINY)
        estimates.append(np.where(seen > 0, closed / np.maximum(seen, TINY), pooled))
    guesses = np.stack([*estimates, np.broadcast_to(pooled, closed.shape)], axis=2)

    misses = ((guesses[:weeks] - is_closed[..., None]) ** 2 * is_ordinary[..., None]).sum(axis=1)
    known = outcome_weights(weeks + 1, 0, SCORE_HALF_LIFE)[:, 1:weeks]
    weights = weights_by_loss(known @ misses[1:], EVIDENCE_A_WEEK * known.sum(axis=1), PRIOR)
    usual = (guesses * weights[:, None]).sum(axis=2)
    probabilities = usual[origins]
    for row, day in np.argwhere(series.holidays[origins + ahead] != ""):
        origin = origins[row]
        name = series.holidays[origin + ahead, day]
        probabilities[row, day] = _on_holiday(series, origin, name, usual[origin], day)
    return np.where(
        probabilities < NEGLIGIBLE, 0, np.where(probabilities > 1 - NEGLIGIBLE, 1, probabilities)
    )


def _on_holiday(series: Series, origin: int, name: str, usual: Floats, day: int) -> float:
    """The probability of a closure, from earlier holidays on weekdays that are usually open."""
    names = series.holidays[:origin]
    demand = series.demand[:origin]
    weights = np.where(names == name, SAME_HOLIDAY, names != "") * (usual < 0.5) * (demand >= 0)
    if not weights.any():
        return float(usual[day])
    return max(float(usual[day]), float((weights * (demand == 0)).sum() / weights.sum()))
