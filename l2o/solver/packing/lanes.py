"""Splitting a day into *lanes*: groups of classes whose items never share a bin."""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.solver.packing.day import NO_CLASS, NO_CLASS_COSTS, NO_RULE, Day

FLOATING = -1  # in place of a lane, for the classes that may join any


@dataclass(frozen=True)
class Lane:
    """One lane as a day of its own. Its class costs are moved into a surcharge on each bin."""

    items: Ints  # per item type of its day: the number in the whole day
    day: Day
    surcharge: Floats  # per kind: the class cost of the lane's cheapest class


def lane_of_items(day: Day) -> Ints:
    """A number for each item type's lane. Items that travel apart from none are FLOATING."""
    return _lane_of_class(day)[day.item_class]


def lanes_of(day: Day) -> list[Lane]:
    lane_of_item = lane_of_items(day)
    numbers = np.unique(lane_of_item[lane_of_item != FLOATING]).tolist()
    return [_lane(day, np.flatnonzero(lane_of_item == number)) for number in numbers]


def lanes_set_the_price(day: Day) -> bool:
    """Whether a bin's class cost follows from its lane alone."""
    cost = day.class_cost[:, day.item_class]
    lanes = lane_of_items(day)
    _, first, lane = np.unique(lanes, return_index=True, return_inverse=True)
    return bool((cost == cost[:, first[lane]]).all() and not cost[:, lanes == FLOATING].any())


def _lane(day: Day, items: Ints) -> Lane:
    classes = day.item_class[items]
    is_one_class = bool((classes == classes[0]).all())
    no_offers = day.spot_kind[:0]
    part = day.with_items(items, day.copies[items])._replace(
        use_cost=np.zeros(day.kinds),
        class_cost=NO_CLASS_COSTS,
        spot_kind=no_offers,
        spot_cost=day.spot_cost[:0],
        spot_units=no_offers,
        one_class_per_bin=day.one_class_per_bin and not is_one_class,
    )
    if is_one_class and day.accepts[:, classes[0]].all():
        part = part._replace(
            item_class=np.full(len(items), NO_CLASS), accepts=NO_RULE, apart=NO_RULE
        )
    if day.has_class_costs:
        return Lane(items, part, day.class_cost[:, classes].min(axis=1))
    return Lane(items, part, np.zeros(day.kinds))


def _lane_of_class(day: Day) -> Ints:
    """Classes that may share a bin, directly or through others, are one lane."""
    classes = day.accepts.shape[1]
    lane = np.full(max(classes, 1), FLOATING)
    if day.one_class_per_bin:
        lane[1:] = np.arange(1, classes)
    elif day.apart.size:
        is_open: Flags = day.apart.sum(axis=1) > 0
        while is_open.any():
            first = int(np.argmax(is_open))
            reached = np.arange(classes) == first
            while reached.any():
                lane[reached] = first
                is_open &= ~reached
                reached = is_open & (~day.apart[reached]).any(axis=0)
    return lane
