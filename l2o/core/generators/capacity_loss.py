"""The capacity-loss instances of Crainic et al. 2020, section 5.1."""

from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field

from l2o.core.generators.gobbato import CAPACITIES
from l2o.core.generators.streams import Content, Streams, tally
from l2o.core.generators.typed_bins import Spread, bin_types, mixed_items, units_for_busiest_day
from l2o.core.model.validation import Record

FAMILIES = ("loss-uniform", "loss-localized")
SCENARIOS = 100
_MIN_SPOT_SHARE = {"av1": 0.0, "av2": 0.5, "av3": 1.0}
GRID = {
    "types": ("t3", "t5"),
    "spread": ("sp1", "sp2", "sp3", "sp4"),
    "availability": ("av1", "av2", "av3"),
    "premium": (0.3, 0.5, 0.7),
    "sl": (0.2, 0.4, 0.6, 0.8),
    "tl": (0.5, 0.75, 1.0),
    "bl": (0.2, 0.3, 0.4, 0.5, 0.6, 0.7),
}


class CapacityLossOptions(Record):
    types: Literal["t3", "t5"] = "t3"
    spread: Spread = "sp4"
    availability: Literal["av1", "av2", "av3"] = "av2"
    premium: float = Field(0.5, ge=0, le=1000)  # the paper's alpha
    sl: float = Field(0.4, ge=0, le=1)  # the chance that a day has losses
    tl: float = Field(0.75, ge=0, le=1)  # the chance that a type is hit on such a day
    bl: float = Field(0.4, ge=0, le=1)  # the share of its capacity that it then loses


def generate(streams: Streams, scenarios: int, options: CapacityLossOptions) -> Content:
    capacities = CAPACITIES[options.types]
    items = partial(mixed_items, items=(100, 500), spread=options.spread)
    costs = capacities * streams.offers().uniform(0.7, 1.3, len(capacities))
    counts = units_for_busiest_day(streams, items, capacities)
    offers = [
        offer | {"loss_cost": round(options.premium * offer["cost"] / offer["capacity"], 6)}
        for offer in bin_types(capacities, costs, counts)
    ]
    least_spot = np.ceil(counts * _MIN_SPOT_SHARE[options.availability]).astype(np.int64)
    days = []
    for number in range(scenarios):
        random = streams.day(number)
        day = tally(items(random))
        available = random.integers(least_spot, counts, endpoint=True)
        day["spot"] = bin_types(capacities, costs * (1 + options.premium), available)
        days.append(day | {"delivered": draw_losses(offers, streams.family, options, random)})
    return {"offers": offers, "scenarios": days}


def draw_losses(
    offers: list[Content], family: str, options: CapacityLossOptions, random: np.random.Generator
) -> Content:
    """One day's `delivered`."""
    if random.random() >= options.sl:
        return {}
    hit = [offer for offer in offers if random.random() < options.tl]
    return {offer["name"]: _delivered(offer, family, options.bl, random) for offer in hit}


def _delivered(
    offer: Content, family: str, share: float, random: np.random.Generator
) -> list[float]:
    capacity = offer["capacity"]
    count = offer["count"]
    if family == "loss-uniform":
        return [min(float(f"{float(capacity) * (1 - share):.9g}"), capacity)] * count
    return [0 if place < round(share * count) else capacity for place in random.permutation(count)]
