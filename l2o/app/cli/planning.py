"""`plan`, `evaluate` and `pack`. Like all commands, they import the solver only when they run."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from l2o.app.cli import flags
from l2o.app.cli.output import EXIT_STATUS, bounds_display, present, require_outputs
from l2o.app.cli.parameters import TableArguments
from l2o.app.service.display import DisplayRequest
from l2o.learning.methods.request import (
    EvaluateRequest,
    PlanRequest,
    about_booking,
    booking_in,
)

if TYPE_CHECKING:
    from l2o.app.service.planning import Plans


def plan(
    tables: TableArguments,
    request: PlanRequest,
    display: DisplayRequest,
    instance: flags.InstanceFile = None,
    by: flags.By = (),
    report: flags.Report = None,
    load_list: flags.LoadList = None,
    load_sheets: flags.LoadSheets = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
    loads: flags.WithLoads = False,
) -> None:
    """Choose one booking for all days, from orders and rates or from an instance file.

    Example: `l2o plan --orders orders.csv --rates rates.csv --report report.html`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.app.service.planning import plan_groups, plan_outcomes, plans_content
    from l2o.learning.features import import_features
    from l2o.learning.saved import load_model
    from l2o.report.views.plan import plan_view

    model = None
    if isinstance(request.model, str):
        model = load_model(request.model, import_features(request.features))
    request = replace(request, model=model)
    reading = read(source_of(instance, tables, by), answering=partial(plan_outcomes, request))
    with bounds_display() as progress:
        answers = plan_groups(reading, replace(request, progress=progress))
    view = plan_view(answers, display.currency, model=model, shows_loads=loads)
    content = plans_content(answers, loads)
    present(
        view,
        content,
        as_json,
        output,
        report=report,
        load_list=load_list,
        load_sheets=load_sheets,
        is_long=loads,
    )
    raise typer.Exit(_exit_status(answers))


def evaluate(
    tables: TableArguments,
    request: EvaluateRequest,
    display: DisplayRequest,
    booking: Annotated[
        str, typer.Argument(metavar="PLAN", help="A plan file, or a booking such as van=2,bike=1.")
    ],
    instance: flags.InstanceFile = None,
    load_list: flags.LoadList = None,
    load_sheets: flags.LoadSheets = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
    loads: flags.WithLoads = False,
) -> None:
    """Price a booking on other days.

    Example: `l2o evaluate "van=2,bike=1" --orders orders.csv --rates rates.csv`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.app.service.planning import evaluate_booking, evaluation_outcomes, plans_content
    from l2o.report.views.plan import plan_view

    booked = booking_in(booking)
    require_outputs([output, load_list, load_sheets, tables.get("save_mapping")], [booked])
    answering = partial(evaluation_outcomes, booked, request)
    reading = read(source_of(instance, tables), answering=answering)
    with bounds_display() as progress:
        answers = evaluate_booking(reading, booked, replace(request, progress=progress))
    view = plan_view(answers, display.currency, shows_loads=loads)
    content = plans_content(answers, loads)
    present(
        view, content, as_json, output, load_list=load_list, load_sheets=load_sheets, is_long=loads
    )
    raise typer.Exit(_exit_status(answers))


def pack(
    tables: TableArguments,
    request: EvaluateRequest,
    instance: Annotated[
        Path | None,
        typer.Argument(metavar="INSTANCE", help="An instance file, or a public benchmark file."),
    ] = None,
    booking: Annotated[
        dict[str, int] | Path | None,
        replace(
            about_booking("What is booked: a plan file, or units such as van=2,bike=1."),
            other_flags=("--plan",),
        ),
    ] = None,
    load_list: flags.LoadList = None,
    load_sheets: flags.LoadSheets = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
    loads: Annotated[bool, typer.Option("--loads", hidden=True)] = True,
) -> None:
    """Load today's orders into the booked vehicles, and spot vehicles where needed.

    Example: `l2o pack --orders today.csv --rates rates.csv --booking van=2 --load-list loads.xlsx`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.app.service.planning import pack_orders, packing_outcomes, plans_content
    from l2o.report.views.plan import plan_view

    answering = partial(packing_outcomes, booking, request)
    reading = read(source_of(instance, tables).needing(dates=False), answering=answering)
    with bounds_display() as progress:
        answers = pack_orders(reading, booking, replace(request, progress=progress))
    view = plan_view(answers, shows_loads=loads)
    content = plans_content(answers, loads)
    present(
        view, content, as_json, output, load_list=load_list, load_sheets=load_sheets, is_long=loads
    )
    raise typer.Exit(_exit_status(answers))


def _exit_status(answers: "Plans") -> int:
    return max(EXIT_STATUS[answer.plan.status] for answer in answers.values())
