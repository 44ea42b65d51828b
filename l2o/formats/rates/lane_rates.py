"""The price of a trip by vehicle and lane, for one fleet that all lanes share."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy
from l2o.formats.cells.columns import label_key
from l2o.formats.cells.profile import Column
from l2o.formats.layout.terms import PriceTerms
from l2o.formats.layout.zones import ZoneMatch, mapped_zones, zones_in
from l2o.formats.questions import Stakes
from l2o.formats.rates.surcharges import row_surcharges
from l2o.formats.rates.terms import DECIMALS, quoted_prices, term_figures
from l2o.formats.rates.validity import PriceDate
from l2o.formats.sheets.selection import Selection, where_named
from l2o.formats.sheets.table import Table

EVERY_VEHICLE = ""
Zones = tuple[str, ...]  # one for each column that names the lane


@dataclass(frozen=True)
class Quote:
    """A price is None where the vehicle does not go."""

    row: int
    cost: float | None
    spot_cost: float | None

    def price(self, is_booked: bool) -> float | None:
        return self.cost if is_booked else self.spot_cost


@dataclass
class LanePrices:
    """Attributes:
    quotes: By vehicle, in `label_key`'s spelling, and by lane. A vehicle that the table names
        has an entry, even if none of its prices is valid.
    km: By lane.
    """

    quotes: dict[str, dict[Zones, Quote]] = field(default_factory=lambda: defaultdict(dict))
    km: dict[Zones, float] = field(default_factory=dict)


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
        for column in self._lanes:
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
        texts = [table.text(_lane_field(column)) for column in self._lanes]
        names = table.text("name") if "name" in table.place_of else [""] * len(table.rows)
        subjects = {at: (names[at], *(each[at] for each in texts)) for at in table.kept}
        valid = set(table.kept) - day.lapsed(self.terms, subjects)

        def lanes_of(at: int) -> Iterator[Zones]:
            pairs = zip(texts, zone_matches, strict=True)
            zones = [zones_in(each[at], found.match_by) for each, found in pairs]
            return product(*zones) if at in valid else iter(())

        found = LanePrices()
        for at, km in enumerate(term_figures(self.terms, "distance")):
            if km is not None:
                found.km |= dict.fromkeys(lanes_of(at), km)
        for vehicle, quote, at in self._quotes(names, vehicles):
            by_lane = found.quotes[vehicle]
            for zones in lanes_of(at):
                other = by_lane.setdefault(zones, quote)
                if (other.cost, other.spot_cost) != (quote.cost, quote.spot_cost):
                    raise InputError(
                        f"{table.source}: rows {other.row} and {quote.row} give two prices for one "
                        "vehicle and lane. Keep one, or give the orders a column that tells them "
                        "apart.",
                        Remedy("To choose among the rows, use {}.", where_named(table.name)),
                    )
        return found

    def _quotes(
        self, names: list[str], vehicles: Sequence[str]
    ) -> Iterator[tuple[str, Quote, int]]:
        """Each with its vehicle, and the position of its row."""
        table = self.table
        surcharges = row_surcharges(self.terms)
        known = list(map(label_key, vehicles))
        by_vehicle: dict[str, dict[bool, list[float | None]]] = defaultdict(dict)
        for column in self._prices:
            vehicle = table.of(column).vehicle or EVERY_VEHICLE
            prices = by_vehicle[label_key(vehicle)]
            is_spot = "spot_cost" in table.of(column).roles
            if is_spot in prices:
                raise InputError(
                    f"{table.source}: '{column.title}' and another column give the same price. "
                    "Leave one unused, or state the vehicle of each."
                )
            prices[is_spot] = quoted_prices(table, _price_field(column))
        self._question_vehicles({names[at] for at in table.kept} | set(by_vehicle), vehicles)
        for vehicle, prices in by_vehicle.items():
            if len(prices) == 1 and vehicle == next(iter(by_vehicle)):
                table.note(f"{table.source}: a trip costs the same in a booked or a spot vehicle.")
            booked = prices.get(False) or prices[True]
            spot = prices.get(True, booked)
            for at in table.kept:
                cost, spot_cost = booked[at], spot[at]
                cost = cost and round(cost * surcharges[at].booked, DECIMALS)
                spot_cost = spot_cost and round(spot_cost * surcharges[at].spot, DECIMALS)
                own = vehicle or label_key(names[at])
                for name in [own] if own else known:
                    yield name, Quote(table.rows[at], cost, spot_cost), at

    def _question_vehicles(self, names: set[str], vehicles: Sequence[str]) -> None:
        table = self.table
        known = set(map(label_key, vehicles))
        for name in sorted(name for name in names if name and label_key(name) not in known):
            table.add_question(
                f"{table.source}: '{name}' is not on the rate card, so its prices are not used. "
                f"{suggest(name, vehicles)}",
                f"{name} is not used",
                Stakes.PRICES,
            )


def _lane_field(column: Column) -> str:
    return f"label lane {column.index}"


def _price_field(column: Column) -> str:
    return f"price {column.index}"
