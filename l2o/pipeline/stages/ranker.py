"""The ranker stage: price shortlists on fresh days, and give a classifier a ranker for them."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, cycle, zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from l2o.core.errors import InputError
from l2o.core.generators.families import drawn_options, generate
from l2o.core.messages import Remedy
from l2o.core.model.instance import Instance
from l2o.core.model.tables import Row
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.statistics import mean_and_margin
from l2o.formats.files.access import read_bytes, write_atomically
from l2o.learning.depot.situations import scaled_day
from l2o.learning.methods.regret import examples
from l2o.learning.ranking import training
from l2o.learning.ranking.curves import warm_up_curves
from l2o.learning.ranking.ranker import Ranker
from l2o.learning.ranking.training import Example
from l2o.learning.saved import BOOKING, Model, RankerManifest, library_versions, load_model
from l2o.learning.saved.registry import how_to_use
from l2o.operations.replay.rounds import with_days
from l2o.pipeline.context import SEEDS_A_RUN, Context
from l2o.pipeline.jobs import digest, stored_jobs, unpack
from l2o.pipeline.params import RankerStageParams
from l2o.pipeline.problems.adapter import FRESH_SAMPLE, OWN_SAMPLE
from l2o.pipeline.provenance.stamps import RANKER, solver_digest
from l2o.pipeline.stages.label import is_held_out
from l2o.report.media.terminal import print_table
from l2o.report.training.model_card import model_card
from l2o.solver.planning.warm_up import warm_up_all

# A classifier is too sure on the instances that it learnt from, so these seeds come after those.
FIRST_SEED = SEEDS_A_RUN // 2
RANKED = "ranker %"
# Ranges, from which each weekly instance draws.
OPEN_DAYS = (5, 7)
QUIET_LEVEL = (0.1, 0.9)
UNEVENNESS = 0.15  # the most by which two busy weekdays differ
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RegretJob:
    family: str
    is_weekly: bool
    seed: int
    is_held_out: bool
    settings: RankerStageParams
    classifier: Model

    @property
    def title(self) -> str:
        return f"weekly-{self.family}" if self.is_weekly else self.family


class Labelled(NamedTuple):
    job: RegretJob
    examples: list[Example]


def _label(job: RegretJob) -> list[Row]:
    settings = job.settings
    days = max(settings.sample_lengths)
    options = drawn_options(job.family, job.seed)
    history = generate(job.family, job.seed, days, OWN_SAMPLE, **options)
    fresh = generate(job.family, job.seed, settings.fresh_scenarios, FRESH_SAMPLE, **options)
    random = np.random.default_rng(job.seed)
    if job.is_weekly:
        week = _drawn_week(random)
        history, fresh = (_by_weekday(each, week, random) for each in (history, fresh))
    samples = []
    for length in settings.sample_lengths:
        first = int(random.integers(days - length + 1))
        samples.append(with_days(history, range(first, first + length)))
    return [each.to_row() for each in examples(job.classifier, samples, fresh)]


def _drawn_week(random: np.random.Generator) -> Floats:
    """The demand on each weekday, as a share of the family's own."""
    days = random.integers(*OPEN_DAYS, endpoint=True)
    is_quiet = np.arange(days) < random.integers(1, days)
    levels = np.where(is_quiet, random.uniform(*QUIET_LEVEL), 1.0)
    return levels * (1 - random.uniform(0, UNEVENNESS) * random.random(days))


def _by_weekday(instance: Instance, week: Floats, random: np.random.Generator) -> Instance:
    days = zip(instance.scenarios, cycle(week))
    return instance.with_scenarios([scaled_day(day, level, random) for day, level in days])


def _classifier(context: Context) -> Model:
    """Without any ranker that it has already."""
    model = load_model(context.settings.ranker.model, context.provenance.functions)
    model.require_for(BOOKING)
    return replace(model, ranker=None).with_manifest(ranker=None, weights_sha256="")


def _jobs(context: Context, classifier: Model) -> dict[str, RegretJob]:
    """The families take turns, so that the progress bar is even."""
    settings = context.settings.ranker
    arrays = sorted(classifier.predictor.arrays.items())
    weights = digest(b"".join(np.asarray(array).tobytes() for _, array in arrays))
    key = digest([weights, settings.sample_lengths, settings.fresh_scenarios, solver_digest()])
    # A family's weekly instances have the seeds after those of its plain ones.
    by_family = [
        [
            RegretJob(
                family,
                is_weekly,
                FIRST_SEED + (settings.families.get(family, 0) if is_weekly else 0) + seed,
                is_held_out(number, settings.validation_share),
                settings,
                classifier,
            )
            for number, seed in enumerate(context.seeds(count))
        ]
        for is_weekly, counts in ((False, settings.families), (True, settings.weekly_families))
        for family, count in counts.items()
    ]
    in_turn = filter(None, chain.from_iterable(zip_longest(*by_family)))
    return {f"{job.title}-{job.seed}-{key}": job for job in in_turn}


