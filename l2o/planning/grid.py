"""Decimal sizes as whole numbers, exactly whenever 62 bits allow."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, gcd, lcm, log10
from typing import NamedTuple

import numpy as np

from l2o.model.numbers import Number, exact
from l2o.packing.day import NO_LIMIT
from l2o.runtime.arrays import Floats, Ints

LARGEST_TOTAL = 2**61


class Grid(NamedTuple):
    """Amounts in steps of `unit`. Loads use them rounded `up`, and bounds rounded `down`."""

    up: Ints
    down: Ints
    unit: Fraction

    @property
    def is_exact(self) -> bool:
        return self.up is self.down

    def rooms(self, capacities: Sequence[Number | None]) -> Ints:
        """Whole steps that fit in each capacity."""
        over, under = self.unit.denominator, self.unit.numerator
        steps: dict[Number | None, int] = {None: NO_LIMIT}
        for capacity in set(capacities) - {None}:
            assert capacity is not None
            scaled = (capacity if isinstance(capacity, int) else exact(capacity)) * over
            steps[capacity] = min(int(scaled // under), NO_LIMIT)
        return np.fromiter(map(steps.__getitem__, capacities), np.int64, len(capacities))


def on_grid(amounts: Sequence[Number], copies: Ints, day_of: Ints) -> Grid:
    """The coarsest grid that holds every amount, or the finest on which a day's total fits."""
    array = np.array(amounts)
    floats = array.astype(np.float64)
    if not floats.any():
        zeros = np.zeros(len(floats), np.int64)
        return Grid(zeros, zeros, Fraction(1))
    largest = max(np.bincount(day_of, floats * copies).max(), floats.max())
    if array.dtype != object and (found := _short_decimals(floats)):
        whole, decimals = found
        divisor = int(np.gcd.reduce(whole))
        if largest * 10**decimals / divisor < LARGEST_TOTAL:
            whole //= divisor
            return Grid(whole, whole, Fraction(divisor, 10**decimals))
    return _long_decimals(amounts, largest)


def _short_decimals(floats: Floats) -> tuple[Ints, int] | None:
    for decimals in range(16):
        whole = np.rint(floats * 10.0**decimals)
        if whole.max() >= 1e15:
            break
        if (whole / 10.0**decimals == floats).all():
            return whole.astype(np.int64), decimals
    return None


def _long_decimals(amounts: Sequence[Number], largest: float) -> Grid:
    ratios = {amount: exact(amount).as_integer_ratio() for amount in set(amounts)}
    denominator = lcm(*{under for _, under in ratios.values()})
    divisor = gcd(*(over * (denominator // under) for over, under in ratios.values()))
    unit = Fraction(divisor, denominator)
    is_exact = Fraction(largest) / unit < LARGEST_TOTAL
    if not is_exact:
        unit = Fraction(10) ** ceil(log10(largest / LARGEST_TOTAL))
    steps = {
        amount: divmod(over * unit.denominator, under * unit.numerator)
        for amount, (over, under) in ratios.items()
    }
    down = np.array([steps[amount][0] for amount in amounts], np.int64)
    if is_exact:
        return Grid(down, down, unit)
    return Grid(down + np.array([steps[amount][1] > 0 for amount in amounts]), down, unit)
