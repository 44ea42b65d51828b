"""The master LP of a column generation, with Devex pricing and a pool that is kept small.

It has a row for each group of items, and then one for each kind of bin that can be had.
"""

from typing import NamedTuple

import numpy as np

from l2o.packing.day import Day
from l2o.packing.patterns.simplex import (
    AT_UPPER,
    AT_ZERO,
    BASIC,
    NONE,
    PRICE_TOLERANCE,
    Tableau,
    add_entry,
    begin_column,
    new_tableau,
    nudge,
    pivot,
)
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import in_place, inlined, inner
from l2o.runtime.sorting import ascending

COLUMNS_A_ROW = 12
# Once there are so many columns for each row, the worse half of them is dropped.
KEPT_A_ROW = 5
# Reduced costs are updated and not recomputed, so they carry more error.
LEAST_GAIN = 100 * PRICE_TOLERANCE


class ColumnPool(NamedTuple):
    """The first columns leave a group out, the next load it too often, and the next hire."""

    tableau: Tableau
    kinds: Ints  # that have a row
    row_of_kind: Ints
    least_price: Floats  # per kind: that of its cheapest spot bin, if none is booked
    first_load: int  # the first column that is a load
    unit: float  # of money
    reduced_cost: Floats
    weight: Floats  # Devex's estimate of each column's length
    pivot_row: Floats
    uses: Floats  # per column; kept by `scaling`


@inner
def new_pool(
    day: Day, booked: Floats, copies: Floats, cost: Floats, unit: float, most_entries: int
) -> ColumnPool:
    """Each group has so many `copies`, which at first are left out at this `cost` each."""
    groups = len(copies)
    available = booked.copy()
    least_price = np.zeros(len(booked))
    for offer in range(len(day.spot_kind)):
        kind = day.spot_kind[offer]
        if available[kind] == 0:
            least_price[kind] = day.spot_cost[offer] / unit
        available[kind] += day.spot_units[offer]
    kinds = np.empty(len(booked), np.int64)
    row_of_kind = np.zeros(len(booked), np.int64)
    right_side = np.zeros(groups + len(booked))
    first_costs = np.zeros(groups + len(booked))
    for group in range(groups):
        right_side[group] = copies[group] - nudge(group)
        first_costs[group] = cost[group]
    height = groups
    for kind in range(len(booked)):
        if available[kind] > 0:
            kinds[height - groups] = kind
            row_of_kind[kind] = height
            right_side[height] = booked[kind] + nudge(height)
            height += 1
    first_load = height + groups + len(day.spot_kind)
    columns = first_load + COLUMNS_A_ROW * height
    entries = columns * (most_entries + 1)
    tableau = new_tableau(right_side[:height], first_costs[:height], columns, entries)
    for group in range(groups):
        begin_column(tableau, height + group, 0.0, np.inf)
        add_entry(tableau, height + group, group, -1.0)
    for offer in range(len(day.spot_kind)):
        column = height + groups + offer
        units = float(day.spot_units[offer])
        begin_column(tableau, column, day.spot_cost[offer] / unit, units)
        add_entry(tableau, column, row_of_kind[day.spot_kind[offer]], -1.0 * (units > 0))
    return ColumnPool(
        tableau,
        kinds[: height - groups],
        row_of_kind,
        least_price,
        first_load,
        unit,
        np.zeros(columns),
        np.zeros(columns),
        np.zeros(height),
        np.zeros(columns),
    )


@inlined
def price_of(day: Day, pool: ColumnPool, kind: int) -> float:
    """What a load must be worth to pay for a bin of this kind."""
    dual = pool.tableau.dual[pool.row_of_kind[kind]]
    return day.use_cost[kind] / pool.unit + max(-dual, pool.least_price[kind])


