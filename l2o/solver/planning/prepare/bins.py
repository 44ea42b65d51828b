"""The limits of offers and of spot bins as arrays, and how many of each could be of use."""

from collections.abc import Sequence
from functools import cached_property
from math import inf
from operator import attrgetter

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.dimensions import Dimension
from l2o.core.model.instance import Instance, Spot
from l2o.core.runtime.arrays import Floats, Ints
from l2o.solver.packing.day import NO_LIMIT, SIZE
from l2o.solver.planning.prepare.classes import Classes
from l2o.solver.planning.prepare.flat_arrays import as_floats, as_ints, end_to_end, list_numbers
from l2o.solver.planning.prepare.items import ItemTable

MAX_BINS = 2 * 10**7
# A quotient that should be whole may come out a little less.
ROUND_UP = 1 + 1e-9


class SpotTable:
    """A row for each entry of each scenario's `spot`, in their order.

    Attributes:
        limits: Per row and dimension. It is infinite where there is none.
        offered: The number for hire. It is NO_LIMIT where there is none.
    """

    def __init__(
        self,
        instance: Instance,
        dimensions: Sequence[Dimension],
        items: ItemTable,
        classes: Classes,
    ) -> None:
        markets = list(map(attrgetter("spot"), instance.scenarios))
        self.bins: list[Spot] = end_to_end(markets)
        self.day = list_numbers(markets)
        self.limits = limits_of(self.bins, dimensions)
        self.cost = as_floats(list(map(attrgetter("cost"), self.bins)))
        counts = map(attrgetter("count"), self.bins)
        self.offered = as_ints([NO_LIMIT if count is None else count for count in counts])
        self._items = items
        self._classes = classes

    @cached_property
    def units(self) -> Ints:
        """Those offered, but no more than could be of use."""
        useful = useful_units(self.bins, self.limits, self.day, self._items, self._classes)
        return np.minimum(self.offered, useful)

    @property
    def capacity(self) -> Floats:
        return self.limits[:, SIZE]

    def __len__(self) -> int:
        return len(self.bins)


def limits_of(bins: Sequence[Spot], dimensions: Sequence[Dimension]) -> Floats:
    """Per bin and dimension. It is infinite where there is none."""
    limits = np.empty((len(dimensions), len(bins)))
    limits[SIZE] = as_floats(list(map(attrgetter(dimensions[SIZE].bin_field), bins)))
    for row, dimension in enumerate(dimensions[1:], 1):
        limits[row] = [inf if limit is None else limit for limit in map(dimension.limit, bins)]
    return limits.T


def useful_units(
    bins: Sequence[Spot], limits: Floats, days: Ints, items: ItemTable, classes: Classes
) -> Ints:
    """The most bins with these limits that the best loads for these days need. Both broadcast.

    By sums, two bins of one kind that are at most half full in every dimension can be merged, if
    they carry the same class. So the items in bins of one kind can be packed again, class by class,
    until each class has only one such bin. Each of the others holds over half a bin of some
    dimension.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        # A bin with a limit of zero takes only items with none of that amount.
        halves = np.where(limits > 0, 2 * items.totals[days] / limits, 0).sum(axis=-1)
    light_bins = items.classes_a_day[days] if classes.travel_apart else 1
    useful = np.floor(halves * ROUND_UP) + light_bins
    if items.shapes:
        useful = _with_shapes(useful, items.shapes.insides(bins), days, items)
    return np.minimum(useful, items.count[days]).astype(np.int64)


def _with_shapes(by_sums: Floats, insides: Ints, days: Ints, items: ItemTable) -> Floats:
    """Each of the loads by sums can be spread over bins with every piece on the floor.

    In rows across the bin by falling length, next fit, the rows are together at most one bin and
    twice the area long (Coffman et al. 1980). Any two bins in turn hold over one length of rows.
    """
    assert items.shapes
    largest_face = np.sort(items.shapes.sides, axis=1)[:, 1:].prod(axis=1, dtype=float)
    area = items.per_day(largest_face * items.copies)[days]
    floor = insides[:, :2].prod(axis=1, dtype=float).reshape(-1, *[1] * (by_sums.ndim - 1))
    return np.where(floor > 0, 3 * by_sums + np.ceil(4 * area / np.maximum(floor, 1)), by_sums)


def require_few_enough_bins(items: ItemTable, offers: Floats, spot: SpotTable) -> None:
    """`offers` are their limits. The smallest bin in each dimension is what counts."""
    if items.count.sum() <= MAX_BINS:
        return
    limits = np.vstack([offers, spot.limits])
    smallest = np.where(limits > 0, limits, inf).min(axis=0, initial=inf)
    with np.errstate(divide="ignore"):
        copies_per_bin = np.floor(ROUND_UP / (items.amounts / smallest).max(axis=1))
    bins = (items.copies / np.maximum(copies_per_bin, 1)).sum()
    if bins > MAX_BINS:
        raise InputError(
            f"The scenarios could fill {bins:,.0f} bins in all, above the limit of "
            f"{MAX_BINS:,}. Check the units of the sizes and weights, or use fewer scenarios."
        )
