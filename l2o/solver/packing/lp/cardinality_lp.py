"""The cardinality LP of one day: items can be split, but each bin holds an integer number.

It knows that a bin with room for 4.9 items holds 4, which is most of the waste on a tight day. It
is nearly as strong as the pattern LP there, and many times faster, since it has one row per cluster
of items and its pricing problem is an LP (see `cardinality_knapsack`).
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.bounds.cuts import Cut, cut_from
from l2o.solver.packing.day import Day
from l2o.solver.packing.lp.cardinality_knapsack import (
    FractionalLoads,
    best_fractional_loads,
    load_value_bound,
    new_fractional_loads,
    new_knapsack,
    set_values,
)
from l2o.solver.packing.lp.clusters import Clusters
from l2o.solver.packing.lp.lp_costs import LpCosts, lp_costs
from l2o.solver.packing.lp.master import (
    COLUMNS_PER_ROW,
    MasterSize,
    RestrictedMaster,
    begin_load,
    drop_worst_columns,
    new_master,
    optimise,
    price_of,
)
from l2o.solver.packing.lp.simplex import (
    add_entry,
)

MAX_ROUNDS = 60
PIVOTS_PER_ROW = 30
# A fractional load is worth a column if it beats its bin's price by this share.
MIN_GAIN = 1e-4
TOLERANCE = 1e-6
# A kind that is not booked gets a column if it gains this share of the most that any such does.
NEARLY_BEST = 0.8


class CardinalitySolution(NamedTuple):
    values: Floats  # per item type
    cut: Cut


@kernel
def solve_cardinality_lp(day: Day, booked: Floats, clusters: Clusters) -> CardinalitySolution:
    """The cut holds whatever the simplex does, since it is computed from the values alone."""
    costs = lp_costs(day)
    count, dimensions = clusters.centre.shape
    copies = np.zeros(count)
    values: Floats = np.zeros(count)
    for item, cluster in enumerate(clusters.of_item):
        copies[cluster] += day.copies[item]
        values[cluster] += day.copies[item] * costs.unserved[item]
    for cluster in range(count):
        values[cluster] /= copies[cluster]
    master = new_master(
        day, booked, copies, values, costs.unit, MasterSize(COLUMNS_PER_ROW, 0, dimensions + 1, 0)
    )
    kinds = master.kinds
    items = clusters.items
    columns = master.first_load
    knapsack = new_knapsack(clusters.centre)
    fractional = new_fractional_loads(clusters.capacity)
    prices = np.zeros(len(booked))
    for _ in range(MAX_ROUNDS):
        optimise(master, columns, PIVOTS_PER_ROW * len(master.tableau.basis))
        columns = drop_worst_columns(master, columns)
        for cluster in range(count):
            values[cluster] = max(master.tableau.dual[cluster], 0.0)
        set_values(knapsack, values)
        for kind in kinds:
            prices[kind] = price_of(day, master, kind)
            best_fractional_loads(knapsack, clusters.capacity[kind], items, fractional, kind)
        known = columns
        columns = _add_loads(day, booked, master, columns, fractional, prices, count)
        if columns == known:
            break

    values = _item_values(day, clusters, fractional, kinds, prices, costs)
    knapsack = new_knapsack(clusters.demand)
    set_values(knapsack, values)
    coefficients = np.empty(len(booked))
    for kind in range(len(booked)):
        best_fractional_loads(knapsack, clusters.capacity[kind], items, fractional, kind)
        limit = load_value_bound(knapsack, clusters.capacity[kind], items, fractional, kind)
        coefficients[kind] = limit * costs.unit * (1 + error_share(items))
    for item in range(len(values)):
        values[item] *= costs.unit
    return CardinalitySolution(values, cut_from(day, values, coefficients))


@inner
def _add_loads(
    day: Day,
    booked: Floats,
    master: RestrictedMaster,
    columns: int,
    fractional: FractionalLoads,
    prices: Floats,
    clusters: int,
) -> int:
    """Add the loads with negative reduced cost. Of kinds that are not booked, only the best."""
    best = 0.0
    for kind in master.kinds:
        if booked[kind] == 0:
            best = max(
                best, max(fractional.limit[kind, 0], fractional.limit[kind, 1]) - prices[kind]
            )
    for kind in master.kinds:
        least = MIN_GAIN * prices[kind] + TOLERANCE + NEARLY_BEST * best * (booked[kind] == 0)
        for side in range(2):
            if fractional.limit[kind, side] - prices[kind] > least:
                begin_load(day, master, columns, kind)
                for row, cluster in enumerate(fractional.column[kind, side]):
                    if cluster < clusters:
                        add_entry(
                            master.tableau, columns, cluster, fractional.share[kind, side, row]
                        )
                columns += 1
    return columns


@inner
def _item_values(
    day: Day,
    clusters: Clusters,
    fractional: FractionalLoads,
    kinds: Ints,
    prices: Floats,
    costs: LpCosts,
) -> Floats:
    """Each item's value is its lowest price under any kind's duals, at which bins break even."""
    types, dimensions = clusters.demand.shape
    values = costs.unserved.copy()
    for kind in kinds:
        for side in range(2):
            count = fractional.items[kind] + side
            duals = fractional.duals[kind, side]
            unearned = max(prices[kind] - fractional.limit[kind, side], 0.0)
            if count > 0:
                for item in range(types):
                    price = duals[-1] + unearned / count
                    for dimension in range(dimensions):
                        price += duals[dimension] * clusters.demand[item, dimension]
                    values[item] = max(min(values[item], price), 0.0)
    return values
