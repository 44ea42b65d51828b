"""Schedules on real histories: every week is booked from the past alone, and paid in real loads."""

import logging
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.schedule import Schedule
from l2o.core.model.tables import Findings, Row
from l2o.core.model.timing import dated, total_size
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.executors import Workers
from l2o.formats.files.access import read_text
from l2o.formats.layout.layout import ReadingNeeds
from l2o.formats.options import DEPOT, TableOptions
from l2o.formats.reading.dated_tables import DatedTables
from l2o.formats.reading.tables import Tables
from l2o.learning.forecasting import BOOK, FORECASTS, HISTORY, LEARNED_BOOK, RECENT
from l2o.learning.forecasting.series import WEEK
from l2o.operations.backtests.api import backtest
from l2o.operations.backtests.names import FLOOR, FORESIGHT
from l2o.operations.backtests.policies import (
    Booked,
    BookingPolicy,
    as_booked,
    book_and_pay,
    with_foresight,
)
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.replay.paired import by_policy, percent_above
from l2o.operations.replay.rounds import HistoryCut, every_date, replay, whole_rounds
from l2o.operations.scheduling.api import schedule
from l2o.operations.scheduling.history.past import DAY, Past
from l2o.operations.scheduling.request import AUTO, DEFAULT_SECONDS
from l2o.operations.waiting.orders import NO_WEEKDAY
from l2o.pipeline.jobs import run_jobs
from l2o.research.benchmarks.request import SET_DATA, BenchmarkRequest
from l2o.solver.planning.warm_up import warm_up, warm_up_all

_log = logging.getLogger(__name__)

FIRST_DAY = 112
SLACK_COLUMNS = (
    *("slack_days", "mean_cost", "saving_percent", "margin_percent", "mean_delay_days"),
    "foresight_bound",
)
# From a round's first date to its schedules, by name.
Scheduler = Callable[[date], dict[str, Schedule]]


@dataclass(frozen=True)
class ScheduleSetting:
    days: int
    forecasts: tuple[str, ...]  # beside auto
    reference: str
    is_shuffled: bool = False


SETTINGS = {
    "week": ScheduleSetting(WEEK, FORECASTS, RECENT),
    "month": ScheduleSetting(4 * WEEK, FORECASTS[1:], RECENT),
    "shuffled": ScheduleSetting(WEEK, (HISTORY,), HISTORY, is_shuffled=True),
}


def read_histories(folder: Path | None, with_book: bool = False) -> dict[str, Instance]:
    """Each NAME-orders.csv in the folder has a NAME-rates.csv. Depots are separate histories."""
    if not (paths := sorted(folder.glob("*-orders.csv")) if folder else []):
        raise InputError(
            "This suite needs a folder with NAME-orders.csv and NAME-rates.csv files.", SET_DATA
        )
    return {name: history for path in paths for name, history in _read(path, with_book).items()}


def _read(orders: Path, with_book: bool) -> dict[str, Instance]:
    name = orders.name.removesuffix("-orders.csv")
    sources = {"orders": orders, "rates": orders.with_name(f"{name}-rates.csv")}
    titles = read_text(orders).partition("\n")[0].strip().split(",")
    groups = [DEPOT] if DEPOT in titles else []
    wanted = ("placed", "cancelled") if with_book else ("cancelled",)
    roles = [role for role in wanted if role in titles]
    options = TableOptions.model_validate({f"{role}_column": role for role in roles})
    tables = Tables(sources, options, ReadingNeeds(groups=groups), lambda _: None)
    found = DatedTables(tables).histories
    return {f"{name} {depot}".strip(): history for depot, history in found.items()}


def long_enough(
    histories: Mapping[str, Instance], days: int, length: Callable[[Instance], int]
) -> dict[str, Instance]:
    """Those whose `length` is at least so many days."""
    kept = {name: history for name, history in histories.items() if length(history) >= days}
    if not kept:
        raise InputError(f"No history is long enough for this suite, which needs {days} days.")
    for name in sorted(histories.keys() - kept.keys()):
        _log.info("%s is left out, since it has under %d days.", name, days)
    return kept


def _calendar_days(history: Instance) -> int:
    return len(every_date(history))


def _table(
    measure: Callable[[Instance], list[Row]],
    histories: Mapping[str, Instance],
    title: str,
    request: BenchmarkRequest,
) -> list[Row]:
    rows = dict(run_jobs(measure, histories, Workers(cluster=request.cluster), title))
    return [{"history": name} | row for name in histories for row in rows[name]]


def schedules(request: BenchmarkRequest) -> Findings:
    """What each forecast costs."""
    settings = {title: SETTINGS[title] for title in request.families_among(SETTINGS)}
    shortest = min(setting.days for setting in settings.values())
    histories = long_enough(read_histories(request.data), FIRST_DAY + shortest, _calendar_days)
    warm_up()
    return {
        title: _table(partial(_by_forecast, setting), histories, title, request)
        for title, setting in settings.items()
    }


