"""The order in which a bin's pieces go in."""

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.solver.packing.placing.shapes import CORNER, EXTENT, X, Y, Z

LOADED = -1  # in place of a count of the pieces that one waits for


def in_loading_order(places: Ints) -> Ints:
    """From the front wall to the door. Each piece comes after all that are under it.

    It also comes after those that it would shut in, unless they wait for each other. Where no
    support is needed, a search may leave a piece in mid-air. Here it comes down.
    """
    places = places[np.lexsort(places[:, [CORNER + Y, CORNER + Z, CORNER + X]].T)]
    starts = places[:, CORNER + X]
    reach = 2 * places[:, EXTENT + X].max(initial=0)
    near = np.column_stack([starts.searchsorted(starts + gap) for gap in (-reach, reach + 1)])
    return places[_settle_and_order(places, near, np.argsort(places[:, CORNER + Z]))]


@inlined
def _overlap(a: Ints, b: Ints, axis: int) -> bool:
    gap = b[CORNER + axis] - a[CORNER + axis]
    return bool(-b[EXTENT + axis] < gap < a[EXTENT + axis])


@kernel
def _settle_and_order(places: Ints, near: Ints, by_height: Ints) -> Ints:
    """`near` has the range of the pieces that each may have to wait for, or keep waiting."""
    count = len(places)
    top = np.zeros(count, np.int64)  # it stays zero until a piece has come down
    for piece in by_height:
        place = places[piece]
        floor = 0
        for other in range(near[piece, 0], near[piece, 1]):
            if _overlap(place, places[other], Y) and _overlap(place, places[other], X):
                floor = max(floor, top[other])
        place[CORNER + Z] = floor
        top[piece] = floor + place[EXTENT + Z]

    under, behind = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for piece in range(count):
        _keep_waiting(places, near, piece, under, behind, 1)
    order = np.empty(count, np.int64)
    first = 0
    for step in range(count):
        while under[first] == LOADED:
            first += 1
        chosen = -1
        for piece in range(first, count):
            if under[piece] == 0 and (chosen < 0 or behind[piece] == 0):
                chosen = piece
            if chosen >= 0 and (behind[chosen] == 0 or piece >= near[chosen, 1]):
                break
        order[step] = chosen
        _keep_waiting(places, near, chosen, under, behind, -1)
        under[chosen] = LOADED
    return order


@inner
def _keep_waiting(
    places: Ints, near: Ints, piece: int, under: Ints, behind: Ints, change: int
) -> None:
    """Count a piece, or stop counting it, for each that is above it or between it and the door."""
    place = places[piece]
    for other in range(near[piece, 0], near[piece, 1]):
        if other != piece and _overlap(place, places[other], Y):
            if _overlap(place, places[other], X):
                under[other] += change * (places[other, CORNER + Z] > place[CORNER + Z])
            elif _overlap(place, places[other], Z):
                behind[other] += change * (places[other, CORNER + X] > place[CORNER + X])
