"""The pricing knapsack: the most valuable load for each kind of bin, and a bound on its value."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.core.runtime.optimisation.rounding import error_share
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

MAX_TABLE_CELLS = 3_000_000
# A search for one kind takes about as long as this many cells of the table for each item type.
CELLS_PER_SEARCH = 3000.0
MAX_PIECES_PER_ITEM = 64
# Each further dimension is blended into the surrogate constraint in this many steps.
BLENDS = 4
# So much of the blend so far always stays, so that every item has a positive size.
MIN_BLEND = 0.001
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
    max_cells = min(MAX_TABLE_CELLS, CELLS_PER_SEARCH * len(value) * len(kinds))
    if only_size_binds and float(top) * len(value) < max_cells:
        return _by_dynamic_programming(day, value, kinds, top, loads)
    limits = np.zeros(len(day.capacity))
    space = new_space(day)
    for kind in kinds:
        open_bin(day, space, kind)
        for dimension in range(len(totals)):
            space.room[dimension] = min(space.room[dimension], totals[dimension])
        limits[kind] = _by_branch_and_bound(day, value, space, nodes, loads[kind])
    return limits


@inner
def _by_dynamic_programming(day: Day, value: Floats, kinds: Ints, top: int, loads: Ints) -> Floats:
    """Dynamic programming over room up to `top`, with the copies split into powers of two."""
    piece_item = np.empty(MAX_PIECES_PER_ITEM * len(value), np.int64)
    piece_copies = np.empty(MAX_PIECES_PER_ITEM * len(value), np.int64)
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
    """A surrogate constraint: a weighted sum of the dimensions, which every feasible load meets."""

    factor: Floats  # per dimension
    size: Floats  # per item type
    order: Ints  # the item types, by falling value per surrogate size


@inner
def _surrogate(day: Day, value: Floats, factor: Floats) -> _Surrogate:
    size = np.zeros(len(value))
    keys = np.empty(len(value))
    for item in range(len(value)):
        for dimension in range(len(factor)):
            size[item] += factor[dimension] * day.demand[item, dimension]
        keys[item] = -value[item] / size[item]
    return _Surrogate(factor, size, argsort(keys))


@inlined
def _fractional_gain(
    day: Day, value: Floats, max_copies: Ints, space: Space, surrogate: _Surrogate, first: int
) -> float:
    """The most that fractions of the items from rank `first` on could add to the bin."""
    room = gain = 0.0
    for dimension in range(len(space.room)):
        room += surrogate.factor[dimension] * space.room[dimension]
    for rank in range(first, len(value)):
        item = surrogate.order[rank]
        if is_barred(day, space, item):
            continue
        if surrogate.size[item] * max_copies[item] > room:
            return gain + value[item] * room / surrogate.size[item]
        gain += value[item] * max_copies[item]
        room -= surrogate.size[item] * max_copies[item]
    return gain


@inner
def _by_branch_and_bound(day: Day, value: Floats, space: Space, nodes: int, load: Ints) -> float:
    """Branch and bound, under the surrogate constraint that gives the lowest limit."""
    max_copies = np.zeros(len(value), np.int64)
    for item in range(len(value)):
        if value[item] > 0:
            max_copies[item] = copies_that_fit(day, space, item, day.copies[item])
    dimensions = len(space.room)
    factor = np.zeros(dimensions)
    factor[SIZE] = 1 / max(space.room[SIZE], 1)
    best = _surrogate(day, value, factor)
    limit = _fractional_gain(day, value, max_copies, space, best, 0)
    for dimension in range(1, dimensions):
        so_far = best.factor
        if space.room[dimension] > 0:
            for step in range(1, BLENDS + 1):
                factor = np.empty(dimensions)
                for other in range(dimensions):
                    factor[other] = so_far[other] * (1 + MIN_BLEND - step / BLENDS)
                factor[dimension] = step / BLENDS / space.room[dimension]
                surrogate = _surrogate(day, value, factor)
                gain = _fractional_gain(day, value, max_copies, space, surrogate, 0)
                if gain < limit:
                    limit = gain
                    best = surrogate
    taken = np.zeros(len(value), np.int64)
    return _branch(day, value, max_copies, space, best, taken, nodes, load, limit) * SEARCH_MARGIN


@inner
def _branch(
    day: Day,
    value: Floats,
    max_copies: Ints,
    space: Space,
    surrogate: _Surrogate,
    taken: Ints,
    nodes: int,
    load: Ints,
    limit: float,
) -> float:
    """The best value, or `limit` if the nodes run out. `taken` has the copies at each rank."""
    types = len(value)
    best = load_value = 0.0
    depth = 0
    for _ in range(nodes):
        if (
            load_value + _fractional_gain(day, value, max_copies, space, surrogate, depth)
            > best * NO_BETTER
        ):
            while depth < types:
                item = surrogate.order[depth]
                taken[depth] = copies_that_fit(day, space, item, max_copies[item])
                if taken[depth] > 0:
                    put_in(day, space, item, taken[depth])
                    load_value += taken[depth] * value[item]
                depth += 1
        if load_value > best:
            best = load_value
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
        load_value -= value[item]
        depth += 1
    return limit
