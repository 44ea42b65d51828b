"""The waste stage: label random bookings, fit the waste model, and race it against no model."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from l2o.core.generators.families import generate
from l2o.core.generators.tight import MIXED
from l2o.core.model.tables import Row
from l2o.core.runtime.statistics import mean_and_margin
from l2o.formats.files.access import write_atomically
from l2o.learning.saved import WASTE, Manifest, Model, library_versions
from l2o.learning.waste import training
from l2o.learning.waste.labels import Example, PackedBooking, example_of, packed_bookings
from l2o.learning.waste.measures import FEATURES
from l2o.learning.waste.steering import TrialLoadRule, by_model
from l2o.operations.analysis.race import CONTROL, Racer, race
from l2o.pipeline.context import Context
from l2o.pipeline.jobs import digest, read_stored, stored_jobs
from l2o.pipeline.provenance.stamps import solver_digest
from l2o.report.media.terminal import print_table
from l2o.report.training.model_card import waste_card
from l2o.solver.planning.warm_up import warm_up_all

MODEL = "model"
RULE = "rule"
# In place of a family: the instances of all families on which `auto` uses the model.
STEERED = "where auto steers"
INSTANCE = ["family", "seed", "time_limit"]
# One labelled instance in so many is kept from training, to measure the errors on.
HELD_OUT_EVERY = 10
_log = logging.getLogger(__name__)


def summary(table: pd.DataFrame) -> list[Row]:
    """The races' costs, in percent above the control's, with differences paired by instance.

    An instance counts once, by its mean over the training seeds.
    """
    runs = _complete(table.astype({"cost": float}))
    control = runs["cost"].where(runs["racer"] == CONTROL).groupby([runs[key] for key in INSTANCE])
    runs = runs.assign(excess=100 * (runs["cost"] / control.transform("max") - 1))
    runs["group"] = runs["family"]
    runs = pd.concat([runs, runs[runs["auto_steers"]].assign(group=STEERED)])
    return [
        {"time limit": seconds, "family": family} | _differences(group)
        for (seconds, family), group in runs.groupby(["time_limit", "group"], sort=False)
    ]


def _complete(runs: pd.DataFrame) -> pd.DataFrame:
    for run in runs[runs["cost"].isna()].itertuples():
        _log.info(
            f"{run.family} {run.seed}: '{run.racer}' had no plan after {run.time_limit} s, so the "
            "instance is left out of the means."
        )
    return runs.groupby(INSTANCE).filter(lambda group: group["cost"].notna().all())


def _differences(runs: pd.DataFrame) -> Row:
    excess = runs.pivot_table("excess", INSTANCE, "racer", "mean")
    excess["model less rule"] = excess[MODEL] - excess[RULE]
    by_seed = runs[runs["racer"] == MODEL].groupby("training_seed")["excess"].mean()
    row: Row = {"instances": len(excess)}
    for name in (MODEL, RULE, "model less rule"):
        estimate = mean_and_margin(excess[name].to_numpy())
        row |= {f"{name} %": estimate.mean, f"±95% of {name}": estimate.margin}
    return row | {
        "best %": excess[MODEL].min(),
        "worst %": excess[MODEL].max(),
        "range over seeds %": by_seed.max() - by_seed.min(),
    }


@dataclass(frozen=True)
class LabelJob:
    seed: int
    bookings: int


@dataclass(frozen=True)
class RaceJob:
    family: str
    seed: int
    seconds: float
    racers: list[Racer]


def _label(job: LabelJob) -> list[Row]:
    packed = packed_bookings(generate(MIXED, job.seed), job.bookings, job.seed)
    return [asdict(each) for each in packed]


def _examples(context: Context, folder: Path) -> list[Example]:
    settings = context.settings.waste
    jobs = {
        f"{seed}-{settings.bookings}": LabelJob(seed, settings.bookings)
        for seed in context.seeds(settings.instances)
    }
    paths = stored_jobs(_label, jobs, folder / "labels", context.workers, "label")
    return [
        example_of(
            generate(MIXED, job.seed),
            [PackedBooking(row["booked"], float(row["spot_cost"])) for row in read_stored(path)],
        )
        for job, path in zip(jobs.values(), paths, strict=True)
    ]


def _trained(context: Context, seen: list[Example], unseen: list[Example], seed: int) -> Model:
    settings = context.settings.waste
    predictor = training.fit(seen, settings.units, settings.epochs, seed)
    manifest = Manifest(
        problem=WASTE,
        classifier="waste network",
        kind=predictor.kind,
        features=list(FEATURES),
        families={MIXED: len(seen)},
        settings=settings.model_dump(include={"bookings", "units", "epochs"}) | {"seed": seed},
        scores={"error": float(training.errors(by_model(predictor), unseen).mean())},
        libraries=library_versions("numpy", "torch"),
        data_digest=digest(b"".join(each.spot_costs.tobytes() for each in seen)),
    )
    return Model(manifest, predictor)


def _race(job: RaceJob) -> list[Row]:
    about = {"family": job.family, "seed": job.seed, "time_limit": job.seconds}
    return [about | row for row in race(generate(job.family, job.seed), job.racers, job.seconds)]


def _raced(
    context: Context, folder: Path, models: list[Model], rule: TrialLoadRule
) -> pd.DataFrame:
    """A row for each test instance, time limit, racer and training seed."""
    settings = context.settings.waste
    racers = [Racer(RULE, rule)] + [
        Racer(MODEL, by_model(model.predictor), model.manifest.settings["seed"]) for model in models
    ]
    weights = [model.predictor.arrays["weights0"].tolist() for model in models]
    key = digest([weights, asdict(rule), solver_digest()])
    jobs = {
        f"{family}-{seed}-{seconds:g}-{key}": RaceJob(family, seed, seconds, racers)
        for seconds in settings.time_limits
        for family, count in settings.families.items()
        for seed in context.seeds(count, for_test=True)
    }
    paths = stored_jobs(_race, jobs, folder / "races", context.workers, "race")
    return pd.DataFrame([row for path in paths for row in read_stored(path)])


def _metrics(scores: Mapping[str, float], rows: list[Row]) -> dict[str, float]:
    return dict(scores) | {
        f"above_control:{row['family']}:{row['time limit']:g}": row[f"{MODEL} %"] for row in rows
    }


def run(context: Context) -> None:
    settings = context.settings.waste
    folder = context.folder / WASTE
    warm_up_all()
    examples = _examples(context, folder)
    unseen = examples[::HELD_OUT_EVERY]
    seen = [each for number, each in enumerate(examples) if number % HELD_OUT_EVERY]
    first_seed = context.params.seed
    seeds = range(first_seed, first_seed + settings.training_seeds)
    models = [_trained(context, seen, unseen, seed) for seed in seeds]
    rule = training.tuned_rule(seen)
    scores = models[0].manifest.scores
    scores["error_of_rule"] = float(training.errors(rule, unseen).mean())
    models[0].save(folder / MODEL)
    card = waste_card(models[0].manifest, context.params.profile)
    write_atomically(folder / MODEL / "README.md", card)
    _log.info(
        f"On {len(unseen)} unseen days, the predicted spot cost is off by {scores['error']:.2f}% "
        f"of the day's cost, and the best rule's by {scores['error_of_rule']:.2f}%."
    )

    table = _raced(context, folder, models, rule)
    rows = summary(table) if len(table) else []
    write_atomically(folder / "results.csv", table.to_csv(index=False))
    write_atomically(folder / "summary.csv", pd.DataFrame(rows).to_csv(index=False))
    context.tracker.log_metrics(_metrics(scores, rows))
    context.tracker.log_files(folder / "summary.csv", *(folder / MODEL).iterdir())
    print_table("Cost at the time limit, in % above that of the same search with no model", rows)
    _log.info("Wrote %s. To use it, give this folder to a plan as its model.", folder / MODEL)
