"""Plots of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from l2o.core.runtime.arrays import Flags, Floats
from l2o.report.plots.figures import (
    BLUE,
    CRIMSON,
    GREEN,
    GREY,
    ORANGE,
    grouped_digits,
    label_some_ticks,
    legend_above,
)
from l2o.report.text import money, printable

MOST_BARS = 1500  # beyond which they are drawn as pixels, to keep the file small
MOST_DRIVERS = 6


@dataclass(frozen=True)
class DailyDemand:
    """Each day, in the measure by which vehicles fill up first."""

    names: Sequence[str]
    measure: str  # such as "Total weight, kg"
    demand: Floats
    booked: Floats
    needs_spot: Flags
    has_unserved: Flags
    overflow: Floats  # the part of the demand that goes as overflow


def demand_against_capacity(ax: Axes, shown: DailyDemand) -> None:
    demand = shown.demand
    booked = shown.booked
    days = np.arange(len(demand))
    in_vehicles = demand - shown.overflow
    rasterized = len(days) > MOST_BARS
    width = max(0.5, min(14, 380 / len(demand)))
    for chosen, colour, label in (
        (~shown.needs_spot & ~shown.has_unserved, BLUE, "no spot needed"),
        (shown.needs_spot & ~shown.has_unserved, ORANGE, "spot needed"),
        (shown.has_unserved, CRIMSON, "items unserved"),
    ):
        if chosen.any():
            ax.vlines(
                days[chosen],
                0,
                in_vehicles[chosen],
                colour,
                lw=width,
                label=label,
                rasterized=rasterized,
            )
    if shown.overflow.any():
        ax.vlines(
            days, in_vehicles, demand, GREY, lw=width, label="sent by tariff", rasterized=rasterized
        )
    ax.stairs(
        np.where(np.isfinite(booked), booked, np.nan),
        np.arange(len(days) + 1) - 0.5,
        baseline=None,
        color="black",
        lw=1.4,
        zorder=3,
        label="booked capacity",
    )
    label_some_ticks(ax, shown.names)
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.set(ylabel=shown.measure, ylim=(0, None))
    legend = legend_above(ax, columns=5)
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
    legend_above(ax, columns=2)


def cost_spread(ax: Axes, costs: Floats, probabilities: Floats, p95: float, period: str) -> None:
    are_equal = np.ptp(costs) <= 1e-9 * costs.max()
    span = (costs[0] * 0.9, costs[0] * 1.1 or 1) if are_equal else None
    mean = float(probabilities @ costs)
    ax.hist(costs, 25, range=span, weights=probabilities, color=BLUE)
    ax.axvline(mean, color="black", label=f"mean {money(mean)}")
    ax.axvline(p95, color=ORANGE, ls="--", label=f"95% up to {money(p95)}")
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    ax.xaxis.set_major_locator(MaxNLocator(5))
    ax.xaxis.set_major_formatter(grouped_digits())
    ax.set(xlabel="Cost, booking included", ylabel=f"Share of {period}s")
    legend_above(ax, columns=2)


def drivers(ax: Axes, effects: Mapping[str, float]) -> None:
    names = sorted(effects, key=lambda name: abs(effects[name]))[-MOST_DRIVERS:]
    values = [100 * effects[name] for name in names]
    ax.barh(
        [printable(name) for name in names],
        values,
        color=[BLUE if value > 0 else ORANGE for value in values],
    )
    ax.axvline(0, color=GREY, lw=0.8)
    ax.set(xlabel="Effect on its chance, in points")
