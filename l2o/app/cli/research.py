"""A researcher's commands."""

from pathlib import Path
from typing import Annotated

import typer

from l2o.app.cli import flags, inputs
from l2o.app.cli.output import deliver, show_findings, show_remarks
from l2o.app.cli.parameters import TableArguments
from l2o.app.cli.program import program
from l2o.app.cli.reading import read
from l2o.core.errors import InputError
from l2o.formats.files.json_files import instance_content
from l2o.report.terminal import note, say
from l2o.report.text import cell

Params = Annotated[
    Path | None, typer.Option(help="Settings; by default ./params.yaml, or the ones that ship.")
]
PLOTS = {
    "stability": ("scenarios", "mean_difference_percent"),
    "simulation": ("offset_percent", "spot_bin_share", "demand"),
    "convergence": ("round", "disagreement", "method"),
}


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
    params: Params = None,
    profile: Annotated[
        str | None, typer.Option(help="quick, paper, full, program, or one of your own.")
    ] = None,
    workers: flags.Workers = None,
    cluster: flags.Cluster = None,
    signals: Annotated[
        Path | None,
        typer.Option(help="status: a folder with a file for each stage, for DVC to watch."),
    ] = None,
) -> None:
    """Run a stage of the learning pipeline, tracked in MLflow."""
    from l2o.pipeline.run import run_stage

    run_stage(name, params, profile, workers=workers, cluster=cluster, signals=signals)


def predict(
    instances: Annotated[list[Path], typer.Argument(help="Instance files, or folders of them.")],
    model: flags.Model = None,
    feature: flags.Features = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """A saved model's booking for each of many instances, with no loads and no cost."""
    from l2o.learning.features import import_features
    from l2o.learning.methods import prediction
    from l2o.learning.saved import load_model

    paths = []
    for path in instances:
        found = sorted(path.glob("*.json")) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path} holds no .json instance files. Check the path.")
        paths += found
    inputs.require_outputs([output], paths)
    loaded = load_model(model, import_features(feature or ()))
    bookings = {}
    for path, predicted in zip(paths, prediction.predictions(paths, loaded), strict=True):
        bookings[str(path)] = predicted.booked
        for doubt in predicted.notes:
            note(f"{path}: {doubt}")
    deliver(bookings, as_json, output)
    for name, booked in () if as_json else bookings.items():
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
    instance: flags.InstanceFile = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each solve (default 2).")
    ] = None,
    gap: flags.Gap = None,
    seed: flags.Seed = 0,
    mean_rule: Annotated[
        str | None, typer.Option(help="value: average, majority or categories.")
    ] = None,
    sizes: Annotated[
        str | None, typer.Option(help="stability: numbers of scenarios, as 10,50,150.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(help="stability: samples of each size.")
    ] = None,
    offsets: Annotated[
        str | None, typer.Option(help="simulation: shifts in demand, as 0.1,0.3,0.5.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="stability, simulation, convergence: write a PNG.")
    ] = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
) -> None:
    """EVPI and VSS, stability, structure, sensitivity, a simulated year, or hedging's
    convergence."""
    from l2o.operations.analysis import analyses
    from l2o.report.figures import save_plot
    from l2o.report.plan_plots import lines

    inputs.require_outputs([output, plot], [instance], tables)
    if plot and name not in PLOTS:
        raise InputError(f"Only {', '.join(PLOTS)} have a plot. Remove --plot.")
    options = {
        "time_limit": time_limit,
        "gap": gap,
        "seed": seed,
        "mean_rule": mean_rule,
        "replications": replications,
        "sizes": sizes and sizes.split(","),
        "offsets": offsets and offsets.split(","),
    }
    given = {option: value for option, value in options.items() if value is not None}
    analysed = read(instance, tables).histories()[""].instance
    findings = analyses.analyse(name, analysed, **given)
    show_findings(findings, as_json, output)
    show_remarks("", [], analysed.origin.warnings)
    if plot:
        note(f"Wrote {save_plot(plot, lines, findings[name], *PLOTS[name])}")


def reproduce(
    name: Annotated[str, typer.Argument(help="An experiment such as bruni-table-3, or `list`.")],
    params: Params = None,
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
    suite: Annotated[
        str,
        typer.Argument(
            help="solvers, tight, ablation, predict, shipped, short, lp, scaling, startup, orders, "
            "public, schedule, book, slack, programs or parallel."
        ),
    ] = "solvers",
    family: Annotated[
        list[str] | None,
        typer.Option(
            help="solvers, tight, predict, shipped: only this family. schedule: week, month or "
            "shuffled. ablation: plain, freight, tight or tight-lanes. Repeatable."
        ),
    ] = None,
    instances: Annotated[
        int | None, typer.Option(min=1, help="Instances a row; each suite has its own default.")
    ] = None,
    rival: Annotated[
        list[str] | None,
        typer.Option(help="solvers: HiGHS or CP-SAT only. public: PackingSolver too."),
    ] = None,
    rival_instances: Annotated[
        int, typer.Option(min=0, help="solvers, tight: those that the rivals also get.")
    ] = 1,
    time_limit: Annotated[
        float | None, typer.Option(min=0.01, help="For each solve, in place of the suite's limits.")
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            help="public, ablation: a folder of benchmark files and their optima. schedule, "
            "short, book, slack: one of histories. programs: one of SMPS files and optima.csv."
        ),
    ] = None,
    cluster: flags.Cluster = None,
    as_json: flags.Json = False,
    output: flags.Output = None,
    plot: Annotated[
        Path | None, typer.Option(help="tight: draw cost and bound against time in this PNG file.")
    ] = None,
) -> None:
    """Measure time, memory, cost and bound, beside HiGHS, CP-SAT and PackingSolver."""
    from l2o.research.benchmarks.request import BenchmarkRequest
    from l2o.research.benchmarks.suites import run

    inputs.require_outputs([output, plot], [])
    show_findings(
        run(
            suite,
            BenchmarkRequest(
                family or [],
                instances,
                rival or [],
                rival_instances,
                time_limit,
                data,
                cluster,
                plot,
            ),
        ),
        as_json,
        output,
    )


COMMANDS = (program, generate, stage, predict, analyse, reproduce, benchmark)
