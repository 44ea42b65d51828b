"""Between loads, and the bin of each piece. A piece is one copy of an item."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.day import Day
from l2o.solver.packing.loads import Loads, blank_loads, trimmed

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
def homes_from(pieces: Pieces, loads: Loads, kinds: Ints) -> Ints:
    """Each load goes to a bin of its own kind, or else to any that is left, or else to NONE."""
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
    home = np.empty(len(pieces.item), np.int64)
    for piece in range(len(home)):
        home[piece] = NONE
    following = pieces.first.copy()
    for load in range(len(loads.kind)):
        for entry in range(loads.start[load], loads.start[load + 1]):
            item = loads.item[entry]
            for _ in range(min(loads.copies[entry], pieces.first[item + 1] - following[item])):
                home[following[item]] = place_of[load]
                following[item] += 1
    return home


@inner
def loads_from(pieces: Pieces, home: Ints, kinds: Ints) -> Loads:
    """Every piece must have a home."""
    loads = blank_loads(len(kinds), len(home))
    head = np.empty(len(kinds), np.int64)
    following = np.empty(len(home), np.int64)
    for place in range(len(kinds)):
        head[place] = NONE
    for piece in range(len(home) - 1, -1, -1):
        following[piece] = head[home[piece]]
        head[home[piece]] = piece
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
    return trimmed(loads, len(kinds))
