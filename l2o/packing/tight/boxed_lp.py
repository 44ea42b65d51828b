"""The pattern LP for bins of a few items. It starts from the counting LP's item values.

Each value is kept within a box around its first one, which stops the duals from swinging. The box
grows while it binds. The master is solved by the simplex, or if it is large, nearly so by scaling.
"""

from typing import NamedTuple

import numpy as np

from l2o.packing.bounds.cuts import Cut, cut_from
from l2o.packing.day import Day
from l2o.packing.loads import Loads, blank_loads, trimmed
from l2o.packing.patterns.lp_costs import lp_costs
from l2o.packing.patterns.pattern_lp import PatternSolution
from l2o.packing.patterns.simplex import add_entry
from l2o.packing.tight.clusters import Clusters
from l2o.packing.tight.load_search import (
    LoadSearch,
    best_gain,
    best_value,
    find_paying_loads,
    fluid_value,
    new_search,
)
from l2o.packing.tight.master import ColumnPool, begin_load, new_pool, optimise, thinned
from l2o.packing.tight.pricing import MOST_ITEMS_A_LOAD, Pricer
from l2o.packing.tight.scaling import scale
from l2o.runtime.arrays import Flags, Floats
from l2o.runtime.compiled import in_place, inner, kernel, variable
from l2o.runtime.rounding import error_share


class BoxedLpParams(NamedTuple):
    # As shares of the mean value. Scaling is steady by itself, and needs no narrow box.
    first_box: float = 0.05
    scaling_box: float = 30.0
    box_growth: float = 3.0
    most_boxes: int = 12
    most_rounds: int = 200
    pivots_a_row: int = 10
    hints_a_row: int = 3
    # Loads are sought briefly for each item, and this many times longer whenever that finds none.
    quick_work: int = 300
    work_growth: int = 8
    # The rounds end after the work of so many of the longest searches.
    searches: int = 5
    # As shares of a bin's value. The bound is lower than the LP's by about three times the last.
    first_temperature: float = 0.02
    last_temperature: float = 2e-4
    cooling: float = 0.8
    sweeps: int = 60
    # It cools once no new load gains more temperatures than the first, and ends at the second.
    gain_to_cool: float = 5.0
    gain_to_end: float = 2.0
    # Longer searches are dear, so the gain that ends it grows by this power of their length.
    patience: float = 0.25
    least_use: float = 1e-3


BOXED = BoxedLpParams()


class BoxedStart(NamedTuple):
    values: Floats  # per item type, in money
    hints: Loads
    by_scaling: bool
    work: int  # for the longest search of one kind's loads


