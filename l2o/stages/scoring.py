"""Scoring models on the validation instances, by what their bookings cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from l2o.learning.bins import Bins
from l2o.learning.decoding import LIKELY, Prediction
from l2o.learning.saved import Decoding, Model
from l2o.model.errors import InputError
from l2o.planning.heuristics.repair import repaired
from l2o.planning.prepare.problem import Problem
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget
from l2o.stages.context import Context
from l2o.stages.features import samples
from l2o.stages.jobs import run_jobs
from l2o.stages.label import Entry, read_entries
from l2o.stages.own_data import VALIDATION

SCORE = "validation_gap"
ACCURACY = "validation_accuracy"
BRIER = "validation_brier"


@dataclass(frozen=True)
class Validation:
    """Both tables have a column for each model. Every instance counts once in a model's gap."""

    gaps: pd.DataFrame  # a row for each instance, with its family as the index
    misses: pd.DataFrame  # a row for each bin: its chance less its label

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


class Job(NamedTuple):
    entry: Entry
    lengths: list[int]
    decoding: Decoding
    chances: dict[int, dict[str, Floats]]  # by the sample's days, and then by model


def _cost_gaps(job: Job) -> dict[str, float]:
    """Each model's bookings against the label's, in percent, with greedy loads on its days."""
    labelled = job.entry.load()
    problem = Problem(labelled.instance)
    budget = Budget()
    known: dict[bytes, float] = {}

    def cost(booking: Ints) -> float:
        if booking.tobytes() not in known:
            known[booking.tobytes()] = repaired(problem, booking, budget).cost
        return known[booking.tobytes()]

    base = cost(problem.tiers.counts(labelled.plan.booked))
    seen = samples(job.entry, labelled, job.lengths)
    gaps: dict[str, list[float]] = {}
    for days, by_model in job.chances.items():
        sample = Problem(seen.get(days, labelled.instance))
        bins = Bins(sample, budget)
        for name, chances in by_model.items():
            booked = sample.by_name(Prediction(bins, chances, decoding=job.decoding).booking)
            excess = cost(problem.tiers.counts(booked)) - base
            gaps.setdefault(name, []).append(100 * excess / (base or 1))
    return {name: float(np.mean(each)) for name, each in gaps.items()}


def validate(context: Context, table: pd.DataFrame, models: Mapping[str, Model]) -> Validation:
    entries = {entry.name: entry for entry in read_entries(context, VALIDATION)}
    lengths = context.settings.features.sample_lengths
    decoding = context.settings.train.decoding
    jobs: dict[str, Job] = {}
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
        job = jobs.setdefault(instance, Job(entries[instance], lengths, decoding, {}))
        job.chances[int(rows["sample_days"].iloc[0])] = chances
        for name, values in chances.items():
            misses[name].append((values - rows["label"].to_numpy())[rows["sampled"].to_numpy()])
    gaps = dict(run_jobs(_cost_gaps, jobs, context.workers, "validate"))
    return Validation(
        pd.DataFrame([gaps[name] for name in jobs], [entries[name].family for name in jobs]),
        pd.DataFrame({name: np.concatenate(parts) for name, parts in misses.items()}),
    )
