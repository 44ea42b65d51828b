"""The limits of offers and of spot bins as arrays, and how many of each could be of use."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from math import inf
from operator import attrgetter

import numpy as np

from l2o.model.dimensions import Dimension
from l2o.model.errors import InputError
from l2o.model.instance import Instance, Spot
from l2o.packing.day import NO_LIMIT, SIZE
from l2o.planning.prepare.classes import Classes
from l2o.planning.prepare.items import ItemTable
from l2o.runtime.arrays import Floats, Ints

MOST_BINS = 2 * 10**7
# A quotient that should be whole may come out a little less.
ROUND_UP = 1 + 1e-9


@dataclass(frozen=True)
class SpotTable:
    """A row for each entry of each scenario's `spot`, in their order."""

    bins: list[Spot]
    day: Ints
    limits: Floats  # [row, dimension]; infinite where there is none
    cost: Floats
    offered: Ints  # NO_LIMIT where there is none
    units: Ints  # no more than could be of use

    @property
    def capacity(self) -> Floats:
        return self.limits[:, SIZE]

    def __len__(self) -> int:
        return len(self.bins)


def limits_of(bins: Sequence[Spot], dimensions: Sequence[Dimension]) -> Floats:
    """Per bin and dimension. It is infinite where there is none."""
    limits = np.empty((len(dimensions), len(bins)))
    limits[SIZE] = np.fromiter(map(dimensions[SIZE].limit, bins), float, len(bins))
    for row, dimension in enumerate(dimensions[1:], 1):
        limits[row] = [inf if limit is None else limit for limit in map(dimension.limit, bins)]
    return limits.T


def useful_units(limits: Floats, days: Ints, items: ItemTable, classes: Classes) -> Ints:
    """The most bins with these limits that the best loads for these days need. Both broadcast.

    Two bins of one kind that are at most half full in every dimension can be merged, if they carry
    the same class. So the items in bins of one kind can be packed again, class by class, until
    each class has only one such bin. Each of the others holds over half a bin of some dimension.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        # A bin with a limit of zero takes only items with none of that amount.
        halves = np.where(limits > 0, 2 * items.totals[days] / limits, 0).sum(axis=-1)
    light_bins = items.classes_a_day[days] if classes.travel_apart else 1
    return np.minimum(np.floor(halves * ROUND_UP) + light_bins, items.count[days]).astype(np.int64)


def spot_table(
    instance: Instance, dimensions: Sequence[Dimension], items: ItemTable, classes: Classes
) -> SpotTable:
    days = instance.scenarios
    bins = list(chain.from_iterable(day.spot for day in days))
    day_of = np.repeat(np.arange(len(days)), [len(day.spot) for day in days])
    limits = limits_of(bins, dimensions)
    offered = np.array([NO_LIMIT if kind.count is None else kind.count for kind in bins], np.int64)
    return SpotTable(
        bins=bins,
        day=day_of,
        limits=limits,
        cost=np.fromiter(map(attrgetter("cost"), bins), float, len(bins)),
        offered=offered,
        units=np.minimum(offered, useful_units(limits, day_of, items, classes)),
    )


def require_few_enough_bins(items: ItemTable, limits: Floats) -> None:
    """`limits` has a row for every kind of bin. The smallest of each dimension is what counts."""
    if items.count.sum() <= MOST_BINS:
        return
    smallest = np.where(limits > 0, limits, inf).min(axis=0, initial=inf)
    with np.errstate(divide="ignore"):
        copies_a_bin = np.floor(ROUND_UP / (items.amounts / smallest).max(axis=1))
    bins = (items.copies / np.maximum(copies_a_bin, 1)).sum()
    if bins > MOST_BINS:
        raise InputError(
            f"The scenarios could fill {bins:,.0f} bins in all, above the limit of "
            f"{MOST_BINS:,}. Check the units of the sizes and weights, or use fewer scenarios."
        )
