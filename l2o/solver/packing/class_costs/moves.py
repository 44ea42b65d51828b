"""The transitions of the beam search: adding one bin, with split items or with whole ones.

With split items, a state is the capacity so far for each group and dimension. With whole items, it
is the copies of each rank that are not yet loaded.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.solver.packing.class_costs.cost_to_go import HIGH, LOW, CostToGo
from l2o.solver.packing.class_costs.ranking import RankedItems
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import Space, copies_that_fit, new_space, open_bin, put_in
from l2o.solver.packing.loads import Loads, blank_loads, trim_loads


class RemainingBound(NamedTuple):
    rank: int  # of the first item that is left, or the number of ranks if none is
    cost: float  # a lower bound for all the items that are left


@inlined
def add_room(day: Day, ranking: RankedItems, room: Ints, kind: int) -> None:
    groups, dimensions, _ = ranking.demand.shape
    for group in range(groups):
        if ranking.takes[group, kind]:
            for dimension in range(dimensions):
                place = group * dimensions + dimension
                uncovered = ranking.demand[group, dimension, -1] - room[place]
                room[place] += min(day.capacity[kind, dimension], uncovered)


@inner
def bound_with_split_items(
    ranking: RankedItems, cost_to_go: CostToGo, room: Ints, rebate: float
) -> RemainingBound:
    groups, dimensions, ranks = ranking.demand.shape
    first = ranks
    cost = 0.0
    for group in range(groups):
        for dimension in range(dimensions):
            held = room[group * dimensions + dimension]
            rank = 0
            end = ranks
            while rank < end:
                middle = (rank + end) // 2
                if ranking.demand[group, dimension, middle] > held:
                    end = middle
                else:
                    rank = middle + 1
            first = min(first, rank)
            if group == 0 and rank < ranks:
                for level in range(2):
                    over = ranking.demand[group, dimension, rank] - held
                    rest = cost_to_go.rest[level, dimension, rank + 1]
                    rest += over * cost_to_go.rate[level, dimension, rank]
                    cost = max(cost, rest - level * rebate)
    return RemainingBound(first, cost)


@inner
def fill_bin(day: Day, ranking: RankedItems, space: Space, left: Ints, kind: int) -> float:
    """First fit, in the order of the ranks. Returns the class cost, infinite for an empty bin."""
    open_bin(day, space, kind)
    cost = -1.0
    for rank in range(len(left)):
        item = ranking.item[rank]
        copies = copies_that_fit(day, space, item, left[rank]) if left[rank] > 0 else 0
        if copies == 0:
            continue
        own = day.class_cost[kind, day.item_class[item]]
        if cost < 0 or own - cost <= copies * day.unserved_cost[item]:
            put_in(day, space, item, copies)
            left[rank] -= copies
            cost = max(cost, own)
    return cost if cost >= 0 else np.inf


@inner
def leave_class_out(day: Day, ranking: RankedItems, left: Ints, first: int) -> float:
    """Leave the class of rank `first` to overflow, as far as it can be. Returns the cost."""
    cost = -1.0
    for rank in range(first, len(left)):
        item = ranking.item[rank]
        is_of_class = ranking.sort_key[rank] == ranking.sort_key[first]
        if is_of_class and left[rank] > 0 and day.unserved_cost[item] < np.inf:
            cost = max(cost, 0.0) + left[rank] * day.unserved_cost[item]
            left[rank] = 0
    return cost if cost >= 0 else np.inf


@inner
def bound_with_whole_items(
    day: Day, ranking: RankedItems, cost_to_go: CostToGo, left: Ints, rebate: float
) -> RemainingBound:
    first = 0
    while first < len(left) and left[first] == 0:
        first += 1
    cost = 0.0
    for dimension in range(day.demand.shape[1]):
        low = high = 0.0
        for rank in range(first, len(left)):
            item = ranking.item[rank]
            demand = day.demand[item, dimension]
            if left[rank] > 0 and demand > 0:
                unserved = day.unserved_cost[item]
                low += left[rank] * min(demand * cost_to_go.rate[LOW, dimension, rank], unserved)
                high += left[rank] * min(demand * cost_to_go.rate[HIGH, dimension, rank], unserved)
        cost = max(cost, low, high - rebate)
    return RemainingBound(first, cost)


@kernel
def loads_of(day: Day, ranking: RankedItems, moves: Ints) -> Loads:
    """A move is a kind of bin, or the number of kinds where a class is given up."""
    ranks = len(ranking.item)
    left = np.empty(ranks, np.int64)
    pieces = 0
    for rank in range(ranks):
        left[rank] = day.copies[ranking.item[rank]]
        pieces += left[rank]
    loads = blank_loads(len(moves), min(pieces, ranks * len(moves)))
    space = new_space(day)
    bins = entries = first = 0
    for move in moves:
        while left[first] == 0:
            first += 1
        if move == len(day.capacity):
            leave_class_out(day, ranking, left, first)
            continue
        before = left.copy()
        fill_bin(day, ranking, space, left, move)
        for rank in range(ranks):
            if left[rank] < before[rank]:
                loads.item[entries] = ranking.item[rank]
                loads.copies[entries] = before[rank] - left[rank]
                entries += 1
        loads.kind[bins] = move
        bins += 1
        loads.start[bins] = entries
    return trim_loads(loads, bins)
