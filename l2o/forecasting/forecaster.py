"""The four forecasts of one series, from every origin."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from l2o.forecasting import features
from l2o.forecasting.calendars import Calendar, full_calendar, holiday_calendar
from l2o.forecasting.closures import closure_chances
from l2o.forecasting.learned import ForecastModel
from l2o.forecasting.series import SHARES, WEEK, YEAR_WEEKS, Outlook, Series, with_closures
from l2o.forecasting.trend import LARGEST_LOG, Trend, TrendWeek, origins_of
from l2o.forecasting.weights import TINY, mean_of, median_of
from l2o.runtime.arrays import Floats

HISTORY, RECENT, TREND, LEARNED = FORECASTS = ("history", "recent", "trend", "learned")
RECENT_WEEKS = 8
HISTORY_OUTCOMES = 60
# No forecast goes beyond this many times the busiest day seen.
MOST_GROWTH = 5
# The spread is symmetric in logarithms, so quiet days would raise the top. No forecast goes further
# above the highest recent day than this, and this share of the noise, per root of the weeks ahead.
HEADROOM = 0.05
NOISE_HEADROOM = 0.3
PAST_ERRORS = "bias of past forecasts"


class Forecaster:
    """Outlooks are per origin and day of the week `ahead`. The last origin is the present."""

    def __init__(self, series: Series, model: ForecastModel | None) -> None:
        self.series = series
        self.origins = origins_of(series)
        self._model = model
        self._trends: dict[str, Trend] = {}
        self._outlooks: dict[tuple[str, int], Outlook] = {}

    def outlook(self, forecast: str, ahead: int) -> Outlook:
        key = forecast, ahead if forecast in (TREND, LEARNED) else 0
        if key not in self._outlooks:
            if forecast == HISTORY:
                self._outlooks[key] = self._history()
            elif forecast == RECENT:
                self._outlooks[key] = self._recent()
            else:
                self._outlooks[key] = self._modelled(forecast, ahead)
        return self._outlooks[key]

    def _history(self) -> Outlook:
        shares = (np.arange(HISTORY_OUTCOMES) + 0.5) / HISTORY_OUTCOMES
        totals = np.zeros((len(self.origins), WEEK, HISTORY_OUTCOMES))
        for row, origin in enumerate(self.origins):
            past = self.series.demand[:origin]
            if len(known := np.sort(past[~np.isnan(past)])):
                totals[row] = known[(shares * len(known)).astype(int)]
        return Outlook(totals, np.full(totals.shape, 1 / HISTORY_OUTCOMES))

    def _recent(self) -> Outlook:
        totals = np.full((len(self.origins), WEEK, RECENT_WEEKS), np.nan)
        for day, column in enumerate(self.series.demand.T):
            for row, origin in enumerate(self.origins):
                last = column[:origin][~np.isnan(column[:origin])][-RECENT_WEEKS:]
                totals[row, day, : len(last)] = last
        is_known = ~np.isnan(totals)
        chances = is_known / np.maximum(is_known.sum(axis=2, keepdims=True), TINY)
        return Outlook(np.nan_to_num(totals), chances)

    def trend(self, forecast: str) -> Trend:
        """`learned` builds on a trend of its own, which has more of the calendar."""
        if forecast not in self._trends:
            self._trends[forecast] = Trend(self.series, self._calendar(forecast).values)
        return self._trends[forecast]

    def _calendar(self, forecast: str) -> Calendar:
        return (full_calendar if forecast == LEARNED else holiday_calendar)(self.series)

    def _modelled(self, forecast: str, ahead: int) -> Outlook:
        trend = self.trend(forecast)
        week = trend.week(ahead)
        errors = week.error_quantiles(SHARES)[:, None]
        if forecast == LEARNED:
            assert self._model
            errors = errors + self._model.corrections(features.feature_table(trend, week))
        busiest = np.maximum.accumulate(np.nan_to_num(self.series.demand).max(axis=1))
        most = np.fmin(MOST_GROWTH * busiest[self.origins - 1, None], _ceiling(trend, week))
        totals = np.minimum(week.totals(errors), most[..., None])
        return with_closures(totals, closure_chances(self.series, ahead))

    @cached_property
    def usual(self) -> float:
        """A usual open day of the last year: the geometric mean."""
        return float(np.exp(mean_of(self.series.logs[-YEAR_WEEKS:], 1)))

    def drivers(self, forecast: str, ahead: int) -> dict[str, Floats]:
        """Per cause and day, the logarithm of its factor on a usual day, as forecast from now.

        The trend is a sum of its causes, so these are its Shapley values. Those of the trees are
        added to them. Together they give the median of an open day.
        """
        if forecast == HISTORY:
            return {}
        usual = np.log(self.usual)
        if forecast == RECENT:
            logs = self.series.logs[-RECENT_WEEKS:]
            level = mean_of(logs, 1)
            return {
                features.LEVEL: np.full(WEEK, level - usual),
                features.WEEKDAY: mean_of(logs - level, 1, axis=0),
            }
        trend = self.trend(forecast)
        week = trend.week(ahead)
        is_open = ~np.isnan(self.series.logs[-YEAR_WEEKS:])
        usual_weekday = mean_of(week.weekday[-1], is_open.sum(axis=0))
        parts: dict[str, Floats] = defaultdict(lambda: np.zeros(WEEK))
        parts[features.LEVEL] += week.level[-1] + usual_weekday + week.growth[-1] - usual
        parts[features.WEEKDAY] += week.weekday[-1] - usual_weekday
        parts[features.SEASON] += week.season[-1]
        # A figure such as a sales forecast acts by how far it is from its recent values.
        lately = trend.calendar[: self.series.weeks][-RECENT_WEEKS:].mean(axis=0)
        effects = trend.pasts[-1].effects
        for column, cause in enumerate(self._calendar(forecast).causes):
            is_switch = np.isin(trend.calendar[..., column], (0, 1)).all()
            usual_effect = lately[:, column] * effects[column] * (not is_switch)
            parts[cause] += week.effects[-1, :, column] - usual_effect
            parts[features.LEVEL] += usual_effect.mean()
            parts[features.WEEKDAY] += usual_effect - usual_effect.mean()
        median = np.array([0.5])
        bias = week.error_quantiles(median)[-1]
        if forecast == LEARNED:
            assert self._model
            table = features.feature_table(trend, week)[-1]
            bias = bias + self._model.corrections(table, median)[:, 0]
            for cause, value in self._model.shapley_values(table).items():
                parts[cause] += week.spread[-1] * value
                bias = bias - value
        parts[PAST_ERRORS] += week.spread[-1] * bias
        return dict(parts)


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
