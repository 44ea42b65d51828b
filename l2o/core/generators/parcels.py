"""A family of our own, like a planner's files: a short rate card, and few, uneven parcels."""

import numpy as np

from l2o.core.generators.streams import Content, NoOptions, Streams

FAMILIES = ("parcels",)
SCENARIOS = 100
GRID: dict[str, tuple[object, ...]] = {}
SMALLEST_VEHICLE = 300


def generate(streams: Streams, scenarios: int, _options: NoOptions) -> Content:
    random = streams.offers()
    steps = np.cumprod(np.append(1, random.uniform(1.6, 3.5, random.integers(1, 4))))
    capacities = 50 * np.rint(SMALLEST_VEHICLE * steps / 50)
    costs = (capacities ** random.uniform(0.65, 0.95) * random.uniform(0.9, 1.1, len(steps))).round(
        2
    )
    orders = np.exp(random.uniform(np.log(3), np.log(40)))
    steadiness = random.uniform(2, 20)
    typical = random.uniform(20, 120)
    spread = random.uniform(0.4, 1.2)
    kinds: list[Content] = [{"name": f"v{room:.0f}", "capacity": int(room)} for room in capacities]
    premium = random.uniform(1.3, 2.5)
    spot = [
        kind | {"cost": round(premium * cost, 2)}
        for kind, cost in zip(kinds, costs.tolist(), strict=True)
    ]
    days = []
    for number in range(scenarios):
        random = streams.day(number)
        count = random.poisson(orders * random.gamma(steadiness, 1 / steadiness))
        sizes = np.clip(typical * random.lognormal(0, spread, count), 1, capacities[-1])
        days.append({"sizes": np.rint(sizes).astype(int).tolist(), "spot": spot})
    offers = [kind | {"cost": cost} for kind, cost in zip(kinds, costs.tolist(), strict=True)]
    return {"offers": offers, "scenarios": days}
