"""`l2o backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.output import EXIT_STATUS, deliver, show_remarks
from l2o.app.cli.parameters import TableArguments
from l2o.app.cli.reading import read
from l2o.formats.files.access import write_atomically
from l2o.report.terminal import note, print_table


def backtest(
    tables: TableArguments,
    instance: flags.InstanceFile = None,
    current: flags.Current = None,
    first: Annotated[
        int | None, typer.Option(help="Scenarios before the first booking (default 60).")
    ] = None,
    horizon: Annotated[
        int | None,
        typer.Option(
            help="Scenarios that each booking is kept for (default 30, or 7 with --wait)."
        ),
    ] = None,
    window: Annotated[
        int | None, typer.Option(help="Plan on this many past scenarios (default all).")
    ] = None,
    method: flags.Method = "auto",
    model: flags.Model = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each booking.")] = 2,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    output: flags.Output = None,
    feature: flags.Features = None,
    holidays: flags.Holidays = None,
    calendar: flags.Calendar = None,
    report: flags.Report = None,
    wait: flags.Wait = None,
    hold_cost: flags.HoldCost = 0.0,
    closed: flags.Closed = None,
    ledger: Annotated[
        Path | None, typer.Option(help="Write every load of the replay to this JSON file.")
    ] = None,
) -> None:
    """Plan on the past and pay on what followed, beside simpler rules and hindsight.

    Example: `l2o backtest --orders orders.csv --rates rates.csv --current van=2`
    """
    from l2o.formats.calendars import read_calendar
    from l2o.learning.features import import_features
    from l2o.learning.saved import load_model
    from l2o.operations.analysis import backtesting
    from l2o.pipeline.jobs import progress_bar
    from l2o.report.backtest_text import backtest_notes, backtest_tables, backtest_warnings

    booked = None if current is None else inputs.booking(current)
    inputs.require_outputs([output, report, ledger], [booked, instance, calendar], tables)
    if tables and (wait is not None or ledger or "due_column" in tables):
        tables["count_empty_days"] = True  # orders can leave on such dates too
    reading = read(instance, tables, is_priced_by_date=True)
    history = reading.replay_history()
    with progress_bar() as bar:
        task = bar.add_task("backtest")
        findings = backtesting.backtest(
            history.instance,
            first=first,
            horizon=horizon,
            window=window,
            current=booked,
            method=method,
            model=None if model is None else load_model(model, import_features(feature or ())),
            time_limit=time_limit,
            seed=seed,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
            holidays=holidays,
            calendar=calendar and read_calendar(calendar, reading.source.options, note),
            wait=wait,
            hold_cost=hold_cost,
            closed=closed,
            ledger=ledger,
        )
    notes = history.notes + backtest_notes(findings, history.instance)
    # The prices of other dates are read during the replay, and may have doubts of their own.
    doubts = [doubt.warning() for doubt in reading.tables.doubts] if reading.tables else []
    warnings = list(dict.fromkeys([*doubts, *backtest_warnings(findings, history.instance)]))
    if ledger:
        note(f"Wrote {ledger}")
    if report:
        from l2o.report.schedule_page import backtest_page

        write_atomically(report, backtest_page(findings, history, notes, warnings))
        note(f"Wrote {report}")
    deliver(findings, as_json, output)
    if not as_json:
        for title, rows in backtest_tables(findings).items():
            print_table(title, rows)
    show_remarks("", notes, warnings)
    if all(row["days_not_served"] and row["worst_cost"] is None for row in findings["summary"]):
        raise typer.Exit(EXIT_STATUS["infeasible"])
