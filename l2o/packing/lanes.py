"""Splitting a day into lanes. Items of different lanes never share a bin."""

from dataclasses import dataclass

import numpy as np

from l2o.packing.day import NO_CLASS, NO_RULE, Day
from l2o.runtime.arrays import Flags, Ints

FLOATING = -1  # in place of a lane, for the classes that may join any


@dataclass(frozen=True)
class Lane:
    items: Ints  # its item types, in the whole day's numbers
    day: Day  # those items, with no market and no cost of use


def lane_of_items(day: Day) -> Ints:
    """A number for each item type's lane. Items that travel apart from none are FLOATING."""
    return _lane_of_class(day)[day.item_class]


def lanes_of(day: Day) -> list[Lane]:
    lane_of_item = lane_of_items(day)
    no_offers = day.spot_kind[:0]
    bare = day._replace(
        use_cost=np.zeros(day.kinds),
        spot_kind=no_offers,
        spot_cost=day.spot_cost[:0],
        spot_units=no_offers,
        one_class_a_bin=False,
    )
    accepts_all = day.accepts.sum(axis=0) == day.kinds
    lanes = []
    for number in np.unique(lane_of_item[lane_of_item != FLOATING]).tolist():
        items = np.flatnonzero(lane_of_item == number)
        part = bare.with_items(items, day.copies[items])
        if day.one_class_a_bin and accepts_all[number]:
            part = part._replace(item_class=np.full(len(items), NO_CLASS), accepts=NO_RULE)
        lanes.append(Lane(items, part))
    return lanes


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
