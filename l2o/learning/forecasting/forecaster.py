"""The built-in forecasts, and the forecaster that makes them for one series."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting import (
    BOOK,
    HISTORY,
    LEARNED,
    LEARNED_BOOK,
    RECENT,
    RECENT_WEEKS,
    TREND,
    features,
)
from l2o.learning.forecasting.base import Forecast, ForecastSet
from l2o.learning.forecasting.book_features import IN_HAND, book_table, median_total, spread_of
from l2o.learning.forecasting.calendars import closure_probabilities
from l2o.learning.forecasting.features import PAST_ERRORS
from l2o.learning.forecasting.learned import ForecastModel
from l2o.learning.forecasting.series import (
    SHARES,
    WEEK,
    YEAR_WEEKS,
    Distribution,
    Series,
    with_closures,
)
from l2o.learning.forecasting.trend import LARGEST_LOG, Trend, TrendWeek
from l2o.learning.forecasting.weights import TINY, mean_of, median_of

HISTORY_OUTCOMES = 60
# No forecast goes beyond this many times the busiest day seen.
MOST_GROWTH = 5
# The spread is symmetric in logarithms, so quiet days would raise the top. No forecast goes further
# above the highest recent day than this, and this share of the noise, per root of the weeks ahead.
HEADROOM = 0.05
NOISE_HEADROOM = 0.3
MEDIAN = np.array([0.5])


class HistoryForecast(Forecast):
    name = HISTORY
    meaning = "every past day is equally likely"
    rank = 0
    resamples = "all"

    def distribution(self, forecaster: ForecastSet, ahead: int) -> Distribution:
        shares = (np.arange(HISTORY_OUTCOMES) + 0.5) / HISTORY_OUTCOMES
        totals = np.zeros((len(forecaster.origins), WEEK, HISTORY_OUTCOMES))
        for row, origin in enumerate(forecaster.origins):
            past = forecaster.series.demand[:origin]
            if len(known := np.sort(past[~np.isnan(past)])):
                totals[row] = known[(shares * len(known)).astype(int)]
        return Distribution(totals, np.full(totals.shape, 1 / HISTORY_OUTCOMES))


class RecentForecast(Forecast):
    name = RECENT
    meaning = "the last eight of each weekday"
    rank = 1
    resamples = "weekday"

    def distribution(self, forecaster: ForecastSet, ahead: int) -> Distribution:
        totals = np.full((len(forecaster.origins), WEEK, RECENT_WEEKS), np.nan)
        for day, column in enumerate(forecaster.series.demand.T):
            for row, origin in enumerate(forecaster.origins):
                last = column[:origin][~np.isnan(column[:origin])][-RECENT_WEEKS:]
                totals[row, day, : len(last)] = last
        is_known = ~np.isnan(totals)
        probabilities = is_known / np.maximum(is_known.sum(axis=2, keepdims=True), TINY)
        return Distribution(np.nan_to_num(totals), probabilities)

    def drivers(self, forecaster: ForecastSet, ahead: int) -> dict[str, Floats]:
        logs = forecaster.series.logs[-RECENT_WEEKS:]
        level = mean_of(logs, 1)
        return {
            features.LEVEL: np.full(WEEK, level - np.log(forecaster.usual)),
            features.WEEKDAY: mean_of(logs - level, 1, axis=0),
        }


class TrendForecast(Forecast):
    name = TREND
    meaning = "level, weekday and season, with past errors as the spread"
    uses_holidays = True

    def errors(self, forecaster: ForecastSet, week: TrendWeek) -> Floats:
        """In spreads, per origin, day and outcome."""
        return week.error_quantiles(SHARES)[:, None]

    def distribution(self, forecaster: ForecastSet, ahead: int) -> Distribution:
        series = forecaster.series
        trend = forecaster.trend(self.name)
        week = trend.week(ahead)
        busiest = np.maximum.accumulate(np.nan_to_num(series.demand).max(axis=1))
        most = np.fmin(MOST_GROWTH * busiest[forecaster.origins - 1, None], _ceiling(trend, week))
        totals = np.minimum(week.totals(self.errors(forecaster, week)), most[..., None])
        return with_closures(totals, closure_probabilities(series, ahead))

    def drivers(self, forecaster: ForecastSet, ahead: int) -> dict[str, Floats]:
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
        effects = trend.decompositions[-1].effects
        for column, cause in enumerate(self.calendar(forecaster.series).causes):
            is_switch = np.isin(trend.calendar[..., column], (0, 1)).all()
            usual_effect = np.zeros(WEEK) if is_switch else lately[:, column] * effects[column]
            parts[cause] += week.effects[-1, :, column] - usual_effect
            parts[features.LEVEL] += usual_effect.mean()
            parts[features.WEEKDAY] += usual_effect - usual_effect.mean()
        parts[PAST_ERRORS] += week.spread[-1] * week.error_quantiles(MEDIAN)[-1]
        return dict(parts)


class LearnedForecast(TrendForecast):
    name = LEARNED
    meaning = "the trend and the calendar, corrected by a learned model"
    uses_calendar = True

    def errors(self, forecaster: ForecastSet, week: TrendWeek) -> Floats:
        table = features.feature_table(forecaster.trend(self.name), week)
        return super().errors(forecaster, week) + forecaster.model.corrections(table)

    def drivers(self, forecaster: ForecastSet, ahead: int) -> dict[str, Floats]:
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
    """The highest total to forecast, per origin and day. NaN if the last weeks had no orders."""
    highest = np.full((len(trend.decompositions), 1), np.nan)
    noise = np.zeros((len(trend.decompositions), 1))
    for row, past in enumerate(trend.decompositions):
        lately = past.adjusted[-RECENT_WEEKS:]
        if len(days := lately[~np.isnan(lately)]) > 1:
            # On a rising level, the highest day so far is no measure of a busy one to come.
            excess = np.nanmax(lately - median_of(lately, axis=1)[:, None])
            highest[row] = max(days.max(), week.level[row, 0] + excess)
            noise[row] = np.median(np.abs(np.diff(days)))
    expected = np.maximum(week.growth, 0) + np.maximum(week.season, 0) + week.effects.sum(axis=2)
    headroom = (HEADROOM + NOISE_HEADROOM * noise) * np.sqrt(1 + week.ahead)
    return np.exp(np.minimum(highest + week.weekday + expected + headroom, LARGEST_LOG))


class BookForecast(Forecast):
    name = BOOK
    meaning = "the orders in hand, and what usually follows them at that notice"
    uses_holidays = True
    uses_calendar = True
    reads_book = True

    def totals(self, forecaster: ForecastSet, ahead: int) -> Floats:
        """Per origin, day and share."""
        return forecaster.pickup(ahead).totals

    def distribution(self, forecaster: ForecastSet, ahead: int) -> Distribution:
        is_used = forecaster.pickup(ahead).is_used[..., None]
        from_book = with_closures(self.totals(forecaster, ahead), np.zeros(is_used.shape[:2]))
        from_totals = forecaster.distribution(LEARNED, ahead)
        return Distribution(
            np.where(is_used, from_book.totals, from_totals.totals),
            np.where(is_used, from_book.probabilities, from_totals.probabilities),
        )

    def causes(self, forecaster: ForecastSet, ahead: int) -> dict[str, Floats]:
        """Causes beside the orders in hand, as the sizes by which they move the median."""
        return {}

    def drivers(self, forecaster: ForecastSet, ahead: int) -> dict[str, Floats]:
        """The book accounts for all by which the median differs from that of `learned`."""
        parts = forecaster.drivers(LEARNED, ahead)
        median = median_total(self.totals(forecaster, ahead)[-1])
        is_used = forecaster.pickup(ahead).is_used[-1] & (median > 0)
        median = np.maximum(median, TINY)
        for cause, size in self.causes(forecaster, ahead).items():
            parts[cause] = parts.get(cause, 0) + is_used * np.clip(size / median, -1, 1)
        rest = np.log(median / forecaster.usual) - sum(parts.values())
        return parts | {IN_HAND: parts.get(IN_HAND, 0) + is_used * rest}


class LearnedBookForecast(BookForecast):
    name = LEARNED_BOOK
    meaning = f"{BookForecast.meaning}, corrected by a learned model"

    def totals(self, forecaster: ForecastSet, ahead: int) -> Floats:
        pickup = forecaster.pickup(ahead)
        week = forecaster.book_week(ahead)
        assert forecaster.model.for_book
        corrections = forecaster.model.for_book.corrections(book_table(week, pickup))
        totals = np.sort(pickup.totals + spread_of(pickup)[..., None] * corrections, axis=2)
        # The model has no say on a date that is closed.
        return np.maximum(totals, week.floor[..., None]) * (pickup.totals[..., -1:] > 0)

    def causes(self, forecaster: ForecastSet, ahead: int) -> dict[str, Floats]:
        pickup = forecaster.pickup(ahead)
        table = book_table(forecaster.book_week(ahead), pickup)[-1]
        assert forecaster.model.for_book
        values = forecaster.model.for_book.shapley_values(table)
        return {cause: spread_of(pickup)[-1] * value for cause, value in values.items()}


BUILT_IN: dict[str, Forecast] = {
    each.name: each
    for each in (
        HistoryForecast(),
        RecentForecast(),
        TrendForecast(),
        LearnedForecast(),
        BookForecast(),
        LearnedBookForecast(),
    )
}


class Forecaster(ForecastSet):
    """The built-in forecasts that this series and this model allow, and the user's `own`."""

    def __init__(
        self, series: Series, model: ForecastModel | None, own: Sequence[Forecast] = ()
    ) -> None:
        allowed = [each for each in BUILT_IN.values() if series.book or not each.reads_book]
        if not (model and model.for_book):
            allowed = [each for each in allowed if each.name != LEARNED_BOOK]
        super().__init__(series, model, [*allowed, *own])
