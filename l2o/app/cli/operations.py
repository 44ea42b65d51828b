"""The commands that work date by date: `schedule`, `dispatch` and `backtest`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from l2o.app.cli import flags
from l2o.app.cli.output import (
    EXIT_STATUS,
    exit_status_of,
    present,
    show_error,
    wrote,
)
from l2o.app.cli.parameters import TableArguments
from l2o.app.service.display import DisplayRequest
from l2o.core.errors import InputError
from l2o.core.options import as_date
from l2o.learning.methods.request import booking_in
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.operations.waiting.request import DispatchRequest
from l2o.pipeline.request import ClusterAddress, WorkerCount
from l2o.report.media.terminal import note
from l2o.report.views.view import BOOKINGS

if TYPE_CHECKING:
    from l2o.app.service.reading import Reading, TableSource
    from l2o.app.service.scheduling import Schedules


def schedule(
    tables: TableArguments,
    request: ScheduleRequest,
    display: DisplayRequest,
    instance: flags.InstanceFile = None,
    by: Annotated[
        tuple[str, ...],
        replace(
            flags.BY, help="Make a schedule for each depot, or by any columns.", is_common=False
        ),
    ] = (),
    report: flags.Report = None,
    as_json: flags.Json = False,
    output: Annotated[
        Path | None,
        replace(flags.OUTPUT_FILE, help="Write a .json, .csv or .xlsx file.", parse=None),
    ] = None,
    workers: WorkerCount = None,
    cluster: ClusterAddress = None,
) -> None:
    """Forecast the coming dates from an order history, and choose what to book on each.

    Example: `l2o schedule --orders orders.csv --rates rates.csv --days 7 --report week.html`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.app.service.scheduling import schedule_groups, schedule_outcomes
    from l2o.core.runtime.executors import Workers
    from l2o.report.media.spreadsheet import is_table_path, write_sheet
    from l2o.report.views.schedule import schedule_view

    if "weekday" in by:
        raise InputError("A schedule already tells weekdays apart. Use --commit weekday.")
    if tables.get("period", "day") != "day":
        raise InputError(
            "A schedule books dates. Remove --period; --commit period books them as one."
        )
    if by and (request.booked or request.fixed):
        raise InputError("Bookings are for one schedule. Choose its depot with --depot, not --by.")
    source = source_of(instance, tables, by).for_schedule(as_date(request.start))
    reading = read(source, answering=partial(schedule_outcomes, request))
    found = schedule_groups(reading, request, workers=Workers(workers, cluster))
    view = schedule_view(
        found.schedules, found.histories, found.basis, display.currency, by=",".join(by) or None
    )
    if output and is_table_path(output):
        write_sheet(output, view.sheets[BOOKINGS]())
        wrote(output)
        output = None
    present(view, found.content(), as_json, output, report=report)
    for name, error in found.failures.items():
        show_error(f"{name}: No schedule. {error}")
    raise typer.Exit(_exit_status(found))


def _exit_status(found: "Schedules") -> int:
    schedules = found.schedules.values()
    if any(day.reason for each in schedules for day in each.days):
        return EXIT_STATUS["infeasible"]
    if found.failures:
        return exit_status_of(next(iter(found.failures.values())))
    return EXIT_STATUS["unknown"] if any(each.unsolved for each in schedules) else 0


def dispatch(
    tables: TableArguments,
    request: DispatchRequest,
    display: DisplayRequest,
    instance: flags.InstanceFile = None,
    load_list: flags.LoadList = None,
    load_sheets: flags.LoadSheets = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """From the open orders, choose today's loads, the spot vehicles, and which orders wait.

    If the orders have their own due dates, name that column with `--due-column`.

    Example: `l2o dispatch --orders open.csv --rates rates.csv --schedule week.json --wait 1`
    """
    from l2o.app.cli.reading import source_of
    from l2o.app.service.dispatching import dispatch_orders
    from l2o.report.views.dispatch import dispatch_view

    if tables.get("period", "day") != "day":
        raise InputError("A dispatch is for one date. Remove --period.")
    found = dispatch_orders(_read_for_today(source_of(instance, tables), request), request)
    view = dispatch_view(found.dispatch, found.orders, found.market, display.currency)
    present(
        view,
        found.dispatch.to_dict(),
        as_json,
        output,
        load_list=load_list,
        load_sheets=load_sheets,
        is_long=True,
    )
    if view.only_group.failures:
        raise typer.Exit(EXIT_STATUS["infeasible"])


def _read_for_today(source: "TableSource", request: DispatchRequest) -> "Reading":
    """The notes quote prices, so they wait until it is known which date's prices are paid."""
    from l2o.app.cli.reading import read
    from l2o.app.service.dispatching import usual_date

    today = as_date(request.date)
    notes: list[str] = []
    try:
        reading = read(source.for_dispatch(today).needing(may_be_empty=True), notes.append)
        if today or not (reading.tables and reading.tables.price_changes):
            return reading
        source = reading.source.for_dispatch(usual_date(reading, request.schedule))
        notes.clear()
        return replace(reading, source=source, tables=source.tables(notes.append))
    finally:
        for text in notes:
            note(text)


def backtest(
    tables: TableArguments,
    request: BacktestRequest,
    display: DisplayRequest,
    instance: flags.InstanceFile = None,
    report: flags.Report = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """Plan on the past and pay on what followed, beside simpler rules and hindsight.

    Example: `l2o backtest --orders orders.csv --rates rates.csv --current van=2`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.app.service.backtesting import backtested
    from l2o.pipeline.jobs import progress_bar
    from l2o.report.views.backtest import backtest_view

    if isinstance(request.current, str):
        request = replace(request, current=booking_in(request.current))
    replays_dispatch = request.wait is not None or request.ledger is not None
    reading = read(source_of(instance, tables).for_backtest(replays_dispatch))
    with progress_bar() as bar:
        task = bar.add_task("backtest")

        def progress(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)

        found = backtested(reading, replace(request, progress=progress))
    if request.ledger:
        wrote(request.ledger)
    findings = found.findings
    view = backtest_view(findings, found.history, display.currency, warnings=found.warnings)
    present(view, findings, as_json, output, report=report)
    if all(row["days_not_served"] and row["worst_cost"] is None for row in findings["summary"]):
        raise typer.Exit(EXIT_STATUS["infeasible"])
