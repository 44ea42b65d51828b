"""Quantities that count cases, dozens or other packs, turned into pieces."""

import re
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.formats.cells.columns import plain
from l2o.formats.cells.units import is_positive
from l2o.formats.layout.layout import QUANTITY_UNIT
from l2o.formats.mapping import PACK_SIZE, of_column, stating
from l2o.formats.sheets.table import Table

_PIECES_IN = {
    re.compile(r"ea|each|pcs?|pce|pieces?|units?|items?|st|stk|stuck|und?|unidade?s?|nos"): 1,
    re.compile(r"pr|pairs?|paar|par"): 2,
    re.compile(r"dzn?|doz|dozens?|dtz|dutzend|docenas?|duzias?"): 12,
}


def pieces_in(unit: str) -> int | None:
    """None for a pack such as a case, which holds more of one product than of another."""
    name = plain(unit)
    return next((pieces for said, pieces in _PIECES_IN.items() if said.fullmatch(name)), None)


def in_pieces(table: Table, quantities: list[Any], dropped: set[int]) -> list[Any]:
    """By each row's unit if that tells, and otherwise by its pack size."""
    has_units = QUANTITY_UNIT in table.place_of
    if not has_units and PACK_SIZE not in table.place_of:
        return quantities
    none = [None] * len(quantities)
    factors: list[Any] = table.numbers(PACK_SIZE) if PACK_SIZE in table.place_of else none
    if has_units:
        units = table.text(QUANTITY_UNIT)
        known = {unit: pieces_in(unit) for unit in set(units)}
        factors = [known[unit] or size for unit, size in zip(units, factors, strict=True)]
    if bad := [at for at, each in enumerate(factors) if not (is_positive(each) or at in dropped)]:
        field = PACK_SIZE if PACK_SIZE in table.place_of else QUANTITY_UNIT
        raise InputError(
            f"{table.place(field)}: it is not known how many pieces a pack holds in "
            f"{table.listed(bad, field)}. Give that number in the orders or in the products.",
            Remedy(
                "Name its column with {}.", stating(of_column("orders", "TITLE", role=PACK_SIZE))
            ),
        )
    return [
        each and factor and each * factor for each, factor in zip(quantities, factors, strict=True)
    ]
