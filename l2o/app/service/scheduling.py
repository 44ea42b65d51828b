"""From tables and a request to a schedule for each group."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from l2o.app.service.reading import Outcomes, Reading
from l2o.core.errors import InputError
from l2o.core.messages import FrontEnd, front_end, worded_for
from l2o.core.model.instance import Instance
from l2o.core.model.schedule import Schedule
from l2o.core.runtime.executors import Workers
from l2o.formats.options import Dialect
from l2o.formats.orders.lines import Orders
from l2o.formats.reading.api import read_file
from l2o.formats.reading.dated_prices import AlreadyRead, tables_between, with_other_prices
from l2o.formats.reading.dated_tables import DatedTables
from l2o.formats.reading.open_questions import Outcome
from l2o.formats.reading.summary import ReadingSummary, card_rows, with_options_of
from l2o.formats.reading.tables import Tables
from l2o.formats.schedules.bookings import BookingTable, read_bookings
from l2o.learning.forecasting.learned import load_forecast_model
from l2o.operations.scheduling.api import Scheduled, make_schedule
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.report.views.schedule import schedule_outcome
from l2o.solver.planning.warm_up import warm_up_for

# Orders that still wait at the end pay the prices of the next open date, which is this near.
DAYS_AFTERWARDS = 7
# Up to this many groups are quicker in one process than the start of several would be.
FEW_GROUPS = 8

# Orders in hand: a file that is laid out as the history is, or a function of the history's tables.
KnownOrders = Path | Callable[[Tables], Orders] | None


@dataclass(frozen=True)
class Schedules:
    """The answer, by group. Without groups, the only key is "".

    Attributes:
        by: The columns that make the groups.
        failures: Why a group has no schedule.
        solved: What the schedule was made from, if there are no groups and no workers.
    """

    by: Sequence[str]
    schedules: dict[str, Schedule]
    failures: dict[str, InputError]
    histories: dict[str, Instance]
    basis: ReadingSummary
    solved: Scheduled | None

    def content(self) -> dict[str, Any]:
        """As JSON."""
        contents = {name: each.to_dict() for name, each in self.schedules.items()}
        return {"format": "l2o-schedules/1", "schedules": contents} if self.by else contents[""]


@dataclass(frozen=True)
class ScheduleJob:
    """One group's work, which can travel to another process."""

    history: Instance
    request: ScheduleRequest
    front_end: FrontEnd = field(default_factory=front_end)


@dataclass(frozen=True)
class Jobs:
    by_group: dict[str, ScheduleJob]
    basis: ReadingSummary


def schedule_groups(
    reading: Reading,
    request: ScheduleRequest,
    known: KnownOrders = None,
    workers: Workers | None = None,
) -> Schedules:
    """The tables must have been read `for_schedule`. `known` replaces the request's own.

    Raises:
        InputError: If no group has a schedule.
    """
    reading.require_contract_prices()
    found = _prepared_jobs(reading, request, known)
    jobs = found.by_group
    workers = workers or Workers()
    by = reading.source.needs.groups
    solved = None
    results: Mapping[str, Schedule | InputError]
    if not by and not any(workers):
        solved = make_schedule(jobs[""].history, jobs[""].request)
        results = {"": solved.schedule}
    else:
        results = _run(jobs, workers)
    schedules = {name: each for name, each in results.items() if isinstance(each, Schedule)}
    failures = {name: each for name, each in results.items() if isinstance(each, InputError)}
    if not schedules:
        raise next(iter(failures.values()))
    histories = {name: job.history for name, job in jobs.items()}
    basis = with_options_of(request, found.basis)
    return Schedules(by, schedules, failures, histories, basis, solved)


def _prepared_jobs(reading: Reading, request: ScheduleRequest, known: KnownOrders) -> Jobs:
    """With the request's files read."""
    if known is None and isinstance(request.known, Path):
        known = request.known
    request = replace(request, calendar=reading.calendar(request.calendar))
    if isinstance(request.model, Path):
        request = replace(request, model=load_forecast_model(request.model))
    return schedule_jobs(reading, request, known)


