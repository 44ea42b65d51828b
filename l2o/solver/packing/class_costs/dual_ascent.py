"""A covering cut for class costs and overflow prices together, by dual ascent.

Each class has a dual rate per unit of demand. An item's value is its demand at that rate, or its
overflow price if that is less. From the cheapest class to the most expensive, the rate is raised
until some bin's best load is worth the bin's price plus its class cost. Loads are fractional, in
one dimension.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.bounds.cuts import Cut
from l2o.solver.packing.class_costs.ranking import RankedItems
from l2o.solver.packing.day import Day

BISECTIONS = 12
# A rate is sought down to this share of its highest possible value.
MIN_SHARE = 1e-4


class _Values(NamedTuple):
    density: Floats  # per item type: its value for a unit of demand
    demand: Floats  # of all its copies
    order: Ints  # the items that have been valued, densest first


@kernel
def ascent_cut(day: Day, ranking: RankedItems, prices: Floats, dimension: int) -> Cut:
    """The bins at the cut's coefficients, their classes and the overflow cost at least its rhs."""
    count = len(ranking.item)
    values = _Values(np.zeros(count), np.zeros(count), np.empty(count, np.int64))
    for item in range(count):
        values.demand[item] = day.demand[item, dimension] * day.copies[item]
    end = count
    while end > 0:
        first = end - 1
        while first > 0 and ranking.sort_key[first - 1] == ranking.sort_key[first]:
            first -= 1
        _value_class(day, values, ranking.item[first:end], count - end, prices, dimension)
        end = first

    rhs = 0.0
    for item in range(count):
        rhs += values.density[item] * values.demand[item]
    margin = error_share(count)
    coefficients = np.zeros(len(prices))
    for kind in range(len(prices)):
        for item_class in range(day.class_cost.shape[1]):
            level = day.class_cost[kind, item_class]
            worth = _best_load(day, values, values.order, kind, level, dimension)
            coefficients[kind] = max(coefficients[kind], worth * (1 + margin) - level)
    return Cut(rhs * (1 - margin), coefficients, 1.0)


@inner
def _value_class(
    day: Day, values: _Values, items: Ints, known: int, prices: Floats, dimension: int
) -> None:
    """Give these items their values, and merge them into the `known` first of the order."""
    limit = np.zeros(len(items))  # negative, so that the densest is first
    total = 0.0
    for place in range(len(items)):
        demand = day.demand[items[place], dimension]
        if demand > 0:
            limit[place] = -day.unserved_cost[items[place]] / demand
            total += values.demand[items[place]]
    by_limit = argsort(limit)
    levels = np.empty(len(prices))
    high = 0.0
    for kind in range(len(prices)):
        levels[kind] = day.class_cost[kind, day.item_class[items[0]]]
        room = max(min(day.capacity[kind, dimension], total), 1)
        high = max(high, (prices[kind] + levels[kind]) / room)
    high *= len(items)  # a few items may have all the value
    low = high * MIN_SHARE / len(items)
    merged = np.empty(known + len(items), np.int64)
    for iteration in range(BISECTIONS + 1):
        rate = np.sqrt(low * high) if iteration < BISECTIONS else low
        old = 0
        for new in range(len(items)):
            item = items[by_limit[new]]
            values.density[item] = min(rate, -limit[by_limit[new]])
            while old < known and values.density[values.order[old]] >= values.density[item]:
                merged[old + new] = values.order[old]
                old += 1
            merged[old + new] = item
        for rest in range(old, known):
            merged[rest + len(items)] = values.order[rest]
        excess = 0.0
        for kind in range(len(prices)):
            worth = _best_load(day, values, merged, kind, levels[kind], dimension)
            excess = max(excess, worth - prices[kind] - levels[kind])
        if excess > 0:
            high = rate
        else:
            low = rate
    for place in range(len(merged)):
        values.order[place] = merged[place]


@inner
def _best_load(
    day: Day, values: _Values, order: Ints, kind: int, level: float, dimension: int
) -> float:
    """The worth of the densest items that a kind takes, among the classes up to this cost."""
    room = float(day.capacity[kind, dimension])
    worth = 0.0
    for place in range(len(order)):
        item = order[place]
        item_class = day.item_class[item]
        is_accepted = day.accepts[kind, item_class] and day.class_cost[kind, item_class] <= level
        if is_accepted and day.demand[item, dimension] <= day.capacity[kind, dimension]:
            taken = min(room, values.demand[item])
            worth += taken * values.density[item]
            room -= taken
            if room <= 0:
                break
    return worth
