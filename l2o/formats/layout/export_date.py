"""The date on which an order book was exported."""

from collections.abc import Sequence
from datetime import date

from l2o.formats.sheets.table import Table

PLACED = "placed"


def export_date(table: Table) -> date | None:
    """The last date on which an order was placed, if the table says. Filters do not change it."""
    if not {"date", PLACED} <= table.place_of.keys():
        return None
    return last_placed(table.dates(), table.dates(PLACED))


def last_placed(days: Sequence[date | None], placed: Sequence[date | None]) -> date | None:
    rows = [(day, when) for day, when in zip(days, placed, strict=True) if day]
    last = max((min(day, when) for day, when in rows if when), default=None)
    if last is None:
        return None
    # An order with an empty cell was known on its day. A few such gaps do not move the date.
    later = [(day, when) for day, when in rows if day > last]
    gaps = [day for day, when in later if when is None]
    return max(gaps) if 2 * len(gaps) > len(later) else last