def order_books(request: BenchmarkRequest) -> Findings:
    """What the order book saves a week ahead, on the histories that have one."""
    histories = {
        name: history
        for name, history in read_histories(request.data, with_book=True).items()
        if any(day.notice for day in history.scenarios)
    }
    if not histories:
        raise InputError("No history has an order book. Give the orders a column 'placed'.")
    histories = long_enough(histories, FIRST_DAY + WEEK, _calendar_days)
    warm_up_all()
    return {"book": _table(_by_use_of_the_book, histories, "book", request)}


def waiting(request: BenchmarkRequest) -> Findings:
    """What letting orders wait saves."""
    histories = long_enough(read_histories(request.data), FIRST_DAY + 1, _calendar_days)
    warm_up_all()
    return {"slack": _table(_by_wait, histories, "slack", request)}


def _by_forecast(setting: ScheduleSetting, history: Instance) -> list[Row]:
    past = Past(history, None)
    dates = [past.first + number * DAY for number in range((past.start - past.first).days)]
    days = [past.days.get(day, Scenario(sizes=())) for day in dates]
    if setting.is_shuffled:
        days = [days[number] for number in np.random.default_rng(0).permutation(len(days))]
    days = [
        each.model_copy(update={"name": str(day)}) for each, day in zip(days, dates, strict=True)
    ]
    history = past.instance([day for day in days if day.sizes])

    def scheduler(start: date) -> dict[str, Schedule]:
        made = {AUTO: schedule(history, start, setting.days)}
        for forecast in setting.forecasts:
            # Asked for by name, the two plain rules leave more of the history as it is.
            if forecast == made[AUTO].forecast and forecast not in (HISTORY, RECENT):
                made[forecast] = made[AUTO]
                continue
            # The baseline is one booking for every date, so it knows of no closed weekday.
            closed = NO_WEEKDAY if forecast == HISTORY else None
            made[forecast] = schedule(
                history, start, setting.days, forecast=forecast, closed=closed
            )
        return made

    return _compared(
        past.instance(days), scheduler, setting.days, setting.reference, shows_range=True
    )


def _by_use_of_the_book(history: Instance) -> list[Row]:
    undated = history.with_scenarios(list(map(_without_notice, history.scenarios)))

    def scheduler(start: date) -> dict[str, Schedule]:
        book = Past(history, start).in_hand
        in_hand = [_without_notice(each) for day, each in book.items() if (day - start).days < WEEK]
        known = history.with_scenarios(in_hand) if in_hand else None
        return {
            RECENT: schedule(undated, start, forecast=RECENT),
            "no book": schedule(undated, start),
            FLOOR: schedule(undated, start, known=known),
            BOOK: schedule(history, start, forecast=BOOK),
            LEARNED_BOOK: schedule(history, start, forecast=LEARNED_BOOK),
            AUTO: schedule(history, start),
        }

    calendar = history.with_scenarios(list(every_date(history).values()))
    return _compared(calendar, scheduler, WEEK, RECENT, shows_range=False)


def _without_notice(day: Scenario) -> Scenario:
    return day.model_copy(update={"notice": None, "cancelled": None})


def _by_wait(history: Instance) -> list[Row]:
    days = [day for day, _ in dated(history, "the history")]
    first = sum(day < days[0] + FIRST_DAY * DAY for day in days)
    rows = backtest(history, first=first, wait=1)["summary"]
    return [{name: row[name] for name in SLACK_COLUMNS} for row in rows]


def _compared(
    calendar: Instance, scheduler: Scheduler, horizon: int, reference: str, shows_range: bool
) -> list[Row]:
    """A row for each schedule, and one for foresight. The `calendar` has every date."""
    dates = [day for day, _ in dated(calendar, "the history")]
    request = BacktestRequest(time_limit=DEFAULT_SECONDS)
    is_in_range: dict[str, list[bool]] = defaultdict(list)

    def follow(name: str, made: Schedule, cut: HistoryCut, _: BacktestRequest) -> Booked | None:
        for day, came in zip(made.days, cut.future.scenarios, strict=True):
            if day.demand:
                is_in_range[name].append(day.demand.low <= total_size(came) <= day.demand.high)
        return as_booked(made, cut)

    def play(cut: HistoryCut) -> dict[str, Floats]:
        policies: dict[str, BookingPolicy] = {
            name: partial(follow, name, made) for name, made in scheduler(cut.dates[0]).items()
        }
        return book_and_pay(cut, policies | {FORESIGHT: with_foresight}, request).costs

    if not (rounds := whole_rounds(range(FIRST_DAY, len(dates)), horizon)):
        return []
    costs = by_policy(replay([HistoryCut(calendar, each, dates) for each in rounds], play).finished)
    rows = []
    for name, paid in costs.items():
        row: Row = {"forecast": name, "cost a day": float(np.mean(paid))}
        row[f"% above {reference}"], row["±95%"] = percent_above(paid, costs[reference])
        if shows_range:
            row["% in range"] = (
                None if name == FORESIGHT else 100 * float(np.mean(is_in_range[name]))
            )
        rows.append(row)
    return rows
