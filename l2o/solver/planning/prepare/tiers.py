"""Offers as arrays, and what a booking of them costs.

A *booking* is a number of units for each offer. A *tier* is a run of an offer's units that are
alike on every day, so that without capacity loss each offer is one tier. A booking takes an
offer's tiers in order. A *lot* is one unit, or a few neighbouring ones where there are very many:
it is what a classifier labels and what hedging agrees on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise, zip_longest
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from l2o.core.model.instance import Instance, Offer
from l2o.core.model.numbers import Number, exact
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.ratios import clamped
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.prepare.discounts import cheapest_from, lowest_price, units_worth_booking
from l2o.solver.planning.prepare.flat_arrays import as_floats

# As a share of a bin's capacity.
SMALL_LOSS = 1e-4
# Unit costs that agree to this many digits are tied, whatever the units of size and money.
UNIT_COST_DIGITS = 12


@dataclass(frozen=True)
class Lots:
    tier: Ints
    offer: Ints
    first: Ints  # the unit of its offer at which the lot starts
    units: Ints

    def booking(self, share: Floats, offers: int) -> Ints:
        """Units per offer, given the share of each lot that is taken."""
        return np.rint(np.bincount(self.offer, share * self.units, offers)).astype(np.int64)

    def share(self, booking: Ints | Floats) -> Floats:
        """How much of each lot a booking takes."""
        return clamped((booking[..., self.offer] - self.first) / self.units, 0, 1)


@dataclass(frozen=True)
class Tiers:
    # Per offer, cheapest for its capacity first.
    offers: list[Offer]
    limits: Floats  # [offer, dimension]; infinite where there is none
    fewest: Ints
    most: Ints  # no booking gains from more
    threshold: Ints  # none, or at least this many
    # Per tier.
    offer: Ints
    first: Ints  # the unit of its offer at which the tier starts
    length: Ints
    delivered: list[Sequence[Number]]  # on each day
    # Per day and tier.
    lost: Floats  # the capacity that does not turn up
    # Per day.
    probability: Floats

    def __len__(self) -> int:
        return len(self.offer)

    @property
    def full_capacity(self) -> Floats:
        """Per offer."""
        return self.limits[:, SIZE]

    @cached_property
    def capacity(self) -> Floats:
        """Per day and tier, as delivered."""
        return np.array(self.delivered, float).reshape(len(self), len(self.probability)).T.copy()

    def limits_on(self, day: int) -> Floats:
        """Per tier and dimension, with the capacity as delivered."""
        limits = self.limits[self.offer]
        limits[:, SIZE] = self.capacity[day]
        return limits

    @cached_property
    def has_loss(self) -> bool:
        return bool(self.lost.any())

    @cached_property
    def is_uniform(self) -> bool:
        """Whether all units of an offer hold the same on every day, and cost the same."""
        return not self.has_loss and len(set(self.offer.tolist())) == len(self)

    def taken(self, booking: Ints | Floats) -> Ints:
        """Units of each tier."""
        return np.clip(booking[..., self.offer] - self.first, 0, self.length)

    def allowed(self, booking: Ints) -> Ints:
        """The cheapest booking from `booking` up that the contracts allow."""
        booking = clamped(booking, self.fewest, self.most)
        booking = np.where(booking > 0, np.maximum(booking, self.threshold), 0)
        for number in self.discounted:
            offer = self.offers[number]
            if offer.loss_cost:
                continue
            for row in np.atleast_2d(booking):
                row[number] = cheapest_from(offer, int(row[number]), int(self.most[number]))
        return booking

    def counts(self, booked: Mapping[str, int]) -> Ints:
        """The booking of this many units by name."""
        return np.array([booked.get(offer.name, 0) for offer in self.offers], np.int64)

    def lots(self, max_per_tier: float = np.inf) -> Lots:
        """Every unit on offer, one by one. A longer tier is cut into `max_per_tier` equal lots."""
        units = np.maximum(np.ceil(self.length / max_per_tier), 1).astype(np.int64)
        count = -(-self.length // units)
        tier = np.arange(len(self)).repeat(count)
        within = (np.arange(len(tier)) - (count.cumsum() - count)[tier]) * units[tier]
        length = np.minimum(units[tier], self.length[tier] - within)
        return Lots(tier, self.offer[tier], self.first[tier] + within, length)

    # What a booking costs, however its bins are loaded.

    def contract_cost(self, booking: Ints) -> float:
        """The price of its units."""
        return float(self.unit_prices(booking) @ booking)

    @cached_property
    def discounted(self) -> list[int]:
        """The offers whose price depends on their units."""
        return [number for number, offer in enumerate(self.offers) if offer.discounts]

    def unit_prices(self, booking: Ints) -> Floats:
        """Per offer, what each of its units costs in this booking."""
        prices = self._price.copy()
        for offer in self.discounted:
            prices[offer] = self.offers[offer].unit_price(int(booking[offer]))
        return prices

    def lowest_prices(self, low: Ints, high: Ints) -> Floats:
        """Per offer, the least that a unit costs in any booking from `low` to `high`."""
        prices = np.array([offer.cost for offer in self.offers], float)
        for offer in self.discounted:
            prices[offer] = lowest_price(self.offers[offer], int(low[offer]), int(high[offer]))
        return prices

    def premiums(self, offer: int, units: Ints) -> Floats:
        """What each of these numbers of units costs beyond `cost`, for missing a discount."""
        if offer not in self.discounted:
            return np.zeros(len(units))
        prices = np.array([self.offers[offer].unit_price(count) for count in units.tolist()])
        return units * np.maximum(prices - self._price[offer], 0)

    def at_prices(self, prices: Floats) -> "Tiers":
        """With these prices for any number of units. It can steer, and proves nothing."""
        offers = [
            offer.model_copy(update={"cost": price, "discounts": None})
            for offer, price in zip(self.offers, prices.tolist(), strict=True)
        ]
        return replace(self, offers=offers)

    def loss_costs(self, booking: Ints, days: int | slice = slice(None)) -> Floats:
        """What each day pays for capacity that the booked units do not deliver."""
        return self.lost[days] @ (self._loss_rate * self.taken(booking))

    @cached_property
    def cost(self) -> Floats:
        """Per tier, the lowest price of one unit and its expected loss. Bounds rest on it."""
        return self._price[self.offer] + self._expected_loss

    def cost_within(self, low: Ints, high: Ints) -> Floats:
        """The same, for the bookings from `low` to `high`."""
        return self.lowest_prices(low, high)[self.offer] + self._expected_loss

    @cached_property
    def _expected_loss(self) -> Floats:
        return self._loss_rate * (self.probability @ self.lost)

    @cached_property
    def cost_in_use(self) -> Floats:
        """The same, for a unit that carries something on every day."""
        return self.cost + np.array([offer.use_cost for offer in self.offers], float)[self.offer]

    def booking_cost(self, booking: Ints) -> float:
        """The price of its units, and their expected loss."""
        cost = self.cost_within(booking, booking) if self.discounted else self.cost
        return float(cost @ self.taken(booking))

    @cached_property
    def _price(self) -> Floats:
        return self.lowest_prices(self.fewest, self.most)

    @cached_property
    def _loss_rate(self) -> Floats:
        return np.array([offer.loss_cost for offer in self.offers], float)[self.offer]


def canonical(offers: Sequence[Offer]) -> list[Offer]:
    """An order that does not depend on the file's, nor on its units."""

    def unit_cost(offer: Offer) -> float:
        return float(f"{offer.cost / float(offer.capacity):.{UNIT_COST_DIGITS}g}")

    return sorted(offers, key=lambda offer: (unit_cost(offer), offer.capacity, offer.name))


