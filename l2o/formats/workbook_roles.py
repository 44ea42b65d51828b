"""Orders, rates and the other tables as sheets of one workbook."""

import re
from typing import Any

from l2o.formats.cells.columns import plain
from l2o.formats.files.sheets import sheet_names
from l2o.formats.options import TableOptions

# What each table's sheet is called. The first that fits a name takes it.
_NAMES = {
    "lane_rates": r"lanes?\b|relation",
    "tariff": r"tari[f]",
    "products": r"product|sku|artikel|article|item master",
    "spot": r"^spot",
    "delivered": r"^delivered",
    "rates": r"rate|vehicle|fleet|price|fahrzeug|preis",
    "orders": r"order|shipment|auftr|sendung|command|pedido",
}


def role_by_name(name: str) -> str:
    """Of a sheet or a file. It is "" if the name says nothing."""
    return next((role for role, words in _NAMES.items() if re.search(words, plain(name))), "")


def in_one_workbook(
    sources: dict[str, Any], options: TableOptions
) -> tuple[dict[str, Any], TableOptions]:
    """With no rate card, the orders' workbook is taken to hold it, and any table that it names."""
    orders = sources.get("orders")
    book = orders[0] if isinstance(orders, list | tuple) and len(orders) == 1 else orders
    if sources.get("rates") is not None or len(names := sheet_names(book)) < 2:
        return sources, options
    sheets: dict[str, list[str]] = {}
    for name in names:
        sheets.setdefault(role_by_name(name), []).append(name)
    sheets.pop("", None)
    added = {role: book for role in ("rates", *sheets) if sources.get(role) is None}
    chosen = {
        "sheet" if role == "orders" else f"{role}_sheet": found[0]
        for role, found in sheets.items()
        if len(found) == 1 and (role == "orders" or role in added)
    }
    unset = {option: name for option, name in chosen.items() if getattr(options, option) is None}
    return sources | added, options.model_copy(update=unset)
