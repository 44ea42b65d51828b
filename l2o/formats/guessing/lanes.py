"""Which columns of the lane rates name the lane and the vehicle, and which hold prices."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.figures import says_on_request
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import kilometres_in
from l2o.formats.guessing import qualifiers, signs, words
from l2o.formats.guessing.card_shapes import require_filled
from l2o.formats.guessing.column_questions import ignoring, listed, unmatched_zone
from l2o.formats.guessing.opening import find_table
from l2o.formats.guessing.price_tables import account_for_columns
from l2o.formats.guessing.rate_columns import is_extra_charge
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.terms import GuessedTerms, is_distance
from l2o.formats.guessing.titles import price_title, unread_words
from l2o.formats.guessing.understanding import TitleCheck
from l2o.formats.guessing.zones import describe_zones, match_zones, named_key
from l2o.formats.layout.zones import ZoneMatch, key_of
from l2o.formats.mapping import DATED, of_column, of_table, stating
from l2o.formats.questions import ALL_UNKNOWN, Choice, Question, Stakes
from l2o.formats.rates.lane_rates import vehicle_key
from l2o.formats.sheets.sources import Sources

PRICES = ("cost", "spot_cost")
# A trip's price is doubted if it is below both: so much for each km or mile, and so much in all.
TINY_PRICE = 0.1
HIGHEST_RATE = 10
_ANOTHER_SHEET = Remedy("Another sheet can be chosen with {}.", table_option("lane_rates_sheet"))
_EMISSIONS = re.compile("co2|emission")


class GuessedLanes:
    """Attributes:
    zone_matches: The orders' columns that hold the lanes.
    """

    def __init__(self, sources: Sources, orders: GuessedTable) -> None:
        table = self.table = find_table(sources, "lane_rates", columns.LANE_RATES, hints=words.ANY)
        self.terms = GuessedTerms(table, (*DATED, "spot_surcharge", "surcharge", "distance"))
        names = [each for each in table.usual("name") if not each.is_amount or each.cell_unit]
        for column in names[: not table.with_role("name")]:
            table.describe(column, "name")
        self._set_part_loads_aside("tariff" in sources)
        self.zone_matches = self._matched_lanes(orders, sources.options.zone_column)
        self._assign_origins()
        distances = orders.with_role("distance") or list(filter(is_distance, orders.free))
        self._has_distances = "distance" in self.terms or bool(distances)
        self._has_distances &= ALL_UNKNOWN not in table.accepted  # such a mapping keeps its answers
        if "distance" not in self.terms and any(map(_is_by_km, table.columns)):
            for column in distances[:1]:
                orders.describe(column, "distance")

    @property
    def has_prices(self) -> bool:
        return any(map(self.table.with_role, PRICES)) or any(map(_holds_prices, self.table.free))

    def _set_part_loads_aside(self, has_tariff: bool) -> None:
        table = self.table
        part_loads = [column for column in table.free if column.says(words.PART_LOAD)]
        for column in part_loads:
            table.claim(f"part loads {column.index}", column)
            table.harmless[column.title] = "prices part loads, as a tariff does"
        if part_loads and not has_tariff:
            finding = Message(
                f"{table.source}: the prices for part loads, such as {part_loads[0]}, are not "
                "used.",
                Remedy("To use them, give this file as {} too.", table_option("tariff")),
            )
            table.questions.append(Question(finding, [], ignoring(*part_loads), Stakes.PRICES))

    def _matched_lanes(self, orders: GuessedTable, zone_column: str | None) -> list[ZoneMatch]:
        table = self.table
        lanes = table.with_role("lane") + list(filter(_names_a_lane, table.free))
        if not lanes:
            raise InputError(
                f"{table.source}: no column names the lanes. Call it lane.",
                Remedy("Or name it with {}.", stating(of_column(table.name, "TITLE", role="lane"))),
            )
        keys = [key_of(c.title, map(str, c.filled), c.stated.matches) for c in lanes]
        keys = named_key(keys, zone_column, orders)
        found = match_zones(keys, orders)
        for column, key in zip(lanes, keys, strict=True):
            if own := next((each for each in found if each.key is key), None):
                describe_zones(table, column, "lane", own)
            elif not found or "lane" in column.stated.roles:
                raise unmatched_zone(table, column.title, orders)
        return sorted(found, key=lambda each: lanes[keys.index(each.key)].index)

    def _assign_origins(self) -> None:
        """A vehicle starts from one place, so lanes from different ones do not share it."""
        table = self.table
        if ALL_UNKNOWN in table.accepted:  # such a mapping keeps its answers
            return
        for column in (*table.with_role("lane"), *table.free):
            is_named = column.says(words.ORIGIN) and not column.says(words.DESTINATION)
            is_place = not unread_words(column.name, (words.ORIGIN, words.PLACE, qualifiers.WHERE))
            is_open = column.is_text and not column.stated.role
            if is_named and is_place and is_open and len(column.values) > 1:
                table.describe(column, "origin")

    def assign_prices(self, vehicles: Sequence[str]) -> None:
        """`vehicles` are the names on the rate card."""
        table = self.table
        self._assign_vehicles(vehicles)
        require_filled(table, [*table.with_role("lane"), *table.with_role("name")])
        check = TitleCheck(table)
        stated = [column for role in PRICES for column in table.with_role(role)]
        priced: set[tuple[str, str, bool]] = set()
        for column in [
            *stated,
            *sorted(
                filter(_holds_prices, table.free),
                key=lambda c: (_is_by_km(c), not _vehicle_in(c, vehicles)),
            ),
        ]:
            vehicle = column.stated.vehicle or _vehicle_in(column, vehicles)
            role = column.stated.role or ("spot_cost" if column.says(words.SPOT) else "cost")
            is_price = (
                signs.is_price(column) or column.says(words.SPOT) or column.says(words.FULL_LOAD)
            )
            is_by_km = _is_by_km(column) and (self._has_distances or bool(column.stated.per))
            is_extra = is_extra_charge(column) and not (vehicle and _is_bare(column, vehicle))
            is_extra = column.says(words.SURCHARGE) if is_by_km else is_extra
            # Beside a trip's price, one by distance is often that same price, divided.
            key = (label_key(vehicle or ""), role, is_by_km)
            is_first = key not in priced and (*key[:2], False) not in priced
            # Beside a vehicle's own column, one for all vehicles may be a total of something else.
            is_first &= bool(vehicle) or not any(k[0] and k[1] == role for k in priced)
            is_stated = column in stated or (is_by_km and bool(column.stated.per))
            if is_stated or ((vehicle or is_price) and is_first and not is_extra):
                priced.add(key)
                table.describe(column, role, vehicle=vehicle)
                table.claim(role, column)
                known = [words.SPOT, words.FULL_LOAD]
                if is_by_km:
                    check.require_price_by_km(column, known, without=vehicle or "")
                else:
                    is_name = vehicle_key(vehicle or "") == vehicle_key(column.heading)
                    without = column.heading if is_name else vehicle
                    check.require_price(column, known, without=without or "")
        self._ask_about_tiny_prices()
        self.terms.describe(check)
        check.ask()
        has_prices = priced or "distance" in self.terms
        if not has_prices and (by_km := list(filter(_is_by_km, table.free))):
            raise InputError(
                f"{table.source}: {by_km[0]} is a price by distance, and no table has distances. "
                "Give this one or the orders a column called distance (km)."
            )
        if not has_prices:
            raise InputError(
                f"{table.source}: there is no price among: {table.listed_titles()}. Call its "
                "column cost, or after a vehicle of the rate card.",
                Remedy(
                    "Or name it with {}.",
                    stating(of_column(table.name, "TITLE", role="cost", vehicle="NAME")),
                ),
                *([_ANOTHER_SHEET] if table.mapping.found[0].area.sheet else ()),
            )
        unpriced = [name for name in vehicles if (label_key(name), "cost", False) not in priced]
        account_for_columns(table, uses_for=lambda column: self._uses_for(column, unpriced))

    def _ask_about_tiny_prices(self) -> None:
        """A bare "Rate" of 2.10 beside 60 miles is a price by distance."""
        table = self.table
        distance = next((c for c in table.columns if is_distance(c) and c.is_amount), None)
        if distance is None or ALL_UNKNOWN in table.accepted:
            return
        most = TINY_PRICE * np.median(distance.numbers)
        prices = dict.fromkeys(column for role in PRICES for column in table.with_role(role))
        tiny = [
            column
            for column in prices
            if not (table.of(column).per or column.stated.scale)
            and column.is_amount
            and column.numbers.max() < min(most, HIGHEST_RATE)
        ]
        if not tiny:
            return

        def reading(**fields: object) -> dict[str, Any]:
            return of_table(table.name, columns={column.title: fields for column in tiny})

        finding = f"{table.source}: {listed(tiny)} is very little for a trip of {distance}."
        others = [Choice(f"read it as per {per}", reading(per=per)) for per in ("km", "mile")]
        kept = Choice("read it as the price of a trip", reading(scale=1))
        table.questions.append(Question(finding, others, kept, Stakes.SCALE, is_open_ended=True))

    def _assign_vehicles(self, vehicles: Sequence[str]) -> None:
        """The column that holds the card's names, whatever its title."""
        table = self.table
        titled = table.with_role("name")
        if any(column.stated.role for column in titled):
            return
        known = set(map(vehicle_key, vehicles))
        worded = [c for c in table.free if c.is_text or c.cell_unit or c.says(words.VEHICLE)]
        worded = [c for c in worded if not (c.is_numeric and _vehicle_in(c, vehicles))]
        shared = {
            c: len(known.intersection(map(vehicle_key, c.values))) for c in (*titled, *worded)
        }
        best = max(shared, key=shared.__getitem__, default=None)
        if best and shared[best] and best not in titled:
            for column in titled:
                table.described[column.index] = column.stated
            table.describe(best, "name")

    def _uses_for(self, column: Column, vehicles: Sequence[str]) -> list[Choice]:
        table = self.table
        if _is_by_km(column) and self._has_distances:
            added = of_column(table.name, column.title, role="cost")
            return [Choice(f"add '{column.title}' to a trip's price for its distance", added)]
        if not _holds_prices(column) or is_extra_charge(column) or column.says(_EMISSIONS):
            return []
        if table.with_role("name"):
            roles = [role for role in PRICES if not table.with_role(role)][:1]
            return [
                Choice(
                    f"read the {role} from '{column.title}'",
                    of_column(table.name, column.title, role=role),
                )
                for role in roles
            ]
        return [
            Choice(
                f"read '{column.title}' as the prices of '{name}'",
                of_column(table.name, column.title, role="cost", vehicle=name),
            )
            for name in vehicles
        ]


