"""Checking a day's routes, with none of the routing code."""

from collections import Counter
from itertools import pairwise
from math import dist
from typing import Any

from l2o.research.studies.answers import require, require_close
from l2o.research.studies.city.assumptions import Assumptions
from l2o.research.studies.city.demand import Deliveries


def check(
    day: Deliveries,
    base: Any,
    routes: list[tuple[str, list[int]]],
    km: float,
    assumed: Assumptions,
    fleet: dict[str, int] | None = None,
) -> None:
    """Every parcel is delivered once, by a vehicle that exists and holds it, over `km` in all."""
    require(
        sorted(stop for _, stops in routes for stop in stops) == list(range(len(day.litres))),
        "a parcel is lost or delivered twice",
    )
    require(
        fleet is None or Counter(kind for kind, _ in routes) <= Counter(fleet),
        "a route has no vehicle",
    )
    straight = 0.0
    for kind, stops in routes:
        require(
            sum(int(day.litres[stop]) for stop in stops) <= assumed.fleet[kind].litres,
            f"a {kind} is overfull",
        )
        straight += sum(
            dist(*leg) for leg in pairwise([base, *(day.points[stop] for stop in stops), base])
        )
    require_close(km, assumed.detour * straight, "the distance")
