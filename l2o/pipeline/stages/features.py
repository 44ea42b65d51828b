"""Stage 2: a table with a row for each choice, in each sample of each labelled instance."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from l2o.core.errors import InputError, suggest
from l2o.core.runtime.arrays import Flags, Floats
from l2o.formats.files.access import write_atomically
from l2o.learning.methods.problem import SPARE, TRAIT
from l2o.pipeline.context import Context
from l2o.pipeline.jobs import run_jobs
from l2o.pipeline.params import Features
from l2o.pipeline.problems.adapter import ProblemAdapter
from l2o.pipeline.problems.records import TRAIN, VALIDATION, Choices, LabelFile
from l2o.pipeline.stages.label import read_entries

TABLE = "features/features.parquet"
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
_log = logging.getLogger(__name__)


def feature_columns(table: pd.DataFrame) -> list[str]:
    return [
        name
        for name in table.columns
        if name not in BOOKKEEPING and not name.startswith((TRAIT, SPARE))
    ]


def _rows(
    adapter: ProblemAdapter, settings: Features, wanted: Sequence[str] | None, entry: LabelFile
) -> pd.DataFrame:
    problem = adapter.problem
    labelled = adapter.labelled(entry)
    tables = []
    for days, sample in adapter.samples(entry, labelled, settings.sample_lengths).items():
        if not (features := problem.features(sample)):
            continue
        labels = _checked_labels(problem.labels(sample, labelled.decision))
        choices = adapter.choices(sample, len(labels))
        bookkeeping = {
            "instance": entry.name,
            "sample_days": days,
            "family": entry.family,
            "split": entry.split,
            "offer": choices.names,
            "label": labels.astype(np.int64),
            "proven": labelled.is_proven,
            "label_gap": labelled.gap,
            "sampled": _sampled(choices, settings.rows_per_instance, entry.seed + days),
        }
        columns = _columns(features, wanted, len(labels))
        tables.append(pd.DataFrame(bookkeeping | columns))
    return pd.concat(tables) if tables else pd.DataFrame()


def _checked_labels(given: Any) -> Flags:
    try:
        labels = np.asarray(given, float)
    except (TypeError, ValueError):
        labels = np.zeros(())
    if labels.ndim != 1 or not np.isin(labels.round(), (0, 1)).all():
        raise InputError(
            "A decision should be a list with 0 or 1 for each choice. Return that from the "
            "problem's solve, or give the problem a method `labels` that makes it."
        )
    return labels.round() == 1


def _columns(
    features: Mapping[str, Any], wanted: Sequence[str] | None, count: int
) -> dict[str, Floats]:
    columns = {}
    for name in features if wanted is None else wanted:
        if name not in features:
            raise InputError(f"features.names: there is no '{name}'. {suggest(name, features)}")
        if name in BOOKKEEPING:
            raise InputError(
                f"The name '{name}' is a column of the feature table. Give your feature another."
            )
        try:
            columns[name] = np.broadcast_to(np.asarray(features[name], float), count)
        except (TypeError, ValueError):
            raise InputError(
                f"The feature '{name}' should have a number for each of the {count} choices."
            ) from None
    return columns


def _sampled(choices: Choices, most: int, seed: int) -> Flags:
    """Half of the rows from near the margin and half from anywhere, never by their labels.

    Otherwise an instance with a thousand obvious choices would outweigh a hundred small ones.
    """
    priority = np.random.default_rng(seed).random(len(choices.names))
    if choices.confidence is not None:
        priority[np.argsort(choices.confidence, kind="stable")[: most // 2]] = -1
    return np.argsort(np.argsort(priority)) < most


def run(context: Context) -> None:
    settings = context.settings.features
    adapter = context.adapter
    choice = adapter.terms.choice
    work = partial(_rows, adapter, settings, adapter.wanted(settings.names))
    entries = {entry.name: entry for entry in read_entries(context, TRAIN, VALIDATION)}
    parts = dict(run_jobs(work, entries, context.workers, "features"))
    tables = [parts[name] for name in entries if len(parts[name])]
    if not tables:
        raise InputError(
            f"No labelled instance has both a {choice} and a solution. Check the label stage's "
            "instances."
        )
    table = pd.concat(tables, ignore_index=True)
    write_atomically(context.folder / TABLE, table.to_parquet())
    context.tracker.log_metrics({f"{choice}s": len(table)})
    _log.info(
        f"{len(table):,} {choice}s with {len(feature_columns(table))} features: "
        f"{context.folder / TABLE}"
    )
