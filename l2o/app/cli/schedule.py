"""`l2o schedule`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.output import BAD_INPUT, EXIT_STATUS, deliver, show_lines, show_remarks
from l2o.app.cli.parameters import TableArguments
from l2o.app.cli.reading import read
from l2o.core.errors import InputError
from l2o.core.model.schedule import Commit, Schedule
from l2o.formats.files.access import write_atomically
from l2o.formats.tables import Tables
from l2o.report import schedule_text
from l2o.report.exports import is_table_path
from l2o.report.terminal import note, print_table, say

if TYPE_CHECKING:
    from l2o.app.service.scheduling import ScheduleJob
    from l2o.core.runtime.executors import Workers

# Up to this many depots are quicker in one process than the start of several would be.
FEW_GROUPS = 8


def schedule(
    tables: TableArguments,
    instance: flags.InstanceFile = None,
    first: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="DATE",
            help="The first date to book; by default, the one after the last order.",
        ),
    ] = None,
    days: Annotated[int, typer.Option(help="How many dates to book.")] = 7,
    commit: Annotated[
        str,
        typer.Option(help="A booking for each day, for each weekday, or for the whole period."),
    ] = "day",
    forecast: Annotated[
        str, typer.Option(help="auto, history, recent, trend, learned, book or learned-book.")
    ] = "auto",
    known: Annotated[
        Path | None,
        typer.Option(help="Orders already in hand for those dates, laid out as --orders."),
    ] = None,
    wait: flags.Wait = None,
    hold_cost: flags.HoldCost = 0.0,
    closed: flags.Closed = None,
    booked: Annotated[
        Path | None, typer.Option(help="Bookings already made. Only the changes are then shown.")
    ] = None,
    release_fee: Annotated[
        str | None,
        typer.Option(metavar="PRICE", help="For giving up a booked unit, as 40 or 25%."),
    ] = None,
    fixed: Annotated[
        Path | None, typer.Option(help="Bookings for some dates that are priced, and not chosen.")
    ] = None,
    holidays: flags.Holidays = None,
    calendar: flags.Calendar = None,
    service: Annotated[
        float,
        typer.Option(
            metavar="SHARE", help="The part of the forecast that must be served, as 0.95."
        ),
    ] = 1.0,
    keep_odd_days: Annotated[
        bool,
        typer.Option(
            "--keep-odd-days", help="Use odd days, and those before a step, as they were."
        ),
    ] = False,
    currency: flags.Currency = "",
    model: Annotated[
        Path | None, typer.Option(help="A forecast model's folder, from `l2o stage forecast`.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each date (default 5).")
    ] = None,
    gap: flags.Gap = None,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a .json, .csv or .xlsx file.")
    ] = None,
    report: flags.Report = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMNS", help="A schedule for each depot, or by any columns."),
    ] = None,
    workers: flags.Workers = None,
    cluster: flags.Cluster = None,
) -> None:
    """Forecast the coming dates from an order history, and choose what to book on each.

    Example: `l2o schedule --orders orders.csv --rates rates.csv --days 7 --report week.html`
    """
    from l2o.app.service.scheduling import schedule_jobs
    from l2o.core.runtime.executors import Workers
    from l2o.formats.calendars import read_calendar
    from l2o.learning.forecasting.learned import load_forecast_model
    from l2o.operations.scheduling.request import ScheduleRequest

    inputs.require_outputs([output, report], [instance, known, calendar, booked, fixed], tables)
    start = inputs.date_of("--from", first)
    if "weekday" in (by or "").split(","):
        raise InputError("A schedule already tells weekdays apart. Use --commit weekday.")
    if tables.get("period", "day") != "day":
        raise InputError(
            "A schedule books dates. Remove --period; --commit period books them as one."
        )
    if by and (booked or fixed):
        raise InputError("Bookings are for one schedule. Choose its depot with --depot, not --by.")
    reading = read(instance, tables, by, before=start, is_priced_by_date=True)
    reading.require_contract_prices()
    request = ScheduleRequest(
        start=start,
        days=days,
        commit=cast(Commit, commit),
        forecast=forecast,
        holidays=holidays,
        calendar=calendar and read_calendar(calendar, reading.source.options, note),
        model=model and load_forecast_model(model),
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        service=service,
        keep_odd_days=keep_odd_days,
        wait=wait,
        hold_cost=hold_cost,
        closed=closed,
        booked=booked,
        release_fee=release_fee or 0.0,
        fixed=fixed,
    )

    def outcomes(other: Tables) -> dict[str, str]:
        jobs = schedule_jobs(replace(reading, tables=other), request, known).by_group
        return {name: schedule_text.outcome(_work(job)) for name, job in jobs.items()}

    found = schedule_jobs(reading, request, known)
    jobs = found.by_group
    results = _run(jobs, Workers(workers, cluster))
    schedules = {name: each for name, each in results.items() if isinstance(each, Schedule)}
    failures = {name: each for name, each in results.items() if isinstance(each, InputError)}
    if not schedules:
        raise next(iter(failures.values()))
    of_tables = {doubt.warning() for doubt in reading.tables.doubts} if reading.tables else set()
    for name, warnings in reading.warnings(list(schedules), outcomes).items():
        own = [warning for warning in schedules[name].warnings if warning not in of_tables]
        schedules[name] = schedules[name].model_copy(update={"warnings": warnings + own})
    if report:
        from l2o.report.schedule_page import schedule_page

        histories = {name: job.history for name, job in jobs.items()}
        write_atomically(report, schedule_page(schedules, histories, found.basis, currency))
        note(f"Wrote {report}")
    _deliver(schedules, by, as_json, output, currency)
    for name, error in failures.items():
        say(f"{name}: No schedule. {error}", "red", stderr=True)
    raise typer.Exit(_exit_status(list(schedules.values()), list(failures.values())))


def _exit_status(schedules: list[Schedule], failures: list[InputError]) -> int:
    if any(day.reason for each in schedules for day in each.days):
        return EXIT_STATUS["infeasible"]
    if failures:
        return EXIT_STATUS.get(getattr(failures[0], "status", ""), BAD_INPUT)
    return EXIT_STATUS["unknown"] if any(each.unsolved for each in schedules) else 0


def _work(job: "ScheduleJob") -> Schedule | InputError:
    """One depot's bad input must not cost the others their schedules."""
    from l2o.operations.scheduling.build import make_schedule

    try:
        return make_schedule(job.history, job.request).schedule
    except InputError as error:
        return error


