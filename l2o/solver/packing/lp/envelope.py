"""What a bin can hold if items may be split and repeated, but their number must be whole.

With k items, that is an LP with a row for each dimension and one for the number. Its duals are a
*plane*: a price for each dimension and one for each item, at which no item costs less than its
value. No k items that fit are then worth more than the bin's capacity and k at those prices.

The LP's value is concave in k. So the plane at the last k where another item adds value bounds all
fewer items, and the plane at the next k bounds all more. The LPs differ only in their right-hand
sides, so a dual simplex goes from one to the next in a pivot or two.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.core.runtime.rounding import error_share

# A missing item costs this many times the most valuable one. It keeps each LP feasible.
MISSING_COST = 1000.0
MOST_PIVOTS = 40
TOLERANCE = 1e-9


class Envelope(NamedTuple):
    """The columns are the items, a slack for each dimension, and last a missing item."""

    items: int
    entries: Floats  # [row, column]; the last row is the number of items
    value: Floats  # per column
    reduced_cost: Floats
    pivot_row: Floats
    basis: Ints  # per row
    level: Floats
    direction: Floats
    inverse: Floats


class BinMixes(NamedTuple):
    """For each kind of bin, its best mix of k items and that of k + 1."""

    items: Ints  # per kind: k. The last solve's is where the next starts.
    plane: Floats  # [kind, 2, row]
    limit: Floats  # [kind, 2]: on the value of any load that the plane bounds
    column: Ints  # [kind, 2, row]
    share: Floats  # [kind, 2, row]: the copies of that column


@inner
def new_envelope(demand: Floats) -> Envelope:
    items, dimensions = demand.shape
    rows = dimensions + 1
    entries = np.zeros((rows, items + rows))
    for item in range(items):
        for dimension in range(dimensions):
            entries[dimension, item] = demand[item, dimension]
        entries[dimensions, item] = 1.0
    for row in range(rows):
        entries[row, items + row] = 1.0
    return Envelope(
        items,
        entries,
        np.zeros(items + rows),
        np.zeros(items + rows),
        np.zeros(items + rows),
        np.zeros(rows, np.int64),
        np.zeros(rows),
        np.zeros(rows),
        np.zeros((rows, rows)),
    )


@inner
def new_mixes(capacity: Floats) -> BinMixes:
    """`capacity` is in mean items, so its least entry is a fair guess of how many fit."""
    kinds, dimensions = capacity.shape
    count = np.empty(kinds, np.int64)
    for kind in range(kinds):
        least = capacity[kind, 0]
        for dimension in range(dimensions):
            least = min(least, capacity[kind, dimension])
        count[kind] = int(least)
    shape = (kinds, 2, dimensions + 1)
    return BinMixes(
        count, np.zeros(shape), np.zeros((kinds, 2)), np.zeros(shape, np.int64), np.zeros(shape)
    )


@inner
def set_values(envelope: Envelope, values: Floats) -> None:
    """Start from the slacks and the most valuable item, whose duals are feasible."""
    rows = len(envelope.basis)
    best = 0
    for item in range(envelope.items):
        envelope.value[item] = values[item]
        if values[item] > values[best]:
            best = item
    envelope.value[-1] = -MISSING_COST * values[best]
    for column in range(len(envelope.value)):
        envelope.reduced_cost[column] = (
            values[best] * envelope.entries[-1, column] - envelope.value[column]
        )
    for row in range(rows):
        for other in range(rows):
            envelope.inverse[row, other] = row == other
        envelope.basis[row] = envelope.items + row
    envelope.basis[-1] = best
    for row in range(rows - 1):
        envelope.inverse[row, -1] = -envelope.entries[row, best]


@inner
def find_mixes(envelope: Envelope, capacity: Floats, most: int, mixes: BinMixes, kind: int) -> None:
    """A bin of this kind has this `capacity`, and there are `most` items in all."""
    count = min(mixes.items[kind], most)
    while True:
        solve_mix(envelope, capacity, count + 1, mixes, kind, 1)
        if count >= most or mixes.plane[kind, 1, -1] <= 0:
            break
        count += 1 + count // 8
    solve_mix(envelope, capacity, count, mixes, kind, 0)
    while count > 0 and mixes.plane[kind, 0, -1] < 0:
        solve_mix(envelope, capacity, count, mixes, kind, 1)
        count -= 1
        solve_mix(envelope, capacity, count, mixes, kind, 0)
    mixes.items[kind] = count


@inner
def highest_value(
    envelope: Envelope, capacity: Floats, most: int, mixes: BinMixes, kind: int
) -> float:
    """A proven limit on the value of any load. It holds whatever prices the simplex has found."""
    rows = len(envelope.basis)
    count = mixes.items[kind]
    limit = 0.0
    for side in range(2):
        plane = mixes.plane[kind, side]
        room = 0.0
        for item in range(envelope.items):
            envelope.pivot_row[item] = envelope.value[item]
        for row in range(rows - 1):
            room += plane[row] * capacity[row]
            for item in range(envelope.items):
                envelope.pivot_row[item] -= plane[row] * envelope.entries[row, item]
        an_item = -np.inf
        for item in range(envelope.items):
            an_item = max(an_item, envelope.pivot_row[item])
        # The first plane bounds from 1 to k items, and the second from k + 1 to all.
        fewest = count + 1 if side else 1
        highest = most if side else count
        if fewest <= highest:
            items = max(fewest * an_item, highest * an_item)
            limit = max(limit, room + items + error_share(rows) * highest * (room + abs(an_item)))
    return limit


@inner
def solve_mix(
    envelope: Envelope, capacity: Floats, count: int, mixes: BinMixes, kind: int, side: int
) -> None:
    """The best mix of exactly `count` items. It is written to one side of a kind's `mixes`."""
    rows = len(envelope.basis)
    for _ in range(MOST_PIVOTS):
        leaving = 0
        for row in range(rows):
            envelope.level[row] = envelope.inverse[row, -1] * count
            for dimension in range(rows - 1):
                envelope.level[row] += envelope.inverse[row, dimension] * capacity[dimension]
            if envelope.level[row] < envelope.level[leaving]:
                leaving = row
        if envelope.level[leaving] > -TOLERANCE or not _pivot(envelope, leaving):
            break
    limit = 0.0
    for row in range(rows):
        price = 0.0
        for other in range(rows):
            price += envelope.value[envelope.basis[other]] * envelope.inverse[other, row]
        is_count = row == rows - 1
        mixes.plane[kind, side, row] = price if is_count else max(price, 0.0)
        limit += mixes.plane[kind, side, row] * (count if is_count else capacity[row])
        mixes.column[kind, side, row] = envelope.basis[row]
        mixes.share[kind, side, row] = max(envelope.level[row], 0.0)
    mixes.limit[kind, side] = limit


