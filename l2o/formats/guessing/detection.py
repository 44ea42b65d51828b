"""Finds every column of the orders and the rate card that a plan needs."""

from collections.abc import Sequence
from dataclasses import dataclass

from l2o.core.messages import option
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import KILOGRAM, UnitKind
from l2o.formats.guessing.card_shapes import (
    assign_carrier,
    assign_lanes,
    derive_limits,
    require_titles,
)
from l2o.formats.guessing.card_terms import card_terms
from l2o.formats.guessing.class_columns import assign_class_columns, note_unused_classes
from l2o.formats.guessing.column_questions import ambiguous_column
from l2o.formats.guessing.fleets import assign_plates
from l2o.formats.guessing.further_limits import assign_evident_limits, assign_named_limits
from l2o.formats.guessing.matching import MatchedMeasures, match
from l2o.formats.guessing.measures import kind_of
from l2o.formats.guessing.order_columns import OrderColumns
from l2o.formats.guessing.quantities import (
    assign_quantity,
    count_pieces,
    find_line_totals,
    further_line_totals,
    possible_quantities,
)
from l2o.formats.guessing.rate_columns import RateColumns
from l2o.formats.guessing.shapes import GuessedShapes
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.terms import is_distance
from l2o.formats.guessing.unit_checks import borrowed_unit
from l2o.formats.guessing.unread import FILTERS, filtering_columns
from l2o.formats.layout.class_values import class_field
from l2o.formats.layout.layout import ReadingNeeds
from l2o.formats.layout.measures import FurtherLimit, Measure, Pair
from l2o.formats.layout.zones import ZoneMatch
from l2o.formats.mapping import BY_KM, SIDES
from l2o.formats.options import DEPOT, WEEKDAY, TableOptions
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.sheets.selection import conditions_on


@dataclass(frozen=True)
class SideTableNeeds:
    """What the tariff and the lane rates need of the orders."""

    has_tariff: bool  # which may go by weight, even if no vehicle has a limit on it
    classes: Sequence[str]  # that a tariff names
    zones: list[ZoneMatch]  # of a tariff
    lanes: list[ZoneMatch]  # of the lane rates
    has_distances: bool


@dataclass(frozen=True)
class Detected:
    """Attributes:
    weight: The orders' weight, even if nothing limits it.
    payload: The card's limit on weight, unless that is its capacity.
    line_totals: The names of the amounts that are for a whole line.
    classes: The titles of the class columns.
    distance: The orders' column, if some figure of the card goes by it.
    possible_quantities: Columns that are questioned, unless all their rows hold 1.
    """

    orders: OrderColumns
    rates: RateColumns
    pairs: dict[str, Pair]  # by the name of the dimension
    weight: Measure | None
    has_weights: bool
    shapes: GuessedShapes
    payload: Measure | None
    line_totals: set[str]
    limits: list[FurtherLimit]
    classes: list[str]
    distance: Column | None
    quantity: Column | None
    possible_quantities: list[Column]


def detect_columns(
    table: GuessedTable,
    card: GuessedTable,
    options: TableOptions,
    needs: ReadingNeeds,
    side_needs: SideTableNeeds,
) -> Detected:
    """The steps go in this order because each chooses among the columns that are still free."""
    note = table.note

    # Columns that prices go by: zones, lanes and distances.
    require_titles(card)
    derive_limits(card, options, note)
    shapes = GuessedShapes(table, card, options)
    distances = table.with_role("distance") or list(filter(is_distance, table.free))
    terms = card_terms(card, options, has_distance=bool(distances) or side_needs.has_distances)
    is_by_km = any(role in terms for role in BY_KM) and "distance" not in terms
    is_by_km = is_by_km or bool(side_needs.lanes and table.with_role("distance"))
    distance = distances[0] if distances and is_by_km else None
    contract_lanes = [] if side_needs.lanes else assign_lanes(card, table, options, note)
    assign_plates(card, options, terms)
    priced_by = [zone_match.column for zone_match in (*side_needs.lanes, *contract_lanes)]
    priced_by += [distance] if distance else []
    for column in priced_by:
        table.claim(class_field(column.title), column)
    for zone_match in side_needs.zones:
        table.claim(zone_match.field, zone_match.column)
        table.describe(zone_match.column, "zone")

    # Dates, quantities, sizes, weights and further limits.
    rate_columns = RateColumns(card, options, terms)
    order_columns = OrderColumns(table, options)
    named_limits = assign_named_limits(table, card, options)
    order_columns.assign_overflow()
    order_columns.claim_date(needs.dates)
    order_columns.claim_cancellations()
    order_columns.note_timing()
    quantity = assign_quantity(order_columns, shapes.pallet_count())
    if quantity and shapes.has_places and kind_of(quantity) == UnitKind.PALLETS:
        table.describe(quantity, measures=UnitKind.PALLETS.value)
    if quantity:
        count_pieces(order_columns, rate_columns)
    matched = match(order_columns, rate_columns, quantity is not None)
    limits = _with_evident_limits(matched, table, card, options, named_limits)
    if len(limits) > len(named_limits):
        # Columns that are now limits in their own right cannot be the size.
        matched = match(order_columns, rate_columns, quantity is not None)
    needs_weights = side_needs.has_tariff or shapes.has_places
    weights = _assign_measures(
        order_columns, rate_columns, matched, needs_weights, quantity is not None
    )
    shapes.assign_sides(matched.size)
    if "name" not in card.place_of and not contract_lanes:
        card.claim("name", matched.size.limit.column)
    if "valid_from" not in terms:  # or else one carrier's price may replace another's
        assign_carrier(card)
    measures = {"size": matched.size.amount}
    if weights.amount:
        measures["weight"] = weights.amount
    line_totals = find_line_totals(order_columns, measures, quantity, matched.size)
    if quantity:
        line_totals |= further_line_totals(table, limits, "size" in line_totals)

    # Columns that group, filter or separate the orders.
    _assign_labels(order_columns, needs.groups)
    classes = assign_class_columns(table, card, options, side_needs.classes, priced_by)
    filters = filtering_columns(table)
    note_unused_classes(table, options, filters)
    possible = possible_quantities(order_columns, quantity, matched.size.amount)
    order_columns.claim_identifier()
    rate_columns.question_rivals(has_weights=weights.are_in_orders)
    table.questions += [*matched.questions, *order_columns.questions]
    card.questions += rate_columns.questions
    pairs = {"size": matched.size, "weight": weights.pair} | {
        each.name: each.pair for each in limits
    }
    return Detected(
        orders=order_columns,
        rates=rate_columns,
        pairs={name: pair for name, pair in pairs.items() if pair},
        weight=weights.amount,
        has_weights=weights.are_in_orders,
        shapes=shapes,
        payload=weights.payload,
        line_totals=line_totals,
        limits=limits,
        classes=classes,
        distance=distance,
        quantity=quantity,
        possible_quantities=[column for column in possible if column not in filters],
    )


