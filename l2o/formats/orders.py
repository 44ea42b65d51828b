"""An order history: a row per item, with no row dropped in silence."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache, reduce
from typing import Any

from l2o.formats.cells import is_blank
from l2o.formats.files import Note
from l2o.formats.layout.matching import Pair
from l2o.formats.layout.measures import SIDES
from l2o.formats.layout.reading import Layout
from l2o.formats.options import TableOptions
from l2o.formats.table import Table
from l2o.formats.totals import Figures, totals_among
from l2o.formats.units import EXACT, converted, ratio, share_of, unit_named
from l2o.model.errors import InputError
from l2o.model.instance import MOST_ITEMS_A_DAY
from l2o.model.numbers import LARGEST, SMALLEST, Number, parse_decimal

UNDATED = date(2000, 1, 1)
_FIGURES = ("size", "weight", "quantity", *SIDES)


@dataclass
class Orders:
    """Parallel lists, an entry per order. Sizes and weights are those of one piece."""

    source: str
    row: list[int]
    date: list[date]
    size: list[Number]
    quantity: list[int]
    weight: list[Number] | None
    identifier: list[str] | None
    labels: dict[str, list[str]]  # by the name to group or filter by
    is_dated: bool
    rows_read: int
    left_out: dict[str, int]  # rows, by reason
    has_parts: bool = False  # whether a row can have several entries

    def picked(self, positions: Sequence[int]) -> "Orders":
        def pick(column: Any) -> Any:
            return None if column is None else list(map(column.__getitem__, positions))

        columns = ("row", "date", "size", "quantity", "weight", "identifier")
        labels = {name: pick(column) for name, column in self.labels.items()}
        return replace(self, labels=labels, **{name: pick(getattr(self, name)) for name in columns})


def label_key(text: str) -> str:
    """Letter case and stray spaces make no other depot or lane."""
    return " ".join(text.casefold().split())


def read_orders(layout: Layout, options: TableOptions, note: Note) -> Orders:
    table = layout.orders
    blank: list[Any] = [None] * len(table.rows)
    values: dict[str, list[Any]] = {f: table.numbers(f) for f in table.place_of if f in _FIGURES}
    if layout.size.amount.is_box:
        values["size"] = list(map(volume_of, *(values[side] for side in SIDES)))
    dates: list[Any] = table.dates() if "date" in table.place_of else blank
    dropped = _totals(table, dates, values)
    left_out = {"of totals": len(dropped)}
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

    if len(dropped) == len(table.rows):
        raise InputError(f"{table.source}: no row is left to plan with. Check the columns above.")
    left_out["with a bad cell"] = len(dropped) - left_out["of totals"]
    for role, pair in (("size", layout.size), ("weight", layout.weight)):
        if pair:
            values[role] = _in_common_unit(table, role, pair, values[role], dropped)
    orders = Orders(
        source=table.source,
        row=table.rows,
        date=dates if "date" in table.place_of else [UNDATED] * len(dates),
        size=values["size"],
        quantity=values.get("quantity") or [1] * len(dates),
        weight=values.get("weight"),
        identifier=table.text("id") if "id" in table.place_of else None,
        labels={name: _labels(table, each, note) for name, each in layout.labels.items()},
        is_dated="date" in table.place_of,
        rows_read=len(dates),
        left_out=left_out,
    )
    if dropped:
        orders = orders.picked([at for at in range(len(dates)) if at not in dropped])
    if "quantity" in values:
        orders.quantity = list(map(int, orders.quantity))
    piece_of = cache(lambda total, pieces: share_of(total, 1, pieces) if pieces > 1 else total)
    for role in layout.line_totals:
        setattr(orders, role, list(map(piece_of, getattr(orders, role), orders.quantity)))
    return orders


def _in_common_unit(
    table: Table, role: str, pair: Pair, values: list[Any], dropped: set[int]
) -> list[Any]:
    if not (pair.amount.unit_column and pair.unit):
        return converted(values, pair.factor(pair.amount.unit))
    names = table.text(f"unit of {role}")
    units = {name: unit_named(name) for name in set(names)}
    factors = {
        name: ratio(unit, pair.unit)
        for name, unit in units.items()
        if unit and unit.kind == pair.unit.kind
    }
    if bad := [at for at, name in enumerate(names) if not factors.get(name) and at not in dropped]:
        raise InputError(
            f"{table.place(f'unit of {role}')}: no unit that converts to {pair.unit.name} in "
            f"{table.listed(bad, f'unit of {role}')}. Mend it there, or give all rows one with "
            f"--{role}-unit."
        )
    convert = cache(lambda value, name: converted([value], factors.get(name))[0])
    return list(map(convert, values, names))


def _labels(table: Table, label: str, note: Note) -> list[str]:
    """Each value in its most common spelling."""
    texts = table.text(label)
    usual: dict[str, str] = {}
    spellings = Counter(texts)
    for text, _ in spellings.most_common():
        usual.setdefault(label_key(text), " ".join(text.split()))
    spelling_of = {text: usual[label_key(text)] for text in spellings}
    if odd := [text for text, spelling in spelling_of.items() if text != spelling]:
        more = f", and {len(odd) - 1} other spellings likewise" * (len(odd) > 1)
        note(f"{table.place(label)}: '{odd[0]}' is read as '{spelling_of[odd[0]]}'{more}.")
    return list(map(spelling_of.__getitem__, texts))


def _is_positive(value: Number | None) -> bool:
    return value is not None and SMALLEST <= value <= LARGEST


def _is_weight(value: Number | None) -> bool:
    return value == 0 or _is_positive(value)


def _is_count(value: Number | None) -> bool:
    return value is not None and 0 <= value <= MOST_ITEMS_A_DAY and value == int(value)


def volume_of(*sides: Any) -> Number | None:
    if not all(map(_is_positive, sides)):
        return None
    if all(isinstance(side, int) for side in sides):
        return int(sides[0] * sides[1] * sides[2])
    return parse_decimal(str(reduce(EXACT.multiply, (Decimal(str(side)) for side in sides))))


def _totals(table: Table, dates: list[date | None], values: dict[str, list[Any]]) -> set[int]:
    """Rows that sum others: those that say so and have no date, or whose size is such a sum.

    A dated row that merely holds the word, as for a customer called Total, is an order.
    """
    field = "size" if "size" in table.place_of else "length"
    is_dated = "date" in table.place_of
    undated = [at for at, day in enumerate(dates) if day is None] if is_dated else []
    certain = table.says_total.intersection(undated)
    last = len(dates) - 1
    if last in table.says_total and _is_bare(table, last):
        certain.add(last)
    suspects = table.says_total.union(at for at in undated if is_blank(table.cells["date"][at]))
    if not suspects - certain:
        return certain
    quantities = values.get("quantity")
    figures = Figures(
        amounts=[float(size) if _is_positive(size) else 0.0 for size in values[field]],
        quantities=quantities and [float(n) if _is_count(n) else 0.0 for n in quantities],
        groups=dates,
    )
    return totals_among(figures, suspects - certain, certain)


def _is_bare(table: Table, at: int) -> bool:
    """Whether the word stands where a number should."""
    return any(
        "total" in table.text_at(field, at).lower()
        for field in table.place_of
        if field in ("date", *_FIGURES)
    )
