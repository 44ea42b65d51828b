"""What the dispatches that are marked as sent hand on to the next run."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from l2o.app.web.files.exports import read_export
from l2o.app.web.files.sources import read_arguments
from l2o.app.web.files.statements import of_open_list
from l2o.app.web.records import Run, StoredTable, with_role
from l2o.app.web.solving.job import RunJob
from l2o.core.model.dispatch import Dispatch
from l2o.formats.mapping import OPEN, ORDER_ROLES, TABLES, TableMapping
from l2o.formats.options import TableOptions
from l2o.formats.orders.lines import Orders
from l2o.formats.reading.tables import Tables
from l2o.operations.backlog.ledger import SentDay
from l2o.operations.backlog.open_orders import LONGEST_BACKDATING, Backlog, OrderSources
from l2o.operations.backlog.questions import Answers

_OF_A_TABLE = (
    *(f"{role}_column" for role in ORDER_ROLES),
    *("size_unit", "weight_unit", "where", "overlap", "sheet"),
)


def orders_as_read(
    files: list[StoredTable], options: dict[str, Any], role: str, tables: Tables, after: date
) -> Orders:
    """The "orders" or the "open" orders among these files, as these options read them.

    Only files that reach past that date are read, and they are priced by today's `tables`.
    """
    own = with_role(files, role)
    given = of_open_list(options, own[0].titles) if role == OPEN else read_arguments(files, options)
    then = TableOptions(**{name: each for name, each in given.items() if name not in TABLES})
    changes = {name: getattr(then, name) for name in _OF_A_TABLE}
    changes["tables"] = tables.options.tables | {
        "orders": then.tables.get("orders", TableMapping())
    }
    sources = [table.source for table in own if not table.last or table.last > after]
    return tables.read_settled_orders(sources, tables.options.model_copy(update=changes))


def backlog_on(
    today: date, open_from: date, job: RunJob, tables: Tables, own: OrderSources
) -> Backlog:
    """`own` has today's files. Those of earlier dispatches are read against these `tables`."""
    sent = []
    for each in job.sent:
        assert each.run.dates
        answers = Answers(**each.run.request.get("answers", {}))
        sent.append(SentDay(Dispatch.model_validate(each.answer), each.run.dates[0], answers))
    runs = [each.run for each in reversed(job.sent)]
    since = sent[-1].dispatch.date if sent else today
    sources = replace(
        own,
        announced=_orders_of(runs, ("open",), since, tables),
        earlier=_orders_of(runs, ("open", "orders"), date.min, tables),
        last_export=_last_export(job, today) if own.listed is None else {},
        is_regrouped=tables.options.keep_together or tables.options.split_oversize,
    )
    return Backlog(today, open_from, sent, sources, job.request.given().get("answers", Answers()))


def _orders_of(
    runs: list[Run], roles: tuple[str, ...], after: date, tables: Tables
) -> Iterator[Orders]:
    """What these runs read, each file as it was read then, if it reaches past that date."""
    seen = set()
    for run in runs:
        for role in roles:
            found = [t for t in with_role(run.tables, role) if t.last and t.last > after]
            if found and (ids := tuple(table.id for table in found)) not in seen:
                seen.add(ids)
                yield orders_as_read(run.tables, run.options, role, tables, after)


def _last_export(job: RunJob, today: date) -> dict[str, date]:
    if not job.sent:
        return {}
    run = job.sent[-1].run
    exports = with_role(run.tables, "orders")
    if exports == with_role(job.tables, "orders"):
        return {}
    recent = (table for table in exports if table.last and table.last >= today - LONGEST_BACKDATING)
    rows = (row for t in recent for row in read_export(t.source, TableOptions(**run.options)).rows)
    return {row.number: row.day for row in rows if row.number}


def hands_on_orders(job: RunJob, first: date, tables: Tables) -> bool:
    """Whether the last dispatch holds orders, and `first` is the next day of shipping."""
    if not job.sent:
        return False
    dispatch = Dispatch.model_validate(job.sent[-1].answer)
    between = (dispatch.date + timedelta(n) for n in range(1, (first - dispatch.date).days))
    weekdays = {day.weekday() for day in tables.orders.listed_dates}
    is_next = dispatch.date < first and all(day.weekday() not in weekdays for day in between)
    return is_next and any(line.sent < line.pieces for line in dispatch.orders)


def held_before(first: date, job: RunJob, tables: Tables) -> Orders:
    """The backlog with which a schedule begins on this date."""
    orders = backlog_on(
        first - timedelta(1), first, job, tables, OrderSources(None, tables.orders)
    ).orders
    return orders.picked([at for at, ready in enumerate(orders.date) if ready < first])
