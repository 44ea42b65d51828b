"""An order history: a row per item, with no row dropped in silence."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cache, reduce
from typing import Any

from l2o.formats.cells import is_blank, is_nothing
from l2o.formats.classes import TableClasses, Tags, class_field
from l2o.formats.columns import label_key
from l2o.formats.files import Note
from l2o.formats.layout.matching import Pair
from l2o.formats.layout.measures import SIDES
from l2o.formats.layout.reading import Layout
from l2o.formats.options import TableOptions
from l2o.formats.order_checks import NO_PRICE, drop_bad_rows, is_count, is_positive
from l2o.formats.table import Table
from l2o.formats.totals import Figures, totals_among
from l2o.formats.units import EXACT, converted, ratio, share_of, unit_named
from l2o.model.dimensions import BY_SIZE, BY_WEIGHT, Dimension, by_name
from l2o.model.errors import InputError
from l2o.model.numbers import Number, parse_decimal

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
    amounts: dict[str, list[Number]] = field(default_factory=dict)  # by further dimension
    tags: list[Tags] | None = None
    overflow: list[float | None] | None = None
    has_parts: bool = False  # whether a row can have several entries
    joined_rows: dict[int, int] = field(default_factory=dict)  # by its first: an entry's rows

    def picked(self, positions: Sequence[int]) -> "Orders":
        def pick(column: Any) -> Any:
            return None if column is None else list(map(column.__getitem__, positions))

        columns = ("row", "date", "size", "quantity", "weight", "identifier", "tags", "overflow")
        return replace(
            self,
            labels={name: pick(column) for name, column in self.labels.items()},
            amounts={name: pick(column) for name, column in self.amounts.items()},
            **{name: pick(getattr(self, name)) for name in columns},
        )

    def by_dimension(self) -> dict[Dimension, list[Number]]:
        """The lists themselves, size first."""
        weights = {BY_WEIGHT: self.weight} if self.weight else {}
        further = {by_name(name): column for name, column in self.amounts.items()}
        return {BY_SIZE: self.size} | weights | further


def _optional_figures(table: Table, field: str, if_empty: object) -> list[Any]:
    values = table.numbers(field)
    cells = table.cells[field]
    return [
        if_empty if value is None and is_nothing(cell) else value
        for value, cell in zip(values, cells, strict=True)
    ]


def read_orders(layout: Layout, options: TableOptions, classes: TableClasses, note: Note) -> Orders:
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

    if "date" in table.place_of:
        values["date"] = dates
    if "overflow" in table.place_of:
        values["overflow"] = _optional_figures(table, "overflow", NO_PRICE)
    further = {limit.name: limit for limit in layout.limits if limit.pair}
    for limit in further.values():
        values[limit.amount_field] = _optional_figures(table, limit.amount_field, 0)
        if empty := [
            at for at, cell in enumerate(table.cells[limit.amount_field]) if is_nothing(cell)
        ]:
            note(
                f"{table.place(limit.amount_field)}: empty in {table.listed(empty)}, so read as 0."
            )
    drop_bad_rows(layout, values, options, dropped, note)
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
    for name, pair in layout.pairs.items():
        role = further[name].amount_field if name in further else name
        values[role] = _in_common_unit(table, role, pair, values[role], dropped)
    class_texts = [_labels(table, class_field(title), note) for title in layout.classes]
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
        amounts={name: values[limit.amount_field] for name, limit in further.items()},
        tags=classes.tags(class_texts) if class_texts else None,
        overflow=values.get("overflow"),
    )
    if dropped:
        orders = orders.picked([at for at in range(len(dates)) if at not in dropped])
    if "quantity" in values:
        orders.quantity = list(map(int, orders.quantity))
    piece_of = cache(lambda total, pieces: share_of(total, 1, pieces) if pieces > 1 else total)
    for dimension, column in orders.by_dimension().items():
        if dimension.name in layout.line_totals:
            column[:] = map(piece_of, column, orders.quantity)
    if orders.overflow:
        pieces = orders.quantity if "overflow" in layout.line_totals else [1] * len(orders.row)
        orders.overflow = [
            None if price is NO_PRICE else float(price or 0) / max(count, 1)
            for price, count in zip(orders.overflow, pieces, strict=True)
        ]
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


def volume_of(*sides: Any) -> Number | None:
    if not all(map(is_positive, sides)):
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
        amounts=[float(size) if is_positive(size) else 0.0 for size in values[field]],
        quantities=quantities and [float(n) if is_count(n) else 0.0 for n in quantities],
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
