"""Greedy use of the spot market: bins for what is left over, then the cheapest bin for each
load."""

import numpy as np

from l2o.packing.day import Day, Loads, ascending, hired, left_behind, total
from l2o.packing.fill import Targets
from l2o.packing.subset import fullest, new_pool
from l2o.runtime.arrays import Ints
from l2o.runtime.compiled import inner


@inner
def _grown(values: Ints, length: int) -> Ints:
    """`values`, with room for `length` entries."""
    if length <= len(values):
        return values
    longer = np.empty(2 * length, np.int64)
    for index in range(len(values)):
        longer[index] = values[index]
    return longer


@inner
def _shelves(day: Day, left: Ints) -> tuple[Ints, Ints]:
    """Each kind's cheapest offer with units left, and each offer's successor; -1 for none."""
    cheapest, following = np.full(len(day.room), -1, np.int64), np.empty(len(left), np.int64)
    for offer in range(len(left) - 1, -1, -1):
        if left[offer] > 0:
            following[offer], cheapest[day.spot_kind[offer]] = cheapest[day.spot_kind[offer]], offer
    return cheapest, following


@inner
def _take(kind: int, left: Ints, cheapest: Ints, following: Ints) -> None:
    left[cheapest[kind]] -= 1
    if left[cheapest[kind]] == 0:
        cheapest[kind] = following[cheapest[kind]]


@inner
def hire_for_leftovers(day: Day, booked: Ints, loads: Loads, aim: Targets, nodes: int) -> Loads:
    """Keep hiring the spot bin with the lowest cost for what it would really carry."""
    types = len(day.size)
    pool = new_pool(day.size, day.weight, aim.value, left_behind(day, loads))
    for_hire, _ = hired(day, booked, loads.kind)
    for offer in range(len(for_hire)):
        for_hire[offer] = day.spot_count[offer] - for_hire[offer]
    cheapest, following = _shelves(day, for_hire)
    kind, start, item, copies = loads
    bins, used = len(kind), len(item)
    # What a kind can carry only shrinks, so an old figure is enough to rule an offer out.
    carries = aim.full.copy()
    waiting = total(day.size, pool.left)
    tried, chosen = -1, 0
    while waiting > 0:
        which, least = -1, day.rate
        for other in range(len(carries)):
            if cheapest[other] >= 0 and day.spot_cost[cheapest[other]] < least * carries[other]:
                which, least = other, day.spot_cost[cheapest[other]] / carries[other]
        if which < 0:
            break
        if which != tried:
            room, limit = day.room[which], day.limit[which]
            chosen, held = fullest(pool, types, room, limit, carries[which], nodes, which >= 0)
            tried = which
            if held < carries[which]:
                carries[which] = held
                continue
        kind, start = _grown(kind, bins + 1), _grown(start, bins + 2)
        item, copies = _grown(item, used + chosen), _grown(copies, used + chosen)
        for level in range(chosen):
            item[used], copies[used] = pool.stack[2, level], pool.stack[3, level]
            pool.left[item[used]] -= copies[used]
            waiting -= copies[used] * day.size[item[used]]
            used += 1
        kind[bins], start[bins + 1] = which, used
        bins += 1
        _take(which, for_hire, cheapest, following)
        tried = -1
    return Loads(
        kind[:bins].copy(), start[: bins + 1].copy(), item[:used].copy(), copies[:used].copy()
    )


@inner
def tidied(day: Day, booked: Ints, loads: Loads, rehouse: bool) -> Loads:
    """Drop empty bins. With `rehouse`, give each load, largest first, the cheapest bin for it.

    A load that finds no bin, or none that costs less than leaving it behind, is dropped.
    """
    bins = len(loads.kind)
    size, weight = np.zeros(bins, np.int64), np.zeros(bins, np.int64)
    keys = np.zeros(bins)
    for place in range(bins):
        for entry in range(loads.start[place], loads.start[place + 1]):
            size[place] += loads.copies[entry] * day.size[loads.item[entry]]
            weight[place] += loads.copies[entry] * day.weight[loads.item[entry]]
        keys[place] = -size[place]
    free, for_hire = booked.copy(), day.spot_count.copy()
    cheapest, following = _shelves(day, for_hire)
    kind, start = np.empty(bins, np.int64), np.zeros(bins + 1, np.int64)
    item, copies = loads.item.copy(), loads.copies.copy()
    kept = used = 0
    for place in ascending(keys):
        home = -1 if rehouse or size[place] == 0 else loads.kind[place]
        least = day.rate * size[place]
        for which in range(len(free) if rehouse and size[place] > 0 else 0):
            if size[place] <= day.room[which] and weight[place] <= day.limit[which]:
                if free[which] > 0:
                    home = which
                    break
                if cheapest[which] >= 0 and day.spot_cost[cheapest[which]] < least:
                    home, least = which, day.spot_cost[cheapest[which]]
        if rehouse and home >= 0 and free[home] > 0:
            free[home] -= 1
        elif rehouse and home >= 0:
            _take(home, for_hire, cheapest, following)
        if home >= 0:
            for entry in range(loads.start[place], loads.start[place + 1]):
                item[used], copies[used] = loads.item[entry], loads.copies[entry]
                used += 1
            kind[kept], start[kept + 1] = home, used
            kept += 1
    return Loads(
        kind[:kept].copy(), start[: kept + 1].copy(), item[:used].copy(), copies[:used].copy()
    )
