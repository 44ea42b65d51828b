"""Stage 4: rank the features by SHAP, retrain on the best few, and choose the winner."""

import shutil

import pandas as pd

from l2o.core.errors import InputError
from l2o.formats.files.access import print_note, write_atomically
from l2o.learning.features import PAPER
from l2o.learning.saved import BOOKING, Model
from l2o.pipeline.context import Context
from l2o.pipeline.ranking import rank_features
from l2o.pipeline.scoring import SCORE
from l2o.pipeline.selection import choose, leaderboard
from l2o.pipeline.training import Design, Trainer
from l2o.report.model_card import model_card
from l2o.report.terminal import print_table
from l2o.report.terms import ABLATION, WINNER

LEADERBOARD = "explain/leaderboard.csv"
# The winner trained again with other seeds, and with the paper's features alone.
REPLICAS = "explain/replicas"


def _train_replicas(context: Context, trainer: Trainer, winner: Model) -> None:
    folder = context.folder / REPLICAS
    shutil.rmtree(folder, ignore_errors=True)
    features = {WINNER: winner.manifest.features}
    if winner.manifest.problem == BOOKING and set(PAPER) <= set(trainer.training):
        features[ABLATION] = list(PAPER)
    designs = {
        f"{name}/{seed}": Design(winner.manifest.classifier, features[name], seed)
        for name in features
        for seed in range(context.settings.explain.training_seeds)
        if (name, seed) != (WINNER, 0)
    }
    for name, model in (trainer.fitted(designs, "seeds") | {f"{WINNER}/0": winner}).items():
        model.save(folder / name)


def run(context: Context) -> None:
    settings = context.settings.explain
    folder = context.folder / "explain"
    tracker = context.tracker
    trainer = Trainer(context)
    places = {name: context.made_by("train", f"train/{name}") for name in context.classifiers}
    full = {name: trainer.reopened(place) for name, place in places.items()}
    if any(model.manifest.features != trainer.features for model in full.values()):
        raise InputError("The models were trained on other features. Run `l2o stage train`.")
    for name, model in full.items():
        if not tracker.has_child(name):  # `train` belongs to an earlier parent
            trainer.track(name, model, places[name])

    designs = {
        f"{name}-top{settings.top}": Design(name, ranking.top(settings.top))
        for name, ranking in rank_features(context, trainer, full).items()
    }
    reduced = trainer.fitted(designs, "fit top")
    validation = trainer.validated(full | reduced)
    places |= {name: folder / name for name in reduced}
    full = validation.scored(full)
    reduced = validation.scored(reduced)
    trainer.keep(reduced, folder)
    models = full | reduced
    choice = choose(validation, reduced if settings.winner_among == "top" else models)
    board = leaderboard(models, choice)
    write_atomically(context.folder / LEADERBOARD, pd.DataFrame(board).to_csv(index=False))
    tracker.log_files(context.folder / LEADERBOARD)
    if not context.is_brief:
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
        print_note(note)
    way = "--model {}" if is_booking else "l2o.load_model('{}')"
    ways = " or ".join(way.format(source) for source in (target, uri) if source)
    print_note(f"The winner is {name}. {'Plan' if is_booking else 'Load it'} with {ways}")
