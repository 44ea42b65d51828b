"""Quantities that count cases, dozens or other packs, turned into pieces."""

import re
from math import ceil
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import is_blank
from l2o.formats.cells.units import is_positive
from l2o.formats.layout.layout import QUANTITY_UNIT, Layout
from l2o.formats.mapping import NONE, PACK_SIZE, of_column, stating
from l2o.formats.questions import Choice, OpenQuestionsError, Question, Stakes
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


def _lacks_whole_pieces(quantity: Any, has_totals: bool) -> bool:
    """Beside the totals of a line, a quantity of 0 does not say that there are no goods."""
    if quantity is None:
        return False
    if quantity == 0:
        return has_totals
    return bool(quantity > 0 and quantity % 1)


def whole_pieces(
    layout: Layout, quantities: list[Any], sizes: list[Any], dropped: set[int], skips_bad: bool
) -> list[Any]:
    """As the mapping says, or else as they are. No row that has goods is left out unasked."""
    table = layout.orders
    column = table.columns[table.place_of["quantity"]]
    has_totals = "size" in layout.line_totals
    if has_totals and None in quantities:  # the line's goods are known without it
        pairs = zip(quantities, table.cells["quantity"], strict=True)
        quantities = [0 if is_blank(cell) else each for each, cell in pairs]
    odd = [
        at
        for at, each in enumerate(quantities)
        if _lacks_whole_pieces(each, has_totals) and is_positive(sizes[at]) and at not in dropped
    ]
    rounds_up = table.of(column).rounds_up
    if rounds_up:
        quantities = list(quantities)
        for at in odd:
            quantities[at] = max(ceil(quantities[at]), 1)
    elif odd and rounds_up is None:
        finding = (
            f"{table.place('quantity')}: the line has goods, but no whole number of pieces, in "
            f"{table.listed(odd, 'quantity')}."
        )
        up = Choice("round up to whole pieces", of_column("orders", column.title, rounds_up=True))
        without = of_column("orders", column.title, rounds_up=False)
        others = [up, Choice("read each row as one item", {"quantity_column": NONE})]
        if not skips_bad and any(quantities[at] for at in odd):
            leaving = Choice("leave them out", without | {"skip_bad_rows": True})
            raise OpenQuestionsError(Question(finding, [*others, leaving]))
        kept = Choice("leave them out", without)
        table.questions.append(Question(finding, others, kept, Stakes.UNKNOWN))
    return quantities
