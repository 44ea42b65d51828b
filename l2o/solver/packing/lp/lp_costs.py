"""Costs for the LPs of one day, in a unit that keeps them near one."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.costs import bin_price
from l2o.solver.packing.day import SIZE, Day

# An item that must be loaded may stay out of the LP's bins at this many times the most expensive
# bin, for the largest item. The smallest pays at least the given share of that.
PENALTY = 30
MIN_SHARE = 0.2
SMALLEST_UNIT = 1e-300


class LpCosts(NamedTuple):
    unit: float  # of money
    unserved: Floats  # per item type, in that unit, and finite


@inner
def lp_costs(day: Day) -> LpCosts:
    """The unit is the geometric mean of the bins' prices, or else the highest item cost."""
    highest_cost = log_sum = 0.0
    prices = 0
    for offer in range(len(day.spot_kind) + len(day.use_cost)):
        kind = offer - len(day.spot_kind)
        price = (
            bin_price(day, kind)
            if kind >= 0
            else day.spot_cost[offer] * (day.spot_units[offer] > 0)
        )
        if price > 0:
            highest_cost = max(highest_cost, price)
            log_sum += np.log(price)
            prices += 1
    highest_item_cost = all_optional_items = 0.0
    for item in range(len(day.copies)):
        if day.unserved_cost[item] < np.inf:
            highest_item_cost = max(highest_item_cost, day.unserved_cost[item])
            all_optional_items += day.copies[item] * day.unserved_cost[item]
    largest = float(day.demand[0, SIZE])
    unit = np.exp(log_sum / prices) if prices else max(highest_item_cost or largest, SMALLEST_UNIT)

    unserved = np.empty(len(day.copies))
    for item in range(len(unserved)):
        share = day.demand[item, SIZE] / largest
        if day.unserved_cost[item] < np.inf:
            unserved[item] = day.unserved_cost[item] / unit
        elif prices:
            unserved[item] = (
                PENALTY * highest_cost * (MIN_SHARE + share) + all_optional_items
            ) / unit
        else:
            unserved[item] = share + all_optional_items / unit
    return LpCosts(unit, unserved)
