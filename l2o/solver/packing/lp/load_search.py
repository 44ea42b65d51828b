"""Pricing for the stabilised pattern LP: improving loads, and a bound on any load's value."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.day import Day, total_demand
from l2o.solver.packing.lp.cardinality_knapsack import (
    CardinalityKnapsack,
    FractionalLoads,
    best_fractional_loads,
    load_value_bound,
    new_fractional_loads,
    new_knapsack,
    set_values,
    solve_for_count,
)
from l2o.solver.packing.lp.clusters import Clusters
from l2o.solver.packing.lp.master import RestrictedMaster, price_of
from l2o.solver.packing.lp.pricing import (
    MAX_ITEMS_PER_LOAD,
    LoadQuery,
    Pricer,
    new_pricer,
    search_loads,
)

# A load improves the LP if it beats its bin's price by this share of it, and by this much in the
# LP's unit.
MIN_GAIN = 2e-6
# Amounts in mean items are rounded, so a sum of them may be this much too high.
ROUNDING = 1 + 1e-9


class LoadSearch(NamedTuple):
    clusters: Clusters
    knapsack: CardinalityKnapsack
    fractional: FractionalLoads
    pricer: Pricer
    values: Floats  # per item type
    # Per kind.
    room: Ints  # [kind, dimension], but no more than the whole day
    max_items: Ints
    proven: Floats  # a limit on its loads at these values, or infinity


@inner
def new_search(day: Day, clusters: Clusters, values: Floats) -> LoadSearch:
    types, dimensions = day.demand.shape
    room = day.capacity.copy()
    summed_demand = np.zeros(types)
    for dimension in range(dimensions):
        total = total_demand(day, day.copies, dimension)
        for kind in range(len(room)):
            room[kind, dimension] = min(room[kind, dimension], total)
        for item in range(types):
            summed_demand[item] += clusters.demand[item, dimension]
    pricer = new_pricer(day)
    order = argsort(summed_demand)
    max_items = np.zeros(len(room), np.int64)
    for kind in range(len(room)):
        # Not even the least items can be more, by all dimensions together or by any one.
        spare = 0.0
        for dimension in range(dimensions):
            spare += clusters.capacity[kind, dimension] * ROUNDING
        for item in order:
            copies = min(
                day.copies[item], int(min(spare / summed_demand[item], MAX_ITEMS_PER_LOAD + 1.0))
            )
            max_items[kind] = min(max_items[kind] + copies, MAX_ITEMS_PER_LOAD + 1)
            spare -= copies * summed_demand[item]
        for dimension in range(dimensions):
            while pricer.least[max_items[kind], dimension] > room[kind, dimension]:
                max_items[kind] -= 1
    knapsack = new_knapsack(clusters.demand)
    set_values(knapsack, values)
    fractional = new_fractional_loads(clusters.capacity)
    return LoadSearch(
        clusters, knapsack, fractional, pricer, values, room, max_items, np.empty(len(room))
    )


@inner
def find_improving_loads(day: Day, master: RestrictedMaster, search: LoadSearch, work: int) -> bool:
    """Leave improving loads in the pricer. Returns whether every search was complete."""
    set_values(search.knapsack, search.values)
    _clear_loads(search.pricer)
    for kind in range(len(search.proven)):
        search.proven[kind] = np.inf
    is_complete = True
    for kind in master.kinds:
        price = price_of(day, master, kind) * (1 + MIN_GAIN) + MIN_GAIN
        if _search_kind(day, search, LoadQuery(kind, 0, price, False, work)):
            search.proven[kind] = price
        else:
            is_complete = False
    gain = best_gain(search.pricer)
    for kind in range(len(search.proven)):
        search.proven[kind] += gain
    return is_complete


@inner
def best_gain(pricer: Pricer) -> float:
    best = 0.0
    for gain in pricer.gain:
        best = max(best, gain)
    return best


@inner
def fluid_value(search: LoadSearch, kind: int) -> float:
    """A value that no load of this kind exceeds, even with its items split."""
    capacity = search.clusters.capacity[kind]
    best_fractional_loads(search.knapsack, capacity, search.clusters.items, search.fractional, kind)
    return load_value_bound(
        search.knapsack, capacity, search.clusters.items, search.fractional, kind
    )


@inner
def best_value(day: Day, search: LoadSearch, kind: int, work: int) -> float:
    """A value that no load of this kind exceeds. It is exact unless the work runs out."""
    _clear_loads(search.pricer)
    limit = min(search.proven[kind], fluid_value(search, kind))
    if _search_kind(day, search, LoadQuery(kind, 0, 0.0, True, work)):
        return min(limit, best_gain(search.pricer))
    return limit


@inner
def _clear_loads(pricer: Pricer) -> None:
    for item in range(len(pricer.gain)):
        pricer.gain[item] = 0.0


@inner
def _search_kind(day: Day, search: LoadSearch, query: LoadQuery) -> bool:
    """Search each number of items, the likeliest first. Returns whether all were complete."""
    kind = query.kind
    clusters = search.clusters
    is_complete = search.max_items[kind] <= MAX_ITEMS_PER_LOAD
    most = min(search.max_items[kind], MAX_ITEMS_PER_LOAD)
    likeliest = min(max(search.fractional.items[kind], 1), most)
    for offset in range(most):
        count = likeliest - offset if offset < likeliest else offset + 1
        solve_for_count(search.knapsack, clusters.capacity[kind], count, search.fractional, kind, 0)
        for dimension, mean in enumerate(clusters.mean):
            search.pricer.price[dimension] = search.fractional.duals[kind, 0, dimension] / mean
        of_this_count = LoadQuery(kind, count, query.price, query.only_the_best, query.work)
        is_complete &= search_loads(
            day, search.pricer, search.values, search.room[kind], of_this_count
        )
    return is_complete
