"""Stage 3: fit each classifier to the feature table, and save and track the models."""

import io
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.core.runtime.executors import Workers
from l2o.formats.files.access import read_bytes
from l2o.learning.classifiers.predictor import LIVE
from l2o.learning.classifiers.training import Classifier, Examples, fit
from l2o.learning.methods.problem import SPARE, TRAIT
from l2o.learning.saved import Manifest, Model, library_versions, manifest_in, read_model
from l2o.pipeline.context import Context
from l2o.pipeline.jobs import digest, run_jobs
from l2o.pipeline.problems.records import TRAIN, VALIDATION
from l2o.pipeline.stages.features import TABLE, feature_columns
from l2o.pipeline.stages.selection import ValidationScores, leaderboard, validate
from l2o.pipeline.tracking.run_records import Dataset
from l2o.report.media.terminal import print_table
from l2o.report.plots.figures import save_plot
from l2o.report.training import model_plots
from l2o.report.training.study import OWN

LIBRARIES = ("numpy", "scikit-learn", "lightgbm", "torch", "shap")
# A family in which this share of the bins is booked poses no choice, and would flatter any model.
ALL_BOOKED = 0.99
SLOW = ("gaussian_process", "lstm")  # to fit, the slowest last
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ModelSpec:
    """A model that is to be fitted."""

    classifier: str
    features: Sequence[str]
    replica: int = 0  # each has a training seed of its own

    @property
    def slowness(self) -> int:
        return SLOW.index(self.classifier) if self.classifier in SLOW else -1


@dataclass(frozen=True)
class _TrainingJob:
    table: pd.DataFrame
    classifier: Classifier
    features: Sequence[str]
    seed: int
    problem: str


def _fit(job: _TrainingJob) -> Model:
    return fitted_model(job.table, job.classifier, job.features, job.seed, job.problem)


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
    problem: str,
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
        libraries=library_versions(*LIBRARIES),
        notes=fitted.notes,
        data_digest=_table_digest(table),
    )
    return Model(manifest, fitted.predictor)


def _table_digest(table: pd.DataFrame) -> str:
    return digest(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())


