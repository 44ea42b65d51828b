"""What a day's loads cost under a booking.

Of each kind, the booked bins are used first, and then spot bins, cheapest first. The day pays for
the spot bins, the cost of use of each loaded bin, the most expensive class in each bin, and the
items that are left out.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.day import Day, with_market
from l2o.solver.packing.loads import Loads, not_loaded

# A cost within this factor of its bound is optimal, up to floating-point error.
CLOSED = 1 + 1e-8


class SpotBins(NamedTuple):
    units: Ints  # per spot offer
    is_enough: bool  # if not, the loads need more bins than there are


class PricedLoads(NamedTuple):
    cost: float
    loads: Loads


class BookedDay(NamedTuple):
    """A day with its booking."""

    day: Day
    booked: Ints  # per kind


class Remainder(NamedTuple):
    """The subproblem that is left once some loads are fixed."""

    day: Day
    booked: Ints
    items: Ints  # per item type of `day`: its number in the whole day


@inlined
def bin_price(day: Day, kind: int) -> float:
    """What a bin costs once it carries something, on top of being booked or hired."""
    return day.use_cost[kind]


@inlined
def class_price(day: Day, loads: Loads, place: int) -> float:
    """What one bin costs beyond that, for the most expensive class that it carries."""
    price = 0.0
    if day.class_cost.size:
        for entry in range(loads.start[place], loads.start[place + 1]):
            price = max(price, day.class_cost[loads.kind[place], day.item_class[loads.item[entry]]])
    return price


@kernel
def class_prices(day: Day, loads: Loads) -> Floats:
    """The class cost of each bin."""
    prices = np.empty(len(loads.kind))
    for place in range(len(prices)):
        prices[place] = class_price(day, loads, place)
    return prices


@kernel
def hired(day: Day, booked: Ints, kinds: Ints) -> SpotBins:
    """The spot bins that are needed, beyond the booked ones, to have a bin of each of `kinds`."""
    needed = np.zeros(len(booked), np.int64)
    missing = 0
    for kind in kinds:
        needed[kind] += 1
        missing += needed[kind] > booked[kind]
    units = np.zeros(len(day.spot_kind), np.int64)
    for offer in range(len(units)):
        kind = day.spot_kind[offer]
        units[offer] = max(0, min(needed[kind] - booked[kind], day.spot_units[offer]))
        needed[kind] -= units[offer]
        missing -= units[offer]
    return SpotBins(units, missing == 0)


@kernel
def cost_of_loads(day: Day, booked: Ints, loads: Loads) -> float:
    """It is infinite if bins are missing, or an item is loaded twice or must be and is not."""
    hire = hired(day, booked, loads.kind)
    cost = 0.0 if hire.is_enough else np.inf
    for offer in range(len(hire.units)):
        cost += hire.units[offer] * day.spot_cost[offer]
    for place, kind in enumerate(loads.kind):
        cost += bin_price(day, kind) + class_price(day, loads, place)
    left = not_loaded(day, loads)
    for item in range(len(left)):
        if left[item] > 0:
            cost += left[item] * day.unserved_cost[item]
        elif left[item] < 0:
            cost = np.inf
    return cost


@kernel
def without_use_costs(day: Day, booked: Ints) -> BookedDay:
    """The same problem, in which every booked bin is free to use. Any loads cost the same in it.

    A booked bin with a cost of use is, on the day, just a spot bin at that price. The searches
    over whole bins work on this form, and so need not know the difference.
    """
    free = booked.copy()
    kinds = np.empty(len(booked) + len(day.spot_kind), np.int64)
    units = np.empty(len(kinds), np.int64)
    cost = np.empty(len(kinds))
    count = 0
    for kind in range(len(booked)):
        if bin_price(day, kind) > 0 and booked[kind] > 0:
            kinds[count] = kind
            cost[count] = bin_price(day, kind)
            units[count] = booked[kind]
            free[kind] = 0
            count += 1
    for offer, kind in enumerate(day.spot_kind):
        kinds[count] = kind
        cost[count] = day.spot_cost[offer] + bin_price(day, kind)
        units[count] = day.spot_units[offer]
        count += 1
    converted = with_market(
        day,
        np.empty(count, np.int64),
        np.empty(count),
        np.empty(count, np.int64),
        np.zeros(len(booked)),
    )
    for place, offer in enumerate(argsort(cost[:count])):
        converted.spot_kind[place] = kinds[offer]
        converted.spot_cost[place] = cost[offer]
        converted.spot_units[place] = units[offer]
    return BookedDay(converted, free)


def remainder(day: Day, booked: Ints, loads: Loads) -> Remainder:
    left = not_loaded(day, loads)
    items = np.flatnonzero(left)
    for_hire = day.spot_units - hired(day, booked, loads.kind).units
    return Remainder(
        day=day.with_items(items, left[items])._replace(spot_units=for_hire),
        booked=np.maximum(booked - np.bincount(loads.kind, minlength=len(booked)), 0),
        items=items,
    )
