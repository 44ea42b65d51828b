"""Lower bounds as covering constraints.

Give each item any value. The bins used must then be able to hold the day's total value
(`need`), and a bin holds at most its best knapsack (`worth`). That is a *measure*. Size and
weight are two measures; the pattern LP finds ones that know that items are whole.

Where items may stay behind, no value is above the item's penalty, so a shortfall in any
measure is a cost.
"""

from typing import NamedTuple

import numpy as np

from l2o.packing.day import Day, ascending, total
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner, kernel
from l2o.runtime.rounding import error_share

# A shortfall below this share of the need may be rounding error, and proves nothing.
TOLERANCE = 1e-10
MOST_MEASURES = 32


class Measures(NamedTuple):
    need: Floats  # per measure; the first is always size
    worth: Floats  # per measure and kind of bin


def with_measure(measures: Measures, need: float, worth: Floats) -> Measures:
    """`measures` and one more. Past a limit, the oldest after the basic two makes way."""
    keep = np.arange(len(measures.need))
    if len(keep) >= MOST_MEASURES:
        keep = np.delete(keep, 2)
    return Measures(np.append(measures.need[keep], need), np.vstack([measures.worth[keep], worth]))


@kernel
def basic_measures(day: Day) -> Measures:
    """Size, and weight where it can bind."""
    size, weight = total(day.size, day.count), total(day.weight, day.count)
    optional = day.rate < np.inf
    per_size = day.rate if optional else 1.0
    per_weight = np.inf if optional else 1.0
    for item in range(len(day.size)):
        if optional and day.weight[item] > 0:
            per_weight = min(per_weight, day.rate * day.size[item] / day.weight[item])
    rows = 2 if weight > 0 else 1
    need, worth = np.zeros(rows), np.zeros((rows, len(day.room)))
    need[0] = per_size * size
    for kind in range(len(day.room)):
        if size > 0 and day.room[kind] >= day.size[-1]:
            worth[0, kind] = per_size * min(day.room[kind], size)
            if weight > 0:
                worth[1, kind] = per_weight * min(day.limit[kind], weight)
    if weight > 0:
        need[1] = per_weight * weight
    return Measures(need, worth)


@inner
def sure_need(day: Day, need: float) -> float:
    """`need`, less what rounding could add to it or take from the bins set against it.

    A shortfall is a difference of large sums, and at a high price its last digit is real money.
    """
    return need * (1 - error_share(len(day.size) + len(day.room) + len(day.spot_kind)))


@inner
def by_unit_cost(day: Day, worth: Floats) -> Ints:
    """Spot offers from the cheapest per unit of worth to the dearest."""
    unit_cost = np.empty(len(day.spot_kind))
    for offer in range(len(unit_cost)):
        held = worth[day.spot_kind[offer]]
        unit_cost[offer] = day.spot_cost[offer] / held if held > 0 else np.inf
    return ascending(unit_cost)


@kernel
def strongest_cut(day: Day, booked: Floats, measures: Measures) -> tuple[float, int, float]:
    """The best linear bound at `booked`, with fractional spot bins: (bound, measure, slope).

    At any other booking the day costs at least bound - slope * (worth gained). An infinite
    slope means that the day cannot be packed; the first value is then the missing worth.
    """
    best, best_measure, best_slope = 0.0, 0, 0.0
    for measure in range(len(measures.need)):
        worth = measures.worth[measure]
        short = sure_need(day, measures.need[measure])
        for kind in range(len(booked)):
            short -= worth[kind] * booked[kind]
        if short <= 0:
            continue
        cost = slope = 0.0
        for offer in by_unit_cost(day, worth):
            held = worth[day.spot_kind[offer]]
            if short <= 0 or held <= 0 or (day.rate < np.inf and day.spot_cost[offer] >= held):
                break
            slope = day.spot_cost[offer] / held
            covered = min(short, held * day.spot_count[offer])
            cost += slope * covered
            short -= covered
        if short > 0 and day.rate < np.inf:
            cost, slope = cost + short, 1.0
        elif short > 1e-6 * measures.need[measure]:  # well above the tolerance of the master LP
            return short, measure, np.inf
        else:
            cost += slope * short
        if cost > best:
            best, best_measure, best_slope = cost, measure, slope
    return best, best_measure, best_slope
