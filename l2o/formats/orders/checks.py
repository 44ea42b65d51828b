"""What the cells of the orders must be, and what becomes of a row with a bad one."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.instance import MOST_ITEMS_A_DAY
from l2o.core.model.numbers import Number
from l2o.formats.cells.units import is_positive
from l2o.formats.files.access import OnNote
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.written_sides import STATING_SIDES
from l2o.formats.mapping import NONE
from l2o.formats.options import TableOptions
from l2o.formats.questions import Choice, Stakes
from l2o.formats.sheets.selection import CORRECT_ROWS, SKIP_BAD_ROWS
from l2o.formats.sheets.table import Table

NO_PRICE: Any = object()  # an empty cell, as against one that is not a number
_NO_LIMITS = Choice("plan without further limits", {"limits": {NONE: ""}}).remedy()
_LINES = Remedy(
    "If they are further lines of the order above, name its number with {}.",
    table_option("id_column"),
)


class BadCellsError(InputError):
    """Some of the rows that count lack a figure or a date, or have an impossible one."""


def _is_amount(value: Number | None) -> bool:
    return value == 0 or is_positive(value)


def _is_price(value: Number | None) -> bool:
    return value is NO_PRICE or _is_amount(value)


def is_count(value: Number | None) -> bool:
    return value is not None and 0 <= value <= MOST_ITEMS_A_DAY and value == int(value)


@dataclass(frozen=True)
class _Check:
    """What every cell of one column must be."""

    field: str
    fault: str
    is_good: Callable[[Any], bool]
    remedies: tuple[Remedy, ...] = ()  # other than correcting or skipping the row
    fill: Number | None = None


def _checks(layout: Layout, options: TableOptions) -> list[_Check]:
    def ignore(role: str) -> Remedy:
        return Choice(f"ignore the {role} column", {f"{role}_column": NONE}).remedy()

    def fill(role: str) -> Remedy:
        return Remedy("To fill them, set {}.", table_option(f"fill_{role}"))

    has_numbers = "id" in layout.orders.place_of
    return [
        _Check(
            "size",
            "size is missing, zero, negative or not a number",
            is_positive,
            (STATING_SIDES if layout.sides and layout.size.amount.is_box else fill("size"),),
            options.fill_size,
        ),
        _Check(
            "weight",
            "weight is missing, negative or not a number",
            _is_amount,
            (fill("weight"), ignore("weight")),
            options.fill_weight,
        ),
        _Check(
            "quantity",
            f"quantity is not a whole number from 0 to {MOST_ITEMS_A_DAY:,}",
            is_count,
            (ignore("quantity"),),
        ),
        _Check("date", "date is missing or not a date", bool, () if has_numbers else (_LINES,)),
        _Check("overflow", "price is negative or not a number", _is_price, (ignore("overflow"),)),
        *(
            _Check(
                limit.amount_field, "amount is negative or not a number", _is_amount, (_NO_LIMITS,)
            )
            for limit in layout.limits
        ),
    ]


def drop_bad_rows(
    layout: Layout,
    values: dict[str, list[Any]],
    options: TableOptions,
    dropped: set[int],
    note: OnNote,
) -> None:
    """Each bad cell is filled, or its row is added to `dropped`, or the run stops."""
    table = layout.orders
    faults = []
    remedies = [CORRECT_ROWS, SKIP_BAD_ROWS]
    for check in _checks(layout, options):
        column = values.get(check.field, [])
        bad = [
            at for at, value in enumerate(column) if not check.is_good(value) and at not in dropped
        ]
        if not bad:
            continue
        field = check.field if check.field in table.place_of else None
        place = table.place(field) if field else f"{table.source}, length x width x height"
        finding = f"{place}: the {check.fault} in {table.listed(bad, field)}."
        if check.fill is not None:
            for at in bad:
                column[at] = check.fill
            pair = layout.pairs.get(check.field)
            unit = f" {pair.amount.unit.name}" if pair and pair.amount.unit else ""
            note(f"{finding} Filled with {check.fill}{unit}.")
        elif options.skip_bad_rows:
            dropped.update(bad)
            _question_times(table, field, bad)
            note(f"{finding} Skipped.")
        else:
            faults.append(finding)
            remedies += check.remedies
    if faults:
        raise BadCellsError("\n".join(faults), *dict.fromkeys(remedies))


def _question_times(table: Table, field: str | None, bad: list[int]) -> None:
    """A spreadsheet that has made dates of some figures has made small numbers of others."""
    if field is None or field == "date":
        return
    if changed := [at for at in bad if isinstance(table.cells[field][at], date | time | timedelta)]:
        table.add_question(
            f"{table.place(field)}: a spreadsheet has turned the figure into a date or a time in "
            f"{table.listed(changed, field)}. Others that still look like figures may have been "
            "changed too, so export them again.",
            f"dates in {table.titles[field]}",
            Stakes.UNKNOWN,
        )


def question_merged_cells(layout: Layout) -> None:
    table = layout.orders
    roles = ["size", "weight", "overflow", *(limit.amount_field for limit in layout.limits)]
    for role in roles:
        if role in table.place_of and (merged := table.merged_rows(role)):
            finding = (
                f"{table.place(role)}: the cell is merged with the one above in "
                f"{table.listed(merged)}, so each of them counts that {role} again. If it is "
                "for all those rows together, keep only the first of them."
            )
            table.add_question(finding, f"merged cells in {table.titles[role]}")
