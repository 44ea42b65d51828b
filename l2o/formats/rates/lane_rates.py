"""The price of a trip by vehicle and lane, for one fleet that all lanes share."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy
from l2o.formats.cells.columns import label_key
from l2o.formats.cells.profile import Column
from l2o.formats.layout.terms import PriceTerms, in_km
from l2o.formats.layout.zones import ZoneMatch, mapped_zones, zones_in
from l2o.formats.mapping import of_table, stating
from l2o.formats.questions import Choice, OpenQuestionsError, Question, Stakes, accepting
from l2o.formats.rates.records import choices_between, key_texts
from l2o.formats.rates.surcharges import row_surcharges
from l2o.formats.rates.terms import DECIMALS, quoted_prices, term_figures
from l2o.formats.rates.validity import PriceDate
from l2o.formats.sheets.selection import Selection
from l2o.formats.sheets.table import Table

EVERY_VEHICLE = ""
Zones = tuple[str, ...]  # one for each column that names the lane


def vehicle_key(name: str) -> str:
    """The same for "7.5t" and "7.5 T"."""
    return label_key(name).replace(" ", "")


class TripPrice(NamedTuple):
    """Its two parts are added up."""

    fixed: float
    per_km: float


@dataclass(frozen=True)
class Quote:
    """A price is None where the vehicle does not go."""

    position: int  # of its row
    cost: TripPrice | None
    spot_cost: TripPrice | None

    def price(self, is_booked: bool) -> TripPrice | None:
        return self.cost if is_booked else self.spot_cost

    def plus(self, charge: "Quote") -> "Quote":
        """Where this has no price, a further charge makes none."""
        pairs = ((self.cost, charge.cost), (self.spot_cost, charge.spot_cost))
        return Quote(self.position, *(_sum(price, added) for price, added in pairs))

    def or_cheaper(self, other: "Quote") -> "Quote":
        pairs = ((self.cost, other.cost), (self.spot_cost, other.spot_cost))
        return Quote(self.position, *(min(filter(None, pair), default=None) for pair in pairs))


@dataclass
class LanePrices:
    """Attributes:
    names: By `vehicle_key`, the vehicles as the table writes them.
    quotes: By `vehicle_key` and by lane. A vehicle that the table names
        has an entry, even if none of its prices is valid.
    km: By lane.
    origins: By lane, where it starts, if the table has several such places.
    """

    source: str = ""
    names: dict[str, str] = field(default_factory=dict)
    quotes: dict[str, dict[Zones, Quote]] = field(default_factory=lambda: defaultdict(dict))
    km: dict[Zones, float] = field(default_factory=dict)
    origins: dict[Zones, Zones] = field(default_factory=dict)


class LaneRates:
    """The table has a row for each lane and vehicle, or a column for each vehicle."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.terms = PriceTerms(table)
        self._lanes = table.with_role("lane")
        self._prices = list(
            dict.fromkeys([*table.with_role("cost"), *table.with_role("spot_cost")])
        )
        table.claim_roles(["name"])
        self._origins = table.with_role("origin")
        for column in (*self._lanes, *self._origins):
            table.claim(_lane_field(column), column)
        for column in self._prices:
            table.claim(_price_field(column), column)
        selection = Selection(table)
        table.load()
        left_out = selection.rejected((), False, table.note)
        table.kept = [at for at in range(len(table.rows)) if at not in left_out]

    @property
    def has_prices(self) -> bool:
        return bool(self._prices)

    def zone_matches(self, orders: Table) -> list[ZoneMatch]:
        table = self.table
        return [mapped_zones(table, c, table.text(_lane_field(c)), orders) for c in self._lanes]

    def read(
        self, zone_matches: Sequence[ZoneMatch], vehicles: Sequence[str], day: PriceDate
    ) -> LanePrices:
        table = self.table
        texts = [key_texts(table, _lane_field(column)) for column in self._lanes]
        names = key_texts(table, "name") if "name" in table.place_of else [""] * len(table.rows)
        subjects = {at: (names[at], *(each[at] for each in texts)) for at in table.kept}
        valid = set(table.kept) - self._lapsed(subjects, day)

        def lanes_of(at: int) -> Iterator[Zones]:
            pairs = zip(texts, zone_matches, strict=True)
            zones = [zones_in(each[at], found.match_by) for each, found in pairs]
            return product(*zones) if at in valid else iter(())

        listed = {names[at] for at in table.kept} | {
            table.of(c).vehicle or "" for c in self._prices
        }
        found = LanePrices(
            table.source, {vehicle_key(name): name for name in sorted(listed) if name}
        )
        for at, km in enumerate(term_figures(self.terms, "distance")):
            if km is not None:
                found.km |= dict.fromkeys(lanes_of(at), km)
        places = (map(label_key, table.text(_lane_field(each))) for each in self._origins)
        for at, origin in enumerate(zip(*places, strict=True)):
            found.origins |= dict.fromkeys(lanes_of(at) if any(origin) else (), origin)
        rivals = []
        for vehicle, quote in self._quotes(names, vehicles):
            by_lane = found.quotes[vehicle]
            for zones in lanes_of(quote.position):
                other = by_lane.setdefault(zones, quote)
                if table.mapping.adds and other is not quote:
                    by_lane[zones] = other.plus(quote)
                elif (other.cost, other.spot_cost) != (quote.cost, quote.spot_cost):
                    rivals.append((other, quote))
                    by_lane[zones] = other.or_cheaper(quote)
        prices = " and ".join(f"'{column.title}'" for column in self._prices)
        if prices:
            table.note(f"{table.source}: a trip's price is read from {prices}.")
        if rivals:
            self._question_rivals(rivals)
        return found

    def _lapsed(self, subjects: Mapping[int, Hashable], day: PriceDate) -> set[int]:
        """Where rows add up, none replaces another, and they are no price if one has lapsed."""
        if not self.table.mapping.adds:
            return day.lapsed(self.terms, subjects)
        ended = {subjects[at] for at in day.lapsed(self.terms, {at: at for at in subjects})}
        return {at for at, subject in subjects.items() if subject in ended}

    def _question_rivals(self, rivals: list[tuple[Quote, Quote]]) -> None:
        table = self.table
        first, second = (quote.position for quote in rivals[0])
        finding = Message(
            f"{table.source}: rows {table.rows[first]} and {table.rows[second]} give two prices "
            "for one vehicle and lane. Keep one, or give the orders a column that tells them "
            "apart.",
            Remedy(
                "To choose among the rows, use {}.",
                stating(of_table(table.name, where=["TITLE=VALUE"])),
            ),
        )
        adding = Choice("add up the rows of each lane", of_table(table.name, adds=True))
        others = [adding, *choices_between(table, first, second)]
        prices = [p for pair in rivals for q in pair for p in (q.cost, q.spot_cost) if p]
        # Which is cheaper depends on the distance, if prices have both parts.
        if any(price.fixed for price in prices) and any(price.per_km for price in prices):
            raise OpenQuestionsError(Question(finding, others))
        kept = accepting(f"{table.name}: several prices for a lane", "take the lowest price")
        table.questions.append(Question(finding, others, kept, Stakes.UNKNOWN))

    def _quotes(self, names: list[str], vehicles: Sequence[str]) -> Iterator[tuple[str, Quote]]:
        """Each with its vehicle."""
        table = self.table
        surcharges = row_surcharges(self.terms)
        known = list(map(vehicle_key, vehicles))
        by_vehicle: dict[str, dict[bool, list[Column]]] = defaultdict(lambda: defaultdict(list))
        for column in self._prices:
            vehicle = table.of(column).vehicle or EVERY_VEHICLE
            by_vehicle[vehicle_key(vehicle)]["spot_cost" in table.of(column).roles].append(column)
        for vehicle, columns in by_vehicle.items():
            prices = {is_spot: self._trip_prices(found) for is_spot, found in columns.items()}
            if len(prices) == 1 and vehicle == next(iter(by_vehicle)):
                table.note(f"{table.source}: a trip costs the same in a booked or a spot vehicle.")
            booked = prices.get(False) or prices[True]
            spot = prices.get(True, booked)
            for at in table.kept:
                cost = _times(booked[at], surcharges[at].booked)
                spot_cost = _times(spot[at], surcharges[at].spot)
                own = vehicle or vehicle_key(names[at])
                for name in [own] if own else known:
                    yield name, Quote(at, cost, spot_cost)

    def _trip_prices(self, columns: list[Column]) -> list[TripPrice | None]:
        """By row, from a fixed price, a price by distance, or one of each."""
        table = self.table
        parts: dict[bool, list[float | None]] = {}
        for column in columns:
            per = table.of(column).per
            if bool(per) in parts:
                raise InputError(
                    f"{table.source}: '{column.title}' and another column give the same price. "
                    "Leave one unused, or state the vehicle of each."
                )
            km = in_km(table, column, per)
            prices = quoted_prices(table, _price_field(column))
            parts[bool(per)] = [price and price / km for price in prices]
        empty = [None] * len(table.rows)
        return [
            None if fixed is None and per_km is None else TripPrice(fixed or 0.0, per_km or 0.0)
            for fixed, per_km in zip(parts.get(False, empty), parts.get(True, empty), strict=True)
        ]


def _sum(price: TripPrice | None, added: TripPrice | None) -> TripPrice | None:
    if not (price and added):
        return price
    return TripPrice(round(price.fixed + added.fixed, DECIMALS), price.per_km + added.per_km)


def _times(price: TripPrice | None, factor: float) -> TripPrice | None:
    return price and TripPrice(round(price.fixed * factor, DECIMALS), price.per_km * factor)


def _lane_field(column: Column) -> str:
    return f"label lane {column.index}"


def _price_field(column: Column) -> str:
    return f"price {column.index}"
