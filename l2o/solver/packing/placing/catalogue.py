"""The blocks in order of promise, with bit sets that find those that could go in a space.

Bit b of a set stands for the block of rank b. The sets are coarse, and may hold a block too many.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.day import Day
from l2o.solver.packing.placing.blocks import AXIS, IS_STACKABLE, PIECES, SIMPLE, Blocks
from l2o.solver.packing.placing.shapes import Shapes

WORD = 64
LENGTH_LEVELS = 128
COPY_LEVELS = 32
# Lengths that pieces can add up to are known to this many steps along an axis.
REACH_STEPS = 1024
# The sets by copies grow with the square of the item types, and are left out beyond this size.
MAX_COPY_WORDS = 500_000
BLOCK = 3  # the column of `Catalogue.ranked` after the extents
STACKS = 4


class Catalogue(NamedTuple):
    # Per rank.
    ranked: Ints  # the extents, the block, and whether it is stackable
    promise: Floats  # falling
    headroom: Floats  # the share of the room above it that counts as being of use
    # [axis, level, word]: the blocks whose extent, shifted by `length_shift`, is at most the level.
    short_enough: Ints
    length_shift: Ints
    # [row, word]: the blocks that need no more of an item type than the row stands for.
    few_enough: Ints
    first_row: Ints  # per item type
    copy_shift: Ints
    # [axis, length shifted by `reach_shift`]: how much of it a row of pieces can fill.
    reach: Ints
    reach_shift: Ints
    shortest: Ints  # per axis: the least extent of any piece


@kernel
def make_catalogue(
    day: Day,
    shapes: Shapes,
    kind: int,
    blocks: Blocks,
    priority: Floats,
    headroom: Floats,
    crowding: float,
) -> Catalogue:
    """A block's promise is its pieces' priority, over their number to the power `crowding`.

    `priority` and `headroom` are per item type.
    """
    count = len(blocks.table)
    keys = np.zeros(count)
    for block in range(count):
        for entry in range(blocks.start[block], blocks.start[block + 1]):
            keys[block] -= priority[blocks.item[entry]] * blocks.copies[entry]
        if blocks.table[block, PIECES] > 1:
            keys[block] /= float(blocks.table[block, PIECES]) ** crowding
    items = len(day.copies)
    first_row = np.zeros(items + 1, np.int64)
    copy_shift = np.zeros(items, np.int64)
    words = (count + WORD - 1) // WORD
    for item in range(items):
        copy_shift[item] = _shift_below(day.copies[item], COPY_LEVELS)
        first_row[item + 1] = first_row[item] + (day.copies[item] >> copy_shift[item]) + 1
    if first_row[items] * words > MAX_COPY_WORDS:
        first_row[:] = 0
    catalogue = Catalogue(
        ranked=np.empty((count, STACKS + 1), np.int64),
        promise=np.empty(count),
        headroom=np.ones(count),
        short_enough=np.zeros((3, LENGTH_LEVELS, words), np.int64),
        length_shift=np.empty(3, np.int64),
        few_enough=np.zeros((first_row[items], words), np.int64),
        first_row=first_row,
        copy_shift=copy_shift,
        reach=np.zeros((3, REACH_STEPS), np.int64),
        reach_shift=np.empty(3, np.int64),
        shortest=np.empty(3, np.int64),
    )
    for rank, block in enumerate(argsort(keys)):
        for axis in range(3):
            catalogue.ranked[rank, axis] = blocks.table[block, axis]
        catalogue.ranked[rank, BLOCK] = block
        catalogue.ranked[rank, STACKS] = blocks.table[block, IS_STACKABLE]
        catalogue.promise[rank] = -keys[block]
        for item in blocks.item[blocks.start[block] : blocks.start[block + 1]]:
            catalogue.headroom[rank] = min(catalogue.headroom[rank], headroom[item])
    for axis in range(3):
        _index_lengths(catalogue, axis, shapes.inside[kind, axis])
        _find_reach(catalogue, blocks, axis, shapes.inside[kind, axis])
    if len(catalogue.few_enough):
        _index_copies(catalogue, blocks)
    return catalogue


@inlined
def _shift_below(number: int, limit: int) -> int:
    shift = 0
    while number >> shift >= limit:
        shift += 1
    return shift


@inner
def _index_lengths(catalogue: Catalogue, axis: int, length: int) -> None:
    shift = catalogue.length_shift[axis] = _shift_below(length, LENGTH_LEVELS)
    sets = catalogue.short_enough[axis]
    for rank in range(len(catalogue.ranked)):
        sets[catalogue.ranked[rank, axis] >> shift, rank // WORD] |= 1 << (rank % WORD)
    for level in range(length >> shift):
        for word in range(sets.shape[1]):
            sets[level + 1, word] |= sets[level, word]


@inner
def _index_copies(catalogue: Catalogue, blocks: Blocks) -> None:
    """Each block is marked in the highest row that lacks its copies, and the marks run down."""
    sets = catalogue.few_enough
    first_row = catalogue.first_row
    for rank in range(len(catalogue.ranked)):
        block = catalogue.ranked[rank, BLOCK]
        for entry in range(blocks.start[block], blocks.start[block + 1]):
            item = blocks.item[entry]
            level = blocks.copies[entry] >> catalogue.copy_shift[item]
            if level > 0:
                sets[first_row[item] + level - 1, rank // WORD] |= 1 << (rank % WORD)
    for item in range(len(first_row) - 1):
        for row in range(first_row[item + 1] - 1, first_row[item], -1):
            for word in range(sets.shape[1]):
                sets[row - 1, word] |= sets[row, word]
    for row in range(len(sets)):
        for word in range(sets.shape[1]):
            sets[row, word] = ~sets[row, word]


@inner
def _find_reach(catalogue: Catalogue, blocks: Blocks, axis: int, length: int) -> None:
    """An unbounded subset sum over the pieces' extents."""
    shift = catalogue.reach_shift[axis] = _shift_below(length, REACH_STEPS)
    steps = length >> shift
    is_extent = np.zeros(steps + 1, np.int64)
    shortest = length + 1
    for row in blocks.table:
        if row[AXIS] == SIMPLE and row[PIECES] == 1 and row[axis]:
            is_extent[max(row[axis] >> shift, 1)] = 1
            shortest = min(shortest, row[axis])
    catalogue.shortest[axis] = shortest
    reach = catalogue.reach[axis]
    reach[0] = 1
    for extent in range(1, steps + 1):
        if is_extent[extent] and not reach[extent]:
            for total in range(extent, steps + 1):
                reach[total] |= reach[total - extent]
    reach[0] = 0
    for total in range(1, steps + 1):
        reach[total] = total << shift if reach[total] else reach[total - 1]
