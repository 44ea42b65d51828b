"""The instance's sides and insides as integers."""

from bisect import bisect_right
from collections.abc import Sequence
from decimal import MAX_PREC, Decimal, localcontext
from fractions import Fraction
from itertools import chain, compress
from math import ceil, gcd

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.core.model.dimensions import all_bins
from l2o.core.model.instance import Instance, Spot
from l2o.core.model.numbers import Number, exact
from l2o.core.model.shapes import UPRIGHT
from l2o.core.runtime.arrays import Flags, Ints
from l2o.solver.packing.placing.shapes import SUPPORT_PARTS, Shapes, shapes_of

MAX_PIECES_A_DAY = 50_000
MAX_PIECES = 1_000_000
# No length may have more digits, down to the last decimal of any side. Areas then fit in 64 bits.
MAX_DIGITS = 9
NO_SIDES = (0, 0, 0)


class ShapeTable:
    """A row for each entry of each scenario's `sizes`, in their order.

    Attributes:
        unit: The length of one step. Every side is a whole number of steps.
        sides: Per row and side, in steps. They are zero for an item that has none.
        up: Per row and side, whether it may point up.
        stackable: Per row.
        heft: Per row, as in `Shapes`.
        bears: Likewise.
        shape: Per row, a number that rows share if they may stand in the same ways.
    """

    def __init__(self, instance: Instance) -> None:
        _require_few_enough_pieces(instance)
        days = instance.scenarios
        sides = [each or NO_SIDES for day in days for each in day.sides or [None] * len(day.sizes)]
        lengths = {length: exact(length) for length in set(chain.from_iterable(sides))}
        insides = {kind.inside for kind in all_bins(instance) if kind.inside}
        scale = _decimal_scale(lengths, max(chain.from_iterable(insides), key=exact))
        self.unit = Fraction(gcd(*(int(each * scale) for each in lengths.values())), scale)
        steps = {written: int(length / self.unit) for written, length in lengths.items()}
        in_steps = map(steps.__getitem__, chain.from_iterable(sides))
        self.sides: Ints = np.fromiter(in_steps, np.int64).reshape(-1, 3)
        # An inside that is thinner than one step takes no piece, but is still an inside.
        self._insides = {
            inside: whole if all(whole) else (1, 0, 0)
            for inside in insides
            for whole in [tuple(int(exact(length) / self.unit) for length in inside)]
        }
        ups = list(chain.from_iterable(day.up or [UPRIGHT] * len(day.sizes) for day in days))
        bits = {up: sum(1 << side for side in set(up)) for up in set(ups)}
        marks = np.fromiter(map(bits.__getitem__, ups), np.int64)
        self.up: Flags = marks[:, None] >> np.arange(3) & 1 > 0
        stackable = chain.from_iterable(day.stackable or [True] * len(day.sizes) for day in days)
        self.stackable: Flags = np.fromiter(stackable, bool) | (self.sides[:, 0] == 0)
        self.heft, self.bears = _weight_ranks(instance, self.sides[:, 0] > 0)
        heights = np.sort(self.sides * self.up, axis=1)
        described = np.c_[
            np.sort(self.sides, axis=1), heights, self.stackable, self.heft, self.bears
        ]
        self.shape: Ints = _ranks(described)
        self._support = ceil(exact(instance.support) * SUPPORT_PARTS)

    def insides(self, bins: Sequence[Spot]) -> Ints:
        """Per bin and axis, in whole steps. They are zero for a bin that has none."""
        rows = [self._insides[kind.inside] if kind.inside else NO_SIDES for kind in bins]
        return np.array(rows, np.int64).reshape(-1, 3)

    def shapes(self, rows: Ints, insides: Ints) -> Shapes:
        sides, up, stackable = self.sides[rows], self.up[rows], self.stackable[rows]
        heft, bears = self.heft[rows], self.bears[rows]
        return shapes_of(sides, up, stackable, heft, bears, insides, self._support)

    def length(self, steps: int | Fraction) -> Number:
        """In the instance's own unit. It has so few digits that a float spells it exactly."""
        length = steps * self.unit
        return length.numerator if length.denominator == 1 else float(length)


def _weight_ranks(instance: Instance, has_sides: Flags) -> tuple[Ints, Ints]:
    """Of the weights that could crush a piece, how many each row reaches, and how many it bears."""
    heft, bears = np.zeros((2, len(has_sides)), np.int64)
    if (rule := instance.crushing) is None:
        return heft, bears
    rows = chain.from_iterable(day.weights or [0] * len(day.sizes) for day in instance.scenarios)
    written = list(compress(rows, has_sides.tolist()))
    # Decimals are as exact as fractions, and far quicker to sort.
    weights = {each: Decimal(str(each)) for each in set(written)}
    ratio, harmless = Decimal(str(rule.ratio)), Decimal(str(rule.harmless))
    with localcontext(prec=MAX_PREC):
        borne = {each: max(ratio * weight, harmless) for each, weight in weights.items()}
    weakest = min(borne.values())
    heavy = sorted(weight for weight in weights.values() if weight > weakest)
    for ranks, figures in ((heft, weights), (bears, borne)):
        rank = {each: bisect_right(heavy, figure) for each, figure in figures.items()}
        ranks[has_sides] = list(map(rank.__getitem__, written))
    return heft, bears


def _ranks(rows: Ints) -> Ints:
    """Equal rows get one number. `np.unique` takes several times as long along an axis."""
    order = np.lexsort(rows.T[::-1])
    is_new = np.diff(rows[order], axis=0, prepend=rows[order[:1]]).any(axis=1)
    ranks = np.empty(len(rows), np.int64)
    ranks[order] = np.cumsum(is_new)
    return ranks


def _decimal_scale(sides: dict[Number, Fraction], longest_inside: Number) -> int:
    """The power of ten that makes every side whole."""
    longest = max(exact(longest_inside), *sides.values())
    scale = 1
    finest = None
    for written, side in sides.items():
        while (side * scale).denominator > 1:
            scale *= 10
            finest = written
    if longest * scale >= 10**MAX_DIGITS:
        detail = "" if finest is None else f", down to the last digit of the side {finest}"
        raise InputError(
            f"Places are exact, and may have {MAX_DIGITS} digits. A length of {float(longest):g} "
            f"needs more{detail}.",
            Remedy("Round the sides up to fewer digits, and check that all are in one unit."),
        )
    return scale


def _require_few_enough_pieces(instance: Instance) -> None:
    pieces = [
        sum(copies for copies, sides in zip(day.copies, day.sides or (), strict=False) if sides)
        for day in instance.scenarios
    ]
    if max(pieces) > MAX_PIECES_A_DAY:
        raise InputError(
            f"On {instance.day_name(pieces.index(max(pieces)))}, {max(pieces):,} pieces have "
            f"sides, and at most {MAX_PIECES_A_DAY:,} a day can be placed.",
            Remedy("Group small pieces into cartons or pallets, or leave their sides out."),
        )
    if sum(pieces) > MAX_PIECES:
        raise InputError(
            f"In all, {sum(pieces):,} pieces have sides, and at most {MAX_PIECES:,} can be placed.",
            Remedy("Use fewer days, or group small pieces into cartons or pallets."),
        )
