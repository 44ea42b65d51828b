"""Each order's sides, and how its pieces may be handled."""

from collections.abc import Mapping, Sequence
from functools import cache
from math import ceil
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.bins import Spot
from l2o.core.model.numbers import Number
from l2o.core.model.shapes import ANY_SIDE_UP, UPRIGHT, Crushing
from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import is_nothing
from l2o.formats.cells.handling import clauses_in, forbids_stacking, forbids_tilting
from l2o.formats.cells.units import UnitKind, converted, is_positive
from l2o.formats.layout.layout import Layout, handling_field
from l2o.formats.layout.written_sides import SIDE_TITLES
from l2o.formats.mapping import HANDLING_NOTES, SIDES, STANDARD, Meaning
from l2o.formats.options import HARMLESS_KG, TableOptions
from l2o.formats.orders.lines import Orders
from l2o.formats.orders.marks import STACKING, TILTING, is_free_by_row
from l2o.formats.orders.missing_sides import fill_sides
from l2o.formats.sheets.table import Table

USE_SUMS = Remedy(
    "To add up volumes and give no places, use {}.",
    table_option("loading", "sums"),
    label="Only add up volumes",
)
# Weights with no unit are taken as kg, unless no payload is above this. They are then tonnes.
MOST_TONNES = 60
KG_A_TONNE = 1000


def add_shapes(
    orders: Orders, layout: Layout, options: TableOptions, values: dict[str, list[Any]]
) -> None:
    """`orders` and the sides among the `values` must still have an entry for each row."""
    table, units = layout.orders, layout.sides
    if units is None:
        return
    if layout.size.amount.is_box and "size" in layout.line_totals:
        raise InputError(
            f"{table.source}: the sides are given as those of a whole line, and a piece needs its "
            "own to get a place.",
            Remedy(
                "If only the weight is for the line, use {}.", table_option("weight_per", "line")
            ),
            USE_SUMS,
        )
    columns = [
        converted(values[side], factor) for side, factor in zip(SIDES, units.of_orders, strict=True)
    ]
    shared = cache(lambda *sides: sides if all(map(is_positive, sides)) else None)
    orders.sides = list(map(shared, *columns))
    if lacking := _without_sides(table, orders.sides):
        fill_sides(orders, layout, lacking, options.fill_sides)
    orders.stackable = _unless_noted(table, _stackable(table), "not_stackable")
    is_free = is_free_by_row(table, TILTING, if_empty=options.any_side_up)
    if is_free is not None or options.any_side_up:
        is_free = _unless_noted(table, is_free or [True] * len(table.rows), "upright")
        orders.up = [ANY_SIDE_UP if free else UPRIGHT for free in is_free or ()]


def crushing_rule(layout: Layout, vehicles: Sequence[Spot], ratio: float) -> Crushing | None:
    """In the unit of the weights. It holds where pieces have both places and weights."""
    if not (ratio and layout.sides and layout.weight):
        return None
    if unit := layout.weight.unit:
        kg_a_unit = float(unit.factor)
    else:
        payloads = [each.max_weight for each in vehicles if each.max_weight]
        kg_a_unit = KG_A_TONNE if payloads and max(payloads) <= MOST_TONNES else 1
    return Crushing(ratio=ratio, harmless=HARMLESS_KG / kg_a_unit)


def _unless_noted(table: Table, is_free: list[bool] | None, meaning: Meaning) -> list[bool] | None:
    """A remark such as "do not stack" holds, whatever another column says."""
    for column in table.with_role(HANDLING_NOTES):
        texts = table.text(handling_field(column))
        stated = {plain(text): each for text, each in table.of(column).means.items()}
        if forbidding := {text for text in set(texts) if _says(text, meaning, stated)}:
            before = is_free or [True] * len(texts)
            is_free = [f and t not in forbidding for f, t in zip(before, texts, strict=True)]
            table.note(f"{table.source}: '{min(forbidding)[:40]}' in '{column.title}' is heeded.")
    return is_free


def _says(text: str, meaning: Meaning, stated: Mapping[str, Meaning]) -> bool:
    """What the user has `stated` of a note, or of a part of it, holds before its own words."""
    if whole := stated.get(plain(text)):
        return whole in (meaning, "both")
    forbids = forbids_tilting if meaning == "upright" else forbids_stacking
    clauses = clauses_in(text) if stated else []
    if stated.keys().isdisjoint(clauses):
        return forbids(text)
    return any(stated[c] in (meaning, "both") if c in stated else forbids(c) for c in clauses)


def whole_pallets(table: Table, quantities: list[Any]) -> list[Any]:
    """Where the quantity counts pallets that get places, a part of one takes a whole place."""
    if table.described[table.place_of["quantity"]].measures != UnitKind.PALLETS.value:
        return quantities
    if parts := [at for at, each in enumerate(quantities) if is_positive(each) and each % 1]:
        table.note(f"{table.place('quantity')}: rounded up in {table.listed(parts, 'quantity')}.")
    return [ceil(each) if is_positive(each) else each for each in quantities]


def _without_sides(table: Table, sides: Sequence[tuple[Number, ...] | None]) -> list[int]:
    """Where the size is in a column of its own, a row may have none of the three."""
    lacking = [at for at in table.kept if sides[at] is None]
    if bad := [at for at in lacking if not all(is_nothing(table.cells[s][at]) for s in SIDES)]:
        raise InputError(
            f"{table.source}: a side is missing, zero or not a number in {table.listed(bad)}. "
            "Correct them.",
            USE_SUMS,
        )
    return lacking


def _stackable(table: Table) -> list[bool] | None:
    said = is_free_by_row(table, STACKING, if_empty=False)
    has_own_height = (
        SIDE_TITLES[-1] in table.all_titles or table.titles["height"] != SIDE_TITLES[-1]
    )
    if said is None and table.with_role(STANDARD) and not has_own_height:
        return [False] * len(table.rows)
    return said
