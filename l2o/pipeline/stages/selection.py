"""Scoring models on the validation instances, by what their decisions cost, and choosing one.

A few costly days decide a mean cost, so close models cannot be told apart by it. Of those that tie
with the cheapest, the winner has the most accurate probabilities: thousands of bins measure that,
and decoding adds probabilities up.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.core.model.tables import Row
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.statistics import mean_and_margin
from l2o.learning.methods.decoding import LIKELY
from l2o.learning.saved import Model
from l2o.pipeline.context import Context
from l2o.pipeline.jobs import run_jobs
from l2o.pipeline.problems.adapter import CachedCosts, ProblemAdapter, percent_above
from l2o.pipeline.problems.records import VALIDATION, LabelFile
from l2o.pipeline.stages.label import read_entries

SCORE = "validation_gap"
ACCURACY = "validation_accuracy"
BRIER = "validation_brier"
WINS = "wins"
TIES = "ties"
NO_DIFFERENCE = 1e-9


@dataclass(frozen=True)
class ValidationScores:
    """Both tables have a column for each model. Every instance counts once in a model's gap."""

    gaps: pd.DataFrame  # a row for each instance, with its family as the index
    errors: pd.DataFrame  # a row for each choice: its probability less its label

    def scores(self, name: str) -> dict[str, float]:
        errors = self.errors[name]
        by_family = self.gaps[name].groupby(level=0).mean()
        return {
            SCORE: float(self.gaps[name].mean()),
            ACCURACY: float(((errors >= -LIKELY) & (errors < LIKELY)).mean()),
            BRIER: float((errors**2).mean()),
        } | {f"{SCORE}:{family}": float(gap) for family, gap in by_family.items()}

    def scored(self, models: Mapping[str, Model]) -> dict[str, Model]:
        return {
            name: model.with_manifest(scores=model.manifest.scores | self.scores(name))
            for name, model in models.items()
        }


@dataclass(frozen=True)
class ScoringJob:
    entry: LabelFile
    lengths: list[int]
    adapter: ProblemAdapter
    probabilities: dict[int, dict[str, Floats]]  # by the sample's days, and then by model


def _cost_gaps(job: ScoringJob) -> dict[str, float]:
    """Each model's decisions against the label's, in percent, on the label's scenarios."""
    problem = job.adapter.problem
    labelled = job.adapter.labelled(job.entry)
    costs = CachedCosts(problem, labelled.instance)
    if (base := costs.of(labelled.decision)) == inf:
        raise InputError(
            f"{job.entry.path}: its decision has no finite cost. Check solve and cost."
        )
    seen = job.adapter.samples(job.entry, labelled, job.lengths)
    gaps: dict[str, list[float]] = {}
    for days, by_model in job.probabilities.items():
        for name, probabilities in by_model.items():
            decision = problem.repair(seen.get(days, labelled.instance), probabilities)
            gaps.setdefault(name, []).append(percent_above(costs.of(decision), base))
    return {name: float(np.mean(each)) for name, each in gaps.items()}


def validate(
    context: Context, table: pd.DataFrame, models: Mapping[str, Model]
) -> ValidationScores:
    entries = {entry.name: entry for entry in read_entries(context, VALIDATION)}
    lengths = context.settings.features.sample_lengths
    jobs: dict[str, ScoringJob] = {}
    errors: dict[str, list[Floats]] = {name: [] for name in models}
    for _, rows in table.groupby(["instance", "sample_days"], sort=False):
        instance = rows["instance"].iloc[0]
        if instance not in entries:
            raise InputError(
                "The labels have changed since the features were computed.",
                context.rerun("features"),
            )
        probabilities = {
            name: model.predictor.predict(rows[model.manifest.features].to_numpy(float))
            for name, model in models.items()
        }
        job = jobs.setdefault(instance, ScoringJob(entries[instance], lengths, context.adapter, {}))
        job.probabilities[int(rows["sample_days"].iloc[0])] = probabilities
        for name, values in probabilities.items():
            errors[name].append((values - rows["label"].to_numpy())[rows["sampled"].to_numpy()])
    gaps = dict(run_jobs(_cost_gaps, jobs, context.workers, "validate"))
    return ValidationScores(
        pd.DataFrame([gaps[name] for name in jobs], [entries[name].family for name in jobs]),
        pd.DataFrame({name: np.concatenate(parts) for name, parts in errors.items()}),
    )


@dataclass(frozen=True)
class ModelChoice:
    winner: str
    ties: list[str]  # the others whose costs are as good, as far as validation can tell
    notes: list[str]


def choose(validation: ValidationScores, eligible: Mapping[str, Model]) -> ModelChoice:
    saved = [name for name, model in eligible.items() if model.can_be_saved]
    if not saved:
        raise InputError(
            "None of the classifiers can be saved without code, so none can be the winner.",
            Remedy("Add one of the built-in ones to train.classifiers."),
        )
    tied = _as_good_as_the_cheapest(validation, saved)
    by_cost = sorted(tied, key=lambda name: validation.gaps[name].mean())
    winner = min(by_cost, key=lambda name: validation.scores(name)[BRIER])
    ties = [name for name in tied if name != winner]
    notes = []
    if ties:
        notes.append(
            f"On {len(validation.gaps)} validation instances, {winner} ties in cost with "
            f"{', '.join(ties)}. It was chosen for the least error in its probabilities."
        )
    if (cheapest := validation.gaps[list(eligible)].mean().idxmin()) not in saved:
        notes.append(f"{cheapest} validates best, but it cannot be saved without code.")
    return ModelChoice(winner, ties, notes)


def _as_good_as_the_cheapest(validation: ValidationScores, names: Collection[str]) -> list[str]:
    """The models that tie with the cheapest, by the paired 95% interval.

    The cheapest's own interval is used if it is narrower, or a model could tie by being erratic.
    """
    gaps = validation.gaps[list(names)]
    cheapest = gaps[gaps.mean().idxmin()].to_numpy()
    widest = mean_and_margin(cheapest).margin or 0

    def ties(name: str) -> bool:
        excess = mean_and_margin(gaps[name].to_numpy() - cheapest)
        return excess.mean <= min(excess.margin or 0, widest) + NO_DIFFERENCE

    return list(filter(ties, names))


def leaderboard(models: Mapping[str, Model], choice: ModelChoice | None = None) -> list[Row]:
    """A row for each model, with the cheapest first."""
    verdicts = dict.fromkeys(choice.ties, TIES) | {choice.winner: WINS} if choice else {}
    rows = []
    for name, model in sorted(models.items(), key=lambda pair: pair[1].manifest.scores[SCORE]):
        scores = model.manifest.scores
        row: Row = {
            "model": name,
            "features": len(model.manifest.features),
            "validation gap %": scores[SCORE],
            "accuracy": scores[ACCURACY],
            "Brier score": scores.get(BRIER),
        }
        rows.append(row | {"verdict": verdicts.get(name, "")} if choice else row)
    return rows
