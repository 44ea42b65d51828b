"""Exact pricing for loads of a few items, by a depth-first search for each number of items.

Under the duals of `cardinality_knapsack`, a load's value is the dual bound, less each item's
reduced cost and less the price of the unused room. Both losses are non-negative, so the search
backtracks once they exceed the gap between the bound and the best load.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.core.runtime.kernels.sorting import argsort
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.day import SIZE, Day

MAX_ITEMS_PER_LOAD = 16
BUCKETS = 1024
# Prices of room are rounded, so they rule a load out only if it exceeds them by this share.
TOLERANCE = 1e-9


class Pricer(NamedTuple):
    least: Ints  # [items, dimension]: the least that this many items need together
    bucket_width: int
    first_of_bucket: Ints  # the first item type whose size may be within that bucket or below
    spent: Ints  # one entry: the work of all searches so far
    # The current search.
    price: Floats  # per dimension
    cost: Floats  # per item type: that of its room
    loss: Floats  # per item type
    item: Ints  # per depth
    times: Ints  # per depth: how often its item has been taken
    room: Ints  # [depth, dimension]
    lost: Floats  # per depth
    spare: Floats  # per depth: the price of the room
    # Per item type: the load of highest gain whose largest item it is.
    gain: Floats
    kind: Ints
    items: Ints
    load: Ints  # [item type, place]


@inner
def new_pricer(day: Day) -> Pricer:
    types, dimensions = day.demand.shape
    depths = MAX_ITEMS_PER_LOAD + 2
    least = np.zeros((depths, dimensions), np.int64)
    keys = np.empty(types)
    for dimension in range(dimensions):
        for item in range(types):
            keys[item] = day.demand[item, dimension]
        # Amounts too close for floating point to order count as zero, which is never too much.
        is_ordered = True
        for item in range(types):
            is_ordered &= day.demand[item, dimension] < 2**53
        count = 1
        for item in argsort(keys):
            for _ in range(min(day.copies[item], depths - count)):
                amount = day.demand[item, dimension] * is_ordered
                least[count, dimension] = least[count - 1, dimension] + amount
                count += 1
        for more in range(count, depths):
            least[more, dimension] = least[count - 1, dimension]
    width = day.demand[0, SIZE] // (BUCKETS - 1) + 1
    first = np.empty(BUCKETS, np.int64)
    item = 0
    for bucket in range(BUCKETS - 1, -1, -1):
        while item < types and day.demand[item, SIZE] // width > bucket:
            item += 1
        first[bucket] = item
    return Pricer(
        least,
        width,
        first,
        np.zeros(1, np.int64),
        np.zeros(dimensions),
        np.zeros(types),
        np.zeros(types),
        np.zeros(depths, np.int64),
        np.zeros(depths, np.int64),
        np.zeros((depths, dimensions), np.int64),
        np.zeros(depths),
        np.zeros(depths),
        np.zeros(types),
        np.zeros(types, np.int64),
        np.zeros(types, np.int64),
        np.zeros((types, MAX_ITEMS_PER_LOAD), np.int64),
    )


class LoadQuery(NamedTuple):
    """Search for loads of exactly this many `items` for one kind, worth more than `price`."""

    kind: int
    items: int
    price: float
    only_the_best: bool  # if not, the best for each largest item
    work: int  # the limit for each largest item, or in all with `only_the_best`


@inner
def search_loads(day: Day, pricer: Pricer, values: Floats, room: Ints, query: LoadQuery) -> bool:
    """Keep the loads that raise `pricer.gain`. Returns whether the search was complete.

    `pricer.price` may be any prices from zero up. Items of no value are left out.
    """
    types, dimensions = day.demand.shape
    count = query.items
    item_dual = -np.inf
    cheapest = np.inf
    for item in range(types):
        cost = 0.0
        for dimension in range(dimensions):
            cost += pricer.price[dimension] * day.demand[item, dimension]
        pricer.cost[item] = cost
        if values[item] > 0:
            item_dual = max(item_dual, values[item] - cost)
            cheapest = min(cheapest, cost)
    if cheapest == np.inf:
        return True
    for item in range(types):
        pricer.loss[item] = (
            item_dual + pricer.cost[item] - values[item] if values[item] > 0 else np.inf
        )
    spare = 0.0
    for dimension in range(dimensions):
        pricer.room[0, dimension] = room[dimension]
        spare += pricer.price[dimension] * room[dimension]
    pricer.spare[0] = spare
    gap = spare + count * item_dual - query.price
    # Rounding can then only make a load seem better than it is.
    gap += error_share(4 * count * dimensions) * (spare + count * abs(item_dual) + query.price)

    best = 0.0
    if query.only_the_best:
        for item in range(types):
            best = max(best, pricer.gain[item])
    work = 0
    is_complete = True
    for largest in range(types):
        gain = best if query.only_the_best else pricer.gain[largest]
        if pricer.loss[largest] < gap - gain:
            allowance = query.work - work if query.only_the_best else query.work
            done = _search_from(day, pricer, query, largest, gap, gain, cheapest, allowance)
            is_complete &= done < allowance
            work += done
            best = max(best, pricer.gain[largest])
    pricer.spent[0] += work
    return is_complete


@inner
def _search_from(
    day: Day,
    pricer: Pricer,
    query: LoadQuery,
    largest: int,
    gap: float,
    gain: float,
    cheapest: float,
    allowance: int,
) -> int:
    """Depth first, over the items from `largest` on. Returns the work done."""
    types, dimensions = day.demand.shape
    demand = day.demand
    size_price = pricer.price[SIZE]
    # Unsigned indices spare the test for negative ones, which would double the time.
    depth = np.uint64(0)
    one = np.uint64(1)
    item = np.uint64(largest)
    work = 0
    while work < allowance:
        left = query.items - np.int64(depth)
        budget = gap - gain - pricer.lost[depth]
        room = pricer.room[depth]
        least = pricer.least[left - 1]
        spare = pricer.spare[depth]
        max_cost = spare - (left - 1) * cheapest + TOLERANCE * pricer.spare[0]
        end = np.uint64(types if depth else largest + 1)
        descends = False
        while item < end:
            work += 1
            # The later items are no larger, so they leave at least this much room.
            unfilled = size_price * (room[SIZE] - left * float(demand[item, SIZE]))
            if unfilled >= budget:
                break
            loss = pricer.loss[item]
            cost = pricer.cost[item]
            unused = spare - cost if left == 1 else max(unfilled, 0.0)
            fits = (loss + unused < budget) & (cost <= max_cost)
            if fits:
                for dimension in range(dimensions):
                    fits &= demand[item, dimension] + least[dimension] <= room[dimension]
            if fits:
                is_repeat = depth > 0 and pricer.item[depth - one] == item
                pricer.times[depth] = pricer.times[depth - one] + 1 if is_repeat else 1
                pricer.item[depth] = item
                if left > 1:
                    descends = True
                    break
                gain += budget - loss - unused
                budget = loss + unused
                _keep(pricer, query, largest, gain)
            item += one
        if descends:
            for dimension in range(dimensions):
                pricer.room[depth + one, dimension] = room[dimension] - demand[item, dimension]
            pricer.lost[depth + one] = pricer.lost[depth] + pricer.loss[item]
            pricer.spare[depth + one] = spare - pricer.cost[item]
            item += np.uint64(pricer.times[depth] == day.copies[item])
            depth += one
            most = pricer.room[depth, SIZE] - pricer.least[left - 2, SIZE]
            bucket = min(most / pricer.bucket_width * (1 + TOLERANCE), BUCKETS - 1.0)
            item = max(item, np.uint64(pricer.first_of_bucket[max(int(bucket), 0)]))
        elif depth == 0:
            break
        else:
            depth -= one
            item = np.uint64(pricer.item[depth]) + one
    return work


@inner
def _keep(pricer: Pricer, query: LoadQuery, largest: int, gain: float) -> None:
    pricer.gain[largest] = gain
    pricer.kind[largest] = query.kind
    pricer.items[largest] = query.items
    for place in range(query.items):
        pricer.load[largest, place] = pricer.item[place]
