"""Synthetic instances whose pieces have sides, in cm and kg."""

from math import prod
from typing import NamedTuple

import numpy as np

from l2o.core.model.instance import Instance, Offer, Scenario
from l2o.core.model.shapes import ANY_SIDE_UP, UPRIGHT


class _Vehicle(NamedTuple):
    name: str
    inside: tuple[int, int, int]
    payload: int
    price: int


TRUCKS = (
    _Vehicle("van", (420, 175, 190), 1100, 150),
    _Vehicle("truck", (610, 245, 240), 2800, 260),
    _Vehicle("semi", (1360, 245, 270), 24_000, 520),
)
CONTAINERS = (
    _Vehicle("20 ft", (589, 235, 239), 28_000, 1000),
    _Vehicle("40 ft", (1203, 235, 239), 26_500, 1650),
    _Vehicle("40 ft high cube", (1203, 235, 269), 26_500, 1780),
)
SPOT_PREMIUM = 1.6
PALLET_BASES = ((120, 80), (120, 80), (120, 100), (80, 60))
STACKABLE_PALLETS = 0.4
PRODUCTS = 40


def pallets(seed: int, days: int = 120, pieces: int = 45) -> Instance:
    """Pallets of mixed heights, most of which are not stackable. `pieces` is a day's median."""
    random = np.random.default_rng(seed)
    scenarios = []
    for count in _counts(random, days, pieces):
        sides = np.c_[random.choice(PALLET_BASES, count), 5 * random.integers(12, 37, count)]
        scenarios.append(
            Scenario(
                sizes=sides.prod(axis=1).tolist(),
                sides=sides.tolist(),
                weights=random.integers(80, 600, count).tolist(),
                stackable=(random.random(count) < STACKABLE_PALLETS).tolist(),
            )
        )
    return _served_by(TRUCKS, scenarios)


def cartons(seed: int, days: int = 30, pieces: int = 550) -> Instance:
    """Loose cartons of a dozen products a day. Half of the products may lie on any side."""
    random = np.random.default_rng(seed)
    sides = random.integers((50, 35, 25), (120, 80, 70), (PRODUCTS, 3))
    weights = random.integers(5, 45, PRODUCTS)
    scenarios = []
    for count in _counts(random, days, pieces):
        chosen = random.choice(PRODUCTS, 12, replace=False)
        scenarios.append(
            Scenario(
                sizes=sides[chosen].prod(axis=1).tolist(),
                counts=random.multinomial(count, random.dirichlet(np.full(12, 4))).tolist(),
                sides=sides[chosen].tolist(),
                weights=weights[chosen].tolist(),
                up=tuple(ANY_SIDE_UP if product % 2 else UPRIGHT for product in chosen),
            )
        )
    return _served_by(CONTAINERS, scenarios)


def parcels(seed: int, days: int = 60, pieces: int = 600) -> Instance:
    """Parcels that all differ, and may lie on any side."""
    random = np.random.default_rng(seed)
    scenarios = []
    for count in _counts(random, days, pieces):
        sides = np.clip(random.lognormal(3.4, 0.4, (count, 3)), 5, 120).astype(int)
        scenarios.append(
            Scenario(
                sizes=sides.prod(axis=1).tolist(), sides=sides.tolist(), up=(ANY_SIDE_UP,) * count
            )
        )
    return _served_by(TRUCKS[:2], scenarios)


def _counts(random: np.random.Generator, days: int, median: int) -> list[int]:
    """The first day has the median."""
    return [median, *np.ceil(median * random.lognormal(0, 0.35, days - 1)).astype(int).tolist()]


def _served_by(vehicles: tuple[_Vehicle, ...], days: list[Scenario]) -> Instance:
    offers = tuple(
        Offer(name=name, inside=inside, capacity=prod(inside), max_weight=payload, cost=price)
        for name, inside, payload, price in vehicles
    )
    spot = tuple(offer.as_spot(cost=SPOT_PREMIUM * offer.cost) for offer in offers)
    scenarios = tuple(day.model_copy(update={"spot": spot}) for day in days)
    return Instance(offers=offers, scenarios=scenarios)


FAMILIES = {"pallets": pallets, "cartons": cartons, "parcels": parcels}
