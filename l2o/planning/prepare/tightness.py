"""Whether an instance's bins hold only a few items each, of many different sizes."""

from itertools import chain

import numpy as np

from l2o.model.dimensions import BY_SIZE, BY_WEIGHT, by_name
from l2o.model.instance import Instance, Scenario

DAYS_LOOKED_AT = 3
ITEMS_LOOKED_AT = 300
MOST_ITEMS_A_BIN = 8
# With fewer on all days together, the ordinary search is done at once.
FEWEST_ITEMS = 20
# With fewer distinct items than this share, the ordinary pattern LP is small and quick.
LEAST_DISTINCT_SHARE = 0.5


def is_tight(instance: Instance) -> bool:
    """A few days decide. It chooses only how the days are packed, never what is proven."""
    days = instance.scenarios
    sample = [day for day in days[:: -(-len(days) // DAYS_LOOKED_AT)] if any(day.copies)]
    if sum(len(day.sizes) for day in sample) * len(days) < FEWEST_ITEMS * max(len(sample), 1):
        return False
    return 2 * sum(_is_tight_day(instance, day) for day in sample) > len(sample)


def _is_tight_day(instance: Instance, day: Scenario) -> bool:
    step = -(-len(day.sizes) // ITEMS_LOOKED_AT)
    copies = np.array(day.copies[::step])
    items = copies.sum()
    dimensions = [BY_SIZE, BY_WEIGHT, *map(by_name, day.amounts or ())]
    amounts = {each: given[::step] for each in dimensions if (given := each.given(day))}
    distinct = len(set(zip(*amounts.values(), strict=True)))
    if not items or distinct <= LEAST_DISTINCT_SHARE * items:
        return False
    full = MOST_ITEMS_A_BIN * (np.array(list(amounts.values()), float) @ copies) / items
    readers = [(each.limit, most) for each, most in zip(amounts, full.tolist(), strict=True)]
    return all(
        any((limit := limit_of(kind)) is not None and limit <= most for limit_of, most in readers)
        for kind in chain(instance.offers, day.spot)
    )
