"""What a comparison shows. Every difference is paired by instance, with its 95% interval."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from l2o.core.model.tables import Row
from l2o.core.runtime.statistics import Estimate, mean_and_margin
from l2o.operations.analysis.comparison import EXACT, HEDGING, RULES


def _estimate(by_instance: "pd.Series[float]") -> Estimate:
    values = by_instance.dropna().to_numpy()
    return mean_and_margin(values) if len(values) else Estimate(float("nan"), None)


def summary(table: pd.DataFrame, rules: Sequence[str] = tuple(RULES)) -> list[Row]:
    """A row for each family, length of history and method.

    An instance counts once, by its mean over the training seeds. The best rule is chosen on these
    same instances, which favours the rule.
    """
    rows = []
    for family, of_family in table.groupby("family", sort=False):
        for days, group in of_family.groupby("days"):
            gaps = group.pivot_table("gap", "seed", "method", "mean")
            of_rules = gaps.filter(list(rules)).mean()
            best_rule = str(of_rules.idxmin()) if len(of_rules) else None
            rivals = {"exact": EXACT, "best rule": best_rule, "hedging": HEDGING}
            for method, runs in group.groupby("method", sort=False):
                row: Row = {"family": family, "days": days, "method": method}
                row |= _figures(runs, gaps[method])
                for title, rival in rivals.items():
                    if rival in gaps and rival != method:
                        difference = _estimate(gaps[method] - gaps[rival])
                        row[f"above {title} %"] = difference.mean
                        row[f"±95% of {title}"] = difference.margin
                rows.append(row | {"best rule": best_rule})
    return rows


def _figures(runs: pd.DataFrame, gaps: "pd.Series[float]") -> dict[str, Any]:
    gap = _estimate(gaps)
    by_seed = runs.groupby("training_seed")["gap"].mean()
    first_stage = runs["first_stage_gap"].dropna()
    return {
        "instances": int(gaps.count()),
        "booking ms": 1000 * runs["booking_seconds"].median(),
        "median ms": 1000 * runs["seconds"].median(),
        "gap %": gap.mean,
        "±95%": gap.margin,
        "worst gap %": runs["gap"].max(),
        "overruled %": 100 * runs["is_overruled"].mean(),
        "range over seeds %": by_seed.max() - by_seed.min() if len(by_seed) > 1 else None,
        "first-stage gap %": first_stage.mean() if len(first_stage) else None,
        "l1 distance": runs["l1_distance"].mean(),
        "unserved days": round(runs["unserved_days"].sum() / max(len(by_seed), 1)),
    }


def metrics(rows: Sequence[Row]) -> dict[str, float]:
    """Without a number of days, a name is for the longest history on which its method ran."""
    longest = {f"test_gap:{row['family']}:{row['method']}": row["gap %"] for row in rows}
    return longest | {
        f"test_gap_by_days:{row['family']}:{row['method']}:{row['days']}": row["gap %"]
        for row in rows
    }