@kernel
def solve_boxed_lp(
    day: Day, booked: Floats, clusters: Clusters, start: BoxedStart, stop: Flags
) -> PatternSolution:
    """The cut holds even if the LP is stopped early."""
    types = len(day.copies)
    costs = lp_costs(day)
    copies = np.empty(types)
    centre = np.empty(types)
    mean = 0.0
    for item in range(types):
        copies[item] = day.copies[item]
        centre[item] = min(start.values[item] / costs.unit, costs.unserved[item])
        mean += centre[item] / types
    search = new_search(day, clusters, centre.copy())
    pool = new_pool(day, booked, copies, centre, costs.unit, variable(MOST_ITEMS_A_LOAD))
    columns = _add_hints(day, pool, start.hints)
    box = (BOXED.scaling_box if start.by_scaling else BOXED.first_box) * (mean if mean > 0 else 1)
    _set_box(pool, centre, box, costs.unserved)
    a_bin = _start_scaling(day, pool, search) if start.by_scaling else 0.0
    temperature = BOXED.first_temperature * a_bin
    coldest = BOXED.last_temperature * a_bin
    boxes_left = 0 if start.by_scaling else BOXED.most_boxes
    work = BOXED.quick_work
    for _ in range(BOXED.most_rounds):
        if start.by_scaling:
            scale(day, booked, pool, columns, temperature, variable(BOXED.sweeps))
        else:
            optimise(pool, columns, BOXED.pivots_a_row * len(pool.tableau.basis))
        columns = thinned(pool, columns)
        for item in range(types):
            search.values[item] = max(0.0, min(pool.tableau.dual[item], costs.unserved[item]))
        is_complete = find_paying_loads(day, pool, search, work)
        columns = _add_loads(day, pool, columns, search.pricer)
        gain = best_gain(search.pricer)
        if stop[0] or search.pricer.spent[0] > BOXED.searches * start.work:
            break
        if temperature > coldest:
            if gain < BOXED.gain_to_cool * temperature:
                temperature = max(temperature * BOXED.cooling, coldest)
        elif gain > BOXED.gain_to_end * temperature * (work / BOXED.quick_work) ** BOXED.patience:
            continue
        elif boxes_left > 0 and _box_binds(pool, costs.unserved):
            boxes_left -= 1
            box *= BOXED.box_growth
            _set_box(pool, centre, box, costs.unserved)
        elif is_complete or work >= start.work // types:
            break
        else:
            work = min(BOXED.work_growth * work, start.work // types)

    coefficients = np.empty(len(booked))
    for kind in range(len(booked)):
        limit = best_value(day, search, kind, start.work * (not stop[0]))
        coefficients[kind] = limit * costs.unit * (1 + error_share(MOST_ITEMS_A_LOAD))
    for item in range(types):
        search.values[item] *= costs.unit
    for row in range(0 if start.by_scaling else len(pool.tableau.basis)):
        pool.uses[pool.tableau.basis[row]] = pool.tableau.level[row]
    return _solution(pool, columns, search.values, cut_from(day, search.values, coefficients))


@in_place
def _start_scaling(day: Day, pool: ColumnPool, search: LoadSearch) -> float:
    """At first each bin's price is what it could hold. Returns the highest."""
    for item, value in enumerate(search.values):
        pool.tableau.dual[item] = value
    highest = BOXED.last_temperature
    for kind in pool.kinds:
        price = fluid_value(search, kind) * (1 - BOXED.first_temperature)
        pool.tableau.dual[pool.row_of_kind[kind]] = min(day.use_cost[kind] / pool.unit - price, 0)
        highest = max(highest, price)
    return highest


@in_place
def _set_box(pool: ColumnPool, centre: Floats, box: float, unserved: Floats) -> None:
    """Leaving an item out costs its highest value, and loading it twice earns its lowest."""
    height = len(pool.tableau.basis)
    for item in range(len(centre)):
        pool.tableau.cost[item] = min(centre[item] + box, unserved[item])
        pool.tableau.cost[height + item] = -max(centre[item] - box, 0.0)


@in_place
def _box_binds(pool: ColumnPool, unserved: Floats) -> bool:
    tableau = pool.tableau
    height = len(tableau.basis)
    binds = False
    for row, column in enumerate(tableau.basis):
        if tableau.level[row] > BOXED.least_use:
            if column < len(unserved):
                binds |= tableau.cost[column] < unserved[column]
            elif height <= column < height + len(unserved):
                binds |= tableau.cost[column] < 0
    return binds


@in_place
def _add_hints(day: Day, pool: ColumnPool, hints: Loads) -> int:
    """Returns the number of columns."""
    columns = pool.first_load
    for hint in range(min(len(hints.kind), BOXED.hints_a_row * len(pool.tableau.basis))):
        first = hints.start[hint]
        end = hints.start[hint + 1]
        if pool.row_of_kind[hints.kind[hint]] > 0 and end - first <= MOST_ITEMS_A_LOAD:
            begin_load(day, pool, columns, hints.kind[hint])
            for entry in range(first, end):
                item = hints.item[entry]
                copies = min(hints.copies[entry], day.copies[item])
                add_entry(pool.tableau, columns, item, float(copies))
            columns += 1
    return columns


@in_place
def _add_loads(day: Day, pool: ColumnPool, columns: int, pricer: Pricer) -> int:
    """Returns the number of columns."""
    for largest in range(len(pricer.gain)):
        if pricer.gain[largest] > 0:
            begin_load(day, pool, columns, pricer.kind[largest])
            for place in range(pricer.items[largest]):
                item = pricer.load[largest, place]
                if place > 0 and item == pricer.load[largest, place - 1]:
                    pool.tableau.coefficient[pool.tableau.start[columns + 1] - 1] += 1
                else:
                    add_entry(pool.tableau, columns, item, 1.0)
            columns += 1
    return columns


@inner
def _solution(pool: ColumnPool, columns: int, values: Floats, cut: Cut) -> PatternSolution:
    tableau = pool.tableau
    patterns = blank_loads(columns, tableau.start[columns])
    uses = np.empty(columns)
    count = entries = 0
    for column in range(pool.first_load, columns):
        if pool.uses[column] > BOXED.least_use:
            first = tableau.start[column]
            for entry in range(first + 1, tableau.start[column + 1]):
                patterns.item[entries] = tableau.row[entry]
                patterns.copies[entries] = int(tableau.coefficient[entry])
                entries += 1
            patterns.kind[count] = pool.kinds[tableau.row[first] - len(values)]
            uses[count] = pool.uses[column]
            count += 1
            patterns.start[count] = entries
    return PatternSolution(values, cut, trimmed(patterns, count), uses[:count].copy())
