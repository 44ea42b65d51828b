"""A family of our own, in which vans fill up by size on some days and by weight on others."""

import numpy as np

from l2o.core.generators.streams import Content, NoOptions, Streams
from l2o.core.generators.typed_bins import bin_types, mixed_items, units_for_busiest_day
from l2o.core.runtime.arrays import Ints

FAMILIES = ("weighted",)
SCENARIOS = 100
CAPACITIES = (100, 200, 400)
_DENSITIES = (0.5, 1.0, 2.0)
GRID: dict[str, tuple[object, ...]] = {}


def _items(random: np.random.Generator) -> Ints:
    return 5 * np.ceil(mixed_items(random, (25, 100), "sp4") / 5).astype(np.int64)


def generate(streams: Streams, scenarios: int, _options: NoOptions) -> Content:
    random = streams.offers()
    max_weights = np.rint(CAPACITIES * random.uniform(0.8, 1.6, len(CAPACITIES))).astype(np.int64)
    costs = (max_weights * CAPACITIES) ** 0.45 * random.uniform(0.8, 1.2, len(CAPACITIES))
    counts = 3 * units_for_busiest_day(streams, _items, CAPACITIES)

    def market(prices: np.ndarray) -> list[Content]:
        bins = zip(bin_types(CAPACITIES, prices, counts), max_weights.tolist(), strict=True)
        return [kind | {"max_weight": limit} for kind, limit in bins]

    days = []
    for number in range(scenarios):
        random = streams.day(number)
        sizes = _items(random)
        density = random.choice(_DENSITIES, len(sizes), p=random.dirichlet([2, 2, 2]))
        pairs, copies = np.unique(
            np.c_[sizes, np.ceil(sizes * density)], axis=0, return_counts=True
        )
        size, weight = pairs.astype(np.int64).T.tolist()
        spot = market(costs * random.uniform(1.2, 2))
        days.append({"sizes": size, "weights": weight, "counts": copies.tolist(), "spot": spot})
    return {"offers": market(costs), "scenarios": days}
