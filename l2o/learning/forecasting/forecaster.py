"""The table of forecasts, and those of one series from every origin."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.book import BookWeek, book_week
from l2o.learning.forecasting.book_forecasts import BookForecast, LearnedBookForecast
from l2o.learning.forecasting.forecast import LEARNED, Forecast
from l2o.learning.forecasting.learned import ForecastModel
from l2o.learning.forecasting.modelled import LearnedForecast, TrendForecast
from l2o.learning.forecasting.pickup import Pickup, pickup_of
from l2o.learning.forecasting.replays import Recent, WholeHistory
from l2o.learning.forecasting.series import YEAR_WEEKS, Distribution, Series
from l2o.learning.forecasting.trend import Trend, origins_of
from l2o.learning.forecasting.weights import mean_of

BUILT_IN: dict[str, Forecast] = {
    each.name: each
    for each in (
        WholeHistory(),
        Recent(),
        TrendForecast(),
        LearnedForecast(),
        BookForecast(),
        LearnedBookForecast(),
    )
}


class Forecaster:
    """Outlooks are per origin and day of the week `ahead`. The last origin is the present.

    Attributes:
        forecasts: Those that this series and this model allow, by name.
    """

    def __init__(
        self, series: Series, model: ForecastModel | None, own: Sequence[Forecast] = ()
    ) -> None:
        self.series = series
        self.origins = origins_of(series)
        self._model = model
        allowed = [each for each in BUILT_IN.values() if series.book or not each.reads_book]
        if not (model and model.for_book):
            allowed = [each for each in allowed if not isinstance(each, LearnedBookForecast)]
        self.forecasts = {each.name: each for each in (*allowed, *own)}
        self._trends: dict[str, Trend] = {}
        self._outlooks: dict[tuple[str, int], Distribution] = {}
        self._floored: dict[tuple[str, int], Distribution] = {}
        self._weeks: dict[int, BookWeek] = {}
        self._pickups: dict[int, Pickup] = {}

    @property
    def model(self) -> ForecastModel:
        assert self._model
        return self._model

    def outlook(self, name: str, ahead: int) -> Distribution:
        """As the forecast gives it, which may be below the orders in hand."""
        forecast = self.forecasts[name]
        key = name, 0 if forecast.replays else ahead
        if key not in self._outlooks:
            self._outlooks[key] = forecast.outlook(self, ahead)
        return self._outlooks[key]

    def floored(self, name: str, ahead: int) -> Distribution:
        """No total is below what will stay of the orders in hand."""
        if not self.series.book:
            return self.outlook(name, ahead)
        if (name, ahead) not in self._floored:
            floor = self.book_week(ahead).floor
            self._floored[name, ahead] = self.outlook(name, ahead).at_least(floor)
        return self._floored[name, ahead]

    def drivers(self, name: str, ahead: int) -> dict[str, Floats]:
        return self.forecasts[name].drivers(self, ahead)

    def trend(self, name: str) -> Trend:
        """`learned` builds on a trend of its own, which has more of the calendar."""
        forecast = self.forecasts[name]
        assert isinstance(forecast, TrendForecast)
        if name not in self._trends:
            self._trends[name] = Trend(self.series, forecast.calendar(self.series).values)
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
