"""Figures that are for a whole line or a whole order, shared among its pieces."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cache
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import share_of
from l2o.formats.layout import words
from l2o.formats.layout.reading import Layout
from l2o.formats.options import NONE, TableOptions
from l2o.formats.orders.lines import Orders
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.sheets.table import Table

# A figure is taken for its order's if it is the same on all lines of this share of the orders.
REPEATED_SHARE = 0.98
FEWEST_ORDERS = 3


def _lines_by_order(orders: Orders) -> list[list[int]]:
    lines: dict[Hashable, list[int]] = defaultdict(list)
    for at, key in enumerate(zip(orders.identifier or (), orders.date, strict=False)):
        lines[key if key[0] else at].append(at)
    return list(lines.values())


def _question_order_totals(table: Table, orders: Orders, figures: dict[Column, list[Any]]) -> None:
    """`figures` are the amounts as the columns give them."""
    several = [lines for lines in _lines_by_order(orders) if len(lines) > 1]
    suspects = []
    for column, values in figures.items() if several else ():
        same = [values[lines[0]] for lines in several if len({values[at] for at in lines}) == 1]
        is_named = column.says(words.ORDER) or (
            column.says(words.GROSS) and column.says(words.LINE)
        )
        # Where all pieces are alike, as pallets are, a repeat says nothing.
        is_telling = len(set(same)) >= FEWEST_ORDERS and not column.says(words.PIECE)
        if len(same) >= REPEATED_SHARE * len(several) and any(same) and (is_named or is_telling):
            suspects.append(column)
    if suspects:
        finding = (
            f"{table.source}: {' and '.join(map(str, suspects))} is the same on all lines of an "
            "order, and is counted for each line."
        )
        once = Choice("count it once for the order", {"per_order": [c.title for c in suspects]})
        kept = Choice("count it for each line", {"per_order": [NONE]})
        table.questions.append(Question(finding, [once], kept, Stakes.SCALE))


def _share_among_pieces(orders: Orders, column: Column, values: list[Any]) -> None:
    """In place. An order's figure may stand on each of its lines, or on one of them."""
    identifiers = orders.required_identifiers(table_option("per_order"))
    for lines in _lines_by_order(orders):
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


def to_pieces(orders: Orders, layout: Layout, options: TableOptions) -> None:
    """Figures for a line or an order become those of one piece."""
    amounts = {name: pair.amount for name, pair in layout.pairs.items() if not pair.amount.is_box}
    lists = {dimension.name: values for dimension, values in orders.by_dimension().items()}
    figures = {amounts[name].column: lists[name] for name in amounts if name in lists}
    if unread := layout.per_order - {column.index for column in figures}:
        raise InputError(
            f"{table_option('per_order')} names '{layout.orders.header[min(unread)]}', which is "
            "not read as a size, a weight or a further amount. Name it as one first."
        )
    if not options.per_order:
        _question_order_totals(layout.orders, orders, figures)
    piece_of = cache(lambda total, pieces: share_of(total, 1, pieces) if pieces > 1 else total)
    for name, values in lists.items():
        if name in amounts and amounts[name].column.index in layout.per_order:
            _share_among_pieces(orders, amounts[name].column, values)
        elif name in layout.line_totals:
            values[:] = map(piece_of, values, orders.quantity)