def _run(jobs: dict[str, "ScheduleJob"], workers: "Workers") -> dict[str, Schedule | InputError]:
    if len(jobs) <= FEW_GROUPS and not any(workers):
        return {name: _work(job) for name, job in jobs.items()}
    from l2o.pipeline.jobs import run_jobs
    from l2o.solver.planning.warm_up import warm_up_for

    for job in jobs.values():
        warm_up_for(job.history)  # once, before the workers need it
    results = dict(run_jobs(_work, jobs, workers, "schedule"))
    return {name: results[name] for name in jobs}


def _deliver(
    schedules: dict[str, Schedule],
    by: str | None,
    as_json: bool,
    output: Path | None,
    currency: str,
) -> None:
    contents = {name: each.to_dict() for name, each in schedules.items()}
    content = {"format": "l2o-schedules/1", "schedules": contents} if by else contents[""]
    if output and is_table_path(output):
        schedule_text.write_schedules(output, schedules, by)
        note(f"Wrote {output}")
        output = None
    deliver(content, as_json, output)
    for name, each in schedules.items():
        if not as_json:
            _show(name, each, currency)
        for reason in dict.fromkeys(day.reason for day in each.days if day.reason):
            say(
                f"{f'{name}: ' * bool(name)}Not every order can be served. {reason}",
                "red",
                stderr=True,
            )
        show_remarks(name, each.notes, each.warnings)


def _show(name: str, each: Schedule, currency: str) -> None:
    if name:
        say(f"\n== {name} ==", "bold")
    if rows := schedule_text.day_rows(each, currency):
        print_table(schedule_text.headline(each), rows)
    else:
        say(schedule_text.headline(each), "bold")
    show_lines(schedule_text.summary_lines(each, currency))
    if each.validation:
        print_table(
            schedule_text.validation_title(each), schedule_text.validation_rows(each, currency)
        )
    if remark := schedule_text.validation_remark(each):
        say(remark)
