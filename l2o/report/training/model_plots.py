"""Plots of features and models."""

import textwrap
import warnings
from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.axes import Axes

from l2o.learning.classifiers.explanation import Explanation
from l2o.report.plots.figures import BLUE, ORANGE

MOST_FEATURES_SHOWN = 15
LABEL_WIDTH = 48
SCATTER_POINTS = 200


def importance_bar(
    ax: Axes, importance: Mapping[str, float], title: str, unit: str = "probability of being chosen"
) -> None:
    names = sorted(importance, key=importance.__getitem__)[-MOST_FEATURES_SHOWN:]
    labels = [textwrap.fill(name, LABEL_WIDTH, max_lines=2, placeholder=" ...") for name in names]
    ax.barh(labels, [importance[name] for name in names])
    ax.tick_params(axis="y", labelsize=8)
    ax.set(title=title, xlabel=f"Mean |SHAP value|, in {unit}")


def shap_beeswarm(ax: Axes, explanation: Explanation, features: Sequence[str], title: str) -> None:
    import shap
    from matplotlib import pyplot

    values = shap.Explanation(
        explanation.values, explanation.base, explanation.features, feature_names=list(features)
    )
    before = set(pyplot.get_fignums())
    with warnings.catch_warnings(action="ignore"):
        shap.plots.beeswarm(values, MOST_FEATURES_SHOWN, ax=ax, plot_size=None, show=False)
    for stray in set(pyplot.get_fignums()) - before:  # shap opens one of its own
        pyplot.close(stray)
    ax.tick_params(labelsize=9)
    ax.set_xlabel("SHAP value, in probability of being chosen", fontsize=10)
    ax.set_title(title)


def feature_scatter(ax: Axes, table: pd.DataFrame, across: str, up: str) -> None:
    rows = table[table["sampled"]]
    rows = rows.sample(min(SCATTER_POINTS, len(rows)), random_state=0)
    for label, name, colour, marker in ((1, "booked", BLUE, "o"), (0, "not booked", ORANGE, "x")):
        part = rows[rows["label"] == label]
        ax.scatter(part[across], part[up], s=18, color=colour, marker=marker, label=name, alpha=0.8)
    ax.set(xlabel=across, ylabel=up, title=f"{len(rows)} bins, by the exact solution")
    ax.legend()


def gaps_by_family(ax: Axes, scores: Mapping[str, float], title: str) -> None:
    gaps = {name.partition(":")[2]: gap for name, gap in scores.items() if ":" in name}
    ax.bar_label(ax.barh(list(gaps), list(gaps.values())), fmt="%.2f", padding=2)
    ax.invert_yaxis()
    ax.margins(x=0.1)
    ax.set(title=title, xlabel="Validation cost above the label, %")