def _holds_prices(column: Column) -> bool:
    """Many of them, or all, may be on request."""
    on_request = sum(map(says_on_request, column.filled))
    is_place = column.says(words.PLACE) and not signs.is_price(column)
    are_figures = column.is_numeric or 0 < on_request == len(column.filled) - len(column.numbers)
    return are_figures and not is_place


def _is_by_km(column: Column) -> bool:
    per = column.stated.per or price_title(column.name).per
    is_rate = (
        column.stated.per or signs.is_price(column) or "per" in column.name or "/" in column.title
    )
    is_other = column.says(_EMISSIONS) or not column.is_numeric
    return bool(per and is_rate and not is_other) and kilometres_in(str(per)) is not None


def _names_a_lane(column: Column) -> bool:
    is_text = column.is_text and not _holds_prices(column)
    return is_text or (column.says(words.PLACE) and not signs.is_price(column))


def _is_bare(column: Column, vehicle: str) -> bool:
    """Whether its title names no amount beyond that in a name such as "7.5 t"."""
    if vehicle_key(vehicle) == vehicle_key(column.heading):
        return True
    rest = f" {column.name} ".replace(f" {plain(vehicle)} ", " ")
    return not (price_title(rest).per or words.SURCHARGE.search(rest))


def _vehicle_in(column: Column, vehicles: Sequence[str]) -> str | None:
    """The one with the longest name that the title holds."""
    named = [name for name in vehicles if f" {plain(name)} " in f" {column.name} "]
    named = named or [n for n in vehicles if vehicle_key(n) == vehicle_key(column.heading)]
    return max(named, key=len) if named else None
