"""Opens the orders and the rate card, and finds every column that the plan needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import option, table_option
from l2o.formats.cells import columns
from l2o.formats.files.access import OnNote
from l2o.formats.layout import words
from l2o.formats.layout.card_shapes import assign_lanes, assign_plates, derive_limits, distance_of
from l2o.formats.layout.class_columns import assign_class_columns, note_unused_classes
from l2o.formats.layout.class_values import class_field
from l2o.formats.layout.export_date import detecting_order_book, export_date
from l2o.formats.layout.further_limits import (
    FurtherLimit,
    assign_evident_limits,
    assign_named_limits,
)
from l2o.formats.layout.matching import MatchedMeasures, match
from l2o.formats.layout.measures import SIDES, Measure, Pair
from l2o.formats.layout.order_columns import OrderColumns
from l2o.formats.layout.quantities import (
    assign_quantity,
    count_pieces,
    find_line_totals,
    further_line_totals,
    load_checking_quantities,
    possible_quantities,
    quantity_question,
)
from l2o.formats.layout.rate_columns import RateColumns
from l2o.formats.layout.reading import Layout, ReadingNeeds, SideTableNeeds
from l2o.formats.layout.terms import BY_KM, card_terms
from l2o.formats.layout.unused import unused_column_questions
from l2o.formats.layout.void_rows import could_mark_void
from l2o.formats.options import DEPOT, NONE, WEEKDAY, TableOptions
from l2o.formats.sheets.rows import STATUS_FIELD
from l2o.formats.sheets.selection import IS, Condition, Selection, condition
from l2o.formats.sheets.table import Table


def detect_layout(
    orders: Any,
    rates: Any,
    options: TableOptions,
    needs: ReadingNeeds,
    side_tables: Callable[[Table], SideTableNeeds],
    note: OnNote,
    is_loaded: bool = True,
) -> Layout:
    """Unless `is_loaded`, only the orders' first rows are read, or as many as a guess needs.

    The steps go in this order because each chooses among the columns that are still free.
    """
    named_rates = options.rates_columns.values()
    card = Table(
        rates, "rates", columns.RATES, options, note, options.rates_sheet, named_rates, words.ANY
    )
    table = Table(
        orders,
        "orders",
        columns.ORDERS,
        options,
        note,
        options.sheet,
        options.order_titles,
        words.ANY,
    )
    # A schedule's due dates may be in its known orders alone, which are read after the history.
    absent_due_column = _absent_due_column(table, options) if needs.is_priced_by_date else None
    if absent_due_column:
        options = options.model_copy(update={"due_column": None})

    # Columns that prices go by: zones, lanes and distances.
    side_needs = side_tables(table)
    derive_limits(card, options, note)
    distance = distance_of(table)
    terms = card_terms(card, options, has_distance=bool(distance) or side_needs.has_distances)
    is_by_km = any(role in terms for role in BY_KM) and "distance" not in terms
    distance = distance if is_by_km else None
    contract_lanes = [] if side_needs.lanes else assign_lanes(card, table, options, note)
    assign_plates(card)
    priced_by = [zone_match.column for zone_match in (*side_needs.lanes, *contract_lanes)]
    priced_by += [distance.column] if distance else []
    for column in priced_by:
        table.claim(class_field(column.title), column)
    for zone_match in side_needs.zones:
        table.claim(zone_match.field, zone_match.column)

    # Dates, quantities, sizes, weights and further limits.
    rate_columns = RateColumns(card, options)
    order_columns = OrderColumns(table, options)
    named_limits = assign_named_limits(table, card, options)
    order_columns.assign_overflow()
    order_columns.claim_date(needs.dates)
    order_columns.note_timing()
    quantity = assign_quantity(order_columns)

    if quantity:
        count_pieces(order_columns, rate_columns)
    matched = match(order_columns, rate_columns, quantity is not None)
    limits = _with_evident_limits(matched, table, card, options, named_limits, note)
    if len(limits) > len(named_limits):
        # Columns that are now limits in their own right cannot be the size.
        matched = match(order_columns, rate_columns, quantity is not None)
    weights = _assign_measures(
        order_columns, rate_columns, matched, side_needs.has_tariff, quantity is not None, note
    )
    measures = {"size": matched.size.amount}
    if weights.amount:
        measures["weight"] = weights.amount
    line_totals = find_line_totals(order_columns, measures, quantity, matched.size)
    if quantity:
        line_totals |= further_line_totals(table, limits, "size" in line_totals)

    # Columns that group, filter or separate the orders.
    labels = _assign_labels(order_columns, needs.groups)
    labels |= {each.field: each.field for each in side_needs.zones}
    selection = _selection(order_columns, options)
    rates_selection = Selection(card, table_option("rates_where"))
    for text in options.rates_where:
        rates_selection.add(condition(text, card.header, table_option("rates_where")))
    classes = assign_class_columns(table, card, options, side_needs.classes, priced_by)
    note_unused_classes(table, options, note)

    # Questions about the columns that are left.
    possible = possible_quantities(order_columns, quantity, matched.size.amount)
    order_columns.claim_identifier()
    rate_columns.question_unused_columns(has_weights=weights.are_in_orders)
    table.questions += [*matched.questions, *order_columns.questions]
    card.questions += [
        *rate_columns.questions,
        *unused_column_questions(table, card, matched.size, options),
    ]
    for each, filters in ((table, selection), (card, rates_selection)):
        for column in filter(could_mark_void, [*each.free, *filters.excluding_columns]):
            each.claim(f"{STATUS_FIELD}{column.index}", column)

    # Some guesses can only be settled by all the rows.
    if needs.may_be_empty and not table.has_rows:
        table.load(may_be_empty=True)
    elif is_loaded or possible:
        with detecting_order_book(order_columns):
            possible = load_checking_quantities(table, possible, has_quantity=quantity is not None)
    if possible:
        table.questions.insert(0, quantity_question(order_columns, quantity, possible))
    if distance and is_loaded:
        distance = distance.with_mark_of(table, class_field(distance.column.title))
    for text in order_columns.notes:
        note(text)
    return Layout(
        orders=table,
        absent_due_column=absent_due_column,
        rates=card,
        size=matched.size,
        weight=weights.pair,
        line_totals=line_totals,
        labels=labels,
        selection=selection,
        rates_selection=rates_selection,
        per_order=order_columns.per_order,
        limits=limits,
        classes=classes,
        terms=terms,
        zones=side_needs.zones,
        lanes=side_needs.lanes,
        contract_lanes=contract_lanes,
        distance=distance,
        has_trip_prices=side_needs.has_lane_prices or "cost_per_km" in terms,
        suggestions=order_columns.suggestions,
        exported_on=export_date(table) if is_loaded else None,
    )


@dataclass(frozen=True)
class _Weights:
    are_in_orders: bool
    amount: Measure | None  # the column that is used, or that the user has named
    pair: Pair | None  # if a limit or a tariff goes by weight


def _assign_measures(
    orders: OrderColumns,
    rates: RateColumns,
    matched: MatchedMeasures,
    has_tariff: bool,
    has_quantity: bool,
    note: OnNote,
) -> _Weights:
    """Assigns the columns of size and weight in both tables."""
    size = matched.size
    _assign(orders.table, "size", size.amount)
    _assign(rates.table, "capacity", size.limit)
    payload = rates.payload()
    has_payload = payload is not None and payload.column is not size.limit.column
    if payload and has_payload:
        _assign(rates.table, "max_weight", payload)
    else:
        rates.table.place_of.pop("max_weight", None)

    weights = orders.weights()
    pair = matched.weight
    unused = (
        weights[0] if weights and not pair and weights[0].column is not size.amount.column else None
    )
    if has_tariff and unused:
        pair, unused = Pair(unused, unused), None
    amount = None
    if pair:
        amount = pair.amount
        _assign(orders.table, "weight", amount)
    elif weights and not orders.is_open("weight"):
        amount = weights[0]

    if has_payload:
        orders.question_weight(amount, has_quantity)
    elif payload and unused:
        _question_second_weight(orders, size.amount, unused, has_quantity)
    elif unused:
        note(f"The rate card has no max_weight, so the weights in {unused.title} limit nothing.")
    return _Weights(bool(weights), amount, pair)


def _question_second_weight(
    columns: OrderColumns, used: Measure, other: Measure, has_quantity: bool
) -> None:
    """Weight is the only limit, and the orders have a second column of it."""
    questions = len(columns.questions)
    if columns.is_open("size"):
        columns.question_weight(used, has_quantity)
    if len(columns.questions) == questions:
        columns.notes.append(
            f"{columns.table.source}: the weight is read from {used.title}, though {other.title} "
            "could be the weight too."
        )


def _selection(order_columns: OrderColumns, options: TableOptions) -> Selection:
    table = order_columns.table
    selection = Selection(table, table_option("where"))
    conditions = [condition(text, table.header, table_option("where")) for text in options.where]
    if options.depot is not None:
        if any(each.title == DEPOT and each.sign == IS for each in conditions):
            raise InputError(
                f"{table_option('depot')} and {table_option('where')} both choose a depot. Give "
                "only one of them."
            )
        conditions.append(Condition(DEPOT, IS, options.depot))
    for each in conditions:
        if each.title == DEPOT and DEPOT not in table.place_of:
            order_columns.assign_depot()
        selection.add(each, table.columns[table.place_of[DEPOT]] if each.title == DEPOT else None)
    return selection


def _with_evident_limits(
    matched: MatchedMeasures,
    orders: Table,
    card: Table,
    options: TableOptions,
    named: list[FurtherLimit],
    note: OnNote,
) -> list[FurtherLimit]:
    """Find further limits without using the size's columns, which stay unassigned."""
    pairs = filter(None, (matched.size, matched.weight))
    held = [side for pair in pairs for side in ((orders, pair.amount), (card, pair.limit))]
    fields = [
        (table, f"held {column.index}", column) for table, each in held for column in each.columns
    ]
    for table, field, column in fields:
        table.claim(field, column)
    limits = assign_evident_limits(orders, card, options, named, note)
    for table, field, _ in fields:
        table.place_of.pop(field, None)
    return limits


def _assign(table: Table, role: str, measure: Measure) -> None:
    for field, column in zip(SIDES if measure.is_box else [role], measure.columns, strict=True):
        table.claim(field, column)
    if measure.unit_column:
        table.claim(f"unit of {role}", measure.unit_column)


def _assign_labels(order_columns: OrderColumns, names: Sequence[str]) -> dict[str, str]:
    table = order_columns.table
    labels = {}
    for name in dict.fromkeys(names):
        if name == DEPOT:
            order_columns.assign_depot()
            labels[name] = DEPOT
        elif name != WEEKDAY:
            labels[name] = f"label {name}"
            table.claim(labels[name], table.column(name, option("by")))
    return labels


def _absent_due_column(table: Table, options: TableOptions) -> str | None:
    title = options.due_column
    titles = {NONE, *map(columns.plain, table.header)}
    return title if title and columns.plain(title) not in titles else None
