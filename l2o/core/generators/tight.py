"""Nine families of our own in which a vehicle takes two to five items, as with pallet freight.

A tenth draws its shape from the seed, for the waste model to learn from.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from pydantic import Field

from l2o.core.generators.streams import Content, Streams
from l2o.core.model.validation import Record
from l2o.core.runtime.arrays import Floats

Weighting = Literal["none", "opposed", "free"]
WEIGHTINGS: tuple[Weighting, ...] = get_args(Weighting)


@dataclass(frozen=True)
class TightShape:
    days: int
    items: int  # on a median day
    vehicle_types: int
    smallest_item: float = 2
    largest_item: float = 7
    # With "opposed" weights the bulky items are light, so that both limits bind.
    weights: Weighting = "none"
    day_spread: float = 0.25  # of the logarithm of a day's items
    units: int | None = None  # of each offer
    chance_of_loss: float = 0
    # The two parameters of a beta law for the sizes. By default they are uniform.
    size_law: tuple[float, float] | None = None


SHAPES = {
    "many-types": TightShape(365, 100, 30),
    "opposed-month": TightShape(30, 60, 5, weights="opposed"),
    "opposed-year": TightShape(365, 60, 10, weights="opposed"),
    "opposed-many-types": TightShape(365, 100, 30, weights="opposed"),
    "opposed-busy": TightShape(30, 500, 5, weights="opposed"),
    "opposed-one-day": TightShape(1, 400, 3, weights="opposed", day_spread=0),
    "large-items": TightShape(365, 12, 20, 4, 14),
    "large-items-busy": TightShape(20, 400, 4, 4, 10, weights="free", day_spread=0.1),
    "loss-year": TightShape(365, 100, 20, units=10, chance_of_loss=0.2),
}
MIXED = "tight-mixed"
FAMILIES = (*SHAPES, MIXED)
SCENARIOS = 0  # each family has its own number
GRID: dict[str, tuple[object, ...]] = {}
KG_PER_SIZE = 215
ECONOMY_OF_SCALE = 0.8
# The largest vehicle takes such an item at any weight that it may be given.
LARGEST_MIXED_ITEM = 12


class TightOptions(Record):
    use_share: float = Field(0, ge=0, le=1)  # of a contract's price, paid only on use
    lanes: int = Field(1, ge=1, le=50)  # that travel apart


def generate(streams: Streams, scenarios: int, options: TightOptions) -> Content:
    random = streams.offers()
    shape = _drawn_shape(random) if streams.family == MIXED else SHAPES[streams.family]
    offers = []
    spot = []
    for number, nominal in enumerate(np.geomspace(10, 20, shape.vehicle_types).tolist()):
        capacity = round(nominal * random.uniform(0.93, 1.07), 1)
        vehicle: Content = {"name": f"v{number}", "capacity": capacity}
        if shape.weights != "none":
            vehicle["max_weight"] = 10 * round(capacity * random.uniform(17, 26))
        price = 40 * capacity**ECONOMY_OF_SCALE * random.uniform(0.92, 1.08)
        use_cost = round(price * options.use_share, 2)
        offers.append(
            vehicle
            | {"cost": round(price - use_cost, 2), "use_cost": use_cost, "count": shape.units}
        )
        spot.append(vehicle | {"cost": round(price * random.uniform(1.4, 1.9), 2)})
    days = [
        _day(streams.day(day), shape, offers, options.lanes) | {"spot": spot}
        for day in range(scenarios or shape.days)
    ]
    apart = {"apart": "all"} if options.lanes > 1 else {}
    return {"offers": offers, "scenarios": days} | apart


def _drawn_shape(random: np.random.Generator) -> TightShape:
    smallest = random.uniform(1.5, 5)
    is_uniform = random.random() < 0.5
    return TightShape(
        days=20,
        items=round(np.exp(random.uniform(np.log(20), np.log(500)))),
        vehicle_types=int(random.integers(3, 10)),
        smallest_item=smallest,
        largest_item=min(smallest + random.uniform(3, 9), LARGEST_MIXED_ITEM),
        weights=WEIGHTINGS[random.choice(len(WEIGHTINGS), p=(0.15, 0.35, 0.5))],
        day_spread=random.uniform(0.05, 0.3),
        size_law=None if is_uniform else (random.uniform(0.6, 3), random.uniform(0.6, 4)),
    )


def _sizes(random: np.random.Generator, shape: TightShape, count: int) -> Floats:
    if shape.size_law is None:
        return random.uniform(shape.smallest_item, shape.largest_item, count)
    span = shape.largest_item - shape.smallest_item
    return shape.smallest_item + span * random.beta(*shape.size_law, count)


def _day(
    random: np.random.Generator, shape: TightShape, offers: list[Content], lanes: int
) -> Content:
    count = max(int(shape.items * random.lognormal(0, shape.day_spread)), 1)
    sizes = _sizes(random, shape, count)
    day: Content = {"sizes": sizes.round(2).tolist()}
    if shape.weights != "none":
        if shape.weights == "opposed":
            mirrored = shape.smallest_item + shape.largest_item - sizes
            heaviness = mirrored * random.uniform(0.8, 1.2, count)
        else:
            heaviness = _sizes(random, shape, count)
        day["weights"] = np.rint(KG_PER_SIZE * heaviness).astype(int).tolist()
    if shape.units and shape.chance_of_loss:
        is_short = random.random((len(offers), shape.units)) < shape.chance_of_loss
        shares = np.where(is_short, random.uniform(0.5, 1, is_short.shape), 1)
        day["delivered"] = {
            offer["name"]: (offer["capacity"] * kept).round(1).tolist()
            for offer, kept in zip(offers, shares, strict=True)
        }
    if lanes > 1:
        day["classes"] = [f"lane {lane + 1}" for lane in random.integers(lanes, size=count)]
    return day
