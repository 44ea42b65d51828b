"""Plots of the analyses, the experiments and the benchmarks."""

from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from l2o.formats.files.access import write_atomically
from l2o.report.plots.figures import BLUE, GREY, ORANGE, render
from l2o.report.text import Rows

Runs = dict[str, list[dict[str, Any]]]  # by family
COLUMNS = 3
PERCENT_SHOWN = 3


def lines(ax: Axes, rows: Rows, across: str, up: str, series: str | None = None) -> None:
    """A line of `up` against `across` for each value of `series`."""
    groups: dict[Any, list[tuple[float, float]]] = {}
    for row in rows:
        groups.setdefault(row[series] if series else None, []).append((row[across], row[up]))
    for name, points in groups.items():
        ax.plot(*zip(*points, strict=True), marker="o", ms=3, label=name)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=across.replace("_", " "), ylabel=up.replace("_", " "))
    if series:
        ax.legend()


def save_progress(path: Path, runs: Runs) -> None:
    """Cost and bound against time."""
    size = (3.3 * min(len(runs), COLUMNS) + 0.6, 2.4 * ceil(len(runs) / COLUMNS) + 0.8)
    write_atomically(path, render(_progress, runs, kind="png", size=size))


def _progress(whole: Axes, runs: Runs) -> None:
    """A panel for each family, and a pair of lines for each run."""
    figure = whole.figure
    whole.remove()
    shape = (ceil(len(runs) / COLUMNS), min(len(runs), COLUMNS))
    panels = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False).ravel()
    for ax, (family, results) in zip(panels, runs.items(), strict=False):
        ax.set(title=family, xscale="log", ylim=(-PERCENT_SHOWN, PERCENT_SHOWN))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.axhline(0, color=GREY, linewidth=0.5)
        for run in results:
            if run["cost"]:
                seconds, *values = np.array(run["progress"]).T
                for value, colour in zip(values, (BLUE, ORANGE), strict=True):
                    percent = 100 * (value / run["cost"] - 1)
                    line = {"color": colour, "linewidth": 1, "marker": ".", "markevery": [-1]}
                    ax.step(seconds, percent, where="post", **line)
    for ax in panels[len(runs) :]:
        ax.remove()
    figure.supxlabel("Seconds")
    figure.supylabel("% from the final cost")
    keys = [Line2D([], [], color=colour) for colour in (BLUE, ORANGE)]
    figure.legend(keys, ["Cost", "Proven bound"], loc="outside upper center", ncols=2)
