"""Figures for a line, an order or a pallet, as those of one piece."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cache
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind, share_of
from l2o.formats.layout.layout import Layout
from l2o.formats.orders.checks import NO_PRICE
from l2o.formats.orders.lines import Orders


def lines_by_order(orders: Orders) -> list[list[int]]:
    lines: dict[Hashable, list[int]] = defaultdict(list)
    for at, key in enumerate(zip(orders.identifier or (), orders.date, strict=False)):
        lines[key if key[0] else at].append(at)
    return list(lines.values())


def _share_among_pieces(orders: Orders, column: Column, values: list[Any]) -> None:
    """In place. An order's figure may stand on each of its lines, or on one of them."""
    identifiers = orders.required_identifiers(table_option("per_order"))
    for lines in lines_by_order(orders):
        totals = {values[at] for at in lines} - {0}
        if len(totals) > 1:
            raise InputError(
                f"{orders.source}: '{column.title}' differs between the lines of order "
                f"'{identifiers[lines[0]]}', so it is not that order's.",
                Remedy("Remove {}.", table_option("per_order")),
            )
        pieces = max(sum(orders.quantity[at] for at in lines), 1)
        share = share_of(max(totals, default=0), 1, pieces)
        for at in lines:
            values[at] = share


def figures_by_column(orders: Orders, layout: Layout) -> dict[Column, list[Any]]:
    """The lists of sizes, weights and further amounts, where each comes from one column."""
    lists = {dimension.name: values for dimension, values in orders.by_dimension().items()}
    return {
        pair.amount.column: lists[name]
        for name, pair in layout.pairs.items()
        if name in lists and not pair.amount.is_box
    }


def to_pieces(orders: Orders, layout: Layout) -> None:
    """In place."""
    columns = {name: pair.amount.column for name, pair in layout.pairs.items()}
    lists = {dimension.name: values for dimension, values in orders.by_dimension().items()}
    if unread := layout.per_order - {column.index for column in figures_by_column(orders, layout)}:
        raise InputError(
            f"{table_option('per_order')} names '{layout.orders.header[min(unread)]}', which is "
            "not read as a size, a weight or a further amount. Name it as one first."
        )
    piece_of = cache(lambda total, pieces: share_of(total, 1, pieces) if pieces > 1 else total)
    for name, values in lists.items():
        if name in columns and columns[name].index in layout.per_order:
            _share_among_pieces(orders, columns[name], values)
        elif name in layout.line_totals:
            values[:] = map(piece_of, values, orders.quantity)
    for name in layout.per_pallet & lists.keys():
        times = cache(lambda each, pallets: share_of(each, pallets, 1))
        lists[name][:] = map(times, lists[name], lists[_pallets(layout)])
    if orders.overflow:
        pieces = orders.quantity if "overflow" in layout.line_totals else [1] * len(orders.row)
        orders.overflow = [
            None if price is NO_PRICE else float(price or 0) / max(count, 1)
            for price, count in zip(orders.overflow, pieces, strict=True)
        ]


def _pallets(layout: Layout) -> str:
    """The name of the dimension that counts them."""
    for name, pair in layout.pairs.items():
        if pair.amount.kind == UnitKind.PALLETS:
            return name
    raise InputError(
        f"{layout.orders.source}: a column is given as being per pallet, and no pallets are read. "
        "If the quantity counts pallets, give it as per piece."
    )
