"""Greedy use of the spot market: bins for leftover items, and the cheapest bin for each load.

Booked bins count as free to use here.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner, owning
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.costs import hired
from l2o.solver.packing.day import SIZE, Day, least_unserved_rate, total_demand
from l2o.solver.packing.fitting import new_space, open_bin, takes_load
from l2o.solver.packing.heuristics.bins_to_fill import SurrogateSizes
from l2o.solver.packing.heuristics.params import FILL
from l2o.solver.packing.heuristics.subset_sum import best_fill, new_pool
from l2o.solver.packing.loads import Loads, blank_loads, not_loaded, trim_loads

NONE = -1  # in place of an offer or a kind


class _Stock(NamedTuple):
    """The spot offers that have units left, as a list for each kind, cheapest first."""

    units: Ints  # per offer
    next_offer: Ints  # per offer
    cheapest: Ints  # per kind


@inner
def _stock(day: Day, units: Ints) -> _Stock:
    stock = _Stock(units, np.empty(len(units), np.int64), np.empty(len(day.capacity), np.int64))
    for kind in range(len(day.capacity)):
        stock.cheapest[kind] = NONE
    for offer in range(len(units) - 1, -1, -1):
        if units[offer] > 0:
            stock.next_offer[offer] = stock.cheapest[day.spot_kind[offer]]
            stock.cheapest[day.spot_kind[offer]] = offer
    return stock


@inlined
def _hire(stock: _Stock, kind: int) -> None:
    offer = stock.cheapest[kind]
    stock.units[offer] -= 1
    if stock.units[offer] == 0:
        stock.cheapest[kind] = stock.next_offer[offer]


@owning
def _with_room(loads: Loads, bins: int, more_entries: int) -> Loads:
    """The first `bins` of `loads`, in arrays with room for one more bin."""
    entries = loads.start[bins]
    if bins < len(loads.kind) and entries + more_entries <= len(loads.item):
        return loads
    longer = blank_loads(2 * (bins + 1), 2 * (entries + more_entries))
    for place in range(bins):
        longer.kind[place] = loads.kind[place]
        longer.start[place + 1] = loads.start[place + 1]
    for entry in range(entries):
        longer.item[entry] = loads.item[entry]
        longer.copies[entry] = loads.copies[entry]
    return longer


@inner
def _most_efficient_kind(day: Day, stock: _Stock, carries: Floats, highest_rate: float) -> int:
    """The kind with the lowest price for what it carries, if that is below `highest_rate`."""
    best = NONE
    for kind in range(len(carries)):
        offer = stock.cheapest[kind]
        if offer != NONE and day.spot_cost[offer] < highest_rate * carries[kind]:
            best = kind
            highest_rate = day.spot_cost[offer] / carries[kind]
    return best


@owning
def hire_for_leftovers(day: Day, booked: Ints, loads: Loads, surrogate: SurrogateSizes) -> Loads:
    """Keep hiring the spot bin with the lowest cost for what it would really carry.

    If some leftovers must be loaded, bins are hired for those alone.
    """
    types = len(day.copies)
    left = not_loaded(day, loads)
    highest_rate = least_unserved_rate(day, SIZE)
    for item in range(types):
        if left[item] > 0 and day.unserved_cost[item] == np.inf:
            highest_rate = np.inf
    if highest_rate == np.inf:
        for item in range(types):
            if day.unserved_cost[item] < np.inf:
                left[item] = 0
    pool = new_pool(day, surrogate.of_item, left)
    size_left = total_demand(day, left, SIZE)

    for_hire = hired(day, booked, loads.kind).units
    for offer in range(len(for_hire)):
        for_hire[offer] = day.spot_units[offer] - for_hire[offer]
    stock = _stock(day, for_hire)
    # What a kind can carry only shrinks, so an old figure is enough to rule it out.
    carries = surrogate.of_kind.copy()
    space = new_space(day)
    bins = len(loads.kind)
    last_tried = NONE
    new_entries = 0
    while size_left > 0:
        kind = _most_efficient_kind(day, stock, carries, highest_rate)
        if kind == NONE:
            break
        if kind != last_tried:
            open_bin(day, space, kind)
            keep_largest = kind != NONE  # always; a constant would compile `best_fill` again
            fill = best_fill(day, pool, types, space, carries[kind], FILL.nodes, keep_largest)
            new_entries = fill.entries
            last_tried = kind
            if fill.value < carries[kind]:
                carries[kind] = fill.value
                continue
        loads = _with_room(loads, bins, new_entries)
        first = loads.start[bins]
        for level in range(new_entries):
            item = pool.best_slots[level]
            copies = pool.best_copies[level]
            loads.item[first + level] = item
            loads.copies[first + level] = copies
            pool.left[item] -= copies
            size_left -= copies * day.demand[item, SIZE]
        loads.kind[bins] = kind
        bins += 1
        loads.start[bins] = first + new_entries
        _hire(stock, kind)
        last_tried = NONE
    return trim_loads(loads, bins)


class _Contents(NamedTuple):
    """Per bin."""

    total: Ints  # [bin, dimension]
    unserved_cost: Floats  # of all its items


@inner
def tidy_loads(day: Day, booked: Ints, loads: Loads, reassign: bool) -> Loads:
    """Drop empty bins. With `reassign`, give each load, largest first, the cheapest bin for it.

    A load that finds no bin, or none that costs less than its items do in no bin, is dropped.
    """
    bins = len(loads.kind)
    contents = _Contents(np.zeros((bins, day.demand.shape[1]), np.int64), np.zeros(bins))
    keys = np.empty(bins)
    for place in range(bins):
        for entry in range(loads.start[place], loads.start[place + 1]):
            item = loads.item[entry]
            contents.unserved_cost[place] += loads.copies[entry] * day.unserved_cost[item]
            for dimension in range(day.demand.shape[1]):
                contents.total[place, dimension] += (
                    loads.copies[entry] * day.demand[item, dimension]
                )
        keys[place] = -contents.total[place, SIZE]

    free = booked.copy()
    stock = _stock(day, day.spot_units.copy())
    kept = blank_loads(bins, len(loads.item))
    count = entries = 0
    for place in argsort(keys):
        if contents.total[place, SIZE] == 0:
            continue
        kind = loads.kind[place]
        if reassign:
            kind = _take_cheapest_bin(day, free, stock, loads, place, contents)
        if kind == NONE:
            continue
        for entry in range(loads.start[place], loads.start[place + 1]):
            kept.item[entries] = loads.item[entry]
            kept.copies[entries] = loads.copies[entry]
            entries += 1
        kept.kind[count] = kind
        count += 1
        kept.start[count] = entries
    return trim_loads(kept, count)


@inner
def _take_cheapest_bin(
    day: Day, free: Ints, stock: _Stock, loads: Loads, place: int, contents: _Contents
) -> int:
    """The smallest free bin that takes the load, or else the cheapest spot bin that pays."""
    best = NONE
    least = contents.unserved_cost[place]
    total = contents.total[place]
    for kind in range(len(free)):
        if total[SIZE] > day.capacity[kind, SIZE]:
            continue
        offer = stock.cheapest[kind]
        is_cheaper = offer != NONE and day.spot_cost[offer] < least
        if (free[kind] > 0 or is_cheaper) and takes_load(day, kind, loads, place, total):
            if free[kind] > 0:
                free[kind] -= 1
                return kind
            best = kind
            least = day.spot_cost[offer]
    if best != NONE:
        _hire(stock, best)
    return best
