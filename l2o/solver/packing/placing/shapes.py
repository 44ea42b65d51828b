"""One day's shapes, in integers."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Ints

X, Y, Z = range(3)
# Which of a piece's sides lies along each axis.
SIDE_ON_AXIS = np.array(list(permutations(range(3))))
# The support is a number of these parts of a piece's base.
SUPPORT_PARTS = 10**9
# The columns of places: the item type, the corner, and the extents.
ITEM = 0
CORNER = 1
EXTENT = 4
PLACE_COLUMNS = 7


class Shapes(NamedTuple):
    """What a `Day` lacks for placing. An item with no sides, or a bin with no inside, has zeros."""

    # Per item type.
    turns: Ints  # [item, turn, axis]
    may_turn: Flags  # [item, turn]; of equal turns, only the first
    stackable: Flags
    # A piece may be above another only if its heft is at most what that one bears. Both are ranks
    # of weights, and all are zero where no piece could crush another.
    heft: Ints
    bears: Ints
    # Per kind of bin.
    inside: Ints  # [kind, axis]
    support: int

    @property
    def has_sides(self) -> Flags:
        """Per item type."""
        return self.turns[:, 0, X] > 0

    def with_items(self, items: Ints | slice) -> "Shapes":
        """These item types, and no others."""
        return Shapes(
            self.turns[items],
            self.may_turn[items],
            self.stackable[items],
            self.heft[items],
            self.bears[items],
            self.inside,
            self.support,
        )

    def turns_within(self, kind: int) -> Flags:
        """Per item type and turn: whether it is allowed, and fits in an empty bin of this kind."""
        inside = self.inside[kind]
        return self.may_turn & (self.turns <= inside).all(axis=2) if inside.any() else self.may_turn


def shapes_of(
    sides: Ints, up: Flags, stackable: Flags, heft: Ints, bears: Ints, inside: Ints, support: int
) -> Shapes:
    """`sides` and `up` are per item type and side."""
    turns = np.ascontiguousarray(sides[:, SIDE_ON_AXIS])
    may_turn = np.ascontiguousarray(up[:, SIDE_ON_AXIS[:, Z]])
    for turn in range(1, len(SIDE_ON_AXIS)):
        is_equal = (turns[:, :turn] == turns[:, turn, None]).all(axis=2)
        may_turn[:, turn] &= ~(is_equal & may_turn[:, :turn]).any(axis=1)
    return Shapes(turns, may_turn, stackable, heft, bears, inside, support)
