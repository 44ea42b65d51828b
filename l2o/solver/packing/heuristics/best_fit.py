"""Best fit decreasing: the largest item first, into the bin with the least room that takes it."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.fitting import Space, class_count, copies_that_fit, open_bin, put_in
from l2o.solver.packing.heuristics.bins_to_fill import most_entries
from l2o.solver.packing.loads import Loads, blank_loads


class _Placements(NamedTuple):
    """Entries in the order in which they were made."""

    place: Ints
    item: Ints
    copies: Ints


@inner
def best_fit(day: Day, kinds: Ints) -> Loads:
    bins = len(kinds)
    rooms = np.empty((bins, day.demand.shape[1]), np.int64)
    barred = np.zeros((bins, class_count(day)), np.int64)
    most = most_entries(day, bins)
    made = _Placements(np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int64))
    entries = _place_items(day, kinds, rooms, barred, made)

    loads = blank_loads(bins, entries)
    for entry in range(entries):
        loads.start[made.place[entry] + 1] += 1
    for place in range(bins):
        loads.kind[place] = kinds[place]
        loads.start[place + 1] += loads.start[place]
    next_entry = loads.start.copy()
    for entry in range(entries):
        place = made.place[entry]
        loads.item[next_entry[place]] = made.item[entry]
        loads.copies[next_entry[place]] = made.copies[entry]
        next_entry[place] += 1
    return loads


@inner
def _place_items(day: Day, kinds: Ints, rooms: Ints, barred: Ints, made: _Placements) -> int:
    """`rooms` and `barred` have a row for each bin's space. Returns the number of entries."""
    for place in range(len(kinds)):
        open_bin(day, Space(rooms[place], barred[place]), kinds[place])
    entries = 0
    for item in range(len(day.copies)):
        size = day.demand[item, SIZE]
        left = day.copies[item]
        while left > 0:
            best = -1
            least_room = copies = 0
            for place in range(len(kinds)):
                room = rooms[place, SIZE]
                if room >= size and (best < 0 or room < least_room):
                    fitting = copies_that_fit(day, Space(rooms[place], barred[place]), item, left)
                    if fitting > 0:
                        best = place
                        least_room = room
                        copies = fitting
            if best < 0:
                break
            put_in(day, Space(rooms[best], barred[best]), item, copies)
            left -= copies
            made.place[entries] = best
            made.item[entries] = item
            made.copies[entries] = copies
            entries += 1
    return entries
