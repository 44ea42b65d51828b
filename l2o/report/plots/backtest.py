"""Plots of a backtest."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from l2o.report.plots.figures import BLUE, ORANGE, grouped_digits, label_some_ticks, legend_above
from l2o.report.text import Rows, printable


def differences(ax: Axes, summary: Rows, ours: str) -> None:
    """Each way of booking's cost against that of `ours`, with its 95% interval."""
    rows = [
        row for row in summary if row["percent_above_l2o"] is not None and row["policy"] != ours
    ]
    rows.sort(key=lambda row: -row["percent_above_l2o"])
    values = [row["percent_above_l2o"] for row in rows]
    ax.barh(
        [printable(row["policy"]) for row in rows],
        values,
        xerr=[row["margin_percent"] or 0 for row in rows],
        color=[ORANGE if value > 0 else BLUE for value in values],
        capsize=3,
    )
    ax.axvline(0, color="black", lw=0.8)
    ax.xaxis.set_major_formatter(PercentFormatter(decimals=0))
    ax.set(xlabel=f"Cost against '{ours}'")


def costs_by_round(ax: Axes, rounds: Mapping[str, Rows]) -> None:
    """A line for each name. The first must have all the rounds."""
    for name, rows in rounds.items():
        if rows:
            ax.plot(np.array([row["mean_cost"] for row in rows], float), "o-", ms=3, label=name)
    label_some_ticks(ax, [row["from"] for row in next(iter(rounds.values()))])
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.set(ylabel="Cost a day")
    legend_above(ax, columns=4)


def cost_by_notice(ax: Axes, notice: Rows) -> None:
    days = [row["days_of_notice"] for row in notice]
    ax.plot(days, [row["mean_cost"] for row in notice], marker="o", color=BLUE)
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.set(xlabel="Days between the booking and the date", ylabel="Cost a day", xticks=days)


def cost_by_wait(ax: Axes, summary: Rows, names: Sequence[str]) -> None:
    labels = [
        f"{name}\nmean delay {row['mean_delay_days']:.2f} days"
        for name, row in zip(names, summary, strict=True)
    ]
    bars = ax.bar(
        labels, [row["mean_cost"] for row in summary], 0.5, color=BLUE, label="cost in the replay"
    )
    savings = [_saving(row["saving_percent"]) for row in summary]
    ax.bar_label(bars, savings)
    bounds = np.array([row["foresight_bound"] for row in summary], float)
    ax.plot(labels, bounds, "_", ms=60, mew=2, color=ORANGE, label="least possible cost")
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.set(ylabel="Cost a day")
    ax.margins(y=0.12)
    legend_above(ax, columns=2, markerscale=0.3)


def _saving(percent: float | None) -> str:
    if not percent:
        return ""
    return f"{'saves' if percent > 0 else 'loses'} {abs(percent):.1f}%"
