"""An order history: a row per item, with no row dropped in silence."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Context, Decimal
from functools import reduce
from math import isclose
from typing import Any

from l2o.formats import columns
from l2o.formats.cells import is_blank
from l2o.formats.files import Note
from l2o.formats.options import TableOptions
from l2o.formats.table import Table
from l2o.model.errors import InputError
from l2o.model.instance import MOST_ITEMS_A_DAY
from l2o.model.numbers import LARGEST, SMALLEST, Number, parse_decimal

DIMENSIONS = ("length", "width", "height")
UNDATED = date(2000, 1, 1)
_EXACT = Context(prec=250)


@dataclass
class Orders:
    """Parallel lists, an entry per order."""

    source: str
    row: list[int]
    date: list[date]
    size: list[Number]
    quantity: list[int]
    weight: list[Number] | None
    depot: list[str] | None
    is_dated: bool


def read_orders(source: Any, options: TableOptions, needs: set[str], note: Note) -> Orders:
    """`needs` may hold "date", "weight" (if there is such a column) and "depot"."""
    table = _open(source, options, needs, note)
    blank: list[Any] = [None] * len(table.rows)
    values: dict[str, list[Any]] = {
        field: table.numbers(field) for field in table.place_of if field not in ("date", "depot")
    }
    if "size" not in values:
        values["size"] = list(map(_volume, *(values[side] for side in DIMENSIONS)))
    dates: list[Any] = table.dates() if "date" in table.place_of else blank
    dropped = _totals(table, dates, values)
    if dropped:
        note(f"{table.source}: left out {table.listed(sorted(dropped))} of totals.")
    if unsure := sorted(table.says_total - dropped):
        note(f"{table.source}: {table.listed(unsure)} may say total but sum nothing, so they stay.")

    faults = []
    for field, wish, is_good, fill in (
        (
            "size",
            "size is missing, zero, negative or not a number",
            _is_positive,
            options.fill_size,
        ),
        ("weight", "weight is missing, negative or not a number", _is_weight, options.fill_weight),
        (
            "quantity",
            f"quantity is not a whole number from 0 to {MOST_ITEMS_A_DAY:,}",
            _is_count,
            None,
        ),
        ("date", "date is missing or not a date", bool, None),
    ):
        column = dates if field == "date" and field in table.place_of else values.get(field, [])
        if not (
            bad := [
                at for at, value in enumerate(column) if not is_good(value) and at not in dropped
            ]
        ):
            continue
        has_column = field in table.place_of
        place = table.place(field) if has_column else f"{table.source}, length x width x height"
        finding = f"{place}: the {wish} in {table.listed(bad, field if has_column else None)}."
        if fill is not None:
            for at in bad:
                column[at] = fill
            note(f"{finding} Filled with {fill}.")
        elif options.skip_bad_rows:
            dropped.update(bad)
            note(f"{finding} Skipped.")
        else:
            filling = f", or fill them with --fill-{field} VALUE" * (field in ("size", "weight"))
            if field in ("quantity", "weight"):
                filling += f", or ignore the column with --{field}-column none"
            faults.append(f"{finding} Mend them, or leave them out with --skip-bad-rows{filling}.")
    if faults:
        raise InputError("\n".join(faults))
    if none := [
        at
        for at, units in enumerate(values.get("quantity", ()))
        if units == 0 and at not in dropped
    ]:
        note(
            f"{table.place('quantity')}: the quantity is 0 in {table.listed(none)}, so they add "
            "no items."
        )

    def kept(column: list[Any]) -> list[Any]:
        return (
            [value for at, value in enumerate(column) if at not in dropped] if dropped else column
        )

    if not (rows := kept(table.rows)):
        raise InputError(f"{table.source}: no row is left to plan with. Check the columns above.")
    return Orders(
        source=table.source,
        row=rows,
        date=kept(dates) if "date" in table.place_of else [UNDATED] * len(rows),
        size=kept(values["size"]),
        quantity=list(map(int, kept(values["quantity"])))
        if "quantity" in values
        else [1] * len(rows),
        weight=kept(values["weight"]) if "weight" in values else None,
        depot=kept(table.text("depot")) if "depot" in table.place_of else None,
        is_dated="date" in table.place_of,
    )


def _open(source: Any, options: TableOptions, needs: set[str], note: Note) -> Table:
    named = {
        field: getattr(options, f"{field}_column")
        for field in ("date", "size", "weight", "quantity", "depot")
    }
    sides = options.dimension_columns or ()
    table = Table(
        source,
        "orders",
        columns.ORDERS,
        options,
        note,
        options.sheet,
        filter(None, [*named.values(), *sides]),
    )
    for side, name in zip(DIMENSIONS, sides, strict=False):
        table.find(side, name, "--dimension-columns")
    for field, name in named.items():
        if name is not None and name.lower() != "none":
            table.find(field, name, f"--{field}-column")
    if named["size"] is None and not sides and not table.find("size", flag="--size-column"):
        if not all(table.find(side, flag="--dimension-columns") for side in DIMENSIONS):
            table.require(
                "size", flag="--size-column, or length, width and height with --dimension-columns"
            )
    elif "size" not in table.place_of and not sides:
        table.require("size", named["size"], "--size-column")
    for field in ("date", "depot"):
        if field in needs and field not in table.place_of:
            table.require(field, named[field], f"--{field}-column")
    for field in ("date", "quantity", "weight"):
        if (
            named[field] is None
            and field not in table.place_of
            and (field != "weight" or field in needs)
        ):
            table.find(field, flag=f"--{field}-column")
    note(
        f"{table.source}: "
        + ", ".join(f"{field} from '{title}'" for field, title in table.titles.items())
        + "."
    )
    table.load()
    return table


def _is_positive(value: Number | None) -> bool:
    return value is not None and SMALLEST <= value <= LARGEST


def _is_weight(value: Number | None) -> bool:
    return value == 0 or _is_positive(value)


def _is_count(value: Number | None) -> bool:
    return value is not None and 0 <= value <= MOST_ITEMS_A_DAY and value == int(value)


def _volume(*sides: Any) -> Number | None:
    if not all(map(_is_positive, sides)):
        return None
    if all(isinstance(side, int) for side in sides):
        return int(sides[0] * sides[1] * sides[2])
    return parse_decimal(str(reduce(_EXACT.multiply, (Decimal(str(side)) for side in sides))))


def _totals(table: Table, dates: list[date | None], values: dict[str, list[Any]]) -> set[int]:
    """Rows that sum others: those that say so and have no date, or whose size is such a sum.

    A dated row that merely holds the word, as for a customer called Total, is an order.
    """
    field = "size" if "size" in table.place_of else "length"
    is_dated = "date" in table.place_of
    undated = [at for at, day in enumerate(dates) if day is None] if is_dated else []
    totals = table.says_total.intersection(undated)
    last = len(dates) - 1
    suspects = (table.says_total - totals) | {
        at for at in undated if is_blank(table.cells["date"][at])
    }
    if not suspects:
        return totals
    sums: dict[object, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for at, (day, size) in enumerate(zip(dates, values[field], strict=True)):
        amount = float(size) if _is_positive(size) else 0.0
        is_sum = at in suspects and any(
            isclose(amount, total, rel_tol=1e-4)
            for key in ("all", "run", day)
            for total in sums[key]
            if total
        )
        if (
            at in totals
            or is_sum
            or (at == last and at in table.says_total and _is_bare(table, at))
        ):
            totals.add(at)
            sums.pop("run", None)
            continue
        units = values["quantity"][at] if "quantity" in values else 1
        for key in ("all", "run", day):
            sums[key][0] += amount
            sums[key][1] += amount * float(units) if _is_count(units) else 0
    return totals


def _is_bare(table: Table, at: int) -> bool:
    """Whether the word stands where a number should."""
    return any(
        "total" in table.text_at(field, at).lower() for field in table.place_of if field != "depot"
    )
