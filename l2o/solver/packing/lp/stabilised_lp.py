"""The pattern LP for bins of a few items, with dual stabilisation (boxstep).

Each item's value is kept within a box around that of the cardinality LP. The box grows while it
binds. The master is solved by the simplex, or if it is large, nearly so by Sinkhorn scaling.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.bounds.cuts import cut_from
from l2o.solver.packing.costs import bin_price
from l2o.solver.packing.day import Day
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.lp.clusters import Clusters
from l2o.solver.packing.lp.load_search import (
    LoadSearch,
    best_gain,
    best_value,
    find_improving_loads,
    fluid_value,
    new_search,
)
from l2o.solver.packing.lp.lp_costs import lp_costs
from l2o.solver.packing.lp.master import (
    COLUMNS_PER_ROW,
    MasterSize,
    RestrictedMaster,
    begin_load,
    drop_worst_columns,
    new_master,
    optimise,
    patterns_in_use,
    read_solution,
)
from l2o.solver.packing.lp.pattern_lp import PatternSolution
from l2o.solver.packing.lp.pricing import MAX_ITEMS_PER_LOAD, Pricer
from l2o.solver.packing.lp.scaling import scale
from l2o.solver.packing.lp.simplex import add_entry


class StabilisedLpParams(NamedTuple):
    # As shares of the mean value. Scaling is steady by itself, and needs no narrow box.
    first_box: float = 0.05
    scaling_box: float = 30.0
    box_growth: float = 3.0
    max_boxes: int = 12
    max_rounds: int = 200
    pivots_per_row: int = 10
    warm_start_per_row: int = 3
    # Loads are sought briefly for each item, and this many times longer whenever that finds none.
    quick_work: int = 300
    work_growth: int = 8
    # The rounds end after the work of this many of the longest searches.
    searches: int = 5
    # As shares of a bin's value. The bound is lower than the LP's by about three times the last.
    first_temperature: float = 0.02
    last_temperature: float = 2e-4
    cooling: float = 0.8
    sweeps: int = 60
    # It cools once no new load gains more temperatures than the first, and ends at the second.
    gain_to_cool: float = 5.0
    gain_to_end: float = 2.0
    # Longer searches are expensive, so the gain that ends it grows by this power of their length.
    patience: float = 0.25
    min_use: float = 1e-3


STABILISED = StabilisedLpParams()


class StabilisedStart(NamedTuple):
    values: Floats  # per item type, in money
    warm_start: Loads
    by_scaling: bool
    work: int  # for the longest search of one kind's loads


@kernel
def solve_stabilised_lp(
    day: Day, booked: Floats, clusters: Clusters, start: StabilisedStart, stop: Flags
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
    room = MasterSize(COLUMNS_PER_ROW, 0, MAX_ITEMS_PER_LOAD, 0)
    master = new_master(day, booked, copies, centre, costs.unit, room)
    columns = _add_warm_start(day, master, start.warm_start)
    box = (STABILISED.scaling_box if start.by_scaling else STABILISED.first_box) * (
        mean if mean > 0 else 1
    )
    _set_box(master, centre, box, costs.unserved)
    bin_value = _start_scaling(day, master, search) if start.by_scaling else 0.0
    temperature = STABILISED.first_temperature * bin_value
    final_temperature = STABILISED.last_temperature * bin_value
    boxes_left = 0 if start.by_scaling else STABILISED.max_boxes
    work = STABILISED.quick_work
    for _ in range(STABILISED.max_rounds):
        if start.by_scaling:
            scale(day, booked, master, columns, temperature, STABILISED.sweeps)
        else:
            optimise(master, columns, STABILISED.pivots_per_row * len(master.tableau.basis))
        columns = drop_worst_columns(master, columns)
        for item in range(types):
            search.values[item] = max(0.0, min(master.tableau.dual[item], costs.unserved[item]))
        is_complete = find_improving_loads(day, master, search, work)
        columns = _add_loads(day, master, columns, search.pricer)
        gain = best_gain(search.pricer)
        if stop[0] or search.pricer.spent[0] > STABILISED.searches * start.work:
            break
        patience = (work / STABILISED.quick_work) ** STABILISED.patience
        if temperature > final_temperature:
            if gain < STABILISED.gain_to_cool * temperature:
                temperature = max(temperature * STABILISED.cooling, final_temperature)
        elif gain > STABILISED.gain_to_end * temperature * patience:
            continue
        elif boxes_left > 0 and _box_binds(master, costs.unserved):
            boxes_left -= 1
            box *= STABILISED.box_growth
            _set_box(master, centre, box, costs.unserved)
        elif is_complete or work >= start.work // types:
            break
        else:
            work = min(STABILISED.work_growth * work, start.work // types)

    coefficients = np.empty(len(booked))
    for kind in range(len(booked)):
        limit = best_value(day, search, kind, 0 if stop[0] else start.work)
        coefficients[kind] = limit * costs.unit * (1 + error_share(MAX_ITEMS_PER_LOAD))
    for item in range(types):
        search.values[item] *= costs.unit
    if not start.by_scaling:
        read_solution(master)
    used = patterns_in_use(master, columns, types, STABILISED.min_use)
    cut = cut_from(day, search.values, coefficients)
    return PatternSolution(search.values, cut, used.loads, used.uses)


@inner
def _start_scaling(day: Day, master: RestrictedMaster, search: LoadSearch) -> float:
    """At first each bin's price is what it could hold. Returns the highest."""
    for item, value in enumerate(search.values):
        master.tableau.dual[item] = value
    highest = STABILISED.last_temperature
    for kind in master.kinds:
        price = fluid_value(search, kind) * (1 - STABILISED.first_temperature)
        master.tableau.dual[master.row_of_kind[kind]] = min(
            bin_price(day, kind) / master.unit - price, 0
        )
        highest = max(highest, price)
    return highest


