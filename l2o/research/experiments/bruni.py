"""Bruni et al. 2023: Tables 3 to 6 and Figures 2 to 6."""

import sys
from contextlib import redirect_stdout
from dataclasses import asdict, replace
from functools import partial
from math import ceil

import pandas as pd

from l2o.core.generators.families import generate
from l2o.learning.saved import Model, load_model, read_model
from l2o.operations.analysis.comparison import book, l1_distance
from l2o.operations.analysis.out_of_sample import bills, excess
from l2o.operations.analysis.structure import structure
from l2o.operations.analysis.value import value
from l2o.operations.replay.rounds import with_days
from l2o.pipeline.context import Context
from l2o.pipeline.provenance.stamps import STAGES
from l2o.pipeline.run import run_in
from l2o.pipeline.stages import compare
from l2o.pipeline.stages.explain import SCATTERS
from l2o.pipeline.stages.features import TABLE
from l2o.report.plots.figures import save_plot
from l2o.report.plots.research import lines
from l2o.report.published import PUBLISHED_TOP_FIVE
from l2o.report.training import model_plots
from l2o.report.training.study import GROUP_JOINER
from l2o.research.experiments.experiment import Cell, Experiment, ExperimentRun, Settings, means

LARGE_FAMILIES = ("small", "medium", "large")


def _trained(run: ExperimentRun) -> Context:
    """The `paper` profile, with whatever is missing or out of date made now."""
    context = run.context
    for stage in STAGES[:-1]:
        if context.provenance.stale(stage, needs_stamps=True):
            with redirect_stdout(sys.stderr):  # standard output is for the experiment's own table
                run_in(context, stage)
        context.tracker.log_settings(stage, getattr(context.settings, stage).model_dump())
    return context


def _exact_study(cell: Cell, settings: Settings) -> Cell:
    instance = generate("benchmark", **cell)
    best = settings.solver.solve(instance)
    fresh = generate("benchmark", scenarios=settings.fresh_scenarios, sample=1, **cell)
    return (
        {"seconds": best.seconds}
        | asdict(structure(best.bill))
        | asdict(value(instance, settings.solver, "majority", fresh, best))
    )


def _table_3(run: ExperimentRun) -> pd.DataFrame:
    return means(
        run.measure(_exact_study), list(run.grid), "seconds", "booked_cost_share", "evpi", "vss"
    )


def _compared(run: ExperimentRun) -> pd.DataFrame:
    context = _trained(run)
    limits = {
        "fresh_scenarios": run.settings.fresh_scenarios,
        "time_limit": run.settings.time_limit,
    }
    profile = context.settings.model_copy(
        update={"compare": context.settings.compare.model_copy(update=limits)}
    )
    params = context.params.model_copy(update={"profiles": {context.params.profile: profile}})
    context = replace(context, provenance=replace(context.provenance, params=params))
    run.instances_run = run.settings.instances * len(run.grid["family"])
    table = compare.results(context, dict.fromkeys(run.grid["family"], run.settings.instances))
    return table[table["method"].isin(["exact", "hedging", "rounding", *context.classifiers])]


def _table_6(run: ExperimentRun) -> pd.DataFrame:
    table = _compared(run)
    table = table.merge(
        table[table["method"] == "hedging"], on=["family", "seed"], suffixes=("", "_hedging")
    )
    table["gap_to_hedging"] = 100 * ((100 + table["gap"]) / (100 + table["gap_hedging"]) - 1)
    table["l1_to_hedging"] = list(map(l1_distance, table["booked"], table["booked_hedging"]))
    return means(table, ["family", "method"], "seconds", "gap_to_hedging", "l1_to_hedging")


def _stability(cell: Cell, settings: Settings, sizes: list[int]) -> list[Cell]:
    instance = generate("benchmark", cell["seed"], max(sizes))
    solved = [settings.solver.solve(with_days(instance, range(size))) for size in sizes]
    fresh = generate("benchmark", cell["seed"], settings.fresh_scenarios, sample=1)
    paid = bills(fresh, [each.booked for each in solved])
    return [
        {"scenarios": size, "difference_percent": 100 * abs(each.cost / bill.mean() - 1)}
        for size, each, bill in zip(sizes, solved, paid, strict=True)
    ]


def _marginal_gain(
    cell: Cell, settings: Settings, sizes: list[int], method: str, model: Model
) -> list[Cell]:
    counts = [count for size in sizes for count in (size, ceil(1.05 * size))]
    instance = generate(cell["family"], cell["seed"], max(counts))
    bookings = [
        book(with_days(instance, range(count)), method, model, settings.time_limit).booked
        for count in counts
    ]
    paid = bills(
        generate(cell["family"], cell["seed"], settings.fresh_scenarios, sample=1), bookings
    )
    return [
        {"scenarios": size, "gain_percent": excess(*paid[2 * n : 2 * n + 2])}
        for n, size in enumerate(sizes)
    ]


