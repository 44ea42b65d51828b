"""The pattern LP of one day, by column generation. A pattern is a load for one kind of bin.

There is a row for each item type, whose copies are loaded or paid for, and one for each kind of
bin, whose patterns stay within the bins that are booked or hired.
"""

from typing import NamedTuple

import numpy as np

from l2o.packing.bounds.cuts import Cut, cut_from
from l2o.packing.day import Day
from l2o.packing.loads import Loads, blank_loads, trimmed
from l2o.packing.patterns.knapsack import best_loads
from l2o.packing.patterns.lp_costs import LpCosts, lp_costs
from l2o.packing.patterns.simplex import (
    NONE,
    PRICE_TOLERANCE,
    Tableau,
    add_entry,
    begin_column,
    new_tableau,
    nudge,
    optimise,
)
from l2o.runtime.arrays import Flags, Floats, Ints
from l2o.runtime.compiled import in_place, inner, kernel

# The simplex is dense: its work grows with the cube of the rows.
MOST_ITEM_TYPES = 320
MOST_KINDS = 600


class PatternLpParams(NamedTuple):
    # Patterns are sought briefly, and with the full allowance of nodes only when that finds none.
    quick_nodes: int = 200
    # Room for patterns. An LP that outgrows it still gives a valid cut.
    columns_a_row: int = 42
    spare_columns: int = 400
    entries_a_column: int = 24
    hints_an_item: int = 4
    # An LP that needs more pivots than this is cycling.
    pivots_a_row: int = 300
    pivots_an_offer: int = 10
    # The stop signal is read after at most so many pivots.
    pivots_a_round: int = 2000
    least_gain: float = 10 * PRICE_TOLERANCE
    # A pattern used less often than this is an artefact of the nudges.
    least_use: float = 1e-5


PATTERN_LP = PatternLpParams()


class PatternSolution(NamedTuple):
    values: Floats  # per item type: its dual price
    cut: Cut  # that of `values`
    patterns: Loads
    uses: Floats  # per pattern


class _Rows(NamedTuple):
    """The kinds that can be had each have a row, after those of the item types."""

    kinds: Ints
    of_kind: Ints  # NONE for the others


@kernel
def solve_pattern_lp(
    day: Day, booked: Floats, hints: Loads, nodes: int, stop: Flags
) -> PatternSolution:
    """Start from the patterns in `hints`. The cut holds even if the LP is stopped early."""
    types = len(day.copies)
    rows = _rows(day, booked)
    costs = lp_costs(day)
    tableau = _first_tableau(day, booked, rows, costs)
    first_pattern = _add_surplus_and_spot(day, tableau, rows, costs)
    most_entries = len(tableau.row) - types - 1

    columns = first_pattern
    load = np.zeros(types, np.int64)
    for hint in range(min(len(hints.kind), PATTERN_LP.hints_an_item * types)):
        kind = hints.kind[hint]
        if rows.of_kind[kind] != NONE and tableau.start[columns] < most_entries // 2:
            for item in range(types):
                load[item] = 0
            for entry in range(hints.start[hint], hints.start[hint + 1]):
                load[hints.item[entry]] += min(hints.copies[entry], day.copies[hints.item[entry]])
            _add_pattern(
                tableau, columns, rows.of_kind[kind], day.use_cost[kind] / costs.unit, load
            )
            columns += 1

    values = np.zeros(types)
    best = np.zeros((len(day.capacity), types), np.int64)
    pivots_left = PATTERN_LP.pivots_a_row * len(tableau.basis)
    pivots_left += PATTERN_LP.pivots_an_offer * len(day.spot_kind)
    is_thorough = False
    while pivots_left > 0 and not stop[0]:
        pivots_left -= 1 + optimise(tableau, columns, min(pivots_left, PATTERN_LP.pivots_a_round))
        for item in range(types):
            values[item] = max(0.0, min(tableau.dual[item], costs.unserved[item]))
        allowance = nodes if is_thorough else min(nodes, PATTERN_LP.quick_nodes)
        best_loads(day, values, rows.kinds, allowance, best)
        known = columns
        for kind in rows.kinds:
            use_cost = day.use_cost[kind] / costs.unit
            gain = tableau.dual[rows.of_kind[kind]] - use_cost
            for item in range(types):
                gain += best[kind, item] * values[item]
            has_room = columns < len(tableau.cost) and tableau.start[columns] < most_entries
            if gain > PATTERN_LP.least_gain and has_room:
                _add_pattern(tableau, columns, rows.of_kind[kind], use_cost, best[kind])
                columns += 1
        if columns == known and (is_thorough or nodes <= PATTERN_LP.quick_nodes):
            break
        is_thorough = columns == known

    for item in range(types):
        values[item] = min(values[item] * costs.unit, day.unserved_cost[item])
    every_kind = np.empty(len(day.capacity), np.int64)
    for kind in range(len(every_kind)):
        every_kind[kind] = kind
    cut = cut_from(day, values, best_loads(day, values, every_kind, nodes, best))
    return _solution(tableau, first_pattern, rows, values, cut)


