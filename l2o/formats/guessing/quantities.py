"""Which column repeats a row, and whether sizes are for one piece or for the whole line."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.cells.dates import date_keys
from l2o.formats.cells.profile import Column
from l2o.formats.cells.units import UnitKind
from l2o.formats.guessing import signs, words
from l2o.formats.guessing.column_questions import (
    ambiguous_column,
    as_pack_size,
    column_choices,
    listed,
)
from l2o.formats.guessing.conventions import convention
from l2o.formats.guessing.handling import speaks_of_handling
from l2o.formats.guessing.measures import is_line_total, kind_of
from l2o.formats.guessing.order_columns import FEWEST_ORDERS, OrderColumns
from l2o.formats.guessing.rate_columns import RateColumns
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.layout.binding import ONE_A_PIECE
from l2o.formats.layout.layout import Layout
from l2o.formats.layout.measures import FurtherLimit, Measure, Pair
from l2o.formats.mapping import NONE, of_table, stating
from l2o.formats.orders.lines import Orders
from l2o.formats.orders.pieces import figures_by_column, lines_by_order
from l2o.formats.questions import MOST_IN_A_WARNING, Choice, Question, Stakes

# A column with no telling name could be a quantity if its usual value is at most this.
LARGEST_USUAL_COUNT = 200
# In the largest vehicle's loads: a typical line or day's row that is too large to believe, and the
# least that could be a line's total.
HUGE_LINE = 2
HUGE_DAY = 50
SMALLEST_TOTAL = 0.02
# A figure is taken for its order's if it is the same on all lines of this share of the orders.
REPEATED_SHARE = 0.98
MOST_FIGURES_A_PRODUCT = 1.5  # on average, if they are those of one piece
_SKU = words.any_of("sku matnr ean gtin (?:product|article|item|material)_(?:id|no|code|number)")
_SHIPMENT = words.any_of("shipment load consignment tracking waybill awb bol", "sendung")
_A_PACK = words.any_of("cases? cartons? outer", "karton")
_PIECES = words.any_of("units pcs pieces each eaches stuck stk")
_ONES = {"1", "1.0", "1,0", "", None}


def assign_quantity(orders: OrderColumns, pallets: Column | None) -> Column | None:
    """`pallets` counts the pieces if no other column does."""
    table = orders.table
    if not orders.is_open("quantity"):
        return orders.named.get("quantity")
    # A column called Units may hold "kg".
    found = [c for c in table.usual("quantity", loosely=True) if not c.is_text]
    found = [column for column in found if not column.says(words.STOPS)]
    # "Quantity (t)" is a weight.
    found = [c for c in found if not (c.unit and c.unit.kind in (UnitKind.MASS, UnitKind.VOLUME))]
    found = found or [c for c in table.free if c.says(words.QUANTITY) and c.is_whole]
    if pallets and pallets not in found:  # the sides are those of the pallets, or of their goods
        found = [pallets, *found]
    if len(found) > 1:
        raise ambiguous_column(table, "quantity", found)
    if found:
        table.claim("quantity", found[0])
    return found[0] if found else None


def possible_quantities(
    orders: OrderColumns, quantity: Column | None, size: Measure
) -> list[Column]:
    """Unused columns that may repeat a row, if they ever hold anything but one."""
    if not orders.is_open("quantity"):
        return []
    whole = [
        c for c in orders.table.free if c.is_whole and not (c.is_dates or speaks_of_handling(c))
    ]
    counts = [column for column in whole if signs.is_count(column)]
    if is_line_total(size) and not quantity:  # the pieces could still go in several vehicles
        return counts
    if quantity:
        return [c for c in counts if c.numbers.tolist() != quantity.numbers.tolist()]
    return counts or [
        column
        for column in whole
        if signs.is_unexplained(column)
        and np.median(column.numbers) <= LARGEST_USUAL_COUNT
        and column.numbers.max() > 1
        and not signs.is_numbering(column)
    ]


def quantity_question(
    orders: OrderColumns, quantity: Column | None, possible: list[Column]
) -> Question:
    source = orders.table.source
    others = column_choices("quantity", possible)
    if quantity:
        finding = (
            f"{source}: the quantity is read from {quantity}, and could be {listed(possible)}."
        )
        others += map(as_pack_size, possible)
        return Question(finding, others, column_choices("quantity", [quantity])[0], Stakes.SCALE)
    # One answer also says what the figures are for, which would be the next question.
    table = orders.table
    unsure = [
        role
        for role in ("size", "weight")
        for column in table.with_role(role)
        if not (table.of(column).per or column.says(words.LINE) or column.says(words.PIECE))
    ]
    if unsure and not orders.options.line_totals:
        others = [
            Choice(
                f"{each.label}, {text}", {**each.options, **{f"{role}_per": per for role in unsure}}
            )
            for each in others
            for per, text in (("piece", "and multiply by it"), ("line", "with totals for each row"))
        ]
    others = [_declining(each, possible) for each in others]
    finding = (
        f"{source}: each row is read as one item, but the column {listed(possible)} could be "
        "a quantity."
    )
    return Question(
        finding,
        others,
        Choice("read each row as one item", {"quantity_column": NONE}),
        Stakes.SCALE,
    )


def _declining(choice: Choice, possible: list[Column]) -> Choice:
    """With the columns that were shown beside the chosen one, which need no second question."""
    shown = (c for c in possible[:MOST_IN_A_WARNING] if not signs.is_count(c))
    others = [c.title for c in shown if c.title != choice.options["quantity_column"]]
    return (
        replace(choice, options={**choice.options, "ignore_columns": others}) if others else choice
    )


def find_line_totals(
    orders: OrderColumns, measures: dict[str, Measure], quantity: Column | None, size: Pair
) -> set[str]:
    """Which of "size" and "weight" are given for the whole line, and not for one piece."""
    totals = set()
    counts_pallets = quantity and orders.table.of(quantity).measures == UnitKind.PALLETS.value
    unsure = {}
    for role, measure in measures.items():
        per = orders.given_per(role, measure) or (
            "line" if orders.options.line_totals else measure.column.stated.per
        )
        if measure.column.index in orders.per_order:
            continue
        # Beside a number of pallets, a figure is that of them all unless its title says otherwise.
        is_for_all = counts_pallets and not (measure.is_box or measure.column.says(words.PIECE))
        if per == "line" or (per is None and (is_line_total(measure) or is_for_all)):
            totals.add(role)
        elif per is None and not (measure.is_box or measure.column.says(words.PIECE)):
            unsure[role] = measure.column
    if not (quantity and (quantity.numbers > 1).any()):
        return totals if quantity else set()
    overriding = {r: c for r, c in unsure.items() if c.title in orders.table.overriding}
    unsure = overriding or unsure
    orders.questions += _pack_questions(orders.table, measures, totals, quantity)
    is_shipment = quantity.says(words.PARTS) or any(c.says(words.GROSS) for c in unsure.values())
    rising = any(signs.rises_with(column, quantity, is_shipment) for column in unsure.values())
    is_huge = "size" in unsure and _are_lines_huge(orders, size, quantity)
    if not unsure:
        return totals
    table = orders.table
    finding = (
        f"{table.source}: {' and '.join(map(str, unsure.values()))} "
        f"{'are' if len(unsure) > 1 else 'is'} multiplied by {quantity}, but may already "
        "be the total of the line."
    )
    by_line, by_piece = (
        Choice(label, {f"{role}_per": per for role in unsure})
        for label, per in (("read totals", "line"), ("multiply", "piece"))
    )
    others = [by_line]
    if orders.is_open("quantity") and not counts_pallets:
        others.append(Choice("read each row as one item", {"quantity_column": NONE}))
    is_doubtful = totals or rising or is_huge or overriding
    if is_doubtful or _could_be_totals(table, unsure.values(), quantity):
        orders.questions.append(Question(finding, others, by_piece, Stakes.SCALE))
    elif any(column.title in table.all_titles for column in unsure.values()):
        orders.questions.append(convention(table, finding, others, by_piece))
    return totals


def _could_be_totals(table: GuessedTable, amounts: Iterable[Column], quantity: Column) -> bool:
    """A piece of one product always weighs the same, and a shipment is weighed as a whole."""
    own = [column for column in amounts if column.title in table.all_titles]
    own = [column for column in own if len(set(column.numbers)) > 1]
    products = [c for c in table.columns if c.says(_SKU) and c.filled and not signs.is_price(c)]
    if products:
        skus = list(map(str, products[0].sample))
        pairs = (set(zip(skus, map(str, column.sample), strict=True)) for column in own)
        return any(len(each) > MOST_FIGURES_A_PRODUCT * len(set(skus)) for each in pairs)
    is_shipment = any(c.says(_SHIPMENT) and c.says(words.IDENTIFIER) for c in table.columns)
    return bool(own) and (
        is_shipment or (quantity.says(words.PARTS) and quantity.says(words.NUMBER_OF))
    )


def _pack_questions(
    table: GuessedTable, measures: dict[str, Measure], totals: set[str], quantity: Column
) -> Iterator[Question]:
    """A figure for a case must not be multiplied by a number of pieces."""
    columns = [each.column for role, each in measures.items() if role not in totals]
    packs = [c for c in columns if c.says(_A_PACK) and c.stated.scale is None]
    if packs and quantity.says(_PIECES) and not quantity.says(_A_PACK):
        finding = Message(
            f"{table.source}: {listed(packs)} seems to be for a pack, and is multiplied by "
            f"{quantity}, which seems to count pieces.",
            Remedy(
                "For packs of 12, use {}.",
                stating(of_table("orders", columns={c.title: {"scale": "1/12"} for c in packs})),
            ),
        )
        same = of_table("orders", columns={each.title: {"scale": 1} for each in packs})
        yield Question(finding, [], Choice("multiply them as they are", same), Stakes.SCALE)


def _are_lines_huge(orders: OrderColumns, size: Pair, quantity: Column) -> bool:
    """Whether multiplying makes a typical line far larger than any vehicle."""
    amounts = size.amount.column.numbers * float(size.factor(size.amount.unit) or 1)
    sides = [column.numbers.max(initial=0) for column in size.limit.columns]
    room = np.prod(sides) * float(size.factor(size.limit.unit) or 1)
    if (size.amount.column.numbers == 1).all():  # the quantity counts those units
        return False
    if not len(amounts) or np.median(amounts) < SMALLEST_TOTAL * room:
        return False
    dates = orders.table.columns[orders.table.place_of.get("date", quantity.index)].filled
    # A row for each day may well be a day's count of like pieces.
    is_export = size.amount.unit and len(set(date_keys(dates))) < len(dates)
    vehicles = np.median(amounts) * np.median(quantity.numbers) / (room or 1)
    return bool(vehicles > (HUGE_LINE if is_export else HUGE_DAY))


def count_pieces(orders: OrderColumns, rates: RateColumns) -> None:
    """For orders that give only a quantity, and vehicles that take so many: a size of 1 each."""
    table = orders.table
    is_open = orders.is_open("size") and not orders.options.dimension_columns
    if not is_open or orders.weights() or any(map(signs.could_be_measure, table.free)):
        return
    if orders.usual_sizes() or orders.other_sizes([]):
        return
    card = rates.table
    limits = [capacity.column for capacity in rates.usual_capacities()] or [
        column
        for column in card.free
        if column.is_amount and (column.says(words.LIMIT) or column.says(words.COUNT))
    ]
    limits = [column for column in limits if not (kind_of(column) or signs.is_price(column))]
    if len(limits) != 1:
        return
    table.derive([ONE_A_PIECE], lambda _: [1])
    orders.named["size"] = table.columns[-1]
    rates.named["capacity"] = limits[0]
    if not limits[0].says(words.COUNT):
        finding = (
            f"{table.source} has only numbers of pieces, so {limits[0]} of the rate card is read "
            "as pieces too. If so, say it in its title."
        )
        card.add_question(
            Message(finding, Remedy("If not, give the sizes as {}.", table_option("products"))),
            f"pieces in {limits[0].title}",
        )


def further_line_totals(
    orders: GuessedTable, limits: list[FurtherLimit], like_size: bool
) -> set[str]:
    """Further amounts and prices are for what the size is for, unless their header says."""
    columns = {each.name: each.pair.amount.column for each in limits if each.pair}
    if "overflow" in orders.place_of:
        columns["overflow"] = orders.columns[orders.place_of["overflow"]]
    return {
        name
        for name, column in columns.items()
        if not column.stated.per
        and (column.says(words.LINE) or (like_size and not column.says(words.PIECE)))
    }


def changing_quantities(
    possible: list[Column], seen: Mapping[int, set[Any]], has_quantity: bool
) -> list[Column]:
    """Those of the possible quantities that would change anything, by all their cells."""
    return [column for column in possible if has_quantity or seen[column.index] - _ONES]


def order_totals_question(layout: Layout, orders: Orders) -> Question | None:
    """Whether figures are for a whole order. They must still be as the columns give them."""
    figures = figures_by_column(orders, layout)
    if len(set(orders.identifier or ())) == len(orders.identifier or ()):
        return None
    several = [lines for lines in lines_by_order(orders) if len(lines) > 1]
    suspects = []
    for column, values in figures.items() if several else ():
        same = [values[lines[0]] for lines in several if len({values[at] for at in lines}) == 1]
        is_named = column.says(words.ORDER) or (
            column.says(words.GROSS) and column.says(words.LINE)
        )
        # Where all pieces are alike, as pallets are, a repeat says nothing.
        is_telling = len(set(same)) >= FEWEST_ORDERS and not column.says(words.PIECE)
        is_repeated = len(same) >= REPEATED_SHARE * len(several) and any(same)
        if is_repeated and (is_named or is_telling) and column.index not in layout.per_order:
            suspects.append(column)
    if not suspects:
        return None
    finding = (
        f"{orders.source}: {' and '.join(map(str, suspects))} is the same on all lines of an "
        "order, and is counted for each line."
    )
    once = Choice("count it once for the order", {"per_order": [c.title for c in suspects]})
    kept = Choice("count it for each line", {"per_order": [NONE]})
    return Question(finding, [once], kept, Stakes.SCALE)
