"""The orders' columns that say what may travel in which vehicle, and with what."""

from collections.abc import Iterable

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.instance import ALL_APART
from l2o.formats.cells.columns import label_key, plain
from l2o.formats.cells.profile import Column
from l2o.formats.guessing import words
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.layout.class_values import class_field, is_about_goods, listed_values, value_of
from l2o.formats.mapping import NONE
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, OpenQuestionsError, Question

MOST_NOTED = 2


def assign_class_columns(
    orders: GuessedTable,
    card: GuessedTable,
    options: TableOptions,
    tariff_classes: Iterable[str],
    priced_by: list[Column],
) -> list[str]:
    """Assign the named columns, or those with the values in rules. Returns their titles."""
    found = [orders.column(title, table_option("class_columns")) for title in options.class_columns]
    found += priced_by
    values = list(tariff_classes)
    for rule in options.apart:
        if column := _titled(orders, rule):
            found.append(column)
        elif len(parts := listed_values(rule)) > 1:
            values += parts
        elif rule.lower() not in (ALL_APART, NONE):
            raise InputError(
                f"{table_option('apart')} is '{rule}', which is neither all, nor a column of "
                f"{orders.source}, nor classes with commas between them. "
                f"{suggest(rule, filter(None, orders.header))}"
            )
    if "accepts" in card.place_of:
        cells = card.columns[card.place_of["accepts"]].filled
        values += [value for cell in cells for value in listed_values(str(cell))]
    if not options.class_columns:
        found += _holding(orders, values, found)
        found += _likely_to_hold(orders, values, found)
    if orders.has_rows and not found and (values or ALL_APART in map(str.lower, options.apart)):
        raise _which_column(orders)
    titles = list(dict.fromkeys(column.title for column in found))
    for column in found:
        orders.claim(class_field(column.title), column)
    return titles


def note_unused_classes(orders: GuessedTable, options: TableOptions, filters: list[Column]) -> None:
    """Say so if orders of different classes, such as lanes, will share vehicles."""
    found = [c for c in orders.free if c.says(words.CLASS) and c.is_text and len(c.values) > 1]
    found = [column for column in found if column not in filters]
    for column in found[:MOST_NOTED] if not options.apart else ():
        remedy = Choice("keep them apart", {"apart": [column.title]}).remedy("If they cannot")
        orders.note(
            Message(f"{orders.source}: orders with different {column} share vehicles.", remedy)
        )


def _titled(orders: GuessedTable, title: str) -> Column | None:
    is_there = title.lower() != ALL_APART and plain(title) in map(
        plain, filter(None, orders.header)
    )
    return orders.column(title, table_option("apart")) if is_there else None


def _holding(orders: GuessedTable, values: list[str], known: list[Column]) -> list[Column]:
    """For each value that no `known` column holds, the one free column that does."""
    found = []
    for value in {label_key(value_of(value)) for value in values}:
        if not any(value in column.values for column in known):
            holders = [c for c in orders.free if not c.is_numeric and value in c.values]
            if len(holders) > 1:
                raise _which_column(orders)
            found += holders
    return sorted(set(found), key=lambda column: column.index)


def _likely_to_hold(orders: GuessedTable, values: list[str], known: list[Column]) -> list[Column]:
    """Columns for values that the first rows lack, and that are unlike those of `known` ones."""
    kinds = {is_about_goods(column.values) for column in known}
    held = set().union(*(column.values for column in known))
    wanted = {is_about_goods([v]) for v in values if "=" not in v and label_key(v) not in held}
    texts = [c for c in orders.free if c.is_text and c.says(words.CLASS) and c not in known]
    named = [_titled(orders, value.partition("=")[0]) for value in values if "=" in value]
    alike = [column for column in texts if is_about_goods(column.values) in wanted - kinds]
    return list(filter(None, named)) + (alike if known else [])


def _which_column(orders: GuessedTable) -> OpenQuestionsError:
    texts = sorted((c for c in orders.free if c.is_text), key=lambda c: not c.says(words.CLASS))
    finding = Message(
        f"{orders.source}: some rules are about classes, and it is not clear which column holds "
        "them.",
        Remedy("Name it with {}.", table_option("class_columns")),
    )
    choices = [Choice(f"read the class from {c}", {"class_columns": [c.title]}) for c in texts]
    return OpenQuestionsError(Question(finding, choices))
