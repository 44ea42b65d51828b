"""Both tables opened, with every column claimed that the plan needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from l2o.formats import columns
from l2o.formats.files import Note
from l2o.formats.layout import words
from l2o.formats.layout.doubts import Doubt
from l2o.formats.layout.matching import Pair, match
from l2o.formats.layout.measures import SIDES, Measure
from l2o.formats.layout.order_columns import OrderColumns
from l2o.formats.layout.rate_columns import RateColumns
from l2o.formats.options import DEPOT, ORDER_ROLES, WEEKDAY, TableOptions
from l2o.formats.profile import Column
from l2o.formats.table import Table


@dataclass(frozen=True)
class Needs:
    """What a command needs of the orders, beside their sizes."""

    dates: bool = True
    groups: Sequence[str] = ()  # columns to plan apart by, or "weekday" or "depot"


@dataclass(frozen=True)
class Layout:
    orders: Table
    rates: Table
    size: Pair
    weight: Pair | None
    line_totals: set[str]  # of "size" and "weight"
    labels: dict[str, str]  # for each name to group or filter by, its field in `orders`
    doubts: list[Doubt]

    def settled_options(self) -> dict[str, Any]:
        """The options that name each column in use, so that another export is read alike."""
        titles = self.orders.titles
        options: dict[str, Any] = {
            f"{role}_column": titles[role] for role in ORDER_ROLES if role in titles
        }
        if self.size.amount.is_box:
            options["dimension_columns"] = [titles[side] for side in SIDES]
        rates = {role: title for role, title in self.rates.titles.items() if role in columns.RATES}
        return options | {"rates_columns": rates}


def lay_out(
    orders: Any, rates: Any, options: TableOptions, needs: Needs, note: Note, is_loaded: bool = True
) -> Layout:
    """Unless `is_loaded`, only the orders' first rows are read, or as many as settle a doubt."""
    named_rates = options.rates_columns.values()
    card = Table(
        rates, "rates", columns.RATES, options, note, options.rates_sheet, named_rates, words.ANY
    )
    rate_columns = RateColumns(card, options)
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
    order_columns = OrderColumns(table, options)
    order_columns.claim_date(needs.dates)
    quantity = order_columns.claim_quantity()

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
    if matched.weight:
        measures["weight"] = matched.weight.amount
        _claim(table, "weight", matched.weight.amount)
    elif weights and not order_columns.is_open("weight"):
        measures["weight"] = weights[0]
    if has_payload:
        order_columns.doubt_weight(measures.get("weight"), quantity is not None)
    elif weights and weights[0].column is not matched.size.amount.column:
        note(
            f"The rate card has no max_weight, so the weights in {weights[0].title} limit nothing."
        )
    rate_columns.doubt_the_rest(has_weights=bool(weights))
    line_totals = order_columns.line_totals(measures, quantity)

    labels = _claim_labels(order_columns, [*needs.groups, *options.filters])
    possible = order_columns.possible_quantities(quantity, matched.size.amount)
    order_columns.claim_identifier()
    doubts = [*matched.doubts, *order_columns.doubts, *rate_columns.doubts]
    if is_loaded or possible:
        possible = _load_watching(table, possible, has_quantity=quantity is not None)
    if possible:
        doubts.insert(0, order_columns.quantity_doubt(quantity, possible))
    for text in order_columns.notes:
        note(text)
    return Layout(table, card, matched.size, matched.weight, line_totals, labels, doubts)


def _claim(table: Table, role: str, measure: Measure) -> None:
    for field, column in zip(SIDES if measure.is_box else [role], measure.columns, strict=True):
        table.claim(field, column)
    if measure.unit_column:
        table.claim(f"unit of {role}", measure.unit_column)


def _claim_labels(order_columns: OrderColumns, names: list[str]) -> dict[str, str]:
    table = order_columns.table
    labels = {}
    for name in dict.fromkeys(names):
        if name == DEPOT:
            order_columns.claim_depot()
            labels[name] = DEPOT
        elif name != WEEKDAY:
            labels[name] = f"label {name}"
            table.claim(labels[name], table.column(name, "--by or --where"))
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
