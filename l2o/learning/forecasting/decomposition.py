"""The past as seen from one origin: calendar effects, weekday factors, and a level.

All is in logarithms, so each part is a factor on demand.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.series import WEEK, YEAR_WEEKS
from l2o.learning.forecasting.weights import TINY, decay_weights, mean_of

# The level is measured with each of these memories, in days. Past errors say which to believe.
HALF_LIVES = np.array([1.5, 3, 6, 12, 24, 60, 1e4])
WEEKDAY_HALF_LIFE = 16  # weeks
GROWTH_HALF_LIFE = 13  # weeks
# A weekday's own noise counts as much as that of all weekdays after this many weeks.
NOISE_PRIOR_WEEKS = 3
LEAST_NOISE = 0.005
# Before any evidence, a day is thought to be this far from its usual level.
USUAL_NOISE = 0.2
# A day further than this many standard deviations from its week moves the level no further.
OUTLIER = 2.5
# A calendar figure is thought to move demand by about this much, over its usual range.
LIKELY_EFFECT = 0.5


@dataclass(frozen=True)
class Decomposition:
    effects: Floats  # per calendar column
    weekday: Floats  # per day of the week
    noise: Floats  # the same: a standard deviation
    levels: Floats  # per half-life
    growth: float  # a week
    adjusted: Floats  # per week and day: the past without its effects and weekday factors


def decompose(logs: Floats, calendar: Floats) -> Decomposition:
    """`logs` is per week and day, and `calendar` per week, day and column."""
    return _decompose(logs.tobytes(), calendar.tobytes(), len(logs))


# A backtest meets each origin again in every later week.
@lru_cache(maxsize=256)
def _decompose(log_bytes: bytes, calendar_bytes: bytes, weeks: int) -> Decomposition:
    logs = np.frombuffer(log_bytes).reshape(weeks, WEEK)
    calendar = np.frombuffer(calendar_bytes).reshape(weeks, WEEK, -1)
    effects = _effects(logs, calendar)
    without_effects = logs - calendar @ effects
    recency = decay_weights(len(logs), WEEKDAY_HALF_LIFE)[:, None]
    is_known = ~np.isnan(logs)
    seen = (recency * is_known).sum(axis=0)
    weekday = np.where(
        seen > 0, mean_of(without_effects - mean_of(without_effects, recency), recency, 0), 0
    )
    variance = np.full(WEEK, USUAL_NOISE**2)
    for is_first in (True, False):
        weekly = mean_of(without_effects - weekday, 1 / variance, axis=1)[:, None]
        deviation = without_effects - weekly
        reach = np.inf if is_first else OUTLIER * np.sqrt(variance)
        weekday += mean_of(np.clip(deviation - weekday, -reach, reach), recency, axis=0)
        variance = _variance(deviation - weekday, recency, seen)
    weekday = _shrunk(weekday, variance / np.maximum(seen, TINY))

    adjusted = without_effects - weekday
    reach = OUTLIER * np.sqrt(variance)
    clipped = weekly + np.clip(adjusted - weekly, -reach, reach)
    precision = (is_known / variance).ravel()
    # Age is counted in open days, so that a closure does not wipe out what came before it.
    days = np.flatnonzero(precision)
    weights = decay_weights(len(days), HALF_LIVES) * precision[days]
    levels = weights @ clipped.ravel()[days] / np.maximum(weights.sum(axis=1), TINY)
    growth = _growth(np.where(is_known.any(axis=1), weekly[:, 0], np.nan))
    return Decomposition(effects, weekday, np.sqrt(variance), levels, growth, adjusted)


def _effects(logs: Floats, calendar: Floats) -> Floats:
    """A ridge regression of each day's change in a week, in which level and weekday cancel."""
    change = (logs[1:] - logs[:-1]).ravel()
    is_known = ~np.isnan(change)
    if not (calendar.any() and is_known.any()):
        return np.zeros(calendar.shape[2])
    change = change[is_known]
    causes = (calendar[1:] - calendar[:-1]).reshape(len(is_known), -1)[is_known]
    span = np.maximum(np.abs(causes).max(axis=0), TINY)
    causes = causes / span
    effects = np.zeros(len(span))
    residual = change
    for _ in range(3):
        # Wild days count for less. Each day is in two changes, hence the factor of two.
        scale = max(1.5 * float(np.median(np.abs(residual))), LEAST_NOISE)
        weight = 1 / np.maximum(1, np.abs(residual) / (OUTLIER * scale)) / (2 * scale**2)
        gram = (causes.T * weight) @ causes + np.eye(len(span)) / LIKELY_EFFECT**2
        effects = np.linalg.solve(gram, (causes.T * weight) @ change)
        residual = change - causes @ effects
    # An effect that chance could explain is mostly dropped.
    uncertainty = np.diag(np.linalg.inv(gram))
    return effects * effects**2 / (effects**2 + uncertainty) / span


def _variance(residual: Floats, recency: Floats, seen: Floats) -> Floats:
    """Per weekday, from absolute residuals, which one wild day moves less than it does squares."""
    sizes = np.abs(residual) * np.sqrt(np.pi / 2 * WEEK / (WEEK - 1))
    days = seen.sum()
    overall = (days * mean_of(sizes, recency) + USUAL_NOISE) / max(days + 1 - WEEK, days / 3, 1)
    own = mean_of(sizes, recency, axis=0)
    spread = (seen * own + NOISE_PRIOR_WEEKS * overall) / (seen + NOISE_PRIOR_WEEKS)
    return np.maximum(spread, LEAST_NOISE) ** 2


def _shrunk(weekday: Floats, uncertainty: Floats) -> Floats:
    """Weekday factors, shrunk to their mean as far as noise could explain their differences."""
    is_seen = uncertainty < 1 / np.sqrt(TINY)
    centre = mean_of(weekday, 1 / uncertainty)
    excess = ((weekday - centre) ** 2 - uncertainty)[is_seen]
    real = max(float(excess.mean()), 0.0) if is_seen.any() else 0.0
    return (weekday - centre) * real / (real + uncertainty)


def _growth(weekly: Floats) -> float:
    recent = weekly[-YEAR_WEEKS:]
    weights = decay_weights(len(recent), GROWTH_HALF_LIFE)
    week = np.where(np.isnan(recent), np.nan, np.arange(len(recent)))
    week -= mean_of(week, weights)
    # The added variance keeps a few weeks from making a steep line.
    return float(mean_of(week * recent, weights) / (mean_of(week**2, weights) + 10))
