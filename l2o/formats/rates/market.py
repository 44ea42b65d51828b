"""The vehicles that are available on each date, booked or spot, as an instance has them."""

from datetime import date
from functools import cached_property

from l2o.core.errors import InputError
from l2o.core.messages import table_option
from l2o.core.model.emissions import with_carbon_in_price
from l2o.core.model.instance import Offer, Quotes, Spot
from l2o.core.model.numbers import Number
from l2o.formats.files.access import OnNote
from l2o.formats.questions import Question, Stakes, accepting
from l2o.formats.rates.trips import Trips, Vehicle


class VehicleMarket:
    """Prices and classes depend on the orders, so read all of those before asking for them.

    Attributes:
        spot: By date and name, the spot vehicles that differ from the rate card's.
        delivered: By date and name, the capacity that each booked unit delivered.
    """

    def __init__(self, trips: Trips, carbon_price: float | None) -> None:
        self._trips = trips
        self._card = trips.card
        self._carbon_price = carbon_price
        self.spot: dict[date, dict[str, Spot]] = {}
        self.delivered: dict[date, dict[str, list[Number]]] = {}

    @cached_property
    def vehicles(self) -> list[Spot]:
        """Every kind that is available on some day, as the rate card lists it."""
        dated = (kind for market in self.spot.values() for kind in market.values())
        kinds = (*self._card.offers, *self._card.spot.values(), *dated)
        return list({kind.name: kind for kind in kinds if kind.count != 0}.values())

    @cached_property
    def offers(self) -> list[Offer]:
        return list(map(self._priced, self._card.offers))

    def spot_on(self, day: date) -> list[Spot]:
        quoted = {name: self._priced(kind) for name, kind in self.spot.get(day, {}).items()}
        return list((self._usual_spot | quoted).values())

    @cached_property
    def quotes(self) -> Quotes:
        return Quotes(
            tuple(self._usual_spot.values()),
            {day: tuple(self.spot_on(day)) for day in self.spot},
            {
                day: {name: tuple(units) for name, units in by_name.items()}
                for day, by_name in self.delivered.items()
            },
        )

    @cached_property
    def _usual_spot(self) -> dict[str, Spot]:
        return {name: self._priced(kind) for name, kind in self._card.spot.items()}

    def _priced(self, vehicle: Vehicle) -> Vehicle:
        if vehicle.accepts is not None:
            accepts = self._trips.classes.accepts(vehicle.accepts)
            vehicle = vehicle.model_copy(update={"accepts": accepts})
        vehicle = self._trips.priced(vehicle)
        return with_carbon_in_price(vehicle, self._carbon_price) if self._carbon_price else vehicle

    def questions(self, has_overflow: bool, note: OnNote) -> list[Question]:
        """Where a trip has no price, or a vehicle no CO2 though others have."""
        questions = self._trips.questions()
        card = self._card
        source = self._trips.layout.rates.source
        has_km = {name for name, rates in card.by_km.items() if rates.co2}
        lacking = [n for n, kind in card.kinds.items() if kind.co2 is None and n not in has_km]
        if len(lacking) == len(card.kinds):
            if self._carbon_price:
                raise InputError(
                    f"{table_option('carbon_price')} needs your own factors. Give {source} a "
                    "column co2 (kg a trip), or co2 per km and a distance."
                )
            return questions
        if has_overflow:
            note("The CO2 of orders sent by tariff is not counted, since no factor is given.")
        if lacking:
            finding = f"{source}: '{lacking[0]}' has no CO2, so it counts as none. Give it."
            questions.append(
                Question(finding, [], accepting(f"rates: no CO2 for {lacking[0]}"), Stakes.PRICES)
            )
        return questions

    def note_dates_without_orders(self, listed: set[date], note: OnNote) -> None:
        last = max(listed)
        for role, dates in (("spot", self.spot), ("delivered", self.delivered)):
            if unmatched := sorted(day for day in dates.keys() - listed if day < last):
                note(
                    f"The {role} table has {len(unmatched)} dates without orders, from "
                    f"{unmatched[0]} on."
                )
