"""The histories that the forecast stage learns from, synthetic or the user's own."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from l2o.core.errors import InputError
from l2o.core.generators.histories import synthetic_history
from l2o.core.generators.order_books import synthetic_book
from l2o.formats.files.json_files import read_instance
from l2o.learning.forecasting import training
from l2o.learning.forecasting.series import WEEK, Book, Series
from l2o.operations.scheduling.diagnostics import Diagnostics
from l2o.operations.scheduling.history.daily_series import daily_series
from l2o.operations.scheduling.history.past import DAY, Past
from l2o.pipeline.jobs import digest
from l2o.report.study import OWN

# A history is short while it is at most this many weeks long.
SHORT_WEEKS = 8
WEEKS_OF_CALENDAR = max(training.FURTHER_AHEAD) + 2


class CutSeries(NamedTuple):
    series: Series
    cut: int  # the origin before which a model learns, and from which it is scored


@dataclass(frozen=True)
class ForecastJob:
    """A history of the user's `own`, or else the seed of a synthetic one that a worker makes."""

    seed: int
    test_share: float
    own: CutSeries | None = None
    is_short: bool = False

    def cut_series(self) -> CutSeries:
        if self.own:
            return self.own
        series = synthetic_series(self.seed)
        if self.is_short:
            return CutSeries(replace(series, demand=series.demand[:SHORT_WEEKS]), SHORT_WEEKS // 2)
        return CutSeries(series, round(series.weeks * (1 - self.test_share)))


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
            raise InputError(f"{path}: {error.message.finding}", *error.message.remedies) from None
    days = [day.toordinal() for past in pasts.values() for day in past.open_days]
    cut = date.fromordinal(int(np.quantile(days, 1 - test_share)))
    jobs = {}
    for name, past in pasts.items():
        series = daily_series(
            past, [past.last + WEEK * WEEKS_OF_CALENDAR * DAY], {}, None, Diagnostics()
        )
        own = CutSeries(series, (cut - series.first).days // WEEK)
        jobs[f"{OWN} {name}"] = ForecastJob(int(digest(name), 16), test_share, own)
    return jobs
