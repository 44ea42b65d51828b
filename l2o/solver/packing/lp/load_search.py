"""The loads that pay in a pattern LP, and a proven limit on the value of any load."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.core.runtime.sorting import ascending
from l2o.solver.packing.day import Day, total_demand
from l2o.solver.packing.lp.clusters import Clusters
from l2o.solver.packing.lp.envelope import (
    BinMixes,
    Envelope,
    find_mixes,
    highest_value,
    new_envelope,
    new_mixes,
    set_values,
    solve_mix,
)
from l2o.solver.packing.lp.master import Master, price_of
from l2o.solver.packing.lp.pricing import (
    MOST_ITEMS_A_LOAD,
    Pricer,
    Wanted,
    new_pricer,
    search_loads,
)

# A load pays if it beats its bin's price by this share of it, and by this much in the LP's unit.
LEAST_GAIN = 2e-6
# Amounts in mean items are rounded, so a sum of them may be this much too high.
ROUNDING = 1 + 1e-9


class LoadSearch(NamedTuple):
    clusters: Clusters
    envelope: Envelope
    mixes: BinMixes
    pricer: Pricer
    values: Floats  # per item type
    # Per kind.
    room: Ints  # [kind, dimension], but no more than the whole day
    most_items: Ints
    proven: Floats  # a limit on its loads at these values, or infinity


@inner
def new_search(day: Day, clusters: Clusters, values: Floats) -> LoadSearch:
    types, dimensions = day.demand.shape
    room = day.capacity.copy()
    bulk = np.zeros(types)
    for dimension in range(dimensions):
        total = total_demand(day, day.copies, dimension)
        for kind in range(len(room)):
            room[kind, dimension] = min(room[kind, dimension], total)
        for item in range(types):
            bulk[item] += clusters.demand[item, dimension]
    pricer = new_pricer(day)
    order = ascending(bulk)
    most_items = np.zeros(len(room), np.int64)
    for kind in range(len(room)):
        # Not even the least items can be more, by all dimensions together or by any one.
        spare = 0.0
        for dimension in range(dimensions):
            spare += clusters.capacity[kind, dimension] * ROUNDING
        for item in order:
            copies = min(day.copies[item], int(min(spare / bulk[item], MOST_ITEMS_A_LOAD + 1.0)))
            most_items[kind] = min(most_items[kind] + copies, MOST_ITEMS_A_LOAD + 1)
            spare -= copies * bulk[item]
        for dimension in range(dimensions):
            while pricer.least[most_items[kind], dimension] > room[kind, dimension]:
                most_items[kind] -= 1
    envelope = new_envelope(clusters.demand)
    set_values(envelope, values)
    mixes = new_mixes(clusters.capacity)
    return LoadSearch(
        clusters, envelope, mixes, pricer, values, room, most_items, np.empty(len(room))
    )


@inner
def find_paying_loads(day: Day, master: Master, search: LoadSearch, work: int) -> bool:
    """They are left in the pricer. Returns whether every search was complete."""
    set_values(search.envelope, search.values)
    _forget_loads(search.pricer)
    for kind in range(len(search.proven)):
        search.proven[kind] = np.inf
    is_complete = True
    for kind in master.kinds:
        price = price_of(day, master, kind) * (1 + LEAST_GAIN) + LEAST_GAIN
        if _search_kind(day, search, Wanted(kind, 0, price, False, work)):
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
    find_mixes(search.envelope, capacity, search.clusters.items, search.mixes, kind)
    return highest_value(search.envelope, capacity, search.clusters.items, search.mixes, kind)


@inner
def best_value(day: Day, search: LoadSearch, kind: int, work: int) -> float:
    """A value that no load of this kind exceeds. It is exact unless the work runs out."""
    _forget_loads(search.pricer)
    limit = min(search.proven[kind], fluid_value(search, kind))
    if _search_kind(day, search, Wanted(kind, 0, 0.0, True, work)):
        return min(limit, best_gain(search.pricer))
    return limit


@inner
def _forget_loads(pricer: Pricer) -> None:
    for item in range(len(pricer.gain)):
        pricer.gain[item] = 0.0


@inner
def _search_kind(day: Day, search: LoadSearch, wanted: Wanted) -> bool:
    """Each number of items in turn, from the likeliest. Returns whether all were searched."""
    kind = wanted.kind
    clusters = search.clusters
    is_complete = search.most_items[kind] <= MOST_ITEMS_A_LOAD
    most = min(search.most_items[kind], MOST_ITEMS_A_LOAD)
    likeliest = min(max(search.mixes.items[kind], 1), most)
    for turn in range(most):
        count = likeliest - turn if turn < likeliest else turn + 1
        solve_mix(search.envelope, clusters.capacity[kind], count, search.mixes, kind, 0)
        for dimension, mean in enumerate(clusters.mean):
            search.pricer.price[dimension] = search.mixes.plane[kind, 0, dimension] / mean
        exactly = Wanted(kind, count, wanted.price, wanted.only_the_best, wanted.work)
        is_complete &= search_loads(day, search.pricer, search.values, search.room[kind], exactly)
    return is_complete
