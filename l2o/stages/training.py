"""Fitting models to the feature table, and saving and tracking them."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from l2o.formats.files import print_note, read_bytes
from l2o.learning.classifiers import Classifier, Examples, fit
from l2o.learning.predictor import LIVE
from l2o.learning.saved import Manifest, Model, manifest_in, read_model
from l2o.model.errors import InputError
from l2o.report import learning_plots
from l2o.report.figures import save_plot
from l2o.stages.context import Context
from l2o.stages.features import SPARE, TABLE, TRAIT, feature_columns
from l2o.stages.jobs import digest, progress_bar
from l2o.stages.own_data import OWN, TRAIN, VALIDATION
from l2o.stages.scoring import SCORE, validation_scores

LIBRARIES = ("l2o", "numpy", "scikit-learn", "lightgbm", "torch", "shap")
# A family in which this share of the bins is booked poses no choice, and would flatter any model.
ALL_BOOKED = 0.99


@dataclass(frozen=True)
class Design:
    classifier: str
    features: Sequence[str]


def examples(table: pd.DataFrame, features: Sequence[str]) -> Examples:
    starts = np.flatnonzero(~table.filter(["instance", "sample_days"]).duplicated())
    return Examples(
        table[list(features)].to_numpy(float),
        table["label"].to_numpy(),
        table["sampled"].to_numpy(),
        starts,
    )


def fitted_model(
    table: pd.DataFrame,
    classifier: Classifier,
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
        classifier=classifier.name,
        kind=fitted.predictor.kind,
        features=list(features),
        families={
            str(family): int(count)
            for family, count in table.groupby("family")["instance"].nunique().items()
        },
        traits={name: (values.min(), values.max()) for name, values in seen.items() if len(values)},
        settings={**fitted.settings, "seed": seed},
        scores={"fit_seconds": perf_counter() - started},
        libraries={name: version(name) for name in LIBRARIES},
        notes=fitted.notes,
        data_digest=digest(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes()),
    )
    return Model(manifest, fitted.predictor)


def _read_table(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_parquet(io.BytesIO(read_bytes(path)))
    except (ValueError, OSError) as error:
        raise InputError(f"{path}: damaged ({error}). Run `l2o stage features` again.") from None
    # An earlier release's table has one sample of each instance, with all its days.
    return table if "sample_days" in table else table.assign(sample_days=0)


def _usable(table: pd.DataFrame, most_label_gap: float) -> pd.DataFrame:
    is_loose = table["label_gap"] > most_label_gap
    if is_loose.any():
        print_note(
            f"{table['instance'][is_loose].nunique()} instances are not used: their labels' gaps "
            "are above train.most_label_gap."
        )
    table = table[~is_loose]
    booked = table.groupby("family")["label"].mean()
    trivial = booked.index[(booked >= ALL_BOOKED) & (booked.index != OWN)]
    if 0 < len(trivial) < len(booked):
        print_note(f"{', '.join(trivial)}: left out, since nearly every label is 'book'.")
        return table[~table["family"].isin(trivial)]
    return table


class Trainer:
    """Models learn from the columns in `features`. The tables hold the paper's features too."""

    def __init__(self, context: Context) -> None:
        self.context = context
        table = _read_table(context.made_by("features", TABLE))
        self.features = feature_columns(table)
        table = _usable(table, context.settings.train.most_label_gap)
        table = table.rename(columns=lambda name: name.removeprefix(SPARE))
        self.training = table[table["split"] == TRAIN]
        self.validation = table[table["split"] == VALIDATION]
        if self.training.empty or self.validation.empty:
            raise InputError(
                "Training needs an instance to learn from and one to validate on. Label more, or "
                "change label.validation_share."
            )

    def fitted(self, design: Design, replica: int = 0) -> Model:
        """Each replica has a training seed of its own."""
        classifier = self.context.classifiers[design.classifier]
        seed = self.context.params.seed + replica
        model = fitted_model(self.training, classifier, design.features, seed)
        decoding = {"decoding": self.context.settings.train.decoding}
        return replace(model, manifest=model.manifest.model_copy(update=decoding))

    def reopened(self, folder: Path) -> Model:
        """A model that `train` made. One that cannot be saved is fitted again."""
        manifest = manifest_in(folder)
        if manifest.kind != LIVE:
            return read_model(folder)
        predictor = self.fitted(Design(manifest.classifier, manifest.features)).predictor
        return Model(manifest, predictor)

    def train(self, designs: Mapping[str, Design], folder: Path) -> dict[str, Model]:
        """Fit, score, save and track a model for each name."""
        with progress_bar() as bar:
            named = bar.track(designs.items(), description="fit")
            models = {name: self.fitted(design) for name, design in named}
        for note in sorted({note for model in models.values() for note in model.manifest.notes}):
            print_note(note)
        for name, scores in validation_scores(self.context, self.validation, models).items():
            manifest = models[name].manifest
            manifest = manifest.model_copy(update={"scores": scores | manifest.scores})
            models[name] = replace(models[name], manifest=manifest)
            self._keep(name, models[name], folder)
        return models

    def _keep(self, name: str, model: Model, folder: Path) -> None:
        manifest = model.manifest
        tracker = self.context.tracker
        model.save(folder / name)
        plot = save_plot(
            folder / f"{name}-gaps.png", learning_plots.gaps_by_family, manifest.scores, name
        )
        with tracker.child(name, is_new=True):
            design = {"classifier": manifest.classifier, "features": manifest.features}
            tracker.log_settings("model", manifest.settings | design)
            tracker.log_metrics(manifest.scores)
            tracker.log_files(plot)
            if model.can_be_saved:
                tracker.log_model(name, model, folder / name)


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
