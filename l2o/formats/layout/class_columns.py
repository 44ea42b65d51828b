"""The orders' columns that say what may travel in which vehicle, and with what."""

from collections.abc import Iterable

from l2o.formats.classes import class_field, listed_values, value_of
from l2o.formats.columns import label_key, plain
from l2o.formats.files import Note
from l2o.formats.layout import words
from l2o.formats.layout.doubts import Choice, Doubt, UnsettledError
from l2o.formats.options import NONE, TableOptions
from l2o.formats.profile import Column
from l2o.formats.table import Table
from l2o.model.errors import InputError, suggest
from l2o.model.instance import ALL_APART


def claim_class_columns(
    orders: Table, card: Table, options: TableOptions, tariff_classes: Iterable[str]
) -> list[str]:
    """Their titles. Without --class-column, they are those that hold the values that rules name."""
    found = [orders.column(title, "--class-column") for title in options.class_columns]
    values = list(tariff_classes)
    for rule in options.apart:
        if column := _titled(orders, rule):
            found.append(column)
        elif len(parts := listed_values(rule)) > 1:
            values += parts
        elif rule.lower() not in (ALL_APART, NONE):
            raise InputError(
                f"--apart is '{rule}', which is neither all, nor a column of {orders.source}, nor "
                f"classes with commas between them. {suggest(rule, filter(None, orders.header))}"
            )
    if "accepts" in card.place_of:
        cells = card.columns[card.place_of["accepts"]].filled
        values += [value for cell in cells for value in listed_values(str(cell))]
    if not options.class_columns:
        found += _holding(orders, values, found)
    if not found and (values or ALL_APART in map(str.lower, options.apart)):
        raise _which_column(orders)
    titles = list(dict.fromkeys(column.title for column in found))
    for column in found:
        orders.claim(class_field(column.title), column)
    return titles


def note_unused_classes(orders: Table, options: TableOptions, note: Note) -> None:
    """Pooling two lanes in one vehicle should never happen without a word."""
    for column in orders.free if not options.apart else ():
        if column.says(words.CLASS) and column.is_text and len(_values(column)) > 1:
            note(
                f"{orders.source}: orders with different {column} share vehicles. If they cannot, "
                f"add --apart '{column.title}'."
            )


def _titled(orders: Table, title: str) -> Column | None:
    is_there = title.lower() != ALL_APART and plain(title) in map(
        plain, filter(None, orders.header)
    )
    return orders.column(title, "--apart") if is_there else None


def _values(column: Column) -> set[str]:
    return {label_key(str(cell)) for cell in column.filled}


def _holding(orders: Table, values: list[str], known: list[Column]) -> list[Column]:
    """For each value that no `known` column holds, the one free column that does."""
    found = []
    for value in {label_key(value_of(value)) for value in values}:
        if not any(value in _values(column) for column in known):
            holders = [c for c in orders.free if not c.is_numeric and value in _values(c)]
            if len(holders) > 1:
                raise _which_column(orders)
            found += holders
    return sorted(set(found), key=lambda column: column.index)


def _which_column(orders: Table) -> UnsettledError:
    texts = sorted((c for c in orders.free if c.is_text), key=lambda c: not c.says(words.CLASS))
    finding = (
        f"{orders.source}: some rules are about classes, and it is not clear which column holds "
        "them. Name it with --class-column."
    )
    choices = [Choice(f"read the class from {c}", {"class_columns": [c.title]}) for c in texts]
    return UnsettledError(Doubt(finding, choices))
