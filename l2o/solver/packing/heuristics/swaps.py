"""Guided local search: put every piece in some bin, and swap pieces until no bin is overfull.

When no swap helps an overfull bin, the penalty weight on its excess grows. That pushes the excess
on to other bins, until it reaches one with room.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.core.runtime.kernels.random_numbers import draw, new_stream
from l2o.solver.packing.day import Day, total_demand
from l2o.solver.packing.heuristics.pieces import NONE, assign_pieces, loads_from, pieces_of
from l2o.solver.packing.heuristics.swap_neighbourhood import (
    BinSubsets,
    Swap,
    SwapBins,
    best_swap,
    copy_weights,
    list_subsets,
    new_subsets,
    padded,
    penalty,
)
from l2o.solver.packing.loads import Loads


class SwapParams(NamedTuple):
    # Enough for every subset of five pieces.
    slots: int = 16
    # A step looks at this many subsets of other bins at most.
    max_slots: int = 1536
    # Single precision cannot tell a smaller share of the penalty from nothing.
    min_gain: float = 1e-4
    max_weight: float = 1e6
    # A bin has places for this many times the mean number of pieces.
    places_per_piece: int = 8


class WeightSchedule(NamedTuple):
    """How the weights change."""

    growth: float  # of a weight, where no swap helps
    decay: float  # of all weights, after this many have grown
    growths_per_decay: int


SWAPS = SwapParams()
# A short memory is quickest on easy fleets, and longer ones load more of the hard ones.
WEIGHT_SCHEDULES = (
    WeightSchedule(3.0, 0.7, 6),
    WeightSchedule(4.0, 0.9, 20),
    WeightSchedule(1.5, 0.9, 20),
)


class SwapResult(NamedTuple):
    loads: Loads  # of all items; some bins are overfull unless it `fits`
    fits: bool
    steps: int  # that were made


@kernel
def fit_into(
    day: Day,
    kinds: Ints,
    start: Loads,
    steps: int,
    seed: int,
    stop: Flags,
    schedule: WeightSchedule,
) -> SwapResult:
    """Try to pack the whole day into bins of these kinds. Classes are ignored."""
    pieces = pieces_of(day)
    dimensions = day.demand.shape[1]
    count = len(kinds)
    demand = np.empty((len(pieces.item), dimensions), np.int64)
    room = np.empty((count, dimensions), np.int64)
    unit = np.empty(dimensions)
    for dimension in range(dimensions):
        total = total_demand(day, day.copies, dimension)
        unit[dimension] = len(demand) / max(total, 1)
        for piece, item in enumerate(pieces.item):
            demand[piece, dimension] = day.demand[item, dimension]
        for place, kind in enumerate(kinds):
            room[place, dimension] = min(day.capacity[kind, dimension], total)
    places = min(len(demand), SWAPS.places_per_piece * (len(demand) // count + 2))
    bins = SwapBins(
        demand,
        np.empty((count, places), np.int64),
        np.zeros(count, np.int64),
        room,
        np.empty((count, dimensions)),
        new_stream(seed),
    )
    subsets = new_subsets(bins, SWAPS.slots)
    bin_of = assign_pieces(pieces, start, kinds)
    left = _search(bins, subsets, bin_of, unit, np.empty(count, np.int64), steps, stop, schedule)
    return SwapResult(loads_from(pieces, bin_of, kinds), left != NONE, steps - left)


@inner
def _search(
    bins: SwapBins,
    subsets: BinSubsets,
    bin_of: Ints,
    unit: Floats,
    overfull: Ints,
    steps: int,
    stop: Flags,
    schedule: WeightSchedule,
) -> int:
    """Returns the steps that are left once all bins fit, or NONE. `unit` is each weight's least."""
    count, dimensions = bins.room.shape
    for piece in range(len(bin_of)):
        if bin_of[piece] != NONE and not _is_out_of_places(bins, bin_of[piece]):
            _put(bins, bin_of, piece, bin_of[piece])
        else:
            bin_of[piece] = NONE
    for piece in range(len(bin_of)):
        if bin_of[piece] == NONE:
            _put(bins, bin_of, piece, _emptiest_bin(bins, piece, unit))
    for place in range(count):
        for dimension in range(dimensions):
            bins.weight[place, dimension] = unit[dimension]
        list_subsets(bins, subsets, place)

    window = min(count, SWAPS.max_slots // subsets.slots)
    queued = growths = 0
    while steps >= 0 and not stop[0]:
        if queued == 0:
            for place in range(count):
                overfull[queued] = place
                queued += penalty(bins, place) > 0
            if queued == 0:
                return steps
        position = draw(bins.random, queued)
        place = overfull[position]
        queued -= 1
        overfull[position] = overfull[queued]
        current = penalty(bins, place)
        if current == 0:
            continue
        steps -= 1
        first = min(max(draw(bins.random, count + window) - window, 0), count - window)
        first *= subsets.slots
        end = min(first + padded(window * subsets.slots), len(subsets.start))
        swap = best_swap(subsets, place, first, end, current * (1 - SWAPS.min_gain))
        if swap.ours != NONE and _apply(bins, subsets, bin_of, swap):
            list_subsets(bins, subsets, swap.theirs // subsets.slots)
        else:
            growths += 1
            for dimension in range(dimensions):
                if bins.room[place, dimension] < 0:
                    grown = bins.weight[place, dimension] * schedule.growth
                    bins.weight[place, dimension] = min(grown, SWAPS.max_weight * unit[dimension])
            if growths % schedule.growths_per_decay == 0:
                _decay_weights(bins, subsets, unit, schedule.decay)
        list_subsets(bins, subsets, place)
    return NONE


@inner
def _decay_weights(bins: SwapBins, subsets: BinSubsets, unit: Floats, decay: float) -> None:
    for place in range(len(bins.pieces)):
        for dimension in range(len(unit)):
            bins.weight[place, dimension] = max(
                unit[dimension], decay * bins.weight[place, dimension]
            )
        copy_weights(bins, subsets, place)


@inlined
def _is_out_of_places(bins: SwapBins, place: int) -> bool:
    return bins.pieces[place] + 2 > bins.members.shape[1] < len(bins.demand)


@inner
def _emptiest_bin(bins: SwapBins, piece: int, unit: Floats) -> int:
    """The bin that has the most room left with this piece, in its tightest dimension."""
    best = 0
    most = -np.inf
    for place in range(len(bins.pieces)):
        left = np.inf
        for dimension in range(len(unit)):
            room = bins.room[place, dimension] - bins.demand[piece, dimension]
            left = min(left, room * unit[dimension])
        if left > most and not _is_out_of_places(bins, place):
            best = place
            most = left
    return best


@inner
def _put(bins: SwapBins, bin_of: Ints, piece: int, place: int) -> None:
    bin_of[piece] = place
    bins.members[place, bins.pieces[place]] = piece
    bins.pieces[place] += 1
    for dimension in range(bins.room.shape[1]):
        bins.room[place, dimension] -= bins.demand[piece, dimension]


@inner
def _take(bins: SwapBins, piece: int, place: int) -> None:
    index = 0
    while bins.members[place, index] != piece:
        index += 1
    bins.pieces[place] -= 1
    bins.members[place, index] = bins.members[place, bins.pieces[place]]
    for dimension in range(bins.room.shape[1]):
        bins.room[place, dimension] += bins.demand[piece, dimension]


@inner
def _apply(bins: SwapBins, subsets: BinSubsets, bin_of: Ints, swap: Swap) -> bool:
    """False if a bin has no places left for more pieces."""
    here = swap.ours // subsets.slots
    there = swap.theirs // subsets.slots
    if _is_out_of_places(bins, there) or (
        _is_out_of_places(bins, here) and subsets.pieces[swap.theirs, 1] != NONE
    ):
        return False
    for slot in swap:
        for side in range(2):
            piece = subsets.pieces[slot, side]
            if piece != NONE:
                _take(bins, piece, bin_of[piece])
    for slot in swap:
        for side in range(2):
            piece = subsets.pieces[slot, side]
            if piece != NONE:
                _put(bins, bin_of, piece, here + there - bin_of[piece])
    return True