def _read_table(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_parquet(io.BytesIO(read_bytes(path)))
    except (ValueError, OSError) as error:
        raise InputError(
            f"{path}: the file is damaged ({error}).", Remedy("Run the stage 'features' again.")
        ) from None
    # A stored table without this column has one sample of each instance, with all its days.
    return table if "sample_days" in table else table.assign(sample_days=0)


class Trainer:
    """Models learn from the columns in `features`. The tables hold the paper's features too."""

    def __init__(self, context: Context) -> None:
        self.context = context
        table = _read_table(context.made_by("features", TABLE))
        self.features = feature_columns(table)
        self._notes: list[str] = []  # on the data, for every model
        table = self._usable(table)
        table = table.rename(columns=lambda name: name.removeprefix(SPARE))
        self.training = table[table["split"] == TRAIN]
        self.validation = table[table["split"] == VALIDATION]
        if self.training.empty or self.validation.empty:
            raise InputError(
                "Training needs an instance to learn from and one to validate on. Label more, or "
                f"change label.validation_share. {' '.join(self._notes)}".strip()
            )
        self._note_identical_labels()

    def _usable(self, table: pd.DataFrame) -> pd.DataFrame:
        is_loose = table["label_gap"] > self.context.settings.train.most_label_gap
        if is_loose.any():
            self._notes.append(
                f"Labels with a gap above train.most_label_gap are not used: "
                f"{table['instance'][is_loose].nunique()} of {table['instance'].nunique()}."
            )
        table = table[~is_loose]
        booked = table.groupby("family")["label"].mean()
        trivial = booked.index[(booked >= ALL_BOOKED) & (booked.index != OWN)]
        if 0 < len(trivial) < len(booked):
            self._notes.append(
                f"{', '.join(trivial)}: left out, since {self.context.adapter.terms.all_made}."
            )
            return table[~table["family"].isin(trivial)]
        return table

    def _note_identical_labels(self) -> None:
        samples = self.training.groupby(["instance", "sample_days"])
        bookings = {tuple(sorted(bins["offer"][bins["label"] == 1])) for _, bins in samples}
        count = self.training["instance"].nunique()
        if count > 1 and len(bookings) == 1:
            self._notes.append(
                f"All labels are alike: each of the {count} training instances has the same best "
                f"{self.context.adapter.terms.decision}, so a model can learn only to repeat it."
            )

    def fitted(self, specs: Mapping[str, ModelSpec], title: str = "fit") -> dict[str, Model]:
        """Fit the models locally, since the table is too large to send to a cluster for each."""
        context = self.context
        jobs = {
            name: _TrainingJob(
                self.training,
                context.classifiers[spec.classifier],
                spec.features,
                context.params.seed + spec.replica,
                context.adapter.trains_for,
            )
            # The slowest go first, so that no core waits at the end.
            for name, spec in sorted(specs.items(), key=lambda pair: -pair[1].slowness)
        }
        models = dict(run_jobs(_fit, jobs, Workers(context.workers.processes), title))
        decoding = context.settings.train.decoding
        return {
            name: models[name].with_manifest(
                decoding=decoding, notes=[*models[name].manifest.notes, *self._notes]
            )
            for name in specs
        }

    def loaded(self, folder: Path) -> Model:
        """A model that `train` made. One that cannot be saved is fitted again."""
        manifest = manifest_in(folder)
        if manifest.kind != LIVE:
            return read_model(folder)
        spec = ModelSpec(manifest.classifier, manifest.features)
        return Model(manifest, self.fitted({folder.name: spec})[folder.name].predictor)

    @cached_property
    def datasets(self) -> list[Dataset]:
        path = str(self.context.folder / TABLE)
        return [
            Dataset(
                name=f"{use} {self.context.adapter.terms.choice}s",
                digest=_table_digest(table),
                path=path,
                use=use,
            )
            for use, table in (("training", self.training), ("validation", self.validation))
        ]

    def validated(self, models: Mapping[str, Model]) -> ValidationScores:
        return validate(self.context, self.validation, models)

    def save_and_track(self, models: Mapping[str, Model], folder: Path) -> None:
        for name, model in models.items():
            model.save(folder / name)
            self.track(name, model, folder / name)

    def track(self, name: str, model: Model, place: Path) -> None:
        """A child run for the model that is saved in `place`."""
        manifest = model.manifest
        tracker = self.context.tracker
        plot = place.with_name(f"{name}-gaps.png")
        save_plot(plot, model_plots.gaps_by_family, manifest.scores, name)
        settings = manifest.settings | {
            "classifier": manifest.classifier,
            "features": manifest.features,
            "decoding": manifest.decoding,
        }
        with tracker.child(name, is_new=True):
            tracker.log_settings("model", settings)
            tracker.log_tags({"data_digest": manifest.data_digest})
            tracker.log_datasets(self.datasets)
            model_id = tracker.log_model(name, place, settings) if model.can_be_saved else None
            tracker.log_metrics(manifest.scores, model_id)
            tracker.log_files(plot)


def run(context: Context) -> None:
    trainer = Trainer(context)
    if not context.classifiers:
        raise InputError(
            "There is nothing to train.", Remedy("Set train.classifiers in params.yaml.")
        )
    specs = {name: ModelSpec(name, trainer.features) for name in context.classifiers}
    models = trainer.fitted(specs)
    for note in sorted({note for model in models.values() for note in model.manifest.notes}):
        _log.info(note)
    models = trainer.validated(models).scored(models)
    context.tracker.log_datasets(trainer.datasets)
    trainer.save_and_track(models, context.folder / "train")
    if not context.has_later_stages:
        print_table("Trained on all features", leaderboard(models))
