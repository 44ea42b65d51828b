"""The pattern LP of one day, by column generation. A pattern is a load for one kind of bin."""

from typing import NamedTuple

import numpy as np

from l2o.packing.day import Day, Loads
from l2o.packing.knapsack import best_loads
from l2o.packing.simplex import PRICE_TOLERANCE, Tableau, add_singleton, new_tableau, optimise
from l2o.runtime.arrays import Flags, Floats, Ints
from l2o.runtime.compiled import inner, kernel

# The simplex is dense: its work grows with the cube of the rows.
MOST_ITEM_TYPES = 320
MOST_KINDS = 600
# Patterns are sought briefly, and with the full allowance of nodes only when that finds none.
QUICK_NODES = 200


class Relaxed(NamedTuple):
    value: Floats  # per item type: its dual price
    need: float  # with `worth`, the measure that these prices give
    worth: Floats
    patterns: Loads
    uses: Floats  # per pattern


def coarsened(day: Day, types: int = 100) -> Day:
    """A day with fewer item types, none larger or heavier than the truth: its bounds hold."""
    by_rank = np.arange(0, len(day.size), max(1, 2 * len(day.size) // types))
    by_size = np.searchsorted(-day.size, -np.linspace(day.size[0], day.size[-1], types // 2))
    first = np.union1d(by_rank, np.minimum(by_size, len(day.size) - 1))
    return day._replace(
        size=np.minimum.reduceat(day.size, first),
        weight=np.minimum.reduceat(day.weight, first),
        count=np.add.reduceat(day.count, first),
    )


@inner
def _add_pattern(tableau: Tableau, column: int, kind_row: int, load: Ints) -> None:
    add_singleton(tableau, column, kind_row, 1.0, 0.0, np.inf)
    for item in range(len(load)):
        if load[item] > 0:
            entry = tableau.start[column + 1]
            tableau.row[entry], tableau.coefficient[entry] = item, load[item]
            tableau.start[column + 1] += 1


@inner
def _first_tableau(
    day: Day, booked: Floats, kinds: Ints, row_of: Ints
) -> tuple[Tableau, int, float]:
    """Rows: each item is loaded or left; each kind's patterns stay within its bins."""
    types, offers = len(day.size), len(day.spot_kind)
    rows = types + len(kinds)
    dearest, log_sum, priced = 0.0, 0.0, 0
    for offer in range(offers):
        if day.spot_count[offer] > 0 and day.spot_cost[offer] > 0:
            dearest = max(dearest, day.spot_cost[offer])
            log_sum, priced = log_sum + np.log(day.spot_cost[offer]), priced + 1
    rate = day.rate if day.rate < np.inf else 1.0
    scale = np.exp(log_sum / priced) if priced else max(rate * day.size[0], 1e-300)
    right_side, cost = np.empty(rows), np.zeros(rows)
    for row in range(rows):
        nudge = 1e-8 * (1 + (row * 0.618) % 1)  # against cycling
        if row >= types:
            right_side[row] = booked[kinds[row - types]] + nudge
            continue
        right_side[row], cost[row] = day.count[row] - nudge, rate * day.size[row] / scale
        if day.rate == np.inf and priced:
            cost[row] = 30 * dearest / scale * (0.2 + day.size[row] / day.size[0])
    most_columns = 2 * rows + offers + 40 * rows + 400
    tableau = new_tableau(right_side, cost, most_columns, most_columns * min(types + 1, 24))
    columns = rows
    for item in range(types):
        add_singleton(tableau, columns, item, -1.0, 0.0, np.inf)
        columns += 1
    for offer in range(offers):
        if day.spot_count[offer] > 0:
            row, units = row_of[day.spot_kind[offer]], float(day.spot_count[offer])
            add_singleton(tableau, columns, row, -1.0, day.spot_cost[offer] / scale, units)
            columns += 1
    return tableau, columns, scale


@inner
def _used_patterns(tableau: Tableau, first: int, kinds: Ints, types: int) -> tuple[Loads, Floats]:
    rows = len(tableau.basis)
    kind, start, uses = np.empty(rows, np.int64), np.zeros(rows + 1, np.int64), np.empty(rows)
    item, copies = np.empty(rows * types, np.int64), np.empty(rows * types, np.int64)
    count = used = 0
    for row in range(rows):
        column = tableau.basis[row]
        if column >= first and tableau.level[row] > 1e-5:
            kind[count] = kinds[tableau.row[tableau.start[column]] - types]
            for entry in range(tableau.start[column] + 1, tableau.start[column + 1]):
                item[used], copies[used] = tableau.row[entry], int(tableau.coefficient[entry])
                used += 1
            uses[count], start[count + 1] = tableau.level[row], used
            count += 1
    loads = Loads(
        kind[:count].copy(), start[: count + 1].copy(), item[:used].copy(), copies[:used].copy()
    )
    return loads, uses[:count].copy()


@kernel
def relax(day: Day, booked: Floats, hints: Loads, nodes: int, stop: Flags) -> Relaxed:
    """Solve the LP, starting from the patterns in `hints`. The measure holds even if stopped."""
    types, all_kinds = len(day.size), len(day.room)
    row_of, kinds = np.zeros(all_kinds, np.int64), np.empty(all_kinds, np.int64)
    for offer in range(len(day.spot_kind)):
        row_of[day.spot_kind[offer]] += day.spot_count[offer]
    active = 0
    for number in range(all_kinds):
        in_use = row_of[number] > 0 or booked[number] > 0
        row_of[number], kinds[active] = (types + active if in_use else -1), number
        active += int(in_use)
    kinds = kinds[:active].copy()
    tableau, first_pattern, scale = _first_tableau(day, booked, kinds, row_of)
    most_columns, most_entries = len(tableau.cost), len(tableau.row) - types - 1

    columns, load = first_pattern, np.zeros(types, np.int64)
    for hint in range(min(len(hints.kind), 4 * types)):
        if row_of[hints.kind[hint]] >= 0 and tableau.start[columns] < most_entries // 2:
            for item in range(types):
                load[item] = 0
            for entry in range(hints.start[hint], hints.start[hint + 1]):
                load[hints.item[entry]] += min(hints.copies[entry], day.count[hints.item[entry]])
            _add_pattern(tableau, columns, row_of[hints.kind[hint]], load)
            columns += 1

    value, best = np.zeros(types), np.zeros((all_kinds, types), np.int64)
    pivots_left = 300 * len(tableau.basis) + 10 * len(day.spot_kind)
    is_thorough = False
    while pivots_left > 0 and not stop[0]:
        pivots_left -= 1 + optimise(tableau, columns, min(pivots_left, 2000))
        for item in range(types):
            value[item] = max(0.0, min(tableau.dual[item], tableau.cost[item]))
        best_loads(day, value, kinds, nodes if is_thorough else min(nodes, QUICK_NODES), best)
        known = columns
        for kind in kinds:
            gain = tableau.dual[row_of[kind]]
            for item in range(types):
                gain += best[kind, item] * value[item]
            has_room = columns < most_columns and tableau.start[columns] < most_entries
            if gain > 10 * PRICE_TOLERANCE and has_room:
                _add_pattern(tableau, columns, row_of[kind], best[kind])
                columns += 1
        if columns == known and (is_thorough or nodes <= QUICK_NODES):
            break
        is_thorough = columns == known

    need, every_kind = 0.0, np.empty(all_kinds, np.int64)
    for item in range(types):
        value[item] = min(value[item] * scale, day.rate * day.size[item])
        need += value[item] * day.count[item]
    for number in range(all_kinds):
        every_kind[number] = number
    worth = best_loads(day, value, every_kind, nodes, best)
    patterns, uses = _used_patterns(tableau, first_pattern, kinds, types)
    return Relaxed(value, need, worth, patterns, uses)
