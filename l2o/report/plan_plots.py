"""Plots of a plan and of the analyses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from l2o.core.runtime.arrays import Flags, Floats
from l2o.report.figures import BLUE, CRIMSON, GREEN, GREY, ORANGE, grouped_digits
from l2o.report.text import Rows, amount, printable

MOST_BARS = 1500


@dataclass(frozen=True)
class DailyDemand:
    """Each day by the limit that binds."""

    names: Sequence[str]
    measure: str  # such as "Total weight, kg"
    demand: Floats
    booked: Floats
    needs_spot: Flags
    leaves_items: Flags
    overflowing: Floats  # the part of the demand that goes as overflow


def demand_against_capacity(ax: Axes, shown: DailyDemand) -> None:
    names = shown.names
    demand = shown.demand
    booked = shown.booked
    days = np.arange(len(demand))
    width = max(0.5, min(14, 380 / len(demand)))
    for chosen, colour, label in (
        (~shown.needs_spot & ~shown.leaves_items, BLUE, "no spot needed"),
        (shown.needs_spot & ~shown.leaves_items, ORANGE, "spot needed"),
        (shown.leaves_items, CRIMSON, "items left behind"),
    ):
        if chosen.any():
            ax.vlines(
                days[chosen],
                0,
                (demand - shown.overflowing)[chosen],
                colour,
                lw=width,
                label=label,
                rasterized=len(days) > MOST_BARS,
            )
    if shown.overflowing.any():
        in_vehicles = demand - shown.overflowing
        rasterized = len(days) > MOST_BARS
        ax.vlines(
            days, in_vehicles, demand, GREY, lw=width, label="overflow", rasterized=rasterized
        )
    ax.stairs(
        np.where(np.isfinite(booked), booked, np.nan),
        np.arange(len(days) + 1) - 0.5,
        baseline=None,
        color="black",
        lw=1.4,
        label="booked capacity",
    )
    ticks = np.unique(np.linspace(0, len(days) - 1, 6).astype(int))
    ax.set_xticks(ticks, [printable(names[tick])[:14] for tick in ticks])
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.set(ylabel=shown.measure, ylim=(0, None))
    legend = ax.legend(ncols=5, loc="lower left", bbox_to_anchor=(0, 1))
    for line in legend.get_lines():
        line.set_linewidth(3)


def cost_against_capacity(
    ax: Axes, others: Sequence[tuple[float, float]], chosen: tuple[float, float], label: str
) -> None:
    if others:
        ax.scatter(
            [x for x, _ in others], [y for _, y in others], color=BLUE, s=22, label="other bookings"
        )
    ax.scatter(*chosen, color=GREEN, marker="*", s=220, zorder=3, label="this booking")
    ax.xaxis.set_major_locator(MaxNLocator(5))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(grouped_digits())
    ax.set(xlabel=label, ylabel="Expected cost")
    ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1))


def cost_spread(ax: Axes, daily: Floats, chance: Floats, p95: float) -> None:
    span = None if np.ptp(daily) > 1e-9 * daily.max() else (daily[0] * 0.9, daily[0] * 1.1 or 1)
    ax.hist(daily, 25, range=span, weights=chance, color=BLUE)
    ax.axvline(float(chance @ daily), color="black", label=f"mean {amount(float(chance @ daily))}")
    ax.axvline(p95, color=ORANGE, ls="--", label=f"95th percentile {amount(p95)}")
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    ax.xaxis.set_major_locator(MaxNLocator(5))
    ax.set(xlabel="Cost, booking included", ylabel="Share of days")
    ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1))


def drivers(ax: Axes, pushes: Mapping[str, float]) -> None:
    names = sorted(pushes, key=lambda name: abs(pushes[name]))[-6:]
    values = [100 * pushes[name] for name in names]
    ax.barh(
        [printable(name) for name in names],
        values,
        color=[BLUE if value > 0 else ORANGE for value in values],
    )
    ax.axvline(0, color=GREY, lw=0.8)
    ax.set(xlabel="Effect on its chance, in points")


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
