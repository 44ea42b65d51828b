"""A load's places, joined into the steps that a loader takes."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from l2o.core.model.numbers import Number
from l2o.core.model.shapes import Place

X, Y, Z = range(3)
DECIMALS = 9  # no side has more
TOUCH = 1e-10  # pieces that overlap by less than this share of the load's length only touch


class LoadingStep(NamedTuple):
    """Like pieces, side by side and on top of each other. `first` is the lowest on the left."""

    first: Place
    across: int
    high: int

    @property
    def pieces(self) -> int:
        return self.across * self.high

    @property
    def corner(self) -> tuple[float, float, float]:
        return float(self.first.x), float(self.first.y), float(self.first.z)

    @property
    def extent(self) -> tuple[float, float, float]:
        """Of all its pieces together."""
        first = self.first
        return float(first.dx), float(first.dy) * self.across, float(first.dz) * self.high

    def places(self) -> Iterator[Place]:
        """Row by row, from the lowest."""
        for row, column in product(range(self.high), range(self.across)):
            yield _moved(self.first, column, row)


def loading_steps(places: Sequence[Place]) -> list[LoadingStep]:
    """In the order of `places`, but a piece joins an earlier step if nothing is in its way."""
    waiting = _Waiting(places)
    steps = []
    for first in places:
        if not waiting.take([first]):
            continue
        across = high = 1
        while waiting.take([_moved(first, across, 0)]):
            across += 1
        while waiting.take([_moved(first, column, high) for column in range(across)]):
            high += 1
        steps.append(LoadingStep(first, across, high))
    return steps


def _moved(place: Place, columns: int, rows: int) -> Place:
    return place._replace(y=_plus(place.y, columns, place.dy), z=_plus(place.z, rows, place.dz))


def _plus(start: Number, count: int, side: Number) -> Number:
    """Whole numbers stay whole, as the load list shows them."""
    if isinstance(start, int) and isinstance(side, int):
        return start + count * side
    return round(float(start) + count * float(side), DECIMALS)


class _Waiting:
    """The pieces that are in no step yet."""

    def __init__(self, places: Sequence[Place]) -> None:
        self._numbers = {_moved(place, 0, 0): number for number, place in enumerate(places)}
        boxes = np.array([place[1:] for place in places], float).reshape(-1, 6)
        self._start = boxes[:, :3]
        self._end = self._start + boxes[:, 3:]
        self._end -= TOUCH * self._end.max(initial=0)
        self._is_waiting = np.ones(len(places), bool)
        self._first = 0

    def take(self, places: list[Place]) -> bool:
        """All of them, if each is waiting and can be loaded now, or else none."""
        numbers = [self._numbers.get(_moved(place, 0, 0), -1) for place in places]
        if not all(at >= 0 and self._is_waiting[at] and self._is_free(at) for at in numbers):
            return False
        self._is_waiting[numbers] = False
        while self._first < len(self._is_waiting) and not self._is_waiting[self._first]:
            self._first += 1
        return True

    def _is_free(self, number: int) -> bool:
        """Whether no earlier piece is still to go under it or behind it."""
        if number == self._first:
            return True
        earlier = slice(self._first, number)
        start, end = self._start, self._end
        overlaps = (start[earlier] < end[number]) & (start[number] < end[earlier])
        is_in_line = overlaps[:, Y] & (overlaps[:, X] | overlaps[:, Z])
        return not (is_in_line & self._is_waiting[earlier]).any()
