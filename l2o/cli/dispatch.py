"""`l2o dispatch`."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from l2o.cli import flags, inputs
from l2o.cli.output import EXIT_STATUS, deliver, show_lines, show_remarks
from l2o.cli.reading import read
from l2o.model.errors import InputError
from l2o.report.load_lists import bin_rows, require_load_list_path, write_load_list
from l2o.report.terminal import note, print_table, say


@flags.with_tables
def dispatch(
    tables: dict[str, Any],
    instance: flags.InstanceFile = None,
    schedule: Annotated[
        Path | None, typer.Option(help="The bookings by date, as `l2o schedule -o` wrote them.")
    ] = None,
    booking: Annotated[
        str | None, typer.Option(help="In place of a schedule: units such as van=2, or a plan.")
    ] = None,
    day: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="Today; by default, the last order's date."),
    ] = None,
    wait: flags.Wait = None,
    hold_cost: flags.HoldCost = 0.0,
    closed: flags.Closed = None,
    currency: flags.Currency = "",
    as_json: flags.Json = False,
    output: flags.Output = None,
    load_list: flags.LoadList = None,
) -> None:
    """From the open orders, choose today's loads, what to hire, and what to hold until when.

    Example: `l2o dispatch --orders open.csv --rates rates.csv --schedule week.json --wait 1`
    """
    from l2o.report import dispatch_text
    from l2o.service.dispatching import dispatched

    if schedule and booking:
        raise InputError("--schedule and --booking both say what is booked. Give only one of them.")
    if tables.get("period", "day") != "day":
        raise InputError("A dispatch is for one date. Remove --period.")
    booked = None if booking is None else inputs.booking(booking)
    require_load_list_path(load_list)
    inputs.require_outputs([output, load_list], [schedule, booked, instance], tables)
    today = inputs.date_of("--date", day)
    reading = read(instance, tables, before=today and today + timedelta(1))
    found = dispatched(reading, today, schedule, booked, wait, hold_cost=hold_cost, closed=closed)
    result = found.dispatch
    deliver(result.to_dict(), as_json, output, is_long=True)
    loads = dispatch_text.day_loads(result, found.orders, found.market)
    if not as_json:
        say(dispatch_text.headline(result), "bold")
        print_table("Loads", bin_rows(loads.plan, loads.history, 0, loads.held))
        show_lines(dispatch_text.summary_lines(result, currency))
    if load_list:
        write_load_list([(loads.plan, loads.history)], load_list, loads.held)
        note(f"Wrote {load_list}")
    show_remarks("", result.notes, result.warnings)
    if result.unserved and found.orders.instance.unserved_cost is None:
        say(dispatch_text.on_unserved(result), "red", stderr=True)
        raise typer.Exit(EXIT_STATUS["infeasible"])
