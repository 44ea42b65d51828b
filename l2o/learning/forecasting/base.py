"""What a forecast is, and the work that the forecasts of one series share.

A forecast is made from every origin of the series at once. Its arrays are per origin and per day
of the week that lies `ahead` weeks after that origin. The last origin is the present.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Literal

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting import LEARNED
from l2o.learning.forecasting.calendars import Calendar, full_calendar, holiday_calendar
from l2o.learning.forecasting.learned import ForecastModel
from l2o.learning.forecasting.pickup import BookWeek, Pickup, book_week, pickup_of
from l2o.learning.forecasting.series import WEEK, YEAR_WEEKS, Distribution, Series
from l2o.learning.forecasting.trend import Trend, origins_of
from l2o.learning.forecasting.weights import mean_of


class Forecast(ABC):
    """One way to forecast a series. It keeps nothing between calls."""

    name: str
    meaning: str
    # A history that is too poor for a forecast gets one of a lower rank.
    rank = 2
    # Which real days it takes as its scenarios, if it does not make days from totals.
    resamples: Literal["all", "weekday"] | None = None
    uses_holidays = False
    uses_calendar = False
    reads_book = False  # if not, the orders in hand are only a floor

    def calendar(self, series: Series) -> Calendar:
        return full_calendar(series) if self.uses_calendar else holiday_calendar(series)

    @abstractmethod
    def distribution(self, forecaster: "ForecastSet", ahead: int) -> Distribution:
        """The distribution of the total size, per origin and day."""

    def drivers(self, forecaster: "ForecastSet", ahead: int) -> dict[str, Floats]:
        """Per cause and day, the logarithm of its factor on a usual day, from the last origin."""
        return {}


class ForecastSet:
    """Forecasts of one series, by name. Some build on others, so each part is made only once."""

    def __init__(
        self, series: Series, model: ForecastModel | None, forecasts: Iterable[Forecast]
    ) -> None:
        self.series = series
        self.origins = origins_of(series)
        self.forecasts = {each.name: each for each in forecasts}
        self._model = model
        self._trends: dict[str, Trend] = {}
        self._distributions: dict[tuple[str, int], Distribution] = {}
        self._floored: dict[tuple[str, int], Distribution] = {}
        self._weeks: dict[int, BookWeek] = {}
        self._pickups: dict[int, Pickup] = {}

    @property
    def model(self) -> ForecastModel:
        assert self._model
        return self._model

    def distribution(self, name: str, ahead: int) -> Distribution:
        """The forecast's own distribution, which may be below the orders in hand."""
        forecast = self.forecasts[name]
        key = name, 0 if forecast.resamples else ahead
        if key not in self._distributions:
            self._distributions[key] = forecast.distribution(self, ahead)
        return self._distributions[key]

    def floored(self, name: str, ahead: int) -> Distribution:
        """The distribution, raised to at least the orders in hand less likely cancellations."""
        if not self.series.book:
            return self.distribution(name, ahead)
        if (name, ahead) not in self._floored:
            floor = self.book_week(ahead).floor
            self._floored[name, ahead] = self.distribution(name, ahead).at_least(floor)
        return self._floored[name, ahead]

    def for_day(self, name: str, first_unseen: int, day: int) -> Distribution:
        """The floored forecast of one day. Both count days, and `first_unseen` begins an origin."""
        ahead, place = divmod(day - first_unseen, WEEK)
        return self.floored(name, ahead)[first_unseen // WEEK - self.origins[0], place]

    def drivers(self, name: str, ahead: int) -> dict[str, Floats]:
        return self.forecasts[name].drivers(self, ahead)

    def trend(self, name: str) -> Trend:
        """`learned` builds on a trend of its own, which has more of the calendar."""
        if name not in self._trends:
            calendar = self.forecasts[name].calendar(self.series)
            self._trends[name] = Trend(self.series, calendar.values)
        return self._trends[name]

    def book_week(self, ahead: int) -> BookWeek:
        if ahead not in self._weeks:
            self._weeks[ahead] = book_week(self.series, ahead)
        return self._weeks[ahead]

    def pickup(self, ahead: int) -> Pickup:
        if ahead not in self._pickups:
            week = self.book_week(ahead)
            self._pickups[ahead] = pickup_of(self.series, week, self.floored(LEARNED, ahead))
        return self._pickups[ahead]

    @cached_property
    def usual(self) -> float:
        """A usual open day of the last year: the geometric mean."""
        return float(np.exp(mean_of(self.series.logs[-YEAR_WEEKS:], 1)))
