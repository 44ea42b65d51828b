"""A planner's commands. Each imports what it needs when it runs, so that --help is quick."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.backtest import backtest
from l2o.app.cli.dispatch import dispatch
from l2o.app.cli.output import FAULT, bounds_display, deliver, show_remarks
from l2o.app.cli.parameters import TableArguments
from l2o.app.cli.reading import read
from l2o.app.cli.schedule import schedule
from l2o.app.cli.serve import serve
from l2o.core.errors import InputError
from l2o.core.model.instance import Instance
from l2o.core.model.plan import Plan
from l2o.formats.files.access import write_atomically
from l2o.formats.files.json_files import instance_content, is_ledger, read_ledger
from l2o.report.load_lists import require_load_list_path
from l2o.report.terminal import note, say


def plan(
    tables: TableArguments,
    instance: flags.InstanceFile = None,
    method: flags.Method = "auto",
    model: flags.Model = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = None,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    loads: flags.WithLoads = False,
    output: flags.Output = None,
    report: flags.Report = None,
    load_list: flags.LoadList = None,
    by: flags.By = None,
    current: flags.Current = None,
    currency: flags.Currency = "",
    feature: flags.Features = None,
) -> None:
    """Choose what to book, from orders and rates or from an instance file.

    Example: `l2o plan --orders orders.csv --rates rates.csv --report report.html`
    """
    from l2o.app.cli.answers import finish
    from l2o.app.service.planning import checked, with_risk, with_warnings
    from l2o.formats.bookings import checked_booking
    from l2o.learning.features import import_features
    from l2o.learning.methods import api as methods
    from l2o.learning.saved import load_model
    from l2o.report.summary import outcome

    today = None if current is None else inputs.booking(current)
    require_load_list_path(load_list)
    inputs.require_outputs([output, report, load_list], [today, instance], tables)
    loaded = None if model is None else load_model(model, import_features(feature or ()))
    reading = read(instance, tables, by)
    reading.require_contract_prices()
    if tables.keys() & {"due_column", "consignee_column"}:
        note(
            "A plan loads each day's orders on their own. Due dates and consignees count in a "
            "schedule."
        )
    solve = partial(methods.plan, method=method, model=loaded, gap=gap, seed=seed)
    answers = {}
    for name, history in reading.complete_histories().items():
        booked_today = None if today is None else checked_booking(today, history.instance)
        with bounds_display() as progress:
            result = solve(history.instance, time_limit=time_limit, progress=progress)
        answers[name] = with_risk(checked(history, result), time_limit, booked_today)
    answers = with_warnings(answers, reading, solve, time_limit, outcome)
    if report:
        from l2o.report.page import page

        write_atomically(report, page(list(answers.values()), loaded, currency))
        note(f"Wrote {report}")
    finish(answers, as_json, loads, output, load_list, currency)


def evaluate(
    tables: TableArguments,
    booking: Annotated[
        str, typer.Argument(metavar="PLAN", help="A plan file, or a booking such as van=2,bike=1.")
    ],
    instance: flags.InstanceFile = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = None,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    loads: flags.WithLoads = False,
    output: flags.Output = None,
    load_list: flags.LoadList = None,
) -> None:
    """Price a booking on other days.

    Example: `l2o evaluate "van=2,bike=1" --orders orders.csv --rates rates.csv`
    """
    from l2o.app.cli.answers import finish
    from l2o.app.service.planning import checked, with_risk, with_warnings
    from l2o.learning.methods import api as methods
    from l2o.report.summary import outcome

    booked = inputs.booking(booking)
    require_load_list_path(load_list)
    inputs.require_outputs([output, load_list], [booked, instance], tables)
    reading = read(instance, tables)
    history = reading.complete_histories()[""]
    solve = partial(methods.evaluate, booked, gap=gap, seed=seed)
    with bounds_display() as progress:
        result = solve(history.instance, time_limit=time_limit, progress=progress)
    answers = {"": with_risk(checked(history, result), time_limit)}
    finish(
        with_warnings(answers, reading, solve, time_limit, outcome),
        as_json,
        loads,
        output,
        load_list,
    )


def pack(
    tables: TableArguments,
    instance: Annotated[
        Path | None,
        typer.Argument(metavar="[INSTANCE]", help="An instance file, or a public benchmark file."),
    ] = None,
    booking: Annotated[
        str | None,
        typer.Option("--booking", "--plan", help="A plan file, or units such as van=2,bike=1."),
    ] = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = None,
    seed: flags.Seed = 0,
    as_json: flags.Json = False,
    loads: Annotated[bool, typer.Option("--loads", hidden=True)] = True,
    output: flags.Output = None,
    load_list: flags.LoadList = None,
) -> None:
    """Load today's items into the booked bins and the spot market.

    Example: `l2o pack --orders today.csv --rates rates.csv --booking van=2 --load-list loads.xlsx`
    """
    from l2o.app.cli.answers import finish
    from l2o.app.service.planning import checked, with_warnings
    from l2o.learning.methods import api as methods
    from l2o.report.summary import outcome

    booked = None if booking is None else inputs.booking(booking)
    require_load_list_path(load_list)
    inputs.require_outputs([output, load_list], [booked, instance], tables)
    reading = read(instance, tables, needs_dates=False)
    history = reading.histories()[""]
    has_choice = booked is None and not any(day.spot for day in history.instance.scenarios)
    if has_choice:
        bins = f"{history.instance.origin.bin}s"
        note(f"There is no booking and no spot market, so {bins} are chosen at contract prices.")

    def solve(today: Instance, **limits: Any) -> Plan:
        limits |= {"gap": gap, "seed": seed}
        if today.origin.exported_on:  # orders in hand are loaded, even if more may come
            today = today.with_scenarios(today.scenarios)
        if has_choice:
            return methods.plan(today, "exact", **limits)
        least = {offer.name: offer.fewest for offer in today.offers}
        return methods.evaluate(least if booked is None else booked, today, **limits)

    seconds = methods.DEFAULT_SECONDS if time_limit is None else time_limit
    with bounds_display() as progress:
        result = solve(history.instance, time_limit=seconds, progress=progress)
    answers = {"": checked(history, replace(result, method="pack"))}
    finish(
        with_warnings(answers, reading, solve, seconds, outcome, only_complete=False),
        as_json,
        loads,
        output,
        load_list,
    )


def convert(
    tables: TableArguments,
    instance: flags.InstanceFile = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write JSON to this file, or MPS if it ends in .mps."),
    ] = None,
) -> None:
    """Turn orders and rates, or a public benchmark file, into an instance file or an MPS model.

    Example: `l2o convert --orders orders.csv --rates rates.csv -o instance.json`
    """
    inputs.require_outputs([output], [instance], tables)
    converted = read(instance, tables).histories()[""].instance
    notes = []
    if output and output.suffix.lower() == ".mps":
        from l2o.solver.planning.results.mps import as_mps

        model = as_mps(converted)
        write_atomically(output, model.text)
        note(f"Wrote {output}")
        notes = model.notes
    else:
        deliver(instance_content(converted), output is None, output, is_long=True)
    show_remarks("", notes, converted.origin.warnings)


def verify(
    tables: TableArguments,
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan written with --loads, or a ledger.")
    ],
    instance: flags.InstanceFile = None,
    as_json: flags.Json = False,
) -> None:
    """Check a plan's or a ledger's loads and costs exactly. The lower bound is not checked.

    Example: `l2o verify plan.json instance.json`
    """
    from l2o.formats.files import verify as verification
    from l2o.operations.analysis.replay_prices import as_replayed

    if tables and is_ledger(plan):
        tables["count_empty_days"] = True
    if is_ledger(plan):
        history = read(instance, tables, is_priced_by_date=True).replay_history()
        orders = as_replayed(history.instance, [day.date for day in read_ledger(plan).days])
    else:
        orders = read(instance, tables, needs_dates=False).histories()[""].instance
    verdict = verification.verify(plan, orders)
    deliver(asdict(verdict) | {"bound_checked": False}, as_json, None)
    if not verdict:
        say(verdict, "red", stderr=True)
        raise typer.Exit(FAULT)
    if not as_json:
        say(verdict)


def template(
    path: Annotated[Path, typer.Argument(help="The workbook to write.")] = Path("l2o.xlsx"),
) -> None:
    """Write a workbook to fill in, with orders, rates and a tariff, and a note on each column."""
    from l2o.formats.template import write_template

    if path.exists():
        raise InputError(f"{path} exists, and may hold your own rows. Choose another name.")
    inputs.require_outputs([path], [])
    write_template(path)
    say(f"Wrote {path}. Put your own rows in its sheets, and run: l2o plan --orders {path}")


def compile() -> None:
    """Compile the solver now, so that no later command waits. For images and installers."""
    from l2o.core.runtime.compiled import can_be_cached
    from l2o.learning.features import warm_up_features
    from l2o.solver.packing.lp.pattern_lp import solve_pattern_lp
    from l2o.solver.planning.warm_up import warm_up_all

    if not can_be_cached(solve_pattern_lp):
        raise InputError(
            "There is no folder with room to keep the compiled code. Set NUMBA_CACHE_DIR to one."
        )
    warm_up_all()
    warm_up_features()
    say("The solver is compiled.")


COMMANDS = (
    serve,
    plan,
    schedule,
    dispatch,
    evaluate,
    pack,
    verify,
    backtest,
    convert,
    template,
    compile,
)
