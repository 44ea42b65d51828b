"""Whether the orders are an order book, and on which date that was exported."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from l2o.core.errors import InputError
from l2o.core.messages import Message, table_option
from l2o.formats.cells.figures import is_nothing
from l2o.formats.layout.order_columns import OrderColumns
from l2o.formats.options import NONE
from l2o.formats.questions import Choice
from l2o.formats.sheets.table import Table

PLACED = "placed"
# An export shows that it is an order book if it has at least so many dates after the last order
# was placed, and these have less than this share of the usual number of rows.
FEWEST_DATES_AHEAD = 3
THIN_SHARE = 0.6


def export_date(table: Table) -> date | None:
    """The last date on which an order was placed, if the table says. Filters do not change it."""
    if not {"date", PLACED} <= table.place_of.keys():
        return None
    return _last_placed(table.dates(), table.dates(PLACED))


def _last_placed(days: Sequence[date | None], placed: Sequence[date | None]) -> date | None:
    rows = [(day, when) for day, when in zip(days, placed, strict=True) if day]
    last = max((min(day, when) for day, when in rows if when), default=None)
    if last is None:
        return None
    # An order with an empty cell was known on its day. A few such gaps do not move the date.
    later = [(day, when) for day, when in rows if day > last]
    gaps = [day for day, when in later if when is None]
    return max(gaps) if 2 * len(gaps) > len(later) else last


@contextmanager
def detecting_order_book(columns: OrderColumns) -> Iterator[None]:
    """Load the table within this. A column of order dates is used if it shows an order book."""
    table = columns.table
    choice = next((each for each in columns.suggestions if "placed_column" in each.options), None)
    if choice is None:
        yield
        return
    title = choice.options["placed_column"]
    table.claim(PLACED, table.column(title, table_option("placed_column")))
    yield
    if not _is_order_book(table):
        del table.place_of[PLACED], table.cells[PLACED]
        return
    columns.suggestions.remove(choice)
    columns.notes.remove(columns.suggestion_note(choice))
    finding = (
        f"{table.source} is read as an order book, since by '{title}' its last dates lie after "
        "its export and have few orders."
    )
    complete = Choice("read all dates as complete", {"placed_column": NONE})
    columns.notes.append(Message(finding, complete.remedy("If they are complete")))


def _is_order_book(table: Table) -> bool:
    """Whether the loaded column `placed` shows that the last dates have more orders to come."""
    try:
        days = table.dates()
        placed = table.dates(PLACED)
    except InputError:
        return False
    cells = zip(placed, table.cells[PLACED], strict=True)
    last = _last_placed(days, placed)
    if last is None or not all(when or is_nothing(cell) for when, cell in cells):
        return False
    rows_by_date = Counter(filter(None, days))
    past = [rows for day, rows in rows_by_date.items() if day <= last]
    ahead = [rows for day, rows in rows_by_date.items() if day > last]
    if not FEWEST_DATES_AHEAD <= len(ahead) < len(past):
        return False
    return sum(ahead) / len(ahead) < THIN_SHARE * sum(past) / len(past)
