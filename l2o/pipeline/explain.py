"""Stage 4: rank the features by SHAP, retrain on the best few, and choose the winner."""

import logging
import shutil

import pandas as pd

from l2o.core.errors import InputError
from l2o.formats.files.access import write_atomically
from l2o.learning.features import PAPER
from l2o.learning.saved import BOOKING, Model
from l2o.pipeline.context import Context
from l2o.pipeline.ranking import rank_features
from l2o.pipeline.selection import SCORE, choose, leaderboard
from l2o.pipeline.training import ModelSpec, Trainer
from l2o.report.model_card import model_card
from l2o.report.terminal import print_table
from l2o.report.terms import ABLATION, WINNER

LEADERBOARD = "explain/leaderboard.csv"
# The winner trained again with other seeds, and with the paper's features alone.
REPLICAS = "explain/replicas"
_log = logging.getLogger(__name__)


def _train_replicas(context: Context, trainer: Trainer, winner: Model) -> None:
    folder = context.folder / REPLICAS
    shutil.rmtree(folder, ignore_errors=True)
    features = {WINNER: winner.manifest.features}
    if winner.manifest.problem == BOOKING and set(PAPER) <= set(trainer.training):
        features[ABLATION] = list(PAPER)
    specs = {
        f"{name}/{seed}": ModelSpec(winner.manifest.classifier, features[name], seed)
        for name in features
        for seed in range(context.settings.explain.training_seeds)
        if (name, seed) != (WINNER, 0)
    }
    for name, model in (trainer.fitted(specs, "seeds") | {f"{WINNER}/0": winner}).items():
        model.save(folder / name)


def run(context: Context) -> None:
    settings = context.settings.explain
    folder = context.folder / "explain"
    tracker = context.tracker
    trainer = Trainer(context)
    places = {name: context.made_by("train", f"train/{name}") for name in context.classifiers}
    full = {name: trainer.loaded(place) for name, place in places.items()}
    if any(model.manifest.features != trainer.features for model in full.values()):
        raise InputError("The models were trained on other features.", context.rerun("train"))
    for name, model in full.items():
        if not tracker.has_child(name):  # `train` belongs to an earlier parent
            trainer.track(name, model, places[name])

    specs = {
        f"{name}-top{settings.top}": ModelSpec(name, ranking.top(settings.top))
        for name, ranking in rank_features(context, trainer, full).items()
    }
    reduced = trainer.fitted(specs, "fit top")
    validation = trainer.validated(full | reduced)
    places |= {name: folder / name for name in reduced}
    full = validation.scored(full)
    reduced = validation.scored(reduced)
    trainer.save_and_track(reduced, folder)
    models = full | reduced
    choice = choose(validation, reduced if settings.winner_among == "top" else models)
    board = leaderboard(models, choice)
    write_atomically(context.folder / LEADERBOARD, pd.DataFrame(board).to_csv(index=False))
    tracker.log_files(context.folder / LEADERBOARD)
    if not context.has_later_stages:
        print_table(f"All features against each model's top {settings.top} by SHAP", board)

    name = choice.winner
    winner = models[name].with_manifest(notes=[*models[name].manifest.notes, *choice.notes])
    target = context.folder / "model"
    winner.save(target)
    is_booking = winner.manifest.problem == BOOKING
    write_atomically(target / "README.md", model_card(winner.manifest, context.params.profile))
    _train_replicas(context, trainer, winner)
    if not tracker.has_model(name):
        trainer.track(name, winner, places[name])
    uri = tracker.register(name, f"l2o-{context.params.profile}")
    tracker.log_metrics({SCORE: winner.manifest.scores[SCORE]})
    for note in choice.notes:
        _log.info(note)
    way = "`l2o plan --model {}`" if is_booking else "`l2o.load_model('{}')`"
    ways = " or ".join(way.format(source) for source in (target, uri) if source)
    _log.info("The winner is %s. Use it with %s.", name, ways)
