"""Changing a mapping: a flag, an answer and a saved file are all options that are laid on top.

The common roles of the orders and the rate card have options of their own, such as `size_column`.
They are always kept there, and never in `tables` too, so that each fact has one place.
"""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from pydantic import BaseModel

from l2o.core.errors import InputError
from l2o.formats.mapping import CARD_ROLES, OPEN, ORDER_ROLES, SIDES, of_table, roles_in

Options = dict[str, Any]
_ADDED_UP = ("where", "rates_where", "tariff_where", "ignore_columns", "accepted", "counted")
_BY_KEY = ("rates_columns", "tariff_columns", "tables")


def texts_of(value: Any) -> Any:
    """One text or several. Conditions may also be values by title, as in {"mode": "road"}."""
    if not isinstance(value, Mapping):
        return [value] if isinstance(value, str) else value
    texts = []
    for title, wanted in value.items():
        sign = "" if str(title).endswith(("=", "<", ">")) else "="
        several = wanted if isinstance(wanted, list | tuple | set) else [wanted]
        if not several:
            raise InputError(f"The condition on '{title}' has no value. Give one, or remove it.")
        texts += [f"{title}{sign}{each}" for each in several]
    return texts


def merged(options: Mapping[str, Any], changes: Mapping[str, Any]) -> Options:
    """`options` with `changes`. Lists of answers add up, and columns change one by one."""
    result = with_roles_in_options(options)
    for table in ("orders", "rates"):
        for title, column in _columns(changes, table).items():
            if column.get("role"):
                result = _without_roles(result, table, title)
    changes = with_roles_in_options(changes)
    if changes.get("size_column"):
        result.pop("dimension_columns", None)
    if changes.get("dimension_columns"):
        result.pop("size_column", None)
    return _overlaid(result, changes)


def for_open_orders(options: Mapping[str, Any]) -> Options:
    """The options of the history, as they hold for a table of open or known orders."""
    tables = deepcopy(options.get("tables", {}))
    own = tables.pop(OPEN, {})
    tables.get("orders", {}).pop("cells", None)
    shared = {name: value for name, value in options.items() if name != "sheet"}
    return merged(shared | {"tables": tables}, of_table("orders", **own))


def _overlaid(under: Mapping[str, Any], over: Mapping[str, Any], is_top: bool = True) -> Options:
    result = dict(under)
    for name, value in over.items():
        old = result.get(name)
        if (
            isinstance(old, Mapping)
            and isinstance(value, Mapping)
            and (name in _BY_KEY or not is_top)
        ):
            result[name] = _overlaid(old, value, is_top=False)
        elif name in _ADDED_UP and old and value is not None:
            result[name] = list(dict.fromkeys([*texts_of(old), *texts_of(value)]))
        else:
            result[name] = value
    return result


def _columns(options: Mapping[str, Any], table: str) -> dict[str, Any]:
    """Those that are well formed. The others are refused when the options are checked."""
    found: Any = options
    for key in ("tables", table, "columns"):
        found = found.get(key) if isinstance(found, Mapping) else None
    if not isinstance(found, Mapping):
        return {}
    return {
        title: column
        for title, column in found.items()
        if isinstance(column, dict) and isinstance(column.get("role") or "", str)
    }


def _without_roles(options: Options, table: str, title: str) -> Options:
    """Without anything that gives this column a role."""
    result = dict(options)
    _columns(result, table).get(title, {}).pop("role", None)
    if "ignore_columns" in result:
        result["ignore_columns"] = [t for t in texts_of(result["ignore_columns"]) if t != title]
    if isinstance(limits := result.get("limits"), Mapping):
        result["limits"] = {
            amount: limit
            for amount, limit in limits.items()
            if title != (limit if table == "rates" else amount)
        }
    if table == "rates":
        if named := result.get("rates_columns"):
            result["rates_columns"] = {role: each for role, each in named.items() if each != title}
        return result
    for role in ORDER_ROLES:
        if result.get(f"{role}_column") == title:
            del result[f"{role}_column"]
    if "class_columns" in result:
        result["class_columns"] = [t for t in texts_of(result["class_columns"]) if t != title]
    if title in (result.get("dimension_columns") or ()):
        del result["dimension_columns"]
    return result


def with_roles_in_options(options: Mapping[str, Any]) -> Options:
    """A copy in which each role that has an option of its own has moved there from `tables`."""
    result = dict(options)
    if not isinstance(tables := result.get("tables"), Mapping):
        return result
    result["tables"] = {
        name: each.model_dump(mode="json", exclude_defaults=True)
        if isinstance(each, BaseModel)
        else deepcopy(each)
        for name, each in tables.items()
    }
    orders = _columns(result, "orders")
    card = _columns(result, "rates")
    for role in ORDER_ROLES:
        for title in _taken(orders, role):
            result[f"{role}_column"] = title
    if classes := _taken(orders, "class"):
        result["class_columns"] = [*texts_of(result.get("class_columns", ())), *classes]
    if all(_having(orders, side) for side in SIDES) and not result.get("size_column"):
        result["dimension_columns"] = [_taken(orders, side)[0] for side in SIDES]
    for role in CARD_ROLES:
        for title in _taken(card, role):
            result["rates_columns"] = {**result.get("rates_columns", {}), role: title}
    amounts = {orders[title].pop("limit", title): title for title in _taken(orders, "amount")}
    limits = {card[title].pop("limit", title): title for title in _taken(card, "limit")}
    if len(amounts) == len(limits) == 1 and amounts.keys() != limits.keys():
        limits = dict(zip(amounts, limits.values(), strict=True))
    for name in dict.fromkeys([*limits, *amounts]):
        result["limits"] = {
            **result.get("limits", {}),
            amounts.get(name, name): limits.get(name, ""),
        }
    return _without_empty_columns(result)


def _having(columns: Mapping[str, Any], role: str) -> list[str]:
    return [title for title, column in columns.items() if role in roles_in(column.get("role"))]


def _taken(columns: Mapping[str, Any], role: str) -> list[str]:
    """The titles of the columns with this role, which they lose."""
    titles = _having(columns, role)
    for title in titles:
        if others := [each for each in roles_in(columns[title].pop("role")) if each != role]:
            columns[title]["role"] = ", ".join(others)
    return titles


def _without_empty_columns(options: Options) -> Options:
    tables = options["tables"]
    for name in ("orders", "rates"):
        if columns := _columns(options, name):
            for title in (title for title, column in columns.items() if not column):
                del tables[name]["columns"][title]
            if not tables[name]["columns"]:
                del tables[name]["columns"]
            if not tables[name]:
                del tables[name]
    return options if tables else {name: each for name, each in options.items() if name != "tables"}
