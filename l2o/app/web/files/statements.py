"""What a set-up's options state about each table, and the edits that the page makes to that."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from l2o.app.web.files.column_uses import APART, uses_in
from l2o.core.errors import InputError
from l2o.core.model.validation import Record
from l2o.formats.areas import Area
from l2o.formats.cells.columns import plain
from l2o.formats.edits import Options, for_open_orders, merged
from l2o.formats.mapping import (
    NONE,
    OPEN,
    ORDER_ROLES,
    RECORD,
    ROLES,
    SIDES,
    UNUSED,
    ColumnMapping,
    TableMapping,
    of_column,
    of_table,
    roles_in,
)
from l2o.formats.options import where_option
from l2o.formats.questions import Question
from l2o.formats.sheets.selection import condition, where_named

IGNORED = "ignored"  # the API's other word for the role "unused"
PLACE = ("cells", "runs", "header_rows")  # the fields that say where a table is
# The options that say something of the column with a role: by table and role, and then by field.
OF_A_ROLE = {
    ("orders", "size"): {"unit": "size_unit", "per": "size_per"},
    ("orders", "weight"): {"unit": "weight_unit", "per": "weight_per"},
    ("rates", "capacity"): {"unit": "capacity_unit"},
    ("rates", "max_weight"): {"unit": "max_weight_unit"},
}
_NAMING = {f"{role}_column": role for role in (*ORDER_ROLES, "zone")} | {"product_column": "sku"}
_NEVER_GUESSED = ("due", "consignee", "paid", "delivery")


@dataclass(frozen=True)
class Statement:
    """One thing that the options say.

    Attributes:
        options: The part of them that says it.
        field: That of a table or a column which it sets, or else the option's name.
        table: None if it holds for all of them.
        title: That of the column which it is about, if there is one.
        block: Likewise, the cells of a tariff's block.
    """

    options: Options
    field: str
    value: Any
    table: str | None = None
    title: str | None = None
    block: str | None = None


def statements_in(options: Mapping[str, Any]) -> Iterator[Statement]:
    """The options must be as they are stored. l2o's own record of a file states nothing."""
    tables = options.get("tables", {})
    for name, value in options.items():
        if name != "tables":
            yield from _of_option(name, value, tables)
    for table, fields in tables.items():
        if place := {field: fields[field] for field in PLACE if field in fields}:
            yield Statement(of_table(table, **place), "cells", place, table)
        for text in fields.get("where", ()):
            yield _of_condition(of_table(table, where=[text]), text, table, tables)
        for field in sorted(fields.keys() - {*PLACE, *RECORD, "where", "columns", "blocks"}):
            yield Statement(of_table(table, **{field: fields[field]}), field, fields[field], table)
        for cells, block in fields.get("blocks", {}).items():
            for field, value in block.items():
                part = of_table(table, blocks={cells: {field: value}})
                yield Statement(part, field, value, table, block=cells)
        for title, column in fields.get("columns", {}).items():
            for field, value in column.items():
                yield Statement(
                    of_column(table, title, **{field: value}), field, value, table, title
                )


def _of_option(name: str, value: Any, tables: Mapping[str, Any]) -> Iterator[Statement]:
    filtered = next((table for table in ROLES if name == where_option(table)), None)
    if filtered:
        yield from (_of_condition({name: [text]}, text, filtered, tables) for text in value)
    elif name in _NAMING:
        title = None if plain(value) == NONE else value
        yield Statement({name: value}, "role", _NAMING[name], "orders", title)
    elif name in ("rates_columns", "tariff_columns"):
        table = name.removesuffix("_columns")
        for role, title in value.items():
            yield Statement({name: {role: title}}, "role", role, table, title)
    elif name == "dimension_columns":
        for side, title in zip(SIDES, value, strict=True):
            yield Statement({name: value}, "role", side, "orders", title)
    elif name == "class_columns":
        yield from (Statement({name: [each]}, "role", "class", "orders", each) for each in value)
    elif name == "ignore_columns":
        yield from (Statement({name: [each]}, "role", UNUSED, None, each) for each in value)
    elif name in ("accepted", "apart"):
        yield from (Statement({name: [each]}, name, each) for each in value)
    else:
        yield Statement({name: value}, name, value)


def _of_condition(options: Options, text: str, table: str, tables: Mapping[str, Any]) -> Statement:
    try:
        found = condition(text, tables.get(table, {}).get("titles", ()), where_named(table))
    except InputError:  # the check says what is wrong with it
        return Statement(options, where_option("orders"), text)
    return Statement(options, "condition", found, table, found.title)


