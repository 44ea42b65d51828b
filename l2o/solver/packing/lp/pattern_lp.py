"""The pattern (Gilmore-Gomory) LP of one day, by column generation.

A *pattern* is a load for one kind of bin. There is a row for each item type, whose copies are
loaded or paid for, and one for each kind, whose patterns are limited by the bins available.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inner, kernel, owning
from l2o.solver.packing.bounds.cuts import Cut, cut_from
from l2o.solver.packing.day import Day
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.lp.knapsack import best_loads
from l2o.solver.packing.lp.lp_costs import lp_costs
from l2o.solver.packing.lp.master import (
    MasterSize,
    RestrictedMaster,
    begin_load,
    new_master,
    optimise,
    patterns_in_use,
    price_of,
    read_solution,
)
from l2o.solver.packing.lp.simplex import PRICE_TOLERANCE, add_entry

# The simplex is dense: its work grows with the cube of the rows.
MAX_ITEM_TYPES = 320
MAX_KINDS = 600


class PatternLpParams(NamedTuple):
    # Patterns are sought briefly, and with the full allowance of nodes only when that finds none.
    quick_nodes: int = 200
    # Room for patterns. An LP that outgrows it still gives a valid cut.
    columns_per_row: int = 42
    spare_columns: int = 400
    entries_per_column: int = 24
    warm_start_per_item: int = 4
    # An LP that needs more pivots than this is cycling.
    pivots_per_row: int = 300
    pivots_per_offer: int = 10
    # The stop signal is read after at most this many pivots.
    pivots_per_round: int = 2000
    min_gain: float = 20 * PRICE_TOLERANCE
    # A pattern used less often than this is an artefact of the perturbations.
    min_use: float = 1e-5


PATTERN_LP = PatternLpParams()


class _PricingInput(NamedTuple):
    values: Floats  # per item type
    unit: float  # the money that one unit of value stands for
    kinds: Ints
    nodes: int


class PatternSolution(NamedTuple):
    values: Floats  # per item type: its dual price
    cut: Cut  # that of `values`
    patterns: Loads
    uses: Floats  # per pattern


@kernel
def solve_pattern_lp(
    day: Day, booked: Floats, warm_start: Loads, nodes: int, stop: Flags
) -> PatternSolution:
    """Start from the patterns in `warm_start`. The cut holds even if the LP is stopped early."""
    types = len(day.copies)
    costs = lp_costs(day)
    copies = np.empty(types)
    for item in range(types):
        copies[item] = day.copies[item]
    entries = min(types, PATTERN_LP.entries_per_column)
    room = MasterSize(PATTERN_LP.columns_per_row, PATTERN_LP.spare_columns, entries, 0)
    master = new_master(day, booked, copies, costs.unserved, costs.unit, room)
    tableau = master.tableau
    max_entries = len(tableau.row) - types - 1

    columns = master.first_load
    load = np.zeros(types, np.int64)
    for hint in range(min(len(warm_start.kind), PATTERN_LP.warm_start_per_item * types)):
        if (
            master.row_of_kind[warm_start.kind[hint]] > 0
            and tableau.start[columns] < max_entries // 2
        ):
            for item in range(types):
                load[item] = 0
            for entry in range(warm_start.start[hint], warm_start.start[hint + 1]):
                load[warm_start.item[entry]] += min(
                    warm_start.copies[entry], day.copies[warm_start.item[entry]]
                )
            _add_pattern(day, master, columns, warm_start.kind[hint], load)
            columns += 1

    values = np.zeros(types)
    best = np.zeros((len(day.capacity), types), np.int64)
    pivots_left = PATTERN_LP.pivots_per_row * len(tableau.basis)
    pivots_left += PATTERN_LP.pivots_per_offer * len(day.spot_kind)
    is_thorough = False
    while pivots_left > 0 and not stop[0]:
        pivots_left -= 1 + optimise(master, columns, min(pivots_left, PATTERN_LP.pivots_per_round))
        for item in range(types):
            values[item] = max(0.0, min(tableau.dual[item], costs.unserved[item]))
        allowance = nodes if is_thorough else min(nodes, PATTERN_LP.quick_nodes)
        _best_net_loads(day, _PricingInput(values, costs.unit, master.kinds, allowance), best)
        known = columns
        for kind in master.kinds:
            gain = -price_of(day, master, kind) - _class_price(day, kind, best[kind]) / costs.unit
            for item in range(types):
                gain += best[kind, item] * values[item]
            has_room = columns < len(tableau.cost) and tableau.start[columns] < max_entries
            if gain > PATTERN_LP.min_gain and has_room:
                _add_pattern(day, master, columns, kind, best[kind])
                columns += 1
        if columns == known and (is_thorough or nodes <= PATTERN_LP.quick_nodes):
            break
        is_thorough = columns == known

    for item in range(types):
        values[item] = min(values[item] * costs.unit, day.unserved_cost[item])
    every_kind = np.empty(len(day.capacity), np.int64)
    for kind in range(len(every_kind)):
        every_kind[kind] = kind
    cut = cut_from(
        day, values, _best_net_loads(day, _PricingInput(values, 1.0, every_kind, nodes), best)
    )
    if day.class_cost.size:  # a shortfall may then be paid in class costs too
        cut = Cut(cut.rhs, cut.coefficients, 1.0)
    read_solution(master)
    used = patterns_in_use(master, columns, types, PATTERN_LP.min_use)
    return PatternSolution(values, cut, used.loads, used.uses)


@owning
def _best_net_loads(day: Day, pricing: _PricingInput, loads: Ints) -> Floats:
    """As `best_loads`, but each load pays for its most expensive class. Each such cost is tried."""
    values = pricing.values
    if not day.class_cost.size:
        return best_loads(day, values, pricing.kinds, pricing.nodes, loads)
    limits = np.zeros(len(day.capacity))
    trial = loads.copy()
    for place, kind in enumerate(pricing.kinds):
        within = values.copy()
        best = -np.inf
        level = np.inf
        while level > 0:
            # Leave out the classes that were the most expensive so far.
            below = 0.0
            for item in range(len(within)):
                cost = day.class_cost[kind, day.item_class[item]]
                within[item] *= cost < level
                below = max(below, cost * (within[item] > 0))
            level = below
            limit = best_loads(day, within, pricing.kinds[place : place + 1], pricing.nodes, trial)
            limits[kind] = max(limits[kind], limit[kind] - level / pricing.unit)
            net = -_class_price(day, kind, trial[kind]) / pricing.unit
            for item in range(len(within)):
                net += trial[kind, item] * within[item]
            if net > best:
                for item in range(len(within)):
                    loads[kind, item] = trial[kind, item]
            best = max(best, net)
            if limit[kind] <= limits[kind]:  # fewer classes can give no more
                break
    return limits


@inner
def _class_price(day: Day, kind: int, load: Ints) -> float:
    price = 0.0
    if day.class_cost.size:
        for item in range(len(load)):
            if load[item] > 0:
                price = max(price, day.class_cost[kind, day.item_class[item]])
    return price


@inner
def _add_pattern(day: Day, master: RestrictedMaster, column: int, kind: int, load: Ints) -> None:
    begin_load(day, master, column, kind)
    master.tableau.cost[column] += _class_price(day, kind, load) / master.unit
    for item in range(len(load)):
        if load[item] > 0:
            add_entry(master.tableau, column, item, float(load[item]))
