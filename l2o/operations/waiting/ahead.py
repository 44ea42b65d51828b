"""The dates after today, as far as their vehicles and their orders are known."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.operations.waiting.orders import OpenOrder, Windows

MOST_DAYS_AHEAD = 31


@dataclass(frozen=True)
class DayOffers:
    """What can be booked on a date, and what can be hired."""

    rules: Instance
    market: Scenario


@dataclass(frozen=True)
class DayFleet:
    """The vehicles that one date has."""

    day: date
    terms: DayOffers
    booked: Mapping[str, int]

    def booked_kinds(self) -> Iterator[Spot]:
        """Each with the number of its units, at what it costs to use one."""
        for offer in self.terms.rules.offers:
            units = self.booked.get(offer.name, 0)
            delivered = self.terms.market.delivered.get(offer.name, ())[:units]
            for capacity in filter(None, delivered):
                yield offer.as_spot(cost=offer.trip_cost, capacity=capacity, count=1)
            if units > len(delivered):
                yield offer.as_spot(cost=offer.trip_cost, count=units - len(delivered))


@dataclass(frozen=True)
class Ahead:
    """What a dispatch can count on after its own date.

    Attributes:
        bookings: Units by date. On other dates, only a contract's minimum is counted on.
        terms_on: Gives a date's terms, or None if no price holds on it.
        likely: Its orders stand for the unknown ones that may come by the next open date.
        coming: Orders that are known, and not ready yet.
        overflow_on: Gives what a copy of an order costs as overflow on a date, or None if it cannot
            go so. It is needed only where a tariff changes.
    """

    bookings: Mapping[date, Mapping[str, int]]
    terms_on: Callable[[date], DayOffers | None]
    likely: Scenario
    coming: Sequence[OpenOrder] = ()
    overflow_on: Callable[[OpenOrder, date], float | None] | None = None

    def overflow_price(self, order: OpenOrder, day: date) -> float | None:
        return self.overflow_on(order, day) if self.overflow_on else order.overflow_price

    def fleet_on(self, day: date) -> DayFleet | None:
        if (terms := self.terms_on(day)) is None:
            return None
        return DayFleet(day, terms, self.bookings.get(day, contract_minimum(terms.rules)))

    def fleets(self, today: date, last: date, windows: Windows) -> list[DayFleet]:
        """Of the open dates after `today`, up to `last`."""
        later = (today + timedelta(days) for days in range(1, (last - today).days + 1))
        fleets = (self.fleet_on(day) for day in later if not windows.is_closed(day))
        return [fleet for fleet in fleets if fleet]


def contract_minimum(rules: Instance) -> dict[str, int]:
    return {offer.name: offer.fewest for offer in rules.offers if offer.fewest}
