"""Rate cards that are not one row for each kind of vehicle: lane sheets and fleet lists."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from l2o.core.errors import InputError
from l2o.formats.cells import figures
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind, unit_named
from l2o.formats.files.access import OnNote
from l2o.formats.layout import signs, words
from l2o.formats.layout.measures import kind_of
from l2o.formats.layout.terms import KM_A_MILE, is_distance
from l2o.formats.layout.zones import ZoneMatch, key_of, match_zones
from l2o.formats.options import NONE, TableOptions
from l2o.formats.sheets.table import Table

PLATE_FIELD = "label plate"
_AMOUNT = re.compile(r"(?<![\w.,])([0-9]+(?:[.,][0-9]+)?) ?-?([^\W\d_]+[3³]?)")
_LIMITS = {UnitKind.MASS: "payload", UnitKind.VOLUME: "capacity", UnitKind.PALLETS: "max pallets"}


@dataclass(frozen=True)
class Distance:
    """The orders' column of distances."""

    column: Column
    mark: str = "."  # of decimals

    def with_mark_of(self, orders: Table, field: str) -> "Distance":
        """Once the orders are loaded, with the distances in this field."""
        bare = [_without_unit(c) if isinstance(c, str) else c for c in orders.cells[field]]
        if not any(isinstance(cell, str) for cell in bare):
            return self  # a workbook's numbers become text with a point
        return replace(self, mark=orders.decimal_mark(field, bare))

    def km(self, text: str) -> float:
        value = figures.number(_without_unit(text), self.mark)
        if value is None or value < 0:
            raise InputError(
                f"The orders' column '{self.column.title}' holds '{text[:40]}', which is no "
                "distance. Correct it there."
            )
        return float(value) * (KM_A_MILE if "mi" in self.column.name.replace("kilom", "") else 1)


def _without_unit(distance: str) -> str:
    return re.sub(r" ?(?:km|mi|miles)$", "", distance.strip().lower())


def distance_of(orders: Table) -> Distance | None:
    return next((Distance(column) for column in orders.free if is_distance(column)), None)


def lane_field(zone_match: ZoneMatch) -> str:
    return f"label lane {zone_match.key.title}"


def assign_lanes(
    card: Table, orders: Table, options: TableOptions, note: OnNote
) -> list[ZoneMatch]:
    """A card whose rows name the orders' lanes holds contracts lane by lane."""
    if card.usual("accepts") or "accepts" in options.rates_columns:
        return []
    named = {title.casefold() for title in options.rates_columns.values()}
    places = [c for c in card.free if c.says(words.PLACE) and c.title.casefold() not in named]
    places = [c for c in places if not (signs.is_price(c) or kind_of(c) or c.is_dates)]
    places = [c for c in places if c.is_text or c.says(words.CLASS)]
    keys = [key_of(column.title, map(str, column.filled)) for column in places]
    found = [
        zone_match
        for zone_match in match_zones(keys, orders)
        if len(zone_match.key.zones | zone_match.column.values) > 1 and not zone_match.is_postcode
    ]
    for zone_match in found:
        card.claim(lane_field(zone_match), places[keys.index(zone_match.key)])
        note(f"{card.source}: each vehicle keeps to its '{zone_match.key.title}'.")
    if found and "name" not in options.rates_columns:
        _assign_vehicle(card, places)
    return found


def _assign_vehicle(card: Table, places: list[Column]) -> None:
    """On a lane sheet, the vehicle may be known only by its size."""
    others = [column for column in card.free if column not in places]
    names = [c for c in others if c.is_text and c.says(words.VEHICLE)]
    if usual := card.usual("name") or names:
        card.claim("name", usual[0])
        return
    sizes = [column for column in others if column.cell_unit or column.says(words.CAPACITY)]
    card.derive(["vehicle"], lambda row: [str(row[sizes[0].index]) if sizes else "vehicle"])
    card.claim("name", card.columns[-1])


def assign_plates(card: Table) -> None:
    """A row with a plate is one vehicle. The plate is its name if it has no other."""
    plates = [column for column in card.free if column.says(words.PLATE)]
    has_count = any(column.is_numeric for column in card.usual("count"))
    if plates and not has_count:
        if not any(c.is_text and c.says(words.VEHICLE) and c not in plates for c in card.free):
            card.claim("name", plates[0])
        card.claim(PLATE_FIELD, plates[0])


def derive_limits(card: Table, options: TableOptions, note: OnNote) -> None:
    """Where no column is a limit, names such as "Truck 14T" may hold one."""
    is_named = any(
        options.rates_columns.get(role, NONE) != NONE for role in ("capacity", "max_weight")
    )
    hints = (words.CAPACITY, words.PAYLOAD, words.LIMIT, words.LENGTH)
    if is_named or any(c.is_numeric and (kind_of(c) or any(map(c.says, hints))) for c in card.free):
        return
    for column in (column for column in card.columns if column.is_text):
        stated = list(map(_limits_in, column.filled))
        if kinds := [kind for kind in _LIMITS if all(kind in each for each in stated)]:
            _derive(card, column, kinds)
            note(f"{card.source}: the vehicles' limits are read from {column}.")
            return


def _derive(card: Table, column: Column, kinds: list[UnitKind]) -> None:
    def limits(row: Sequence[Any]) -> list[Any]:
        stated = _limits_in(row[column.index])
        return [stated.get(kind) for kind in kinds]

    units = {UnitKind.MASS: " (kg)", UnitKind.VOLUME: " (l)"}
    card.derive([_LIMITS[kind] + units.get(kind, "") for kind in kinds], limits)


def _limits_in(name: Any) -> dict[UnitKind, Any]:
    """In kg, litres and pallets."""
    limits: dict[UnitKind, Any] = {}
    for figure, word in _AMOUNT.findall(str(name or "")):
        unit = unit_named(word, UnitKind.MASS)
        value = figures.number(figure, "," if re.search(r",[0-9]{1,2}$", figure) else ".")
        if unit and value:
            limits.setdefault(unit.kind, Decimal(str(value)) * unit.factor)
    return limits
