"""Clustering a day's items, so that the cardinality LP has few rows."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.kernels.random_numbers import draw, new_stream
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.day import SIZE, Day, total_demand

# Items are banded by their total demand, and each band is cut into cells by the share of size.
BANDS = 5
CELLS_PER_BAND = 3
CELLS = BANDS * CELLS_PER_BAND
# The least item in each of this many random directions is a cluster of its own. Those items decide
# how many a bin can hold at all.
DIRECTIONS = 48
SLOPES = 100


class Clusters(NamedTuple):
    """Demands and capacities are in units of the mean item."""

    demand: Floats  # [item type, dimension]
    capacity: Floats  # [kind, dimension]
    mean: Floats  # per dimension: the mean item, in the day's own steps
    items: int  # all copies together
    of_item: Ints
    centre: Floats  # [cluster, dimension]


@kernel
def clusters_of(day: Day) -> Clusters:
    types, dimensions = day.demand.shape
    items = 0
    for copies in day.copies:
        items += copies
    mean = np.empty(dimensions)
    demand = np.empty((types, dimensions))
    capacity = np.empty((len(day.capacity), dimensions))
    for dimension in range(dimensions):
        # A dimension that no item needs must not look like the tightest.
        total = total_demand(day, day.copies, dimension)
        mean[dimension] = max(total, 1) / items
        for item in range(types):
            demand[item, dimension] = day.demand[item, dimension] / mean[dimension]
        for kind in range(len(capacity)):
            room = min(day.capacity[kind, dimension], total) if total > 0 else 1
            capacity[kind, dimension] = room / mean[dimension]

    of_item = _cells(demand)
    number = np.zeros(CELLS + types, np.int64)
    count = 0
    for item, cell in enumerate(of_item):
        if number[cell] == 0:
            count += 1
            number[cell] = count
        of_item[item] = number[cell] - 1
    members = np.zeros(count)
    centre = np.zeros((count, dimensions))
    for item, cluster in enumerate(of_item):
        members[cluster] += day.copies[item]
    for item, cluster in enumerate(of_item):
        share = day.copies[item] / members[cluster]
        for dimension in range(dimensions):
            centre[cluster, dimension] += share * demand[item, dimension]
    return Clusters(demand, capacity, mean, items, of_item, centre)


@inner
def _cells(demand: Floats) -> Ints:
    """A cell number for each item type. One that is a cluster of its own has CELLS + its index."""
    types, dimensions = demand.shape
    cell = np.empty(types, np.int64)
    summed_demand = np.zeros(types)
    for item in range(types):
        cell[item] = CELLS + item
        for dimension in range(dimensions):
            summed_demand[item] += demand[item, dimension]
    if types <= 2 * CELLS:
        return cell
    keys = np.empty(types)
    for rank, item in enumerate(argsort(summed_demand)):
        shape = demand[item, SIZE] / summed_demand[item]
        keys[item] = 2 * (rank * BANDS // types) + shape
    for rank, item in enumerate(argsort(keys)):
        cell[item] = rank * CELLS // types
    random = new_stream(0)
    for direction in range(dimensions + DIRECTIONS):
        for item in range(types):
            keys[item] = 0.0
        for dimension in range(dimensions):
            slope = draw(random, SLOPES) + draw(random, SLOPES)
            if direction < dimensions:
                slope = 1 + SLOPES * SLOPES * (direction == dimension)
            for item in range(types):
                keys[item] += slope * demand[item, dimension]
        least = 0
        for item in range(types):
            if keys[item] < keys[least]:
                least = item
        cell[least] = CELLS + least
    return cell
