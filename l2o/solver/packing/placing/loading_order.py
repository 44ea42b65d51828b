"""The order in which a bin's pieces go in."""

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.placing.shapes import CORNER, EXTENT, PLACE_COLUMNS, X, Y, Z


@kernel
def in_loading_order(places: Ints) -> Ints:
    """From the front wall to the door, but each piece after all that are under it.

    Where no support is needed, a search may leave a piece in mid-air. Here it comes down.
    """
    count = len(places)
    starts, heights = np.empty(count), np.empty(count)
    longest = 0
    for piece in range(count):
        starts[piece] = places[piece, CORNER + X]
        heights[piece] = places[piece, CORNER + Z]
        longest = max(longest, places[piece, EXTENT + X])
    by_start, by_height = argsort(starts), argsort(heights)
    rank = np.empty(count, np.int64)
    for index in range(count):
        rank[by_start[index]] = index

    turn = np.empty(count)  # the furthest start of a piece and of those under it
    top = np.zeros(count, np.int64)  # it stays zero until a piece has come down
    for piece in by_height:
        place = places[piece]
        turn[piece] = starts[piece]
        first = rank[piece]
        while first and starts[by_start[first - 1]] + longest > starts[piece]:
            first -= 1
        floor = 0
        for other in by_start[first:]:
            if starts[other] >= starts[piece] + place[EXTENT + X]:
                break
            is_under = top[other] > 0
            for axis in (X, Y):
                gap = places[other, CORNER + axis] - place[CORNER + axis]
                is_under &= -places[other, EXTENT + axis] < gap < place[EXTENT + axis]
            if is_under:
                floor = max(floor, top[other])
                turn[piece] = max(turn[piece], turn[other])
        top[piece] = floor + place[EXTENT + Z]

    for index in range(count):
        heights[index] = turn[by_height[index]]
    ordered = np.empty((count, PLACE_COLUMNS), np.int64)
    for index, level in enumerate(argsort(heights)):
        piece = by_height[level]
        for column in range(PLACE_COLUMNS):
            ordered[index, column] = places[piece, column]
        ordered[index, CORNER + Z] = top[piece] - places[piece, EXTENT + Z]
    return ordered
