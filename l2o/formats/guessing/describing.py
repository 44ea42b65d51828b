"""Puts the detected columns in the mapping, and checks that their titles are understood."""

import re

from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing import qualifiers, words
from l2o.formats.guessing.card_shapes import name_by_size
from l2o.formats.guessing.detection import Detected
from l2o.formats.guessing.further_limits import subject_in
from l2o.formats.guessing.measures import DIAMETER, describe_measure
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.guessing.terms import describe_distance
from l2o.formats.guessing.titles import Patterns, price_title, words_of
from l2o.formats.guessing.understanding import PRICE_WORDS, TitleCheck
from l2o.formats.layout.binding import ONE_A_PIECE
from l2o.formats.layout.measures import Measure
from l2o.formats.mapping import CARD_ROLES, ORDER_ROLES

_QUANTITY = words.any_of("qty quantity menge quantite cantidad quantidade")
_BY_KIND = {
    UnitKind.MASS: (words.WEIGHT, words.PAYLOAD, _QUANTITY),
    UnitKind.VOLUME: (words.VOLUME, _QUANTITY),
    UnitKind.PALLETS: (words.PALLETS, words.COUNT),
    UnitKind.LOADING_METRES: (words.LOADING_METRES, words.any_of("m")),
    UnitKind.AREA: (words.any_of("area flache surface"),),
    None: (words.COUNT, words.VOLUME),
}
_OF_AN_ORDER = (qualifiers.OF_GOODS, words.GROSS, words.LINE, words.PIECE, words.ORDER, words.SIZE)
_OF_A_VEHICLE = (qualifiers.OF_A_LIMIT, words.LIMIT, words.CAPACITY, words.VEHICLE, words.PAYLOAD)
_OF_A_COUNT = (qualifiers.OF_A_COUNT, words.AVAILABLE, words.FLEET, words.VEHICLE, words.MINIMUM)
_A_TRIP = words.any_of("trip day route tour run")
_PER_PALLET = re.compile(r"\b(?:per|pro|par|por|je) (?:pallet|plt|palette|palet|palete)\b")


def describe_orders(found: Detected) -> None:
    table = found.orders.table
    check = TitleCheck(table)
    amounts = {name: pair.amount for name, pair in found.pairs.items()}
    if found.weight:
        amounts["weight"] = found.weight
    for role in ORDER_ROLES:
        if role in table.place_of and role not in amounts:
            table.describe(table.columns[table.place_of[role]], role)
    for name, measure in amounts.items():
        if measure.column.title != ONE_A_PIECE:
            _describe_amount(found, name, measure, check)
    if found.quantity:
        check.require_words(
            found.quantity, [words.COUNT, words.QUANTITY, words.PALLETS, *_OF_AN_ORDER]
        )
    for column in table.with_role("overflow"):
        said = price_title(column.name)
        per = "line" if "overflow" in found.line_totals else None
        table.describe(column, scale=column.stated.scale or said.scale, per=per)
        others = " ".join(filter(None, (said.rest, said.per, said.period)))
        check.require_words(column, [*PRICE_WORDS, *_OF_AN_ORDER], others)
    for title in found.classes:  # in this order, their values make the names of the classes
        column = table.column(title)
        table.describe(column, "class")
        table.described[column.index] = table.described.pop(column.index)
    if found.distance:
        describe_distance(table, found.distance, check)
    check.ask()


def _describe_amount(found: Detected, name: str, measure: Measure, check: TitleCheck) -> None:
    table = found.orders.table
    is_further = name not in ("size", "weight")
    describe_measure(table, "amount" if is_further else name, measure)
    column = measure.column
    has_pallets = any(pair.amount.kind == UnitKind.PALLETS for pair in found.pairs.values())
    is_per_pallet = has_pallets and column.says(_PER_PALLET) and not column.stated.per
    per = "line" if name in found.line_totals else found.orders.given_per(name, measure)
    per = "order" if column.index in found.orders.per_order else "pallet" if is_per_pallet else per
    table.describe(column, per=per, limit=name if is_further else None)
    is_unit_given = getattr(found.orders.options, f"{name}_unit", None)
    if measure.kind == UnitKind.MASS:
        is_unit_given = is_unit_given or found.orders.options.weight_unit
    known = [*_OF_AN_ORDER, *_words_of_kind(measure)]
    if is_further:
        known.append(words_of((subject_in(column),)))
    if is_per_pallet:
        known.append(_PER_PALLET)
    if found.quantity:  # as in "Weight per case" beside "Cases"
        known.append(words_of((found.quantity.name, found.quantity.name.removesuffix("s"))))
    _check_measure(check, measure, known, bool(is_unit_given))


def _check_measure(
    check: TitleCheck, measure: Measure, known: Patterns, is_unit_given: bool
) -> None:
    for column in measure.columns:
        if is_unit_given or measure.column.stated.unit:
            check.excuse(column)
        else:
            check.require_words(column, known)


def _words_of_kind(measure: Measure) -> tuple[re.Pattern[str], ...]:
    return (
        (*words.SIDES, DIAMETER, words.PALLETS)
        if measure.is_box
        else _BY_KIND.get(measure.kind, ())
    )


def describe_card(found: Detected) -> None:
    card = found.rates.table
    options = found.rates.options
    check = TitleCheck(card)
    limits = {"capacity": found.pairs["size"].limit}
    if found.payload:
        limits["max_weight"] = found.payload
    for role, measure in limits.items():
        describe_measure(card, role, measure)
        is_mass = measure.kind == UnitKind.MASS
        is_unit_given = getattr(options, f"{role}_unit") or (is_mass and options.max_weight_unit)
        _check_measure(
            check, measure, [*_OF_A_VEHICLE, *_words_of_kind(measure)], bool(is_unit_given)
        )
    for further in found.limits:
        if further.pair:
            describe_measure(card, "limit", further.pair.limit)
        card.describe(further.limit, "limit", limit=further.name)
        own = _words_of_kind(further.pair.limit) if further.pair else ()
        check.require_words(
            further.limit, [*_OF_A_VEHICLE, *own, words_of((further.name,)), _A_TRIP]
        )
    for role in CARD_ROLES:
        if role in card.place_of and role not in limits:
            _describe_field(card, role, card.columns[card.place_of[role]], options.period, check)
    if card.with_role("lane"):
        name_by_size(card)
    found.rates.terms.describe(check)
    check.ask()


def _describe_field(
    card: GuessedTable, role: str, column: Column, period: str, check: TitleCheck
) -> None:
    card.describe(column, role)
    spot = [words.SPOT] if role.startswith("spot") else []
    if role == "loss_cost":
        said = price_title(column.name)
        card.describe(column, scale=column.stated.scale or said.scale)
        check.require_words(column, PRICE_WORDS, said.rest)
    elif role.endswith("cost"):
        check.require_price(column, spot, period)
    elif role.endswith("count"):
        check.require_words(column, [*_OF_A_COUNT, *spot])
