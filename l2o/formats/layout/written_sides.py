"""Sides that are not three plain columns: all in one cell, or with their unit in a column."""

import re
from collections.abc import Sequence
from decimal import ROUND_UP, Decimal
from functools import cache
from typing import Any, NamedTuple

from l2o.core.messages import Blank, Remedy, table_option
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import Unit, UnitKind, number_of, unit_named
from l2o.formats.mapping import SIDES, roles_in
from l2o.formats.sheets.table import Table

CM = Decimal("0.01")  # in metres
INCH = Decimal("2.54")  # in cm
MIL = Decimal("0.001")  # in inches
SIDE_TITLES = tuple(f"{side} (cm)" for side in SIDES)
_SIDE = r"""([0-9]{1,7}(?:[.,][0-9]{1,3})?) ?(mm|cm|m|in|inch|inches|ft|"|')?\.?"""
_THREE_SIDES = re.compile(r" ?[x×*/] ?".join([_SIDE] * len(SIDES)), re.IGNORECASE)
EXAMPLE = "120x80x150"
STATING_SIDES = Remedy(
    "If the pieces with no sides are all alike, give their sides in cm, as in {}.",
    table_option("fill_sides", EXAMPLE),
    blanks=[Blank("Sides of each piece, in cm", "fill_sides", EXAMPLE)],
)
_MARKS = {'"': "in", "'": "ft"}


class WrittenSide(NamedTuple):
    length: Decimal
    unit: Unit | None


def sides_in(cell: Any) -> list[WrittenSide] | None:
    """As in "120x80x150 cm", where the last unit holds for the sides that name none."""
    if not (found := _THREE_SIDES.fullmatch(str(cell).strip())):
        return None
    lengths, names = found.groups()[::2], found.groups()[1::2]
    names = tuple(name or names[-1] or "" for name in names)
    return [
        WrittenSide(Decimal(length.replace(",", ".")), unit_named(_MARKS.get(name, name)))
        for length, name in zip(lengths, names, strict=True)
    ]


def in_cm(sides: Sequence[WrittenSide], usual: Unit | None) -> list[Any] | None:
    units = [side.unit or usual for side in sides]
    known = [unit for unit in units if unit and unit.kind == UnitKind.LENGTH]
    if len(known) < len(sides):
        return None
    # 1.200 is a length in metres, and in any smaller unit its mark could part the thousands.
    pairs = zip(sides, known, strict=True)
    if any(side.length.as_tuple().exponent == -3 and unit.factor != 1 for side, unit in pairs):
        return None
    return [number_of(s.length * u.factor / CM) for s, u in zip(sides, known, strict=True)]


def add_written_sides(table: Table, column: Column, unit: Unit | None) -> None:
    """Give the table a column for each side. A cell that is not understood goes in all three."""

    order = roles_in(table.of(column).order) or SIDES
    in_inches = unit is not None and unit.name in ("in", "ft")

    @cache
    def sides_of(cell: Any) -> list[Any]:
        found = sides_in(cell)
        found = found and [found[order.index(side)] for side in SIDES]
        sides = found and in_cm(found, unit)
        if sides and in_inches:
            return [number_of((Decimal(str(cm)) / INCH).quantize(MIL, ROUND_UP)) for cm in sides]
        return sides or [None if is_nothing(cell) else cell] * len(SIDES)

    titles = [f"{side} (in)" for side in SIDES] if in_inches else list(SIDE_TITLES)
    table.derive(titles, lambda row: sides_of(row[column.index]))


def attach_units(table: Table, units: Column, sides: Sequence[Column]) -> None:
    """Write each row's unit into the cells of its sides."""
    sides = list(dict.fromkeys(sides))

    def with_units(row: Sequence[Any]) -> list[Any]:
        unit = str(row[units.index] or "?").strip()
        cells = (row[side.index] for side in sides)
        return [cell if is_nothing(cell) else f"{cell} {unit}" for cell in cells]

    table.derive([side.title for side in sides], with_units, replaces=True)
