"""The sets T and R of Gobbato 2015, section 4.5.1."""

import numpy as np
from pydantic import Field

from l2o.core.generators.streams import Content, Streams, tally
from l2o.core.generators.typed_bins import Spread, bin_types, mixed_items, units_for_busiest_day
from l2o.core.model.validation import Record
from l2o.core.runtime.arrays import Ints

SCENARIOS = 100
CAPACITIES = {
    "t3": (50, 100, 150),
    "t5": (50, 80, 100, 120, 150),
    "t10": (50, 60, 70, 80, 100, 110, 120, 130, 140, 150),
    "r2": (10000, 15000),
    "r3": (1000, 1200, 1500),
}
FAMILIES = tuple(CAPACITIES)
_ITEMS = {
    "t3": (25, 100),
    "t5": (25, 100),
    "t10": (100, 500),
    "r2": (9000, 11000),
    "r3": (3000, 4000),
}
_UNIFORM_SIZES = {"r2": (10, 15), "r3": (5, 20)}
GRID = {"spread": ("sp1", "sp2", "sp3", "sp4")}


class GobbatoOptions(Record):
    spread: Spread = "sp4"  # sets T only
    scale: float = Field(1, gt=0, le=500)  # multiplies the number of items


def generate(streams: Streams, scenarios: int, options: GobbatoOptions) -> Content:
    family = streams.family
    capacities = CAPACITIES[streams.family]
    fewest, most = (max(1, round(count * options.scale)) for count in _ITEMS[family])

    def items(random: np.random.Generator) -> Ints:
        if sizes := _UNIFORM_SIZES.get(family):
            return random.integers(
                *sizes, random.integers(fewest, most, endpoint=True), endpoint=True
            )
        return mixed_items(random, (fewest, most), options.spread)

    costs = capacities * streams.offers().uniform(0.7, 1.3, len(capacities))
    counts = units_for_busiest_day(streams, items, capacities)
    days = []
    for number in range(scenarios):
        random = streams.day(number)
        day = tally(items(random))
        available = random.integers(0, counts, endpoint=True)
        premium = (1 - available / max(available.sum(), 1)) * random.uniform(0, 0.5)
        days.append(day | {"spot": bin_types(capacities, costs * (1 + premium), available)})
    return {"offers": bin_types(capacities, costs, counts), "scenarios": days}