class _Tier(NamedTuple):
    offer: int
    first: int
    length: int
    delivered: Sequence[Number]  # per day
    lost: Floats


def cut_into_tiers(instance: Instance, offers: list[Offer], limits: Floats, useful: Ints) -> Tiers:
    """`useful` is the most whole units of each offer that any day could need."""
    days = instance.scenarios
    lossy = set().union(*map(attrgetter("delivered"), days))
    no_loss = np.zeros(len(days))
    most = []
    tiers: list[_Tier] = []
    for number, offer in enumerate(offers):
        lists = [day.delivered.get(offer.name, ()) for day in days] if offer.name in lossy else []
        listed = max(map(len, lists)) if lists else 0
        units = max(int(useful[number]) + listed, offer.min_count, offer.min_if_booked)
        if offer.discounts:
            units = units_worth_booking(offer, units)
        if offer.count is not None:
            units = min(units, offer.count)
        if units < offer.min_if_booked:
            units = 0
        most.append(units)
        if lists:
            tiers += _lossy_tiers(number, offer, units, lists)
        elif units:
            tiers.append(_Tier(number, 0, units, (offer.capacity,) * len(days), no_loss))
    return Tiers(
        offers=offers,
        limits=limits,
        fewest=np.array([offer.fewest for offer in offers], np.int64),
        most=np.array(most, np.int64),
        threshold=np.array([offer.min_if_booked for offer in offers], np.int64),
        offer=np.array([tier.offer for tier in tiers], np.int64),
        first=np.array([tier.first for tier in tiers], np.int64),
        length=np.array([tier.length for tier in tiers], np.int64),
        delivered=[tier.delivered for tier in tiers],
        lost=np.array([tier.lost for tier in tiers]).reshape(len(tiers), len(days)).T,
        probability=as_floats(instance.probabilities),
    )


def _lossy_tiers(
    number: int, offer: Offer, units: int, lists: Sequence[Sequence[Number]]
) -> list[_Tier]:
    """`lists` has what each day delivers of the offer's first units."""
    by_unit = list(islice(zip_longest(*lists, fillvalue=offer.capacity), units))
    if units > len(by_unit):
        by_unit.append((offer.capacity,) * len(lists))
    firsts = [u for u in range(len(by_unit)) if u == 0 or by_unit[u] != by_unit[u - 1]]
    return [
        _Tier(number, first, end - first, by_unit[first], _lost(offer.capacity, by_unit[first]))
        for first, end in pairwise([*firsts, units])
    ]


def _lost(capacity: Number, delivered: Sequence[Number]) -> Floats:
    """A small loss is subtracted exactly, since floating point would lose its digits."""
    lost = float(capacity) - np.array(delivered, float)
    for day in np.flatnonzero(lost < SMALL_LOSS * float(capacity)).tolist():
        if delivered[day] != capacity:
            lost[day] = float(exact(capacity) - exact(delivered[day]))
    return lost
