"""Bins that may be overfull, and the search for the best swap between two of them.

A *handful* is none, one or two of a bin's pieces. Every bin has the same number of slots for its
handfuls, so that one vectorised loop can try them all.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.core.runtime.draws import draw
from l2o.solver.packing.heuristics.pieces import NONE

NEVER = np.float32(1e30)  # the score of a slot that is empty or barred
ZERO = np.float32(0)
# Slots are tried in blocks. Only a block that holds a better swap is looked at one by one.
BLOCK = 512
# A vectorised loop takes so many slots at a time, and any that are left over one by one.
STRIDE = 32


class HandfulBins(NamedTuple):
    demand: Ints  # [piece, dimension]
    members: Ints  # [bin, place]
    pieces: Ints  # per bin
    room: Ints  # [bin, dimension]; negative where it is overfull
    weight: Floats  # [bin, dimension]: what one unit of excess counts for
    random: Ints


class Handfuls(NamedTuple):
    """In single precision, which only guides the search. The dimensions are padded to be even."""

    slots: int  # for each bin
    pieces: Ints  # [slot, 2]
    amount: Floats  # [dimension, slot]
    freed: Floats  # [dimension, slot]: the bin's room without this handful
    weight: Floats  # [dimension, slot]
    start: Floats  # per slot: minus the bin's penalty now
    partial: Floats  # per slot: the score over all but the last two dimensions


class Swap(NamedTuple):
    ours: int
    theirs: int


@inlined
def padded(slots: int) -> int:
    return (slots + STRIDE - 1) // STRIDE * STRIDE


@inner
def new_handfuls(bins: HandfulBins, slots: int) -> Handfuls:
    count, dimensions = bins.room.shape
    length = padded(count * slots)
    shape = (dimensions + dimensions % 2, length)
    start = np.empty(length, np.float32)
    for slot in range(length):
        start[slot] = NEVER
    return Handfuls(
        slots,
        np.empty((count * slots, 2), np.int64),
        np.zeros(shape, np.float32),
        np.zeros(shape, np.float32),
        np.zeros(shape, np.float32),
        start,
        np.zeros(length, np.float32),
    )


@inlined
def penalty(bins: HandfulBins, place: int) -> float:
    """The bin's weighted excess."""
    total = 0.0
    for dimension in range(bins.room.shape[1]):
        total += bins.weight[place, dimension] * max(-bins.room[place, dimension], 0)
    return total


@inner
def list_handfuls(bins: HandfulBins, handfuls: Handfuls, place: int) -> None:
    """Fill a bin's slots. If it has more handfuls than slots, the pairs are a sample."""
    count = bins.pieces[place]
    members = bins.members[place]
    first = place * handfuls.slots
    end = first + handfuls.slots
    for index in range(count if 1 + count * (count + 1) // 2 > handfuls.slots else 0):
        other = draw(bins.random, index + 1)
        moved = members[index]
        members[index] = members[other]
        members[other] = moved
    for each in range(first, end):
        handfuls.pieces[each, 0] = NONE
        handfuls.pieces[each, 1] = NONE
    slot = first + 1
    for distance in range(count):
        for index in range(min(count - distance, end - slot)):
            handfuls.pieces[slot, 0] = members[index]
            if distance > 0:
                handfuls.pieces[slot, 1] = members[index + distance]
            slot += 1
    for dimension in range(bins.room.shape[1]):
        for each in range(first, slot):
            amount = 0
            for side in range(2):
                piece = handfuls.pieces[each, side]
                if piece != NONE:
                    amount += bins.demand[piece, dimension]
            handfuls.amount[dimension, each] = amount
            handfuls.freed[dimension, each] = bins.room[place, dimension] + amount
    copy_weights(bins, handfuls, place)


@inner
def copy_weights(bins: HandfulBins, handfuls: Handfuls, place: int) -> None:
    first = place * handfuls.slots
    count = bins.pieces[place]
    listed = 1 + count * (count + 1) // 2
    now = penalty(bins, place)
    for slot in range(handfuls.slots):
        handfuls.start[first + slot] = -now if slot < listed else NEVER
    for dimension in range(bins.room.shape[1]):
        weights = handfuls.weight[dimension, first:]
        for slot in range(handfuls.slots):
            weights[slot] = bins.weight[place, dimension]


@inner
def best_swap(handfuls: Handfuls, place: int, first: int, end: int, below: float) -> Swap:
    """The swap of a handful of one bin with one in the slots from `first` up to `end`.

    Its score is the two bins' penalty afterwards, less the other bin's now. It must be `below`.
    """
    best = Swap(NONE, NONE)
    least = np.float32(below)
    own = place * handfuls.slots
    for slot in range(own, own + handfuls.slots):
        handfuls.start[slot] = NEVER
    for ours in range(own + 1, own + handfuls.slots):
        if handfuls.pieces[ours, 0] == NONE:
            break
        for block in range(first, end, BLOCK):
            stop = min(block + BLOCK, end)
            sums = handfuls.partial[block:stop]
            is_open = True
            for dimension in range(0, len(handfuls.amount), 2):
                if is_open:
                    is_open = _add_scores(handfuls, ours, dimension, block, sums, least)
            for index in range(len(sums) if is_open else 0):
                if sums[index] < least:
                    least = sums[index]
                    best = Swap(ours, block + index)
    return best


@inlined
def _add_scores(
    handfuls: Handfuls,
    ours: int,
    dimension: int,
    block: int,
    sums: Floats,
    least: np.float32,
) -> bool:
    """Add the penalties in this dimension and the next. Returns whether a sum is below `least`."""
    one = _side(handfuls, ours, dimension, block)
    two = _side(handfuls, ours, dimension + 1, block)
    is_open = False
    # Two loops, since one that read and wrote the same array by two names would not be vectorised.
    start = handfuls.start[block:]
    for index in range(len(sums) if dimension == 0 else 0):
        total = start[index] + _excess(one, index) + _excess(two, index)
        sums[index] = total
        is_open |= total < least
    for index in range(len(sums) if dimension > 0 else 0):
        total = sums[index] + _excess(one, index) + _excess(two, index)
        sums[index] = total
        is_open |= total < least
    return is_open


class _Side(NamedTuple):
    """One dimension, for our handful and for a block of others."""

    our_amount: float
    our_room: float
    our_weight: float
    amount: Floats
    room: Floats
    weight: Floats


@inlined
def _side(handfuls: Handfuls, ours: int, dimension: int, block: int) -> _Side:
    return _Side(
        handfuls.amount[dimension, ours],
        handfuls.freed[dimension, ours],
        handfuls.weight[dimension, ours],
        handfuls.amount[dimension, block:],
        handfuls.freed[dimension, block:],
        handfuls.weight[dimension, block:],
    )


@inlined
def _excess(side: _Side, index: int) -> float:
    here = side.amount[index] - side.our_room
    there = side.our_amount - side.room[index]
    here = here if here > ZERO else ZERO
    there = there if there > ZERO else ZERO
    return side.our_weight * here + side.weight[index] * there
