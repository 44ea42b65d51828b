"""A day's items from the dearest class to the cheapest, with the sums that a search asks for.

Put the bins of any loads in the order of their first items in this ranking. The items before a
bin's first one are then all in earlier bins. So that bin carries an item no later than the first
for which the earlier bins have no room, and pays at least the least class cost up to there.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import fits_alone

# Leaving a group out only weakens the bound.
MOST_GROUPS = 8
FILLERS = -1.0  # their dearness


class RankedItems(NamedTuple):
    """A *group* is a set of kinds, with the items that no other kind takes. The first has all."""

    item: Ints  # per rank
    dearness: Floats  # the class cost, summed over the kinds
    least_class_cost: Floats  # [rank, kind]: among the items up to this rank that the kind takes
    takes: Flags  # [group, kind]
    demand: Ints  # [group, dimension, rank]: of the group's items up to this rank


def ranking_of(day: Day, urgency: Floats, is_filler: Flags) -> RankedItems:
    """Within a class the most urgent item is first. *Fillers* come last, and void the bound."""
    fits = fits_alone(day)
    class_cost = day.class_cost[:, day.item_class]
    dearness = np.where(is_filler, FILLERS, class_cost.sum(axis=0))
    item = np.lexsort((-urgency, -dearness))
    groups = _groups(fits)
    is_member = ~(~groups @ fits)
    demand = is_member[:, None] * (day.demand * day.copies[:, None]).T
    return RankedItems(
        item=item,
        dearness=dearness[item],
        least_class_cost=np.minimum.accumulate(np.where(fits, class_cost, np.inf).T[item]),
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
    return np.array([np.ones(len(fits), np.bool_), *distinct.values()][:MOST_GROUPS])
