"""How much of a mix of orders one vehicle really holds."""

from collections.abc import Sequence
from itertools import compress
from math import inf

import numpy as np

from l2o.core.model.dimensions import Dimension
from l2o.core.model.entries import entries_of, made_of
from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.timing import total_size
from l2o.core.runtime.arrays import Flags, Floats
from l2o.operations.scheduling.history.day_templates import resized
from l2o.operations.waiting.loading import loads_for
from l2o.operations.waiting.room_prices import room_prices
from l2o.solver.packing.params import Effort

# Room that whole items leave empty is looked for with up to this many of them in a vehicle.
MOST_ITEMS = 40
# A smaller loss is within the error of any estimate by total size.
LEAST_LOSS = 0.02
ROUNDING = 1e-9
# What pieces with sides leave empty is measured on a sample that would fill so many by size.
SAMPLE_VEHICLES = 3
MOST_SAMPLE_PIECES = 1000


class OrderMix:
    """The orders of some days, taken together. The first of `dimensions` is the size."""

    def __init__(self, days: Sequence[Scenario], dimensions: Sequence[Dimension]) -> None:
        self._dimensions = dimensions
        self._amounts = np.array([each.all_amounts(days) for each in dimensions], float)
        self._copies = np.array([copies for day in days for copies in day.copies], float)
        self._classes = [name for day in days for name in day.classes or (None,) * len(day.sizes)]

    def accepted_share(self, kind: Spot) -> float:
        """The share of the total size whose classes the kind accepts."""
        sizes = self._amounts[0] * self._copies
        return float(sizes[self._is_accepted(kind)].sum() / sizes.sum())

    def fills(self, kind: Spot) -> list[float]:
        """Per dimension, how full whole items can make the kind. It is 0 if it takes none."""
        limits = np.array([each.limit(kind) or np.inf for each in self._dimensions], float)
        shares = self._amounts / limits[:, None]
        is_taken = self._is_accepted(kind) & (shares <= 1).all(axis=0) & (self._copies > 0)
        if not is_taken.any():
            return [0.0] * len(limits)
        return [_fill(each[is_taken], self._copies[is_taken]) for each in shares]

    def _is_accepted(self, kind: Spot) -> Flags:
        if kind.accepts is None:
            return np.ones(len(self._classes), bool)
        accepted = {None, *kind.accepts}
        return np.array([name in accepted for name in self._classes], bool)


def placed_size(recent: Instance, kind: Spot) -> float:
    """The size that real loads put in one vehicle, of those recent pieces that it takes.

    It is infinite if no piece has sides.
    """
    if not any(day.sides for day in recent.scenarios):
        return inf
    market = Scenario(sizes=(), spot=(kind.as_spot(cost=1, count=None, class_costs=None),))
    rules = recent.model_copy(update={"offers": (), "unserved_cost": None})
    entries = [entry for day in recent.scenarios for entry in entries_of(day)]
    is_taken = room_prices(rules, made_of(entries, market)) < inf
    taken = made_of(list(compress(entries, is_taken)), market)
    if not taken.sizes:
        return 0.0
    wanted = SAMPLE_VEHICLES * float(kind.capacity) / total_size(taken)
    factor = min(wanted, MOST_SAMPLE_PIECES / sum(taken.copies))
    sample = resized(taken, factor).model_copy(update={"overflow_costs": None})
    (day,) = loads_for(rules, [sample], {}, Effort.GREEDY)
    sizes = [sum(float(sample.sizes[at]) * n for at, n in load.items) for load in day.bins]
    # The emptiest has only what was left over.
    return float(np.mean(sorted(sizes)[1:])) if len(sizes) > 1 else inf


def _fill(shares: Floats, copies: Floats) -> float:
    """A vehicle may get the whole mix, or pick what suits it and leave the rest to others."""
    fill = max(_best_fill(shares, copies), _best_fill_with_one_size(shares))
    return fill if fill < 1 - LEAST_LOSS else 1.0


def _best_fill(shares: Floats, copies: Floats) -> float:
    """No packing of items that take these shares of a vehicle is fuller on average.

    At most k items above 1 / (k + 1) fit, so each counts as 1 / k. This is the bound of Fekete
    and Schepers (2001).
    """
    shares, place = np.unique(shares, return_inverse=True)
    copies = np.bincount(place, copies).astype(float)
    most = np.arange(1, MOST_ITEMS + 1)[:, None]
    parts = shares * (most + 1)
    is_whole = np.abs(parts - parts.round()) < ROUNDING
    vehicles = float((np.where(is_whole, shares, np.floor(parts) / most) @ copies).max())
    return float(shares @ copies) / vehicles if vehicles else 1.0


def _best_fill_with_one_size(shares: Floats) -> float:
    shares = shares[shares > 0]
    return float((np.floor(1 / shares + ROUNDING) * shares).max(initial=0))
