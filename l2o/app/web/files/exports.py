"""How a new export of orders stands to an earlier one: more dates, an update, or something else."""

from collections import Counter
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import Any

from l2o.app.web.files.previews import located
from l2o.core.errors import InputError
from l2o.formats.cells.columns import plain
from l2o.formats.guessing import signs
from l2o.formats.guessing.order_columns import OrderColumns
from l2o.formats.guessing.roles import is_measure
from l2o.formats.guessing.statuses import could_mark_void
from l2o.formats.options import TableOptions
from l2o.formats.orders.repeats import OVERLAP_SHARE, UPDATE_SHARE, number_key

# Two exports are of about the same length if the later has this share of the earlier's dates.
SAME_LENGTH = 0.8
# An export may have so many rows, known ahead or entered late, on the dates of another.
FEW_ROWS = 3


@dataclass(frozen=True)
class Row:
    day: date
    number: str  # of its order, or "" if the export has none
    figures: Hashable
    labels: Hashable = field(compare=False)  # such as its customer, but not its status


@dataclass(frozen=True)
class Export:
    """What is compared of an export. It has no `rows` if its dates cannot be read."""

    titles: list[str]
    rows: list[Row]

    @property
    def first(self) -> date | None:
        return min((row.day for row in self.rows), default=None)

    @property
    def last(self) -> date | None:
        return max((row.day for row in self.rows), default=None)

    @property
    def numbers(self) -> set[str]:
        return {row.number for row in self.rows} - {""}


class Relation(Enum):
    FURTHER = auto()  # it has other dates, but for a few rows
    REPLACES = auto()  # it is a newer version of all of the earlier export
    CONTINUES = auto()  # it repeats the earlier one's last dates, and goes on
    ENDS_EARLIER = auto()
    OTHER_FIGURES = auto()  # it has the same order numbers on the shared dates, and other figures
    OTHER_ORDERS = auto()  # on the same dates
    UNDATED = auto()


@dataclass(frozen=True)
class Comparison:
    relation: Relation
    missing: int = 0  # of the earlier export's rows, from dates that the later one covers


def read_export(source: Any, options: TableOptions, role: str = "orders") -> Export:
    """It needs no rate card, and leaves all doubts to the check of the tables."""
    table = located(role, [source], options.model_dump(mode="json", exclude_defaults=True))
    has = set(map(plain, table.all_titles))
    named = {name: getattr(options, name) for name in ("date_column", "id_column")}
    usable = {name: title for name, title in named.items() if plain(title) in has}
    found = OrderColumns(table, TableOptions(**usable))
    try:
        found.claim_date(is_needed=True)
    except InputError:  # any of several columns of dates will do for a comparison
        for column in [each for each in table.free if each.is_dates][-1:]:
            table.claim("date", column)
    found.claim_identifier()
    amounts = [c for c in table.free if c.is_numeric and (is_measure(c) or signs.is_count(c))]
    fields = sorted(f"figure {column.name} {column.index}" for column in amounts)
    for column in amounts:
        table.claim(f"figure {column.name} {column.index}", column)
    texts = [c for c in table.free if c.is_text and not could_mark_void(c)]
    for column in texts:
        table.claim(f"label {column.name}", column)
    table.load()
    labels = [table.text(name) for name in sorted({f"label {column.name}" for column in texts})]
    rows = []
    with suppress(InputError):
        days = table.dates() if "date" in table.place_of else []
        numbers = table.text("id") if "id" in table.place_of else [""] * len(days)
        figures = [table.numbers(name) for name in fields]
        rows = [
            Row(
                day,
                number_key(numbers[at]),
                tuple(column[at] for column in figures),
                tuple(column[at] for column in labels),
            )
            for at, day in enumerate(days)
            if day
        ]
    return Export(table.all_titles, rows)


def compared(earlier: Export, later: Export, has_same_name: bool) -> Comparison:
    """A file that `has_same_name` as the earlier one comes from the same place."""
    old_first, old_last, first, last = earlier.first, earlier.last, later.first, later.last
    if not (old_first and old_last and first and last):
        return Comparison(Relation.UNDATED)
    inside = [row for row in earlier.rows if first <= row.day <= last]
    if not inside:
        return Comparison(Relation.FURTHER)
    numbers = later.numbers
    repeated = (Counter(inside) & Counter(later.rows)).total()
    is_update = repeated >= (UPDATE_SHARE if numbers else OVERLAP_SHARE) * len(inside)
    dated_numbers = {(row.day, row.number) for row in later.rows if row.number}
    restated = sum((row.day, row.number) in dated_numbers for row in inside)
    has_same_numbers = 2 * len(earlier.numbers & numbers) > len(earlier.numbers)
    if has_same_numbers and not is_update and _has_other_labels(earlier, later):
        return Comparison(Relation.OTHER_ORDERS)
    is_wider = first <= old_first and last >= old_last
    if is_wider and (is_update or has_same_numbers):
        return Comparison(Relation.REPLACES)
    is_own = bool(numbers and earlier.numbers) and not has_same_numbers and restated == repeated
    if is_own and _barely_overlap(inside, later, repeated):
        return Comparison(Relation.FURTHER)
    if is_wider and has_same_name:
        return Comparison(Relation.REPLACES)
    if last < old_last:
        return Comparison(Relation.ENDS_EARLIER)
    if is_update:
        gone = sum(row.number not in numbers for row in inside)
        return Comparison(Relation.CONTINUES, gone if numbers else len(inside) - repeated)
    if restated > repeated and (2 * restated > len(inside) or not has_same_numbers):
        return Comparison(Relation.OTHER_FIGURES)
    # The rows of each export are numbered afresh, so the two cannot be joined order by order.
    if has_same_numbers and (last - first) >= SAME_LENGTH * (old_last - old_first):
        return Comparison(Relation.REPLACES)
    return Comparison(Relation.OTHER_ORDERS)


def _has_other_labels(earlier: Export, later: Export) -> bool:
    """Two depots may use the same numbers, but not for the same customers."""
    if set(map(plain, earlier.titles)) != set(map(plain, later.titles)):
        return False
    known = {(row.number, row.labels) for row in earlier.rows}
    shared = earlier.numbers
    same = [(row.number, row.labels) in known for row in later.rows if row.number in shared]
    return 2 * sum(same) < len(same)


def _barely_overlap(inside: list[Row], later: Export, repeated: int) -> bool:
    """Whether one of the two has only a few rows on the dates that both have."""
    shared = {row.day for row in inside} & {row.day for row in later.rows}
    counts = [sum(row.day in shared for row in rows) for rows in (inside, later.rows)]
    if min(counts) <= FEW_ROWS:
        return True
    return not repeated and 2 * min(counts) < max(counts)
