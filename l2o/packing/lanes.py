"""Splitting a day into lanes. Items of different lanes never share a bin."""

from dataclasses import dataclass

import numpy as np

from l2o.packing.day import NO_CLASS, NO_CLASS_COSTS, NO_RULE, Day
from l2o.runtime.arrays import Flags, Floats, Ints

FLOATING = -1  # in place of a lane, for the classes that may join any


@dataclass(frozen=True)
class Lane:
    """Its day has each kind of bin once for each *level*: a class cost up to which it takes items.

    A fleet names its bins' levels, and so the lane's own packer need not know of class costs.
    """

    items: Ints  # per item type of its day: the number in the whole day
    day: Day
    surcharge: Floats  # per kind of its day, which is kind * levels + level
    is_distinct: Flags  # if not, it only repeats the level before


def lane_of_items(day: Day) -> Ints:
    """A number for each item type's lane. Items that travel apart from none are FLOATING.

    If some of those have a class cost, they could raise any bin's price, and all is one lane.
    """
    lanes = _lane_of_class(day)[day.item_class]
    if day.has_class_costs and day.class_cost[:, day.item_class[lanes == FLOATING]].any():
        return np.zeros_like(lanes)
    return lanes


def lanes_of(day: Day) -> list[Lane]:
    lane_of_item = lane_of_items(day)
    numbers = np.unique(lane_of_item[lane_of_item != FLOATING]).tolist()
    members = [np.flatnonzero(lane_of_item == number) for number in numbers]
    prices = [_price_levels(day, np.unique(day.item_class[items])) for items in members]
    levels = max((each.shape[1] for each in prices), default=1)
    return [
        _lane(day, items, np.pad(each, ((0, 0), (0, levels - each.shape[1])), "edge"))
        for items, each in zip(members, prices, strict=True)
    ]


def _price_levels(day: Day, classes: Ints) -> Floats:
    """Per kind, what a bin can pay for these classes, rising. Short rows repeat their last."""
    if not day.has_class_costs:
        return np.zeros((day.kinds, 1))
    if len(classes) == 1:
        return day.class_cost[:, classes]
    rows = [np.unique(row) for row in day.class_cost[:, classes]]
    levels = max(map(len, rows))
    return np.array([np.pad(row, (0, levels - len(row)), "edge") for row in rows])


def _lane(day: Day, items: Ints, prices: Floats) -> Lane:
    """`prices` has the levels of each kind."""
    levels = prices.shape[1]
    kinds = np.arange(day.kinds).repeat(levels)
    accepts = day.accepts[kinds]
    if day.has_class_costs:
        accepts = accepts & (day.class_cost[kinds] <= prices.reshape(-1, 1))
    classes = day.item_class[items]
    is_one_class = bool((classes == classes[0]).all())
    no_offers = day.spot_kind[:0]
    part = day.with_items(items, day.copies[items])._replace(
        capacity=day.capacity[kinds],
        use_cost=np.zeros(len(kinds)),
        accepts=accepts,
        class_cost=NO_CLASS_COSTS,
        spot_kind=no_offers,
        spot_cost=day.spot_cost[:0],
        spot_units=no_offers,
        one_class_a_bin=day.one_class_a_bin and not is_one_class,
    )
    if is_one_class and accepts[:, classes[0]].all():
        part = part._replace(
            item_class=np.full(len(items), NO_CLASS), accepts=NO_RULE, apart=NO_RULE
        )
    is_distinct = np.diff(prices, axis=1, prepend=-1) > 0
    return Lane(items, part, prices.ravel(), is_distinct.ravel())


def _lane_of_class(day: Day) -> Ints:
    """Classes that may share a bin, directly or through others, are one lane."""
    classes = day.accepts.shape[1]
    lane = np.full(max(classes, 1), FLOATING)
    if day.one_class_a_bin:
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
