"""A day's items in order of falling class cost, with the prefix sums that the search needs.

Sort the bins of any loads by their first item in this ranking. The items before a bin's first one
are then all in earlier bins. So that bin carries an item no later than the first for which the
earlier bins have no room, and pays at least the lowest class cost up to there.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import fits_alone

# Leaving a group out only weakens the bound.
MAX_GROUPS = 8
FILLERS = -1.0  # the sort key of filler items


class RankedItems(NamedTuple):
    """A *group* is a set of kinds, with the items that no other kind takes. The first has all."""

    item: Ints  # per rank
    sort_key: Floats  # the class cost, summed over the kinds
    min_class_cost: Floats  # [rank, kind]: among the items up to this rank that the kind takes
    takes: Flags  # [group, kind]
    demand: Ints  # [group, dimension, rank]: of the group's items up to this rank


def ranking_of(day: Day, priority: Floats, is_filler: Flags) -> RankedItems:
    """Rank by class cost, and within a class by priority.

    *Fillers* are items that only go where there is room to spare. They come last, and with any of
    them the search gives no valid bound.
    """
    fits = fits_alone(day)
    class_cost = day.class_cost[:, day.item_class]
    sort_key = np.where(is_filler, FILLERS, class_cost.sum(axis=0))
    item = np.lexsort((-priority, -sort_key))
    groups = _groups(fits)
    is_member = ~(~groups @ fits)
    demand = is_member[:, None] * (day.demand * day.copies[:, None]).T
    return RankedItems(
        item=item,
        sort_key=sort_key[item],
        min_class_cost=np.minimum.accumulate(np.where(fits, class_cost, np.inf).T[item]),
        takes=groups,
        demand=np.ascontiguousarray(demand[:, :, item].cumsum(axis=2)),
    )


def cost_of_room(day: Day) -> Floats:
    """Per item type, its share of the hired bin that carries it most cheaply."""
    price = np.zeros(day.kinds)
    np.maximum.at(price, day.spot_kind, day.spot_cost)
    prices = (price + day.use_cost)[:, None] + day.class_cost[:, day.item_class]
    shares = (day.demand / np.maximum(day.capacity, 1)[:, None]).max(axis=2)
    return np.where(fits_alone(day), shares * prices, np.inf).min(axis=0)


def _groups(fits: Flags) -> Flags:
    partly = fits.T[~fits.all(axis=0)]
    distinct = {row.tobytes(): row for row in partly}
    return np.array([np.ones(len(fits), np.bool_), *distinct.values()][:MAX_GROUPS])
