"""The fractional knapsack with a cardinality constraint. Items may be split and repeated.

For exactly k items it is an LP with a row for each dimension and one for the count. Its duals are a
price for each dimension and one per item, at which no item costs less than its value. So no k items
that fit are worth more than the bin's capacity and k at those prices.

The LP's value is concave in k. So the duals at the last k where another item adds value bound all
smaller counts, and the duals at k + 1 bound all larger ones. The LPs differ only in their
right-hand sides, so a dual simplex goes from one to the next in a pivot or two.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.core.runtime.optimisation.rounding import error_share

# A missing item costs this many times the most valuable one. It keeps each LP feasible.
MISSING_COST = 1000.0
MAX_PIVOTS = 40
TOLERANCE = 1e-9


class CardinalityKnapsack(NamedTuple):
    """A dual simplex tableau. Its columns are the items, the slacks, and last a dummy item."""

    items: int
    entries: Floats  # [row, column]; the last row is the number of items
    value: Floats  # per column
    reduced_cost: Floats
    pivot_row: Floats
    basis: Ints  # per row
    level: Floats
    direction: Floats
    inverse: Floats


class FractionalLoads(NamedTuple):
    """For each kind of bin, its best fractional load of k items (side 0) and of k + 1 (side 1)."""

    items: Ints  # per kind: k. The last solve's is where the next starts.
    duals: Floats  # [kind, 2, row]
    limit: Floats  # [kind, 2]: on the value of any load that these duals bound
    column: Ints  # [kind, 2, row]
    share: Floats  # [kind, 2, row]: the copies of that column


@inner
def new_knapsack(demand: Floats) -> CardinalityKnapsack:
    items, dimensions = demand.shape
    rows = dimensions + 1
    entries = np.zeros((rows, items + rows))
    for item in range(items):
        for dimension in range(dimensions):
            entries[dimension, item] = demand[item, dimension]
        entries[dimensions, item] = 1.0
    for row in range(rows):
        entries[row, items + row] = 1.0
    return CardinalityKnapsack(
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
def new_fractional_loads(capacity: Floats) -> FractionalLoads:
    """`capacity` is in mean items, so its least entry is a fair guess of how many fit."""
    kinds, dimensions = capacity.shape
    count = np.empty(kinds, np.int64)
    for kind in range(kinds):
        least = capacity[kind, 0]
        for dimension in range(dimensions):
            least = min(least, capacity[kind, dimension])
        count[kind] = int(least)
    shape = (kinds, 2, dimensions + 1)
    return FractionalLoads(
        count, np.zeros(shape), np.zeros((kinds, 2)), np.zeros(shape, np.int64), np.zeros(shape)
    )


@inner
def set_values(knapsack: CardinalityKnapsack, values: Floats) -> None:
    """Start from the slacks and the most valuable item, whose duals are feasible."""
    rows = len(knapsack.basis)
    best = 0
    for item in range(knapsack.items):
        knapsack.value[item] = values[item]
        if values[item] > values[best]:
            best = item
    knapsack.value[-1] = -MISSING_COST * values[best]
    for column in range(len(knapsack.value)):
        knapsack.reduced_cost[column] = (
            values[best] * knapsack.entries[-1, column] - knapsack.value[column]
        )
    for row in range(rows):
        for other in range(rows):
            knapsack.inverse[row, other] = row == other
        knapsack.basis[row] = knapsack.items + row
    knapsack.basis[-1] = best
    for row in range(rows - 1):
        knapsack.inverse[row, -1] = -knapsack.entries[row, best]


@inner
def best_fractional_loads(
    knapsack: CardinalityKnapsack,
    capacity: Floats,
    total_items: int,
    fractional: FractionalLoads,
    kind: int,
) -> None:
    """Find the best count k for a kind with this `capacity`, given `total_items` items in all."""
    count = min(fractional.items[kind], total_items)
    while True:
        solve_for_count(knapsack, capacity, count + 1, fractional, kind, 1)
        if count >= total_items or fractional.duals[kind, 1, -1] <= 0:
            break
        count += 1 + count // 8
    solve_for_count(knapsack, capacity, count, fractional, kind, 0)
    while count > 0 and fractional.duals[kind, 0, -1] < 0:
        solve_for_count(knapsack, capacity, count, fractional, kind, 1)
        count -= 1
        solve_for_count(knapsack, capacity, count, fractional, kind, 0)
    fractional.items[kind] = count


@inner
def load_value_bound(
    knapsack: CardinalityKnapsack,
    capacity: Floats,
    total_items: int,
    fractional: FractionalLoads,
    kind: int,
) -> float:
    """An upper bound on the value of any load. It holds whatever duals the simplex has found."""
    rows = len(knapsack.basis)
    count = fractional.items[kind]
    limit = 0.0
    for side in range(2):
        duals = fractional.duals[kind, side]
        room = 0.0
        for item in range(knapsack.items):
            knapsack.pivot_row[item] = knapsack.value[item]
        for row in range(rows - 1):
            room += duals[row] * capacity[row]
            for item in range(knapsack.items):
                knapsack.pivot_row[item] -= duals[row] * knapsack.entries[row, item]
        item_dual = -np.inf
        for item in range(knapsack.items):
            item_dual = max(item_dual, knapsack.pivot_row[item])
        # Side 0 bounds the loads of 1 to k items, and side 1 those of more.
        min_count = count + 1 if side else 1
        max_count = total_items if side else count
        if min_count <= max_count:
            items = max(min_count * item_dual, max_count * item_dual)
            limit = max(
                limit, room + items + error_share(rows) * max_count * (room + abs(item_dual))
            )
    return limit


@inner
def solve_for_count(
    knapsack: CardinalityKnapsack,
    capacity: Floats,
    count: int,
    fractional: FractionalLoads,
    kind: int,
    side: int,
) -> None:
    """Solve the LP for exactly `count` items, into one side of the kind's `fractional` loads."""
    rows = len(knapsack.basis)
    for _ in range(MAX_PIVOTS):
        leaving = 0
        for row in range(rows):
            knapsack.level[row] = knapsack.inverse[row, -1] * count
            for dimension in range(rows - 1):
                knapsack.level[row] += knapsack.inverse[row, dimension] * capacity[dimension]
            if knapsack.level[row] < knapsack.level[leaving]:
                leaving = row
        if knapsack.level[leaving] > -TOLERANCE or not _pivot(knapsack, leaving):
            break
    limit = 0.0
    for row in range(rows):
        price = 0.0
        for other in range(rows):
            price += knapsack.value[knapsack.basis[other]] * knapsack.inverse[other, row]
        is_count = row == rows - 1
        fractional.duals[kind, side, row] = price if is_count else max(price, 0.0)
        limit += fractional.duals[kind, side, row] * (count if is_count else capacity[row])
        fractional.column[kind, side, row] = knapsack.basis[row]
        fractional.share[kind, side, row] = max(knapsack.level[row], 0.0)
    fractional.limit[kind, side] = limit


@inner
def _pivot(knapsack: CardinalityKnapsack, leaving: int) -> bool:
    """False if no column can enter."""
    rows = len(knapsack.basis)
    line = knapsack.pivot_row
    reduced_cost = knapsack.reduced_cost
    for column in range(len(line)):
        line[column] = 0.0
    for row in range(rows):
        factor = knapsack.inverse[leaving, row]
        entries = knapsack.entries[row]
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
        knapsack.direction[row] = 0.0
        for other in range(rows):
            knapsack.direction[row] += (
                knapsack.inverse[row, other] * knapsack.entries[other, entering]
            )
    for other in range(rows):
        factor = knapsack.inverse[leaving, other] / knapsack.direction[leaving]
        for row in range(rows):
            knapsack.inverse[row, other] -= factor * knapsack.direction[row]
        knapsack.inverse[leaving, other] = factor
    knapsack.basis[leaving] = entering
    return True
