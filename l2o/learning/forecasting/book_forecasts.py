"""The forecasts that read the order book: a regression, and trees that correct it."""

from typing import TYPE_CHECKING

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.book_features import IN_HAND, book_table, median_total, spread_of
from l2o.learning.forecasting.forecast import BOOK, LEARNED, LEARNED_BOOK, Forecast
from l2o.learning.forecasting.series import Distribution, with_closures
from l2o.learning.forecasting.weights import TINY

if TYPE_CHECKING:
    from l2o.learning.forecasting.forecaster import Forecaster


class BookForecast(Forecast):
    name = BOOK
    meaning = "the orders in hand, and what usually follows them at that notice"
    uses_holidays = True
    uses_calendar = True
    reads_book = True

    def totals(self, forecaster: "Forecaster", ahead: int) -> Floats:
        """Per origin, day and share."""
        return forecaster.pickup(ahead).totals

    def outlook(self, forecaster: "Forecaster", ahead: int) -> Distribution:
        is_used = forecaster.pickup(ahead).is_used[..., None]
        ours = with_closures(self.totals(forecaster, ahead), np.zeros(is_used.shape[:2]))
        other = forecaster.outlook(LEARNED, ahead)
        return Distribution(
            np.where(is_used, ours.totals, other.totals),
            np.where(is_used, ours.chances, other.chances),
        )

    def causes(self, forecaster: "Forecaster", ahead: int) -> dict[str, Floats]:
        """Further ones, as sizes by which they move the median."""
        return {}

    def drivers(self, forecaster: "Forecaster", ahead: int) -> dict[str, Floats]:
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

    def totals(self, forecaster: "Forecaster", ahead: int) -> Floats:
        pickup = forecaster.pickup(ahead)
        week = forecaster.book_week(ahead)
        assert forecaster.model.for_book
        corrections = forecaster.model.for_book.corrections(book_table(week, pickup))
        totals = np.sort(pickup.totals + spread_of(pickup)[..., None] * corrections, axis=2)
        # The model has no say on a date that is closed.
        return np.maximum(totals, week.floor[..., None]) * (pickup.totals[..., -1:] > 0)

    def causes(self, forecaster: "Forecaster", ahead: int) -> dict[str, Floats]:
        pickup = forecaster.pickup(ahead)
        table = book_table(forecaster.book_week(ahead), pickup)[-1]
        assert forecaster.model.for_book
        values = forecaster.model.for_book.shapley_values(table)
        return {cause: spread_of(pickup)[-1] * value for cause, value in values.items()}
