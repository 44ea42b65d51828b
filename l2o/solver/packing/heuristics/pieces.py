"""Converting between loads and an assignment of each piece to a bin."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.day import Day
from l2o.solver.packing.loads import Loads, blank_loads, trim_loads

NONE = -1  # in place of a piece, a bin or a slot


class Pieces(NamedTuple):
    item: Ints  # per piece
    first: Ints  # item type i has the pieces from first[i] up to first[i + 1]


@inner
def pieces_of(day: Day) -> Pieces:
    first = np.zeros(len(day.copies) + 1, np.int64)
    for item, copies in enumerate(day.copies):
        first[item + 1] = first[item] + copies
    items = np.empty(first[-1], np.int64)
    for item in range(len(day.copies)):
        for piece in range(first[item], first[item + 1]):
            items[piece] = item
    return Pieces(items, first)


@inner
def assign_pieces(pieces: Pieces, loads: Loads, kinds: Ints) -> Ints:
    """Each piece's bin. A load goes to a bin of its own kind, or any free one, or NONE."""
    place_of = np.empty(len(loads.kind), np.int64)
    is_taken = np.zeros(len(kinds), np.bool_)
    for any_kind in range(2):
        first_free = 0
        for load in range(len(loads.kind)):
            if any_kind and place_of[load] != NONE:
                continue
            place_of[load] = NONE
            while first_free < len(kinds) and is_taken[first_free]:
                first_free += 1
            for place in range(first_free, len(kinds)):
                if not is_taken[place] and (any_kind or kinds[place] == loads.kind[load]):
                    is_taken[place] = True
                    place_of[load] = place
                    break
    bin_of = np.empty(len(pieces.item), np.int64)
    for piece in range(len(bin_of)):
        bin_of[piece] = NONE
    following = pieces.first.copy()
    for load in range(len(loads.kind)):
        for entry in range(loads.start[load], loads.start[load + 1]):
            item = loads.item[entry]
            for _ in range(min(loads.copies[entry], pieces.first[item + 1] - following[item])):
                bin_of[following[item]] = place_of[load]
                following[item] += 1
    return bin_of


@inner
def loads_from(pieces: Pieces, bin_of: Ints, kinds: Ints) -> Loads:
    """Every piece must have a bin."""
    loads = blank_loads(len(kinds), len(bin_of))
    head = np.empty(len(kinds), np.int64)
    following = np.empty(len(bin_of), np.int64)
    for place in range(len(kinds)):
        head[place] = NONE
    for piece in range(len(bin_of) - 1, -1, -1):
        following[piece] = head[bin_of[piece]]
        head[bin_of[piece]] = piece
    entries = 0
    for place in range(len(kinds)):
        piece = head[place]
        while piece != NONE:
            if entries == loads.start[place] or loads.item[entries - 1] != pieces.item[piece]:
                loads.item[entries] = pieces.item[piece]
                loads.copies[entries] = 0
                entries += 1
            loads.copies[entries - 1] += 1
            piece = following[piece]
        loads.kind[place] = kinds[place]
        loads.start[place + 1] = entries
    return trim_loads(loads, len(kinds))
