"""Refilling each bin by a knapsack over its own items and the unloaded ones."""

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import kernel, owning
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.bounds.cuts import Cut, cut_from
from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.fitting import copies_that_fit, new_space, open_bin
from l2o.solver.packing.loads import Loads, blank_loads, not_loaded, trim_loads
from l2o.solver.packing.lp.knapsack import best_loads

# A bin chooses among this many of the leftover item types, highest value per size first.
MAX_CANDIDATES = 200
# A new load must be worth this factor more, or rounding would pass for a gain.
BETTER = 1 + 1e-12


@kernel
def priorities(day: Day) -> Floats:
    """What loading each item saves. A compulsory item is worth more than all optional ones."""
    all_optional = 0.0
    smallest_compulsory = 1
    for item in range(len(day.copies)):
        if day.unserved_cost[item] < np.inf:
            all_optional += day.copies[item] * day.unserved_cost[item]
        else:
            smallest_compulsory = day.demand[item, SIZE]
    value = day.unserved_cost.copy()
    for item in range(len(value)):
        if value[item] == np.inf:
            value[item] = (1 + all_optional) * day.demand[item, SIZE] / smallest_compulsory
    return value


@kernel
def price_cut(day: Day, value: Floats, nodes: int) -> Cut:
    """With their `priorities` as the items' values, the cut is exact for no bin and for one."""
    kinds = np.empty(len(day.capacity), np.int64)
    for kind in range(len(kinds)):
        kinds[kind] = kind
    loads = np.empty((len(kinds), len(value)), np.int64)
    return cut_from(day, value, best_loads(day, value, kinds, nodes, loads))


@kernel
def refill_bins(day: Day, loads: Loads, value: Floats, nodes: int) -> Loads:
    """Loads in the same bins, in the same order, that are worth at least as much."""
    types = len(value)
    left = not_loaded(day, loads)
    keys = np.empty(types)
    for item in range(types):
        keys[item] = -value[item] / day.demand[item, SIZE]
    by_density = argsort(keys)
    result = blank_loads(
        len(loads.kind), len(loads.item) + len(loads.kind) * min(types, MAX_CANDIDATES)
    )
    candidates = np.empty(types, np.int64)
    listed_for = np.zeros(types, np.int64)  # the last bin, counted from one
    space = new_space(day)
    entries = 0
    for place in range(len(loads.kind)):
        kind = loads.kind[place]
        first = loads.start[place]
        own = loads.start[place + 1] - first
        held = 0.0
        for slot in range(own):
            item = loads.item[first + slot]
            candidates[slot] = item
            listed_for[item] = place + 1
            held += loads.copies[first + slot] * value[item]
        count = own
        has_choice = False
        open_bin(day, space, kind)
        for item in by_density:
            if count == own + MAX_CANDIDATES or value[item] <= 0:
                break
            if left[item] > 0 and copies_that_fit(day, space, item, 1) > 0:
                has_choice = True
                if listed_for[item] != place + 1:
                    candidates[count] = item
                    count += 1

        available = np.empty(count, np.int64)
        load = np.zeros(count, np.int64)
        for slot in range(count):
            if slot < own:
                load[slot] = loads.copies[first + slot]
            available[slot] = left[candidates[slot]] + load[slot]
        if has_choice:
            load = _best_load(day, kind, candidates, available, value, nodes, load, held)
        for slot in range(count):
            left[candidates[slot]] = available[slot] - load[slot]
            if load[slot] > 0:
                result.item[entries] = candidates[slot]
                result.copies[entries] = load[slot]
                entries += 1
        result.kind[place] = kind
        result.start[place + 1] = entries
    return trim_loads(result, len(loads.kind))


@owning
def _best_load(
    day: Day,
    kind: int,
    candidates: Ints,
    available: Ints,
    value: Floats,
    nodes: int,
    load: Ints,
    held: float,
) -> Ints:
    """Copies of each candidate: the knapsack's, or `load` if that is worth no less."""
    count = len(available)
    demand = np.empty((count, day.demand.shape[1]), np.int64)
    item_class = np.empty(count, np.int64)
    worth = np.empty(count)
    for slot in range(count):
        item_class[slot] = day.item_class[candidates[slot]]
        worth[slot] = value[candidates[slot]]
        for dimension in range(demand.shape[1]):
            demand[slot, dimension] = day.demand[candidates[slot], dimension]
    choice = Day(
        demand=demand,
        copies=available,
        unserved_cost=worth,
        item_class=item_class,
        capacity=day.capacity,
        use_cost=day.use_cost,
        accepts=day.accepts,
        class_cost=day.class_cost,
        spot_kind=day.spot_kind,
        spot_cost=day.spot_cost,
        spot_units=day.spot_units,
        apart=day.apart,
        one_class_per_bin=day.one_class_per_bin,
    )
    kinds = np.empty(1, np.int64)
    kinds[0] = kind
    found = np.empty((len(day.capacity), count), np.int64)
    best_loads(choice, worth, kinds, nodes, found)
    gained = 0.0
    for slot in range(count):
        gained += found[kind, slot] * worth[slot]
    return found[kind] if gained > held * BETTER else load
