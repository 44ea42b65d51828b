"""Stage 5: the models against hedging, rounding and the exact booking, on unseen instances."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from l2o.analysis.comparison import compare
from l2o.analysis.out_of_sample import with_days
from l2o.formats.files import print_note, write_atomically
from l2o.learning.saved import Model, read_model
from l2o.model.tables import Row
from l2o.planning.warm_up import warm_up
from l2o.report.terminal import print_table
from l2o.runtime.statistics import mean_and_margin
from l2o.stages.context import Context
from l2o.stages.jobs import digest, read_stored, stored_jobs
from l2o.stages.label import OWN, Source, read_entries
from l2o.stages.params import Compare
from l2o.stages.training import SCORE

Contenders = Mapping[str, tuple[str, Model]]


def _compare(job: tuple[Source, Contenders, Compare]) -> list[Row]:
    source, contenders, settings = job
    instance = source.instance()
    if source.own:  # there are no fresh days to draw, so every other day is held back
        days = range(len(instance.scenarios))
        fresh = with_days(instance, days[1::2] or days)
        instance = with_days(instance, days[::2])
    else:
        fresh = source._replace(scenarios=settings.fresh_scenarios).instance(sample=1)
    rows = compare(instance, fresh, contenders, settings.time_limit, settings.classifier_scenarios)
    return [{"family": source.family, "seed": source.seed} | row for row in rows]


def _best_of_each(context: Context) -> dict[str, Model]:
    explain = context.settings.explain
    best = {}
    for name in context.settings.train.classifiers:
        places = [context.made_by("explain", f"explain/{name}-top{explain.top}")]
        places += [context.made_by("train", f"train/{name}")] * (explain.winner_among == "all")
        best[name] = min(map(read_model, places), key=lambda model: model.manifest.scores[SCORE])
    return best


def results(context: Context, families: Mapping[str, int]) -> pd.DataFrame:
    """A row per test instance and method."""
    settings = context.settings.compare
    winner = replace(read_model(context.made_by("explain", "model")), functions=context.functions)
    methods = {method: (method, winner) for method in settings.methods}
    each = {
        name: ("classifier", replace(model, functions=context.functions))
        for name, model in _best_of_each(context).items()
    }
    sources = {
        f"{family}-{seed}": Source(family, seed, context.settings.label.scenarios)
        for family, count in families.items()
        for seed in context.seeds(count, for_test=True)
    }
    if context.settings.label.folder:
        sources |= {
            entry.name: Source(OWN, n, own=entry.load().instance)
            for n, entry in enumerate(read_entries(context, "test"))
        }
    jobs = {}
    for name, source in sources.items():
        contenders = methods | each if source.family in settings.each_classifier_on else methods
        weights = {label: model.manifest.weights_sha256 for label, (_, model) in contenders.items()}
        key = digest(
            [
                weights,
                source.scenarios,
                settings.model_dump(exclude={"families", "each_classifier_on"}),
            ]
        )
        jobs[f"{name}-{key}"] = source, contenders, settings
    warm_up()
    paths = stored_jobs(
        _compare, jobs, context.folder / "compare/instances", context.workers, "compare"
    )
    table = pd.DataFrame([row for path in paths for row in read_stored(path)])
    if "failure" in table:
        for row in table[table["failure"].notna()].itertuples():
            print_note(
                f"{row.family} {row.seed}, {row.method}: left out of the means. {row.failure}"
            )
        table = table[table["failure"].isna()]
    return table.drop(columns="failure", errors="ignore")


def summary(table: pd.DataFrame) -> list[Row]:
    rows = []
    for (family, method), group in table.groupby(["family", "method"], sort=False):
        gap, margin = mean_and_margin(group["gap"].to_numpy())
        first_stage = group["first_stage_gap"].dropna()
        rows.append(
            {
                "family": family,
                "method": method,
                "instances": len(group),
                "median ms": 1000 * group["seconds"].median(),
                "gap %": gap,
                "±95%": margin,
                "first-stage gap %": first_stage.mean() if len(first_stage) else None,
                "l1 distance": group["l1_distance"].mean(),
                "unserved days": int(group["unserved_days"].sum()),
            }
        )
    return rows


def run(context: Context) -> None:
    table = results(context, context.settings.compare.families)
    folder = context.folder / "compare"
    if table.empty:
        print_note("There is no test instance to compare on. Set compare.families in params.yaml.")
        return
    rows = summary(table)
    write_atomically(folder / "results.csv", table.drop(columns="booked").to_csv(index=False))
    write_atomically(folder / "summary.csv", pd.DataFrame(rows).to_csv(index=False))
    context.tracker.log_files(folder / "results.csv", folder / "summary.csv")
    context.tracker.log_metrics(
        {f"test_gap:{row['family']}:{row['method']}": row["gap %"] for row in rows}
    )
    for family in table["family"].unique():
        group = [
            {k: v for k, v in row.items() if k not in ("family", "instances")}
            for row in rows
            if row["family"] == family
        ]
        count = table["seed"][table["family"] == family].nunique()
        print_table(
            f"{family}: {count} unseen instances, against the exact booking on fresh days", group
        )
