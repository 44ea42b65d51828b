"""One day in whole numbers, and loads for it.

Bins with equal limits are one *kind*, whether booked or hired. Loads name only kinds, so
their cost follows from the booking: bins beyond it are hired, cheapest first.
"""

from typing import NamedTuple

import numpy as np

from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner, kernel

NO_LIMIT = 2**62


class Day(NamedTuple):
    size: Ints  # per item type, largest first
    weight: Ints
    count: Ints  # type: ignore[assignment]
    room: Ints  # per kind of bin, smallest first
    limit: Ints  # the weight that a kind carries
    spot_kind: Ints  # per spot offer, cheapest first
    spot_cost: Floats
    spot_count: Ints
    rate: float  # cost per unit of size left behind; infinite when everything must travel


class Loads(NamedTuple):
    kind: Ints  # per bin
    start: Ints  # bin b holds the entries start[b] up to start[b + 1]
    item: Ints
    copies: Ints


def no_loads() -> Loads:
    nothing = np.zeros(0, dtype=np.int64)
    return Loads(nothing, np.zeros(1, dtype=np.int64), nothing, nothing)


def joined(first: Loads, second: Loads) -> Loads:
    return Loads(
        np.concatenate([first.kind, second.kind]),
        np.concatenate([first.start, second.start[1:] + first.start[-1]]),
        np.concatenate([first.item, second.item]),
        np.concatenate([first.copies, second.copies]),
    )


def selected(loads: Loads, bins: Ints) -> Loads:
    """The given bins, in that order; a bin may repeat."""
    lengths = np.diff(loads.start)[bins]
    start = np.concatenate([[0], np.cumsum(lengths)])
    entries = np.repeat(loads.start[bins] - start[:-1], lengths) + np.arange(start[-1])
    return Loads(loads.kind[bins], start, loads.item[entries], loads.copies[entries])


def remainder(day: Day, booked: Ints, loads: Loads) -> tuple[Day, Ints, Ints]:
    """What is left after `loads`: the day, its booked bins, and its items' numbers in `day`."""
    left = left_behind(day, loads)
    items = np.flatnonzero(left)
    rest = day._replace(
        size=day.size[items],
        weight=day.weight[items],
        count=left[items],
        spot_count=day.spot_count - hired(day, booked, loads.kind)[0],
    )
    return rest, np.maximum(booked - np.bincount(loads.kind, minlength=len(booked)), 0), items


@kernel
def left_behind(day: Day, loads: Loads) -> Ints:
    left = day.count.copy()
    for entry in range(len(loads.item)):
        left[loads.item[entry]] -= loads.copies[entry]
    return left


@kernel
def hired(day: Day, booked: Ints, kinds: Ints) -> tuple[Ints, bool]:
    """Units of each spot offer that bins of these kinds need, and whether there are enough."""
    short = np.zeros(len(booked), np.int64)
    missing = 0
    for kind in kinds:
        short[kind] += 1
        missing += short[kind] > booked[kind]
    hire = np.zeros(len(day.spot_kind), np.int64)
    for offer in range(len(hire)):
        kind = day.spot_kind[offer]
        hire[offer] = max(0, min(short[kind] - booked[kind], day.spot_count[offer]))
        short[kind] -= hire[offer]
        missing -= hire[offer]
    return hire, missing == 0


@kernel
def price(day: Day, booked: Ints, loads: Loads) -> float:
    """Spot bins plus items left behind; infinite when the loads are not allowed."""
    hire, available = hired(day, booked, loads.kind)
    cost = 0.0 if available else np.inf
    for offer in range(len(hire)):
        cost += hire[offer] * day.spot_cost[offer]
    left = left_behind(day, loads)
    for item in range(len(left)):
        if left[item] != 0:
            cost += day.rate * (left[item] * day.size[item]) if left[item] > 0 else np.inf
    return cost


@kernel
def total(amount: Ints, count: Ints) -> int:
    result = 0
    for item in range(len(count)):
        result += amount[item] * count[item]
    return result


@inner
def most_copies(size: int, weight: int, room: int, limit: int, available: int) -> int:
    """How many copies of one item fit."""
    if size > room or weight > limit:
        return 0
    if available <= 1:
        return available
    copies = min(available, room // size)
    return min(copies, limit // weight) if weight > 0 else copies


@inner
def ascending(keys: Floats) -> Ints:
    """A stable argsort. NumPy's would add seconds to the first run's compilation."""
    length = len(keys)
    order, spare = np.empty(length, np.int64), np.empty(length, np.int64)
    for index in range(length):
        order[index] = index
    width = 1
    while width < length:
        for first in range(0, length, 2 * width):
            middle, end = min(first + width, length), min(first + 2 * width, length)
            left, right = first, middle
            for place in range(first, end):
                if left < middle and (right == end or keys[order[left]] <= keys[order[right]]):
                    spare[place] = order[left]
                    left += 1
                else:
                    spare[place] = order[right]
                    right += 1
        order, spare = spare, order
        width *= 2
    return order
