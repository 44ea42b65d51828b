"""An order history: a row per item, with no row dropped in silence."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cache, reduce
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Option, Remedy, table_option
from l2o.core.model.dimensions import BY_SIZE, BY_WEIGHT, Dimension, by_name
from l2o.core.model.numbers import Number, parse_decimal
from l2o.formats.cells.columns import label_key
from l2o.formats.cells.figures import is_nothing, says_no_figure
from l2o.formats.cells.table import Table
from l2o.formats.cells.units import EXACT, converted, ratio, share_of, unit_named
from l2o.formats.files.access import OnNote
from l2o.formats.layout.measures import SIDES, Pair
from l2o.formats.layout.reading import Layout
from l2o.formats.layout.void_rows import doubt_void_rows
from l2o.formats.options import TableOptions
from l2o.formats.orders.checks import NO_PRICE, drop_bad_rows, is_positive
from l2o.formats.orders.classes import TableClasses, Tags, class_field
from l2o.formats.orders.repeats import doubt_figures_of_orders, share_among_pieces
from l2o.formats.orders.row_choice import FIGURES, Dates, RowChoice
from l2o.formats.orders.timing import Days, Timing

Date = date  # `Orders` has a field of that name
UNDATED = date(2000, 1, 1)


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
    labels: dict[str, list[str]]  # by the name to group by
    is_dated: bool
    rows_read: int
    left_out: dict[str, int]  # rows, by reason
    listed_dates: set[Date]  # all that the export covers, whether or not their rows count
    amounts: dict[str, list[Number]] = field(default_factory=dict)  # by further dimension
    tags: list[Tags] | None = None
    overflow: list[float | None] | None = None
    carrier: list[str] | None = None  # whose price that is
    notice: Days | None = None  # these three are as in a scenario
    cancelled: list[Any] | None = None  # only the days, until `withdraw_cancelled`
    slack: Days | None = None
    consignee: list[str] | None = None
    has_parts: bool = False  # whether a row can have several entries
    joined_rows: dict[int, int] = field(default_factory=dict)  # by its first: an entry's rows
    # The numbers and dates of the orders that a filter left out.
    unselected: set[tuple[str, Date]] = field(default_factory=set)

    def picked(self, positions: Sequence[int]) -> "Orders":
        def pick(column: Any) -> Any:
            return None if column is None else list(map(column.__getitem__, positions))

        columns = (
            "row",
            "date",
            "size",
            "quantity",
            "weight",
            "identifier",
            "tags",
            "overflow",
            "carrier",
            "notice",
            "cancelled",
            "slack",
            "consignee",
        )
        return replace(
            self,
            labels={name: pick(column) for name, column in self.labels.items()},
            amounts={name: pick(column) for name, column in self.amounts.items()},
            **{name: pick(getattr(self, name)) for name in columns},
        )

    def required_identifiers(self, needed_by: Option) -> list[str]:
        if self.identifier is None:
            raise InputError(
                f"{self.source}: {needed_by} needs a column that says which rows are one order.",
                Remedy("Name it with {}.", table_option("id_column")),
            )
        return self.identifier

    @property
    def last_placed(self) -> Date:
        """An export with an order book has dates after this, on which it was made."""
        if not self.notice:
            return max(self.date)
        pairs = zip(self.date, self.notice, strict=True)
        return date.fromordinal(max(day.toordinal() - max(days or 0, 0) for day, days in pairs))

    def withdraw_cancelled(self) -> None:
        """They stay as entries with no copies, since they were in the book for a while."""
        for at, days in enumerate(self.cancelled or ()):
            if days is not None and self.cancelled:
                self.cancelled[at] = days, self.quantity[at]
                self.quantity[at] = 0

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


def read_orders(
    layout: Layout, options: TableOptions, classes: TableClasses, wanted: Dates | None, note: OnNote
) -> Orders:
    """`wanted` is None for orders in hand, which need not hold the values that filters name."""
    table = layout.orders
    blank: list[Any] = [None] * len(table.rows)
    values: dict[str, list[Any]] = {f: table.numbers(f) for f in table.place_of if f in FIGURES}
    if layout.size.amount.is_box:
        values["size"] = list(map(volume_of, *(values[side] for side in SIDES)))
    dates: list[Any] = table.dates() if "date" in table.place_of else blank
    rows = RowChoice(table, dates, note)
    rows.leave_totals(values)
    rows.leave_repeats(values, options.overlap)
    timing = Timing.of(table)
    rows.select(layout.selection, wanted, options.skip_bad_rows, timing.known_from(dates))
    dropped = rows.dropped
    doubt_void_rows(table, rows.kept, "where")

    if "date" in table.place_of:
        values["date"] = dates
    if "overflow" in table.place_of:
        values["overflow"] = _optional_figures(table, "overflow", NO_PRICE)
    further = {limit.name: limit for limit in layout.limits if limit.pair}
    for limit in further.values():
        values[limit.amount_field] = _optional_figures(table, limit.amount_field, 0)
        _note_zeros(table, limit.amount_field, rows.kept, note)
    with_bad = dropped | timing.bad_rows(dropped, options.skip_bad_rows, note)
    drop_bad_rows(layout, values, options, with_bad, note)
    rows.leave(with_bad, "with a bad cell")
    if none := [
        at
        for at, units in enumerate(values.get("quantity", ()))
        if units == 0 and at not in dropped
    ]:
        note(
            f"{table.place('quantity')}: the quantity is 0 in {table.listed(none)}, so they add "
            "no items."
        )

    is_none_left = dropped and len(dropped) == len(table.rows)
    if is_none_left and (wanted or rows.left_out["with a bad cell"]):
        raise InputError(f"{table.source}: no row is left to plan with. Check the columns above.")
    for name, pair in layout.pairs.items():
        role = further[name].amount_field if name in further else name
        values[role] = _in_common_unit(table, role, pair, values[role], dropped)
    fields = list(map(class_field, layout.classes))
    for each in (*fields, *layout.labels.values()):
        table.doubt_errors(each, rows.kept)
    class_texts = [_labels(table, each, rows.later, note) for each in fields]
    kept = rows.kept if timing.dates else []
    orders = Orders(
        source=table.source,
        row=table.rows,
        date=dates if "date" in table.place_of else [UNDATED] * len(dates),
        size=values["size"],
        quantity=values.get("quantity") or [1] * len(dates),
        weight=values.get("weight"),
        identifier=table.text("id") if "id" in table.place_of else None,
        labels={
            name: _labels(table, each, rows.later, note) for name, each in layout.labels.items()
        },
        is_dated="date" in table.place_of,
        rows_read=len(dates),
        left_out=rows.left_out,
        listed_dates=rows.listed_dates or {UNDATED},
        amounts={name: values[limit.amount_field] for name, limit in further.items()},
        tags=classes.tags(class_texts) if class_texts else None,
        overflow=values.get("overflow"),
        notice=timing.notice(dates, kept, note),
        cancelled=timing.cancelled(dates, wanted.before if wanted else None),
        slack=timing.slack(dates, kept),
        consignee=_labels(table, "consignee", rows.later, note)
        if "consignee" in table.place_of
        else None,
    )
    if orders.tags:  # a plan may be priced on the other rows too, so its rules cover them
        classes.seen.update(orders.tags[at] for at in rows.unselected)
    if orders.identifier:
        orders.unselected = {(orders.identifier[at], dates[at]) for at in rows.unselected}
    if dropped:
        orders = orders.picked(rows.kept)
    if "quantity" in values:
        orders.quantity = list(map(int, orders.quantity))
    _to_pieces(orders, layout, options)
    if orders.overflow:
        pieces = orders.quantity if "overflow" in layout.line_totals else [1] * len(orders.row)
        orders.overflow = [
            None if price is NO_PRICE else float(price or 0) / max(count, 1)
            for price, count in zip(orders.overflow, pieces, strict=True)
        ]
    return orders


def _note_zeros(table: Table, field: str, kept: list[int], note: OnNote) -> None:
    cells = table.cells[field]
    if worded := [at for at in kept if says_no_figure(cells[at])]:
        table.add_question(
            f"{table.place(field)}: no figure in {table.listed(worded, field)}, so read as 0. Give "
            "one."
        )
    if empty := [at for at in kept if is_nothing(cells[at]) and not says_no_figure(cells[at])]:
        note(f"{table.place(field)}: empty in {table.listed(empty)}, so read as 0.")


def _to_pieces(orders: Orders, layout: Layout, options: TableOptions) -> None:
    """Figures for a line or an order become those of one piece."""
    amounts = {name: pair.amount for name, pair in layout.pairs.items() if not pair.amount.is_box}
    lists = {dimension.name: values for dimension, values in orders.by_dimension().items()}
    figures = {amounts[name].column: lists[name] for name in amounts if name in lists}
    if unread := layout.per_order - {column.index for column in figures}:
        raise InputError(
            f"{table_option('per_order')} names '{layout.orders.header[min(unread)]}', which is "
            "not read as a size, a weight or a further amount. Name it as one first."
        )
    if not options.per_order:
        doubt_figures_of_orders(layout.orders, orders, figures)
    piece_of = cache(lambda total, pieces: share_of(total, 1, pieces) if pieces > 1 else total)
    for name, values in lists.items():
        if name in amounts and amounts[name].column.index in layout.per_order:
            share_among_pieces(orders, amounts[name].column, values)
        elif name in layout.line_totals:
            values[:] = map(piece_of, values, orders.quantity)


def _in_common_unit(
    table: Table, role: str, pair: Pair, values: list[Any], dropped: set[int]
) -> list[Any]:
    if not (pair.amount.unit_column and pair.amount.unit and pair.unit):
        return converted(values, pair.factor(pair.amount.unit))
    names = table.text(f"unit of {role}")
    units = {name: unit_named(name, pair.unit.kind) for name in set(names)}
    factors = {
        name: ratio(unit, pair.unit)
        for name, unit in units.items()
        if unit and unit.kind == pair.unit.kind
    }
    if bad := [at for at, name in enumerate(names) if not factors.get(name) and at not in dropped]:
        raise InputError(
            f"{table.place(f'unit of {role}')}: no unit that converts to {pair.unit.name} in "
            f"{table.listed(bad, f'unit of {role}')}. Correct it there.",
            Remedy("To give all rows one unit, set {}.", table_option(f"{role}_unit")),
        )
    convert = cache(lambda value, name: converted([value], factors.get(name))[0])
    return list(map(convert, values, names))


def _labels(table: Table, label: str, later: set[int], note: OnNote) -> list[str]:
    """Each value in its most common spelling. Those of `later` rows must not be seen at all."""
    texts = table.text(label)
    for at in later:
        texts[at] = ""
    usual: dict[str, str] = {}
    spellings = Counter(texts)
    for text, _ in spellings.most_common():
        usual.setdefault(label_key(text), " ".join(text.split()))
    spelling_of = {text: usual[label_key(text)] for text in spellings}
    if odd := [text for text, spelling in spelling_of.items() if text != spelling]:
        more = f", and {len(odd) - 1} other spellings likewise" if len(odd) > 1 else ""
        note(f"{table.place(label)}: '{odd[0]}' is read as '{spelling_of[odd[0]]}'{more}.")
    return list(map(spelling_of.__getitem__, texts))


def volume_of(*sides: Any) -> Number | None:
    if not all(map(is_positive, sides)):
        return None
    if all(isinstance(side, int) for side in sides):
        return int(sides[0] * sides[1] * sides[2])
    return parse_decimal(str(reduce(EXACT.multiply, (Decimal(str(side)) for side in sides))))
