"""The most valuable load for each kind of bin, and a proven limit on its value."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.core.runtime.rounding import error_share
from l2o.core.runtime.sorting import ascending
from l2o.solver.packing.day import SIZE, Day, total_demand
from l2o.solver.packing.fitting import (
    Space,
    copies_that_fit,
    has_classes,
    is_barred,
    new_space,
    open_bin,
    put_in,
    take_out,
)

MOST_TABLE_CELLS = 3_000_000
# A search for one kind takes about as long as this many cells of the table for each item type.
CELLS_A_SEARCH = 3000.0
MOST_PIECES_AN_ITEM = 64
# Each further dimension is blended into the surrogate constraint in this many steps.
BLENDS = 4
# So much of the blend so far always stays, which gives every item some bulk.
LEAST_BLEND = 0.001
# The search passes over loads within this factor of the best, and its limit makes up for that.
NO_BETTER = 1 + 1e-12
SEARCH_MARGIN = 1 + 1e-11


@kernel
def best_loads(day: Day, value: Floats, kinds: Ints, nodes: int, loads: Ints) -> Floats:
    """Write the best load found for each of `kinds` into its row of `loads`, as copies.

    Returns, per kind of the day, a value that none of its loads exceeds.
    """
    totals = np.empty(day.demand.shape[1], np.int64)
    for dimension in range(len(totals)):
        totals[dimension] = total_demand(day, day.copies, dimension)
    top = 0
    only_size_binds = not has_classes(day)
    for kind in kinds:
        top = max(top, min(day.capacity[kind, SIZE], totals[SIZE]))
        for dimension in range(1, len(totals)):
            only_size_binds = only_size_binds and day.capacity[kind, dimension] >= totals[dimension]
        for item in range(len(value)):
            loads[kind, item] = 0
    most_cells = min(MOST_TABLE_CELLS, CELLS_A_SEARCH * len(value) * len(kinds))
    if only_size_binds and float(top) * len(value) < most_cells:
        return _by_table(day, value, kinds, top, loads)
    limits = np.zeros(len(day.capacity))
    space = new_space(day)
    for kind in kinds:
        open_bin(day, space, kind)
        for dimension in range(len(totals)):
            space.room[dimension] = min(space.room[dimension], totals[dimension])
        limits[kind] = _by_search(day, value, space, nodes, loads[kind])
    return limits


@inner
def _by_table(day: Day, value: Floats, kinds: Ints, top: int, loads: Ints) -> Floats:
    """Dynamic programming over room up to `top`, with the copies split into powers of two."""
    piece_item = np.empty(MOST_PIECES_AN_ITEM * len(value), np.int64)
    piece_copies = np.empty(MOST_PIECES_AN_ITEM * len(value), np.int64)
    pieces = 0
    for item in range(len(value)):
        left = min(day.copies[item], top // day.demand[item, SIZE]) if value[item] > 0 else 0
        copies = 1
        while left > 0:
            piece_item[pieces] = item
            piece_copies[pieces] = min(copies, left)
            pieces += 1
            left -= copies
            copies *= 2
    table = np.empty((pieces + 1, top + 1))
    for room in range(top + 1):
        table[0, room] = 0.0
    for piece in range(pieces):
        size = piece_copies[piece] * day.demand[piece_item[piece], SIZE]
        gain = piece_copies[piece] * value[piece_item[piece]]
        before = table[piece]
        for room in range(size):
            table[piece + 1, room] = before[room]
        without = before[size:]
        after = table[piece + 1, size:]
        for room in range(len(after)):  # indices from zero let the compiler vectorise
            added = before[room] + gain
            after[room] = added if added > without[room] else without[room]
    limits = np.zeros(len(day.capacity))
    for kind in kinds:
        room = min(day.capacity[kind, SIZE], top)
        limits[kind] = table[pieces, room] * (1 + error_share(pieces))
        for piece in range(pieces - 1, -1, -1):
            if table[piece + 1, room] > table[piece, room]:
                loads[kind, piece_item[piece]] += piece_copies[piece]
                room -= piece_copies[piece] * day.demand[piece_item[piece], SIZE]
    return limits


class _Surrogate(NamedTuple):
    """A weighted sum of the dimensions. Every load that fits also fits in this one constraint."""

    factor: Floats  # per dimension
    bulk: Floats  # per item type
    order: Ints  # the item types, by falling value for their bulk


@inner
def _surrogate(day: Day, value: Floats, factor: Floats) -> _Surrogate:
    bulk = np.zeros(len(value))
    keys = np.empty(len(value))
    for item in range(len(value)):
        for dimension in range(len(factor)):
            bulk[item] += factor[dimension] * day.demand[item, dimension]
        keys[item] = -value[item] / bulk[item]
    return _Surrogate(factor, bulk, ascending(keys))


@inlined
def _fractional_gain(
    day: Day, value: Floats, most: Ints, space: Space, surrogate: _Surrogate, first: int
) -> float:
    """The most that fractions of the items from rank `first` on could add to the bin."""
    room = gain = 0.0
    for dimension in range(len(space.room)):
        room += surrogate.factor[dimension] * space.room[dimension]
    for rank in range(first, len(value)):
        item = surrogate.order[rank]
        if is_barred(day, space, item):
            continue
        if surrogate.bulk[item] * most[item] > room:
            return gain + value[item] * room / surrogate.bulk[item]
        gain += value[item] * most[item]
        room -= surrogate.bulk[item] * most[item]
    return gain


@inner
def _by_search(day: Day, value: Floats, space: Space, nodes: int, load: Ints) -> float:
    """Branch and bound, under the surrogate constraint that gives the lowest limit."""
    most = np.zeros(len(value), np.int64)
    for item in range(len(value)):
        if value[item] > 0:
            most[item] = copies_that_fit(day, space, item, day.copies[item])
    dimensions = len(space.room)
    factor = np.zeros(dimensions)
    factor[SIZE] = 1 / max(space.room[SIZE], 1)
    best = _surrogate(day, value, factor)
    limit = _fractional_gain(day, value, most, space, best, 0)
    for dimension in range(1, dimensions):
        so_far = best.factor
        for step in range(1, BLENDS + 1 if space.room[dimension] > 0 else 0):
            factor = np.empty(dimensions)
            for other in range(dimensions):
                factor[other] = so_far[other] * (1 + LEAST_BLEND - step / BLENDS)
            factor[dimension] = step / BLENDS / space.room[dimension]
            surrogate = _surrogate(day, value, factor)
            gain = _fractional_gain(day, value, most, space, surrogate, 0)
            if gain < limit:
                limit = gain
                best = surrogate
    taken = np.zeros(len(value), np.int64)
    return _branch(day, value, most, space, best, taken, nodes, load, limit) * SEARCH_MARGIN


@inner
def _branch(
    day: Day,
    value: Floats,
    most: Ints,
    space: Space,
    surrogate: _Surrogate,
    taken: Ints,
    nodes: int,
    load: Ints,
    limit: float,
) -> float:
    """The best value, or `limit` if the nodes run out. `taken` has the copies at each rank."""
    types = len(value)
    best = held = 0.0
    depth = 0
    for _ in range(nodes):
        if held + _fractional_gain(day, value, most, space, surrogate, depth) > best * NO_BETTER:
            while depth < types:
                item = surrogate.order[depth]
                taken[depth] = copies_that_fit(day, space, item, most[item])
                if taken[depth] > 0:
                    put_in(day, space, item, taken[depth])
                    held += taken[depth] * value[item]
                depth += 1
        if held > best:
            best = held
            for rank in range(types):
                load[surrogate.order[rank]] = taken[rank] if rank < depth else 0
        depth -= 1
        while depth >= 0 and taken[depth] == 0:
            depth -= 1
        if depth < 0:
            return best
        item = surrogate.order[depth]
        taken[depth] -= 1
        take_out(day, space, item, 1)
        held -= value[item]
        depth += 1
    return limit
