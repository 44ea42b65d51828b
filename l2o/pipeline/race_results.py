"""What the waste model's races show. Every difference is paired by instance."""

import pandas as pd

from l2o.core.model.tables import Row
from l2o.core.runtime.statistics import mean_and_margin
from l2o.formats.files.access import print_note
from l2o.operations.analysis.race import CONTROL

MODEL = "model"
RULE = "rule"
# In place of a family: the instances of all families on which `auto` uses the model.
STEERED = "where auto steers"
INSTANCE = ["family", "seed", "time_limit"]


def summary(table: pd.DataFrame) -> list[Row]:
    """Costs in percent above the control's. An instance counts once, by its mean over the seeds."""
    runs = _complete(table.astype({"cost": float}))
    control = runs["cost"].where(runs["racer"] == CONTROL).groupby([runs[key] for key in INSTANCE])
    runs = runs.assign(excess=100 * (runs["cost"] / control.transform("max") - 1))
    runs["group"] = runs["family"]
    runs = pd.concat([runs, runs[runs["auto_steers"]].assign(group=STEERED)])
    return [
        {"time limit": seconds, "family": family} | _differences(group)
        for (seconds, family), group in runs.groupby(["time_limit", "group"], sort=False)
    ]


def _complete(runs: pd.DataFrame) -> pd.DataFrame:
    for run in runs[runs["cost"].isna()].itertuples():
        print_note(
            f"{run.family} {run.seed}: '{run.racer}' had no plan after {run.time_limit} s, so the "
            "instance is left out of the means."
        )
    return runs.groupby(INSTANCE).filter(lambda group: group["cost"].notna().all())


def _differences(runs: pd.DataFrame) -> Row:
    excess = runs.pivot_table("excess", INSTANCE, "racer", "mean")
    excess["model less rule"] = excess[MODEL] - excess[RULE]
    by_seed = runs[runs["racer"] == MODEL].groupby("training_seed")["excess"].mean()
    row: Row = {"instances": len(excess)}
    for name in (MODEL, RULE, "model less rule"):
        estimate = mean_and_margin(excess[name].to_numpy())
        row |= {f"{name} %": estimate.mean, f"±95% of {name}": estimate.margin}
    return row | {
        "best %": excess[MODEL].min(),
        "worst %": excess[MODEL].max(),
        "range over seeds %": by_seed.max() - by_seed.min(),
    }
