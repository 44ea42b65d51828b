"""The histories that the forecast stage learns from, synthetic or the user's own."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from l2o.core.errors import InputError
from l2o.core.generators.histories import synthetic_history
from l2o.core.generators.order_books import synthetic_book
from l2o.formats.files.json_files import read_instance
from l2o.learning.forecasting import training
from l2o.learning.forecasting.series import WEEK, Book, Series
from l2o.operations.scheduling.daily_series import daily_series
from l2o.operations.scheduling.past import DAY, Past
from l2o.operations.scheduling.remarks import Remarks
from l2o.pipeline.jobs import digest
from l2o.report.study import OWN

# A history is short while it is at most this many weeks long.
SHORT_WEEKS = 8
WEEKS_OF_CALENDAR = max(training.FURTHER_AHEAD) + 2


@dataclass(frozen=True)
class ForecastJob:
    """A synthetic history's seed, or a series of the user's own with the week to cut it at."""

    seed: int
    test_share: float
    series: Series | None = None
    cut: int = 0
    is_short: bool = False

    def with_series(self) -> "ForecastJob":
        """The same job, with its synthetic series made and its cut set."""
        if self.series:
            return self
        series = synthetic_series(self.seed)
        if self.is_short:
            series = replace(series, demand=series.demand[:SHORT_WEEKS])
            return replace(self, series=series, cut=SHORT_WEEKS // 2)
        return replace(self, series=series, cut=round(series.weeks * (1 - self.test_share)))


def synthetic_series(seed: int) -> Series:
    history = synthetic_history(seed)
    weeks = len(history.demand) // WEEK - WEEKS_OF_CALENDAR
    days = WEEK * (weeks + WEEKS_OF_CALENDAR)
    names = [history.holidays.get(history.first + day * DAY, "") for day in range(days)]
    book = synthetic_book(history.demand[:days], seed)
    return Series(
        first=history.first,
        demand=history.demand[: WEEK * weeks].reshape(-1, WEEK),
        holidays=np.array(names, object).reshape(-1, WEEK),
        columns={name: each[:days].reshape(-1, WEEK) for name, each in history.calendar.items()},
        book=Book(book.in_hand, book.kept),
    )


def own_jobs(folder: Path, test_share: float) -> dict[str, ForecastJob]:
    """All are cut at one date, since histories of one firm share their peaks."""
    if not (paths := sorted(folder.glob("*.json"))):
        raise InputError(
            f"forecast.folder: {folder} holds no .json instance files. Check the path."
        )
    pasts = {}
    for path in paths:
        history = read_instance(path)
        try:
            pasts[path.stem] = Past(history, None)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    days = [day.toordinal() for past in pasts.values() for day in past.open_days]
    cut = date.fromordinal(int(np.quantile(days, 1 - test_share)))
    jobs = {}
    for name, past in pasts.items():
        series = daily_series(
            past, [past.last + WEEK * WEEKS_OF_CALENDAR * DAY], {}, None, Remarks()
        )
        weeks = (cut - series.first).days // WEEK
        jobs[f"{OWN} {name}"] = ForecastJob(int(digest(name), 16), test_share, series, weeks)
    return jobs
