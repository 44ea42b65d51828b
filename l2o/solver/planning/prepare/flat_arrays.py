"""Flat arrays over all days: building them from lists, and finding runs of equal keys.

This is a good part of a prediction's time.
"""

from collections.abc import Iterable, Sequence, Sized
from contextlib import suppress
from struct import error as struct_error
from struct import pack_into
from typing import TypeVar, cast

import numpy as np

from l2o.core.model.numbers import Number
from l2o.core.runtime.arrays import Flags, Floats, Ints

T = TypeVar("T")
Key = Ints | Floats | Flags


def end_to_end(lists: Iterable[Sequence[T]]) -> list[T]:
    joined: list[T] = []
    for each in lists:
        joined += each
    return joined


def list_numbers(lists: Sequence[Sized]) -> Ints:
    """For each entry of these lists, end to end, the list that it is in."""
    return np.arange(len(lists)).repeat(np.fromiter(map(len, lists), np.int64, len(lists)))


def as_floats(numbers: Sequence[Number]) -> Floats:
    """`struct` converts Python's numbers in half the time that NumPy takes."""
    if numbers and isinstance(numbers[0], int):
        # Packing integers takes a third of the time. A fraction or a huge number falls through.
        with suppress(struct_error):
            return as_ints(cast("Sequence[int]", numbers)).astype(float)
    array = np.empty(len(numbers))
    pack_into(f"{len(numbers)}d", array.data, 0, *numbers)
    return array


def as_ints(numbers: Sequence[int]) -> Ints:
    array = np.empty(len(numbers), np.int64)
    pack_into(f"{len(numbers)}q", array.data, 0, *numbers)
    return array


def run_starts(keys: Sequence[Key], order: Ints) -> Flags:
    """For each row, taken in this order, whether any key differs from the row before."""
    starts = np.zeros(len(order), bool)
    starts[:1] = True
    for key in keys:
        in_order = key[order]
        starts[1:] |= in_order[1:] != in_order[:-1]
    return starts


def day_edges(sorted_days: Ints, days: int) -> Ints:
    """Day d has the rows from edge d up to edge d + 1."""
    return np.searchsorted(sorted_days, np.arange(days + 1))


def slices(edges: Ints) -> list[slice]:
    points = edges.tolist()
    return list(map(slice, points[:-1], points[1:]))
