"""Bookings and their costs by total size alone. They steer a choice, and never price one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import TypeVar

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.dimensions import dimensions_of
from l2o.core.model.entries import entries_of, made_of
from l2o.core.model.instance import Offer, Scenario, Spot
from l2o.core.model.numbers import MOST_UNITS
from l2o.core.model.rules import FREIGHT_RULES, Rule
from l2o.core.model.timing import total_of, total_size
from l2o.core.runtime.arrays import Floats, Ints
from l2o.operations.scheduling.estimates.usable_room import OrderMix, placed_size
from l2o.operations.scheduling.history.past import Past

# Bookings whose capacities differ by less than this share count as one.
RESOLUTION = 0.004
MOST_KINDS = 24  # the cheapest for their capacity
MOST_COUNTS = 150  # tried for one kind
RECENT_DAYS = 56
# What cannot be carried counts this many times the dearest way to carry it.
SHORTAGE = 100
# A kind that accepts less than this share of what another does would mostly run part empty.
FEW_CLASSES = 0.5
Kind = TypeVar("Kind", bound=Spot)

SIZE_MODEL = CostModel(
    "The estimate by total size",
    prices=(
        Rule.DISCOUNTS,
        Rule.MIN_COUNT,
        Rule.MIN_IF_BOOKED,
        Rule.LIMITED_OFFERS,
        Rule.USE_COST,
        Rule.CAPACITY_LOSS,
        Rule.LOSS_COST,
        Rule.LIMITED_SPOT,
        Rule.OVERFLOW,
        Rule.UNSERVED_COST,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
        Rule.SHAPES,
        Rule.CLASSES,
        Rule.CLASS_COSTS,
        Rule.ACCEPTED_CLASSES,
    ),
    ignores={
        "It only proposes bookings, which real loads then price.": (
            Rule.CLASSES_APART,
            Rule.CONSIGNMENTS,
        )
    },
)
# Where the estimate alone chooses a booking, and no search by real loads goes on from that.
CHOICE_BY_SIZE = SIZE_MODEL.refusing(
    "A choice by total size",
    "Its averages over the mix of goods are too rough to choose by.",
    (Rule.DISCOUNTS, Rule.FURTHER_LIMITS, Rule.SHAPES, *FREIGHT_RULES),
)


@dataclass(frozen=True)
class Candidates:
    """Bookings by rising capacity, each cheaper than any larger one."""

    capacity: Floats
    cost: Floats
    units: Ints  # per booking and kind


@dataclass(frozen=True)
class Hired:
    """What is paid on the day, and the size that this carries."""

    cost: Floats
    capacity: Floats


class SizeModel:
    """A day is one total size.

    A bin holds what it can of the recent mix of goods, at its usual losses and class costs.

    Attributes:
        offers: The kinds of `booked`.
        shortage: The cost of a unit of size that no bin carries.
        best_rate: The least cost of a unit of size in a full bin, booked or hired.
        rate_on_the_day: The least cost of a unit of size that is in no booked bin.
    """

    def __init__(
        self,
        history: Past,
        top: float,
        offers: Sequence[Offer] | None = None,
        spot: Sequence[Spot] = (),
    ) -> None:
        """No booking need hold more than `top`. `offers` and `spot` replace the history's."""
        SIZE_MODEL.require(history.rules)
        days = [history.days[day] for day in history.open_days[-RECENT_DAYS:]]
        self._recent = history.instance(days)
        size = sum(map(total_size, days))
        self._densities = {
            dimension: density
            for dimension in dimensions_of(self._recent)
            if (density := sum(total_of(day, dimension) for day in days) / size)
        }
        self._mix = _class_shares(days)
        self._orders = OrderMix(days, list(self._densities))
        offers = [
            self._as_delivered(offer, days)
            for offer in (history.offers if offers is None else offers)
        ]
        usual = sorted(days, key=lambda day: sum(kind.cost for kind in day.spot))[len(days) // 2]
        spot = spot or usual.spot
        kinds = (*offers, *spot)
        self._widest_share = max(map(self._orders.accepted_share, kinds), default=1.0)
        self._sizes_held = {id(kind): self._size_held(kind) for kind in kinds}
        self.offers = self._best(offers)
        self.booked = self._candidates(self.offers, top)
        self.hired = self._candidates(self._best(spot), top)
        rates = [self._rate(kind) for kind in kinds if self._holds(kind)]
        self.best_rate = min(rates, default=0.0)
        self.shortage = min(
            SHORTAGE * max(rates, default=1)
            if history.unserved_cost is None
            else history.unserved_cost,
            _overflow_rate(days) if days[-1].overflow_costs else inf,
        )
        hirable = [self._rate(kind) for kind in spot if kind.count != 0]
        self.rate_on_the_day = min([self.shortage, *hirable])

    def on_the_day(self, short: Floats) -> Hired:
        """The cheapest way to carry each size that the booked bins leave."""
        hired = self.hired
        enough = np.searchsorted(hired.capacity, short)
        less = np.maximum(enough - 1, 0)
        in_full = np.append(hired.cost, inf)[enough]
        in_part = hired.cost[less] + self.shortage * np.maximum(short - hired.capacity[less], 0)
        cost = np.minimum(np.minimum(in_full, in_part), self.shortage * short)
        return Hired(cost, np.where(in_full <= cost, np.append(hired.capacity, 0)[enough], short))

    def booking(self, units: Ints) -> dict[str, int]:
        pairs = zip(self.offers, units.tolist(), strict=True)
        return {offer.name: count for offer, count in pairs if count}

    def with_bookings(self, bookings: Sequence[Mapping[str, int]]) -> Candidates:
        """`booked`, with these among them, however dear they are."""
        units = np.array([[b.get(o.name, 0) for o in self.offers] for b in bookings], np.int64)
        units = units.reshape(len(bookings), len(self.offers))
        costs = [self._cost(offer, units[:, kind]) for kind, offer in enumerate(self.offers)]
        capacity = np.append(self.booked.capacity, units @ list(map(self._holds, self.offers)))
        cost = np.append(self.booked.cost, sum(costs, np.zeros(len(units))))
        order = np.argsort(capacity, kind="stable")
        return Candidates(
            capacity[order], cost[order], np.vstack([self.booked.units, units])[order]
        )

    def _holds(self, kind: Spot) -> float:
        return self._sizes_held[id(kind)]

    def _size_held(self, kind: Spot) -> float:
        """It is 0 for a kind that takes none of the orders."""
        fills = zip(self._densities.items(), self._orders.fills(kind), strict=True)
        size = min(
            fill * float(limit) / density
            for (dimension, density), fill in fills
            if (limit := dimension.limit(kind))
        )
        if size and kind.inside:
            size = min(size, placed_size(self._recent, kind))
        share = self._orders.accepted_share(kind)
        if share < FEW_CLASSES * self._widest_share:
            return size * share / self._widest_share
        return size

    def _rate(self, kind: Spot) -> float:
        if not self._holds(kind):
            return inf
        return float(self._cost(kind, np.ones(1, np.int64))[0]) / self._holds(kind)

    def _cost(self, kind: Spot, counts: Ints) -> Floats:
        by_class = sum(share * kind.class_cost([name]) for name, share in self._mix.items())
        return counts * (np.array(list(map(kind.price_in_use, counts.tolist())), float) + by_class)

    @staticmethod
    def _as_delivered(offer: Offer, days: list[Scenario]) -> Offer:
        full = float(offer.capacity)
        delivered = [np.array(day.delivered.get(offer.name) or [full], float) for day in days]
        mean = float(np.mean([each.mean() for each in delivered]))
        cost = offer.cost + offer.loss_cost * (full - mean)
        return offer.model_copy(update={"capacity": max(mean, RESOLUTION * full), "cost": cost})

    def _best(self, kinds: Sequence[Kind]) -> list[Kind]:
        ranked = sorted(kinds, key=self._rate)
        forced = [kind for kind in ranked[MOST_KINDS:] if isinstance(kind, Offer) and kind.fewest]
        return ranked[:MOST_KINDS] + forced

    def _candidates(self, kinds: Sequence[Spot], top: float) -> Candidates:
        candidates = Candidates(np.zeros(1), np.zeros(1), np.zeros((1, 0), np.int64))
        for kind in kinds:
            holds = self._holds(kind)
            counts = _counts(kind, top / holds if holds else 0)
            capacity = np.minimum(candidates.capacity[:, None] + counts * holds, top).ravel()
            cost = (candidates.cost[:, None] + self._cost(kind, counts)).ravel()
            band = np.floor(np.log1p(capacity / top / RESOLUTION) / RESOLUTION)
            order = np.lexsort((cost, -band))
            is_cheaper = cost[order] < np.minimum.accumulate(np.append(inf, cost[order]))[:-1]
            kept = order[is_cheaper][::-1]
            earlier, chosen = np.divmod(kept, len(counts))
            candidates = Candidates(
                capacity[kept], cost[kept], np.c_[candidates.units[earlier], counts[chosen]]
            )
        return candidates


def _counts(kind: Spot, useful: float) -> Ints:
    """Numbers of units that the contract allows: all small ones, and a spread of large ones."""
    fewest, least = (kind.fewest, kind.min_if_booked) if isinstance(kind, Offer) else (0, 0)
    least = max(least, fewest, 1)
    most = min(max(np.ceil(useful), least), MOST_UNITS if kind.count is None else kind.count)
    spread = np.geomspace(least, max(most, least), MOST_COUNTS).round().astype(np.int64)
    counts = np.concatenate([[fewest], least + np.arange(MOST_COUNTS // 3), spread])
    return np.unique(counts[counts <= most])


def _class_shares(days: list[Scenario]) -> dict[str, float]:
    sizes: dict[str, float] = defaultdict(float)
    for day in (day for day in days if day.classes):
        for name, size, copies in zip(day.classes or (), day.sizes, day.copies, strict=True):
            sizes[name or ""] += float(size) * copies
    return {name: size / sum(sizes.values()) for name, size in sizes.items()}


def _overflow_rate(days: list[Scenario]) -> float:
    """For a unit of size. It is infinite if much of the size has no price."""
    orders = made_of([entry for day in days for entry in entries_of(day)], days[-1])
    prices = np.array(orders.overflow_costs or [None], float) * orders.copies
    sizes = np.array(orders.sizes, float) * orders.copies
    priced = sizes[~np.isnan(prices)].sum()
    return float(np.nansum(prices) / priced) if 2 * priced > sizes.sum() else inf