def _curve(run: ExperimentRun, method: str | None = None) -> pd.DataFrame:
    """One instance serves every number of scenarios, so that the curve is not sampling noise."""
    sizes = list(run.grid["scenarios"])
    cells = replace(
        run, grid={axis: values for axis, values in run.grid.items() if axis != "scenarios"}
    ).cells()
    if method is None:
        table = means(
            run.measure(_stability, cells, sizes, key=str(sizes)),
            ["scenarios"],
            "difference_percent",
        )
    else:
        model = (
            read_model(_trained(run).folder / "model") if method == "classifier" else load_model()
        )
        weights = model.manifest.weights_sha256 if method == "classifier" else ""
        key = str([sizes, method, weights])
        table = means(
            run.measure(_marginal_gain, cells, sizes, method, model, key=key),
            ["family", "scenarios"],
            "gain_percent",
        )
    save_plot(
        run.folder / "figure.png",
        lines,
        table.to_dict("records"),
        "scenarios",
        table.columns[-1],
        method and "family",
    )
    return table


def _training_table(run: ExperimentRun) -> pd.DataFrame:
    table = pd.read_parquet(_trained(run).folder / TABLE)
    run.instances_run = table["instance"].nunique()
    return table


def _figure_5(run: ExperimentRun) -> pd.DataFrame:
    table = _training_table(run)
    for panel, (across, up) in zip("ab", SCATTERS, strict=True):
        save_plot(
            run.folder / f"figure-{panel}.png", model_plots.feature_scatter, table, across, up
        )
    return means(table, ["label"], *(name for pair in SCATTERS for name in pair))


def _figure_6(run: ExperimentRun) -> pd.DataFrame:
    _training_table(run)
    ranks = pd.read_csv(run.context.folder / "explain/ranks.csv", index_col="features")
    importance = ranks["mean"]
    save_plot(
        run.folder / "figure.png",
        model_plots.importance_bar,
        importance.to_dict(),
        "Mean over the classifiers",
        tall=True,
    )
    table = importance.rename("mean_shap").reset_index()
    table = table.rename(columns={"features": "feature"})
    groups = table["feature"].str.split(GROUP_JOINER, regex=False)
    return table.assign(
        in_published_top_five=[not set(group).isdisjoint(PUBLISHED_TOP_FIVE) for group in groups]
    )


_BENCHMARK = {"family": ("benchmark",)}
_UNSEEN = {"instances": 100, "fresh_scenarios": 1000, "time_limit": 20}
_LARGE = {"instances": 2, "fresh_scenarios": 100, "time_limit": 20}
_GROWING = {"family": LARGE_FAMILIES, "scenarios": (20, 60, 110, 150)}
EXPERIMENTS = {
    "bruni-table-3": Experiment(
        "Exact time, first-stage share, EVPI and VSS",
        _table_3,
        200,
        {"bins": (5, 10), "spot_bins": (5, 10), "max_items": (50, 75, 100, 125, 150)},
        settings={"gap": 1e-6},
    ),
    "bruni-table-4": Experiment(
        "Classifiers and hedging against the exact booking",
        lambda run: means(_compared(run), ["method"], "seconds", "gap", "first_stage_gap"),
        500,
        _BENCHMARK,
        settings=_UNSEEN,
    ),
    "bruni-table-5": Experiment(
        "Distance to the exact booking",
        lambda run: means(_compared(run), ["method"], "l1_distance"),
        500,
        _BENCHMARK,
        settings=_UNSEEN,
    ),
    "bruni-table-6": Experiment(
        "Classifiers against hedging on large instances",
        _table_6,
        300,
        {"family": LARGE_FAMILIES},
        settings=_LARGE,
    ),
    "bruni-figure-2": Experiment(
        "Out-of-sample stability of the exact booking",
        _curve,
        100,
        {"scenarios": (10, 25, 50, 100, 150, 200)},
        settings={"instances": 20, "fresh_scenarios": 2000},
    ),
    "bruni-figure-3": Experiment(
        "Hedging's gain from 5% more scenarios",
        partial(_curve, method="hedging"),
        300,
        _GROWING,
        settings=_LARGE | {"instances": 1},
    ),
    "bruni-figure-4": Experiment(
        "The classifier's gain from 5% more scenarios",
        partial(_curve, method="classifier"),
        300,
        _GROWING,
        settings=_LARGE,
    ),
    "bruni-figure-5": Experiment("Two pairs of features, by label", _figure_5, 400),
    "bruni-figure-6": Experiment("Features by SHAP value", _figure_6, 400),
}
