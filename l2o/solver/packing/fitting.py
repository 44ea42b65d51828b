"""The feasibility rules for one bin, which every heuristic and search uses.

Items may share a bin if it accepts their classes, no two of those classes must travel apart, and in
each dimension their total is within its capacity.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Ints
from l2o.core.runtime.compiled import inlined, inner, kernel
from l2o.solver.packing.day import NO_CLASS, SIZE, Day
from l2o.solver.packing.loads import Loads, blank_loads, trim_loads


class Space(NamedTuple):
    """The residual capacity of one bin, and the classes that it can no longer take."""

    room: Ints  # per dimension
    barred: Ints  # per class: how many reasons there are to keep it out


@inner
def new_space(day: Day) -> Space:
    """A space for `open_bin` to set up."""
    return Space(np.empty(day.demand.shape[1], np.int64), np.zeros(class_count(day), np.int64))


@inlined
def class_count(day: Day) -> int:
    """NO_CLASS counts as one."""
    return max(day.accepts.shape[1], 1)


@inlined
def has_classes(day: Day) -> bool:
    return day.accepts.shape[1] > 1


@inlined
def open_bin(day: Day, space: Space, kind: int) -> None:
    """Make `space` that of an empty bin of this kind."""
    for dimension in range(len(space.room)):
        space.room[dimension] = day.capacity[kind, dimension]
    for item_class in range(1, len(space.barred)):
        space.barred[item_class] = not day.accepts[kind, item_class]


@inlined
def is_barred(day: Day, space: Space, item: int) -> bool:
    """Whether the item's class keeps it out, however much room there is."""
    return has_classes(day) and space.barred[day.item_class[item]] > 0


@inlined
def copies_that_fit(day: Day, space: Space, item: int, available: int) -> int:
    """How many of the `available` copies of an item type the bin can still take."""
    if is_barred(day, space, item):
        return 0
    copies = available
    for dimension in range(len(space.room)):
        demand = day.demand[item, dimension]
        if demand > space.room[dimension]:
            return 0
        if copies > 1 and demand > 0:  # division is slow, and one copy needs none
            copies = min(copies, space.room[dimension] // demand)
    return copies


@inlined
def put_in(day: Day, space: Space, item: int, copies: int) -> None:
    """Load copies that fit."""
    for dimension in range(len(space.room)):
        space.room[dimension] -= copies * day.demand[item, dimension]
    if has_classes(day):
        _bar_others(space.barred, day.apart, day.one_class_per_bin, day.item_class[item], copies)


@inlined
def take_out(day: Day, space: Space, item: int, copies: int) -> None:
    """Undo `put_in`."""
    put_in(day, space, item, -copies)


@inner
def _bar_others(barred: Ints, apart: Flags, bars_all: bool, item_class: int, copies: int) -> None:
    if item_class == NO_CLASS or not (bars_all or len(apart)):
        return
    for other in range(1, len(barred)):
        if other != item_class and (bars_all or apart[item_class, other]):
            barred[other] += copies


@inlined
def takes_load(day: Day, kind: int, loads: Loads, place: int, total: Ints) -> bool:
    """Whether the load of bin `place`, whose `total` is per dimension, could move to this kind."""
    for dimension in range(len(total)):
        if total[dimension] > day.capacity[kind, dimension]:
            return False
    if has_classes(day):
        for entry in range(loads.start[place], loads.start[place + 1]):
            if not day.accepts[kind, day.item_class[loads.item[entry]]]:
                return False
    return True


@inlined
def is_too_small(day: Day, kind: int) -> bool:
    """Whether a kind of bin is smaller than every item."""
    return len(day.copies) == 0 or day.capacity[kind, SIZE] < day.demand[-1, SIZE]


@inlined
def classes_to_separate(day: Day) -> int:
    """An upper bound on the number of groups of items that must be kept apart."""
    return class_count(day) if day.one_class_per_bin or len(day.apart) else 1


def fits_alone(day: Day) -> Flags:
    """Per kind and item type: whether an empty bin takes one copy."""
    fits = (day.demand > day.capacity[:, None]).sum(axis=2) == 0
    return fits & day.accepts[:, day.item_class] if day.accepts.size else fits


@kernel
def feasible_part(day: Day, booked: Ints, loads: Loads) -> Loads:
    """`loads` without the items and bins that do not exist or do not fit."""
    left = day.copies.copy()
    available = booked.copy()
    for offer in range(len(day.spot_kind)):
        available[day.spot_kind[offer]] += day.spot_units[offer]
    kept = blank_loads(len(loads.kind), len(loads.item))
    space = new_space(day)
    bins = entries = 0
    for place in range(len(loads.kind)):
        kind = loads.kind[place]
        if available[kind] <= 0:
            continue
        open_bin(day, space, kind)
        for entry in range(loads.start[place], loads.start[place + 1]):
            item = loads.item[entry]
            copies = copies_that_fit(day, space, item, min(loads.copies[entry], left[item]))
            if copies > 0:
                put_in(day, space, item, copies)
                left[item] -= copies
                kept.item[entries] = item
                kept.copies[entries] = copies
                entries += 1
        if entries > kept.start[bins]:
            available[kind] -= 1
            kept.kind[bins] = kind
            bins += 1
            kept.start[bins] = entries
    return trim_loads(kept, bins)
