"""A map of one day's routes."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from l2o.research.studies.city import policies
from l2o.research.studies.city.study import CityCase

_STYLES = {"cargo bike": ":", "electric van": "-", "light van": "--"}


def route_map(ax: Axes, case: CityCase, is_synthetic: bool) -> None:
    day = case.demand.day(policies.TESTING, 0)
    routes = case.ours[0].routes
    for number, (kind, stops) in enumerate(routes):
        path = np.vstack([policies.SATELLITE, day.points[stops], policies.SATELLITE])
        ax.plot(
            *path.T, _STYLES[kind], marker=".", ms=4, lw=1.1, color=colormaps["tab10"](number % 10)
        )
    for kind, style in _STYLES.items():
        if count := sum(each == kind for each, _ in routes):
            ax.plot([], [], style, color="black", label=f"{count} x {kind}")
    ax.plot(*policies.SATELLITE, "s", color="black", ms=8, label="satellite")
    place = "Synthetic centre" if is_synthetic else "Your stops"
    ax.set(
        aspect="equal",
        xlabel="km",
        ylabel="km",
        title=f"{place}: {len(day.litres)} deliveries, {case.demand.same_day:.0%} same-day",
    )
    ax.legend(ncols=4, loc="upper center", bbox_to_anchor=(0.5, -0.1))
