"""Small instances whose pieces have sides, in cm, and in which sums would mislead."""

from datetime import date, timedelta
from math import prod

from l2o import Instance
from l2o.core.model.shapes import Crushing

MONDAY = date(2026, 3, 2)
# Its floor takes three pallets, and its volume would take eight.
VAN = {"name": "van", "inside": [250, 130, 200], "capacity": 6_500_000, "max_weight": 1000}
TRUCK = {"name": "truck", "inside": [620, 130, 200], "capacity": 16_120_000, "max_weight": 3000}
RULE = Crushing(ratio=3, harmless=40)


def piece(sides, copies=1, stackable=True, weight=10):
    return {
        "sides": sides,
        "sizes": prod(sides),
        "counts": copies,
        "stackable": stackable,
        "weights": weight,
    }


def pallets(copies, **more):
    return piece([120, 80, 80], copies, stackable=False, **more)


def slabs(lower, upper):
    """They fit in one van only with the second on the first."""
    return [piece([250, 130, 40], weight=lower), piece([250, 130, 90], 1, False, upper)]


PIPE = piece([600, 20, 20])
# They would cover 97% of the van's floor. They do not fit on it, which no bound shows.
_BASES = [(71, 59), (83, 47), (67, 61), (97, 41), (73, 53), (79, 51), (89, 43), (101, 37)]
AWKWARD = [piece([*base, 150]) for base in _BASES]


def shaped(days, offers=(VAN | {"cost": 100},), spot=(VAN | {"cost": 160},), **more):
    """Each day is a list of pieces. The first is a Monday, and the others follow it."""
    scenarios = [
        {"name": str(MONDAY + timedelta(number)), "spot": list(spot)}
        | {name: [each[name] for each in pieces] for name in PIPE}
        for number, pieces in enumerate(days)
    ]
    return Instance(offers=list(offers), scenarios=scenarios, **more)
