"""The blocks that a bin's load is built of (Fanslau and Bortfeldt 2010).

A *simple* block is a grid of copies of one item type, all in one turn. A *joined* block is two
blocks side by side, or one on the other. Copies that need no place are blocks with no extent.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import copies_that_fit, new_space, open_bin
from l2o.solver.packing.placing.shapes import CORNER, EXTENT, ITEM, Shapes, X, Y, Z

# The columns of `Blocks.table`, after its three extents.
PIECES = 3
LEAST_BASE = 4  # the smallest footprint of its pieces
IS_STACKABLE = 5
SIGNATURE = 6  # a hash of its contents
AXIS = 7  # along which its two parts are joined, or SIMPLE
FIRST = 8  # its first part, or the item type of a simple block
SECOND = 9  # its second part, or the turn of a simple block
HEFT = 10  # the most of any of its pieces
BEARS = 11  # the least
COLUMNS = 12
SIMPLE = -1

MAX_ENTRIES = 8  # item types in one block
# Counts along an axis rise by these factors. A coarser one is taken where blocks are too many.
GROWTH = (1.0, 1.3, 1.6, 2.0, 3.0, 6.0, 1e9)
# Multiplying by a large odd number scatters consecutive numbers.
SCATTER = 0x2545F4914F6CDD1D
STRIDE = 1_000_003


class Blocks(NamedTuple):
    table: Ints  # [block, column]
    volume: Floats  # of its pieces
    start: Ints  # block b holds the entries from start[b] up to start[b + 1]
    item: Ints  # per entry
    copies: Ints


@kernel
def make_blocks(day: Day, shapes: Shapes, kind: int, most: int, least_fill: float) -> Blocks:
    """About `most` blocks that fit this kind. A joined one has `least_fill` of its box filled.

    With a fill above 1, none are joined.
    """
    counting = _blank_blocks(0)
    growth = 1.0
    simple = 0
    for growth in GROWTH:
        simple = _add_simple(counting, day, shapes, kind, growth)
        if simple <= most:
            break
    is_joining = least_fill <= 1 and simple < most and shapes.inside[kind, X] > 0
    blocks = _blank_blocks(most if is_joining else simple)
    count = _add_simple(blocks, day, shapes, kind, growth)
    if is_joining:
        count = _add_joined(blocks, count, day, shapes.inside[kind], least_fill)
    return Blocks(
        blocks.table[:count], blocks.volume[:count], blocks.start, blocks.item, blocks.copies
    )


@inner
def _blank_blocks(count: int) -> Blocks:
    return Blocks(
        np.empty((count, COLUMNS), np.int64),
        np.empty(count),
        np.zeros(count + 1, np.int64),
        np.empty((count + 2) * MAX_ENTRIES, np.int64),
        np.empty((count + 2) * MAX_ENTRIES, np.int64),
    )


@inlined
def _next_count(count: int, most: int, growth: float) -> int:
    """The counts always include 1 and `most`."""
    return most + 1 if count == most else min(most, max(count + 1, int(count * growth)))


@inner
def _add_simple(blocks: Blocks, day: Day, shapes: Shapes, kind: int, growth: float) -> int:
    """Returns how many there are. It writes those that `blocks` has room for."""
    empty = new_space(day)
    open_bin(day, empty, kind)
    inside = shapes.inside[kind]
    count = 0
    for item in range(len(day.copies)):
        copies = copies_that_fit(day, empty, item, day.copies[item])
        has_place = inside[X] > 0 and shapes.turns[item, 0, X] > 0
        for turn in range(shapes.turns.shape[1] if has_place else 1):
            piece = shapes.turns[item, turn]
            long, wide, high = copies, 1, 1
            if has_place:
                if not shapes.may_turn[item, turn]:
                    continue
                long, wide, high = (
                    inside[X] // piece[X],
                    inside[Y] // piece[Y],
                    inside[Z] // piece[Z],
                )
                high = high if shapes.stackable[item] else min(high, 1)
            layers = 1
            while layers <= min(high, copies):
                files = 1
                while files <= min(wide, copies // layers):
                    rows = 1
                    while rows <= min(long, copies // (layers * files)):
                        if count < len(blocks.table):
                            row = blocks.table[count]
                            row[X] = rows * piece[X] * has_place
                            row[Y] = files * piece[Y] * has_place
                            row[Z] = layers * piece[Z] * has_place
                            row[PIECES] = rows * files * layers
                            row[LEAST_BASE] = piece[X] * piece[Y]
                            row[IS_STACKABLE] = shapes.stackable[item] or not has_place
                            _finish_simple(blocks, shapes, count, item, turn)
                        count += 1
                        rows = _next_count(rows, min(long, copies // (layers * files)), growth)
                    files = _next_count(files, min(wide, copies // layers), growth)
                layers = _next_count(layers, min(high, copies), growth)
    return count


@inlined
def _finish_simple(blocks: Blocks, shapes: Shapes, block: int, item: int, turn: int) -> None:
    row = blocks.table[block]
    row[SIGNATURE] = row[PIECES] * _scattered(item + 1)
    row[AXIS] = SIMPLE
    row[FIRST] = item
    row[SECOND] = turn
    row[HEFT], row[BEARS] = shapes.heft[item], shapes.bears[item]
    blocks.volume[block] = float(row[X]) * row[Y] * row[Z]
    blocks.item[block] = item
    blocks.copies[block] = row[PIECES]
    blocks.start[block + 1] = block + 1


@inlined
def _scattered(number: int) -> int:
    number *= SCATTER
    return (number ^ (number >> 29)) * SCATTER


@inner
def _add_joined(blocks: Blocks, count: int, day: Day, inside: Ints, least_fill: float) -> int:
    """Join pairs whose faces nearly match, generation by generation. Returns the new count."""
    table = blocks.table
    seen = np.zeros(4 * len(table) + 1, np.int64)
    for block in range(count):
        _is_new(seen, table[block])
    tolerance = 1 + 2 * (1 - least_fill)
    older = 0
    while older < count:
        known = count
        order = np.empty((3, known), np.int64)
        keys = np.empty(known)
        for axis in range(3):
            for block in range(known):
                keys[block] = table[block, (axis + 1) % 3]
            for rank, block in enumerate(argsort(keys)):
                order[axis, rank] = block
        # Scattered, so that no size is favoured when the table fills up.
        for step in range(3 * known):
            axis, rank = step % 3, (step // 3 * STRIDE) % known
            across, other = (axis + 1) % 3, (axis + 2) % 3
            first = order[axis, rank]
            if not (table[first, IS_STACKABLE] and table[first, X]):
                continue
            for second in order[axis, rank:]:
                if table[second, across] > table[first, across] * tolerance:
                    break
                a, b = table[first, other], table[second, other]
                if max(a, b) > min(a, b) * tolerance or max(first, second) < older:
                    continue
                if table[first, axis] + table[second, axis] > inside[axis]:
                    continue
                is_made = _join(blocks, count, first, second, axis, least_fill)
                if is_made and _merge_entries(blocks, count, day) and _is_new(seen, table[count]):
                    count += 1
                    if count == len(table):
                        return count
        older = known
    return count


@inlined
def _join(blocks: Blocks, block: int, first: int, second: int, axis: int, fill: float) -> bool:
    table = blocks.table
    if axis == Z and table[second, HEFT] > table[first, BEARS]:
        if table[first, HEFT] > table[second, BEARS]:
            return False
        first, second = second, first
    box = 1.0
    for each in range(3):
        a, b = table[first, each], table[second, each]
        table[block, each] = a + b if each == axis else max(a, b)
        box *= table[block, each]
    blocks.volume[block] = blocks.volume[first] + blocks.volume[second]
    table[block, PIECES] = table[first, PIECES] + table[second, PIECES]
    table[block, LEAST_BASE] = min(table[first, LEAST_BASE], table[second, LEAST_BASE])
    table[block, IS_STACKABLE] = 1
    table[block, SIGNATURE] = table[first, SIGNATURE] + table[second, SIGNATURE]
    table[block, AXIS] = axis
    table[block, FIRST] = first
    table[block, SECOND] = second
    table[block, HEFT] = max(table[first, HEFT], table[second, HEFT])
    table[block, BEARS] = min(table[first, BEARS], table[second, BEARS])
    is_stackable = table[first, IS_STACKABLE] and table[second, IS_STACKABLE]
    return bool(is_stackable and blocks.volume[block] >= fill * box)


@inlined
def _merge_entries(blocks: Blocks, block: int, day: Day) -> bool:
    """Returns whether the day has these copies, and they are of one class."""
    start = blocks.start
    end = start[block]
    for column in (FIRST, SECOND):
        part = blocks.table[block, column]
        for entry in range(start[part], start[part + 1]):
            item = blocks.item[entry]
            at = start[block]
            while at < end and blocks.item[at] != item:
                at += 1
            if at == end:
                blocks.item[at] = item
                blocks.copies[at] = 0
                end += 1
            blocks.copies[at] += blocks.copies[entry]
            is_alike = day.item_class[item] == day.item_class[blocks.item[start[block]]]
            if blocks.copies[at] > day.copies[item] or not is_alike:
                return False
    start[block + 1] = end
    return bool(end - start[block] <= MAX_ENTRIES)


@inlined
def _is_new(seen: Ints, row: Ints) -> bool:
    """Note a block in a hash table. A collision of hashes only loses a block."""
    key = row[SIGNATURE]
    for axis in range(3):
        key = _scattered(key + row[axis])
    slot = (key >> 16) % len(seen)
    while seen[slot] != 0 and seen[slot] != key:
        slot = (slot + 1) % len(seen)
    is_new = seen[slot] == 0
    seen[slot] = key
    return bool(is_new)


@inner
def write_places(blocks: Blocks, shapes: Shapes, pending: Ints, places: Ints, count: int) -> int:
    """Add the pieces of a block to the first `count` places, and return the new count.

    `pending` is a stack of corners and blocks, which starts with that block.
    """
    depth = 1
    while depth:
        depth -= 1
        x, y, z = pending[depth, X], pending[depth, Y], pending[depth, Z]
        row = blocks.table[pending[depth, 3]]
        if row[AXIS] != SIMPLE:
            for axis in range(3):
                shift = blocks.table[row[FIRST], axis] if axis == row[AXIS] else 0
                pending[depth + 1, axis] = pending[depth, axis] + shift
            pending[depth, 3] = row[FIRST]
            pending[depth + 1, 3] = row[SECOND]
            depth += 2
        elif row[X]:
            piece = shapes.turns[row[FIRST], row[SECOND]]
            for along in range(x, x + row[X], piece[X]):
                for up in range(z, z + row[Z], piece[Z]):
                    for across in range(y, y + row[Y], piece[Y]):
                        places[count, ITEM] = row[FIRST]
                        places[count, CORNER + X] = along
                        places[count, CORNER + Y] = across
                        places[count, CORNER + Z] = up
                        for axis in range(3):
                            places[count, EXTENT + axis] = piece[axis]
                        count += 1
    return count
