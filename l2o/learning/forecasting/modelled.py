"""The forecasts that build on a trend: `trend` itself, and `learned`, which corrects it."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting import features
from l2o.learning.forecasting.calendars import Calendar, full_calendar, holiday_calendar
from l2o.learning.forecasting.closures import closure_chances
from l2o.learning.forecasting.features import PAST_ERRORS
from l2o.learning.forecasting.forecast import LEARNED, RECENT_WEEKS, TREND, Forecast
from l2o.learning.forecasting.series import (
    SHARES,
    WEEK,
    YEAR_WEEKS,
    Distribution,
    Series,
    with_closures,
)
from l2o.learning.forecasting.trend import LARGEST_LOG, Trend, TrendWeek
from l2o.learning.forecasting.weights import mean_of, median_of

if TYPE_CHECKING:
    from l2o.learning.forecasting.forecaster import Forecaster

# No forecast goes beyond this many times the busiest day seen.
MOST_GROWTH = 5
# The spread is symmetric in logarithms, so quiet days would raise the top. No forecast goes further
# above the highest recent day than this, and this share of the noise, per root of the weeks ahead.
HEADROOM = 0.05
NOISE_HEADROOM = 0.3
MEDIAN = np.array([0.5])


class TrendForecast(Forecast):
    name = TREND
    meaning = "level, weekday and season, with past errors as the spread"
    uses_holidays = True

    def calendar(self, series: Series) -> Calendar:
        return holiday_calendar(series)

    def errors(self, forecaster: "Forecaster", week: TrendWeek) -> Floats:
        """In spreads, per origin, day and outcome."""
        return week.error_quantiles(SHARES)[:, None]

    def outlook(self, forecaster: "Forecaster", ahead: int) -> Distribution:
        series = forecaster.series
        trend = forecaster.trend(self.name)
        week = trend.week(ahead)
        busiest = np.maximum.accumulate(np.nan_to_num(series.demand).max(axis=1))
        most = np.fmin(MOST_GROWTH * busiest[forecaster.origins - 1, None], _ceiling(trend, week))
        totals = np.minimum(week.totals(self.errors(forecaster, week)), most[..., None])
        return with_closures(totals, closure_chances(series, ahead))

    def drivers(self, forecaster: "Forecaster", ahead: int) -> dict[str, Floats]:
        """The trend is a sum of its causes, so these are its Shapley values."""
        usual = np.log(forecaster.usual)
        trend = forecaster.trend(self.name)
        week = trend.week(ahead)
        is_open = ~np.isnan(forecaster.series.logs[-YEAR_WEEKS:])
        usual_weekday = mean_of(week.weekday[-1], is_open.sum(axis=0))
        parts: dict[str, Floats] = defaultdict(lambda: np.zeros(WEEK))
        parts[features.LEVEL] += week.level[-1] + usual_weekday + week.growth[-1] - usual
        parts[features.WEEKDAY] += week.weekday[-1] - usual_weekday
        parts[features.SEASON] += week.season[-1]
        # A figure such as a sales forecast acts by how far it is from its recent values.
        lately = trend.calendar[: forecaster.series.weeks][-RECENT_WEEKS:].mean(axis=0)
        effects = trend.pasts[-1].effects
        for column, cause in enumerate(self.calendar(forecaster.series).causes):
            is_switch = np.isin(trend.calendar[..., column], (0, 1)).all()
            usual_effect = lately[:, column] * effects[column] * (not is_switch)
            parts[cause] += week.effects[-1, :, column] - usual_effect
            parts[features.LEVEL] += usual_effect.mean()
            parts[features.WEEKDAY] += usual_effect - usual_effect.mean()
        parts[PAST_ERRORS] += week.spread[-1] * week.error_quantiles(MEDIAN)[-1]
        return dict(parts)


class LearnedForecast(TrendForecast):
    name = LEARNED
    meaning = "the trend and the calendar, corrected by a learned model"
    uses_calendar = True

    def calendar(self, series: Series) -> Calendar:
        return full_calendar(series)

    def errors(self, forecaster: "Forecaster", week: TrendWeek) -> Floats:
        table = features.feature_table(forecaster.trend(self.name), week)
        return super().errors(forecaster, week) + forecaster.model.corrections(table)

    def drivers(self, forecaster: "Forecaster", ahead: int) -> dict[str, Floats]:
        """The trees' Shapley values are added. Together they give the median of an open day."""
        parts = super().drivers(forecaster, ahead)
        trend = forecaster.trend(self.name)
        week = trend.week(ahead)
        table = features.feature_table(trend, week)[-1]
        rest = forecaster.model.corrections(table, MEDIAN)[:, 0]
        for cause, value in forecaster.model.shapley_values(table).items():
            parts[cause] = parts.get(cause, 0) + week.spread[-1] * value
            rest = rest - value
        parts[PAST_ERRORS] += week.spread[-1] * rest
        return parts


def _ceiling(trend: Trend, week: TrendWeek) -> Floats:
    """Per origin and day, or NaN where the last weeks had no orders."""
    highest = np.full((len(trend.pasts), 1), np.nan)
    noise = np.zeros((len(trend.pasts), 1))
    for row, past in enumerate(trend.pasts):
        lately = past.plain[-RECENT_WEEKS:]
        if len(days := lately[~np.isnan(lately)]) > 1:
            # On a rising level, the highest day so far is no measure of a busy one to come.
            excess = np.nanmax(lately - median_of(lately, axis=1)[:, None])
            highest[row] = max(days.max(), week.level[row, 0] + excess)
            noise[row] = np.median(np.abs(np.diff(days)))
    expected = np.maximum(week.growth, 0) + np.maximum(week.season, 0) + week.effects.sum(axis=2)
    headroom = (HEADROOM + NOISE_HEADROOM * noise) * np.sqrt(1 + week.ahead)
    return np.exp(np.minimum(highest + week.weekday + expected + headroom, LARGEST_LOG))
