"""A family of our own: small goods on a short rate card, with demand from steady to wild."""

import numpy as np

from l2o.core.generators.streams import Content, NoOptions, Streams

FAMILIES = ("depot",)
SCENARIOS = 100
GRID: dict[str, tuple[object, ...]] = {}
SIZES = (1, 2, 5)
# Ranges, from which each instance draws evenly on a logarithmic scale.
SMALLEST_VEHICLE = (5, 60)
STEP_UP = (1.6, 12)
LARGEST_VEHICLES_PER_DAY = (0.7, 40)
DAY_SPREAD = (0.02, 0.6)  # of the logarithm of a day's demand
SPOT_PREMIUM = (1.2, 3)
CHANCE_OF_CLOSED_DAYS = 0.15
CHANCE_OF_CONTRACT_ONLY = 0.25


def _drawn(random: np.random.Generator, limits: tuple[float, float]) -> float:
    return float(np.exp(random.uniform(*np.log(limits))))


def generate(streams: Streams, scenarios: int, options: NoOptions) -> Content:
    random = streams.offers()
    capacity = _drawn(random, SMALLEST_VEHICLE)
    economy_of_scale = random.uniform(0.7, 1)
    premium = _drawn(random, SPOT_PREMIUM)
    offers = []
    spot = []
    for number in range(random.integers(2, 4)):
        capacity = round(capacity * (_drawn(random, STEP_UP) if number else 1))
        price = 10 * capacity**economy_of_scale * random.uniform(0.95, 1.05)
        vehicle = {"name": f"v{number}", "capacity": capacity}
        offers.append(vehicle | {"cost": round(price, 2)})
        if number == 0 or random.random() > CHANCE_OF_CONTRACT_ONLY:
            spot.append(vehicle | {"cost": round(price * premium * random.uniform(0.95, 1.05), 2)})

    mix = random.dirichlet(np.ones(len(SIZES)))
    items = capacity * _drawn(random, LARGEST_VEHICLES_PER_DAY) / float(mix @ SIZES)
    spread = _drawn(random, DAY_SPREAD)
    has_closed_days = random.random() < CHANCE_OF_CLOSED_DAYS
    closed_share = random.uniform(0.05, 0.3)
    days = []
    for number in range(scenarios):
        random = streams.day(number)
        count = round(items * random.lognormal(0, spread))
        if random.random() < closed_share and has_closed_days:
            count = 0
        counts = random.multinomial(count, mix).tolist()
        days.append({"sizes": SIZES, "counts": counts, "spot": spot})
    return {"offers": offers, "scenarios": days}
