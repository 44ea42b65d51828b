"""Held orders that are known to cost more on every date that is left to them."""

from collections.abc import Sequence
from datetime import date
from math import inf

import numpy as np

from l2o.core.model.instance import Spot
from l2o.core.model.timing import total_size as size_of_day
from l2o.operations.waiting.ahead import Ahead, DayFleet, DayOffers
from l2o.operations.waiting.orders import OpenOrder, OrderKey, as_scenario, total_size
from l2o.operations.waiting.room_prices import room_prices


class PriceRises:
    """Only the dates' terms are compared, so a market that a simulation has drawn is no rise."""

    def __init__(self, today: date, ahead: Ahead, later: Sequence[DayFleet]) -> None:
        self._ahead = ahead
        self._later = later
        now = ahead.terms_on(today)
        self._dearer_days = {fleet.day for fleet in later if now and _is_dearer(fleet.terms, now)}

    def dearer_later(self, held: Sequence[OpenOrder]) -> set[OrderKey]:
        if not (self._dearer_days or self._ahead.overflow_on):
            return set()
        return {order.key for order in held if self._is_dearer_later(order)}

    def shared_cost(self, orders: Sequence[OpenOrder]) -> float:
        """What they would cost later at best: if orders not known yet filled up their vehicles."""
        if not orders:
            return 0.0
        prices = np.full(len(orders), inf)
        for fleet in self._later:
            rules = fleet.terms.rules
            if fleet.day in self._ahead.bookings:  # no more is booked at the contract's price
                rules = rules.model_copy(update={"offers": ()})
            room = room_prices(rules, as_scenario(orders, fleet.terms.market))
            is_open = [order.ready <= fleet.day <= order.due for order in orders]
            prices = np.minimum(prices, np.where(is_open, room, inf))
        return float(prices @ [order.copies for order in orders])

    def crowding_out(self, held: Sequence[OpenOrder]) -> list[OpenOrder]:
        """Those that should go at today's tariff, although booked vehicles could take them later.

        The likely new orders need that room too, and would pay the later prices instead.
        """
        if not self._ahead.overflow_on:
            return []
        gains = {at: gain for at, order in enumerate(held) if (gain := self._gain(order)) > 0}
        kept = dict(enumerate(held))
        found = []
        for at in sorted(gains, key=lambda at: gains[at] / held[at].size, reverse=True):
            due = held[at].due
            if total_size(each for each in kept.values() if each.due <= due) > self._spare(due):
                found.append(kept.pop(at))
        return found

    def _gain(self, order: OpenOrder) -> float:
        """Of going at today's tariff, if that rises, and not at the least that it costs later."""
        days = [fleet.day for fleet in self._later if fleet.day <= order.due]
        if order.overflow_price is None or not (days and order.size):
            return 0.0
        prices = [self._ahead.overflow_price(order, day) for day in days]
        later = min((price for price in prices if price is not None), default=inf)
        if later <= order.overflow_price:
            return 0.0
        least = min(later * order.copies, self.shared_cost([order]))
        return least - order.overflow_price * order.copies

    def _spare(self, last: date) -> float:
        """The booked room up to a date, beyond what each date's likely orders take."""
        likely = size_of_day(self._ahead.likely)
        rooms = (
            sum(float(kind.capacity) * (kind.count or 0) for kind in fleet.booked_kinds())
            for fleet in self._later
            if fleet.day <= last
        )
        return sum(max(room - likely, 0) for room in rooms)

    def _is_dearer_later(self, order: OpenOrder) -> bool:
        days = [fleet.day for fleet in self._later if fleet.day <= order.due]
        return bool(days) and all(
            day in self._dearer_days or self._has_dearer_overflow(order, day) for day in days
        )

    def _has_dearer_overflow(self, order: OpenOrder, day: date) -> bool:
        if order.overflow_price is None:
            return False
        later = self._ahead.overflow_price(order, day)
        return later is None or later > order.overflow_price


def _is_dearer(later: DayOffers, now: DayOffers) -> bool:
    """Whether some vehicle costs more, or can no longer be had."""
    spot = _any_dearer(later.market.spot, now.market.spot)
    return spot or _any_dearer(later.rules.offers, now.rules.offers)


def _any_dearer(later: Sequence[Spot], now: Sequence[Spot]) -> bool:
    by_name = {kind.name: kind for kind in later if kind.count != 0}
    for kind in (kind for kind in now if kind.count != 0):
        then = by_name.get(kind.name)
        if then is None:
            return True
        if any(_trip(then, name) > _trip(kind, name) for name in ("", *(then.class_costs or ()))):
            return True
    return False


def _trip(kind: Spot, class_name: str) -> float:
    return kind.price_in_use() + kind.class_cost([class_name])