@dataclass(frozen=True)
class _Weights:
    are_in_orders: bool
    amount: Measure | None  # the column that is used, or that the user has named
    pair: Pair | None  # if a limit, a tariff or the places go by weight
    payload: Measure | None = None


def _assign_measures(
    orders: OrderColumns,
    rates: RateColumns,
    matched: MatchedMeasures,
    needs_weights: bool,
    has_quantity: bool,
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
    if size.amount.kind == UnitKind.MASS and not has_payload:
        # The weight that a tariff prices is the weight that the vehicle carries.
        if unused and not orders.is_open("weight"):
            raise _two_weights(orders.table, size.amount, unused)
        if orders.is_open("size"):
            orders.question_weight(size.amount, has_quantity)
        return _Weights(True, None if orders.is_open("weight") else size.amount, None)
    if needs_weights and unused:
        if len(weights) > 1:
            raise ambiguous_column(orders.table, "weight", [each.column for each in weights])
        if not unused.unit:
            orders.questions.append(borrowed_unit(orders.table, unused, KILOGRAM))
        pair, unused = Pair(unused, unused), None
    amount = None
    if pair:
        amount = pair.amount
        _assign(orders.table, "weight", amount)
    elif weights and not orders.is_open("weight"):
        amount = weights[0]

    if has_payload or pair:
        orders.question_weight(amount, has_quantity)
    elif unused and not payload:
        orders.table.note(
            f"The rate card has no max_weight, so the weights in {unused.title} limit nothing."
        )
    return _Weights(bool(weights), amount, pair, payload if has_payload else None)


def _two_weights(table: GuessedTable, size: Measure, weight: Measure) -> OpenQuestionsError:
    finding = (
        f"{table.source}: weight is the size, and both {size.column} and {weight.column} are given "
        "for it."
    )
    titles = (size.column.title, weight.column.title)
    choices = [Choice(f"use '{t}'", {"size_column": t, "weight_column": t}) for t in titles]
    return OpenQuestionsError(Question(finding, choices))


def _with_evident_limits(
    matched: MatchedMeasures,
    orders: GuessedTable,
    card: GuessedTable,
    options: TableOptions,
    named: list[FurtherLimit],
) -> list[FurtherLimit]:
    """Find further limits without using the size's columns, which stay unassigned."""
    pairs = filter(None, (matched.size, matched.weight))
    held = [side for pair in pairs for side in ((orders, pair.amount), (card, pair.limit))]
    fields = [
        (table, f"held {column.index}", column) for table, each in held for column in each.columns
    ]
    for table, field, column in fields:
        table.claim(field, column)
    limits = assign_evident_limits(orders, card, options, named)
    for table, field, _ in fields:
        table.place_of.pop(field, None)
    return limits


def _assign(table: GuessedTable, role: str, measure: Measure) -> None:
    for field, column in zip(SIDES if measure.is_box else [role], measure.columns, strict=True):
        table.claim(field, column)
    if measure.unit_column:
        table.claim(f"unit of {role}", measure.unit_column)


def _assign_labels(order_columns: OrderColumns, groups: Sequence[str]) -> None:
    table = order_columns.table
    has_depots = any(each.title == DEPOT for each in conditions_on(table))
    if DEPOT in groups or has_depots or order_columns.options.depot is not None:
        order_columns.assign_depot()
    for name in (name for name in groups if name not in (DEPOT, WEEKDAY)):
        column = table.column(name, option("by"))
        table.claim(f"label {name}", column)
        table.harmless[column.title] = FILTERS
