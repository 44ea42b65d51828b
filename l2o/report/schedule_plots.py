"""Plots of a schedule and of a backtest."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.ticker import PercentFormatter

from l2o.core.model.instance import PALLETS
from l2o.core.model.schedule import Schedule
from l2o.report.figures import BLUE, GREEN, GREY, ORANGE, grouped_digits
from l2o.report.schedule_text import size_title
from l2o.report.text import Rows, printable

# Half a day each side, so that a single date has a width too.
HALF_DAY = np.timedelta64(12, "h")
MOST_DRIVERS = 7
MOST_DATES = 14
SMALLEST_EFFECT = 0.005


def _steps(days: Sequence[date]) -> Any:
    middles = np.array(days, "datetime64[h]")
    return np.c_[middles - HALF_DAY, middles + HALF_DAY].ravel()


def fan(ax: Axes, past: Mapping[date, float], schedule: Schedule) -> None:
    """The history's last weeks, and after them each date's range and booked capacity."""
    odd = [day for day in schedule.set_aside or () if day in past]
    past = {day: total for day, total in past.items() if day not in odd}
    ax.bar(
        np.array(list(past), "datetime64[D]"),
        list(past.values()),
        0.8,
        color=GREY,
        alpha=0.6,
        label="past orders",
    )
    days = schedule.days
    # A date that was not solved is a break in each line.
    sizes = dict.fromkeys(schedule.dates, (np.nan,) * 4)
    for day in days:
        if demand := day.demand:
            sizes[day.date] = (demand.low, demand.median, demand.high, day.capacity or 0)
    steps = _steps(schedule.dates)
    low, median, high, capacity = np.repeat(list(sizes.values()), 2, axis=0).T
    ax.fill_between(steps, low, high, color=BLUE, alpha=0.25, lw=0, label="80% range")
    ax.plot(steps, median, color=BLUE, lw=1.8, label="likely total")
    ax.plot(steps, capacity, color=GREEN, lw=1.2, ls="--", label="booked capacity")
    if known := [day for day in days if day.known]:
        dates = np.array([day.date for day in known], "datetime64[D]")
        ax.bar(dates, [day.known or 0 for day in known], 0.8, color=ORANGE, label="known orders")
    if schedule.unsolved:
        dates = np.array(schedule.unsolved, "datetime64[D]")
        whole_height = ax.get_xaxis_transform()
        ax.bar(dates, 1, 1, color=GREY, alpha=0.15, transform=whole_height, label="not solved")
    if odd:  # at their own height, they could dwarf all other days
        dates = np.array(odd, "datetime64[D]")
        ax.plot(dates, [0] * len(odd), "x", color=ORANGE, clip_on=False, label="set aside")
    ax.xaxis.set_major_locator(AutoDateLocator(interval_multiples=False))
    ax.xaxis.set_major_formatter(DateFormatter("%d %b"))
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.locator_params(axis="y", integer=schedule.unit == PALLETS)
    ax.set(ylabel=f"Total {size_title(schedule)}", ylim=(0, None))
    first, last = schedule.dates[0], schedule.dates[-1]
    ax.margins(x=timedelta(1) / (last - min(past, default=first) + timedelta(1)))
    ax.legend(ncols=6, loc="lower left", bbox_to_anchor=(0, 1))


def driver_effects(schedule: Schedule) -> dict[str, list[float]]:
    """For the strongest causes, the change that each makes on the first open dates."""
    days = [day for day in schedule.days if day.drivers][:MOST_DATES]
    causes = dict.fromkeys(cause for day in days for cause in day.drivers)
    effects = {cause: [day.drivers.get(cause, 1) - 1 for day in days] for cause in causes}
    strength = {cause: float(np.abs(changes).max()) for cause, changes in effects.items()}
    ranked = sorted(effects, key=lambda cause: -strength[cause])[:MOST_DRIVERS]
    return {cause: effects[cause] for cause in ranked if strength[cause] >= SMALLEST_EFFECT}


def drivers(ax: Axes, schedule: Schedule) -> None:
    """A row per cause and a column per date, coloured by its effect."""
    days = [day for day in schedule.days if day.drivers][:MOST_DATES]
    effects = driver_effects(schedule)
    table = np.array(list(effects.values()))
    reach = 1.6 * min(np.abs(table).max(), 1)
    ax.imshow(
        table.clip(-1, 1), cmap="RdBu", vmin=-reach, vmax=reach, aspect="auto", interpolation="none"
    )
    for (row, column), change in np.ndenumerate(table):
        text = f"{change:+.0%}" if abs(change) >= SMALLEST_EFFECT else "·"
        ax.text(column, row, text, ha="center", va="center", fontsize=9)
    ax.set_xticks(
        range(len(days)), [f"{day.date:%a}\n{day.date.day} {day.date:%b}" for day in days]
    )
    ax.set_yticks(range(len(effects)), [printable(cause)[:40] for cause in effects])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def differences(ax: Axes, summary: Rows, ours: str) -> None:
    """Each policy's cost against that of one booking, with its 95% interval."""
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


def costs_by_period(ax: Axes, periods: Rows, policies: Sequence[str]) -> None:
    labels = [row["from"] for row in periods if row["policy"] == policies[0]]
    for policy in policies:
        if costs := [row["mean_cost"] for row in periods if row["policy"] == policy]:
            ax.plot(np.array(costs, float), marker="o", ms=3, label=policy)
    ticks = np.unique(np.linspace(0, len(labels) - 1, 6).astype(int))
    ax.set_xticks(ticks, [printable(labels[tick])[:14] for tick in ticks])
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.set(ylabel="Mean cost of a day")
    ax.legend(ncols=4, loc="lower left", bbox_to_anchor=(0, 1))


def cost_by_notice(ax: Axes, notice: Rows) -> None:
    days = [row["days_of_notice"] for row in notice]
    ax.plot(days, [row["mean_cost"] for row in notice], marker="o", color=BLUE)
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.set(xlabel="Days between the booking and the date", ylabel="Mean cost of a day", xticks=days)


def cost_by_slack(ax: Axes, summary: Rows, names: Sequence[str]) -> None:
    labels = [
        f"{name}\nmean delay {row['mean_delay_days']:.2f} days"
        for name, row in zip(names, summary, strict=True)
    ]
    bars = ax.bar(labels, [row["mean_cost"] for row in summary], 0.5, color=BLUE, label="replay")
    savings = [
        f"saves {row['saving_percent']:.1f}%" if row["saving_percent"] else "" for row in summary
    ]
    ax.bar_label(bars, savings)
    bounds = np.array([row["foresight_bound"] for row in summary], float)
    ax.plot(labels, bounds, "_", ms=60, mew=2, color=ORANGE, label="bound with foresight")
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.set(ylabel="Mean cost of a day")
    ax.margins(y=0.12)
    ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), markerscale=0.3)
