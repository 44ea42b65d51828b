"""Arranging a bin's load again for the dock. Its pieces stay the same, and so does its cost."""

from collections.abc import Iterator
from itertools import product
from math import ceil, sqrt
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.solver.packing.placing.dock_merit import Balance, relieve, survey, trim
from l2o.solver.packing.placing.dock_rows import BARRED, Cargo, load_in_rows
from l2o.solver.packing.placing.loading_order import in_loading_order
from l2o.solver.packing.placing.shapes import CORNER, EXTENT, X, Y, Z

# A load that is stacked higher than this many times its length could topple towards the door.
STEEPEST = 2
# Lengths within this share of the bin's count as equal, so that fewer steps can win.
LENGTH_GRADE = 0.025
# Rows never get this share of a bin filled, unless all pieces are alike.
FULLEST = 0.85
MOST_CUTS = 6  # at which a load is tried with its front at the back
# Merely judging a load of more pieces takes about as long as placing it did.
MOST_PIECES = 10_000
# What the calls for one candidate cost, in the kernels' innermost steps.
WORK_A_CANDIDATE = 10_000


class _Merit(NamedTuple):
    """The faults of an arrangement, the gravest first. The least of two is the better."""

    lopsided_axes: int
    weight_on_lighter: float
    could_topple: bool
    grades_from_front: int
    grades_long: int
    steps: int
    reach: int


class _Arrangement(NamedTuple):
    merit: _Merit
    places: Ints
    work: int


def arranged(
    places: Ints, cargo: Cargo, may_turn: Flags, balance: Balance, most_work: int
) -> tuple[Ints, int]:
    """The best of these places and of some loads in rows, and the work that it took.

    `places` must be valid, and the result is in loading order. `may_turn` is per item and turn.
    """
    if len(places) > MOST_PIECES:
        return in_loading_order(places), 0
    best = _judged(places, cargo, balance)
    work = best.work
    volume = places[:, EXTENT:].prod(axis=1, dtype=float).sum()
    width, height = cargo.inside[Y:].tolist()
    ceiling = min(int(sqrt(STEEPEST * volume / width)), height)
    has_room = volume <= FULLEST * cargo.inside.prod(dtype=float) or len(cargo.copies) == 1
    for order, handicap, goes_low in _recipes(cargo, may_turn) if has_room else ():
        if work >= most_work:
            break
        found, spent = load_in_rows(cargo, order, handicap, ceiling, goes_low, most_work - work)
        work += spent + WORK_A_CANDIDATE
        if len(found):
            candidate = _judged(found, cargo, balance)
            work += candidate.work
            best = candidate if candidate.merit < best.merit else best
    is_off_balance = best.merit.lopsided_axes or best.merit.grades_from_front
    if is_off_balance and best.work * MOST_CUTS <= most_work:
        others = [_judged(each, cargo, balance) for each in _rotations(best.places)]
        work += sum(each.work + WORK_A_CANDIDATE for each in others)
        best = min([best, *others], key=attrgetter("merit"))
    return in_loading_order(best.places), work


def _from_the_front(places: Ints) -> Ints:
    return places[np.lexsort((places[:, CORNER + Z], places[:, CORNER + X]))]


def _judged(places: Ints, cargo: Cargo, balance: Balance) -> _Arrangement:
    places = _from_the_front(places)
    swapping = relieve(places, cargo)
    places = _from_the_front(places)
    lopsided_axes = trim(places, cargo.weight, cargo.inside, balance)
    crushing, steps, reach, top, work = survey(places, cargo)
    start = int(places[0, CORNER + X])
    grade = LENGTH_GRADE * int(cargo.inside[X])
    merit = _Merit(
        lopsided_axes=lopsided_axes,
        weight_on_lighter=float(f"{crushing:.9g}"),  # the order of a sum must not decide
        could_topple=top > STEEPEST * (reach - start),
        grades_from_front=ceil(start / grade),
        grades_long=ceil(reach / grade),
        steps=steps,
        reach=reach,
    )
    return _Arrangement(merit, places, swapping + work)


def _rotations(places: Ints) -> Iterator[Ints]:
    """The same load with some of its front moved to its back, where it can be cut across."""
    starts = places[:, CORNER + X]
    reach = np.maximum.accumulate(starts + places[:, EXTENT + X])
    cuts = np.flatnonzero(starts[1:] >= reach[:-1]) + 1
    for cut in cuts[:: len(cuts) // MOST_CUTS + 1]:
        moved = places.copy()
        moved[:cut, CORNER + X] += reach[-1] - starts[0]
        moved[:, CORNER + X] -= starts[cut]
        yield moved


def _recipes(cargo: Cargo, may_turn: Flags) -> Iterator[tuple[Ints, Ints, Flags]]:
    """The arguments of `load_in_rows` that differ, the most promising first."""
    handicaps = _distinct(_handicaps(cargo, may_turn))
    orders = _distinct(_orders(cargo))
    # Wall by wall, or the floor first: for all pieces, for the heavy ones, or for the stackable.
    everything = np.ones(len(cargo.copies), np.bool_)
    is_heavy = cargo.weight >= cargo.weight @ cargo.copies / cargo.copies.sum()
    ways = _distinct([~everything, is_heavy, cargo.stackable, everything])
    for handicap, order, goes_low in product(handicaps, orders, ways):
        yield order, handicap, goes_low


def _distinct(arrays: list[NDArray[Any]]) -> list[NDArray[Any]]:
    return list({each.tobytes(): each for each in arrays}.values())


def _orders(cargo: Cargo) -> list[Ints]:
    """Pieces that cannot lie across the bin go first, while there is a lane for them."""
    length, width, height = cargo.turns[:, 0].T
    is_short = np.maximum(length, width) <= cargo.inside[Y]
    weight = cargo.weight
    return [
        np.lexsort((-weight, is_short)),
        np.lexsort((-weight, ~cargo.stackable, is_short)),
        np.lexsort((-weight, np.where(cargo.stackable, height, -height), ~cargo.stackable)),
        np.lexsort((-weight, -height, -length * width, ~cargo.stackable, is_short)),
        np.lexsort((weight, is_short)),
        np.lexsort((-weight, -length * width, is_short)),
    ]


def _handicaps(cargo: Cargo, may_turn: Flags) -> list[Ints]:
    """Each favours one turn of an item: that of the fullest row, the shortest, or the longest."""
    along, across, high = cargo.turns.transpose(2, 0, 1)
    fits = may_turn & (cargo.turns <= cargo.inside).all(axis=2)
    # A piece is stood on end only if it fits in no other way.
    is_low = fits & (high <= high[:, :1])
    allowed = np.where(is_low.any(axis=1, keepdims=True), is_low, fits)
    usual = np.where(allowed, along // 2 + 1, BARRED)
    items = np.arange(len(usual))

    def favouring(cost: Floats | Ints) -> Ints:
        handicap = usual.copy()
        handicap[items, np.where(allowed, cost, np.inf).argmin(axis=1)] = 0
        return handicap

    per_piece = along * high.astype(float) / np.maximum(cargo.inside[Y] // across, 1)
    return [favouring(per_piece), favouring(along), favouring(-along)]
