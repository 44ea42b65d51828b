"""Orders that no vehicle can take whole."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from l2o.formats.orders import Orders
from l2o.formats.units import EXACT, number_of, share_of
from l2o.model.errors import InputError
from l2o.model.instance import MOST_ITEMS_A_DAY, Spot
from l2o.model.numbers import Number, exact

ROWS_SHOWN = 12


@dataclass(frozen=True)
class _Part:
    size: Number
    weight: Number
    copies: int


def oversize_orders(orders: Orders, vehicles: Sequence[Spot]) -> list[int]:
    """Their positions. Floats clear most orders, and the rest are judged exactly."""
    size = np.array(orders.size, float)
    weight = np.array(orders.weight, float) if orders.weight else np.zeros(len(size))
    limits = {(vehicle.capacity, vehicle.max_weight) for vehicle in vehicles}
    doubtful = np.flatnonzero(np.array(orders.quantity) > 0)
    for capacity, max_weight in sorted(limits, key=lambda pair: -pair[0]):
        is_clear = size[doubtful] < float(capacity) * (1 - 1e-9)
        is_clear &= weight[doubtful] < float(max_weight or np.inf) * (1 - 1e-9)
        doubtful = doubtful[~is_clear]
    judged: dict[tuple[Number, Number], bool] = {}
    positions = []
    for at in doubtful.tolist() if limits else ():
        item = orders.size[at], orders.weight[at] if orders.weight else 0
        if item not in judged:
            judged[item] = all(_share(*item, *limit) < 1 for limit in limits)
        if judged[item]:
            positions.append(at)
    return positions


def _share(size: Number, weight: Number, capacity: Number, max_weight: Number | None) -> Fraction:
    """How much of such an order one vehicle takes."""
    share = exact(capacity) / exact(size)
    return min(share, exact(max_weight) / exact(weight)) if weight and max_weight else share


def described(orders: Orders, positions: Sequence[int]) -> str:
    rows = [str(orders.row[at]) for at in positions[:ROWS_SHOWN]]
    listed = ", ".join(rows) + ", ..." * (len(positions) > ROWS_SHOWN)
    count = f"1 row ({listed}) is" if len(rows) == 1 else f"{len(positions):,} rows ({listed}) are"
    return f"{orders.source}: {count} larger than any vehicle, by size or by weight"


def split(
    orders: Orders, positions: Sequence[int], vehicles: Sequence[Spot], is_whole: bool
) -> Orders:
    """Each becomes full loads of the vehicle that takes most of it, and a rest.

    `is_whole` keeps the parts' sizes whole, as for pallets.
    """
    parts = {at: _parts(orders, at, vehicles, is_whole) for at in positions}
    entries = [(at, part) for at in range(len(orders.row)) for part in parts.get(at, [None])]
    result = orders.picked([at for at, _ in entries])
    for place, (_, part) in enumerate(entries):
        if part:
            result.size[place] = part.size
            result.quantity[place] *= part.copies
            if result.weight:
                result.weight[place] = part.weight
    return result


def _parts(orders: Orders, at: int, vehicles: Sequence[Spot], is_whole: bool) -> list[_Part]:
    size = orders.size[at]
    weight = orders.weight[at] if orders.weight else 0
    vehicle = max(vehicles, key=lambda each: _share(size, weight, each.capacity, each.max_weight))
    share = _share(size, weight, vehicle.capacity, vehicle.max_weight)
    full_size = share_of(size, share.numerator, share.denominator)
    full_weight = share_of(weight, share.numerator, share.denominator)
    if is_whole and full_size >= 1:
        full_size = int(full_size)
        full_weight = share_of(weight, full_size, size)
        share = full_size / exact(size)
    loads = int(1 / share)
    if loads * orders.quantity[at] > MOST_ITEMS_A_DAY:
        raise InputError(
            f"{orders.source}, row {orders.row[at]}: this order would fill {loads:,} vehicles. "
            "Check the units of the sizes and weights."
        )

    def rest(total: Number, full: Number) -> Number:
        return number_of(EXACT.fma(-loads, Decimal(str(full)), Decimal(str(total))))

    parts = [_Part(full_size, full_weight, loads)]
    if loads * share < 1:
        parts.append(_Part(rest(size, full_size), rest(weight, full_weight), 1))
    return parts
