"""Both tables opened, with every column claimed that the plan needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import option, table_option
from l2o.formats.cells import columns
from l2o.formats.cells.profile import Column
from l2o.formats.cells.selection import IS, Condition, Selection, condition
from l2o.formats.cells.table import STATUS_FIELD, Table
from l2o.formats.files.access import OnNote
from l2o.formats.layout import words
from l2o.formats.layout.card_shapes import (
    Distance,
    claim_lanes,
    claim_plates,
    derive_limits,
    distance_of,
)
from l2o.formats.layout.class_columns import claim_class_columns, note_unused_classes
from l2o.formats.layout.export_date import export_date, watching_for_a_book
from l2o.formats.layout.further_limits import FurtherLimit, claim_evident_limits, claim_named_limits
from l2o.formats.layout.matching import Match, match
from l2o.formats.layout.measures import SIDES, Measure, Pair
from l2o.formats.layout.order_columns import OrderColumns
from l2o.formats.layout.pieces import ONE_A_PIECE, count_pieces
from l2o.formats.layout.rate_columns import RateColumns
from l2o.formats.layout.unused import unused_doubts
from l2o.formats.layout.void_rows import could_mark_void
from l2o.formats.layout.zones import Keyed
from l2o.formats.options import DEPOT, NONE, ORDER_ROLES, WEEKDAY, TableOptions
from l2o.formats.orders.classes import class_field
from l2o.formats.questions import Choice, Question, gravest_first
from l2o.formats.rates.terms import BY_KM, TERMS, PriceTerms, is_distance


@dataclass(frozen=True)
class ReadingNeeds:
    """What a command needs of the orders, beside their sizes."""

    dates: bool = True
    groups: Sequence[str] = ()  # columns to plan apart by, or "weekday" or "depot"
    before: date | None = None  # orders from this date on must have no part in the answer
    is_priced_by_date: bool = False  # each date pays its own prices, from `Tables.priced_on`
    prices_of: date | None = None  # in place of the date that follows from all this
    may_be_empty: bool = False  # as the open orders are, once all have left


@dataclass(frozen=True)
class Beside:
    """What the tariff and the lane rates need of the orders."""

    has_tariff: bool  # which may go by weight, even if no vehicle has a limit on it
    classes: Sequence[str]  # that a tariff names
    zones: list[Keyed]  # of a tariff
    lanes: list[Keyed]  # of the lane rates
    has_lane_prices: bool
    has_distances: bool


@dataclass(frozen=True)
class Layout:
    orders: Table
    rates: Table
    size: Pair
    weight: Pair | None
    line_totals: set[str]  # of the names in `pairs`, and "overflow"
    labels: dict[str, str]  # for each name to group by, its field in `orders`
    selection: Selection
    rates_selection: Selection
    per_order: set[int]  # the orders' columns whose figures are for a whole order
    limits: list[FurtherLimit]
    classes: list[str]  # the titles of the class columns
    terms: PriceTerms  # of the rate card
    zones: list[Keyed]  # that the tariff goes by
    lanes: list[Keyed]  # that the lane rates go by
    contract_lanes: list[Keyed]  # that the rate card's own rows go by
    distance: Distance | None  # if some figure of the card goes by it
    has_trip_prices: bool  # by lane or by distance
    suggestions: list[Choice]  # unused columns that could save money
    exported_on: date | None  # of an order book; later dates have more orders to come

    @property
    def questions(self) -> list[Question]:
        return gravest_first([*self.orders.questions, *self.rates.questions])

    @property
    def doubts(self) -> list[Question]:
        return self.questions

    @property
    def pairs(self) -> dict[str, Pair]:
        """By the name of its dimension, each that has amounts in the orders."""
        pairs = {"size": self.size, "weight": self.weight}
        pairs |= {limit.name: limit.pair for limit in self.limits}
        return {name: pair for name, pair in pairs.items() if pair}

    def settled_options(self) -> dict[str, Any]:
        """The options that name each column in use, so that another export is read alike."""
        titles = self.orders.titles
        options: dict[str, Any] = {
            f"{role}_column": titles[role]
            for role in ORDER_ROLES
            if titles.get(role, ONE_A_PIECE) != ONE_A_PIECE
        }
        if self.size.amount.is_box:
            options["dimension_columns"] = [titles[side] for side in SIDES]
        if self.classes:
            options["class_columns"] = self.classes
        if self.limits:
            options["limits"] = {
                each.pair.amount.column.title if each.pair else each.name: each.limit.title
                for each in self.limits
            }
        rates = {
            role: title
            for role, title in self.rates.titles.items()
            if role in columns.RATES and title in self.rates.all_titles
        }
        return options | {"rates_columns": rates}


def lay_out(
    orders: Any,
    rates: Any,
    options: TableOptions,
    needs: ReadingNeeds,
    sides: Callable[[Table], Beside],
    note: OnNote,
    is_loaded: bool = True,
) -> Layout:
    """Unless `is_loaded`, only the orders' first rows are read, or as many as settle a doubt."""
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
    beside = sides(table)
    derive_limits(card, options, note)
    distance = distance_of(table)
    terms = _terms(card, options, has_distance=bool(distance) or beside.has_distances)
    is_by_km = any(role in terms for role in BY_KM) and "distance" not in terms
    distance = distance if is_by_km else None
    contract_lanes = [] if beside.lanes else claim_lanes(card, table, options, note)
    claim_plates(card)
    priced_by = [keyed.column for keyed in (*beside.lanes, *contract_lanes)]
    priced_by += [distance.column] if distance else []
    for column in priced_by:
        table.claim(class_field(column.title), column)
    for keyed in beside.zones:
        table.claim(keyed.field, keyed.column)
    rate_columns = RateColumns(card, options)
    order_columns = OrderColumns(table, options)
    named_limits = claim_named_limits(table, card, options)
    order_columns.claim_overflow()
    order_columns.claim_date(needs.dates)
    order_columns.note_timing()
    quantity = order_columns.claim_quantity()

    if quantity:
        count_pieces(order_columns, rate_columns)
    matched = match(order_columns, rate_columns, quantity is not None)
    limits = _with_evident_limits(matched, table, card, options, named_limits, note)
    if len(limits) > len(named_limits):
        # Columns that are now limits in their own right are no rivals of the size.
        matched = match(order_columns, rate_columns, quantity is not None)
    measures = {"size": matched.size.amount}
    _claim(table, "size", matched.size.amount)
    _claim(card, "capacity", matched.size.limit)
    payload = rate_columns.payload()
    has_payload = payload is not None and payload.column is not matched.size.limit.column
    if payload and has_payload:
        _claim(card, "max_weight", payload)
    elif "max_weight" in card.place_of:
        del card.place_of["max_weight"]
    weights = order_columns.weights()
    weight = matched.weight
    if (
        beside.has_tariff
        and not weight
        and weights
        and weights[0].column is not matched.size.amount.column
    ):
        weight = Pair(weights[0], weights[0])
    if weight:
        measures["weight"] = weight.amount
        _claim(table, "weight", weight.amount)
    elif weights and not order_columns.is_open("weight"):
        measures["weight"] = weights[0]
    if has_payload:
        order_columns.doubt_weight(measures.get("weight"), quantity is not None)
    elif payload and weights and not weight and weights[0].column is not matched.size.amount.column:
        _weigh_rivals(order_columns, matched.size.amount, weights[0], quantity is not None)
    elif weights and not weight and weights[0].column is not matched.size.amount.column:
        note(
            f"The rate card has no max_weight, so the weights in {weights[0].title} limit nothing."
        )
    line_totals = order_columns.line_totals(measures, quantity, matched.size)
    if quantity:
        line_totals |= _further_line_totals(table, limits, "size" in line_totals)

    labels = _claim_labels(order_columns, needs.groups)
    labels |= {each.field: each.field for each in beside.zones}
    selection = _selection(order_columns, options)
    rates_selection = Selection(card, table_option("rates_where"))
    for text in options.rates_where:
        rates_selection.add(condition(text, card.header, table_option("rates_where")))
    classes = claim_class_columns(table, card, options, beside.classes, priced_by)
    note_unused_classes(table, options, note)
    possible = order_columns.possible_quantities(quantity, matched.size.amount)
    order_columns.claim_identifier()
    rate_columns.doubt_the_rest(has_weights=bool(weights))
    table.questions += [*matched.questions, *order_columns.questions]
    card.questions += [*rate_columns.questions, *unused_doubts(table, card, matched.size, options)]
    for each, filters in ((table, selection), (card, rates_selection)):
        for column in filter(could_mark_void, [*each.free, *filters.excluding_columns]):
            each.claim(f"{STATUS_FIELD}{column.index}", column)
    if needs.may_be_empty and not table.has_rows:
        table.load(may_be_empty=True)
    elif is_loaded or possible:
        with watching_for_a_book(order_columns):
            possible = _load_watching(table, possible, has_quantity=quantity is not None)
    if possible:
        table.questions.insert(0, order_columns.quantity_doubt(quantity, possible))
    if distance and is_loaded:
        distance = distance.with_mark_of(table, class_field(distance.column.title))
    for text in order_columns.notes:
        note(text)
    return Layout(
        orders=table,
        rates=card,
        size=matched.size,
        weight=weight,
        line_totals=line_totals,
        labels=labels,
        selection=selection,
        rates_selection=rates_selection,
        per_order=order_columns.per_order,
        limits=limits,
        classes=classes,
        terms=terms,
        zones=beside.zones,
        lanes=beside.lanes,
        contract_lanes=contract_lanes,
        distance=distance,
        has_trip_prices=beside.has_lane_prices or "cost_per_km" in terms,
        suggestions=order_columns.suggestions,
        exported_on=export_date(table) if is_loaded else None,
    )


