"""A dispatch on the page: it starts from what the planner has marked as booked and as sent."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from l2o.formats.cells.columns import plain
from l2o.formats.options import ORDER_ROLES
from l2o.formats.orders.lines import Orders
from l2o.formats.tables import Tables
from l2o.model.dispatch import Dispatch
from l2o.model.errors import InputError
from l2o.model.schedule import Schedule
from l2o.scheduling.closed_days import usually_closed
from l2o.service.backlog import Backlog, SentDay
from l2o.service.dispatching import Dispatched, dispatched
from l2o.service.reading import Reading, Source
from l2o.waiting.ahead import MOST_DAYS_AHEAD
from l2o.web import marks
from l2o.web.commands import command_text, source_of
from l2o.web.file_words import day as day_name
from l2o.web.jobs import Job
from l2o.web.records import StoredTable, with_role

_DROP_AGAIN = "If more have come in since, drop today's orders, and dispatch again."
_OF_THE_HISTORY = ("start", "end", "weekday")
_COLUMNS = tuple(f"{role}_column" for role in ORDER_ROLES)
# How a table of orders is read. A held order is read as it was on the day that held it.
_OF_A_TABLE = (*_COLUMNS, "size_unit", "weight_unit", "where", "overlap", "sheet")
_ONLY_IN_A_HISTORY = ("placed_column", "cancelled_column")


@dataclass(frozen=True)
class DailyDispatch:
    """Attributes:
    open_from: The first date whose orders were taken from the export.
    command: None where the answer rests on marked runs, which no command knows of.
    """

    found: Dispatched
    tables: Tables
    open_from: date
    notes: list[str]
    warnings: list[str]
    command: str | None
    wait: int | None


def daily_dispatch(job: Job) -> DailyDispatch:
    request = job.request
    listed = _list_of_open_orders(job)
    today = request.start or _only_date(listed)
    marks.require_later(today, [each.run for each in job.sent])
    sent = list(map(_sent_day, job.sent))
    open_from = request.open_from or (sent[-1].dispatch.date + timedelta(1) if sent else today)
    if open_from > today:
        raise InputError("Orders cannot be open only from a date after that of the dispatch.")
    if listed and listed.last:
        open_from = max(open_from, listed.last + timedelta(1))
    history = _without(source_of(job.tables, job.options, request), _OF_THE_HISTORY)
    source = history
    if listed:
        if "rates" not in history.flags:
            raise InputError("The rate card is missing. Add its file, or type it in.")
        flags = _without(history, (*_absent_from(listed, history.flags), "sheet", "overlap")).flags
        needs = replace(history.needs, may_be_empty=True)
        source = replace(history, flags=flags | {"orders": listed.source}, needs=needs)
    reads_export = "orders" in history.flags and (not listed or open_from <= today)
    backlog = Backlog(sent, open_from, request.redated, request.unlisted)

    def still_open(tables: Tables) -> Tables:
        export = None if listed else tables.orders
        if listed and reads_export:
            export = tables.read_more_orders(history.flags["orders"], **_table_options(history))
        earlier = _earlier_orders(job, tables)
        changed = copy(tables)
        changed.orders = backlog.open_orders(tables.orders if listed else None, export, earlier)
        return changed

    tables = source.tables()
    bookings = _bookings(job, today)
    windows = request.model_dump(include={"hold_cost", "closed", "holidays"})
    if request.closed is None and not isinstance(bookings, Schedule) and _has_a_whole_week(job):
        past = Reading(history, history.tables() if listed else tables).complete_histories()[""]
        windows["closed"] = usually_closed(past.instance)
    reading = Reading(source, tables)
    found = dispatched(
        reading, today, bookings, request.booking, request.wait, still_open, **windows
    )
    command = None
    if not (sent or bookings or (listed and reads_export)):
        dates = {} if listed else {"start": str(open_from), "end": str(today)}
        command = command_text(source.flags | dates, request.model_copy(update={"start": today}))
    warnings = _on_old_files(job, today)
    exported_on = None if listed else tables.layout.exported_on
    if sent and exported_on and exported_on < sent[-1].dispatch.date:
        warnings.append(
            f"Your export has no order that was placed after {day_name(exported_on)}. {_DROP_AGAIN}"
        )
    if request.booking is None and bookings is None:
        warnings.append(
            f"No run is marked as booked for {day_name(today)}, and no booking was given."
        )
    wait = (
        bookings.wait if request.wait is None and isinstance(bookings, Schedule) else request.wait
    )
    return DailyDispatch(found, tables, open_from, backlog.notes, warnings, command, wait)


def _list_of_open_orders(job: Job) -> StoredTable | None:
    """One that a sent dispatch has worked through says nothing of the days after it."""
    for table in with_role(job.tables, "open"):
        for run in (each.run for each in job.sent):
            has_read = table.digest in (each.digest for each in with_role(run.tables, "open"))
            is_past = not (table.last and run.dates) or table.last <= run.dates[1]
            if has_read and is_past and with_role(job.tables, "orders"):
                return None
        return table
    return None


def _only_date(listed: StoredTable | None) -> date:
    if not (listed and listed.last and listed.first == listed.last):
        raise InputError("The orders do not say which date is meant. Give the dispatch's date.")
    return listed.last


def _sent_day(marked: marks.Marked) -> SentDay:
    assert marked.run.dates
    redated = marked.run.request.get("redated")
    return SentDay(Dispatch.model_validate(marked.answer), marked.run.dates[0], redated)


def _without(source: Source, names: tuple[str, ...]) -> Source:
    return replace(source, flags={k: v for k, v in source.flags.items() if k not in names})


def _absent_from(table: StoredTable, options: dict[str, Any]) -> list[str]:
    """The options that name a column which a list of open orders need not have, and lacks."""
    titles = set(map(plain, table.titles))
    return [name for name in _ONLY_IN_A_HISTORY if plain(options.get(name)) not in titles]


def _table_options(source: Source) -> dict[str, Any]:
    options = source.options
    return {name: getattr(options, name) for name in _OF_A_TABLE}


def _earlier_orders(job: Job, tables: Tables) -> Iterator[Orders]:
    """What the sent dispatches read, the latest first."""
    seen = set()
    for run in (each.run for each in reversed(job.sent)):
        source = source_of(run.tables, run.options, job.request)
        for role in ("open", "orders"):
            found = [table for table in with_role(run.tables, role) if table.rows]
            if found and (ids := tuple(table.id for table in found)) not in seen:
                seen.add(ids)
                absent = _absent_from(found[0], source.flags) if role == "open" else []
                options = _table_options(_without(source, tuple(absent)))
                yield tables.read_more_orders([table.source for table in found], **options)


def _bookings(job: Job, today: date) -> Schedule | dict[date, dict[str, int]] | None:
    """For today and the dates that follow, as far as marked runs book them."""
    if not (first := job.bookings.on(today)):
        return None
    days = (today + timedelta(ahead) for ahead in range(MOST_DAYS_AHEAD + 1))
    found = {day: each for day in days if (each := job.bookings.on(day))}
    if first.run.kind == "plan":
        return {day: each.booked(day) or {} for day, each in found.items()}
    scheduled = [
        entry
        for day, each in found.items()
        for entry in each.answer.get("days", ())
        if entry["date"] == str(day)
    ]
    return Schedule.model_validate(first.answer | {"days": scheduled})


def _has_a_whole_week(job: Job) -> bool:
    """A shorter history cannot tell on which weekdays the depot is closed."""
    exports = with_role(job.tables, "orders")
    dates = [day for table in exports for day in (table.first, table.last) if day]
    return bool(dates) and max(dates) - min(dates) >= timedelta(weeks=1)


def _on_old_files(job: Job, today: date) -> list[str]:
    read = [*with_role(job.tables, "orders"), *with_role(job.tables, "open")]
    last = max((table.last for table in read if table.last), default=today)
    if last >= today:
        return []
    return [f"Your files have no order after {day_name(last)}. {_DROP_AGAIN}"]