@inner
def _rows(day: Day, booked: Floats) -> _Rows:
    available = booked.copy()
    for offer in range(len(day.spot_kind)):
        available[day.spot_kind[offer]] += day.spot_units[offer]
    kinds = np.empty(len(booked), np.int64)
    of_kind = np.empty(len(booked), np.int64)
    count = 0
    for kind in range(len(booked)):
        of_kind[kind] = NONE
        if available[kind] > 0:
            of_kind[kind] = len(day.copies) + count
            kinds[count] = kind
            count += 1
    return _Rows(kinds[:count].copy(), of_kind)


@inner
def _first_tableau(day: Day, booked: Floats, rows: _Rows, costs: LpCosts) -> Tableau:
    """At first no item is loaded, and no bin is used."""
    types = len(day.copies)
    height = types + len(rows.kinds)
    right_side = np.empty(height)
    cost = np.zeros(height)
    for item in range(types):
        right_side[item] = day.copies[item] - nudge(item)
        cost[item] = costs.unserved[item]
    for kind in rows.kinds:
        right_side[rows.of_kind[kind]] = booked[kind] + nudge(rows.of_kind[kind])
    columns = PATTERN_LP.columns_a_row * height + len(day.spot_kind) + PATTERN_LP.spare_columns
    entries = columns * min(types + 1, PATTERN_LP.entries_a_column)
    return new_tableau(right_side, cost, columns, entries)


@in_place
def _add_surplus_and_spot(day: Day, tableau: Tableau, rows: _Rows, costs: LpCosts) -> int:
    """Columns for loading an item too often, and for hiring. Returns the number of columns."""
    column = len(tableau.basis)
    for item in range(len(day.copies)):
        begin_column(tableau, column, 0.0, np.inf)
        add_entry(tableau, column, item, -1.0)
        column += 1
    for offer in range(len(day.spot_kind)):
        if day.spot_units[offer] > 0:
            units = float(day.spot_units[offer])
            begin_column(tableau, column, day.spot_cost[offer] / costs.unit, units)
            add_entry(tableau, column, rows.of_kind[day.spot_kind[offer]], -1.0)
            column += 1
    return column


@in_place
def _add_pattern(tableau: Tableau, column: int, kind_row: int, cost: float, load: Ints) -> None:
    begin_column(tableau, column, cost, np.inf)
    add_entry(tableau, column, kind_row, 1.0)
    for item in range(len(load)):
        if load[item] > 0:
            add_entry(tableau, column, item, float(load[item]))


@inner
def _solution(
    tableau: Tableau, first_pattern: int, rows: _Rows, values: Floats, cut: Cut
) -> PatternSolution:
    height = len(tableau.basis)
    patterns = blank_loads(height, height * len(values))
    uses = np.empty(height)
    count = entries = 0
    for row in range(height):
        column = tableau.basis[row]
        if column >= first_pattern and tableau.level[row] > PATTERN_LP.least_use:
            first = tableau.start[column]
            for entry in range(first + 1, tableau.start[column + 1]):
                patterns.item[entries] = tableau.row[entry]
                patterns.copies[entries] = int(tableau.coefficient[entry])
                entries += 1
            patterns.kind[count] = rows.kinds[tableau.row[first] - len(values)]
            uses[count] = tableau.level[row]
            count += 1
            patterns.start[count] = entries
    return PatternSolution(values, cut, trimmed(patterns, count), uses[:count].copy())
