"""Costs for the LPs of one day, in a unit that keeps them near one."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.costs import bin_price
from l2o.solver.packing.day import SIZE, Day

# An item that must be loaded may stay out of the LP's bins at this many times the dearest bin,
# for the largest item. The smallest pays at least the given share of that.
PENALTY = 30
LEAST_SHARE = 0.2
SMALLEST_UNIT = 1e-300


class LpCosts(NamedTuple):
    unit: float  # of money
    unserved: Floats  # per item type, in that unit, and finite


@inner
def lp_costs(day: Day) -> LpCosts:
    """The unit is the geometric mean of the bins' prices, or else the dearest item's cost."""
    dearest = log_sum = 0.0
    prices = 0
    for offer in range(len(day.spot_kind) + len(day.use_cost)):
        kind = offer - len(day.spot_kind)
        price = (
            bin_price(day, kind)
            if kind >= 0
            else day.spot_cost[offer] * (day.spot_units[offer] > 0)
        )
        if price > 0:
            dearest = max(dearest, price)
            log_sum += np.log(price)
            prices += 1
    dearest_item = all_optional_items = 0.0
    for item in range(len(day.copies)):
        if day.unserved_cost[item] < np.inf:
            dearest_item = max(dearest_item, day.unserved_cost[item])
            all_optional_items += day.copies[item] * day.unserved_cost[item]
    largest = float(day.demand[0, SIZE])
    unit = np.exp(log_sum / prices) if prices else max(dearest_item or largest, SMALLEST_UNIT)

    unserved = np.empty(len(day.copies))
    for item in range(len(unserved)):
        share = day.demand[item, SIZE] / largest
        if day.unserved_cost[item] < np.inf:
            unserved[item] = day.unserved_cost[item] / unit
        elif prices:
            unserved[item] = (PENALTY * dearest * (LEAST_SHARE + share) + all_optional_items) / unit
        else:
            unserved[item] = share + all_optional_items / unit
    return LpCosts(unit, unserved)
