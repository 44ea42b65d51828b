"""Guided local search: put every piece in some bin, and swap pieces until no bin is overfull.

Where no swap helps an overfull bin, its excess counts for more from then on. That pushes the
excess on to other bins, until it meets one with room.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.core.runtime.draws import draw, new_stream
from l2o.solver.packing.day import Day, total_demand
from l2o.solver.packing.heuristics.handfuls import (
    HandfulBins,
    Handfuls,
    Swap,
    best_swap,
    copy_weights,
    list_handfuls,
    new_handfuls,
    padded,
    penalty,
)
from l2o.solver.packing.heuristics.pieces import NONE, homes_from, loads_from, pieces_of
from l2o.solver.packing.loads import Loads


class SwapParams(NamedTuple):
    # Enough for every handful of five pieces.
    slots: int = 16
    # A step looks at so many handfuls of other bins at most.
    most_slots: int = 1536
    # Single precision cannot tell a smaller share of the penalty from nothing.
    least_gain: float = 1e-4
    heaviest: float = 1e6
    # A bin has places for this many times the mean number of pieces.
    places_a_piece: int = 8


class Style(NamedTuple):
    """How the weights change."""

    growth: float  # of a weight, where no swap helps
    decay: float  # of all weights, after so many have grown
    growths_a_decay: int


SWAPS = SwapParams()
# A short memory is quickest on easy fleets, and longer ones load more of the hard ones.
STYLES = (Style(3.0, 0.7, 6), Style(4.0, 0.9, 20), Style(1.5, 0.9, 20))


class Fitting(NamedTuple):
    loads: Loads  # of all items; some bins are overfull unless it `fits`
    fits: bool
    steps: int  # that were made


@kernel
def fit_into(
    day: Day, kinds: Ints, start: Loads, steps: int, seed: int, stop: Flags, style: Style
) -> Fitting:
    """Seek loads of the whole day in bins of these kinds. It knows nothing of classes."""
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
    places = min(len(demand), SWAPS.places_a_piece * (len(demand) // count + 2))
    bins = HandfulBins(
        demand,
        np.empty((count, places), np.int64),
        np.zeros(count, np.int64),
        room,
        np.empty((count, dimensions)),
        new_stream(seed),
    )
    handfuls = new_handfuls(bins, SWAPS.slots)
    home = homes_from(pieces, start, kinds)
    left = _search(bins, handfuls, home, unit, np.empty(count, np.int64), steps, stop, style)
    return Fitting(loads_from(pieces, home, kinds), left != NONE, steps - left)


@inner
def _search(
    bins: HandfulBins,
    handfuls: Handfuls,
    home: Ints,
    unit: Floats,
    overfull: Ints,
    steps: int,
    stop: Flags,
    style: Style,
) -> int:
    """Returns the steps that are left once all bins fit, or NONE. `unit` is each weight's least."""
    count, dimensions = bins.room.shape
    for piece in range(len(home)):
        if home[piece] != NONE and not _is_crowded(bins, home[piece]):
            _put(bins, home, piece, home[piece])
        else:
            home[piece] = NONE
    for piece in range(len(home)):
        if home[piece] == NONE:
            _put(bins, home, piece, _roomiest(bins, piece, unit))
    for place in range(count):
        for dimension in range(dimensions):
            bins.weight[place, dimension] = unit[dimension]
        list_handfuls(bins, handfuls, place)

    window = min(count, SWAPS.most_slots // handfuls.slots)
    waiting = growths = 0
    while steps >= 0 and not stop[0]:
        if waiting == 0:
            for place in range(count):
                overfull[waiting] = place
                waiting += penalty(bins, place) > 0
            if waiting == 0:
                return steps
        turn = draw(bins.random, waiting)
        place = overfull[turn]
        waiting -= 1
        overfull[turn] = overfull[waiting]
        now = penalty(bins, place)
        if now == 0:
            continue
        steps -= 1
        first = min(max(draw(bins.random, count + window) - window, 0), count - window)
        first *= handfuls.slots
        end = min(first + padded(window * handfuls.slots), len(handfuls.start))
        swap = best_swap(handfuls, place, first, end, now * (1 - SWAPS.least_gain))
        if swap.ours != NONE and _apply(bins, handfuls, home, swap):
            list_handfuls(bins, handfuls, swap.theirs // handfuls.slots)
        else:
            growths += 1
            for dimension in range(dimensions):
                if bins.room[place, dimension] < 0:
                    grown = bins.weight[place, dimension] * style.growth
                    bins.weight[place, dimension] = min(grown, SWAPS.heaviest * unit[dimension])
            if growths % style.growths_a_decay == 0:
                _forget(bins, handfuls, unit, style.decay)
        list_handfuls(bins, handfuls, place)
    return NONE


@inner
def _forget(bins: HandfulBins, handfuls: Handfuls, unit: Floats, decay: float) -> None:
    for place in range(len(bins.pieces)):
        for dimension in range(len(unit)):
            bins.weight[place, dimension] = max(
                unit[dimension], decay * bins.weight[place, dimension]
            )
        copy_weights(bins, handfuls, place)


@inlined
def _is_crowded(bins: HandfulBins, place: int) -> bool:
    return bins.pieces[place] + 2 > bins.members.shape[1] < len(bins.demand)


@inner
def _roomiest(bins: HandfulBins, piece: int, unit: Floats) -> int:
    """The bin that has the most room left with this piece, in its tightest dimension."""
    best = 0
    most = -np.inf
    for place in range(len(bins.pieces)):
        left = np.inf
        for dimension in range(len(unit)):
            room = bins.room[place, dimension] - bins.demand[piece, dimension]
            left = min(left, room * unit[dimension])
        if left > most and not _is_crowded(bins, place):
            best = place
            most = left
    return best


@inner
def _put(bins: HandfulBins, home: Ints, piece: int, place: int) -> None:
    home[piece] = place
    bins.members[place, bins.pieces[place]] = piece
    bins.pieces[place] += 1
    for dimension in range(bins.room.shape[1]):
        bins.room[place, dimension] -= bins.demand[piece, dimension]


@inner
def _take(bins: HandfulBins, piece: int, place: int) -> None:
    index = 0
    while bins.members[place, index] != piece:
        index += 1
    bins.pieces[place] -= 1
    bins.members[place, index] = bins.members[place, bins.pieces[place]]
    for dimension in range(bins.room.shape[1]):
        bins.room[place, dimension] += bins.demand[piece, dimension]


@inner
def _apply(bins: HandfulBins, handfuls: Handfuls, home: Ints, swap: Swap) -> bool:
    """False if a bin has no places left for more pieces."""
    here = swap.ours // handfuls.slots
    there = swap.theirs // handfuls.slots
    if _is_crowded(bins, there) or (
        _is_crowded(bins, here) and handfuls.pieces[swap.theirs, 1] != NONE
    ):
        return False
    for slot in swap:
        for side in range(2):
            piece = handfuls.pieces[slot, side]
            if piece != NONE:
                _take(bins, piece, home[piece])
    for slot in swap:
        for side in range(2):
            piece = handfuls.pieces[slot, side]
            if piece != NONE:
                _put(bins, home, piece, here + there - home[piece])
    return True
