"""Label, train, explain and test the knapsack's first stage, with the core's learning code."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from l2o.learning.classifiers import CLASSIFIERS, Classifier
from l2o.learning.explanation import explain
from l2o.learning.saved import Model
from l2o.model.tables import Findings
from l2o.planning.warm_up import warm_up
from l2o.report import learning_plots
from l2o.report.figures import save_plot
from l2o.runtime.budget import Budget
from l2o.runtime.executors import Workers
from l2o.runtime.statistics import mean_and_margin
from l2o.stages.jobs import digest, read_stored, stored_jobs
from l2o.stages.training import examples, fitted_model
from l2o.studies.knapsack.answer import KnapsackAnswer
from l2o.studies.knapsack.cargo import Profits, Recipe, generate
from l2o.studies.knapsack.features import features
from l2o.studies.knapsack.solve import METHODS, PROBLEM, Run, solve

SPLITS = ("train", "train", "train", "validation", "test")
SMALL = {"items": 30, "scenarios": 10}
TOP = 5
SHAP_ROWS = 60


class Label(KnapsackAnswer):
    recipe: Recipe
    seed: int

    @property
    def profits(self) -> Profits:
        return Profits(generate(self.recipe, self.seed))


def _recipe(given: dict[str, Any], seed: int) -> Recipe:
    random = np.random.default_rng([seed, 1])
    axes: dict[str, Any] = {
        "kind": ("uc", "sc", "pc"),
        "law": ("uniform", "gumbel"),
        "oscillation": (0.1, 0.3, 0.5),
        "handlers": (3, 4, 5),
    }
    drawn = {axis: values[random.integers(len(values))] for axis, values in axes.items()}
    return Recipe.model_validate(
        SMALL | drawn | {"capacity_share": int(random.integers(1, 11)) / 11} | given
    )


def _label(job: tuple[Recipe, int, float]) -> dict[str, Any]:
    """The content of a label's file."""
    recipe, seed, time_limit = job
    answer = solve(generate(recipe, seed), time_limit=time_limit)
    return {"recipe": recipe.model_dump(), "seed": seed} | answer.to_dict()


def _rows(label: Label) -> pd.DataFrame:
    columns = features(label.profits)
    is_loaded = [int(f"item {number + 1}" in label.loaded) for number in range(label.recipe.items)]
    return pd.DataFrame(
        {
            "instance": label.seed,
            "family": label.recipe.kind,
            "label": is_loaded,
            "sampled": True,
        }
        | columns
    )


def _gaps(labels: list[Label], method: str, model: Model | None = None) -> list[float]:
    """Profit lost against the two-stage model's answer, in percent."""
    gaps = []
    for label in labels:
        profit = METHODS[method](Run(label.profits, Budget(), model=model)).profit
        gaps.append(100 * (label.expected_profit - profit) / (label.expected_profit or 1))
    return gaps


def train(
    folder: Path,
    instances: int,
    given: dict[str, Any],
    time_limit: float,
    seed: int,
    workers: Workers,
) -> Findings:
    warm_up()
    seeds = range((seed + 1) * 10**6, (seed + 1) * 10**6 + instances)
    jobs = {
        f"{each}-{digest([given, time_limit])}": (_recipe(given, each), each, time_limit)
        for each in seeds
    }
    labels = [
        Label(**read_stored(path))
        for path in stored_jobs(_label, jobs, folder / "labels", workers, "label")
    ]
    part = {
        split: [label for n, label in enumerate(labels) if SPLITS[n % len(SPLITS)] == split]
        for split in SPLITS
    }
    table = pd.concat(map(_rows, part["train"]), ignore_index=True)
    names = list(table.columns[4:])

    models = {
        name: fitted_model(table, Classifier(name), names, seed, PROBLEM) for name in CLASSIFIERS
    }
    scores = {
        name: float(np.mean(_gaps(part["validation"], "learned", model)))
        for name, model in models.items()
    }
    best = min(scores, key=scores.__getitem__)
    importance = pd.Series(
        explain(models[best].predictor, examples(table, names), SHAP_ROWS, seed).importance, names
    )
    save_plot(folder / "shap-bar.png", learning_plots.importance_bar, importance.to_dict(), best)
    reduced = models[f"{best}-top{TOP}"] = fitted_model(
        table, Classifier(best), list(importance.nlargest(TOP).index), seed, PROBLEM
    )
    scores[f"{best}-top{TOP}"] = float(np.mean(_gaps(part["validation"], "learned", reduced)))
    winner = min(scores, key=scores.__getitem__)
    models[winner].save(folder)

    tests = {
        method: mean_and_margin(_gaps(part["test"], method, models[winner]))
        for method in ("learned", "rule", "approximation", "mean")
    }
    gaps = [100 * label.gap for label in labels]
    return {
        "labels": [
            {
                "instances": len(labels),
                "proven": sum(label.status == "optimal" for label in labels),
                "worst gap %": max(gaps),
                "winner": winner,
            }
        ],
        "validation": [
            {"model": name, "gap %": score}
            for name, score in sorted(scores.items(), key=lambda pair: pair[1])
        ],
        "features": [
            {"feature": name, "mean |SHAP|": value}
            for name, value in importance.sort_values(ascending=False).items()
        ],
        "test": [
            {"method": method, "gap %": gap, "±95%": margin}
            for method, (gap, margin) in tests.items()
        ],
    }
