"""The deliveries of a day: those known when the fleet is booked, and those ordered on the day."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from l2o.core.errors import InputError
from l2o.core.runtime.arrays import Floats, Ints
from l2o.formats.cells import columns
from l2o.formats.cells.units import KILOMETRE, LITRE
from l2o.formats.files.access import OnNote
from l2o.formats.guessing.opening import open_table
from l2o.formats.guessing.usual_names import require_all_read
from l2o.formats.options import Dialect
from l2o.research.studies.city.assumptions import Assumptions

KM_PER_DEGREE = 111.2
MAX_DELIVERIES = 3000
_COLUMNS = {
    "x": ("x", "x km"),
    "y": ("y", "y km"),
    "longitude": ("longitude", "lon", "lng"),
    "latitude": ("latitude", "lat"),
    "size": columns.ORDERS["size"],
}


class Stops(NamedTuple):
    points: Floats  # km from the satellite
    litres: Ints


def read_stops(source: Any, dialect: Dialect, note: OnNote) -> Stops:
    table = open_table(source, "stops", _COLUMNS, dialect, note)
    axes = ("longitude", "latitude") if table.find("latitude") else ("x", "y")
    for field in (*axes, "size"):
        if field not in table.place_of:
            table.require(field)
    table.load()
    require_all_read(table, dialect.accept_guesses)
    table.drop_totals("size", note)
    places = [table.in_unit(axis, table.checked_numbers(axis), KILOMETRE) for axis in axes]
    points = np.array(places, float).T
    sizes = table.checked_numbers("size", "a size in litres above 0", lambda size: 0 < size < 1e7)
    litres = np.array(table.in_unit("size", sizes, LITRE), float)
    if axes[0] == "longitude":
        points *= KM_PER_DEGREE * np.array([np.cos(np.radians(points[:, 1].mean())), 1])
    if len(litres) > MAX_DELIVERIES or np.ptp(points, axis=0).max() > 200:
        raise InputError(
            f"{table.source}: a city has {MAX_DELIVERIES:,} stops at most, within 200 km. Are x "
            "and y in km?"
        )
    if (litres % 1).any():
        note(f"{table.source}: sizes are rounded up to whole litres.")
    return Stops(points - points.mean(axis=0), np.ceil(litres).astype(np.int64))


def synthetic_stops(assumed: Assumptions, seed: int) -> Stops:
    random = np.random.default_rng([seed, 0])
    count = assumed.deliveries
    points = random.uniform(-0.5, 0.5, (count, 2)) * [assumed.width_km, assumed.height_km]
    litres = np.minimum(
        assumed.median_litres * random.lognormal(0, assumed.size_spread, count),
        assumed.largest_litres,
    )
    return Stops(points, np.ceil(litres).astype(np.int64))


class Deliveries(NamedTuple):
    points: Floats
    litres: Ints
    hour: Floats  # when each parcel is at the depot


@dataclass(frozen=True)
class Demand:
    """`market` scales the usual deliveries, of which `same_day` are not known ahead."""

    stops: Stops
    assumed: Assumptions
    same_day: float
    market: float
    seed: int

    def day(self, purpose: int, number: int) -> Deliveries:
        """Days for different purposes are independent, so no choice is tested on its own data."""
        assumed = self.assumed
        usual = len(self.stops.litres)
        order = np.random.default_rng([self.seed, 1]).permutation(usual)
        known = np.resize(order, round(usual * self.market * (1 - self.same_day)))
        random = np.random.default_rng([self.seed, 2 + purpose, number])
        swing = 1 + assumed.same_day_swing * random.uniform(-1, 1)
        late = random.integers(
            usual, size=max(round(usual * self.market * self.same_day * swing), not len(known))
        )
        hour = np.append(
            np.full(len(known), assumed.start_hour), random.choice(assumed.order_hours, len(late))
        )
        chosen = np.append(known, late)
        return Deliveries(self.stops.points[chosen], self.stops.litres[chosen], hour)
