"""The `trend` forecast: level, weekday, growth and season, with past errors as the spread.

Forecasts are made from every past origin at once. Those give the errors, and the validation.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.decomposition import HALF_LIVES, Decomposition, decompose
from l2o.learning.forecasting.series import WEEK, YEAR_WEEKS, Series
from l2o.learning.forecasting.weights import (
    TINY,
    outcome_weights,
    weighted_quantiles,
    weights_by_loss,
)

MOST_ORIGINS = 2 * YEAR_WEEKS
LONGEST_PAST = 2 * YEAR_WEEKS + 8  # weeks that one origin looks back
# In weeks: how long errors count towards the choice of level, the spread, and its shape.
CHOICE_HALF_LIFE = 26
SPREAD_HALF_LIFE = 6
SHAPE_HALF_LIFE = 26
# Days of one week err together, so a week is worth only this many independent ones.
EVIDENCE_A_WEEK = 2.0
# Before any evidence: which memories are likely, and how much growth and last year count.
LEVEL_PRIOR = np.array([0.5, 1, 2, 2, 1.5, 1, 1])
SIGNAL_PRIOR = np.array([0.3, 0.3, 0.2])
SIGNAL_PRIOR_WEIGHT = 25.0
GROWTH_DAMPING = 0.9  # a week
SPREAD_PRIOR_DAYS = 5
SHAPE_PRIOR_DAYS = 30
MOST_ERROR = 3.0  # standard deviations; a wilder day teaches no more than this
LARGEST_LOG = 100
LONGEST_LAG = 60  # days that a level is taken to trail the present by, at most
# How much each day of three weeks says about each day of the middle one.
_NEIGHBOURS = np.maximum(0, 5 - np.abs(np.arange(3 * WEEK) - np.arange(WEEK, 2 * WEEK)[:, None]))
_NORMAL = np.array([NormalDist().inv_cdf((n + 0.5) / 200) for n in range(200)])


@dataclass(frozen=True)
class TrendWeek:
    """The week `ahead` of each origin. Arrays are per origin and day, in logarithms."""

    ahead: int
    level: Floats
    weekday: Floats
    effects: Floats  # and per calendar column
    growth: Floats
    season: Floats
    signals: Floats  # and per signal: growth, last year's week and its day, before their weights
    spread: Floats
    errors: Floats  # in spreads; NaN where the day was closed or is still to come

    @property
    def centre(self) -> Floats:
        return self.level + self.weekday + self.effects.sum(axis=2) + self.growth + self.season

    def error_quantiles(self, shares: Floats) -> Floats:
        """Per origin and share, from the errors that were known there."""
        origins = len(self.errors)
        is_known = ~np.isnan(self.errors.ravel())
        weights = np.repeat(outcome_weights(origins, self.ahead, SHAPE_HALF_LIFE), WEEK, axis=1)
        prior = np.full((origins, len(_NORMAL)), SHAPE_PRIOR_DAYS / len(_NORMAL))
        errors = np.append(self.errors.ravel()[is_known], _NORMAL)
        return weighted_quantiles(errors, np.hstack([weights[:, is_known], prior]), shares)

    def totals(self, errors: Floats) -> Floats:
        """Per origin, day and outcome: the total of an open day that errs by so many spreads."""
        logs = self.centre[..., None] + self.spread[..., None] * np.sort(errors, axis=2)
        return np.exp(logs.clip(-LARGEST_LOG, LARGEST_LOG))


class Trend:
    """A series, decomposed at each of its origins. `calendar` is per week, day and column."""

    def __init__(self, series: Series, calendar: Floats) -> None:
        self.series = series
        self.calendar = calendar
        self.origins = origins_of(series)
        self.decompositions = [self._decomposed(origin) for origin in self.origins.tolist()]

    def _decomposed(self, origin: int) -> Decomposition:
        weeks = slice(max(0, origin - LONGEST_PAST), origin)
        return decompose(self.series.logs[weeks], self.calendar[weeks])

    def week(self, ahead: int) -> TrendWeek:
        targets = self.origins + ahead
        demand = self.series.week_at(targets)
        has_past = np.array([not np.isnan(past.adjusted).all() for past in self.decompositions])
        actual = np.log(np.where((demand > 0) & has_past[:, None], demand, np.nan))
        weekday = np.array([past.weekday for past in self.decompositions])
        noise = np.array([past.noise for past in self.decompositions])
        sizes = np.array([past.effects for past in self.decompositions])
        effects = self.calendar[targets] * sizes[:, None]
        adjusted = actual - weekday - effects.sum(axis=2)

        levels = np.array([past.levels for past in self.decompositions])
        level_weights = _level_weights(adjusted, levels, noise, ahead)
        level = (level_weights * levels).sum(axis=1, keepdims=True)
        signals = np.array(
            [
                _signals(*pair, ahead)
                for pair in zip(self.decompositions, level_weights, strict=True)
            ]
        )
        parts = signals * _signal_weights(adjusted - level, signals, noise, ahead)[:, None]
        error = adjusted - level - parts.sum(axis=2)
        spread = _spread(error, noise, ahead)
        return TrendWeek(
            ahead=ahead,
            level=np.broadcast_to(level, adjusted.shape),
            weekday=weekday,
            effects=effects,
            growth=parts[..., 0],
            season=parts[..., 1:].sum(axis=2),
            signals=signals,
            spread=spread,
            errors=error / spread,
        )


def origins_of(series: Series) -> np.ndarray:
    """The origins that forecasts are made from. The last is the end of the history."""
    return np.arange(max(1, series.weeks - MOST_ORIGINS), series.weeks + 1)


def _level_weights(adjusted: Floats, levels: Floats, noise: Floats, ahead: int) -> Floats:
    """Per origin, a weight for each half-life, by how its level has done."""
    misses = np.abs(adjusted[..., None] - levels[:, None]) / noise[..., None]
    is_known = ~np.isnan(adjusted)
    known = outcome_weights(len(adjusted), ahead, CHOICE_HALF_LIFE)
    days = known @ is_known.sum(axis=1)
    losses = known @ np.nansum(misses, axis=1) / np.maximum(days, TINY)[:, None]
    return weights_by_loss(losses, EVIDENCE_A_WEEK * days / WEEK / (1 + ahead) ** 0.5, LEVEL_PRIOR)


def _signals(past: Decomposition, level_weights: Floats, ahead: int) -> Floats:
    """Per day: what growth would add, and how last year's week and day stood to its level."""
    signals = np.zeros((WEEK, len(SIGNAL_PRIOR)))
    lag = float(level_weights @ np.minimum(HALF_LIVES / np.log(2), LONGEST_LAG))
    weeks = (lag + WEEK * ahead + np.arange(WEEK) + 1) / WEEK
    signals[:, 0] = past.growth * (1 - GROWTH_DAMPING**weeks) / (1 - GROWTH_DAMPING)
    then = len(past.adjusted) - YEAR_WEEKS
    if then >= 2 and ahead < YEAR_WEEKS - 1:
        before = past.adjusted[max(0, then - 8) : then].ravel()
        weights = 0.5 ** (np.arange(len(before))[::-1] / max(lag * np.log(2), 3))
        days = past.adjusted[then + ahead - 1 : then + ahead + 2]
        precision = np.tile(1 / past.noise**2, 3) * ~np.isnan(days.ravel())
        weights = weights * np.resize(1 / past.noise**2, len(before)) * ~np.isnan(before)
        if weights.any() and precision.any():
            base = np.nan_to_num(before) @ weights / weights.sum()
            near = _NEIGHBOURS * precision
            around = near @ np.nan_to_num(days.ravel() - base) / np.maximum(near.sum(axis=1), TINY)
            signals[:, 1] = around
            signals[:, 2] = np.nan_to_num(days[1] - base - around)
    return signals