def _terms(card: Table, options: TableOptions, has_distance: bool) -> PriceTerms:
    """A figure by km is of no use without distances. A price by km is never that of a day."""
    has_own = any(map(is_distance, card.free))
    has_rates = any(TERMS[role](column) for role in BY_KM for column in card.free)
    roles = set(TERMS) - (set() if has_distance or has_own else set(BY_KM))
    named = dict(options.rates_columns)
    for role in named.keys() & {"cost", "spot_cost"} if has_distance or has_own else ():
        if words.DISTANCE.search(columns.plain(named[role])):
            named[f"{role}_per_km"] = named.pop(role)
    if idle := sorted(role for role in named.keys() & set(BY_KM) - roles if named[role] != NONE):
        raise InputError(
            f"{table_option('rates_columns')} names the {idle[0]}, and no table has distances. "
            "Give the orders or the lane rates a column called distance (km)."
        )
    roles -= set() if has_rates or named.keys() & set(TERMS) else {"distance"}
    return PriceTerms(card, roles, table_option("rates_columns", named))


def _weigh_rivals(columns: OrderColumns, used: Measure, other: Measure, has_quantity: bool) -> None:
    """Weight is the only limit, and the orders have a second column of it."""
    questions = len(columns.questions)
    if columns.is_open("size"):
        columns.doubt_weight(used, has_quantity)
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
            order_columns.claim_depot()
        selection.add(each, table.columns[table.place_of[DEPOT]] if each.title == DEPOT else None)
    return selection


