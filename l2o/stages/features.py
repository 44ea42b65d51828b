"""Stage 2: a table with a row for each bin, in each sample of each labelled instance."""

from collections.abc import Mapping, Sequence
from functools import partial
from zlib import crc32

import numpy as np
import pandas as pd

from l2o.analysis.out_of_sample import with_days
from l2o.formats.files.access import print_note, write_atomically
from l2o.learning.bins import Bins
from l2o.learning.decoding import LIKELY
from l2o.learning.features import (
    ATTRIBUTE,
    GROUPS,
    PAPER,
    UserFeature,
    feature_matrix,
    require_known,
    traits,
)
from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.planning.prepare.problem import Problem
from l2o.runtime.budget import Budget
from l2o.stages.context import Context
from l2o.stages.jobs import run_jobs
from l2o.stages.label import Entry, Labelled, read_entries
from l2o.stages.own_data import TRAIN, VALIDATION
from l2o.stages.params import Features

TABLE = "features/features.parquet"
TRAIT = "trait:"
SPARE = "paper:"
BOOKKEEPING = (
    "instance",
    "sample_days",
    "family",
    "split",
    "offer",
    "label",
    "proven",
    "label_gap",
    "sampled",
)


def feature_columns(table: pd.DataFrame) -> list[str]:
    return [
        name
        for name in table.columns
        if name not in BOOKKEEPING and not name.startswith((TRAIT, SPARE))
    ]


def samples(entry: Entry, labelled: Labelled, lengths: Sequence[int]) -> dict[int, Instance]:
    """By their number of days, the instances that features come from. All share one label.

    They are the last days before a window of a history, or else a run of the instance's own days.
    """
    source = labelled.past or labelled.instance
    days = len(source.scenarios)
    random = np.random.default_rng(_seed(entry))
    found = {}
    for length in sorted({min(length, days) for length in lengths} or {days}):
        first = days - length if labelled.past else int(random.integers(days - length + 1))
        found[length] = with_days(source, range(first, first + length))
    return found


def _seed(entry: Entry) -> int:
    return crc32(entry.name.rpartition("-")[0].encode())


def _rows(
    names: list[str], functions: Mapping[str, UserFeature], settings: Features, entry: Entry
) -> pd.DataFrame:
    labelled = entry.load()
    plan = labelled.plan
    offers = labelled.instance.offers
    attributes = sorted({ATTRIBUTE + key for offer in offers for key in offer.attributes})
    names = list(dict.fromkeys([*names, *functions, *attributes]))
    # The ablation needs the paper's features, whatever the models learn from.
    spare = [name for name in PAPER if name not in names]
    titles = [*names, *(SPARE + name for name in spare)]
    tables = []
    for days, sample in samples(entry, labelled, settings.sample_lengths).items():
        problem = Problem(sample)
        bins = Bins(problem, Budget())
        if not len(bins.capacity):
            continue
        is_booked = bins.lots.share(problem.tiers.counts(plan.booked)) >= LIKELY
        bookkeeping = {
            "instance": entry.name,
            "sample_days": days,
            "family": entry.family,
            "split": entry.split,
            "offer": [problem.tiers.offers[offer].name for offer in bins.lots.offer],
            "label": is_booked.astype(np.int64),
            "proven": plan.status == "optimal",
            "label_gap": plan.gap,
            "sampled": _sampled(bins, settings.rows_per_instance, _seed(entry) + days),
        }
        features = zip(titles, feature_matrix(bins, [*names, *spare], functions).T, strict=True)
        of_instance = {TRAIT + name: value for name, value in traits(bins).items()}
        tables.append(pd.DataFrame(bookkeeping | dict(features) | of_instance))
    return pd.concat(tables) if tables else pd.DataFrame()


def _sampled(bins: Bins, most: int, seed: int) -> np.ndarray:
    """Half of the rows from near the margin and half from anywhere, never by their labels.

    Otherwise an instance with a thousand obvious bins would outweigh a hundred small ones.
    """
    priority = np.random.default_rng(seed).random(len(bins.capacity))
    by_doubt = np.argsort(np.abs(bins.fluid.pooled.past_best), kind="stable")
    priority[by_doubt[: most // 2]] = -1
    return np.argsort(np.argsort(priority)) < most


def run(context: Context) -> None:
    settings = context.settings.features
    names = [name for given in settings.names for name in GROUPS.get(given, [given])]
    require_known([*names, *context.functions], context.functions)
    if taken := set(BOOKKEEPING) & set(context.functions):
        raise InputError(
            f"The name '{min(taken)}' is a column of the feature table. Give your feature another."
        )
    entries = {entry.name: entry for entry in read_entries(context, TRAIN, VALIDATION)}
    work = partial(_rows, names, context.functions, settings)
    parts = dict(run_jobs(work, entries, context.workers, "features"))
    tables = [parts[name] for name in entries if len(parts[name])]
    if not tables:
        raise InputError(
            "No labelled instance has both offers and a plan. Check the label stage's instances."
        )
    table = pd.concat(tables, ignore_index=True)
    write_atomically(context.folder / TABLE, table.to_parquet())
    context.tracker.log_metrics({"bins": len(table)})
    print_note(
        f"{len(table):,} bins with {len(feature_columns(table))} features: {context.folder / TABLE}"
    )