def _signal_weights(residual: Floats, signals: Floats, noise: Floats, ahead: int) -> Floats:
    """Per origin, how far to follow each signal: a ridge regression on the errors known there."""
    is_known = ~np.isnan(residual)
    scaled = signals / noise[..., None] * is_known[..., None]
    target = np.nan_to_num(residual / noise)
    weight = EVIDENCE_A_WEEK / WEEK / np.maximum(1, np.abs(target) / MOST_ERROR)
    known = outcome_weights(len(residual), ahead, YEAR_WEEKS)
    gram = np.tensordot(known, np.einsum("od,odi,odj->oij", weight, scaled, scaled), 1)
    moment = known @ np.einsum("od,odi,od->oi", weight, scaled, target)
    gram += SIGNAL_PRIOR_WEIGHT * np.eye(len(SIGNAL_PRIOR))
    moment += SIGNAL_PRIOR_WEIGHT * SIGNAL_PRIOR
    return np.clip(np.linalg.solve(gram, moment[..., None])[..., 0], 0, 1)


def _spread(error: Floats, noise: Floats, ahead: int) -> Floats:
    """Per origin and day: that weekday's noise, widened by as much as forecasts have missed."""
    is_known = ~np.isnan(error)
    misses = np.nan_to_num(np.abs(error / noise)) * np.sqrt(np.pi / 2)
    known = outcome_weights(len(error), ahead, SPREAD_HALF_LIFE)
    at_first = 1.3 * (1 + ahead) ** 0.2
    total = known @ misses.sum(axis=1) + SPREAD_PRIOR_DAYS * at_first
    widening = total / (known @ is_known.sum(axis=1) + SPREAD_PRIOR_DAYS)
    return noise * widening[:, None]
