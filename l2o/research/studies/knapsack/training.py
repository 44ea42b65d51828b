"""The learning pipeline on the knapsack, with its results in a few tables."""

import json
import shutil
import sys
from contextlib import redirect_stdout
from pathlib import Path

import pandas as pd

from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.model.tables import Findings
from l2o.learning.saved import manifest_in
from l2o.pipeline.run import run_stage
from l2o.pipeline.stages.explain import LEADERBOARD
from l2o.pipeline.stages.features import TABLE
from l2o.pipeline.stages.selection import WINS
from l2o.report.training.terms import WINNER
from l2o.research.studies.knapsack.cargo import CargoOptions
from l2o.research.studies.knapsack.problem import RIVALS, KnapsackProblem
from l2o.research.studies.knapsack.request import KnapsackRequest
from l2o.research.studies.knapsack.solve import PROBLEM

SCENARIOS = 10
# One instance in five is for the test, and one for validation.
PARTS = 5


def train(folder: Path, request: KnapsackRequest) -> Findings:
    """The winner goes in `folder` itself, and the whole run in its subfolder."""
    given = request.generator_options(CargoOptions).model_dump(exclude_unset=True)
    tested = request.instances // PARTS
    profile = {
        "label": {
            "families": request.instances - tested,
            "scenarios": given.get("scenarios", SCENARIOS),
            "validation_share": 1 / (PARTS - 1),
            "time_limit": request.time_limit,
        },
        "train": {"classifiers": ["all"], "most_label_gap": 1},
        "explain": {"training_seeds": 1},
        "compare": {"families": tested, "fresh_scenarios": None, "time_limit": request.time_limit},
    }
    params = {"output": folder, "seed": request.seed, "profiles": {PROBLEM: profile}}
    with redirect_stdout(sys.stderr):
        run = run_stage(
            params=params,
            problem=KnapsackProblem(given),
            workers=request.workers,
            cluster=request.cluster,
        )
    shutil.copytree(run / "model", folder, dirs_exist_ok=True)
    classifier = manifest_in(folder).classifier
    shutil.copy(run / f"explain/{classifier}-shap-bar.png", folder / "shap-bar.png")
    return _findings(run, classifier)


def _findings(run: Path, classifier: str) -> Findings:
    labels = pd.read_parquet(run / TABLE).drop_duplicates("instance")
    board = pd.read_csv(run / LEADERBOARD)
    importance = pd.read_csv(run / "explain/importance.csv", index_col="feature")[classifier]
    results = pd.read_csv(run / "compare/results.csv")
    gaps = pd.concat([labels["label_gap"], results["proven_gap"].dropna()])
    summary = pd.read_csv(run / "compare/summary.csv", index_col="method")
    figures = json.loads(summary[["gap %", "±95%"]].to_json(orient="index"))
    return {
        "labels": [
            {
                "instances": len(gaps),
                "proven": int((gaps <= OPTIMAL_GAP).sum()),
                "worst gap %": 100 * float(gaps.max()),
                "winner": board["model"][board["verdict"] == WINS].item(),
            }
        ],
        "validation": [
            {"model": name, "gap %": gap}
            for name, gap in zip(board["model"], board["validation gap %"], strict=True)
        ],
        "features": [
            {"feature": name, "mean |SHAP|": value}
            for name, value in importance.sort_values(ascending=False).items()
        ],
        "test": [
            {"method": "learned" if method == WINNER else method, **figures[method]}
            for method in (WINNER, *RIVALS)
        ],
    }
