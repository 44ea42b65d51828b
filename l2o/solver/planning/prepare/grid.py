"""Decimal sizes as integers, exactly whenever 62 bits allow."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil, gcd, lcm, log10
from typing import NamedTuple

import numpy as np

from l2o.core.model.numbers import Number, exact
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.day import NO_LIMIT

LARGEST_TOTAL = 2**61
EXACT_DIGITS = 15  # of a float
SAMPLE = 10_000
# Amounts of up to this many digits are rounded exactly, so that round figures still fill a bin.
ROUND_FIGURE_DIGITS = 12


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
        steps: dict[Number | None, int] = {None: NO_LIMIT}
        for capacity in set(capacities) - {None}:
            assert capacity is not None
            scaled = (
                capacity if isinstance(capacity, int) else exact(capacity)
            ) * self.unit.denominator
            steps[capacity] = min(int(scaled // self.unit.numerator), NO_LIMIT)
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
        divisor = int(np.gcd.reduce(found.up))
        if largest / (divisor * found.unit) < LARGEST_TOTAL:
            whole = found.up // divisor
            return Grid(whole, whole, divisor * found.unit)
    if array.dtype == np.float64 and len(floats) > SAMPLE:
        # If some of the amounts fit no exact grid, neither do all.
        sampled = _long_decimals(amounts[:: len(floats) // SAMPLE], largest)
        if not sampled.is_exact:
            return _enclosed(amounts, floats, sampled.unit)
    return _long_decimals(amounts, largest)


def _short_decimals(floats: Floats) -> Grid | None:
    """The amounts in units of their last decimal place, if floats hold that exactly."""
    for decimals in range(EXACT_DIGITS + 1):
        whole = np.rint(floats * 10.0**decimals)
        if whole.max() >= 10.0**EXACT_DIGITS:
            break
        if (whole / 10.0**decimals == floats).all():
            steps = whole.astype(np.int64)
            return Grid(steps, steps, Fraction(1, 10**decimals))
    return None


def _long_decimals(amounts: Sequence[Number], largest: float) -> Grid:
    ratios = _ratios(amounts)
    denominator = lcm(*{under for _, under in ratios.values()})
    divisor = gcd(*(over * (denominator // under) for over, under in ratios.values()))
    unit = Fraction(divisor, denominator)
    is_exact = Fraction(largest) / unit < LARGEST_TOTAL
    if not is_exact:
        unit = Fraction(10) ** ceil(log10(largest / LARGEST_TOTAL))
    grid = _rounded(amounts, ratios, unit)
    return grid._replace(up=grid.down) if is_exact else grid


def _ratios(amounts: Sequence[Number]) -> dict[Number, tuple[int, int]]:
    return {amount: Decimal(str(amount)).as_integer_ratio() for amount in set(amounts)}


def _rounded(
    amounts: Sequence[Number], ratios: dict[Number, tuple[int, int]], unit: Fraction
) -> Grid:
    above, below = unit.as_integer_ratio()
    steps = {each: divmod(over * below, under * above) for each, (over, under) in ratios.items()}
    down = np.array([steps[amount][0] for amount in amounts], np.int64)
    has_remainder = np.array([steps[amount][1] > 0 for amount in amounts], bool)
    return Grid(down + has_remainder, down, unit)


def _enclosed(amounts: Sequence[Number], floats: Floats, unit: Fraction) -> Grid:
    """Many long decimals, rounded outwards in floating point: exact division takes seconds."""
    steps = floats / float(unit)
    down = np.floor(steps * (1 - error_share(0))).astype(np.int64)
    up = np.ceil(steps * (1 + error_share(0))).astype(np.int64)
    shift = 10 ** (ROUND_FIGURE_DIGITS - np.ceil(np.log10(np.where(floats > 0, floats, 1))))
    digits = floats * shift
    is_round = np.flatnonzero(np.abs(digits - np.rint(digits)) <= error_share(0) * digits)
    figures = [amounts[index] for index in is_round.tolist()]
    exactly = _rounded(figures, _ratios(figures), unit)
    down[is_round] = exactly.down
    up[is_round] = exactly.up
    return Grid(up, down, unit)
