"""The sides of standard pallets, containers and trailers, by their names."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Blank, Remedy, table_option
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.figures import is_blank
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import unit_named
from l2o.formats.layout.written_sides import CM, SIDE_TITLES, in_cm, sides_in
from l2o.formats.mapping import SIDES
from l2o.formats.sheets.table import Table

PAYLOAD = "payload (kg)"
AN_INSIDE = "420x175x190"
# A pallet's name says nothing of its load, so this height is taken, with nothing on top.
PALLET_HEIGHT = "150"


@dataclass(frozen=True)
class Standard:
    """Its sides are in cm. A vehicle's are those of its load space."""

    name: str
    sides: tuple[str, ...]
    payload: int | None = None  # in kg

    def __str__(self) -> str:
        return f"{self.name}, {' x '.join(self.sides)} cm"


_FEET = r" ?(?:ft|feet|foot|fuss|pieds|pies)?"
_HIGH = r"(?:hc|hq|high ?cube|high)"
# Makers differ by a few cm, so these are at the small end of what is usual.
_VEHICLES = {
    f"20{_FEET}": Standard("20 ft container", ("589", "235", "239"), 28_000),
    f"40{_FEET}": Standard("40 ft container", ("1203", "235", "239"), 26_500),
    f"40{_FEET} ?{_HIGH}": Standard("40 ft high cube", ("1203", "235", "269"), 26_500),
    f"45{_FEET} ?{_HIGH}?": Standard("45 ft high cube", ("1355", "235", "269"), 27_500),
    r"(?:13 60? ?m )?(?:semi ?|euro ?)?(?:trailer|curtainsider|tautliner|sattelzug|auflieger)"
    r"(?: 13 60? ?m)?|semi|13 60? ?m": Standard("13.6 m trailer", ("1360", "245", "270"), 24_000),
    r"mega(?: ?trailer)?": Standard("mega trailer", ("1360", "245", "300"), 24_000),
    f"48{_FEET}(?: trailer| van)": Standard("48 ft trailer", ("1440", "250", "274"), 20_000),
    f"53{_FEET}(?: trailer| van)?": Standard("53 ft trailer", ("1600", "250", "274"), 20_000),
}
_OF_ANY_VEHICLE = re.compile(
    r"\b(?:containers?|contenedor|conteneur|standard|std|dry|iso)\b|(?:\b|(?<=\d))(?:gp|dv|dc)\b"
)
_PALLET = r" ?(?:pallets?|paletten?|palets?|paletes?|plt)"
_PALLETS = {
    f"(?:eur|euro|epal)(?: ?1)?{_PALLET}|epal(?: ?1)?|eur ?1|{_PALLET} (?:europe|europeo|eur)": (
        Standard("EUR pallet", ("120", "80", PALLET_HEIGHT))
    ),
    f"(?:industrial|industrie|uk|uk standard){_PALLET}|(?:eur|epal) ?[23](?:{_PALLET})?": (
        Standard("industrial pallet", ("120", "100", PALLET_HEIGHT))
    ),
    f"(?:half eur|half euro|halb|dusseldorfer|demi){_PALLET}|(?:eur|epal) ?6(?:{_PALLET})?": (
        Standard("half EUR pallet", ("80", "60", PALLET_HEIGHT))
    ),
    f"(?:gma|us){_PALLET}|gma": Standard("US pallet", ("121.92", "101.6", PALLET_HEIGHT)),
}
STANDARD_PALLETS = tuple(_PALLETS.values())


def standard_vehicle(cell: Any) -> Standard | None:
    """Only if its whole name is understood: a "20 ft truck" is no container."""
    name = " ".join(_OF_ANY_VEHICLE.sub(" ", plain(cell)).split())
    is_only_a_number = plain(cell).isdigit() and "'" not in str(cell)
    found = (each for names, each in _VEHICLES.items() if re.fullmatch(names, name))
    return None if is_only_a_number else next(found, None)


