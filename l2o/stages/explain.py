"""Stage 4: rank the features by SHAP, retrain on the best few, and choose the winner."""

import shutil
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from l2o.formats.files import print_note, write_atomically
from l2o.learning.explanation import Explanation, correlated_groups, explain
from l2o.learning.features import PAPER
from l2o.learning.saved import Model
from l2o.model.errors import InputError
from l2o.report import learning_plots
from l2o.report.figures import save_plot
from l2o.report.model_card import model_card
from l2o.report.terminal import print_table
from l2o.stages.context import Context
from l2o.stages.jobs import progress_bar
from l2o.stages.training import Design, Trainer, examples, leaderboard

SCATTERS = (("unit_cost", "reduced_cost"), ("relative_cost_sum", "relative_capacity_sum"))
GROUP_JOINER = " + "
# The winner trained again with other seeds, and with the paper's features alone.
REPLICAS = "explain/replicas"
WINNER = "classifier"
ABLATION = "paper-features"


class _Ranking:
    """One model's SHAP values. Correlated features form a group, which has one rank."""

    def __init__(self, shap: Explanation, features: list[str], groups: list[list[int]]) -> None:
        self.shap = shap
        self.by_feature = pd.Series(shap.importance, features)
        names = [GROUP_JOINER.join(features[column] for column in group) for group in groups]
        self.by_group = pd.Series([shap.importance_of(group) for group in groups], names)
        self._groups = dict(zip(names, groups, strict=True))

    def top(self, count: int) -> list[str]:
        """The leading feature of each of the best groups."""
        best = self.by_group.nlargest(count).index
        return [str(self.by_feature.iloc[self._groups[name]].idxmax()) for name in best]


def _rankings(
    context: Context, trainer: Trainer, models: Mapping[str, Model]
) -> dict[str, _Ranking]:
    folder = context.folder / "explain"
    features = trainer.features
    rows = examples(trainer.training, features)
    groups = correlated_groups(rows.features[rows.sampled])
    rankings = {}
    with progress_bar() as bar:
        for name, model in bar.track(models.items(), description="explain"):
            shap = explain(
                model.predictor, rows, context.settings.explain.rows, context.params.seed
            )
            rankings[name] = _Ranking(shap, features, groups)
            bars = folder / f"{name}-shap-bar.png"
            swarm = folder / f"{name}-shap-beeswarm.png"
            by_group = rankings[name].by_group.to_dict()
            save_plot(bars, learning_plots.importance_bar, by_group, name, tall=True)
            save_plot(swarm, learning_plots.shap_beeswarm, shap, features, name, tall=True)
            with context.tracker.child(name, is_new=False):
                context.tracker.log_files(bars, swarm)
    return rankings


def _write_rankings(context: Context, rankings: Mapping[str, _Ranking]) -> None:
    folder = context.folder / "explain"
    single = pd.DataFrame({name: each.by_feature for name, each in rankings.items()})
    single = single.loc[single.mean(axis=1).sort_values(ascending=False, kind="stable").index]
    write_atomically(folder / "importance.csv", single.to_csv(index_label="feature"))
    groups = pd.DataFrame({name: each.by_group for name, each in rankings.items()})
    groups["mean"] = groups.mean(axis=1)
    groups = groups.sort_values("mean", ascending=False, kind="stable")
    groups.insert(0, "rank", range(1, len(groups) + 1))
    write_atomically(folder / "ranks.csv", groups.to_csv(index_label="features"))
    context.tracker.log_files(folder / "importance.csv", folder / "ranks.csv")


def _draw_scatters(context: Context, table: pd.DataFrame) -> None:
    for across, up in SCATTERS:
        if {across, up} <= set(table):
            path = context.folder / f"explain/scatter-{up}.png"
            save_plot(path, learning_plots.feature_scatter, table, across, up)
            context.tracker.log_files(path)


def _winner(eligible: Mapping[str, Model]) -> str:
    ranked = [str(row["model"]) for row in leaderboard(eligible)]
    saved = [name for name in ranked if eligible[name].can_be_saved]
    if not saved:
        raise InputError(
            "None of the classifiers can be saved without code, so none can be the winner. Add one "
            "of the built-in ones to train.classifiers."
        )
    if saved[0] != ranked[0]:
        print_note(f"{ranked[0]} validates best, but it cannot be saved without code.")
    return saved[0]


def _train_replicas(context: Context, trainer: Trainer, winner: Model) -> None:
    folder = context.folder / REPLICAS
    shutil.rmtree(folder, ignore_errors=True)
    classifier = winner.manifest.classifier
    designs = {WINNER: Design(classifier, winner.manifest.features)}
    if set(PAPER) <= set(trainer.training):
        designs[ABLATION] = Design(classifier, list(PAPER))
    seeds = range(context.settings.explain.training_seeds)
    with progress_bar() as bar:
        for name, seed in bar.track([(n, s) for n in designs for s in seeds], description="seeds"):
            is_winner = (name, seed) == (WINNER, 0)
            model = winner if is_winner else trainer.fitted(designs[name], seed)
            model.save(folder / name / str(seed))


def run(context: Context) -> None:
    settings = context.settings.explain
    folder = context.folder / "explain"
    trainer = Trainer(context)
    places: dict[str, Path] = {
        name: context.made_by("train", f"train/{name}") for name in context.classifiers
    }
    full = {name: trainer.reopened(place) for name, place in places.items()}
    if any(model.manifest.features != trainer.features for model in full.values()):
        raise InputError("The models were trained on other features. Run `l2o stage train`.")
    rankings = _rankings(context, trainer, full)
    _write_rankings(context, rankings)
    _draw_scatters(context, trainer.training)

    designs = {
        f"{name}-top{settings.top}": Design(name, ranking.top(settings.top))
        for name, ranking in rankings.items()
    }
    reduced = trainer.train(designs, folder)
    places |= {name: folder / name for name in reduced}
    models = reduced | full
    board = leaderboard(models)
    write_atomically(folder / "leaderboard.csv", pd.DataFrame(board).to_csv(index=False))
    context.tracker.log_files(folder / "leaderboard.csv")
    print_table(f"All features against each model's top {settings.top} by SHAP", board)

    name = _winner(reduced if settings.winner_among == "top" else models)
    winner = models[name]
    target = context.folder / "model"
    winner.save(target)
    write_atomically(target / "README.md", model_card(winner.manifest, context.params.profile))
    _train_replicas(context, trainer, winner)
    uri = context.tracker.register(name, winner, places[name], f"l2o-{context.params.profile}")
    ways = " or ".join(f"--model {source}" for source in (target, uri) if source)
    print_note(f"The winner is {name}. Plan with {ways}")
