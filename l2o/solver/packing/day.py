"""One day's packing problem, in integers.

The terms that the whole package uses:

- An *item type* is a set of identical items, and its *copies* are their number. A *piece* is one
  copy.
- A *kind* is a bin type: a set of identical bins, whether booked or spot.
- A *fleet* is a number of bins of each kind.
- A *dimension* is a resource that limits a bin, such as weight. Size is always the first.
- An item is *compulsory* if it must be loaded, and *optional* if it can be left out at a cost, as
  overflow or unserved.
- A day is *tight* if a bin holds only a few items, of many different sizes.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inner

SIZE = 0  # the first dimension
NO_LIMIT = 2**62
NO_CLASS = 0  # such items go in any bin, with any others
# In place of `accepts` on a day without classes, and of `apart` on one without pairs.
NO_RULE: Flags = np.zeros((0, 0), np.bool_)
NO_CLASS_COSTS: Floats = np.zeros((0, 0))


class Day(NamedTuple):
    """The items, the kinds of bin and the spot market. The booking is not part of it."""

    # Per item type, largest first.
    demand: Ints  # [item, dimension]
    copies: Ints
    unserved_cost: Floats  # of one copy that is in no bin; infinite if it must be loaded
    item_class: Ints
    # Per kind of bin, smallest first.
    capacity: Ints  # [kind, dimension]
    use_cost: Floats  # of one bin that carries something
    accepts: Flags  # [kind, class]
    class_cost: Floats  # [kind, class]; a bin pays that of the most expensive class in it
    # Per spot offer, cheapest first.
    spot_kind: Ints
    spot_cost: Floats
    spot_units: Ints
    # Which classes may not share a bin.
    apart: Flags  # [class, class]
    one_class_per_bin: bool

    @property
    def size(self) -> Ints:
        """Per item type."""
        return self.demand[:, SIZE]

    @property
    def item_types(self) -> int:
        return len(self.copies)

    @property
    def kinds(self) -> int:
        return len(self.capacity)

    @property
    def has_class_costs(self) -> bool:
        return self.class_cost.size > 0

    def with_items(self, items: Ints, copies: Ints) -> "Day":
        """This day with this many copies of these item types, and no others."""
        return self._replace(
            demand=self.demand[items],
            copies=copies,
            unserved_cost=self.unserved_cost[items],
            item_class=self.item_class[items],
        )

    def without_a_market(self) -> "Day":
        """This day with no spot bins and no costs of use, for testing a given fleet."""
        return self._replace(
            spot_units=np.zeros_like(self.spot_units),
            use_cost=np.zeros(self.kinds),
            class_cost=NO_CLASS_COSTS,
        )

    def with_offers(self, kind: Ints, cost: Floats, units: Ints) -> "Day":
        """This day with another spot market. Offers at one price keep their order."""
        order = np.argsort(cost, kind="stable")
        return self._replace(spot_kind=kind[order], spot_cost=cost[order], spot_units=units[order])


def plain_day(sizes: Ints, capacities: Ints) -> Day:
    """A day with one compulsory item of each size, these kinds of bin, and no spot market."""
    no_offers = np.zeros(0, np.int64)
    return Day(
        demand=sizes.reshape(-1, 1).copy(),
        copies=np.ones(len(sizes), np.int64),
        unserved_cost=np.full(len(sizes), np.inf),
        item_class=np.full(len(sizes), NO_CLASS),
        capacity=capacities.reshape(-1, 1).copy(),
        use_cost=np.zeros(len(capacities)),
        accepts=NO_RULE,
        class_cost=NO_CLASS_COSTS,
        spot_kind=no_offers,
        spot_cost=np.zeros(0),
        spot_units=no_offers,
        apart=NO_RULE,
        one_class_per_bin=False,
    )


@inner
def with_market(day: Day, kind: Ints, cost: Floats, units: Ints, use_cost: Floats) -> Day:
    """For kernels: the day with other spot offers, in this order, and other costs of use."""
    return Day(
        demand=day.demand,
        copies=day.copies,
        unserved_cost=day.unserved_cost,
        item_class=day.item_class,
        capacity=day.capacity,
        use_cost=use_cost,
        accepts=day.accepts,
        class_cost=day.class_cost,
        spot_kind=kind,
        spot_cost=cost,
        spot_units=units,
        apart=day.apart,
        one_class_per_bin=day.one_class_per_bin,
    )


@inner
def total_demand(day: Day, copies: Ints, dimension: int) -> int:
    """What this many copies of each item type take in one dimension."""
    total = 0
    for item in range(len(copies)):
        total += day.demand[item, dimension] * copies[item]
    return total


@inner
def all_must_be_loaded(day: Day) -> bool:
    for item in range(len(day.copies)):  # noqa: SIM110 (Numba compiles no generators)
        if day.unserved_cost[item] < np.inf:
            return False
    return True


@inner
def least_unserved_rate(day: Day, dimension: int) -> float:
    """The lowest cost of leaving out one unit of demand in this dimension."""
    rate = np.inf
    for item in range(len(day.copies)):
        if day.demand[item, dimension] > 0:
            rate = min(rate, day.unserved_cost[item] / day.demand[item, dimension])
    return rate