def _labelled(context: Context, classifier: Model) -> list[Labelled]:
    jobs = _jobs(context, classifier)
    warm_up_all()
    warm_up_curves()
    paths = stored_jobs(_label, jobs, context.folder / RANKER / "labels", context.workers, "label")
    stored = (unpack(read_bytes(path), str(path), is_exact=False) for path in paths)
    charge = context.settings.ranker.unserved_day
    return [
        Labelled(job, [Example.from_row(row).charged(charge) for row in rows])
        for job, rows in zip(jobs.values(), stored, strict=True)
    ]


def summary(ranker: Ranker, labelled: Sequence[Labelled]) -> list[Row]:
    """For each family, the mean regrets on the instances that were held out.

    The rival chooses by one cost: the best in training, for that family and number of days. An
    instance counts once, by its mean over its samples.
    """
    seen: dict[tuple[str, int], list[Example]] = defaultdict(list)
    for job, found in labelled:
        for each in () if job.is_held_out else found:
            seen[job.title, each.days].append(each)
    rivals = {key: training.by_cost(training.best_cost(found)) for key, found in seen.items()}
    by_family = defaultdict(list)
    for job, found in labelled:
        regrets = [
            (each.regret_by(ranker.regrets), each.regret_by(rivals[job.title, each.days]))
            for each in found
            if job.is_held_out and (job.title, each.days) in rivals
        ]
        if regrets:
            by_family[job.title].append(np.mean(regrets, axis=0))
    rows: list[Row] = []
    for family, instances in by_family.items():
        ranked, untrained = np.array(instances).T
        lead = mean_and_margin(ranked - untrained)
        rows.append(
            {
                "family": family,
                "instances": len(instances),
                RANKED: float(ranked.mean()),
                "best single cost %": float(untrained.mean()),
                "ranker less that": lead.mean,
                "±95%": lead.margin,
            }
        )
    return rows


def _ranker(context: Context, trained_on: Sequence[Labelled]) -> Ranker:
    settings = context.settings.ranker
    by_family: dict[str, list[Example]] = defaultdict(list)
    for job, found in trained_on:
        by_family[job.title] += found
    if all(len(each.regrets) == 1 for each in chain(*by_family.values())):
        raise InputError(
            "No training instance has two bookings to choose between.",
            Remedy("Raise the numbers in ranker.families in params.yaml."),
        )
    boosting = {
        "num_iterations": settings.trees,
        "num_leaves": settings.leaves,
        "min_data_in_leaf": settings.fewest_rows_a_leaf,
        "learning_rate": settings.learning_rate,
    }
    return training.fit(by_family.values(), boosting, context.params.seed)


def run(context: Context) -> None:
    folder = context.folder / RANKER
    classifier = _classifier(context)
    labelled = [each for each in _labelled(context, classifier) if each.examples]
    trained_on = [each for each in labelled if not each.job.is_held_out]
    ranker = _ranker(context, trained_on)
    rows = summary(ranker, labelled)
    regrets = (example.regrets for each in trained_on for example in each.examples)
    made = RankerManifest(
        features=list(ranker.features),
        families=Counter(each.job.title for each in trained_on),
        settings=context.settings.ranker.model_dump(
            exclude={"model", "families", "weekly_families"}
        )
        | {"seed": context.params.seed},
        scores={f"validation_regret:{row['family']}": row[RANKED] for row in rows},
        libraries=library_versions("numpy", "lightgbm"),
        data_digest=digest(b"".join(each.tobytes() for each in regrets)),
    )
    model = replace(classifier, ranker=ranker).with_manifest(ranker=made)
    target = folder / "model"
    model.save(target)
    write_atomically(target / "README.md", model_card(model.manifest, context.params.profile))
    write_atomically(folder / "summary.csv", pd.DataFrame(rows).to_csv(index=False))

    tracker = context.tracker
    with tracker.child(RANKER, is_new=True):
        tracker.log_metrics(made.scores, tracker.log_model(RANKER, target, made.settings))
    tracker.log_metrics(made.scores)
    tracker.log_files(folder / "summary.csv")
    uri = tracker.register(RANKER, f"l2o-{context.params.profile}-{RANKER}")
    print_table("Regret on unseen instances: cost on fresh days, above the best proposed", rows)
    _log.info("The model now has a ranker. %s", how_to_use(target, uri, context.params.output))
