"""The restricted master of every LP of a day, with Devex pricing.

It has a row for each group of items, then one for each available kind of bin, and then any further
rows that a particular LP adds. Those have a right-hand side of zero.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.costs import bin_price
from l2o.solver.packing.day import Day
from l2o.solver.packing.loads import Loads, blank_loads, trim_loads
from l2o.solver.packing.lp.simplex import (
    AT_UPPER,
    AT_ZERO,
    BASIC,
    NONE,
    PRICE_TOLERANCE,
    Tableau,
    add_entry,
    begin_column,
    new_tableau,
    perturbation,
    pivot,
)

COLUMNS_PER_ROW = 12
# This tiny supply gives a kind its row, for an LP that must price every kind.
TINY_SUPPLY = 1e-12
# Once there are this many columns for each row, the worse half of them is dropped.
KEPT_PER_ROW = 5
# Reduced costs are updated and not recomputed, so they carry more error.
MIN_GAIN = 10 * PRICE_TOLERANCE


class MasterSize(NamedTuple):
    """How much space to allocate for the columns and rows that one LP adds."""

    columns_per_row: int
    spare_columns: int
    entries_per_column: int
    further_rows: int


class RestrictedMaster(NamedTuple):
    """The columns are in order: slacks, surpluses of the groups, spot offers, and loads."""

    tableau: Tableau
    kinds: Ints  # that have a row
    row_of_kind: Ints
    min_price: Floats  # per kind: that of its cheapest spot bin, if none is booked
    first_load: int  # the first column that is a load
    unit: float  # of money
    reduced_cost: Floats
    weight: Floats  # Devex's estimate of each column's length
    pivot_row: Floats
    uses: Floats  # per column; kept by `scaling`


@inner
def new_master(
    day: Day, booked: Floats, copies: Floats, cost: Floats, unit: float, room: MasterSize
) -> RestrictedMaster:
    """Each group has this many `copies`, which at first are left out at this `cost` each."""
    groups = len(copies)
    available = booked.copy()
    min_price = np.zeros(len(booked))
    for offer in range(len(day.spot_kind)):
        kind = day.spot_kind[offer]
        if available[kind] == 0:
            min_price[kind] = day.spot_cost[offer] / unit
        available[kind] += day.spot_units[offer]
    kinds = np.empty(len(booked), np.int64)
    row_of_kind = np.zeros(len(booked), np.int64)
    right_side = np.zeros(groups + len(booked) + room.further_rows)
    first_costs = np.zeros(len(right_side))
    for group in range(groups):
        right_side[group] = copies[group] - perturbation(group)
        first_costs[group] = cost[group]
    height = groups
    for kind in range(len(booked)):
        if available[kind] > 0:
            kinds[height - groups] = kind
            row_of_kind[kind] = height
            right_side[height] = booked[kind] + perturbation(height)
            height += 1
    kinds = kinds[: height - groups]
    for _ in range(room.further_rows):
        right_side[height] = perturbation(height)
        height += 1
    first_load = height + groups + len(day.spot_kind)
    columns = first_load + room.columns_per_row * height + room.spare_columns
    entries = first_load + (columns - first_load) * (room.entries_per_column + 1)
    tableau = new_tableau(right_side[:height], first_costs[:height], columns, entries)
    for group in range(groups):
        begin_column(tableau, height + group, 0.0, np.inf)
        add_entry(tableau, height + group, group, -1.0)
    for offer in range(len(day.spot_kind)):
        column = height + groups + offer
        units = float(day.spot_units[offer])
        begin_column(tableau, column, day.spot_cost[offer] / unit, units)
        add_entry(tableau, column, row_of_kind[day.spot_kind[offer]], -1.0 * (units > 0))
    return RestrictedMaster(
        tableau,
        kinds,
        row_of_kind,
        min_price,
        first_load,
        unit,
        np.zeros(columns),
        np.zeros(columns),
        np.zeros(height),
        np.zeros(columns),
    )


@inner
def with_every_kind(booked: Floats) -> Floats:
    more = booked.copy()
    for kind in range(len(more)):
        more[kind] += TINY_SUPPLY
    return more


@inlined
def price_of(day: Day, master: RestrictedMaster, kind: int) -> float:
    """What a load must be worth to pay for a bin of this kind."""
    dual = master.tableau.dual[master.row_of_kind[kind]]
    return bin_price(day, kind) / master.unit + max(-dual, master.min_price[kind])


@inlined
def begin_load(day: Day, master: RestrictedMaster, column: int, kind: int) -> None:
    begin_column(master.tableau, column, bin_price(day, kind) / master.unit, np.inf)
    add_entry(master.tableau, column, master.row_of_kind[kind], 1.0)
    master.tableau.state[column] = AT_ZERO
    master.uses[column] = 0.0


@inner
def optimise(master: RestrictedMaster, columns: int, max_pivots: int) -> int:
    """Pivot until none of the first `columns` improves the cost. Returns the pivots made."""
    tableau = master.tableau
    rows = len(tableau.basis)
    # The duals are found afresh, since costs may have changed and errors add up.
    for row in range(rows):
        master.pivot_row[row] = tableau.cost[tableau.basis[row]]
    for row in range(rows):
        dual = 0.0
        for other in range(rows):
            dual += tableau.inverse[row, other] * master.pivot_row[other]
        tableau.dual[row] = dual
    for column in range(columns):
        master.reduced_cost[column] = tableau.cost[column]
        master.weight[column] = 1.0
    entering = _next_column(master, columns, tableau.dual, 1.0, 0.0)
    for pivots in range(max_pivots):
        if entering == NONE or not pivot(tableau, entering, master.reduced_cost[entering]):
            return pivots
        for row in range(rows):
            master.pivot_row[row] = 0.0
        for leaving in range(rows):
            if tableau.basis[leaving] == entering:
                for row in range(rows):
                    master.pivot_row[row] = tableau.inverse[row, leaving]
        step = master.reduced_cost[entering]
        weight = master.weight[entering]
        master.reduced_cost[entering] *= tableau.state[entering] != BASIC
        master.weight[entering] = 1.0
        entering = _next_column(master, columns, master.pivot_row, step, weight)
    return max_pivots


@inner
def _next_column(
    master: RestrictedMaster, columns: int, line: Floats, step: float, weight: float
) -> int:
    """Update the reduced costs by `step` times `line`, and choose the entering column."""
    tableau = master.tableau
    entering = NONE
    steepest = 0.0
    for column in range(columns):
        state = tableau.state[column]
        if state == BASIC:
            master.reduced_cost[column] = 0.0
            continue
        product = 0.0
        for entry in range(np.uint64(tableau.start[column]), np.uint64(tableau.start[column + 1])):
            product += tableau.coefficient[entry] * line[np.uint64(tableau.row[entry])]
        price = master.reduced_cost[column] - step * product
        length = max(master.weight[column], product * product * weight)
        master.reduced_cost[column] = price
        master.weight[column] = length
        gain = price if state == AT_UPPER else -price
        if gain * abs(gain) > steepest * length and gain > MIN_GAIN:
            entering = column
            steepest = gain * gain / length
    return entering


@inner
def drop_worst_columns(master: RestrictedMaster, columns: int) -> int:
    """If there are many loads, drop the worse half by reduced cost. Returns the columns left."""
    tableau = master.tableau
    rows = len(tableau.basis)
    first = master.first_load
    if columns - first < KEPT_PER_ROW * rows:
        return columns
    costs = master.reduced_cost[first:columns].copy()
    worst = costs[argsort(costs)[len(costs) // 2]]
    moved_to = np.empty(columns, np.int64)
    kept = first
    begin = tableau.start[first]
    for column in range(first, columns):
        end = tableau.start[column + 1]
        if tableau.state[column] == BASIC or master.reduced_cost[column] < worst:
            moved_to[column] = kept
            tableau.state[kept] = tableau.state[column]
            master.uses[kept] = master.uses[column]
            begin_column(tableau, kept, tableau.cost[column], np.inf)
            for entry in range(begin, end):
                add_entry(tableau, kept, tableau.row[entry], tableau.coefficient[entry])
            kept += 1
        begin = end
    for row in range(rows):
        if tableau.basis[row] >= first:
            tableau.basis[row] = moved_to[tableau.basis[row]]
    return kept


@inner
def read_solution(master: RestrictedMaster) -> None:
    """Set `uses` to the simplex's solution."""
    tableau = master.tableau
    for column in range(len(master.uses)):
        master.uses[column] = 0.0
    for row, column in enumerate(tableau.basis):
        master.uses[column] = tableau.level[row]


class Patterns(NamedTuple):
    loads: Loads
    uses: Floats


@inner
def patterns_in_use(master: RestrictedMaster, columns: int, types: int, min_use: float) -> Patterns:
    """For a master whose groups are the day's item types."""
    tableau = master.tableau
    loads = blank_loads(columns, tableau.start[columns])
    uses = np.empty(columns)
    count = entries = 0
    for column in range(master.first_load, columns):
        if master.uses[column] > min_use:
            first = tableau.start[column]
            for entry in range(first + 1, tableau.start[column + 1]):
                loads.item[entries] = tableau.row[entry]
                loads.copies[entries] = int(tableau.coefficient[entry])
                entries += 1
            loads.kind[count] = master.kinds[tableau.row[first] - types]
            uses[count] = master.uses[column]
            count += 1
            loads.start[count] = entries
    return Patterns(trim_loads(loads, count), uses[:count].copy())
