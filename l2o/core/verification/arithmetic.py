"""Exact sums of the numbers as they were written."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from l2o.core.errors import VerificationError
from l2o.core.model.numbers import Number

Ints = NDArray[np.int64]

# Sums and products never round in this context.
UNROUNDED = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)
# A plan's costs are floats, so they may be off by this share.
COST_TOLERANCE = Decimal("1e-8")
# Below this, floats lose digits.
NEGLIGIBLE_COST = Decimal("1e-250")
# Twice the rounding error of one floating-point operation.
EPSILON = 2.0**-52


@dataclass(frozen=True)
class Overload:
    bin: int
    load: Decimal


@lru_cache(maxsize=2**17, typed=True)
def as_written(number: Number) -> Decimal:
    return Decimal(str(number))


def require_cost(stated: float | None, true: Decimal, what: str, of: Decimal | None = None) -> None:
    """`stated` is `true`, up to rounding in a sum as large as `of`."""
    allowed = COST_TOLERANCE * (true if of is None else of) + NEGLIGIBLE_COST
    if stated is None or not np.isfinite(stated) or abs(as_written(stated) - true) > allowed:
        raise VerificationError(f"{what} is given as {stated}, and should be {float(true):.12g}.")


def first_overload(
    amounts: Sequence[Number],
    item: Ints,
    copies: Ints,
    bin_of: Ints,
    limits: Sequence[Number | None],
    limit_of: Ints,
) -> Overload | None:
    """The first bin whose load is above its limit.

    Each entry puts `copies` of `amounts[item]` in the bin `bin_of`. Bin b may hold
    `limits[limit_of[b]]`.
    """
    bins = len(limit_of)
    rough_limit = np.array([np.inf if each is None else each for each in limits], float)[limit_of]
    rough_load = np.bincount(bin_of, np.array(amounts, float)[item] * copies, bins)
    # Floats settle the bins that have more room to spare than rounding could hide.
    error = EPSILON * (np.bincount(bin_of, minlength=bins) + 4)
    is_close = rough_load * (1 + error) > rough_limit
    entries = np.flatnonzero(is_close[bin_of])
    if not len(entries):
        return None
    entries = entries[np.argsort(bin_of[entries], kind="stable")]
    close, starts = np.unique(bin_of[entries], return_index=True)
    held = _exactly(amounts, item[entries])
    is_several = copies[entries] != 1
    held[is_several] *= copies[entries][is_several].astype(object)
    loads = np.add.reduceat(held, starts)
    over = np.flatnonzero(loads > _exactly(limits, limit_of[close]))
    return Overload(int(close[over[0]]), loads[over[0]]) if len(over) else None


def _exactly(numbers: Sequence[Number | None], wanted: Ints) -> NDArray[np.object_]:
    is_wanted = np.zeros(len(numbers), bool)
    is_wanted[wanted] = True
    places = np.flatnonzero(is_wanted)
    exact = np.empty(len(numbers), object)
    chosen = map(numbers.__getitem__, places.tolist())
    exact[places] = np.fromiter(map(as_written, chosen), object, len(places))
    return exact[wanted]
