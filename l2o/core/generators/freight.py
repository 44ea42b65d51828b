"""A family of our own with freight rules: lanes, pallet places, cold goods, use and overflow."""

from itertools import combinations, product

import numpy as np
from pydantic import Field

from l2o.core.generators.streams import Content, Streams
from l2o.core.model.validation import Record

FAMILIES = ("freight",)
SCENARIOS = 60
GRID: dict[str, tuple[object, ...]] = {
    "lanes": (1, 2, 3, 5),
    "cold": (False, True),
    "use_share": (0, 0.3, 0.6),
    "overflow": (False, True),
}
PALLET_PLACES = (6, 15, 33)
CUBIC_METRES_PER_PLACE = 2.2
KG_PER_PLACE = 700
COLD_PREMIUM = 1.25


class FreightOptions(Record):
    lanes: int = Field(3, ge=1, le=50)
    cold: bool = True  # some goods need a refrigerated vehicle
    use_share: float = Field(0.3, ge=0, le=1)  # of a contract's price, paid only on use
    overflow: bool = True


def generate(streams: Streams, scenarios: int, options: FreightOptions) -> Content:
    random = streams.offers()
    lanes = [f"lane {number + 1}" for number in range(options.lanes)]
    vehicles: list[Content] = []
    prices = []
    for places in PALLET_PLACES:
        vehicle = {
            "name": f"{places} pallets",
            "capacity": round(CUBIC_METRES_PER_PLACE * places * random.uniform(0.85, 1.1), 1),
            "max_weight": int(round(KG_PER_PLACE * places * random.uniform(0.7, 1.1), -1)),
            "limits": {"pallets": places},
        }
        price = 70 * places**0.7 * random.uniform(0.9, 1.1)
        vehicles.append(vehicle | ({"accepts": lanes} if options.cold else {}))
        prices.append(price)
        if options.cold and places > PALLET_PLACES[0]:
            vehicles.append(vehicle | {"name": f"{places} pallets, cold"})
            prices.append(price * COLD_PREMIUM)
    premium = random.uniform(1.3, 2)
    offers = [
        vehicle
        | {"cost": round(price * (1 - options.use_share), 2)}
        | {"use_cost": round(price * options.use_share, 2)}
        for vehicle, price in zip(vehicles, prices, strict=True)
    ]
    spot = [
        vehicle | {"cost": round(premium * price, 2)}
        for vehicle, price in zip(vehicles, prices, strict=True)
    ]

    orders = random.uniform(12, 45)
    lane_shares = random.dirichlet(np.full(len(lanes), 2))
    cold_share = random.uniform(0.1, 0.3) * options.cold
    pallet_price = random.uniform(35, 70)
    days = []
    for number in range(scenarios):
        random = streams.day(number)
        count = random.poisson(orders * random.gamma(10, 0.1))
        pallets = np.minimum(random.geometric(0.45, count), PALLET_PLACES[0])
        is_cold = (random.random(count) < cold_share).tolist()
        day = {
            "sizes": (pallets * random.uniform(1, 2.4, count)).round(1).tolist(),
            "weights": np.rint(pallets * random.uniform(150, 800, count)).astype(int).tolist(),
            "amounts": {"pallets": pallets.tolist()},
            "classes": [
                f"{lanes[lane]}, cold" if cold else lanes[lane]
                for lane, cold in zip(
                    random.choice(len(lanes), count, p=lane_shares), is_cold, strict=True
                )
            ],
            "spot": spot,
        }
        if options.overflow:
            groupage = (pallet_price * (0.5 + pallets**0.9)).round(2).tolist()
            day["overflow_costs"] = [
                None if cold else price for price, cold in zip(groupage, is_cold, strict=True)
            ]
        days.append(day)
    by_lane = [[lane, f"{lane}, cold"] if options.cold else [lane] for lane in lanes]
    pairs = [pair for two in combinations(by_lane, 2) for pair in product(*two)]
    return {"offers": offers, "apart": pairs if options.cold else "all", "scenarios": days}
