"""What every forecast can do."""

from typing import TYPE_CHECKING, Literal

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.series import Distribution

if TYPE_CHECKING:
    from l2o.learning.forecasting.forecaster import Forecaster

HISTORY, RECENT, TREND, LEARNED = FORECASTS = ("history", "recent", "trend", "learned")
BOOK = "book"
LEARNED_BOOK = "learned-book"
RECENT_WEEKS = 8


class Forecast:
    """One way to forecast a series. It keeps nothing between calls."""

    name: str
    meaning: str
    # A history that is too poor for a forecast gets one of a lower rank.
    rank = 2
    # Which real days it replays, if it does not make days from totals.
    replays: Literal["all", "weekday"] | None = None
    uses_holidays = False
    uses_calendar = False
    reads_book = False  # if not, the orders in hand are only a floor

    def outlook(self, forecaster: "Forecaster", ahead: int) -> Distribution:
        """Per origin and day of the week `ahead` of it."""
        raise NotImplementedError

    def drivers(self, forecaster: "Forecaster", ahead: int) -> dict[str, Floats]:
        """Per cause and day, the logarithm of its factor on a usual day, as forecast from now."""
        return {}
