"""A dispatch on the page: it starts from what the planner has marked as booked and as sent."""

from copy import copy
from dataclasses import dataclass, replace
from datetime import date, timedelta

from l2o.app.service.dispatching import Dispatched, dispatch_orders
from l2o.app.service.reading import Reading
from l2o.app.web.files.sources import asking_about_open_list, only_open_orders_have, source_of_list
from l2o.app.web.records import StoredTable, with_role
from l2o.app.web.solving.carry_over import backlog_on, orders_as_read
from l2o.app.web.solving.job import RunJob
from l2o.app.web.storage import marks
from l2o.app.web.wording import day_name
from l2o.core.errors import InputError
from l2o.core.model.schedule import Schedule
from l2o.core.options import as_date
from l2o.formats.reading.tables import Tables
from l2o.operations.backlog.open_orders import Backlog, OrderSources
from l2o.operations.scheduling.forecast.scenarios import usually_closed
from l2o.operations.waiting.ahead import MOST_DAYS_AHEAD
from l2o.operations.waiting.request import DispatchRequest

_DROP_AGAIN = "If more have come in since, drop today's orders, and dispatch again."
_DAY = timedelta(1)


@dataclass(frozen=True)
class DailyDispatch:
    """A dispatch, and what it was made from.

    Attributes:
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


def daily_dispatch(job: RunJob) -> DailyDispatch:
    listed = _list_of_open_orders(job)
    request = job.request.to(DispatchRequest)
    today = as_date(request.date) or _only_date(listed)
    marks.require_later(today, [each.run for each in job.sent])
    open_from = _open_from(job, listed, today, request.open_from)
    history = job.source.for_dispatch(as_date(request.date))
    source = source_of_list(listed, history, job.options) if listed else history
    adds_export = bool(listed) and "orders" in history.flags and open_from <= today
    backlogs: list[Backlog] = []  # one for each reading, where prices change

    def still_open(tables: Tables) -> Tables:
        own = OrderSources(tables.orders, None) if listed else OrderSources(None, tables.orders)
        if adds_export:
            export = orders_as_read(job.tables, job.options, "orders", tables, date.min)
            own = replace(own, export=export)
        backlogs.append(backlog_on(today, open_from, job, tables, own))
        changed = copy(tables)
        changed.orders = backlogs[-1].orders
        return changed

    # The export's questions come first, since their answers hold for the list too.
    exported = history.tables() if "orders" in history.flags or not listed else None
    with asking_about_open_list():
        tables = exported if exported and not listed else source.tables()
    bookings = _bookings(job, today, {*tables.card.kinds, *tables.card.lapsed})
    request = replace(request, date=today)
    command = None
    if not (job.sent or bookings or adds_export):
        command = job.command(
            "dispatch", source if listed else source.changed({"start": open_from}), request
        )
    if isinstance(bookings, Schedule):
        if request.wait is None:
            request = replace(request, wait=bookings.wait)
    elif request.closed is None and exported and _has_a_whole_week(job):
        past = Reading(history, exported).complete_histories()[""]
        request = replace(request, closed=usually_closed(past.instance))
    found = dispatch_orders(
        Reading(source, tables), replace(request, schedule=bookings), still_open
    )
    warnings = _on_old_files(job, today, None if listed else tables.layout.exported_on)
    warnings += backlogs[0].warnings
    due_column = job.options.get("due_column")
    if (adds_export or not listed) and only_open_orders_have(due_column, job.tables):
        warnings.append(
            f"Your export has no column '{due_column}', so the new orders that are taken from it "
            "have no due dates of their own."
        )
    if request.booking is None and bookings is None:
        warnings.append(f"No run is marked as booked for {day_name(today)}, and none was entered.")
    notes = backlogs[0].notes
    return DailyDispatch(found, tables, open_from, notes, warnings, command, request.wait)


def _list_of_open_orders(job: RunJob) -> StoredTable | None:
    """Once a sent dispatch has read it, it no longer says what is open, and the export does."""
    read = {table.digest for each in job.sent for table in with_role(each.run.tables, "open")}
    has_export = bool(with_role(job.tables, "orders"))
    lists = with_role(job.tables, "open")
    return next((table for table in lists if table.digest not in read or not has_export), None)


def _only_date(listed: StoredTable | None) -> date:
    if not (listed and listed.last and listed.first == listed.last):
        raise InputError("The orders do not say which date is meant. Give the dispatch's date.")
    return listed.last


def _open_from(job: RunJob, listed: StoredTable | None, today: date, given: date | None) -> date:
    """A list of open orders speaks for its own dates, unless an export has come after it."""
    dates = job.sent[-1].run.dates if job.sent else None
    first = given or (dates[1] + _DAY if dates else today)
    if first > today:
        raise InputError("New orders cannot begin after the date of the dispatch.")
    if not (listed and listed.first and listed.last) or listed.first > today:
        return first
    if with_role(job.tables[job.tables.index(listed) :], "orders"):
        return first
    return max(first, min(listed.last, today) + _DAY)


def _bookings(
    job: RunJob, today: date, vehicles: set[str]
) -> Schedule | dict[date, dict[str, int]] | None:
    """For today and the dates that follow, as far as marked runs book them.

    On those later dates, no room is counted on in a vehicle that the rate card no longer has.
    """
    if not (first := job.bookings.on(today)):
        return None
    days = (today + timedelta(ahead) for ahead in range(MOST_DAYS_AHEAD + 1))
    found = {day: each for day in days if (each := job.bookings.on(day))}

    def booked(day: date) -> dict[str, int]:
        units = found[day].booked(day) or {}
        return {name: n for name, n in units.items() if name in vehicles or day == today}

    if first.run.kind == "plan":
        return {day: booked(day) for day in found}
    scheduled = [
        entry | {"booked": booked(day)}
        for day, each in found.items()
        for entry in each.answer.get("days", ())
        if entry["date"] == str(day)
    ]
    return Schedule.model_validate(first.answer | {"days": scheduled})


def _has_a_whole_week(job: RunJob) -> bool:
    """A shorter history cannot tell on which weekdays the depot is closed."""
    exports = with_role(job.tables, "orders")
    dates = [day for table in exports for day in (table.first, table.last) if day]
    return bool(dates) and max(dates) - min(dates) >= timedelta(weeks=1)


def _on_old_files(job: RunJob, today: date, exported_on: date | None) -> list[str]:
    """`exported_on` is the date of an order book, which has orders for later dates too."""
    read = [*with_role(job.tables, "orders"), *with_role(job.tables, "open")]
    last = max((table.last for table in read if table.last), default=today)
    if last < today:
        return [f"Your files have no order after {day_name(last)}. {_DROP_AGAIN}"]
    dates = job.sent[-1].run.dates if job.sent else None
    if dates and exported_on and exported_on < dates[1]:
        return [f"Your export has no order placed after {day_name(exported_on)}. {_DROP_AGAIN}"]
    return []
