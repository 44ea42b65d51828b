"""Loading given pieces as a dock would: in rows across the bin, each let down from above.

The search chooses its pieces to fill a bin. Here they are given, with their order, and weight
decides what may stand on what.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.solver.packing.placing.shapes import CORNER, EXTENT, ITEM, PLACE_COLUMNS, X, Y, Z

BARRED = -1  # in place of a turn's handicap, or of the height at which a piece comes to rest
# A stack is a row with its front left corner on the floor, the opposite one, its top and its item.
BACK, RIGHT, TOP, STACK_ITEM = 2, 3, 4, 5
STACK_COLUMNS = 6
SPOTS_A_STACK = 3
ROUNDING = 1 + 1e-12


class Cargo(NamedTuple):
    """The pieces of one bin."""

    # Per item.
    turns: Ints  # [item, turn, axis]
    stackable: Flags
    weight: Floats
    heft: Ints  # as in `Shapes`
    bears: Ints
    copies: Ints
    inside: Ints
    support: float  # as a share of a piece's base


class _Floor(NamedTuple):
    """What has been loaded so far."""

    stacks: Ints
    spots: Ints  # where a piece's corner may go: x, y, and the load's height there
    tally: Ints
    ceiling: int  # for pieces that stand on others


STACKS, SPOTS, WORK = range(3)  # what `_Floor.tally` counts


@kernel
def load_in_rows(
    cargo: Cargo, order: Ints, handicap: Ints, ceiling: int, goes_low: Flags, most_work: int
) -> tuple[Ints, int]:
    """The places of all pieces, or none if one finds no room, and the work that it took.

    Each row goes as far to the front as it can, or as low if its item `goes_low`. `handicap` is
    per item and turn, and counts as a distance from the front.
    """
    count = cargo.copies.sum()
    places = np.empty((count, PLACE_COLUMNS), np.int64)
    stacks = np.empty((count, STACK_COLUMNS), np.int64)
    spots = np.zeros((SPOTS_A_STACK * count + 1, 3), np.int64)
    floor = _Floor(stacks, spots, np.zeros(3, np.int64), ceiling)
    floor.tally[SPOTS] = 1
    placed = 0
    for item in order:
        end = placed + cargo.copies[item]
        floor_first = goes_low[item]
        while placed < end:
            places[placed, ITEM] = item
            is_found = _choose_place(cargo, floor, handicap[item], floor_first, places[placed])
            if not is_found or floor.tally[WORK] > most_work:
                return places[:0], floor.tally[WORK]
            placed += _stack_up(cargo, floor, floor_first, places[placed:end])
    return places, floor.tally[WORK]


@inner
def _choose_place(
    cargo: Cargo, floor: _Floor, handicap: Ints, floor_first: bool, place: Ints
) -> bool:
    """Fill in the best place for a piece. It stands on lighter ones only if it must."""
    item = place[ITEM]
    nowhere = 2
    best = (nowhere, 0, 0, 0, 0)
    for turn in range(len(handicap)):
        if handicap[turn] == BARRED:
            continue
        extent = cargo.turns[item, turn]
        floor.tally[WORK] += floor.tally[SPOTS]
        for spot in range(floor.tally[SPOTS] - 1, -1, -1):
            x, y, z = floor.spots[spot, X], floor.spots[spot, Y], floor.spots[spot, Z]
            distance = x + handicap[turn]
            is_too_high = z > 0 and z + extent[Z] > floor.ceiling
            if is_too_high or (0, z * floor_first, distance, z, y) >= best:
                continue
            z, crushes = _let_down(cargo, floor, item, extent, x, y)
            rank = (int(crushes), z * floor_first, distance, z, y)
            if z != BARRED and rank < best:
                best = rank
                place[CORNER + X], place[CORNER + Y], place[CORNER + Z] = x, y, z
                for axis in range(3):
                    place[EXTENT + axis] = extent[axis]
    return best[0] != nowhere


@inner
def _let_down(
    cargo: Cargo, floor: _Floor, item: int, extent: Ints, x: int, y: int
) -> tuple[int, bool]:
    """The height at which a piece comes to rest, and whether that is on a lighter one."""
    back, right = x + extent[X], y + extent[Y]
    if back > cargo.inside[X] or right > cargo.inside[Y]:
        return BARRED, False
    z = carried = 0
    crushes = False
    stacks = floor.stacks
    floor.tally[WORK] += floor.tally[STACKS]
    for at in range(floor.tally[STACKS] - 1, -1, -1):
        along = min(back, stacks[at, BACK]) - max(x, stacks[at, X])
        across = min(right, stacks[at, RIGHT]) - max(y, stacks[at, Y])
        if min(along, across) <= 0:
            continue
        top, under = stacks[at, TOP], stacks[at, STACK_ITEM]
        is_too_weak = not cargo.stackable[under] or cargo.heft[item] > cargo.bears[under]
        if is_too_weak or top + extent[Z] > floor.ceiling:
            return BARRED, False
        if top > z:
            z, carried, crushes = top, 0, False
        if top == z:
            carried += along * across
            crushes |= cargo.weight[item] > cargo.weight[under]
    base = extent[X] * extent[Y]
    if z and carried < base and carried < cargo.support * base * ROUNDING:
        return BARRED, False
    return z, crushes


@inner
def _stack_up(cargo: Cargo, floor: _Floor, floor_first: bool, places: Ints) -> int:
    """Set like pieces beside and above the first of `places`. Returns how many are now set."""
    first = places[0]
    item, extent = first[ITEM], first[EXTENT:]
    x, y, z = first[CORNER + X], first[CORNER + Y], first[CORNER + Z]
    across = high = 1
    while across < len(places):
        height, crushes = _let_down(cargo, floor, item, extent, x, y + across * extent[Y])
        if height != z or crushes:
            break
        across += 1
    if cargo.stackable[item] and not floor_first:
        high = max(min(len(places) // across, (floor.ceiling - z) // extent[Z]), 1)
    for piece in range(1, across * high):
        for column in range(PLACE_COLUMNS):
            places[piece, column] = first[column]
        places[piece, CORNER + Y] += piece % across * extent[Y]
        places[piece, CORNER + Z] += piece // across * extent[Z]

    stack = floor.stacks[floor.tally[STACKS]]
    floor.tally[STACKS] += 1
    stack[X], stack[BACK] = x, x + extent[X]
    stack[Y], stack[RIGHT] = y, y + across * extent[Y]
    stack[TOP], stack[STACK_ITEM] = z + high * extent[Z], item
    _add_spot(floor, stack[BACK], 0)
    _add_spot(floor, stack[BACK], y)
    _add_spot(floor, x, stack[RIGHT])
    for spot in floor.spots[: floor.tally[SPOTS]]:
        if x <= spot[X] < stack[BACK] and y <= spot[Y] < stack[RIGHT]:
            spot[Z] = stack[TOP] if cargo.stackable[item] else cargo.inside[Z]
    floor.tally[WORK] += (1 + SPOTS_A_STACK) * floor.tally[SPOTS]
    return across * high


@inlined
def _add_spot(floor: _Floor, x: int, y: int) -> None:
    count = floor.tally[SPOTS]
    for spot in range(count):
        if floor.spots[spot, X] == x and floor.spots[spot, Y] == y:
            return
    floor.spots[count, X], floor.spots[count, Y] = x, y
    floor.tally[SPOTS] += 1
