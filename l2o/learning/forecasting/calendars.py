"""What is known of a date ahead of time, as columns of numbers."""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.series import WEEK, Series

HOLIDAYS = "holidays and special days"
TIME_OF_MONTH = "time of the month"
TIME_OF_YEAR = "time of the year"
# Places in the full calendar.
HOLIDAY_COLUMN = 0
AFTER_HOLIDAY_COLUMN = 2
YEAR_END_COLUMN = 5
FIRST_DAYS = 3
LAST_DAYS = 28  # of a month


@dataclass(frozen=True)
class Calendar:
    values: Floats  # per week, day and column
    causes: list[str]  # per column: what a planner would call it


def holiday_calendar(series: Series) -> Calendar:
    """Each holiday, the day before it and the day after."""
    is_holiday = (series.holidays != "").ravel()
    before = np.append(is_holiday[1:], False) & ~is_holiday
    after = np.append(False, is_holiday[:-1]) & ~is_holiday
    values = np.stack([is_holiday, before, after], axis=1).reshape(-1, WEEK, 3)
    return Calendar(values.astype(float), [HOLIDAYS] * 3)


def full_calendar(series: Series) -> Calendar:
    """The holidays, the turn of the month and of the year, and the user's own columns."""
    holidays = holiday_calendar(series)
    dates = np.datetime64(series.first) + np.arange(series.holidays.size).reshape(-1, WEEK)
    months = dates.astype("datetime64[M]")
    day = (dates - months).astype(int) + 1
    month = months.astype(int) % 12 + 1
    is_year_end = ((month == 12) & (day >= 24)) | ((month == 1) & (day == 1))
    fixed = [day <= FIRST_DAYS, day >= LAST_DAYS, is_year_end]
    values = np.dstack([holidays.values, *fixed, *series.columns.values()])
    causes = [*holidays.causes, TIME_OF_MONTH, TIME_OF_MONTH, TIME_OF_YEAR, *series.columns]
    return Calendar(values, causes)
