"""Orders, rates and the other tables as sheets of one workbook."""

from typing import Any

from l2o.formats.files.sheets import SomeSheets, sheet_names
from l2o.formats.files.sheets import sheet_option as sheet_option
from l2o.formats.options import TableOptions
from l2o.formats.table_roles import roles_named_by, sheet_roles

ROLES = ("orders", "rates", "tariff", "lane_rates", "products", "spot", "delivered")


def in_one_workbook(sources: dict[str, Any], options: TableOptions) -> dict[str, Any]:
    """With no rate card given, each sheet of the orders' workbook is used for what it holds."""
    orders = sources.get("orders")
    workbook: Any = orders[0] if isinstance(orders, list | tuple) and len(orders) == 1 else orders
    if sources.get("rates") is not None or len(sheet_names(workbook)) < 2:
        return sources
    chosen = {role: name for role in ROLES if (name := getattr(options, sheet_option(role)))}
    taken = {name.casefold() for name in chosen.values()}
    sheets: dict[str | None, list[str]] = {}
    for sheet in sheet_roles(workbook, options):
        if sheet.name and sheet.name.casefold() not in taken:
            # A sheet that is called Rates and cannot be read must fail, and not be passed over.
            role = sheet.role or next(iter(roles_named_by(sheet.name)), None)
            if role or sheet.is_table:
                sheets.setdefault(role, []).append(sheet.name)
    for needed in ("orders", "rates"):
        if needed not in sheets and None in sheets:
            sheets[needed] = sheets[None]
    found = {role: SomeSheets(workbook, tuple(names)) for role, names in sheets.items() if role}
    given = {role: each for role, each in sources.items() if each is not None and role != "orders"}
    return sources | found | dict.fromkeys(chosen, workbook) | given
