"""Bookings that are already made, and what it costs to change them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Message, Option, Remedy, option
from l2o.core.model.instance import Offer
from l2o.formats.schedules.bookings import BookingTable, DatedBookings, read_bookings
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.request import ScheduleRequest

# Even with no fee, a change must save this share of a unit's price.
LEAST_FEE = 0.005
MOST_BRACKETS = 200
_FEE = re.compile(r"\s*([0-9]{1,15}(?:\.[0-9]+)?)\s*(%?)\s*")


@dataclass(frozen=True)
class ReleaseFee:
    """What giving up one booked unit costs."""

    amount: float = 0.0
    is_share: bool = False  # of the unit's price


@dataclass(frozen=True)
class ExistingBookings:
    """Units by offer by date."""

    bookings: Mapping[date, Mapping[str, int]] = field(default_factory=dict)
    fee: ReleaseFee = field(default_factory=ReleaseFee)
    fixed: Mapping[date, Mapping[str, int]] = field(default_factory=dict)  # these cannot change

    @property
    def is_any(self) -> bool:
        return bool(self.bookings or self.fixed)

    def on(self, day: date) -> Mapping[str, int]:
        return self.bookings.get(day, {})

    def fee_for(self, offer: Offer, day: date) -> float:
        if not self.fee.is_share:
            return self.fee.amount
        return self.fee.amount * offer.unit_price(self.on(day).get(offer.name, 0))

    def release_penalty(self, offer: Offer, day: date) -> float:
        """What a search counts for releasing a unit."""
        return max(self.fee_for(offer, day), LEAST_FEE * offer.cost)

    def change(self, day: date, booked: Mapping[str, int]) -> dict[str, int]:
        before = self.on(day)
        units = {name: booked.get(name, 0) - before.get(name, 0) for name in {**before, **booked}}
        return {name: count for name, count in units.items() if count}

    def fees(self, day: date, booked: Mapping[str, int], offers: Sequence[Offer]) -> float:
        change = self.change(day, booked)
        return sum(self.fee_for(each, day) * max(-change.get(each.name, 0), 0) for each in offers)

    def with_fees(self, offer: Offer, dates: Sequence[date], useful: int) -> Offer:
        """The offer, with the fees that each number of units avoids taken off its price.

        The dates share one booking, of which up to `useful` units could be wanted.
        """
        booked = np.array([self.on(day).get(offer.name, 0) for day in dates])
        if not booked.any():
            return offer
        fees = np.array([self.release_penalty(offer, day) for day in dates])
        if (fees >= offer.cost).all():  # keeping a unit is then no dearer than releasing it
            return offer.model_copy(update={"min_count": max(offer.min_count, int(booked.min()))})
        most = int(booked.max()) + useful
        spread = np.geomspace(1, most, MOST_BRACKETS).round().astype(int)
        starts = {
            *spread.tolist(),
            *booked.tolist(),
            *(units for units, _ in offer.discounts or ()),
        }
        brackets: list[tuple[int, float]] = []
        for units in sorted((starts | {most + 1}) - {0}):
            avoided = 0.0
            if units <= most:
                avoided = float(np.mean(fees * np.minimum(units, booked))) / units
            price = round(max(offer.unit_price(units) - avoided, 0), 9)
            if not brackets or price != brackets[-1][1]:
                brackets.append((units, price))
        return offer.model_copy(update={"cost": brackets[0][1], "discounts": tuple(brackets[1:])})


NO_BOOKINGS = ExistingBookings()


def release_fee(request: ScheduleRequest) -> ReleaseFee:
    given = request.release_fee
    if not (parts := _FEE.fullmatch(given if isinstance(given, str) else f"{given:f}")):
        raise InputError(
            f"{option('release_fee')} is '{given}'. Give a price such as 40, or a share as 25%."
        )
    if parts[2]:
        return ReleaseFee(float(parts[1]) / 100, is_share=True)
    return ReleaseFee(float(parts[1]))


def existing_bookings(request: ScheduleRequest, scenarios: DatedScenarios) -> ExistingBookings:
    return ExistingBookings(
        bookings=_on_these_dates(request.booked, option("booked"), scenarios),
        fee=release_fee(request),
        fixed=_on_these_dates(request.fixed, option("fixed"), scenarios),
    )


def _on_these_dates(
    given: DatedBookings | BookingTable | None, source: Option, scenarios: DatedScenarios
) -> dict[date, dict[str, int]]:
    """The bookings for the coming dates, each checked against its own date's contracts."""
    if given is None:
        return {}
    vehicles = scenarios.vehicles
    bookings = given if isinstance(given, BookingTable) else read_bookings(given, vehicles)
    dates = [day for day in scenarios.dates if day in bookings.units]
    if not dates:
        scenarios.first.diagnostics.warnings.append(
            Message(
                f"{source} has nothing for these dates.",
                Remedy("Check it, and {}.", option("start")),
            )
        )
    for day in dates:
        lapsed = set(vehicles) - {offer.name for offer in scenarios.offers_on(day)}
        for name in (name for name in sorted(lapsed) if bookings.units[day].get(name)):
            raise InputError(
                f"{bookings.source}, {day}: '{name}' is booked, but has no contract price on that "
                "date. Add one to the rate card, or take the booking out."
            )
    return {day: bookings.checked_on(day, scenarios.rules_on(day)) for day in dates}