def schedule_outcomes(request: ScheduleRequest, reading: Reading) -> Outcomes:
    """What one reading of the tables would book."""
    reading.require_contract_prices()
    outcomes = {}
    for name, job in _prepared_jobs(reading, request, None).by_group.items():
        found = _work(job)
        if isinstance(found, InputError):
            raise found
        days = tuple((day.date, frozenset(day.booked.items())) for day in found.days)
        answer = None if found.unsolved else (days, f"{found.expected_cost or 0:.9g}")
        outcomes[name] = Outcome(schedule_outcome(found), answer)
    return outcomes


def _work(job: ScheduleJob) -> Schedule | InputError:
    """One depot's bad input must not cost the others their schedules."""
    try:
        with worded_for(job.front_end):
            return make_schedule(job.history, job.request).schedule
    except InputError as error:
        return error


def _run(jobs: dict[str, ScheduleJob], workers: Workers) -> dict[str, Schedule | InputError]:
    if len(jobs) <= FEW_GROUPS and not any(workers):
        return {name: _work(job) for name, job in jobs.items()}
    from l2o.pipeline.jobs import run_jobs

    for job in jobs.values():
        warm_up_for(job.history)  # once, before the workers need it
    results = dict(run_jobs(_work, jobs, workers, "schedule"))
    return {name: results[name] for name in jobs}


def schedule_jobs(reading: Reading, request: ScheduleRequest, known: KnownOrders = None) -> Jobs:
    """Tables of bookings are read in the history's dialect."""
    dialect = reading.source.options
    if not (tables := reading.tables):
        assert not callable(known)
        history = reading.histories()[""].instance
        request = _with_bookings_read(request, [offer.name for offer in history.offers], dialect)
        job = ScheduleJob(history, replace(request, known=known and read_file(known)))
        return Jobs({"": job}, ReadingSummary())
    request = _with_bookings_read(request, [*tables.card.kinds, *tables.card.lapsed], dialect)
    dated = DatedTables(tables, known)
    may_wait = request.wait or tables.orders.slack
    days = request.days + DAYS_AFTERWARDS if may_wait else request.days
    priced = tables_between(tables, dated.start, days)
    periods = [dated if each is tables else DatedTables(each, known) for each in priced]
    histories = _with_all_prices([each.histories for each in periods])
    in_hand = _with_all_prices([each.known() for each in periods])
    jobs = {
        name: ScheduleJob(history, replace(request, start=dated.start, known=in_hand.get(name)))
        for name, history in histories.items()
    }
    return Jobs(jobs, _with_all_cards(dated.basis, priced))


def _with_bookings_read(
    request: ScheduleRequest, vehicles: Sequence[str], dialect: Dialect
) -> ScheduleRequest:
    """A worker may not have the files."""
    read = {
        name: read_bookings(given, vehicles, dialect)
        for name, given in (("booked", request.booked), ("fixed", request.fixed))
        if given is not None and not isinstance(given, BookingTable)
    }
    return replace(
        request, booked=read.get("booked", request.booked), fixed=read.get("fixed", request.fixed)
    )


def _with_all_prices(periods: Sequence[Mapping[str, Instance]]) -> dict[str, Instance]:
    """Each group's instance under the first prices, from which the later ones can be had."""
    return {
        name: with_other_prices(first, AlreadyRead([period[name] for period in periods]))
        for name, first in periods[0].items()
    }


def _with_all_cards(basis: ReadingSummary, priced: Sequence[Tables]) -> ReadingSummary:
    """Where prices change, the report shows the rate card of each period."""
    if len(priced) == 1:
        return basis
    rows = []
    for tables in priced:
        first = tables.price_window["prices_from"]
        shown = {"prices from": first and f"{first.day} {first:%b %Y}"}
        rows += [row | shown for row in card_rows(tables.card, basis.units)]
    return replace(basis, card=rows)
