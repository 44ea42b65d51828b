"""The counting LP of one day: items can be split, but each bin holds a whole number of them.

It knows that a bin with room for 4.9 items holds 4, which is most of the waste where a bin holds
a few. It is nearly as strong as the pattern LP there, and many times quicker, since it
has a row for each cluster of items and its columns come from `envelope`.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.rounding import error_share
from l2o.solver.packing.bounds.cuts import Cut, cut_from
from l2o.solver.packing.day import Day
from l2o.solver.packing.lp.clusters import Clusters
from l2o.solver.packing.lp.envelope import (
    BinMixes,
    find_mixes,
    highest_value,
    new_envelope,
    new_mixes,
    set_values,
)
from l2o.solver.packing.lp.lp_costs import LpCosts, lp_costs
from l2o.solver.packing.lp.master import (
    COLUMNS_A_ROW,
    Master,
    Room,
    begin_load,
    new_master,
    optimise,
    price_of,
    thinned,
)
from l2o.solver.packing.lp.simplex import (
    add_entry,
)

MOST_ROUNDS = 60
PIVOTS_A_ROW = 30
# A mix is worth a column if it beats its bin's price by this share.
LEAST_GAIN = 1e-4
TOLERANCE = 1e-6
# A kind that is not booked gets a column if it gains this share of the most that any such does.
NEARLY_BEST = 0.8


class CountingSolution(NamedTuple):
    values: Floats  # per item type
    cut: Cut


@kernel
def solve_counting_lp(day: Day, booked: Floats, clusters: Clusters) -> CountingSolution:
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
        day, booked, copies, values, costs.unit, Room(COLUMNS_A_ROW, 0, dimensions + 1, 0)
    )
    kinds = master.kinds
    items = clusters.items
    columns = master.first_load
    envelope = new_envelope(clusters.centre)
    mixes = new_mixes(clusters.capacity)
    prices = np.zeros(len(booked))
    for _ in range(MOST_ROUNDS):
        optimise(master, columns, PIVOTS_A_ROW * len(master.tableau.basis))
        columns = thinned(master, columns)
        for cluster in range(count):
            values[cluster] = max(master.tableau.dual[cluster], 0.0)
        set_values(envelope, values)
        for kind in kinds:
            prices[kind] = price_of(day, master, kind)
            find_mixes(envelope, clusters.capacity[kind], items, mixes, kind)
        known = columns
        columns = _add_mixes(day, booked, master, columns, mixes, prices, count)
        if columns == known:
            break

    values = _item_values(day, clusters, mixes, kinds, prices, costs)
    envelope = new_envelope(clusters.demand)
    set_values(envelope, values)
    coefficients = np.empty(len(booked))
    for kind in range(len(booked)):
        find_mixes(envelope, clusters.capacity[kind], items, mixes, kind)
        limit = highest_value(envelope, clusters.capacity[kind], items, mixes, kind)
        coefficients[kind] = limit * costs.unit * (1 + error_share(items))
    for item in range(len(values)):
        values[item] *= costs.unit
    return CountingSolution(values, cut_from(day, values, coefficients))


@inner
def _add_mixes(
    day: Day,
    booked: Floats,
    master: Master,
    columns: int,
    mixes: BinMixes,
    prices: Floats,
    clusters: int,
) -> int:
    """Those that pay. Of the kinds that can only be hired, few are ever used, so only the best."""
    best = 0.0
    for kind in master.kinds:
        if booked[kind] == 0:
            best = max(best, max(mixes.limit[kind, 0], mixes.limit[kind, 1]) - prices[kind])
    for kind in master.kinds:
        least = LEAST_GAIN * prices[kind] + TOLERANCE + NEARLY_BEST * best * (booked[kind] == 0)
        for side in range(2):
            if mixes.limit[kind, side] - prices[kind] > least:
                begin_load(day, master, columns, kind)
                for row, cluster in enumerate(mixes.column[kind, side]):
                    if cluster < clusters:
                        add_entry(master.tableau, columns, cluster, mixes.share[kind, side, row])
                columns += 1
    return columns


@inner
def _item_values(
    day: Day, clusters: Clusters, mixes: BinMixes, kinds: Ints, prices: Floats, costs: LpCosts
) -> Floats:
    """Each item is worth the least that it pays for a place, when every bin earns its price."""
    types, dimensions = clusters.demand.shape
    values = costs.unserved.copy()
    for kind in kinds:
        for side in range(2):
            count = mixes.items[kind] + side
            plane = mixes.plane[kind, side]
            unearned = max(prices[kind] - mixes.limit[kind, side], 0.0)
            for item in range(types if count > 0 else 0):
                pays = plane[-1] + unearned / count
                for dimension in range(dimensions):
                    pays += plane[dimension] * clusters.demand[item, dimension]
                values[item] = max(min(values[item], pays), 0.0)
    return values
