"""First loads for a given set of bins: subset-sum fill, or best fit."""

from typing import NamedTuple

import numpy as np

from l2o.packing.day import Day, Loads, most_copies, total
from l2o.packing.subset import fullest, new_pool
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner, kernel


class Targets(NamedTuple):
    """One figure of merit for size and weight together."""

    value: Floats  # per item type
    full: Floats  # per kind: the value of a bin that is full in every way


@inner
def targets(day: Day, kinds: Ints) -> Targets:
    """Weigh size against weight by how scarce each is in bins of these kinds."""
    size, weight = total(day.size, day.count), total(day.weight, day.count)
    per_size, per_weight = 1.0, 0.0
    if weight > 0 and day.rate == np.inf:
        room = limit = 1.0
        for kind in kinds:
            room += min(day.room[kind], size)
            limit += min(day.limit[kind], weight)
        per_weight = ((weight / limit) / (size / room)) ** 4 * size / weight
    value, full = np.empty(len(day.size)), np.empty(len(day.room))
    for item in range(len(value)):
        value[item] = per_size * day.size[item] + per_weight * day.weight[item]
    for kind in range(len(full)):
        full[kind] = per_size * min(day.room[kind], size) + per_weight * min(
            day.limit[kind], weight
        )
    return Targets(value, full)


@kernel
def line_up(day: Day, bins: Ints) -> Ints:
    """The kind of each bin, smallest first, without bins that could never all be used."""
    items = 0
    for count in day.count:
        items += count
    size, weight = total(day.size, day.count), total(day.weight, day.count)
    usable, length = np.zeros(len(bins), np.int64), 0
    for kind in range(len(bins)):
        if items > 0 and day.room[kind] >= day.size[-1]:
            # Two half-empty bins could be merged.
            most = 2.0 * size / day.room[kind] + 2.0 * weight / max(day.limit[kind], 1) + 2
            usable[kind] = min(bins[kind], int(min(most, items)))
            length += usable[kind]
    kinds = np.empty(length, np.int64)
    place = 0
    for kind in range(len(bins)):
        for _ in range(usable[kind]):
            kinds[place] = kind
            place += 1
    return kinds


@inner
def most_entries(day: Day, bins: int) -> int:
    """A limit on the (bin, item type) pairs in any loads."""
    entries = 0
    for count in day.count:
        entries += min(count, bins)
    return entries


@inner
def subset_fill(day: Day, kinds: Ints, aim: Targets, share: float, nodes: int) -> Loads:
    """Fill the bins in turn, each as full as a short search can.

    A bin first takes `share` of its room as a cross-section of the waiting items. That keeps a
    mix of sizes for the last bins; with no share, large items go first.
    """
    types = len(day.size)
    pool = new_pool(day.size, day.weight, aim.value, day.count)
    left = pool.left
    entries = 2 * most_entries(day, len(kinds))
    start = np.zeros(len(kinds) + 1, np.int64)
    item, copies = np.empty(entries, np.int64), np.empty(entries, np.int64)
    owed, entry_of = np.zeros(types), np.zeros(types, np.int64)
    waiting = space = 0.0
    for index in range(types):
        waiting += aim.value[index] * left[index]
        owed[index], entry_of[index] = (index * 0.618) % 1, -1
    for kind in kinds:
        space += aim.full[kind]
    used = 0
    for place in range(len(kinds)):
        kind = kinds[place]
        room, limit, held = day.room[kind], day.limit[kind], 0.0
        for index in range(types if share > 0 and waiting > 0 else 0):
            owed[index] += left[index] * share * min(1.0, aim.full[kind] / waiting)
            due = min(int(owed[index]), left[index])
            taken = most_copies(day.size[index], day.weight[index], room, limit, due)
            if taken > 0:
                item[used], copies[used], entry_of[index] = index, taken, used
                used += 1
                owed[index] -= taken
                left[index] -= taken
                room -= taken * day.size[index]
                limit -= taken * day.weight[index]
                held += taken * aim.value[index]
        # Each bin may waste a part of its share of the spare room.
        waste = max(0.0, space - waiting) * 0.3 * aim.full[kind] / space
        enough = min(aim.full[kind] - waste, waiting) - held
        chosen, gained = fullest(pool, types, room, limit, enough, nodes, share == 0)
        for level in range(chosen):
            index, taken = pool.stack[2, level], pool.stack[3, level]
            left[index] -= taken
            if entry_of[index] >= start[place]:
                copies[entry_of[index]] += taken
            else:
                item[used], copies[used] = index, taken
                used += 1
        start[place + 1] = used
        waiting -= held + gained
        space = max(space - aim.full[kind], 1.0)
    return Loads(kinds, start, item[:used].copy(), copies[:used].copy())


@inner
def best_fit(day: Day, kinds: Ints) -> Loads:
    """Largest item first, each into the bin that it leaves with the least room."""
    bins = len(kinds)
    room, limit = np.empty(bins, np.int64), np.empty(bins, np.int64)
    for place in range(bins):
        room[place], limit[place] = day.room[kinds[place]], day.limit[kinds[place]]
    placed = np.empty((most_entries(day, bins), 3), np.int64)
    start = np.zeros(bins + 2, np.int64)
    used = 0
    for index in range(len(day.size)):
        size, weight, left = day.size[index], day.weight[index], day.count[index]
        while left > 0:
            best = -1
            for place in range(bins):
                fits = size <= room[place] and weight <= limit[place]
                if fits and (best < 0 or room[place] < room[best]):
                    best = place
            if best < 0:
                break
            taken = most_copies(size, weight, room[best], limit[best], left)
            placed[used, 0], placed[used, 1], placed[used, 2] = best, index, taken
            used += 1
            start[best + 2] += 1
            left -= taken
            room[best] -= taken * size
            limit[best] -= taken * weight
    for place in range(bins):
        start[place + 2] += start[place + 1]
    item, copies = np.empty(used, np.int64), np.empty(used, np.int64)
    for entry in range(used):
        slot = start[placed[entry, 0] + 1]
        item[slot], copies[slot] = placed[entry, 1], placed[entry, 2]
        start[placed[entry, 0] + 1] += 1
    return Loads(kinds, start[: bins + 1].copy(), item, copies)
