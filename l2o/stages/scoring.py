"""Scoring models on the validation instances, by what their bookings cost."""

from collections.abc import Mapping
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


def validation_scores(
    context: Context, table: pd.DataFrame, models: Mapping[str, Model]
) -> dict[str, dict[str, float]]:
    """Families count equally in the validation gap, however many instances each has."""
    entries = {entry.name: entry for entry in read_entries(context, VALIDATION)}
    lengths = context.settings.features.sample_lengths
    decoding = context.settings.train.decoding
    jobs: dict[str, Job] = {}
    hits = dict.fromkeys(models, 0)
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
            is_right = (values >= LIKELY) == rows["label"].to_numpy()
            hits[name] += int(is_right[rows["sampled"].to_numpy()].sum())
    gaps = dict(run_jobs(_cost_gaps, jobs, context.workers, "validate"))
    families = np.array([entries[name].family for name in jobs])
    by_family = pd.DataFrame([gaps[name] for name in jobs]).groupby(families).mean()
    return {
        name: {
            SCORE: float(by_family[name].mean()),
            "validation_accuracy": hits[name] / int(table["sampled"].sum()),
        }
        | {f"{SCORE}:{family}": float(gap) for family, gap in by_family[name].items()}
        for name in models
    }
