"""A researcher's commands."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags
from l2o.app.cli.output import (
    EXIT_STATUS,
    deliver,
    present,
    require_outputs,
    show_findings,
    wrote,
)
from l2o.app.cli.parameters import TableArguments
from l2o.core.errors import InputError
from l2o.core.generators.request import GenerateRequest
from l2o.core.model.instance import Instance
from l2o.core.options import About
from l2o.learning.methods.request import FitRequest, PredictRequest
from l2o.learning.programs.request import DecideRequest
from l2o.operations.analysis.request import AnalysisRequest
from l2o.pipeline.request import StageRequest
from l2o.report.media.terminal import note, say, show_remarks
from l2o.report.text import cell
from l2o.research.benchmarks.request import BenchmarkRequest
from l2o.research.experiments.request import ReproduceRequest

MAP = "map"
# For each analysis with a line plot: the columns of its x and y axes, and the one that makes lines.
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
    from l2o.formats.smps.program import program_in, read_files
    from l2o.learning.programs.api import make_decision
    from l2o.report.views.decision import decision_view

    files = read_files(core)
    require_outputs([output], [Path(each.source) for each in vars(files).values()])
    answer = make_decision(program_in(files, request.unbounded_integers), request)
    present(decision_view(answer), answer.to_dict(), as_json, output)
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
    request: GenerateRequest,
    output: flags.Output = None,
) -> None:
    """Make a synthetic instance from one of the papers' families.

    Example: `l2o generate benchmark --seed 1 -o instance.json`
    """
    from l2o.core.generators.families import generate_instance
    from l2o.formats.files.json_files import instance_content

    content = instance_content(generate_instance(family, request))
    deliver(content, output is None, output, is_long=True)


def stage(
    name: Annotated[
        str,
        typer.Argument(
            help="label, features, train, explain, compare, `all` for those five, ranker, "
            "forecast, depot, waste, or status, which says what is out of date."
        ),
    ],
    request: StageRequest,
) -> None:
    """Run a stage of the learning pipeline, tracked in MLflow.

    Example: `l2o stage all --profile quick`
    """
    from l2o.pipeline.run import run_stages

    run_stages(replace(request, stage=name))


def fit(
    tables: TableArguments,
    request: FitRequest,
    output: Annotated[
        Path | None,
        replace(
            flags.OUTPUT_FILE,
            help="Save the model in this folder.",
            metavar="FOLDER",
            is_output=False,
            parse=None,
        ),
    ] = None,
    instance: flags.InstanceFile = None,
) -> None:
    """Learn one depot's costs from its own days, to book for new days and prices at once.

    Example: `l2o fit --orders orders.csv --rates rates.csv -o depot-model`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.learning.methods.fitting import fit_model
    from l2o.learning.saved.weight_files import require_model_folder

    if output is None:
        raise InputError("The model needs a folder to be saved in. Give one with -o FOLDER.")
    require_model_folder(output)
    own = read(source_of(instance, tables)).histories()[""].instance
    model = fit_model(own, request)
    model.save(output)
    made = model.manifest.settings
    say(f"Learnt from {made['labels']:,} packed days, in {made['seconds']} s.")
    note(f"Wrote {output}. To use it, add --model {output} to predict or plan.")
    show_remarks("", [], own.origin.warnings)


def predict(
    tables: TableArguments,
    request: PredictRequest,
    instances: Annotated[
        list[Path] | None, typer.Argument(help="Instance files, or folders of them.")
    ] = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """A saved model's booking for each of many instances, with no loads and no cost.

    Example: `l2o predict instances/ --json`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.learning.features import import_features
    from l2o.learning.methods import prediction
    from l2o.learning.saved import Model, load_model

    paths = []
    source = source_of(instances[0] if instances else None, tables)
    for path in instances or ():
        found = sorted(path.glob("*.json")) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path} holds no .json instance files. Check the path.")
        paths += found
    require_outputs([output], paths)
    assert not isinstance(request.model, Model)
    model = load_model(request.model, import_features(request.features))
    named: dict[str, Instance | Path] = {str(path): path for path in paths}
    warnings: tuple[str, ...] = ()
    if not paths:
        instance = read(source).histories()[""].instance
        named, warnings = {instance.name or "orders": instance}, instance.origin.warnings
    bookings = {}
    for name, predicted in zip(named, prediction.predictions(named.values(), model), strict=True):
        bookings[name] = predicted.booked
        for text in predicted.notes:
            note(f"{name}: {text}")
    deliver(bookings, as_json, output)
    if not as_json:
        for name, booked in bookings.items():
            say(f"{name}: {cell(booked)}")
    note("A prediction has no loads, and may leave a day unserved. `l2o evaluate` prices it.")
    show_remarks("", [], warnings)


def analyse(
    tables: TableArguments,
    name: Annotated[
        str,
        typer.Argument(
            help="value, stability, structure, policies, loss, simulation, map or convergence."
        ),
    ],
    request: AnalysisRequest,
    instance: flags.InstanceFile = None,
    plot: Annotated[
        Path | None,
        About(
            "For stability, simulation, map and convergence: draw the result in this PNG file.",
            is_common=True,
            is_output=True,
            on_command_line=Path | None,
        ),
    ] = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """EVPI and VSS, stability, sensitivity, a simulated year, or a map by price and demand.

    Example: `l2o analyse value instance.json`
    """
    from l2o.app.cli.reading import read, source_of
    from l2o.operations.analysis.analyses import run_analysis
    from l2o.report.plots.booking_map import save_map
    from l2o.report.plots.figures import save_plot
    from l2o.report.plots.research import lines

    if plot and name not in (*PLOTS, MAP):
        raise InputError(f"Only {', '.join(PLOTS)} and {MAP} have a plot. Remove --plot.")
    analysed = read(source_of(instance, tables)).histories()[""].instance
    findings = run_analysis(name, analysed, request)
    show_findings(findings, as_json, output)
    show_remarks("", [], analysed.origin.warnings)
    if plot and name == MAP:
        wrote(save_map(plot, findings[name]))
    elif plot:
        wrote(save_plot(plot, lines, findings[name], *PLOTS[name]))


def reproduce(
    name: Annotated[str, typer.Argument(help="An experiment such as bruni-table-3, or `list`.")],
    request: ReproduceRequest,
    as_json: flags.Json = False,
) -> None:
    """Run one of the papers' experiments, and set it beside the published figures.

    Example: `l2o reproduce bruni-table-3`
    """
    from l2o.research.experiments.catalogue import run_experiment

    show_findings(run_experiment(name, request), as_json, None)


def benchmark(
    request: BenchmarkRequest,
    suite: Annotated[
        str,
        typer.Argument(
            help="solvers, tight, ablation, predict, shipped, short, lp, scaling, startup, orders, "
            "public, shapes, depot, schedule, book, slack, programs or parallel."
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
