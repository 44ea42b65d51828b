"""Scoring models on the validation instances, by what their decisions cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from l2o.core.errors import InputError
from l2o.core.runtime.arrays import Floats
from l2o.learning.decoding import LIKELY
from l2o.learning.saved import Model
from l2o.pipeline.context import Context
from l2o.pipeline.jobs import run_jobs
from l2o.pipeline.label import read_entries
from l2o.pipeline.problems.records import VALIDATION, LabelFile
from l2o.pipeline.problems.staging import CostsOn, Staging, percent_above

SCORE = "validation_gap"
ACCURACY = "validation_accuracy"
BRIER = "validation_brier"


@dataclass(frozen=True)
class ValidationScores:
    """Both tables have a column for each model. Every instance counts once in a model's gap."""

    gaps: pd.DataFrame  # a row for each instance, with its family as the index
    misses: pd.DataFrame  # a row for each choice: its chance less its label

    def scores(self, name: str) -> dict[str, float]:
        misses = self.misses[name]
        by_family = self.gaps[name].groupby(level=0).mean()
        return {
            SCORE: float(self.gaps[name].mean()),
            ACCURACY: float(((misses >= -LIKELY) & (misses < LIKELY)).mean()),
            BRIER: float((misses**2).mean()),
        } | {f"{SCORE}:{family}": float(gap) for family, gap in by_family.items()}

    def scored(self, models: Mapping[str, Model]) -> dict[str, Model]:
        return {
            name: model.with_manifest(scores=model.manifest.scores | self.scores(name))
            for name, model in models.items()
        }


class ScoringJob(NamedTuple):
    entry: LabelFile
    lengths: list[int]
    staging: Staging
    chances: dict[int, dict[str, Floats]]  # by the sample's days, and then by model


def _cost_gaps(job: ScoringJob) -> dict[str, float]:
    """Each model's decisions against the label's, in percent, on the label's scenarios."""
    problem = job.staging.problem
    labelled = job.staging.labelled(job.entry)
    costs = CostsOn(problem, labelled.instance)
    if (base := costs.of(labelled.decision)) == inf:
        raise InputError(
            f"{job.entry.path}: its decision has no finite cost. Check solve and cost."
        )
    seen = job.staging.samples(job.entry, labelled, job.lengths)
    gaps: dict[str, list[float]] = {}
    for days, by_model in job.chances.items():
        for name, chances in by_model.items():
            decision = problem.repair(seen.get(days, labelled.instance), chances)
            gaps.setdefault(name, []).append(percent_above(costs.of(decision), base))
    return {name: float(np.mean(each)) for name, each in gaps.items()}


def validate(
    context: Context, table: pd.DataFrame, models: Mapping[str, Model]
) -> ValidationScores:
    entries = {entry.name: entry for entry in read_entries(context, VALIDATION)}
    lengths = context.settings.features.sample_lengths
    jobs: dict[str, ScoringJob] = {}
    misses: dict[str, list[Floats]] = {name: [] for name in models}
    for _, rows in table.groupby(["instance", "sample_days"], sort=False):
        instance = rows["instance"].iloc[0]
        if instance not in entries:
            raise InputError(
                "The labels have changed since the features were computed. Run `l2o stage "
                "features`."
            )
        chances = {
            name: model.predictor.predict(rows[model.manifest.features].to_numpy(float))
            for name, model in models.items()
        }
        job = jobs.setdefault(instance, ScoringJob(entries[instance], lengths, context.staging, {}))
        job.chances[int(rows["sample_days"].iloc[0])] = chances
        for name, values in chances.items():
            misses[name].append((values - rows["label"].to_numpy())[rows["sampled"].to_numpy()])
    gaps = dict(run_jobs(_cost_gaps, jobs, context.workers, "validate"))
    return ValidationScores(
        pd.DataFrame([gaps[name] for name in jobs], [entries[name].family for name in jobs]),
        pd.DataFrame({name: np.concatenate(parts) for name, parts in misses.items()}),
    )
