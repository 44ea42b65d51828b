"""Reading the table of orders: an item for each row, with no row dropped in silence."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cache
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.columns import label_key
from l2o.formats.cells.figures import is_nothing, says_no_figure
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import converted, ratio, share_of, unit_named, volume_of
from l2o.formats.files.access import OnNote
from l2o.formats.layout import words
from l2o.formats.layout.class_values import class_field
from l2o.formats.layout.measures import SIDES, Pair
from l2o.formats.layout.reading import Layout
from l2o.formats.layout.void_rows import question_void_rows
from l2o.formats.options import NONE, TableOptions
from l2o.formats.orders.checks import NO_PRICE, drop_bad_rows
from l2o.formats.orders.classes import TableClasses
from l2o.formats.orders.lines import UNDATED, Orders
from l2o.formats.orders.row_filter import FIGURES, DateRange, RowFilter
from l2o.formats.orders.timing import Timing
from l2o.formats.questions import Choice, Question, Stakes
from l2o.formats.sheets.table import Table

# A figure is taken for its order's if it is the same on all lines of this share of the orders.
REPEATED_SHARE = 0.98
FEWEST_ORDERS = 3


def _optional_figures(table: Table, field: str, if_empty: object) -> list[Any]:
    values = table.numbers(field)
    cells = table.cells[field]
    return [
        if_empty if value is None and is_nothing(cell) else value
        for value, cell in zip(values, cells, strict=True)
    ]


def read_orders(
    layout: Layout,
    options: TableOptions,
    classes: TableClasses,
    wanted: DateRange | None,
    note: OnNote,
) -> Orders:
    """Read the orders. `wanted` is None for known orders, which filters need not match."""
    table = layout.orders
    blank: list[Any] = [None] * len(table.rows)
    values: dict[str, list[Any]] = {f: table.numbers(f) for f in table.place_of if f in FIGURES}
    if layout.size.amount.is_box:
        values["size"] = list(map(volume_of, *(values[side] for side in SIDES)))
    dates: list[Any] = table.dates() if "date" in table.place_of else blank
    rows = RowFilter(table, dates, note)
    rows.leave_totals(values)
    rows.leave_repeats(values, options.overlap)
    timing = Timing.of(table)
    rows.select(layout.selection, wanted, options.skip_bad_rows, timing.known_from(dates))
    dropped = rows.dropped
    question_void_rows(table, rows.kept, "where")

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
        table.question_error_cells(each, rows.kept)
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
    to_pieces(orders, layout, options)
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
    """Each value in its most common spelling. The `later` rows do not affect the choice."""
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


def _lines_by_order(orders: Orders) -> list[list[int]]:
    lines: dict[Hashable, list[int]] = defaultdict(list)
    for at, key in enumerate(zip(orders.identifier or (), orders.date, strict=False)):
        lines[key if key[0] else at].append(at)
    return list(lines.values())


def _question_order_totals(table: Table, orders: Orders, figures: dict[Column, list[Any]]) -> None:
    """`figures` are the amounts as the columns give them."""
    several = [lines for lines in _lines_by_order(orders) if len(lines) > 1]
    suspects = []
    for column, values in figures.items() if several else ():
        same = [values[lines[0]] for lines in several if len({values[at] for at in lines}) == 1]
        is_named = column.says(words.ORDER) or (
            column.says(words.GROSS) and column.says(words.LINE)
        )
        # Where all pieces are alike, as pallets are, a repeat says nothing.
        is_telling = len(set(same)) >= FEWEST_ORDERS and not column.says(words.PIECE)
        if len(same) >= REPEATED_SHARE * len(several) and any(same) and (is_named or is_telling):
            suspects.append(column)
    if suspects:
        finding = (
            f"{table.source}: {' and '.join(map(str, suspects))} is the same on all lines of an "
            "order, and is counted for each line."
        )
        once = Choice("count it once for the order", {"per_order": [c.title for c in suspects]})
        kept = Choice("count it for each line", {"per_order": [NONE]})
        table.questions.append(Question(finding, [once], kept, Stakes.SCALE))


def _share_among_pieces(orders: Orders, column: Column, values: list[Any]) -> None:
    """In place. An order's figure may stand on each of its lines, or on one of them."""
    identifiers = orders.required_identifiers(table_option("per_order"))
    for lines in _lines_by_order(orders):
        totals = {values[at] for at in lines} - {0}
        if len(totals) > 1:
            raise InputError(
                f"{orders.source}: '{column.title}' differs between the lines of order "
                f"'{identifiers[lines[0]]}', so it is not that order's.",
                Remedy("Remove {}.", table_option("per_order")),
            )
        pieces = max(sum(orders.quantity[at] for at in lines), 1)
        share = share_of(max(totals, default=0), 1, pieces)
        for at in lines:
            values[at] = share


def to_pieces(orders: Orders, layout: Layout, options: TableOptions) -> None:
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
        _question_order_totals(layout.orders, orders, figures)
    piece_of = cache(lambda total, pieces: share_of(total, 1, pieces) if pieces > 1 else total)
    for name, values in lists.items():
        if name in amounts and amounts[name].column.index in layout.per_order:
            _share_among_pieces(orders, amounts[name].column, values)
        elif name in layout.line_totals:
            values[:] = map(piece_of, values, orders.quantity)
