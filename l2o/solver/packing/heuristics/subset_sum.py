"""The subset-sum search that fills one bin as full as possible.

It is depth-first and not a dynamic program, so its speed does not depend on the numbers' size.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.fitting import Space, copies_that_fit, put_in, take_out
from l2o.solver.packing.heuristics.params import FILL

# A fill must beat the best by this factor, or equal sums in another order would pass for better.
BETTER = 1 + 1e-14


class ItemPool(NamedTuple):
    """The item types that are not yet loaded, largest first, each in a slot."""

    item: Ints  # per slot
    size: Ints
    value: Floats
    left: Ints
    skip: Ints  # leads past slots with no copies left
    # The fill that is being tried, and the best one, as slots with their copies.
    trial_slots: Ints
    trial_copies: Ints
    best_slots: Ints
    best_copies: Ints


class BestFill(NamedTuple):
    entries: int  # of the pool's `best_slots` and `best_copies`
    value: float


@inner
def new_pool(day: Day, value: Floats, copies: Ints) -> ItemPool:
    """A slot for each item type, under its own number."""
    slots = len(copies)
    pool = ItemPool(
        item=np.empty(slots, np.int64),
        size=np.empty(slots, np.int64),
        value=value.copy(),
        left=copies.copy(),
        skip=np.empty(slots, np.int64),
        trial_slots=np.empty(slots, np.int64),
        trial_copies=np.empty(slots, np.int64),
        best_slots=np.empty(slots, np.int64),
        best_copies=np.empty(slots, np.int64),
    )
    for slot in range(slots):
        pool.item[slot] = pool.skip[slot] = slot
        pool.size[slot] = day.demand[slot, SIZE]
    return pool


@inlined
def _next_slot(pool: ItemPool, first: int, end: int, room: int) -> int:
    """The first slot from `first` on that has copies left and a size within `room`, or `end`."""
    if first < end and pool.size[first] > room:
        high = end
        while first < high:
            middle = (first + high) >> 1
            if pool.size[middle] > room:
                first = middle + 1
            else:
                high = middle
    found = first
    while found < end and pool.left[found] == 0:
        found = max(pool.skip[found], found + 1)
    while first < found:
        following = max(pool.skip[first], first + 1)
        pool.skip[first] = found
        first = following
    return found


@inner
def best_fill(
    day: Day, pool: ItemPool, end: int, space: Space, enough: float, nodes: int, keep_largest: bool
) -> BestFill:
    """The most valuable fill found among the first `end` slots. It takes nothing from the pool.

    The search ends at a value of `enough`, at a full bin, or after `nodes` steps back.
    `keep_largest` insists on the largest item that fits. `space` is used up.
    """
    depth = entries = 0
    held = best = 0.0
    misses = FILL.misses_per_node * nodes + FILL.min_misses
    slot = _next_slot(pool, depth, end, space.room[SIZE])
    while True:
        while slot < end and misses > 0:
            copies = copies_that_fit(day, space, pool.item[slot], pool.left[slot])
            if copies > 0:
                put_in(day, space, pool.item[slot], copies)
                held += copies * pool.value[slot]
                pool.trial_slots[depth] = slot
                pool.trial_copies[depth] = copies
                depth += 1
            else:
                misses -= 1
            slot = _next_slot(pool, slot + 1, end, space.room[SIZE])

        if held > best * BETTER:
            best = held
            entries = depth
            for level in range(depth):
                pool.best_slots[level] = pool.trial_slots[level]
                pool.best_copies[level] = pool.trial_copies[level]
            largest = pool.trial_slots[0]
            only_size_counts = pool.value[largest] == pool.size[largest]
            if best >= enough or (only_size_counts and space.room[SIZE] == 0):
                break

        nodes -= 1
        slot = end
        while depth > 0 and slot == end:
            last = pool.trial_slots[depth - 1]
            slot = _next_slot(pool, last + 1, end, space.room[SIZE] + pool.size[last])
            # With nothing smaller to put in its place, every copy comes out.
            copies = 1 if slot < end else pool.trial_copies[depth - 1]
            take_out(day, space, pool.item[last], copies)
            held -= copies * pool.value[last]
            pool.trial_copies[depth - 1] -= copies
            if pool.trial_copies[depth - 1] == 0:
                depth -= 1
        if slot == end or nodes <= 0 or misses <= 0 or (keep_largest and depth == 0):
            break
    return BestFill(entries, best)
