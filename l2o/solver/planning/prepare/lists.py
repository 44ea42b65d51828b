"""An instance's lists as arrays. This is a good part of a prediction's time."""

from collections.abc import Iterable, Sequence, Sized
from contextlib import suppress
from struct import error as struct_error
from struct import pack_into
from typing import TypeVar, cast

import numpy as np

from l2o.core.model.numbers import Number
from l2o.core.runtime.arrays import Floats, Ints

T = TypeVar("T")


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
