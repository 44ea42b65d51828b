"""Constructive heuristics for a given list of bins: best fit, and subset-sum filling."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.fitting import (
    Space,
    class_count,
    copies_that_fit,
    new_space,
    open_bin,
    put_in,
)
from l2o.solver.packing.heuristics.bins_to_fill import SurrogateSizes, max_entries
from l2o.solver.packing.heuristics.params import FILL
from l2o.solver.packing.heuristics.subset_sum import ItemPool, best_fill, new_pool
from l2o.solver.packing.loads import Loads, blank_loads, trim_loads

# Multiples of this, less their whole part, are spread evenly from 0 to 1.
GOLDEN_RATIO = 0.618


class _Placements(NamedTuple):
    """Entries in the order in which they were made."""

    place: Ints
    item: Ints
    copies: Ints


@inner
def best_fit(day: Day, kinds: Ints) -> Loads:
    """Best fit decreasing: the largest item first, into the fullest bin that takes it."""
    bins = len(kinds)
    rooms = np.empty((bins, day.demand.shape[1]), np.int64)
    barred = np.zeros((bins, class_count(day)), np.int64)
    most = max_entries(day, bins)
    placements = _Placements(
        np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
    )
    entries = _place_items(day, kinds, rooms, barred, placements)

    loads = blank_loads(bins, entries)
    for entry in range(entries):
        loads.start[placements.place[entry] + 1] += 1
    for place in range(bins):
        loads.kind[place] = kinds[place]
        loads.start[place + 1] += loads.start[place]
    next_entry = loads.start.copy()
    for entry in range(entries):
        place = placements.place[entry]
        loads.item[next_entry[place]] = placements.item[entry]
        loads.copies[next_entry[place]] = placements.copies[entry]
        next_entry[place] += 1
    return loads


@inner
def _place_items(day: Day, kinds: Ints, rooms: Ints, barred: Ints, placements: _Placements) -> int:
    """`rooms` and `barred` have a row for each bin's space. Returns the number of entries."""
    for place in range(len(kinds)):
        open_bin(day, Space(rooms[place], barred[place]), kinds[place])
    entries = 0
    for item in range(len(day.copies)):
        size = day.demand[item, SIZE]
        left = day.copies[item]
        while left > 0:
            best = -1
            min_room = copies = 0
            for place in range(len(kinds)):
                room = rooms[place, SIZE]
                if room >= size and (best < 0 or room < min_room):
                    fitting = copies_that_fit(day, Space(rooms[place], barred[place]), item, left)
                    if fitting > 0:
                        best = place
                        min_room = room
                        copies = fitting
            if best < 0:
                break
            put_in(day, Space(rooms[best], barred[best]), item, copies)
            left -= copies
            placements.place[entries] = best
            placements.item[entries] = item
            placements.copies[entries] = copies
            entries += 1
    return entries


class _Sampling(NamedTuple):
    """The state of the proportional samples, per item type."""

    quota: Floats  # the fractional copies that samples have yet to take
    entry: Ints  # its last entry in a sample


@inner
def subset_fill(
    day: Day, kinds: Ints, surrogate: SurrogateSizes, sample_share: float, nodes: int
) -> Loads:
    """Fill the bins one by one, each as full as a short subset-sum search can.

    A bin first fills `sample_share` of its room with a proportional sample of the remaining items,
    which keeps a mix of sizes for the last bins. With a share of zero, large items go first.
    """
    types = len(day.copies)
    loads = blank_loads(len(kinds), 2 * max_entries(day, len(kinds)))
    sampling = _Sampling(np.empty(types), np.empty(types, np.int64))
    for item in range(types):
        sampling.quota[item] = (item * GOLDEN_RATIO) % 1
        sampling.entry[item] = -1
    for place in range(len(kinds)):
        loads.kind[place] = kinds[place]
    pool = new_pool(day, surrogate.of_item, day.copies)
    _fill_bins(day, loads, pool, new_space(day), sampling, surrogate, sample_share, nodes)
    return trim_loads(loads, len(kinds))


@inner
def _fill_bins(
    day: Day,
    loads: Loads,
    pool: ItemPool,
    space: Space,
    sampling: _Sampling,
    surrogate: SurrogateSizes,
    sample_share: float,
    nodes: int,
) -> None:
    types = len(day.copies)
    remaining = room_left = 0.0
    for item in range(types):
        remaining += surrogate.of_item[item] * pool.left[item]
    for kind in loads.kind:
        room_left += surrogate.of_kind[kind]
    entries = 0
    for place in range(len(loads.kind)):
        full = surrogate.of_kind[loads.kind[place]]
        open_bin(day, space, loads.kind[place])
        held = 0.0
        if sample_share > 0 and remaining > 0:
            for item in range(types):
                sampling.quota[item] += pool.left[item] * sample_share * min(1.0, full / remaining)
                due = min(int(sampling.quota[item]), pool.left[item])
                copies = copies_that_fit(day, space, item, due)
                if copies > 0:
                    put_in(day, space, item, copies)
                    held += copies * surrogate.of_item[item]
                    pool.left[item] -= copies
                    sampling.quota[item] -= copies
                    sampling.entry[item] = entries
                    loads.item[entries] = item
                    loads.copies[entries] = copies
                    entries += 1

        waste = max(0.0, room_left - remaining) * FILL.waste_share * full / room_left
        enough = min(full - waste, remaining) - held
        fill = best_fill(day, pool, types, space, enough, nodes, sample_share == 0)
        for level in range(fill.entries):
            item = pool.best_slots[level]
            copies = pool.best_copies[level]
            pool.left[item] -= copies
            if sampling.entry[item] >= loads.start[place]:
                loads.copies[sampling.entry[item]] += copies
            else:
                loads.item[entries] = item
                loads.copies[entries] = copies
                entries += 1
        loads.start[place + 1] = entries
        remaining -= held + fill.value
        room_left = max(room_left - full, 1.0)
