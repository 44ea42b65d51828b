"""The price of the next bin, and a lower bound on the cost to go.

Each remaining item pays for its share of a bin, at two sets of prices. At the *low* prices, every
bin costs what the cheapest of its kind does. At the *high* prices it costs what the last one that
could be needed does, and the difference for cheaper bins that are still available is subtracted as
a *rebate*.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.solver.packing.bounds.cuts import TOLERANCE
from l2o.solver.packing.class_costs.ranking import RankedItems
from l2o.solver.packing.day import Day

LOW = 0
HIGH = 1


class CostToGo(NamedTuple):
    prices: Floats  # [LOW or HIGH, kind]
    rate: Floats  # [LOW or HIGH, dimension, rank]: for one unit of demand
    rest: Floats  # the same: for all items from this rank on
    rebate: float


@inlined
def next_price(day: Day, booked: Ints, kind: int, used: int) -> float:
    """Of one more bin of a kind, once this many are used. Booked bins count as free to use."""
    hired = used - booked[kind]
    if hired < 0:
        return 0.0
    for offer in range(len(day.spot_kind)):
        if day.spot_kind[offer] == kind:
            hired -= day.spot_units[offer]
            if hired < 0:
                return float(day.spot_cost[offer])
    return np.inf


@inner
def new_cost_to_go(day: Day, booked: Ints, ranking: RankedItems, max_bins: int) -> CostToGo:
    kinds, dimensions = day.capacity.shape
    prices = np.empty((2, kinds))
    supply = booked.copy()
    for offer in range(len(day.spot_kind)):
        supply[day.spot_kind[offer]] += day.spot_units[offer]
    rebate = 0.0
    for kind in range(kinds):
        prices[LOW, kind] = next_price(day, booked, kind, 0)
        prices[HIGH, kind] = next_price(day, booked, kind, max(min(supply[kind], max_bins) - 1, 0))
        if booked[kind] > 0:
            rebate += booked[kind] * prices[HIGH, kind]
    for offer in range(len(day.spot_kind)):
        if day.spot_units[offer] > 0:
            saving = prices[HIGH, day.spot_kind[offer]] - day.spot_cost[offer]
            rebate += day.spot_units[offer] * max(saving, 0.0)

    ranks = len(ranking.item)
    rate = np.empty((2, dimensions, ranks))
    rest = np.zeros((2, dimensions, ranks + 1))
    for level in range(2):
        for dimension in range(dimensions):
            for rank in range(ranks - 1, -1, -1):
                least = np.inf
                for kind in range(kinds):
                    if day.capacity[kind, dimension] > 0:
                        price = prices[level, kind] + ranking.min_class_cost[rank, kind]
                        least = min(least, price / day.capacity[kind, dimension])
                least *= 1 - TOLERANCE
                rate[level, dimension, rank] = least
                item = ranking.item[rank]
                demand = day.demand[item, dimension] * day.copies[item]
                own = least * demand if demand > 0 else 0.0
                rest[level, dimension, rank] = rest[level, dimension, rank + 1] + own
    return CostToGo(prices, rate, rest, rebate * (1 + TOLERANCE))