def without(options: Mapping[str, Any], part: Mapping[str, Any]) -> Options:
    """The options that remain once this part of them is taken out. None stands for any value."""
    result = dict(options)
    for name, value in part.items():
        old = result.pop(name, None)
        if isinstance(old, Mapping) and isinstance(value, Mapping):
            rest: Any = without(old, value)
        elif isinstance(old, list) and isinstance(value, list):
            rest = [each for each in old if each not in value]
        else:
            rest = None
        if rest:
            result[name] = rest
    return result


def without_all(options: Mapping[str, Any], statements: Sequence[Statement]) -> Options:
    result = dict(options)
    for each in statements:
        result = without(result, each.options)
    return result


def with_column(options: Options, table: str, title: str, changes: Mapping[str, Any]) -> Options:
    """With these fields of the column changed. One that is empty is left to l2o."""
    changes = dict(changes)
    own = [each for each in statements_in(options) if each.table in (table, None)]
    own = [each for each in own if each.title == title and each.field in changes]
    options = without_all(options, own)
    if "role" in changes:
        role = UNUSED if changes["role"] == IGNORED else changes["role"]
        for unknown in set(roles_in(role)) - set(uses_in(table)):
            uses = ", ".join(uses_in(table))
            raise InputError(f"'{unknown}' is no use of a column. Choose from: {uses}.")
        changes["role"] = None if role == APART else role
        if table == "orders":
            options = without(options, {APART: [title]})
            options[APART] = [*options.get(APART, ()), *([title] if role == APART else [])]
    stated = _stated(ColumnMapping, changes)
    return merged(options, of_column(table, title, **stated)) if stated else options


def with_details(
    options: Options, table: str, block: str | None, changes: Mapping[str, Any]
) -> Options:
    """Like `with_column`, for the whole table or for one of its blocks."""

    def stating(fields: Options) -> Options:
        return of_table(table, blocks={block: fields}) if block else of_table(table, **fields)

    options = without(options, stating(dict.fromkeys(changes)))
    stated = _stated(TableMapping, changes)
    return merged(options, stating(stated)) if stated else options


def _stated(kind: type[Record], changes: Mapping[str, Any]) -> Options:
    """The changes that are not empty. Each must be a good field of this kind of mapping."""
    stated = {field: value for field, value in changes.items() if value not in (None, "", [])}
    try:
        kind.model_validate(stated)
    except ValidationError as error:
        fault = error.errors()[0]
        field = str(fault["loc"][0])
        why = fault["msg"].replace("Input", "It").partition(", unable")[0]
        raise InputError(
            f"'{stated[field]}' cannot be used as the {field.replace('_', ' ')}. {why}."
        ) from None
    return stated


def with_place(options: Options, table: str, place: Mapping[str, Any]) -> Options:
    """With the table in this place. What it does not give is left to l2o."""
    starts = [Area.at(cells) for cells in place.get("cells", ())]

    def is_gone(statement: Statement) -> bool:
        if statement.table != table or not statement.block:
            return False
        old = Area.at(statement.block)
        return not any(
            new.sheet in (None, old.sheet) and new.top in (None, old.top) for new in starts
        )

    options = without_all(options, list(filter(is_gone, statements_in(options))))
    # The record goes too, since the planner has now seen the whole file.
    options = without(options, of_table(table, **dict.fromkeys((*PLACE, *RECORD))))
    stated = _stated(TableMapping, place)
    return merged(options, of_table(table, **stated)) if stated else options


def of_open_list(options: Options, titles: Collection[str]) -> Options:
    """The options with which a list of open orders is read, as the table "orders".

    Most were set for the history, and the list need not have all of its columns.
    """
    has = set(map(plain, titles))
    absent = [
        each
        for each in statements_in(options)
        if each.table == "orders" and each.title and plain(each.title) not in has
        if each.value not in _NEVER_GUESSED
    ]
    shared = without(without_all(options, absent), {"overlap": None})
    return for_open_orders(without(shared, of_table("orders", **dict.fromkeys(RECORD))))


def about_open_list(question: Question) -> Question:
    """With choices that leave the history as it is, where rows that have left still count."""

    def moved(options: Mapping[str, Any]) -> Options:
        result: Options = {}
        for each in statements_in(merged({}, options)):
            part = each.options
            if each.field == "condition" and each.table == "orders":
                found = each.value
                part = of_table(OPEN, where=[f"{found.title}{found.sign}{found.value}"])
            elif "orders" in part.get("tables", ()):
                part = {"tables": {OPEN: part["tables"]["orders"]}}
            elif each.table == "orders" and each.title:
                part = of_column(OPEN, each.title, role=each.value)
            result = merged(result, part)
        return result

    kept, *others = (
        choice and replace(choice, options=moved(choice.options), remembers=moved(choice.remembers))
        for choice in (question.kept, *question.others)
    )
    return replace(question, kept=kept, others=list(filter(None, others)))
