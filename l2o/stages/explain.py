"""Stage 4: rank the features by SHAP, retrain on the best few, and choose the winner."""

import numpy as np
import pandas as pd

from l2o.formats.files import print_note, write_atomically
from l2o.learning.explanation import explain
from l2o.learning.saved import Model, read_model
from l2o.report import learning_plots
from l2o.report.figures import save_plot
from l2o.report.model_card import model_card
from l2o.report.terminal import print_table
from l2o.stages.context import Context
from l2o.stages.jobs import progress_bar
from l2o.stages.training import Trainer, examples, leaderboard

SCATTERS = (("unit_cost", "reduced_cost"), ("relative_cost_sum", "relative_capacity_sum"))


def _importance(context: Context, trainer: Trainer, name: str, model: Model) -> "pd.Series[float]":
    features = model.manifest.features
    folder = context.folder / "explain"
    shap = explain(
        model.predictor,
        examples(trainer.training, features),
        context.settings.explain.rows,
        context.params.seed,
    )
    with context.tracker.child(name, is_new=False):
        context.tracker.log_files(
            save_plot(
                folder / f"{name}-shap-bar.png",
                learning_plots.importance_bar,
                dict(zip(features, shap.importance, strict=True)),
                name,
                tall=True,
            ),
            save_plot(
                folder / f"{name}-shap-beeswarm.png",
                learning_plots.shap_beeswarm,
                shap,
                features,
                name,
                tall=True,
            ),
        )
    return pd.Series(shap.importance, features)


def run(context: Context) -> None:
    settings = context.settings.explain
    folder = context.folder / "explain"
    tracker = context.tracker
    trainer = Trainer(context)
    places = {
        name: context.made_by("train", f"train/{name}")
        for name in context.settings.train.classifiers
    }
    full = {name: read_model(place) for name, place in places.items()}
    with progress_bar() as bar:
        importance = pd.DataFrame(
            {
                n: _importance(context, trainer, n, m)
                for n, m in bar.track(full.items(), description="explain")
            }
        )
    importance = importance.iloc[np.argsort(-importance.mean(axis=1).to_numpy(), kind="stable")]
    write_atomically(folder / "importance.csv", importance.to_csv(index_label="feature"))
    tracker.log_files(folder / "importance.csv")
    for across, up in SCATTERS:
        if {across, up} <= set(trainer.training):
            tracker.log_files(
                save_plot(
                    folder / f"scatter-{up}.png",
                    learning_plots.feature_scatter,
                    trainer.training,
                    across,
                    up,
                )
            )

    designs = {
        f"{name}-top{settings.top}": (name, list(importance[name].nlargest(settings.top).index))
        for name in full
    }
    reduced = trainer.train(designs, folder)
    places |= {name: folder / name for name in reduced}
    board = leaderboard(reduced | full)
    eligible = reduced if settings.winner_among == "top" else reduced | full
    name = str(leaderboard(eligible)[0]["model"])
    eligible[name].save(context.folder / "model")
    write_atomically(
        context.folder / "model/README.md",
        model_card(eligible[name].manifest, context.params.profile),
    )
    write_atomically(folder / "leaderboard.csv", pd.DataFrame(board).to_csv(index=False))
    tracker.log_files(folder / "leaderboard.csv")
    uri = tracker.register(name, eligible[name], places[name], f"l2o-{context.params.profile}")
    print_table(f"All features against each model's top {settings.top} by SHAP", board)
    print_note(
        f"The winner is {name}. Plan with --model {context.folder / 'model'} or --model {uri}"
    )
