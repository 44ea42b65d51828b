"""Setting the orders' size and weight against the rate card's limits, in the same units."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.units import UnitKind
from l2o.formats.edits import merged
from l2o.formats.guessing.card_limits import less_tare
from l2o.formats.guessing.column_questions import (
    ambiguous_column,
    column_choices,
    listed,
    missing_column,
)
from l2o.formats.guessing.measures import is_line_total, kind_of
from l2o.formats.guessing.order_columns import OrderColumns
from l2o.formats.guessing.rate_columns import RateColumns
from l2o.formats.guessing.signs import could_be_measure, is_own_weight, is_same
from l2o.formats.guessing.unit_checks import borrowed_unit, unit_questions
from l2o.formats.guessing.vehicle_words import TECHNICAL
from l2o.formats.layout.measures import Measure, Pair
from l2o.formats.questions import Choice, OpenQuestionsError, Question

_NAME_THREE_SIDES = Remedy("Three sides can be named with {}.", table_option("dimension_columns"))
_GIVE_PRODUCTS = Remedy("A table of sizes by SKU can be given as {}.", table_option("products"))
_GIVE_AS_LANE_RATES = Remedy(
    "Or give this sheet as {}, beside a rate card with each vehicle's name and capacity.",
    table_option("lane_rates"),
)


@dataclass
class MatchedMeasures:
    size: Pair
    weight: Pair | None
    questions: list[Question] = field(default_factory=list)


def match(orders: OrderColumns, rates: RateColumns, has_quantity: bool) -> MatchedMeasures:
    payload = rates.payload()
    weights = orders.weights()
    usual_capacities = rates.usual_capacities()
    usual_sizes = orders.usual_sizes()
    capacities = [*usual_capacities, *rates.other_capacities()]
    sizes = [*usual_sizes, *orders.other_sizes(usual_sizes)]
    # A limit in kg is never a volume. It is the capacity only of sizes that may be weights.
    pairs = [
        Pair(size, capacity)
        for size in sizes
        for capacity in capacities
        if size.fits(capacity) and (capacity.kind != UnitKind.MASS or size.kind or not weights)
    ]
    if payload:
        pairs += [Pair(size, payload) for size in sizes if size.kind == UnitKind.MASS]
        if any(pair.is_sure for pair in pairs if pair.amount.kind == UnitKind.MASS):
            pairs = [pair for pair in pairs if pair.is_sure]
    questions: list[Question] = []
    if pairs:
        size = _best_pair(orders, rates, pairs, usual_sizes, usual_capacities)
        questions += _alternatives(orders, rates, size, pairs, has_quantity)
    elif clash := _unit_conflict(orders, usual_sizes, usual_capacities):
        size, question = clash
        questions.append(question)
    else:
        size = _by_weight(orders, rates, sizes, capacities, weights, payload, questions)
    weight = None
    if payload and weights and payload.column is not size.limit.column:
        if len(weights) > 1:
            raise ambiguous_column(orders.table, "weight", [each.column for each in weights])
        weight = Pair(weights[0], payload)
    for pair in filter(None, (size, weight)):
        option = "weight_unit" if pair.amount in weights else "size_unit"
        limit_option = "max_weight_unit" if pair.limit == payload else "capacity_unit"
        questions += unit_questions(orders.table, rates.table, pair, option, limit_option)
    return MatchedMeasures(size, weight, questions)


def _best_pair(
    orders: OrderColumns,
    rates: RateColumns,
    pairs: list[Pair],
    usual_sizes: list[Measure],
    usual_capacities: list[Measure],
) -> Pair:
    """Prefer columns with the usual names, unless the other table's unit suggests another."""

    def rank(pair: Pair) -> tuple[bool, ...]:
        is_usual_size = pair.amount in usual_sizes
        is_usual_capacity = pair.limit in usual_capacities
        has_units = pair.is_sure and bool(pair.limit.unit and (pair.amount.unit or is_usual_size))
        return (
            has_units and is_usual_capacity,
            is_usual_size,
            is_usual_capacity,
            pair.is_sure,
            not pair.amount.is_box,
            not is_line_total(pair.amount),
            not pair.limit.is_box,
            has_units and pair.amount.unit == pair.limit.unit,
        )

    top = max(map(rank, pairs))
    # A capacity in kg is the payload too.
    best = list(dict.fromkeys(pair for pair in pairs if rank(pair) == top))
    if len(amounts := list(dict.fromkeys(pair.amount.column for pair in best))) > 1:
        raise ambiguous_column(orders.table, "size", amounts)
    if len(best) > 1:
        raise ambiguous_column(
            rates.table, "capacity", [pair.limit.column for pair in best], is_rates=True
        )
    return best[0]


def _alternatives(
    orders: OrderColumns, rates: RateColumns, chosen: Pair, pairs: list[Pair], has_quantity: bool
) -> list[Question]:
    size = chosen.amount
    capacity = chosen.limit
    other_sizes = [
        pair.amount.column
        for pair in pairs
        if pair.amount != size
        and not pair.amount.is_box
        and (pair.is_sure or not chosen.is_sure)
        and not (has_quantity and is_line_total(pair.amount) != is_line_total(size))
        and not is_same(pair.amount, size)
    ]
    other_capacities = [
        pair.limit.column
        for pair in pairs
        if pair.amount == size
        and pair.limit != capacity
        and not pair.limit.is_box
        and (pair.is_sure or not chosen.is_sure)
        and not is_same(pair.limit, capacity)
    ]
    questions = []
    for table, role, used, others in (
        (orders.table, "size", size, list(dict.fromkeys(other_sizes))),
        (rates.table, "capacity", capacity, other_capacities),
    ):
        if others and not used.is_box:
            is_rates = table is rates.table
            finding = f"the {role} is read from {used.column}, and could be {listed(others)}."
            kept = column_choices(role, [used.column], is_rates)[0]
            questions.append(
                Question(f"{table.source}: {finding}", column_choices(role, others, is_rates), kept)
            )
    return questions


