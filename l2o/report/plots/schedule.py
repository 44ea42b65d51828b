"""Plots of a schedule."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter

from l2o.core.model.instance import PALLETS
from l2o.core.model.schedule import Schedule
from l2o.report.plots.figures import BLUE, GREEN, GREY, ORANGE, grouped_digits, legend_above
from l2o.report.text import printable

# Half a day each side, so that a single date has a width too.
HALF_DAY = np.timedelta64(12, "h")
MOST_DRIVERS = 7
MOST_DATES = 14
SMALLEST_EFFECT = 0.005
# Of the chart of the drivers, in inches.
AXIS_HEIGHT = 0.7
ROW_HEIGHT = 0.32


def _steps(days: Sequence[date]) -> Any:
    middles = np.array(days, "datetime64[h]")
    return np.c_[middles - HALF_DAY, middles + HALF_DAY].ravel()


def forecast(ax: Axes, past: Mapping[date, float], schedule: Schedule, label: str) -> None:
    """The history's last weeks, and after them each date's range and booked capacity."""
    outliers = [day for day in schedule.set_aside or () if day in past]
    past = {day: total for day, total in past.items() if day not in outliers}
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
        ax.bar(dates, [day.known or 0 for day in known], 0.8, color=ORANGE, label="orders in hand")
    if schedule.unsolved:
        dates = np.array(schedule.unsolved, "datetime64[D]")
        whole_height = ax.get_xaxis_transform()
        ax.bar(dates, 1, 1, color=GREY, alpha=0.15, transform=whole_height, label="not solved")
    if outliers:  # at their own height, they could dwarf all other days
        dates = np.array(outliers, "datetime64[D]")
        ax.plot(
            dates, [0] * len(outliers), "x", color=ORANGE, clip_on=False, label="outlier, not used"
        )
    ax.xaxis.set_major_locator(AutoDateLocator(interval_multiples=False))
    ax.xaxis.set_major_formatter(DateFormatter("%d %b"))
    ax.yaxis.set_major_formatter(grouped_digits())
    ax.locator_params(axis="y", integer=schedule.unit == PALLETS)
    ax.set(ylabel=label, ylim=(0, None))
    first, last = schedule.dates[0], schedule.dates[-1]
    ax.margins(x=timedelta(1) / (last - min(past, default=first) + timedelta(1)))
    legend_above(ax, columns=6)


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