@inner
def _pivot(envelope: Envelope, leaving: int) -> bool:
    """False if no column can enter."""
    rows = len(envelope.basis)
    line = envelope.pivot_row
    reduced_cost = envelope.reduced_cost
    for column in range(len(line)):
        line[column] = 0.0
    for row in range(rows):
        factor = envelope.inverse[leaving, row]
        entries = envelope.entries[row]
        for column in range(len(line)):
            line[column] -= factor * entries[column]
    entering = -1
    step = np.inf
    for column in range(len(line)):
        # The tolerance breaks ties for the largest pivot, which is the most extreme item.
        if line[column] > TOLERANCE and reduced_cost[column] + TOLERANCE < step * line[column]:
            step = (reduced_cost[column] + TOLERANCE) / line[column]
            entering = column
    if entering < 0:
        return False
    step = max(reduced_cost[entering], 0.0) / line[entering]
    for column in range(len(line)):
        reduced_cost[column] = max(reduced_cost[column] - step * line[column], 0.0)

    for row in range(rows):
        envelope.direction[row] = 0.0
        for other in range(rows):
            envelope.direction[row] += (
                envelope.inverse[row, other] * envelope.entries[other, entering]
            )
    for other in range(rows):
        factor = envelope.inverse[leaving, other] / envelope.direction[leaving]
        for row in range(rows):
            envelope.inverse[row, other] -= factor * envelope.direction[row]
        envelope.inverse[leaving, other] = factor
    envelope.basis[leaving] = entering
    return True
