"""Whether the orders are an order book, whose last dates have more orders to come."""

from collections import Counter

from l2o.core.errors import InputError
from l2o.formats.cells.figures import is_nothing
from l2o.formats.layout.export_date import last_placed
from l2o.formats.sheets.table import Table

# An export shows that it is an order book if it has at least so many dates after the last order
# was placed, and these have less than this share of the usual number of rows.
FEWEST_DATES_AHEAD = 3
THIN_SHARE = 0.6


def is_order_book(table: Table, field: str) -> bool:
    """Whether the dates of placing in this field show that more orders are to come."""
    try:
        days = table.dates()
        placed = table.dates(field)
    except InputError:
        return False
    cells = zip(placed, table.cells[field], strict=True)
    last = last_placed(days, placed)
    if last is None or not all(when or is_nothing(cell) for when, cell in cells):
        return False
    rows_by_date = Counter(filter(None, days))
    past = [rows for day, rows in rows_by_date.items() if day <= last]
    ahead = [rows for day, rows in rows_by_date.items() if day > last]
    if not FEWEST_DATES_AHEAD <= len(ahead) < len(past):
        return False
    return sum(ahead) / len(ahead) < THIN_SHARE * sum(past) / len(past)
