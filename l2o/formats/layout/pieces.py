"""Orders that give only a number of pieces, beside vehicles that take so many."""

from l2o.core.messages import Message, Remedy, table_option
from l2o.formats.layout import signs, words
from l2o.formats.layout.measures import kind_of
from l2o.formats.layout.order_columns import OrderColumns
from l2o.formats.layout.rate_columns import RateColumns

ONE_A_PIECE = "size of a piece"


def count_pieces(orders: OrderColumns, rates: RateColumns) -> None:
    """Give each piece a size of 1, if nothing else could be a size. The quantity is claimed."""
    table = orders.table
    is_open = orders.is_open("size") and not orders.options.dimension_columns
    if not is_open or orders.weights() or any(map(signs.could_be_measure, table.free)):
        return
    if orders.usual_sizes() or orders.other_sizes([]):
        return
    card = rates.table
    limits = [space.column for space in rates.usual_spaces()] or [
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
            Message(finding, Remedy("If not, give the sizes as {}.", table_option("products")))
        )
