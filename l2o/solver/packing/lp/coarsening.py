"""Relaxing a day to fewer item types, to bound days that have too many for the pattern LP."""

import numpy as np

from l2o.solver.packing.day import NO_CLASS, Day

COARSE_TYPES = 100


def coarsened(day: Day) -> Day:
    """Merge neighbouring item types, and give each group its lowest demands and costs.

    No item takes more room than before, is barred from more bins or costs more to leave out. Any
    loads for the true day are therefore feasible for this one, and its bounds hold.
    """
    by_rank = np.arange(0, day.item_types, max(1, 2 * day.item_types // COARSE_TYPES))
    sizes = np.linspace(day.size[0], day.size[-1], COARSE_TYPES // 2)
    by_size = np.minimum(np.searchsorted(-day.size, -sizes), day.item_types - 1)
    first = np.union1d(by_rank, by_size)
    lowest_class = np.minimum.reduceat(day.item_class, first)
    is_one_class = lowest_class == np.maximum.reduceat(day.item_class, first)
    return day._replace(
        demand=np.minimum.reduceat(day.demand, first),
        copies=np.add.reduceat(day.copies, first),
        unserved_cost=np.minimum.reduceat(day.unserved_cost, first),
        item_class=np.where(is_one_class, lowest_class, NO_CLASS),
    )
