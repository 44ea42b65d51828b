"""The price of a trip by vehicle and lane, for one fleet that all lanes share."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.figures import says_on_request
from l2o.formats.cells.profile import Column
from l2o.formats.files.access import OnNote
from l2o.formats.layout import signs, words
from l2o.formats.layout.column_questions import ignoring, unmatched_zone
from l2o.formats.layout.rate_columns import is_extra_charge
from l2o.formats.layout.terms import DATED, PriceTerms
from l2o.formats.layout.zones import ZoneMatch, key_of, zones_in
from l2o.formats.options import TableOptions
from l2o.formats.questions import Question, Stakes
from l2o.formats.rates.surcharges import row_surcharges
from l2o.formats.rates.terms import DECIMALS, quoted_prices, term_figures
from l2o.formats.rates.validity import PriceDate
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
    """The table has a row for each lane and vehicle, or a column for each vehicle.

    Attributes:
        keys: The columns that could name the lane.
    """

    def __init__(self, source: Any, options: TableOptions, has_tariff: bool, note: OnNote) -> None:
        sheet = options.lane_rates_sheet
        table = Table(source, "lane-rates", columns.LANE_RATES, options, note, sheet, (), words.ANY)
        self.table = table
        self._note = note
        self.terms = PriceTerms(table, (*DATED, "spot_surcharge", "surcharge", "distance"))
        for column in [
            each for each in table.usual("name") if not each.is_amount or each.cell_unit
        ][:1]:
            table.claim("name", column)
        part_loads = [column for column in table.free if column.says(words.PART_LOAD)]
        table.ignored.update(column.index for column in part_loads)
        if part_loads and not has_tariff:
            finding = Message(
                f"{table.source}: the prices for part loads, such as {part_loads[0]}, are not "
                "used.",
                Remedy("To use them, give this file as {} too.", table_option("tariff")),
            )
            table.questions.append(Question(finding, [], ignoring(*part_loads), Stakes.PRICES))
        self._lanes = [c for c in table.free if _names_a_lane(c)]
        self._prices = [c for c in table.free if _holds_prices(c) and c not in self._lanes]
        for column in (*self._lanes, *self._prices):
            table.claim(_field(column), column)
        table.load()
        named_title = options.zone_column if len(self._lanes) == 1 else None
        self.keys = [key_of(c.title, table.text(_field(c)), named_title) for c in self._lanes]

    def read(
        self, zone_matches: Sequence[ZoneMatch], vehicles: Sequence[str], day: PriceDate
    ) -> LanePrices:
        """`zone_matches` are those of the keys that the orders hold."""
        table = self.table
        expired = day.lapsed(self.terms, range(len(table.rows)))
        lanes = [self._zones(each) for each in zone_matches]
        found = LanePrices()
        for at, km in enumerate(term_figures(self.terms, "distance")):
            for zones in product(*(lane[at] for lane in lanes)):
                if km is not None and at not in expired:
                    found.km[zones] = km
        for vehicle, quote, at in self._quotes(vehicles):
            by_lane = found.quotes[vehicle]
            for zones in product(*(lane[at] for lane in lanes)) if at not in expired else ():
                other = by_lane.setdefault(zones, quote)
                if (other.cost, other.spot_cost) != (quote.cost, quote.spot_cost):
                    raise InputError(
                        f"{table.source}: rows {other.row} and {quote.row} give two prices for one "
                        "vehicle and lane. Keep one, or give the orders a column that tells them "
                        "apart."
                    )
        if not (found.quotes or found.km):
            raise InputError(
                f"{table.source}: there is no price among: {table.listed_titles()}. Call its "
                "column cost, or after a vehicle of the rate card."
            )
        return found

    @property
    def has_prices(self) -> bool:
        return bool(self._prices)

    def require_lanes(self, zone_matches: Sequence[ZoneMatch], orders: Table) -> None:
        if not self.keys:
            raise InputError(f"{self.table.source}: no column names the lanes. Call it lane.")
        if not zone_matches:
            raise unmatched_zone(self.table, self.keys[0].title, orders)

    def _zones(self, zone_match: ZoneMatch) -> list[list[str]]:
        column = self._lanes[self.keys.index(zone_match.key)]
        return [zones_in(text, zone_match.is_postcode) for text in self.table.text(_field(column))]

    def _quotes(self, vehicles: Sequence[str]) -> Iterator[tuple[str, Quote, int]]:
        """Each with its vehicle, and the position of its row."""
        table = self.table
        surcharges = row_surcharges(self.terms)
        names = self._vehicle_of_rows(vehicles)
        by_vehicle: dict[str, dict[bool, list[float | None]]] = defaultdict(dict)
        for column in self._prices:
            vehicle = _vehicle_in(column, vehicles)
            is_spot = column.says(words.SPOT)
            is_price = is_spot or signs.is_price(column) or column.says(words.FULL_LOAD)
            is_second = is_spot in by_vehicle.get(vehicle or EVERY_VEHICLE, ())
            if (vehicle or is_price) and not (is_second or is_extra_charge(column)):
                by_vehicle[vehicle or EVERY_VEHICLE][is_spot] = quoted_prices(table, _field(column))
            else:
                self._question_unused(column)
        for vehicle, prices in by_vehicle.items():
            if len(prices) == 1 and vehicle == next(iter(by_vehicle)):
                self._note(f"{table.source}: a trip costs the same in a booked or a spot vehicle.")
            booked = prices.get(False) or prices[True]
            for at, pair in enumerate(zip(booked, prices.get(True, booked), strict=True)):
                cost = pair[0] and round(pair[0] * surcharges[at].booked, DECIMALS)
                spot_cost = pair[1] and round(pair[1] * surcharges[at].spot, DECIMALS)
                for name in [vehicle] if vehicle else names[at]:
                    yield name, Quote(table.rows[at], cost, spot_cost), at

    def _vehicle_of_rows(self, vehicles: Sequence[str]) -> list[list[str]]:
        table = self.table
        known = list(map(label_key, vehicles))
        if "name" not in table.place_of:
            return [known] * len(table.rows)
        names = table.text("name")
        for name in sorted({name for name in names if name and label_key(name) not in known}):
            table.add_question(
                f"{table.place('name')}: '{name}' is not on the rate card, so its prices are not "
                f"used. {suggest(name, vehicles)}",
                Stakes.PRICES,
            )
        return [[label_key(name)] if name else known for name in names]

    def _question_unused(self, column: Column) -> None:
        table = self.table
        finding = f"{table.source}: {column} is not included in any price."
        if column.says(words.UNRELATED) and not signs.is_price(column):
            self._note(finding)
        else:
            table.questions.append(Question(finding, [], ignoring(column), Stakes.PRICES))


def _field(column: Column) -> str:
    return f"{'label' if _names_a_lane(column) else 'price'} {column.index}"


def _holds_prices(column: Column) -> bool:
    """Many of them, or all, may be on request."""
    on_request = sum(map(says_on_request, column.filled))
    return column.is_numeric or 0 < on_request == len(column.filled) - len(column.numbers)


def _names_a_lane(column: Column) -> bool:
    is_text = column.is_text and not _holds_prices(column)
    return is_text or (column.says(words.PLACE) and not signs.is_price(column))


def _vehicle_in(column: Column, vehicles: Sequence[str]) -> str | None:
    """The one with the longest name that the title holds."""
    named = [name for name in vehicles if f" {plain(name)} " in f" {column.name} "]
    return label_key(max(named, key=len)) if named else None
