"""Series whose forecasts can be worked out by hand."""

import numpy as np

from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.learned import load_forecast_model
from l2o.learning.forecasting.series import Book, Series
from tests.histories import MONDAY

COMING_WEEKS = 6


def series_of(totals, holidays=None, columns=None, book=None):
    """`holidays` has names by the number of their day."""
    weeks = np.reshape(totals, (-1, 7)).astype(float)
    names = np.full(7 * (len(weeks) + COMING_WEEKS), "", object)
    for day, name in (holidays or {}).items():
        names[day] = name
    by_week = {name: np.reshape(each, (-1, 7)) for name, each in (columns or {}).items()}
    return Series(MONDAY, weeks, names.reshape(-1, 7), by_week, book)


def forecaster_of(totals, **more):
    return Forecaster(series_of(totals, **more), load_forecast_model())


def book_of(placed, notice=10, cancelled=0.0):
    """`placed` is ordered `notice` days ahead, and a share of it is withdrawn at the last."""
    in_hand = np.outer(placed, np.arange(7 * COMING_WEEKS) < notice)
    return Book(in_hand, (1 - cancelled) * in_hand)


def medians(forecaster, name, ahead=0):
    """Of each day of a coming week, as forecast from the end of the series."""
    return forecaster.floored(name, ahead)[-1].quantile(0.5)
