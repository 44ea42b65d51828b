"""Which bins the heuristics fill, in which order, and how they measure fullness."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.day import SIZE, Day, all_must_be_loaded, total_demand
from l2o.solver.packing.fitting import classes_to_separate, has_classes, is_too_small
from l2o.solver.packing.heuristics.params import FILL


class SurrogateSizes(NamedTuple):
    """Surrogate sizes: a weighted sum of all dimensions, in units of size."""

    of_item: Floats
    of_kind: Floats  # that of a bin which is full in every dimension


@inner
def surrogate_sizes(day: Day, kinds: Ints) -> SurrogateSizes:
    """Weight each dimension by how scarce it is in bins of these kinds.

    If some items are optional, size alone counts, since leaving them out is paid for by size.
    """
    surrogate = SurrogateSizes(np.zeros(len(day.copies)), np.zeros(len(day.capacity)))
    dimensions = day.demand.shape[1] if all_must_be_loaded(day) else 1
    total_size = scarcity_of_size = 0.0
    for dimension in range(dimensions):
        total = total_demand(day, day.copies, dimension)
        if total == 0:
            continue
        room = 1.0
        for kind in kinds:
            room += min(day.capacity[kind, dimension], total)
        factor = 1.0
        if dimension == SIZE:
            total_size = total
            scarcity_of_size = total / room
        else:
            factor = (total / room / scarcity_of_size) ** FILL.scarcity_power * total_size / total
        for item in range(len(surrogate.of_item)):
            surrogate.of_item[item] += factor * day.demand[item, dimension]
        for kind in range(len(surrogate.of_kind)):
            surrogate.of_kind[kind] += factor * min(day.capacity[kind, dimension], total)
    return surrogate


@kernel
def bins_in_fill_order(day: Day, bins: Ints) -> Ints:
    """Expand a fleet into the kind of each bin, without bins that no optimal loads need.

    Small bins come first. So do those that accept few items, or others would take their items.
    """
    items = 0
    for copies in day.copies:
        items += copies
    totals = np.empty(day.demand.shape[1], np.int64)
    for dimension in range(len(totals)):
        totals[dimension] = total_demand(day, day.copies, dimension)
    usable = np.zeros(len(bins), np.int64)
    accepted = np.zeros(len(bins))
    count = 0
    for kind in range(len(bins)):
        if bins[kind] == 0 or is_too_small(day, kind):
            continue
        # Two bins of one class that are at most half full in every dimension could be merged.
        useful = 1.0 + classes_to_separate(day)
        for dimension in range(len(totals)):
            useful += 2.0 * totals[dimension] / max(day.capacity[kind, dimension], 1)
        usable[kind] = min(bins[kind], int(min(useful, items)))
        count += usable[kind]
        if has_classes(day):
            for item in range(len(day.copies)):
                accepted[kind] += day.accepts[kind, day.item_class[item]]
    kinds = np.empty(count, np.int64)
    place = 0
    for kind in argsort(accepted):
        for _ in range(usable[kind]):
            kinds[place] = kind
            place += 1
    return kinds


@inner
def max_entries(day: Day, bins: int) -> int:
    """An upper bound on the entries of any loads in this many bins."""
    entries = 0
    for copies in day.copies:
        entries += min(copies, bins)
    return entries
