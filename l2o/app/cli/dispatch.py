"""`l2o dispatch`."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.output import EXIT_STATUS, deliver, show_lines, show_remarks
from l2o.app.cli.parameters import TableArguments
from l2o.app.cli.reading import read
from l2o.app.service.reading import Reading
from l2o.core.errors import InputError
from l2o.report.load_lists import bin_rows, require_load_list_path, write_load_list
from l2o.report.terminal import note, print_table, say


def dispatch(
    tables: TableArguments,
    instance: flags.InstanceFile = None,
    schedule: Annotated[
        Path | None, typer.Option(help="The bookings by date, as `l2o schedule -o` wrote them.")
    ] = None,
    booking: Annotated[
        str | None, typer.Option(help="What is booked today: units such as van=2, or a plan.")
    ] = None,
    day: Annotated[
        str | None,
        typer.Option(
            "--date", metavar="DATE", help="Today; needed if the orders are ready on several dates."
        ),
    ] = None,
    wait: flags.Wait = None,
    hold_cost: flags.HoldCost = 0.0,
    closed: flags.Closed = None,
    holidays: flags.Holidays = None,
    calendar: Annotated[
        Path | None, typer.Option(help="A table of dates with a column 'closed' or 'open'.")
    ] = None,
    currency: flags.Currency = "",
    as_json: flags.Json = False,
    output: flags.Output = None,
    load_list: flags.LoadList = None,
) -> None:
    """From the open orders, choose today's loads, what to hire, and what to hold until when.

    Example: `l2o dispatch --orders open.csv --rates rates.csv --schedule week.json --wait 1`
    """
    from l2o.app.service.dispatching import dispatched
    from l2o.formats.calendars import read_calendar
    from l2o.report import dispatch_text

    if tables.get("period", "day") != "day":
        raise InputError("A dispatch is for one date. Remove --period.")
    booked = None if booking is None else inputs.booking(booking)
    require_load_list_path(load_list)
    inputs.require_outputs([output, load_list], [schedule, booked, instance, calendar], tables)
    today = inputs.date_of("--date", day)
    reading = _read_for_today(instance, tables, today, schedule)
    closures = calendar and read_calendar(calendar, reading.source.options, note)
    found = dispatched(
        reading,
        today,
        schedule,
        booked,
        wait,
        hold_cost=hold_cost,
        closed=closed,
        holidays=holidays,
        calendar=closures,
    )
    result = found.dispatch
    deliver(result.to_dict(), as_json, output, is_long=True)
    loads = dispatch_text.day_loads(result, found.orders, found.market)
    if not as_json:
        say(dispatch_text.headline(result), "bold")
        if rows := bin_rows(loads.plan, loads.history, 0, loads.held):
            print_table("Loads", rows)
        show_lines(dispatch_text.summary_lines(result, currency))
    if load_list:
        write_load_list([(loads.plan, loads.history)], load_list, loads.held)
        note(f"Wrote {load_list}")
    show_remarks("", result.notes, result.warnings)
    if result.unserved and found.orders.instance.unserved_cost is None:
        say(dispatch_text.on_unserved(result), "red", stderr=True)
        raise typer.Exit(EXIT_STATUS["infeasible"])


def _read_for_today(
    instance: Path | None, tables: dict[str, Any], today: date | None, schedule: Path | None
) -> Reading:
    """The notes quote prices, so they wait until it is known which date's prices are paid."""
    from l2o.app.service.dispatching import usual_date

    notes: list[str] = []
    try:
        reading = read(
            instance,
            tables,
            is_priced_by_date=True,
            prices_of=today,
            may_be_empty=True,
            on_note=notes.append,
        )
        if today or not (reading.tables and reading.tables.price_changes):
            return reading
        needs = replace(reading.source.needs, prices_of=usual_date(reading, schedule))
        source = replace(reading.source, needs=needs)
        notes.clear()
        return Reading(source, source.tables(notes.append))
    finally:
        for text in notes:
            note(text)
