"""First loads for a given line of bins: each in turn is filled as full as a short search can."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import Space, copies_that_fit, new_space, open_bin, put_in
from l2o.solver.packing.heuristics.bins_to_fill import Bulk, most_entries
from l2o.solver.packing.heuristics.params import FILL
from l2o.solver.packing.heuristics.subset import ItemPool, fullest, new_pool
from l2o.solver.packing.loads import Loads, blank_loads, trimmed

# Multiples of this, less their whole part, are spread evenly from 0 to 1.
GOLDEN_RATIO = 0.618


class _Ledger(NamedTuple):
    """Per item type."""

    owed: Floats  # copies that the cross-sections have yet to take
    entry: Ints  # its last entry in a cross-section


@inner
def subset_fill(day: Day, kinds: Ints, bulk: Bulk, cross_section: float, nodes: int) -> Loads:
    """A bin first takes the share `cross_section` of its room as a sample of the waiting items.

    That keeps a mix of sizes for the last bins. With no such share, large items go first.
    """
    types = len(day.copies)
    loads = blank_loads(len(kinds), 2 * most_entries(day, len(kinds)))
    ledger = _Ledger(np.empty(types), np.empty(types, np.int64))
    for item in range(types):
        ledger.owed[item] = (item * GOLDEN_RATIO) % 1
        ledger.entry[item] = -1
    for place in range(len(kinds)):
        loads.kind[place] = kinds[place]
    pool = new_pool(day, bulk.of_item, day.copies)
    _fill_in_turn(day, loads, pool, new_space(day), ledger, bulk, cross_section, nodes)
    return trimmed(loads, len(kinds))


@inner
def _fill_in_turn(
    day: Day,
    loads: Loads,
    pool: ItemPool,
    space: Space,
    ledger: _Ledger,
    bulk: Bulk,
    cross_section: float,
    nodes: int,
) -> None:
    types = len(day.copies)
    waiting = room_left = 0.0
    for item in range(types):
        waiting += bulk.of_item[item] * pool.left[item]
    for kind in loads.kind:
        room_left += bulk.of_kind[kind]
    entries = 0
    for place in range(len(loads.kind)):
        full = bulk.of_kind[loads.kind[place]]
        open_bin(day, space, loads.kind[place])
        held = 0.0
        for item in range(types if cross_section > 0 and waiting > 0 else 0):
            ledger.owed[item] += pool.left[item] * cross_section * min(1.0, full / waiting)
            due = min(int(ledger.owed[item]), pool.left[item])
            copies = copies_that_fit(day, space, item, due)
            if copies > 0:
                put_in(day, space, item, copies)
                held += copies * bulk.of_item[item]
                pool.left[item] -= copies
                ledger.owed[item] -= copies
                ledger.entry[item] = entries
                loads.item[entries] = item
                loads.copies[entries] = copies
                entries += 1

        waste = max(0.0, room_left - waiting) * FILL.waste_share * full / room_left
        enough = min(full - waste, waiting) - held
        fill = fullest(day, pool, types, space, enough, nodes, cross_section == 0)
        for level in range(fill.entries):
            item = pool.best_slots[level]
            copies = pool.best_copies[level]
            pool.left[item] -= copies
            if ledger.entry[item] >= loads.start[place]:
                loads.copies[ledger.entry[item]] += copies
            else:
                loads.item[entries] = item
                loads.copies[entries] = copies
                entries += 1
        loads.start[place + 1] = entries
        waiting -= held + fill.value
        room_left = max(room_left - full, 1.0)
