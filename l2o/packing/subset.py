"""Filling one bin as full as possible, by a short search over (size, count) pairs.

It is a search and not a table, so its speed does not depend on how large the numbers are.
"""

from typing import NamedTuple

import numpy as np

from l2o.packing.day import most_copies
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner, variable


class Pool(NamedTuple):
    """Items waiting for a bin, largest first, closed by one entry that fits nowhere."""

    size: Ints
    weight: Ints
    value: Floats
    left: Ints
    skip: Ints  # leads past exhausted entries
    stack: Ints  # rows: the search's items and copies, then the best fill's items and copies


@inner
def new_pool(size: Ints, weight: Ints, value: Floats, count: Ints) -> Pool:
    length = len(size)
    skip = np.empty(length + 1, np.int64)
    for item in range(length + 1):
        skip[item] = item
    return Pool(size, weight, value, count.copy(), skip, np.empty((4, length + 1), np.int64))


@inner
def _next_fitting(size: Ints, left: Ints, skip: Ints, first: int, end: int, room: int) -> int:
    """The first entry from `first` on that has copies left and a size within `room`."""
    if first < end and size[first] > room:
        high = end
        while first < high:
            middle = (first + high) >> 1
            if size[middle] > room:
                first = middle + 1
            else:
                high = middle
    found = first
    while found < end and left[found] == 0:
        found = max(skip[found], found + 1)
    while first < found:
        following = max(skip[first], first + 1)
        skip[first] = found
        first = following
    return found


@inner
def fullest(
    pool: Pool, end: int, room: int, limit: int, enough: float, nodes: int, keep_largest: bool
) -> tuple[int, float]:
    """Choose from the first `end` entries, taking none: (entries chosen, their value).

    The choice is left in rows 2 and 3 of `pool.stack`. The search ends at a value of `enough`,
    at a full bin, or after `nodes` steps back. `keep_largest` insists on the largest item.
    """
    size, weight, value, left, skip, stack = pool
    depth = chosen = 0
    held = best = 0.0
    misses = 20 * nodes + 200  # items passed over for their weight
    item = _next_fitting(size, left, skip, variable(0), end, room)
    while True:
        while item < end and misses > 0:
            copies = most_copies(size[item], weight[item], room, limit, left[item])
            if copies > 0:
                stack[0, depth], stack[1, depth] = item, copies
                depth += 1
                room -= copies * size[item]
                limit -= copies * weight[item]
                held += copies * value[item]
            else:
                misses -= 1
            item = _next_fitting(size, left, skip, item + 1, end, room)
        if held > best * (1 + 1e-14):
            best, chosen = held, depth
            for level in range(depth):
                stack[2, level], stack[3, level] = stack[0, level], stack[1, level]
            if best >= enough or (room == 0 and weight[stack[0, 0]] == 0):
                break
        nodes -= 1
        item = end
        while depth > 0 and item == end:
            last = stack[0, depth - 1]
            item = _next_fitting(size, left, skip, last + 1, end, room + size[last])
            # With nothing smaller to put in its place, the whole entry comes out.
            copies = 1 if item < end else stack[1, depth - 1]
            room += copies * size[last]
            limit += copies * weight[last]
            held -= copies * value[last]
            stack[1, depth - 1] -= copies
            if stack[1, depth - 1] == 0:
                depth -= 1
        if item == end or nodes <= 0 or misses <= 0 or (keep_largest and depth == 0):
            break
    return chosen, best
