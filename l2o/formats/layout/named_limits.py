"""Limits that stand in the vehicles' names, as in "Truck 14T", or in a text such as "up to 2 t"."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from l2o.formats.cells import figures
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import KILOGRAM, UnitKind, unit_named
from l2o.formats.sheets.table import Table

LIMITS_IN_NAME = "limits_in_name"  # the role of such a column
_AMOUNT = re.compile(r"(?<![\w.,])([0-9]+(?:[.,][0-9]+)?) ?-?([^\W\d_]+[3³]?)")
_TITLES = {
    UnitKind.MASS: "payload (kg)",
    UnitKind.VOLUME: "capacity (l)",
    UnitKind.PALLETS: "max pallets",
}


def add_named_limits(card: Table, column: Column) -> bool:
    """Add a column for each kind of limit that all its cells name. Returns whether there is any."""
    named = list(map(_limits_in, column.filled))
    kinds = [kind for kind in _TITLES if all(kind in each for each in named)]

    def limits(row: Sequence[Any]) -> list[Any]:
        return list(map(_limits_in(row[column.index]).get, kinds))

    if kinds:
        card.derive([_TITLES[kind] for kind in kinds], limits)
    return bool(kinds)


def _limits_in(name: Any) -> dict[UnitKind, Any]:
    """In kg, litres and pallets."""
    limits: dict[UnitKind, Any] = {}
    for figure, word in _AMOUNT.findall(str(name or "")):
        unit = unit_named(word, UnitKind.MASS)
        value = figures.number(figure, "," if re.search(r",[0-9]{1,2}$", figure) else ".")
        if unit == KILOGRAM and re.fullmatch(r"[1-9][0-9]?\.[0-9]{3}", figure):
            value = int(figure.replace(".", ""))  # no vehicle's limit is given to the gram
        if unit and value:
            limits.setdefault(unit.kind, Decimal(str(value)) * unit.factor)
    return limits