@inner
def _set_box(master: RestrictedMaster, centre: Floats, box: float, unserved: Floats) -> None:
    """Leaving an item out costs its highest value, and loading it twice earns its lowest."""
    height = len(master.tableau.basis)
    for item in range(len(centre)):
        master.tableau.cost[item] = min(centre[item] + box, unserved[item])
        master.tableau.cost[height + item] = -max(centre[item] - box, 0.0)


@inner
def _box_binds(master: RestrictedMaster, unserved: Floats) -> bool:
    tableau = master.tableau
    height = len(tableau.basis)
    binds = False
    for row, column in enumerate(tableau.basis):
        if tableau.level[row] > STABILISED.min_use:
            if column < len(unserved):
                binds |= tableau.cost[column] < unserved[column]
            elif height <= column < height + len(unserved):
                binds |= tableau.cost[column] < 0
    return binds


@inner
def _add_warm_start(day: Day, master: RestrictedMaster, warm_start: Loads) -> int:
    """Returns the number of columns."""
    columns = master.first_load
    for hint in range(
        min(len(warm_start.kind), STABILISED.warm_start_per_row * len(master.tableau.basis))
    ):
        first = warm_start.start[hint]
        end = warm_start.start[hint + 1]
        if master.row_of_kind[warm_start.kind[hint]] > 0 and end - first <= MAX_ITEMS_PER_LOAD:
            begin_load(day, master, columns, warm_start.kind[hint])
            for entry in range(first, end):
                item = warm_start.item[entry]
                copies = min(warm_start.copies[entry], day.copies[item])
                add_entry(master.tableau, columns, item, float(copies))
            columns += 1
    return columns


@inner
def _add_loads(day: Day, master: RestrictedMaster, columns: int, pricer: Pricer) -> int:
    """Returns the number of columns."""
    for largest in range(len(pricer.gain)):
        if pricer.gain[largest] > 0:
            begin_load(day, master, columns, pricer.kind[largest])
            for place in range(pricer.items[largest]):
                item = pricer.load[largest, place]
                if place > 0 and item == pricer.load[largest, place - 1]:
                    master.tableau.coefficient[master.tableau.start[columns + 1] - 1] += 1
                else:
                    add_entry(master.tableau, columns, item, 1.0)
            columns += 1
    return columns
