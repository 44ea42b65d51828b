"""A forecaster that the user brings."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Protocol, runtime_checkable

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.numbers import LARGEST
from l2o.learning.forecasting.base import Forecast, ForecastSet
from l2o.learning.forecasting.series import SHARES, WEEK, Distribution


@runtime_checkable
class OwnForecaster(Protocol):
    """What `schedule` asks of a forecaster of your own."""

    name: str

    def forecast(
        self, totals: Mapping[date, float], in_hand: Mapping[date, float]
    ) -> Sequence[Sequence[float]]:
        """For each date of `in_hand`, some equally likely total sizes.

        `totals` has the earlier dates' sizes, and `in_hand` what is known for the coming ones.
        """


class OwnForecast(Forecast):
    """It is asked once for each origin, and sees nothing from that origin on."""

    meaning = "your own"
    reads_book = True

    def __init__(self, own: OwnForecaster) -> None:
        if not (isinstance(own, OwnForecaster) and isinstance(own.name, str)):
            raise InputError(
                f"{own!r} is no forecaster. Give it a name, and a method forecast(totals, in_hand)."
            )
        self.name = own.name
        self._own = own

    def distribution(self, forecaster: ForecastSet, ahead: int) -> Distribution:
        series = forecaster.series
        demand = enumerate(series.demand.ravel().tolist())
        known = {series.date_of(day): total for day, total in demand if not np.isnan(total)}
        in_hand = forecaster.book_week(ahead).in_hand
        totals = np.zeros((*in_hand.shape, len(SHARES)))
        for row, origin in enumerate(forecaster.origins.tolist()):
            first = series.date_of(WEEK * origin)
            dates = [series.date_of(WEEK * (origin + ahead) + day) for day in range(WEEK)]
            if earlier := {day: total for day, total in known.items() if day < first}:
                coming = dict(zip(dates, in_hand[row].tolist(), strict=True))
                totals[row] = self._checked(self._own.forecast(earlier, coming))
        return Distribution(totals, np.full(totals.shape, 1 / len(SHARES)))

    def _checked(self, answer: Sequence[Sequence[float]]) -> list[np.ndarray]:
        try:
            days = [np.array(each, float).ravel() for each in answer]
        except (TypeError, ValueError):
            days = []
        is_sound = all(len(day) and ((day >= 0) & (day < LARGEST)).all() for day in days)
        if len(days) != WEEK or not is_sound:
            raise InputError(
                f"The forecaster '{self.name}' must return, for each date of in_hand, a list of "
                "one or more totals from 0 up."
            )
        return [np.quantile(day, SHARES, method="inverted_cdf") for day in days]
