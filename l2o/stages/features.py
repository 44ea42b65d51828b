"""Stage 2: a table with a row per bin of every labelled instance."""

from collections.abc import Mapping
from functools import partial
from zlib import crc32

import numpy as np
import pandas as pd

from l2o.formats.files import print_note, write_atomically
from l2o.learning.bins import Bins
from l2o.learning.features import (
    ATTRIBUTE,
    BUILT_IN,
    PAPER,
    UserFeature,
    feature_matrix,
    require_known,
    traits,
)
from l2o.model.errors import InputError
from l2o.planning.prepare.problem import Problem
from l2o.runtime.budget import Budget
from l2o.stages.context import Context
from l2o.stages.jobs import run_jobs
from l2o.stages.label import Entry, read_entries

TABLE = "features/features.parquet"
TRAIT = "trait:"
BOOKKEEPING = ("instance", "family", "split", "offer", "label", "proven", "label_gap", "sampled")


def feature_columns(table: pd.DataFrame) -> list[str]:
    return [
        name for name in table.columns if name not in BOOKKEEPING and not name.startswith(TRAIT)
    ]


def _rows(
    names: list[str], functions: Mapping[str, UserFeature], most: int, entry: Entry
) -> pd.DataFrame:
    instance, plan = entry.load()
    problem = Problem(instance)
    bins = Bins(problem, Budget())
    if not len(bins.capacity):
        return pd.DataFrame()
    attributes = sorted({ATTRIBUTE + key for offer in instance.offers for key in offer.attributes})
    names = list(dict.fromkeys([*names, *functions, *attributes]))
    bookkeeping = {
        "instance": entry.name,
        "family": entry.family,
        "split": entry.split,
        "offer": [problem.tiers.offers[offer].name for offer in bins.lots.offer],
        "label": (bins.lots.share(problem.tiers.counts(plan.booked)) >= 0.5).astype(np.int64),
        "proven": plan.status == "optimal",
        "label_gap": plan.gap,
        "sampled": _sampled(bins, most, crc32(entry.name.rpartition("-")[0].encode())),
    }
    features = dict(zip(names, feature_matrix(bins, names, functions).T, strict=True))
    return pd.DataFrame(
        bookkeeping | features | {TRAIT + name: value for name, value in traits(bins).items()}
    )


def _sampled(bins: Bins, most: int, seed: int) -> np.ndarray:
    """Half of the rows from near the margin and half from anywhere, never by their labels.

    Otherwise an instance with a thousand obvious bins would outweigh a hundred small ones.
    """
    priority = np.random.default_rng(seed).random(len(bins.capacity))
    priority[
        np.argsort(np.abs(bins.queue.place + 0.5 - bins.queue.best), kind="stable")[: most // 2]
    ] = -1
    return np.argsort(np.argsort(priority)) < most


def run(context: Context) -> None:
    settings = context.settings.features
    groups = {"all": BUILT_IN, "paper": PAPER}
    names = [name for given in settings.names for name in groups.get(given, [given])]
    require_known([*names, *context.functions], context.functions)
    if taken := set(BOOKKEEPING) & set(context.functions):
        raise InputError(
            f"The name '{min(taken)}' is a column of the feature table. Give your feature another."
        )
    entries = {entry.name: entry for entry in read_entries(context, "train", "validation")}
    work = partial(_rows, names, context.functions, settings.rows_per_instance)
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
