"""The families of Bruni et al. 2023, section 5.1."""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from l2o.core.generators.streams import Content, Streams, tally
from l2o.core.model.validation import Record

SCENARIOS = 150


class Shape(NamedTuple):
    max_items: int
    known_items: int
    sizes: tuple[int, int]
    bins: int
    capacities: tuple[int, int]


SHAPES = {
    "benchmark": Shape(100, 50, (3, 20), 10, (10, 500)),
    "small": Shape(1000, 500, (10, 15), 120, (10, 50)),
    "medium": Shape(2000, 1000, (3, 15), 60, (50, 100)),
    "large": Shape(3000, 1000, (3, 5), 30, (100, 500)),
}
FAMILIES = (*SHAPES, "small-ample", "medium-ample")
GRID: dict[str, tuple[object, ...]] = {}


class BruniOptions(Record):
    cost_law: Literal["square", "printed", "root"] = "square"
    max_items: int | None = Field(None, ge=1, le=10**6)
    known_items: int | None = Field(None, ge=0, le=10**6)
    bins: int | None = Field(None, ge=0, le=10**4)
    spot_bins: int | None = Field(None, ge=0, le=10**4)


def generate(streams: Streams, scenarios: int, options: BruniOptions) -> Content:
    shape = SHAPES[streams.family.removesuffix("-ample")]
    max_items = options.max_items or max(shape.max_items, options.known_items or 0)
    known_count = shape.known_items if options.known_items is None else options.known_items
    known_count = min(known_count, max_items)
    spot_bins = shape.bins if options.spot_bins is None else options.spot_bins
    random = streams.offers()
    known = random.integers(*shape.sizes, known_count, endpoint=True)

    def items(day: np.random.Generator) -> Content:
        unknown = day.integers(0, max_items - known_count, endpoint=True)
        return tally(np.append(known, day.integers(*shape.sizes, unknown, endpoint=True)))

    capacities = _capacities(random, shape, shape.bins if options.bins is None else options.bins)
    if streams.family.endswith("-ample"):
        usual_days = (items(streams.day(number, sample=0)) for number in range(SCENARIOS))
        busiest = max(np.dot(day["sizes"], day["counts"]) for day in usual_days)
        while sum(capacities) < 1.5 * busiest:
            capacities += _capacities(random, shape, 1)
    offers = _priced("o", capacities, random.uniform(0.7, 1.3, len(capacities)), options)

    days = []
    for number in range(scenarios):
        random = streams.day(number)
        day = items(random)
        spot = _enough_spot(random, shape, day, int(random.integers(0, spot_bins, endpoint=True)))
        days.append(
            day | {"spot": _priced("s", spot, random.uniform(1.4, 1.8, len(spot)), options)}
        )
    return {"offers": offers, "scenarios": days}


def _capacities(random: np.random.Generator, shape: Shape, count: int) -> list[int]:
    return random.integers(*shape.capacities, count, endpoint=True).tolist()


def _enough_spot(random: np.random.Generator, shape: Shape, day: Content, drawn: int) -> list[int]:
    """At least `drawn` bins, and as many as it takes to really pack the day, largest item first."""
    waiting = [[size, count] for size, count in zip(day["sizes"], day["counts"], strict=True)][::-1]
    capacities: list[int] = []
    used = 0
    while waiting or len(capacities) < drawn:
        if used == len(capacities) or not waiting:
            capacities += _capacities(random, shape, 64)
        if waiting:
            room = capacities[used]
            used += 1
            for entry in waiting:
                copies = min(entry[1], room // entry[0])
                entry[1] -= copies
                room -= copies * entry[0]
            waiting = [entry for entry in waiting if entry[1]]
    return capacities[: max(used, drawn)]


def _priced(
    prefix: str, capacities: list[int], noise: np.ndarray, options: BruniOptions
) -> list[Content]:
    volume = np.array(capacities, float)
    laws = {
        "square": volume**2 * noise,
        "printed": volume ** (2 * noise),
        "root": volume**0.5 * noise,
    }
    costs = laws[options.cost_law].round(2).tolist()
    return [
        {"name": f"{prefix}{number}", "capacity": capacity, "cost": cost, "count": 1}
        for number, (capacity, cost) in enumerate(zip(capacities, costs, strict=True))
    ]