@inlined
def begin_load(day: Day, pool: ColumnPool, column: int, kind: int) -> None:
    begin_column(pool.tableau, column, day.use_cost[kind] / pool.unit, np.inf)
    add_entry(pool.tableau, column, pool.row_of_kind[kind], 1.0)
    pool.tableau.state[column] = AT_ZERO
    pool.uses[column] = 0.0


@in_place
def optimise(pool: ColumnPool, columns: int, most_pivots: int) -> int:
    """Pivot until none of the first `columns` improves the cost. Returns the pivots made."""
    tableau = pool.tableau
    rows = len(tableau.basis)
    # The duals are found afresh, since costs may have changed and errors add up.
    for row in range(rows):
        pool.pivot_row[row] = tableau.cost[tableau.basis[row]]
    for row in range(rows):
        dual = 0.0
        for other in range(rows):
            dual += tableau.inverse[row, other] * pool.pivot_row[other]
        tableau.dual[row] = dual
    for column in range(columns):
        pool.reduced_cost[column] = tableau.cost[column]
        pool.weight[column] = 1.0
    entering = _next_column(pool, columns, tableau.dual, 1.0, 0.0)
    for pivots in range(most_pivots):
        if entering == NONE or not pivot(tableau, entering, pool.reduced_cost[entering]):
            return pivots
        for row in range(rows):
            pool.pivot_row[row] = 0.0
        for leaving in range(rows):
            if tableau.basis[leaving] == entering:
                for row in range(rows):
                    pool.pivot_row[row] = tableau.inverse[row, leaving]
        step = pool.reduced_cost[entering]
        weight = pool.weight[entering]
        pool.reduced_cost[entering] *= tableau.state[entering] != BASIC
        pool.weight[entering] = 1.0
        entering = _next_column(pool, columns, pool.pivot_row, step, weight)
    return most_pivots


@in_place
def _next_column(pool: ColumnPool, columns: int, line: Floats, step: float, weight: float) -> int:
    """Move the duals by `step` times `line`. Choose the column that gains most for its length."""
    tableau = pool.tableau
    entering = NONE
    steepest = 0.0
    for column in range(columns):
        state = tableau.state[column]
        if state == BASIC:
            pool.reduced_cost[column] = 0.0
            continue
        product = 0.0
        for entry in range(np.uint64(tableau.start[column]), np.uint64(tableau.start[column + 1])):
            product += tableau.coefficient[entry] * line[np.uint64(tableau.row[entry])]
        price = pool.reduced_cost[column] - step * product
        length = max(pool.weight[column], product * product * weight)
        pool.reduced_cost[column] = price
        pool.weight[column] = length
        gain = price if state == AT_UPPER else -price
        if gain * abs(gain) > steepest * length and gain > LEAST_GAIN:
            entering = column
            steepest = gain * gain / length
    return entering


@inner
def thinned(pool: ColumnPool, columns: int) -> int:
    """Drop the loads that are furthest from paying, if there are many. Returns the columns left."""
    tableau = pool.tableau
    rows = len(tableau.basis)
    first = pool.first_load
    if columns - first < KEPT_A_ROW * rows:
        return columns
    costs = pool.reduced_cost[first:columns].copy()
    worst = costs[ascending(costs)[len(costs) // 2]]
    moved_to = np.empty(columns, np.int64)
    kept = first
    begin = tableau.start[first]
    for column in range(first, columns):
        end = tableau.start[column + 1]
        if tableau.state[column] == BASIC or pool.reduced_cost[column] < worst:
            moved_to[column] = kept
            tableau.state[kept] = tableau.state[column]
            pool.uses[kept] = pool.uses[column]
            begin_column(tableau, kept, tableau.cost[column], np.inf)
            for entry in range(begin, end):
                add_entry(tableau, kept, tableau.row[entry], tableau.coefficient[entry])
            kept += 1
        begin = end
    for row in range(rows):
        if tableau.basis[row] >= first:
            tableau.basis[row] = moved_to[tableau.basis[row]]
    return kept
