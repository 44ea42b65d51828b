"""What the learned forecast reads: lags and calendar, in units of the trend's own spread.

In those units a web shop and a cloud region look alike, so one model can serve every history.
"""

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.calendars import (
    AFTER_HOLIDAY_COLUMN,
    HOLIDAY_COLUMN,
    HOLIDAYS,
    TIME_OF_YEAR,
    YEAR_END_COLUMN,
)
from l2o.learning.forecasting.series import WEEK
from l2o.learning.forecasting.trend import Trend, TrendWeek
from l2o.learning.forecasting.weights import mean_of, median_of, outcome_weights

LAGGED_WEEKS = 8
LAST_DAYS = "the last few days"
LEVEL = "recent level and growth"
WEEKDAY = "day of the week"
SEASON = TIME_OF_YEAR
CALENDAR = HOLIDAYS
PAST_ERRORS = "bias of past forecasts"
# Features that say how far to trust the others, and push demand neither way on their own.
CONTEXT = ""
# Each feature, and what a planner would call it. Saved models depend on these meanings.
FEATURES = {
    "last_day": LAST_DAYS,
    "level_of_days": LAST_DAYS,
    "median_of_last_week": LAST_DAYS,
    "level_of_a_week": LEVEL,
    "level_of_a_month": LEVEL,
    "level_of_a_quarter": LEVEL,
    "level_of_all": LEVEL,
    "median_of_four_weeks": LEVEL,
    "growth_seen": LEVEL,
    "growth_applied": LEVEL,
    "recent_bias": LEVEL,
    "weekday_last_week": WEEKDAY,
    "weekday_of_three_weeks": WEEKDAY,
    "weekday_of_eight_weeks": WEEKDAY,
    "weekday_factor": WEEKDAY,
    "recent_rule": LEVEL,
    "last_years_week": SEASON,
    "last_years_day": SEASON,
    "season_applied": SEASON,
    "is_year_end": SEASON,
    "was_year_end": SEASON,
    "is_holiday": CALENDAR,
    "is_after_holiday": CALENDAR,
    "effects_applied": "other calendar effects",
    "days_ahead": CONTEXT,
    "weeks_of_history": CONTEXT,
    "spread": CONTEXT,
    "noise": CONTEXT,
    "recent_unrest": CONTEXT,
    "low_error": CONTEXT,
    "median_error": CONTEXT,
    "high_error": CONTEXT,
}


def feature_table(trend: Trend, week: TrendWeek) -> Floats:
    """Per origin, day and feature."""
    origins = len(trend.origins)
    spread = week.spread
    lags = np.full((origins, LAGGED_WEEKS, WEEK), np.nan)
    for row, past in enumerate(trend.decompositions):
        lags[row, -len(past.adjusted) :] = past.adjusted[-LAGGED_WEEKS:]
    lags -= week.level[:, :1, None]
    levels = np.array([past.levels for past in trend.decompositions]) - week.level[:, :1]
    noise = np.array([past.noise for past in trend.decompositions])
    in_order = lags.reshape(origins, -1)
    last_open = in_order.shape[1] - 1 - np.argmax(~np.isnan(in_order[:, ::-1]), axis=1)
    within_week = lags - mean_of(lags, 1 / noise[:, None] ** 2, axis=2)[..., None]
    known = outcome_weights(origins, week.ahead, 3)
    is_known = ~np.isnan(week.errors)
    bias = known @ np.nansum(week.errors.clip(-3, 3), axis=1) / (known @ is_known.sum(axis=1) + 5)
    low, median, high = week.error_quantiles(np.array([0.1, 0.5, 0.9])).T
    calendar = trend.calendar[trend.origins + week.ahead]

    in_logs = {
        "last_day": in_order[np.arange(origins), last_open, None],
        "level_of_days": levels[:, :1],
        "median_of_last_week": _median(in_order[:, -WEEK:]),
        "level_of_a_week": levels[:, 2:3],
        "level_of_a_month": levels[:, 4:5],
        "level_of_a_quarter": levels[:, 5:6],
        "level_of_all": levels[:, 6:7],
        "median_of_four_weeks": _median(in_order[:, -4 * WEEK :]),
        "growth_seen": week.signals[..., 0],
        "growth_applied": week.growth,
        "weekday_last_week": within_week[:, -1],
        "weekday_of_three_weeks": mean_of(within_week[:, -3:], 1, axis=1),
        "weekday_of_eight_weeks": mean_of(within_week, 1, axis=1),
        "weekday_factor": week.weekday,
        "recent_rule": _median(lags.transpose(0, 2, 1).reshape(-1, LAGGED_WEEKS)).reshape(-1, WEEK),
        "last_years_week": week.signals[..., 1],
        "last_years_day": week.signals[..., 2],
        "season_applied": week.season,
        "effects_applied": week.effects.sum(axis=2),
        "noise": noise,
    }
    others = {
        "recent_bias": bias[:, None],
        "is_year_end": calendar[..., YEAR_END_COLUMN],
        "was_year_end": trend.calendar[trend.origins - 1, :, YEAR_END_COLUMN].mean(axis=1)[:, None],
        "is_holiday": calendar[..., HOLIDAY_COLUMN],
        "is_after_holiday": calendar[..., AFTER_HOLIDAY_COLUMN],
        "days_ahead": WEEK * week.ahead + np.arange(WEEK),
        "weeks_of_history": trend.origins[:, None],
        "spread": spread,
        "recent_unrest": mean_of(np.abs(within_week[:, -1]) / noise, 1, axis=1)[:, None],
        "low_error": low[:, None],
        "median_error": median[:, None],
        "high_error": high[:, None],
    }
    columns = {name: values / spread for name, values in in_logs.items()} | others
    table = np.dstack([np.broadcast_to(columns[name], spread.shape) for name in FEATURES])
    # Rounding keeps a change of units, or of machine, from tipping a split.
    return np.nan_to_num(table).astype(np.float32).astype(float)


def _median(rows: Floats) -> Floats:
    return median_of(rows, axis=1)[:, None]
