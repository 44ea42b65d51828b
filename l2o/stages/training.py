"""Fitting models to the feature table, and scoring them by what their bookings cost."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from l2o.formats.files import print_note, read_bytes
from l2o.learning.bins import Bins
from l2o.learning.classifiers import Examples, fit
from l2o.learning.decoding import Prediction
from l2o.learning.saved import Manifest, Model
from l2o.model.errors import InputError
from l2o.planning.heuristics.repair import repaired
from l2o.planning.prepare.problem import Problem
from l2o.report import learning_plots
from l2o.report.figures import save_plot
from l2o.runtime.arrays import Floats
from l2o.runtime.budget import Budget
from l2o.stages.context import Context
from l2o.stages.features import TABLE, TRAIT
from l2o.stages.jobs import digest, progress_bar, run_jobs
from l2o.stages.label import Entry, read_entries

LIBRARIES = ("l2o", "numpy", "scikit-learn", "lightgbm", "torch", "shap")
SCORE = "validation_gap"


def examples(table: pd.DataFrame, features: Sequence[str]) -> Examples:
    starts = np.flatnonzero(~table["instance"].duplicated())
    return Examples(
        table[list(features)].to_numpy(float),
        table["label"].to_numpy(),
        table["sampled"].to_numpy(),
        starts,
    )


def fitted_model(
    table: pd.DataFrame,
    classifier: str,
    features: Sequence[str],
    seed: int,
    problem: str = "booking",
) -> Model:
    """One classifier, trained on all of `table`, with its manifest."""
    started = perf_counter()
    fitted = fit(classifier, examples(table, features), seed)
    seen = {
        name.removeprefix(TRAIT): table[name][table[name] > 0]
        for name in table.columns
        if name.startswith(TRAIT)
    }
    manifest = Manifest(
        problem=problem,
        classifier=classifier,
        kind=fitted.predictor.kind,
        features=list(features),
        families={
            str(family): int(count)
            for family, count in table.groupby("family")["instance"].nunique().items()
        },
        traits={name: (values.min(), values.max()) for name, values in seen.items() if len(values)},
        settings=fitted.settings | {"seed": seed},
        scores={"fit_seconds": perf_counter() - started},
        libraries={name: version(name) for name in LIBRARIES},
        notes=fitted.notes,
        data_digest=digest(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes()),
    )
    return Model(manifest, fitted.predictor)


def _cost_gaps(job: tuple[Entry, dict[str, Floats]]) -> dict[str, float]:
    """Each model's booking against the label's, in percent, both with greedy loads."""
    entry, chances = job
    instance, plan = entry.load()
    problem = Problem(instance)
    budget = Budget()
    bins = Bins(problem, budget)
    bookings = {name: Prediction(bins, values).booking for name, values in chances.items()}
    exact = problem.tiers.counts(plan.booked)
    distinct = {booking.tobytes(): booking for booking in (exact, *bookings.values())}
    cost = {key: repaired(problem, booking, budget).cost for key, booking in distinct.items()}
    base = cost[exact.tobytes()]
    return {
        name: 100 * (cost[booking.tobytes()] - base) / (base or 1)
        for name, booking in bookings.items()
    }


class Trainer:
    def __init__(self, context: Context) -> None:
        self.context = context
        path = context.made_by("features", TABLE)
        try:
            table = pd.read_parquet(io.BytesIO(read_bytes(path)))
        except (ValueError, OSError) as error:
            raise InputError(
                f"{path}: damaged ({error}). Run `l2o stage features` again."
            ) from None
        is_loose = table["label_gap"] > context.settings.train.most_label_gap
        if is_loose.any():
            print_note(
                f"{table['instance'][is_loose].nunique()} instances are not used: their labels' "
                "gaps are above train.most_label_gap."
            )
        self.training = table[~is_loose & (table["split"] == "train")]
        self.validation = table[~is_loose & (table["split"] == "validation")]
        if self.training.empty or self.validation.empty:
            raise InputError(
                "Training needs an instance to learn from and one to validate on. Label more, or "
                "change label.validation_share."
            )

    def train(
        self, designs: Mapping[str, tuple[str, Sequence[str]]], folder: Path
    ) -> dict[str, Model]:
        """Fit, score, save and track a model for each name, given its classifier and features."""
        models = {}
        with progress_bar() as bar:
            for name, (classifier, features) in bar.track(designs.items(), description="fit"):
                models[name] = fitted_model(
                    self.training, classifier, features, self.context.params.seed
                )
        for note in sorted({note for model in models.values() for note in model.manifest.notes}):
            print_note(note)
        tracker = self.context.tracker
        for name, scores in self._scores(models).items():
            manifest = models[name].manifest
            manifest = manifest.model_copy(update={"scores": scores | manifest.scores})
            model = models[name] = replace(models[name], manifest=manifest)
            model.save(folder / name)
            plot = save_plot(
                folder / f"{name}-gaps.png", learning_plots.gaps_by_family, manifest.scores, name
            )
            with tracker.child(name, is_new=True):
                tracker.log_settings(
                    "model",
                    manifest.settings
                    | {"classifier": manifest.classifier, "features": manifest.features},
                )
                tracker.log_metrics(manifest.scores)
                tracker.log_files(plot)
                tracker.log_model(name, model, folder / name)
        return models

    def _scores(self, models: Mapping[str, Model]) -> dict[str, dict[str, float]]:
        """Families count equally in the validation gap, however many instances each has."""
        entries = {entry.name: entry for entry in read_entries(self.context, "validation")}
        jobs = {}
        hits = dict.fromkeys(models, 0)
        for instance, rows in self.validation.groupby("instance", sort=False):
            if instance not in entries:
                raise InputError(
                    "The labels have changed since the features were computed. Run `l2o stage "
                    "features`."
                )
            chances = {
                n: m.predictor.predict(rows[m.manifest.features].to_numpy(float))
                for n, m in models.items()
            }
            jobs[str(instance)] = entries[str(instance)], chances
            for name, values in chances.items():
                hits[name] += int(((values >= 0.5) == rows["label"])[rows["sampled"]].sum())
        gaps = dict(run_jobs(_cost_gaps, jobs, self.context.workers, "validate"))
        by_family = (
            pd.DataFrame([gaps[name] for name in jobs])
            .groupby(np.array([entries[name].family for name in jobs]))
            .mean()
        )
        return {
            name: {
                SCORE: float(by_family[name].mean()),
                "validation_accuracy": hits[name] / int(self.validation["sampled"].sum()),
            }
            | {f"{SCORE}:{family}": float(gap) for family, gap in by_family[name].items()}
            for name in models
        }


def leaderboard(models: Mapping[str, Model]) -> list[dict[str, object]]:
    return [
        {
            "model": name,
            "features": len(model.manifest.features),
            "validation gap %": model.manifest.scores[SCORE],
            "accuracy": model.manifest.scores["validation_accuracy"],
        }
        for name, model in sorted(models.items(), key=lambda pair: pair[1].manifest.scores[SCORE])
    ]