class _UnitConflict(NamedTuple):
    pair: Pair
    question: Question


def _unit_conflict(
    orders: OrderColumns, sizes: list[Measure], capacities: list[Measure]
) -> _UnitConflict | None:
    """Usual columns of two kinds, such as pallets and a volume. One may merely be misnamed."""
    if (
        len(sizes) != 1
        or len(capacities) != 1
        or UnitKind.MASS in (sizes[0].kind, capacities[0].kind)
    ):
        return None
    size = sizes[0]
    capacity = capacities[0]
    finding = (
        f"{orders.table.source}: {size.title} looks like {size.kind}, and is set against the rate "
        f"card's {capacity.title}, which looks like {capacity.kind}. Check that they "
        "measure the same."
    )
    kept = None
    if unit := size.unit or capacity.unit:
        options = {"size_unit": unit.name, "capacity_unit": unit.name}
        kept = Choice(f"read both as {unit.name}", options)
    pair = Pair(*(replace(each, kind=None, unit=None) for each in (size, capacity)))
    return _UnitConflict(pair, Question(finding, [], kept))


def _by_weight(
    orders: OrderColumns,
    rates: RateColumns,
    sizes: list[Measure],
    capacities: list[Measure],
    weights: list[Measure],
    payload: Measure | None,
    questions: list[Question],
) -> Pair:
    """No size meets a capacity of its kind, so weight is the only limit, if there is any."""
    source = orders.table.source
    is_named = not orders.is_open("size") or bool(orders.options.dimension_columns)
    unnamed = [capacity for capacity in capacities if capacity.kind in (None, UnitKind.MASS)]
    limit = payload or (unnamed[0] if len(unnamed) == 1 else None)
    if not (capacities or payload):
        if choices := less_tare(rates.table):
            finding = f"{rates.table.source}: no column gives a vehicle's capacity or its payload."
            raise OpenQuestionsError(Question(finding, choices))
        free = [column for column in rates.table.unassigned if not is_own_weight(column)]
        possible = [
            c for c in free if could_be_measure(c) and (kind_of(c) or not c.says(TECHNICAL))
        ]
        remedies = [_GIVE_AS_LANE_RATES] if rates.table.with_role("lane") else []
        raise missing_column(rates.table, "capacity", possible, *remedies, is_rates=True)
    if limit and not weights and (plain := [size for size in sizes if size.kind is None]):
        if not capacities:
            finding = (
                f"{source}: {plain[0].column} does not say that it is a weight, and "
                f"{rates.table.source} limits nothing else. If it is a volume, give the vehicles a "
                "capacity."
            )
            as_weight = {"rates_columns": {"capacity": limit.column.title}}
            raise OpenQuestionsError(
                Question(finding, [Choice(f"set it against {limit.title}", as_weight)])
            )
        return Pair(plain[0], limit)
    if not (limit and weights) or (is_named and sizes[0].kind):
        if not sizes:
            possible = list(filter(could_be_measure, orders.table.free))
            raise missing_column(orders.table, "size", possible, _NAME_THREE_SIDES, _GIVE_PRODUCTS)
        have = capacities[0] if capacities else payload
        assert have
        raise InputError(
            f"{source} gives the size as {sizes[0].kind} in {sizes[0].title}, and "
            f"{rates.table.source} limits {have.kind} in {have.title}. Give both the same "
            "measure.",
            Remedy(
                "If they have it already, set {} and {}.",
                table_option("size_unit"),
                table_option("capacity_unit"),
            ),
        )
    if is_named:
        return Pair(sizes[0], limit)
    if len(weights) > 1:
        raise ambiguous_column(orders.table, "size", [each.column for each in weights])
    weight = weights[0]
    as_size = column_choices("size", [weight.column])[0]
    if plain := [size for size in sizes if size.kind is None and limit in capacities]:
        finding = (
            f"{source}: {plain[0].column} is set against {limit.title} of the rate card, which is "
            f"a weight. The orders' weight is in {weight.column}."
        )
        questions.append(Question(finding, [as_size], column_choices("size", [plain[0].column])[0]))
        return Pair(plain[0], limit)
    if limit.kind is None:
        finding = (
            f"{source}: the orders have no size, so their weight in {weight.column} is set "
            f"against {limit.column} of the rate card, which does not say that it is a weight."
        )
        questions.append(_as_a_weight(finding, as_size, rates, limit, weight))
    elif sizes or [capacity for capacity in capacities if capacity.kind != UnitKind.MASS]:
        unused = (sizes or [capacity for capacity in capacities if capacity.kind != UnitKind.MASS])[
            0
        ]
        orders.notes.append(
            f"Only weight limits a load: the other table has nothing to set against {unused.title}."
        )
    return Pair(weight, limit)


def _as_a_weight(
    finding: str, as_size: Choice, rates: RateColumns, limit: Measure, weight: Measure
) -> Question:
    """One answer also gives the limit's unit, which would be the next question."""
    if not weight.unit:
        return Question(finding, [], replace(as_size, label="plan by weight"))
    kept, *others = (
        Choice(f"plan by weight, and {unit.label}", merged(as_size.options, unit.options))
        for unit in borrowed_unit(rates.table, limit, weight.unit).choices
    )
    return Question(finding, others, kept, is_open_ended=True)
