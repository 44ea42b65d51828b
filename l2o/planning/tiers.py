"""Offers as arrays, cut into runs of units that are alike on every day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from l2o.model.instance import Instance, Offer
from l2o.model.numbers import Number, exact
from l2o.runtime.arrays import Floats, Ints

# As a share of a bin's capacity.
SMALL_LOSS = 1e-4


class Lots(NamedTuple):
    tier: Ints
    offer: Ints
    first: Ints  # which copy of its offer the lot starts at
    units: Ints

    def booking(self, share: Floats, offers: int) -> Ints:
        """Units per offer, given the share of each lot that is taken."""
        return np.rint(np.bincount(self.offer, share * self.units, offers)).astype(np.int64)

    def share(self, booking: Ints | Floats) -> Floats:
        return np.clip((booking[..., self.offer] - self.first) / self.units, 0, 1)


@dataclass(frozen=True)
class Tiers:
    """A booking is a count per offer, and takes each offer's tiers in order.

    Without capacity loss, an offer is one tier.
    """

    offers: list[Offer]  # cheapest per unit of capacity first
    fewest: Ints  # per offer
    most: Ints  # no booking gains from more
    threshold: Ints  # none, or at least this many
    offer: Ints  # per tier
    first: Ints
    length: Ints
    cost: Floats  # of one unit, expected loss included
    delivered: list[list[Number]]  # per day and tier
    lost: Floats  # the same: the capacity that does not turn up

    @cached_property
    def capacity(self) -> Floats:
        """Per day and tier."""
        return np.array(self.delivered, float).reshape(len(self.delivered), len(self.offer))

    @cached_property
    def has_loss(self) -> bool:
        return bool(self.lost.any())

    def taken(self, booking: Ints) -> Ints:
        """Units of each tier."""
        return np.clip(booking[..., self.offer] - self.first, 0, self.length)

    def booking_cost(self, booking: Ints) -> float:
        return float(self.cost @ self.taken(booking))

    def allowed(self, booking: Ints) -> Ints:
        """The smallest booking from `booking` up that the contracts allow."""
        booking = np.clip(booking, self.fewest, self.most)
        return np.where(booking > 0, np.maximum(booking, self.threshold), 0)

    def counts(self, booked: Mapping[str, int]) -> Ints:
        return np.array([booked.get(offer.name, 0) for offer in self.offers], np.int64)

    def lots(self, most_a_tier: float = 1000) -> Lots:
        """Every unit on offer, one by one; a longer tier is cut into `most_a_tier` equal lots."""
        units = np.maximum(np.ceil(self.length / most_a_tier), 1).astype(np.int64)
        count = -(-self.length // units)
        tier = np.repeat(np.arange(len(self.offer)), count)
        within = (np.arange(len(tier)) - (np.cumsum(count) - count)[tier]) * units[tier]
        length = np.minimum(units[tier], self.length[tier] - within)
        return Lots(tier, self.offer[tier], self.first[tier] + within, length)


def canonical(offers: tuple[Offer, ...]) -> list[Offer]:
    """An order that does not depend on the file's, nor on its units."""
    return sorted(
        offers,
        key=lambda offer: (
            float(f"{offer.cost / float(offer.capacity):.12g}"),
            offer.capacity,
            offer.name,
        ),
    )


def _lost(capacity: Number, delivered: Sequence[Number]) -> Floats:
    """A small loss is subtracted exactly, since floating point would lose its digits."""
    lost = float(capacity) - np.array(delivered, float)
    for day in np.flatnonzero(lost < SMALL_LOSS * float(capacity)).tolist():
        if delivered[day] != capacity:
            lost[day] = float(exact(capacity) - exact(delivered[day]))
    return lost


def cut_into_tiers(instance: Instance, offers: list[Offer], useful: Ints) -> Tiers:
    """`useful` is the most full-size units of each offer that any day could fill."""
    days, probability = instance.scenarios, np.array(instance.probabilities)
    lossy = {name for day in days for name in day.delivered}
    no_loss = np.zeros(len(days))
    most, rows = [], []
    delivered: list[Sequence[Number]] = []  # per tier and day
    lost: list[Floats] = []
    for index, offer in enumerate(offers):
        lists = [day.delivered.get(offer.name, ()) for day in days] if offer.name in lossy else []
        listed = max(map(len, lists), default=0)
        units = max(int(useful[index]) + listed, offer.min_count, offer.min_if_booked)
        units = units if offer.count is None else min(units, offer.count)
        units = units if units >= offer.min_if_booked else 0
        most.append(units)
        full = (offer.capacity,) * len(days)
        by_unit = zip_longest(*lists, fillvalue=offer.capacity)
        columns = list(islice(by_unit, units)) + [full] * (units > listed)
        firsts = [u for u in range(len(columns)) if u == 0 or columns[u] != columns[u - 1]]
        for first, end in zip(firsts, [*firsts[1:], units], strict=False):
            lost.append(_lost(offer.capacity, columns[first]) if lists else no_loss)
            loss = offer.loss_cost * float(probability @ lost[-1]) if lists else 0.0
            rows.append((index, first, end - first, offer.cost + loss))
            delivered.append(columns[first])
    table = np.array(rows, float).reshape(-1, 4)
    offer_of, first_unit, length = (table[:, column].astype(np.int64) for column in range(3))
    return Tiers(
        offers=offers,
        fewest=np.array([offer.fewest for offer in offers], np.int64),
        most=np.array(most, np.int64),
        threshold=np.array([offer.min_if_booked for offer in offers], np.int64),
        offer=offer_of,
        first=first_unit,
        length=length,
        cost=table[:, 3].copy(),
        delivered=[list(day) for day in zip(*delivered, strict=True)] or [[] for _ in days],
        lost=np.array(lost).reshape(len(rows), len(days)).T,
    )
