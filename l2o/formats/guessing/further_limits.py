"""Limits other than size and weight: a column of the rate card, and its amounts in the orders."""

import re

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.columns import plain
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing import signs, words
from l2o.formats.guessing.measures import kind_of, measure_of
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.unit_checks import unknown_unit
from l2o.formats.layout.measures import FurtherLimit, Pair
from l2o.formats.mapping import NONE, STANDARD
from l2o.formats.options import TableOptions

# Amounts of these kinds add up in a vehicle, whatever their columns are called.
_ADDITIVE = (UnitKind.PALLETS, UnitKind.LOADING_METRES, UnitKind.AREA)
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")


def assign_named_limits(
    orders: GuessedTable, card: GuessedTable, options: TableOptions
) -> list[FurtherLimit]:
    """Assign the limits that the user names, and find any missing rate card column."""
    limits: list[FurtherLimit] = []
    for title, card_title in options.limits.items():
        if title.lower() == NONE:
            continue
        is_counted = _is_counted(plain(title), orders) and not any(
            subject_in(column) == plain(title) for column in orders.free
        )
        amount = None if is_counted else orders.column(title, table_option("limits"))
        subject = plain(title) if amount is None else subject_in(amount)
        found = [column for column in card.free if subject_in(column) == subject]
        if card_title:
            found = [card.column(card_title, table_option("limits"))]
        if len(found) != 1:
            raise InputError(
                f"{card.source}: it is not clear which column limits '{title}', among: "
                f"{card.listed_titles()}.",
                Remedy("Name it, as in {}.", table_option("limits", {title: f"Max {title}"})),
            )
        limits.append(_assigned(orders, card, amount, found[0], limits))
    return limits


def assign_evident_limits(
    orders: GuessedTable, card: GuessedTable, options: TableOptions, named: list[FurtherLimit]
) -> list[FurtherLimit]:
    """`named`, and the free columns that are plainly a limit and its amounts."""
    limits = list(named)
    if NONE in map(str.lower, options.limits):
        return limits
    for limit in filter(_could_be_additive, card.free):
        is_called_a_limit = limit.says(words.LIMIT)
        amounts = [
            column for column in orders.free if column.is_numeric and _could_be_additive(column)
        ]
        found = [column for column in amounts if subject_in(column) == subject_in(limit)]
        if kind_of(limit) in _ADDITIVE:
            found = found or [
                column
                for column in amounts
                if kind_of(column) == kind_of(limit) and not signs.is_price(column)
            ]
        is_evident = is_called_a_limit or kind_of(limit) in _ADDITIVE or signs.is_unexplained(limit)
        if len(found) == 1 and is_evident and (is_called_a_limit or not signs.is_price(limit)):
            limits.append(_assigned(orders, card, found[0], limit, limits))
        elif (
            (is_called_a_limit or kind_of(limit))
            and not found
            and _is_counted(subject_in(limit), orders)
        ):
            limits.append(_assigned(orders, card, None, limit, limits))
    return limits


def _is_counted(subject: str, orders: GuessedTable) -> bool:
    """Whether each piece counts as one towards a limit on this, as for stops."""
    quantity = [orders.columns[at] for field, at in orders.place_of.items() if field == "quantity"]
    are_pallets = orders.with_role(STANDARD) or UnitKind.PALLETS in map(kind_of, quantity)
    return bool(words.COUNTED.fullmatch(subject) or (are_pallets and words.PALLETS.search(subject)))


def _could_be_additive(column: Column) -> bool:
    """A longest item is no limit on a sum, and volumes and weights have their own columns."""
    is_side = any(map(column.says, (words.LENGTH, words.WIDTH, words.HEIGHT)))
    is_other = kind_of(column) not in (None, *_ADDITIVE) and not column.says(words.LOADING_METRES)
    return column.is_numeric and not (
        is_side or is_other or (column.could_be_dates and column.says(words.DATE))
    )


def subject_in(column: Column) -> str:
    """What a column is about: "pallets" for "Max. pallets (EUR)" and "Total pallets" alike."""
    name = plain(_BRACKETS.sub("", column.title))
    bare = words.NUMBER_OF.sub("", words.LINE.sub("", words.LIMIT.sub("", name)))
    return " ".join(bare.split()) or name or plain(column.title)


def _assigned(
    orders: GuessedTable,
    card: GuessedTable,
    amount: Column | None,
    limit: Column,
    others: list[FurtherLimit],
) -> FurtherLimit:
    name = subject_in(amount or limit) or f"limit {len(others) + 1}"
    while name in {"size", "weight", *(other.name for other in others)}:
        name = f"further {name}"
    pair = None if amount is None else Pair(measure_of(amount), measure_of(limit))
    if pair:
        _require_like_units(orders, pair)
    further = FurtherLimit(name, limit, pair)
    card.claim(further.limit_field, limit)
    if amount:
        orders.claim(further.amount_field, amount)
    return further


def _require_like_units(orders: GuessedTable, pair: Pair) -> None:
    amount = pair.amount
    limit = pair.limit
    stated = [
        each.unit.name if each.unit else unknown_unit(each.column) for each in (amount, limit)
    ]
    is_unknown = not (amount.unit and limit.unit) and UnitKind.PALLETS not in (
        amount.kind,
        limit.kind,
    )
    if is_unknown and all(stated) and len(set(map(plain, stated))) > 1:
        orders.add_question(
            f"{orders.source}: '{amount.column.title}' is in {stated[0]}, and its limit "
            f"'{limit.column.title}' in {stated[1]}, and neither is converted. Give both in one "
            "unit.",
            f"unit of {amount.column.title}",
        )
    if not (amount.unit and limit.unit) or amount.fits(limit):
        return
    # Loading metres are often headed with a plain "m".
    if {amount.kind, limit.kind} != {UnitKind.LENGTH, UnitKind.LOADING_METRES}:
        raise InputError(
            f"{orders.source}: '{amount.column.title}' is in {amount.unit.name}, and its limit "
            f"'{limit.column.title}' in {limit.unit.name}. Give both in one kind of unit."
        )
