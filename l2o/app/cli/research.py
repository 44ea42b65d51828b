"""A researcher's commands."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.output import (
    EXIT_STATUS,
    deliver,
    require_outputs,
    show_error,
    show_findings,
    show_remarks,
    wrote,
)
from l2o.app.cli.parameters import TableArguments
from l2o.core.errors import InputError
from l2o.core.options import About
from l2o.learning.methods.request import PredictRequest
from l2o.learning.programs.request import DecideRequest
from l2o.operations.analysis.request import AnalysisRequest
from l2o.pipeline.request import ParamsFile, StageRequest
from l2o.report.terminal import note, say
from l2o.report.text import cell
from l2o.research.benchmarks.request import BenchmarkRequest

# For each analysis that has a plot: the columns of its x and y axes, and the one that makes lines.
PLOTS = {
    "stability": ("scenarios", "mean_difference_percent"),
    "simulation": ("offset_percent", "spot_bin_share", "demand"),
    "convergence": ("round", "disagreement", "method"),
}


def program(
    core: Annotated[
        Path, typer.Argument(help="An SMPS core file, with its .tim and .sto files beside it.")
    ],
    request: DecideRequest,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """Choose the first stage of any two-stage mixed-integer program.

    Example: `l2o program examples/program/depots.cor`
    """
    from l2o.app.cli.program import _show
    from l2o.formats.smps.program import program_in, read_files
    from l2o.learning.programs.api import make_decision

    files = read_files(core)
    require_outputs([output], [Path(each.source) for each in vars(files).values()])
    answer = make_decision(program_in(files, request.unbounded_integers), request)
    deliver(answer.to_dict(), as_json, output)
    if answer.reason:
        show_error(f"No decision: {answer.reason}")
    elif not as_json:
        _show(answer)
    show_remarks("", answer.notes)
    raise typer.Exit(EXIT_STATUS[answer.status])


def generate(
    family: Annotated[
        str,
        typer.Argument(
            help="benchmark, small, medium, large, small-ample, medium-ample, sp1, sp2, sp3, "
            "t3, t5, t10, r2, r3, loss-uniform, loss-localized, weighted, parcels, depot, freight, "
            "or a tight family such as opposed-year."
        ),
    ],
    seed: flags.Seed = 0,
    scenarios: Annotated[int | None, typer.Option(help="By default, the paper's number.")] = None,
    sample: Annotated[
        int, typer.Option(help="Another number keeps the offers and draws fresh days.")
    ] = 0,
    output: flags.Output = None,
    spread: Annotated[
        str | None, typer.Option(help="sp1 to sp4, for sets T and capacity loss.")
    ] = None,
    availability: Annotated[str | None, typer.Option(help="av1 to av3, for capacity loss.")] = None,
    cost_law: Annotated[
        str | None, typer.Option(help="square, printed or root, for Bruni's families.")
    ] = None,
    settings: flags.Settings = None,
) -> None:
    """Make a synthetic instance from one of the papers' families."""
    from l2o.core.generators import families
    from l2o.formats.files.json_files import instance_content

    named = {"spread": spread, "availability": availability, "cost_law": cost_law}
    options = {name: value for name, value in named.items() if value} | inputs.settings(settings)
    if flag := next(
        (name for name in ("family", "seed", "scenarios", "sample") if name in options), None
    ):
        raise InputError(
            f"{flag} is not an option of the family. Give it as its own argument or flag."
        )
    instance = families.generate(family, seed, scenarios, sample, **options)
    deliver(instance_content(instance), output is None, output, is_long=True)


def stage(
    name: Annotated[
        str,
        typer.Argument(
            help="label, features, train, explain, compare, `all` for those five, forecast, "
            "waste, or status, which says what is out of date."
        ),
    ],
    request: StageRequest,
) -> None:
    """Run a stage of the learning pipeline, tracked in MLflow.

    Example: `l2o stage all --profile quick`
    """
    from l2o.pipeline.run import run_stages

    run_stages(replace(request, stage=name))


def predict(
    instances: Annotated[list[Path], typer.Argument(help="Instance files, or folders of them.")],
    request: PredictRequest,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """A saved model's booking for each of many instances, with no loads and no cost.

    Example: `l2o predict instances/ --json`
    """
    from l2o.learning.features import import_features
    from l2o.learning.methods import prediction
    from l2o.learning.saved import Model, load_model

    paths = []
    for path in instances:
        found = sorted(path.glob("*.json")) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path} holds no .json instance files. Check the path.")
        paths += found
    require_outputs([output], paths)
    assert not isinstance(request.model, Model)
    model = load_model(request.model, import_features(request.features))
    bookings = {}
    for path, predicted in zip(paths, prediction.predictions(paths, model), strict=True):
        bookings[str(path)] = predicted.booked
        for text in predicted.notes:
            note(f"{path}: {text}")
    deliver(bookings, as_json, output)
    if not as_json:
        for name, booked in bookings.items():
            say(f"{name}: {cell(booked)}")
    note("Nothing was packed, so no booking is known to serve every day. `l2o evaluate` tells.")


def analyse(
    tables: TableArguments,
    name: Annotated[
        str,
        typer.Argument(
            help="value, stability, structure, policies, loss, simulation or convergence."
        ),
    ],
    request: AnalysisRequest,
    instance: flags.InstanceFile = None,
    plot: Annotated[
        Path | None,
        About(
            "For stability, simulation and convergence: draw the result in this PNG file.",
            is_common=True,
            is_output=True,
            on_command_line=Path | None,
        ),
    ] = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """EVPI and VSS, stability, structure, sensitivity, a simulated year, or hedging's convergence.

    Example: `l2o analyse value instance.json`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.operations.analysis.analyses import run_analysis
    from l2o.report.figures import save_plot
    from l2o.report.plan_plots import lines

    if plot and name not in PLOTS:
        raise InputError(f"Only {', '.join(PLOTS)} have a plot. Remove --plot.")
    analysed = read(source_of(instance, tables)).histories()[""].instance
    findings = run_analysis(name, analysed, request)
    show_findings(findings, as_json, output)
    show_remarks("", [], analysed.origin.warnings)
    if plot:
        wrote(save_plot(plot, lines, findings[name], *PLOTS[name]))


def reproduce(
    name: Annotated[str, typer.Argument(help="An experiment such as bruni-table-3, or `list`.")],
    params: ParamsFile = None,
    settings: flags.Settings = None,
    workers: flags.Workers = None,
    cluster: flags.Cluster = None,
    as_json: flags.Json = False,
) -> None:
    """Run one of the papers' experiments, and set it beside the published figures."""
    from l2o.core.runtime.executors import Workers
    from l2o.research.experiments import catalogue

    if name == "list":
        findings = {"experiments": catalogue.listing()}
    else:
        findings = catalogue.reproduce(
            name, params, inputs.settings(settings), Workers(workers, cluster)
        )
    show_findings(findings, as_json, None)


def benchmark(
    request: BenchmarkRequest,
    suite: Annotated[
        str,
        typer.Argument(
            help="solvers, tight, ablation, predict, shipped, short, lp, scaling, startup, orders, "
            "public, schedule, book, slack, programs or parallel."
        ),
    ] = "solvers",
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """Measure time, memory, cost and bound, beside HiGHS, CP-SAT and PackingSolver.

    Example: `l2o benchmark solvers --family benchmark --instances 3`
    """
    from l2o.research.benchmarks.suites import run

    show_findings(run(suite, request), as_json, output)
