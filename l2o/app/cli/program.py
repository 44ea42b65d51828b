"""`l2o program`."""

from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.output import EXIT_STATUS, deliver, show_lines, show_remarks
from l2o.core.model.decision import Decision
from l2o.report.terminal import print_table, say
from l2o.report.text import percent

MOST_SHOWN = 40


def program(
    core: Annotated[
        Path, typer.Argument(help="An SMPS core file, with its .tim and .sto files beside it.")
    ],
    method: Annotated[
        str,
        typer.Option(
            help="learned, classifier, exact, hedging or rounding; or the untrained lp-search, "
            "lp-rule, vote-rule or blend-rule."
        ),
    ] = "learned",
    model: flags.Model = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For the decision, its pricing and the bound.")
    ] = 60,
    unbounded_integers: Annotated[
        str | None,
        typer.Option(
            metavar="binary|general",
            help="What the core's integer columns are if they have no bound. By default they are "
            "binary, and the run stops if general whole numbers turn out cheaper.",
        ),
    ] = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """Choose the first stage of any two-stage mixed-integer program.

    Example: `l2o program examples/program/depots.cor`
    """
    from l2o.formats.smps.program import program_in, read_files
    from l2o.learning.programs.api import decide

    files = read_files(core)
    inputs.require_outputs([output], [Path(each.source) for each in vars(files).values()])
    read = program_in(files, unbounded_integers)
    answer = decide(read, method, model=model, time_limit=time_limit)
    deliver(answer.to_dict(), as_json, output)
    if answer.reason:
        say(f"No decision: {answer.reason}", "red", stderr=True)
    elif not as_json:
        _show(answer)
    show_remarks("", answer.notes)
    raise typer.Exit(EXIT_STATUS[answer.status])


def _show(answer: Decision) -> None:
    values = answer.decision or {}
    rows = [{"variable": name, "value": value} for name, value in values.items() if value]
    say(f"{len(rows)} of {len(values)} first-stage variables are not zero.", "bold")
    if rows:
        print_table("Decision", rows[:MOST_SHOWN])
    if len(rows) > MOST_SHOWN:
        say(f"... and {len(rows) - MOST_SHOWN} more, which --json lists.")
    proof = "none was found"
    if answer.lower_bound is not None and answer.gap is not None:
        verdict = "proven optimal" if answer.status == "optimal" else f"gap {percent(answer.gap)}"
        # With no gap, the bound differs from the cost only by the solver's tolerance.
        proof = f"{answer.lower_bound if answer.gap else answer.expected_cost:,.8g} ({verdict})"
    paid_now = f"{answer.first_stage_cost:,.8g}"
    show_lines(
        {
            "Expected cost": f"{answer.expected_cost:,.8g}, of which {paid_now} is paid now",
            "Lower bound": proof,
            "Time": f"{answer.decision_seconds:.2f} s until the decision by {answer.method}, and "
            f"{answer.seconds:.2f} s with {len(answer.scenario_costs):,} scenarios priced",
        }
    )
