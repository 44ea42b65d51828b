"""Whether an instance is *tight*: its bins hold only a few items, of many different sizes."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from l2o.core.model.dimensions import BY_SIZE, Dimension, all_bins, dimensions_of
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.numbers import Number
from l2o.solver.packing.lp.pattern_lp import MAX_ITEM_TYPES

DAYS_LOOKED_AT = 5
ITEMS_LOOKED_AT = 300  # on those days together
MAX_ITEMS_PER_BIN = 8
# With one dimension, small items fill the gaps, and over several days little is left to prove. So
# the item at this quantile must not fit more often than this.
SMALL_QUANTILE = 0.1
MAX_SMALL_ITEMS_PER_BIN = 11
# With fewer on all days together, the ordinary search is done at once.
MIN_ITEMS = 20
# With fewer distinct items than this share, the ordinary pattern LP is small and quick.
MIN_DISTINCT_SHARE = 0.5


class _Sample(NamedTuple):
    """Some of a day's items."""

    day: Scenario
    copies: Sequence[int]
    amounts: dict[Dimension, Sequence[Number]]


def is_tight(instance: Instance, dimensions: list[Dimension] | None = None) -> bool:
    """A few days decide. It chooses only how the days are packed, never what is proven."""
    days = instance.scenarios
    chosen = [day for day in days[:: -(-len(days) // DAYS_LOOKED_AT)] if any(day.copies)]
    if sum(len(day.sizes) for day in chosen) * len(days) < MIN_ITEMS * max(len(chosen), 1):
        return False
    if instance.has_shapes:  # there the time goes to places
        return False
    dimensions = dimensions or dimensions_of(instance)
    if len(dimensions) == 1 and _needs_a_mix_of_bins(instance):
        return False
    samples = [_sample(day, dimensions, ITEMS_LOOKED_AT // len(chosen)) for day in chosen]
    distinct = {item for each in samples for item in zip(*each.amounts.values(), strict=True)}
    if len(distinct) <= MIN_DISTINCT_SHARE * sum(sum(each.copies) for each in samples):
        return False
    return 2 * sum(_fills_every_bin_soon(instance, each) for each in samples) > len(samples)


def _needs_a_mix_of_bins(instance: Instance) -> bool:
    """On a few days with sizes alone, the gap lies in the choice among several kinds of bin.

    The ordinary search closes that better, if its pattern LP can take the days whole.
    """
    days = instance.scenarios
    if len(days) > DAYS_LOOKED_AT:
        return False
    capacities = {kind.capacity for kind in all_bins(instance)}
    return len(capacities) > 1 and all(len(set(day.sizes)) <= MAX_ITEM_TYPES for day in days)


def _sample(day: Scenario, dimensions: list[Dimension], most: int) -> _Sample:
    step = -(-len(day.sizes) // most)
    amounts = {each: given[::step] for each in dimensions if (given := each.given(day))}
    return _Sample(day, day.copies[::step], amounts)


def _fills_every_bin_soon(instance: Instance, sample: _Sample) -> bool:
    if not (items := sum(sample.copies)):
        return False
    totals = np.array(list(sample.amounts.values()), float) @ sample.copies
    full = (MAX_ITEMS_PER_BIN * totals / items).tolist()
    if len(full) == 1 and len(instance.scenarios) > DAYS_LOOKED_AT:
        sizes = sorted(sample.amounts[BY_SIZE])
        small = float(sizes[int(SMALL_QUANTILE * len(sizes))])
        full = [min(full[0], MAX_SMALL_ITEMS_PER_BIN * small)]
    readers = [(each.limit, most) for each, most in zip(sample.amounts, full, strict=True)]
    return all(
        any((limit := limit_of(kind)) is not None and limit <= most for limit_of, most in readers)
        for kind in chain(instance.offers, sample.day.spot)
    )
