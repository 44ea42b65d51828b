"""The swap neighbourhood: exchange up to two pieces of one bin for up to two of another.

Each bin lists its *subsets* of zero, one or two pieces in a fixed number of slots, so that one
vectorised loop can score them all.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.core.runtime.kernels.random_numbers import draw
from l2o.solver.packing.heuristics.pieces import NONE

NEVER = np.float32(1e30)  # the score of a slot that is empty or barred
ZERO = np.float32(0)
# Slots are tried in blocks. Only a block that holds a better swap is looked at one by one.
BLOCK = 512
# A vectorised loop takes this many slots at a time, and any that are left over one by one.
STRIDE = 32


class SwapBins(NamedTuple):
    """Bins that may be overfull, with a penalty weight on each bin's excess in each dimension."""

    demand: Ints  # [piece, dimension]
    members: Ints  # [bin, place]
    pieces: Ints  # per bin
    room: Ints  # [bin, dimension]; negative where it is overfull
    weight: Floats  # [bin, dimension]: what one unit of excess counts for
    random: Ints


class BinSubsets(NamedTuple):
    """The subsets of all bins. Single precision is enough, since they only guide the search.

    The number of dimensions is padded to be even.
    """

    slots: int  # for each bin
    pieces: Ints  # [slot, 2]
    amount: Floats  # [dimension, slot]
    freed: Floats  # [dimension, slot]: the bin's room without this subset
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
def new_subsets(bins: SwapBins, slots: int) -> BinSubsets:
    count, dimensions = bins.room.shape
    length = padded(count * slots)
    shape = (dimensions + dimensions % 2, length)
    start = np.empty(length, np.float32)
    for slot in range(length):
        start[slot] = NEVER
    return BinSubsets(
        slots,
        np.empty((count * slots, 2), np.int64),
        np.zeros(shape, np.float32),
        np.zeros(shape, np.float32),
        np.zeros(shape, np.float32),
        start,
        np.zeros(length, np.float32),
    )


@inlined
def penalty(bins: SwapBins, place: int) -> float:
    """The bin's weighted excess."""
    total = 0.0
    for dimension in range(bins.room.shape[1]):
        total += bins.weight[place, dimension] * max(-bins.room[place, dimension], 0)
    return total


@inner
def list_subsets(bins: SwapBins, subsets: BinSubsets, place: int) -> None:
    """Fill a bin's slots. If it has more subsets than slots, the pairs are a sample."""
    count = bins.pieces[place]
    members = bins.members[place]
    first = place * subsets.slots
    end = first + subsets.slots
    if 1 + count * (count + 1) // 2 > subsets.slots:
        for index in range(count):
            other = draw(bins.random, index + 1)
            moved = members[index]
            members[index] = members[other]
            members[other] = moved
    for each in range(first, end):
        subsets.pieces[each, 0] = NONE
        subsets.pieces[each, 1] = NONE
    slot = first + 1
    for distance in range(count):
        for index in range(min(count - distance, end - slot)):
            subsets.pieces[slot, 0] = members[index]
            if distance > 0:
                subsets.pieces[slot, 1] = members[index + distance]
            slot += 1
    for dimension in range(bins.room.shape[1]):
        for each in range(first, slot):
            amount = 0
            for side in range(2):
                piece = subsets.pieces[each, side]
                if piece != NONE:
                    amount += bins.demand[piece, dimension]
            subsets.amount[dimension, each] = amount
            subsets.freed[dimension, each] = bins.room[place, dimension] + amount
    copy_weights(bins, subsets, place)


@inner
def copy_weights(bins: SwapBins, subsets: BinSubsets, place: int) -> None:
    first = place * subsets.slots
    count = bins.pieces[place]
    listed = 1 + count * (count + 1) // 2
    now = penalty(bins, place)
    for slot in range(subsets.slots):
        subsets.start[first + slot] = -now if slot < listed else NEVER
    for dimension in range(bins.room.shape[1]):
        weights = subsets.weight[dimension, first:]
        for slot in range(subsets.slots):
            weights[slot] = bins.weight[place, dimension]


@inner
def best_swap(subsets: BinSubsets, place: int, first: int, end: int, below: float) -> Swap:
    """The swap of a subset of one bin with one in the slots from `first` up to `end`.

    Its score is the two bins' penalty afterwards, less the other bin's now. It must be `below`.
    """
    best = Swap(NONE, NONE)
    least = np.float32(below)
    own = place * subsets.slots
    for slot in range(own, own + subsets.slots):
        subsets.start[slot] = NEVER
    for ours in range(own + 1, own + subsets.slots):
        if subsets.pieces[ours, 0] == NONE:
            break
        for block in range(first, end, BLOCK):
            stop = min(block + BLOCK, end)
            sums = subsets.partial[block:stop]
            may_improve = True
            for dimension in range(0, len(subsets.amount), 2):
                if may_improve:
                    may_improve = _add_scores(subsets, ours, dimension, block, sums, least)
            if may_improve:
                for index in range(len(sums)):
                    if sums[index] < least:
                        least = sums[index]
                        best = Swap(ours, block + index)
    return best


@inlined
def _add_scores(
    subsets: BinSubsets,
    ours: int,
    dimension: int,
    block: int,
    sums: Floats,
    least: np.float32,
) -> bool:
    """Add the penalties in this dimension and the next. Returns whether a sum is below `least`."""
    one = _dimension_view(subsets, ours, dimension, block)
    two = _dimension_view(subsets, ours, dimension + 1, block)
    may_improve = False
    # Two loops, since one that read and wrote the same array by two names would not be vectorised.
    start = subsets.start[block:]
    for index in range(len(sums) if dimension == 0 else 0):
        total = start[index] + _excess(one, index) + _excess(two, index)
        sums[index] = total
        may_improve |= total < least
    for index in range(len(sums) if dimension > 0 else 0):
        total = sums[index] + _excess(one, index) + _excess(two, index)
        sums[index] = total
        may_improve |= total < least
    return may_improve


class _DimensionView(NamedTuple):
    """One dimension, for our subset and for a block of others."""

    our_amount: float
    our_room: float
    our_weight: float
    amount: Floats
    room: Floats
    weight: Floats


@inlined
def _dimension_view(subsets: BinSubsets, ours: int, dimension: int, block: int) -> _DimensionView:
    return _DimensionView(
        subsets.amount[dimension, ours],
        subsets.freed[dimension, ours],
        subsets.weight[dimension, ours],
        subsets.amount[dimension, block:],
        subsets.freed[dimension, block:],
        subsets.weight[dimension, block:],
    )


@inlined
def _excess(side: _DimensionView, index: int) -> float:
    here = side.amount[index] - side.our_room
    there = side.our_amount - side.room[index]
    here = here if here > ZERO else ZERO
    there = there if there > ZERO else ZERO
    return side.our_weight * here + side.weight[index] * there
