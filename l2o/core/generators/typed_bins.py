"""What the families with a few types of identical bins share."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from l2o.core.generators.streams import Content, Streams
from l2o.core.runtime.arrays import Floats, Ints

SCENARIOS = 100
Spread = Literal["sp1", "sp2", "sp3", "sp4"]
_CATEGORIES = np.array([(5, 10), (15, 25), (20, 40)])
_SHARES = {"sp1": (0.6, 0.2, 0.2), "sp2": (0.2, 0.6, 0.2), "sp3": (0.2, 0.2, 0.6)}


def mixed_items(random: np.random.Generator, items: tuple[int, int], spread: str) -> Ints:
    """Small, medium and big items. In spread sp4 each day draws its own shares."""
    shares = _SHARES.get(spread) or random.dirichlet(np.ones(3))
    category = random.choice(3, random.integers(*items, endpoint=True), p=shares)
    return random.integers(_CATEGORIES[category, 0], _CATEGORIES[category, 1], endpoint=True)


def units_for_busiest_day(
    streams: Streams, items: Callable[[np.random.Generator], Ints], capacities: Sequence[int]
) -> Ints:
    """Counted on the first 100 days of sample 0, so that every sample has the same offers."""
    busiest = max(items(streams.day(number, sample=0)).sum() for number in range(SCENARIOS))
    return np.ceil(busiest / np.array(capacities)).astype(np.int64)


def bin_types(capacities: Sequence[int], costs: Floats, counts: Ints) -> list[Content]:
    return [
        {"name": f"v{capacity}", "capacity": capacity, "cost": round(cost, 4), "count": count}
        for capacity, cost, count in zip(capacities, costs.tolist(), counts.tolist(), strict=True)
        if count
    ]