def _with_evident_limits(
    matched: Match,
    orders: Table,
    card: Table,
    options: TableOptions,
    named: list[FurtherLimit],
    note: OnNote,
) -> list[FurtherLimit]:
    """The size's columns are kept out of that search, and stay free for the next match."""
    pairs = filter(None, (matched.size, matched.weight))
    held = [side for pair in pairs for side in ((orders, pair.amount), (card, pair.limit))]
    fields = [
        (table, f"held {column.index}", column) for table, each in held for column in each.columns
    ]
    for table, field, column in fields:
        table.claim(field, column)
    limits = claim_evident_limits(orders, card, options, named, note)
    for table, field, _ in fields:
        table.place_of.pop(field, None)
    return limits


def _further_line_totals(orders: Table, limits: list[FurtherLimit], like_size: bool) -> set[str]:
    """Further amounts and prices are for what the size is for, unless their header says."""
    columns = {each.name: each.pair.amount.column for each in limits if each.pair}
    if "overflow" in orders.place_of:
        columns["overflow"] = orders.columns[orders.place_of["overflow"]]
    return {
        name
        for name, column in columns.items()
        if column.says(words.LINE) or (like_size and not column.says(words.PIECE))
    }


def _claim(table: Table, role: str, measure: Measure) -> None:
    for field, column in zip(SIDES if measure.is_box else [role], measure.columns, strict=True):
        table.claim(field, column)
    if measure.unit_column:
        table.claim(f"unit of {role}", measure.unit_column)


def _claim_labels(order_columns: OrderColumns, names: Sequence[str]) -> dict[str, str]:
    table = order_columns.table
    labels = {}
    for name in dict.fromkeys(names):
        if name == DEPOT:
            order_columns.claim_depot()
            labels[name] = DEPOT
        elif name != WEEKDAY:
            labels[name] = f"label {name}"
            table.claim(labels[name], table.column(name, option("by")))
    return labels


def _load_watching(table: Table, possible: list[Column], has_quantity: bool) -> list[Column]:
    """Load the table. Returns those of the possible quantities that would change anything."""
    fields = {f"possible {column.index}": column for column in possible}
    for field, column in fields.items():
        table.claim(field, column)
    table.load()
    ones = {1, "1", "1.0", "1,0", "", None}
    changing = [c for field, c in fields.items() if has_quantity or set(table.cells[field]) - ones]
    for field in fields:
        del table.place_of[field], table.cells[field]
    return changing
