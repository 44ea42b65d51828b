"""What a vehicle's trip costs and emits for each class of the orders."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import product
from typing import TypeVar

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.instance import Offer, Spot
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.zones import ANY_ZONE, zone_key
from l2o.formats.orders.classes import TableClasses, Tags
from l2o.formats.phrases import first_few
from l2o.formats.questions import Question, Stakes, accepting, few_names
from l2o.formats.rates.card import ByKm, RateCard
from l2o.formats.rates.lane_rates import LanePrices, Quote, TripPrice, Zones, vehicle_key
from l2o.formats.rates.terms import DECIMALS

Vehicle = TypeVar("Vehicle", bound=Spot)
T = TypeVar("T")
MOST_NAMED = 5
# Of lanes that could be misspelt. Shorter names are codes.
LIKENESS = 0.8
MOST_COMPARED = 50
SHORTEST_NAME = 3


@dataclass(frozen=True)
class Trips:
    """An order that is kept together can have several lanes, and pays the highest price."""

    layout: Layout
    card: RateCard
    classes: TableClasses
    lanes: LanePrices

    def priced(self, vehicle: Vehicle) -> Vehicle:
        """With its class costs and CO2. It does not accept a lane that it has no price for."""
        quotes = self._quotes_of(vehicle.name)
        by_km = self.card.by_km.get(vehicle.name, ByKm())
        is_booked = isinstance(vehicle, Offer)
        rate = by_km.cost if is_booked else by_km.spot_cost
        if quotes is None and not (rate or by_km.co2):
            return vehicle
        costs = {}
        co2 = {}
        for tags in filter(None, self.classes.seen):
            name = str(self.classes.name(tags))
            prices: list[TripPrice | None] = [TripPrice(0.0, 0.0)]
            if quotes is not None:
                found = self._by_lane(quotes, tags)
                prices = [each.price(is_booked) if each else None for each in found]
            if None not in prices and (vehicle.accepts is None or name in vehicle.accepts):
                parts = list(filter(None, prices))
                is_by_km = rate or by_km.co2 or any(each.per_km for each in parts)
                km = self._km(tags) if is_by_km else 0.0
                highest = max(each.fixed + each.per_km * km for each in parts)
                costs[name] = round(highest + rate * km, DECIMALS)
                co2[name] = round(by_km.co2 * km, DECIMALS)
        is_refusing = len(costs) < len(set(filter(None, self.classes.seen)))
        changes = {
            "class_costs": dict(sorted(costs.items())) if quotes or rate else None,
            "class_co2": dict(sorted(co2.items())) if by_km.co2 else None,
            "accepts": tuple(sorted(costs)) if is_refusing else vehicle.accepts,
        }
        return vehicle.model_copy(update=changes)

    def _quotes_of(self, name: str) -> dict[Zones, Quote] | None:
        """None if the lane rates have no say in where this vehicle goes.

        That is so if they have no prices at all, or leave out a vehicle that is paid by the km.
        """
        quotes = self.lanes.quotes
        if keys := [key for key in self._keys_of(name) if key in quotes]:
            return quotes[keys[0]]
        by_km = self.card.by_km.get(name, ByKm())
        return {} if quotes and not (by_km.cost or by_km.spot_cost) else None

    def _keys_of(self, name: str) -> list[str]:
        """Its own, and that of the name which it shares with other rows of the card."""
        return [vehicle_key(name), vehicle_key(self.card.written_as.get(name, name))]

    def _unknown_vehicles(self) -> Iterator[Question]:
        vehicles = [*self.card.kinds, *sorted(self.card.lapsed)]
        known = {key for name in vehicles for key in self._keys_of(name)}
        if unknown := [name for key, name in self.lanes.names.items() if key not in known]:
            more = f" Nor are those of {_listed(unknown[1:])}." if unknown[1:] else ""
            finding = (
                f"{self.lanes.source}: '{unknown[0]}' is not on the rate card, so its prices are "
                f"not used.{more} {suggest(unknown[0], vehicles)}"
            )
            kept = accepting(f"lane_rates: {few_names(unknown)} is not used")
            yield Question(finding, [], kept, Stakes.PRICES)

    def _misspelt_lanes(self) -> dict[str, str]:
        """By a lane that no order has, a like one for which its vehicle has no row."""
        found: dict[str, str] = {}
        for at, zone_match in enumerate(self.layout.lanes):
            title = zone_match.column.title
            used = {value for tags in self.classes.seen for value in self._values(tags, title)}
            names = {zone_key(value) for value in used if not any(map(str.isdigit, value))}
            for quotes in self.lanes.quotes.values():
                own = {zones[at] for zones in quotes}
                idle = sorted(own - names)
                for lane in sorted(names - own)[:MOST_COMPARED] if ANY_ZONE not in own else ():
                    alike = [name for name in idle if len(lane) > SHORTEST_NAME and lane in name]
                    for name in alike or get_close_matches(lane, idle, 1, LIKENESS):
                        found[name] = lane
        return found

    def _values(self, tags: Tags, title: str) -> list[str]:
        column = self.classes.titles.index(title)
        return [tag.key for tag in tags if tag.column == column]

    def _by_lane(self, by_zones: dict[Zones, T], tags: Tags) -> Iterator[T | None]:
        """For each of the class's lanes, the entry of the narrowest zone that holds it."""
        zone_matches = self.layout.lanes
        values = (self._values(tags, each.column.title) or [ANY_ZONE] for each in zone_matches)
        for lane in product(*values):
            zones = (
                each.zones_of(value, lane) for each, value in zip(zone_matches, lane, strict=True)
            )
            yield next((by_zones[key] for key in product(*zones) if key in by_zones), None)

    def origins(self, tags: Tags) -> set[Zones]:
        """Where the class's lanes start."""
        return set(filter(None, self._by_lane(self.lanes.origins, tags)))

    def _km(self, tags: Tags) -> float:
        distance = self.layout.distance
        if distance and (texts := self._values(tags, distance.column.title)):
            return max(map(distance.km, texts))
        found = list(self._by_lane(self.lanes.km, tags)) if self.lanes.km else [None]
        if None in found:
            raise InputError(
                "A price or a CO2 factor goes by distance, and the orders of the class "
                f"'{self.classes.name(tags)}' have none. Give it in the orders or the lane rates."
            )
        return max(filter(None, found), default=0.0)

    def _has_price(self, quotes: dict[Zones, Quote], tags: Tags) -> bool:
        found = self._by_lane(quotes, tags)
        return all(each and (each.cost, each.spot_cost) != (None, None) for each in found)

    def questions(self) -> list[Question]:
        """Where a trip would be free, or could not be made, for want of a price."""
        findings: dict[str, str] = {}  # by the name under which each is accepted
        quotes = self.lanes.quotes
        unnamed = [name for name in self.card.kinds if not quotes.keys() & self._keys_of(name)]
        if unused := [name for name in unnamed if self._quotes_of(name) is not None]:
            finding = (
                f"The lane rates have no price for {_listed(unused)}, so it goes to no lane. Add "
                "its prices, which may be 0."
            )
            remedy = Remedy("To leave it out, use {}.", table_option("rates_where"))
            findings[f"no price for {few_names(unused)}"] = Message(finding, remedy)
        if unpriced := [
            str(self.classes.name(tags))
            for tags in self.classes.seen
            if quotes and tags and not any(self._has_price(q, tags) for q in quotes.values())
        ]:
            findings[f"no price for {few_names(unpriced)}"] = (
                f"The lane rates have no price for {_listed(sorted(unpriced))}, so their vehicles "
                "do not go there. Add those lanes, or check their spelling."
            )
        elif misspelt := self._misspelt_lanes():
            name, lane = min(misspelt.items())
            findings[f"spelling of {few_names(misspelt)}"] = (
                f"The lane rates price {name!r}, which no order has, and that vehicle has no "
                f"price for '{lane}'. If they are one lane, spell them alike."
            )
        if frozenset() in self.classes.seen and (quotes or self.card.by_km):
            findings["orders with no lane"] = (
                f"{self.layout.orders.source}: some orders have no lane or distance, and add "
                "nothing to a trip's price. Fill those cells."
            )
        return list(self._unknown_vehicles()) + [
            Question(finding, [], accepting(f"lanes: {name}"), Stakes.PRICES)
            for name, finding in findings.items()
        ]


def _listed(names: list[str]) -> str:
    return first_few(list(map(repr, names)), MOST_NAMED)
