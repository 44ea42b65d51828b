"""What a comparison shows. Every difference is paired by instance, with its 95% interval."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from l2o.analysis.comparison import EXACT, RULES
from l2o.formats.files import print_note
from l2o.model.tables import Row
from l2o.report.terminal import print_table
from l2o.runtime.statistics import Estimate, mean_and_margin
from l2o.stages.explain import WINNER

HINDSIGHT = "hindsight"
ALL_DAYS = 0  # in place of a length of history
ENOUGH_INSTANCES = 30


def _estimate(by_instance: "pd.Series[float]") -> Estimate:
    values = by_instance.dropna().to_numpy()
    return mean_and_margin(values) if len(values) else Estimate(float("nan"), None)


def summary(table: pd.DataFrame) -> list[Row]:
    """A row for each family, length of history and method.

    An instance counts once, by its mean over the training seeds. The best rule is chosen on these
    same instances, which favours the rule.
    """
    rows = []
    for family, of_family in table.groupby("family", sort=False):
        for days, group in of_family.groupby("days"):
            gaps = group.pivot_table("gap", "seed", "method", "mean")
            rules = gaps.filter(list(RULES)).mean()
            best_rule = str(rules.idxmin()) if len(rules) else None
            for method, runs in group.groupby("method", sort=False):
                row: Row = {"family": family, "days": days, "method": method}
                row |= _figures(runs, gaps[method])
                for title, rival in (("exact", EXACT), ("best rule", best_rule)):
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


def _with_margin(mean: float, margin: float | None) -> str:
    return f"{mean:.3f}" if margin is None else f"{mean:.3f} ± {margin:.3f}"


def _column(days: int) -> str:
    return "all days" if days == ALL_DAYS else f"{days} days"


def show(rows: Sequence[Row]) -> None:
    """A table for each family. Times and unserved days are for the longest history."""
    for family in dict.fromkeys(row["family"] for row in rows):
        of_family = [row for row in rows if row["family"] == family]
        winners = [row for row in of_family if row["method"] == WINNER]
        blank = dict.fromkeys(_column(row["days"]) for row in winners)
        lines: dict[str, Row] = {}
        for row in of_family:
            if _column(row["days"]) in blank and row["method"] != HINDSIGHT:
                line = lines.setdefault(row["method"], {"method": row["method"]} | blank)
                line[_column(row["days"])] = _with_margin(row["gap %"], row["±95%"])
                line |= {name: row[name] for name in ("booking ms", "unserved days")}
        lead = {"method": f"{WINNER} less best rule"} | {
            _column(row["days"]): _with_margin(row["above best rule %"], row["±95% of best rule"])
            for row in winners
            if "above best rule %" in row
        }
        count = max(row["instances"] for row in of_family)
        has_hindsight = any(row["method"] == HINDSIGHT for row in of_family)
        against = "the best booking in hindsight" if has_hindsight else "the exact long-run booking"
        print_table(
            f"{family}, {count} unseen instances: cost on other days, in % above {against}",
            [*lines.values(), lead],
        )
        if count < ENOUGH_INSTANCES:
            print_note(f"With under {ENOUGH_INSTANCES} instances, the intervals are rough.")
