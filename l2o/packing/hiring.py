"""Greedy use of the spot market: bins for what is left over, then the cheapest bin for each load."""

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
def hire_for_leftovers(day: Day, booked: Ints, loads: Loads, aim: Targets, nodes: int) -> Loads:
    """Keep hiring the spot bin with the lowest cost for what it would really carry."""
    types, offers = len(day.size), len(day.spot_kind)
    pool = new_pool(day.size, day.weight, aim.value, left_behind(day, loads))
    taken, _ = hired(day, booked, loads.kind)
    kind, start, item, copies = loads
    bins, used = len(kind), len(item)
    # What a kind can carry only shrinks, so an old figure is enough to rule an offer out.
    carries = aim.full.copy()
    waiting = total(day.size, pool.left)
    tried, chosen = -1, 0
    while waiting > 0:
        best, best_unit_cost = -1, np.inf
        for offer in range(offers):
            held = carries[day.spot_kind[offer]]
            available = held > 0 and taken[offer] < day.spot_count[offer]
            if available and day.spot_cost[offer] < best_unit_cost * held:
                best, best_unit_cost = offer, day.spot_cost[offer] / held
        if best < 0 or best_unit_cost >= day.rate:
            break
        which = day.spot_kind[best]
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
        taken[best] += 1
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
    kind, start = np.empty(bins, np.int64), np.zeros(bins + 1, np.int64)
    item, copies = loads.item.copy(), loads.copies.copy()
    kept = used = 0
    for place in ascending(keys):
        home = -1 if rehouse or size[place] == 0 else loads.kind[place]
        for which in range(len(free) if rehouse and size[place] > 0 else 0):
            if (
                free[which] > 0
                and size[place] <= day.room[which]
                and weight[place] <= day.limit[which]
            ):
                home = which
                free[which] -= 1
                break
        for offer in range(len(for_hire) if home < 0 and size[place] > 0 else 0):
            which = day.spot_kind[offer]
            fits = size[place] <= day.room[which] and weight[place] <= day.limit[which]
            if fits and for_hire[offer] > 0 and day.spot_cost[offer] < day.rate * size[place]:
                home = which
                for_hire[offer] -= 1
                break
        if home >= 0:
            for entry in range(loads.start[place], loads.start[place + 1]):
                item[used], copies[used] = loads.item[entry], loads.copies[entry]
                used += 1
            kind[kept], start[kept + 1] = home, used
            kept += 1
    return Loads(
        kind[:kept].copy(), start[: kept + 1].copy(), item[:used].copy(), copies[:used].copy()
    )
