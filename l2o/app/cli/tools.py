"""The commands that solve nothing: `convert`, `verify`, `template` and `compile`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags
from l2o.app.cli.output import FAULT, deliver, require_outputs, show_error, wrote
from l2o.app.cli.parameters import TableArguments
from l2o.core.errors import InputError
from l2o.formats.files.access import write_atomically
from l2o.report.media.terminal import say, show_remarks


def convert(
    tables: TableArguments,
    instance: flags.InstanceFile = None,
    output: Annotated[
        Path | None,
        replace(flags.OUTPUT_FILE, help="Write JSON to this file, or MPS if it ends in .mps."),
    ] = None,
) -> None:
    """Turn orders and rates, or a public benchmark file, into an instance file or an MPS model.

    Example: `l2o convert --orders orders.csv --rates rates.csv -o instance.json`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.formats.files.json_files import NO_TARIFF_IN_A_FILE, instance_content

    converted = read(source_of(instance, tables)).histories()[""].instance
    notes = [NO_TARIFF_IN_A_FILE] if converted.origin.consignment_price else []
    if output and output.suffix.lower() == ".mps":
        from l2o.solver.planning.results.mps import as_mps

        model = as_mps(converted)
        write_atomically(output, model.text)
        wrote(output)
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
    from l2o.app.cli.reading import read, source_of
    from l2o.formats.files import verify as verification
    from l2o.formats.files.json_files import is_ledger, read_ledger
    from l2o.operations.backtests.prices import as_replayed

    source = source_of(instance, tables)
    if is_ledger(plan):
        history = read(source.for_backtest(replays_dispatch=True)).replay_history()
        orders = as_replayed(history.instance, [day.date for day in read_ledger(plan).days])
    else:
        orders = read(source.needing(dates=False)).histories()[""].instance
    verdict = verification.verify(plan, orders)
    deliver(asdict(verdict) | {"bound_checked": False}, as_json, None)
    if not verdict:
        show_error(verdict)
        raise typer.Exit(FAULT)
    if not as_json:
        say(verdict)


def template(
    path: Annotated[Path, typer.Argument(help="The workbook to write.")] = Path("l2o.xlsx"),
) -> None:
    """Write a workbook to fill in, with orders, rates and a tariff, and a note on each column.

    Example: `l2o template depot.xlsx`
    """
    from l2o.formats.reading.template import write_template

    if path.exists():
        raise InputError(f"{path} exists, and may hold your own rows. Choose another name.")
    require_outputs([path], [])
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