def standard_pallet(cell: Any, column: Column) -> Standard | None:
    """Under a title such as "Pallet type", the word pallet can be left out.

    A number of "EUR pallets" is named by its title, or by the `label` in its mapping.
    """
    cell = column.stated.label or (column.name if column.is_numeric else cell)
    names = [plain(cell), *([f"{plain(cell)} pallet"] if "pal" in column.name else ())]
    found = (e for name in names for pattern, e in _PALLETS.items() if re.fullmatch(pattern, name))
    return next(found, None)


def giving_insides(names: list[str]) -> Remedy:
    return Remedy(
        "They can also be given as in {}.",
        table_option("inside", {names[0]: AN_INSIDE}),
        blanks=[Blank(f"Inside of '{name}', in cm", "inside", AN_INSIDE, name) for name in names],
    )


def given_spaces(inside: Mapping[str, str]) -> dict[str, Standard]:
    """By `label_key`, the load spaces that the user has given."""
    spaces = {}
    for name, text in inside.items():
        found = sides_in(text)
        sides = found and in_cm(found, unit_named("cm"))
        if not (sides and all(sides)):
            raise InputError(
                f"{table_option('inside')} gives '{text}' for '{name}'. Write the length, the "
                "width and the height, as in 420x175x190 or '4.2x1.75x1.9 m'."
            )
        spaces[label_key(name)] = Standard(name, tuple(map(str, sides)))
    return spaces


def add_pallet_sides(orders: Table, column: Column, sides: Sequence[Column | None]) -> None:
    """Fill the sides that a row lacks. A side that has no column among `sides` gets one."""
    _add_sides(orders, column, sides, lambda cell: standard_pallet(cell, column))


def add_load_spaces(
    card: Table,
    column: Column,
    sides: Sequence[Column | None],
    inside: Mapping[str, str],
    payloads: Column | None,
) -> None:
    """As `add_pallet_sides`. The standards' payloads go in a new column, or in `payloads`."""
    given = given_spaces(inside)
    for name in (name for name in inside if label_key(name) not in column.values):
        names = list(map(str, column.filled))
        raise InputError(f"A load space is given for '{name}'. {suggest(name, names)}")
    for at, cell in enumerate(column.sample):
        if label_key(str(cell)) in given and any(s and not is_blank(s.sample[at]) for s in sides):
            raise InputError(
                f"{card.source}: '{cell}' has a load space, and {table_option('inside')} gives "
                "another. Keep one of them."
            )
    _add_sides(
        card, column, sides, lambda cell: given.get(label_key(str(cell))) or standard_vehicle(cell)
    )

    unit = payloads.unit_by(card.of(payloads)) if payloads else unit_named("kg")

    def payload(row: Sequence[Any]) -> list[Decimal | None]:
        found = standard_vehicle(row[column.index])
        return [round(found.payload / unit.factor, 3) if unit and found and found.payload else None]

    if any(map(standard_vehicle, column.filled)):
        card.derive([payloads.title if payloads else PAYLOAD], payload)


def _add_sides(
    table: Table,
    column: Column,
    sides: Sequence[Column | None],
    find: Callable[[Any], Standard | None],
) -> None:
    units = [side.unit_by(table.of(side)) if side else None for side in sides]
    factors = [unit.factor / CM if unit else Decimal(1) for unit in units]
    titles = [side.title if side else title for side, title in zip(sides, SIDE_TITLES, strict=True)]
    known: dict[Any, list[Any]] = {}

    def sides_of(row: Sequence[Any]) -> list[Any]:
        cell = row[column.index]
        if cell not in known:
            found = find(cell)
            pairs = zip(found.sides, factors, strict=True) if found else ()
            known[cell] = [round(Decimal(cm) / factor, 4) for cm, factor in pairs] or [None] * len(
                SIDES
            )
        return known[cell]

    table.derive(titles, sides_of)
