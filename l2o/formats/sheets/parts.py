"""The cells that a mapping names, as titles and the rows under them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, dropwhile, islice, takewhile, zip_longest
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.areas import Area, letters
from l2o.formats.cells.figures import is_blank
from l2o.formats.mapping import Part
from l2o.formats.sheets.opening import MOST_COLUMNS, Row, Sheet


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        for cell in row[1]:  # quicker than `all`, since the first cell mostly decides
            if not is_blank(cell):
                yield row
                break


class FilledRows:
    """A sheet's rows that hold anything. So many can be gone through again, and the rest once."""

    def __init__(self, rows: Iterable[Row], kept: int | None) -> None:
        self._rest = _filled(rows)
        self.first = list(islice(self._rest, kept))

    def __iter__(self) -> Iterator[Row]:
        return chain(self.first, self._rest)


@dataclass(frozen=True)
class Header:
    """One part of a table.

    Attributes:
        titles: As the file has them. Those of several rows are joined.
        units: The texts of the row of units, if there is one.
        hidden: The rows that the sheet hides. It fills up as the `body` is read.
    """

    sheet: Sheet
    titles: list[str]
    body: Iterator[Row]
    units: list[str] = field(default_factory=list)
    hidden: list[Row] = field(default_factory=list)


def texts_in(cells: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in cells]


def rows_within(sheet: Sheet, area: Area) -> Iterator[Row]:
    """Cells to the left are emptied, so that each column keeps its letter."""
    rows = iter(sheet.rows)
    if (top := area.top) is not None:
        rows = dropwhile(lambda row: row[0] < top, rows)
    if (bottom := area.bottom) is not None:
        rows = takewhile(lambda row: row[0] <= bottom, rows)
    if not area.left and area.right is None:
        return rows
    end = None if area.right is None else area.right + 1
    cut = ((number, [*[None] * area.left, *cells[area.left : end]]) for number, cells in rows)
    return (row for row in cut if not all(map(is_blank, row[1])))


def turned(rows: Iterable[Row]) -> list[Row]:
    """Each filled column as a row, numbered from 1."""
    columns = enumerate(zip_longest(*(cells for _, cells in rows)), 1)
    return [(number, list(cells)) for number, cells in columns if not all(map(is_blank, cells))]


def header_of(sheet: Sheet, part: Part, leaves_hidden: bool = False) -> Header:
    """The sheet's rows must be `FilledRows`."""
    rows = rows_within(sheet, part.area)
    hidden: list[Row] = []
    if part.runs == "across":
        lines = list(islice(_noting_hidden(rows, sheet, hidden, leaves_hidden), MOST_COLUMNS + 1))
        if len(lines) > MOST_COLUMNS:
            raise InputError(
                f"{sheet.source}: a table that runs across may have {MOST_COLUMNS:,} rows at most."
            )
        rows = iter(turned(lines))
        sheet = sheet._replace(source=f"{sheet.source}, with its columns as rows", details=None)
    above = [texts_in(cells) for _, cells in islice(rows, part.header_rows)]
    if len(above) < part.header_rows:
        raise InputError(
            f"{sheet.source}: there is nothing in the cells {part.cells}.",
            Remedy("Check {}.", table_option("tables")),
        )
    titles = _joined(above)
    units = []
    for _, cells in islice(rows, int(part.has_units_row)):
        # A title that is merged down into this row is no unit.
        pairs = zip_longest(texts_in(cells[: len(titles)]), titles, fillvalue="")
        units = ["" if text == title else text for text, title in pairs]
    return Header(sheet, titles, _noting_hidden(rows, sheet, hidden, leaves_hidden), units, hidden)


def _noting_hidden(
    rows: Iterator[Row], sheet: Sheet, hidden: list[Row], leaves_them: bool
) -> Iterator[Row]:
    def noting(numbers: set[int]) -> Iterator[Row]:
        for row in rows:
            if row[0] in numbers:
                hidden.append(row)
            if row[0] not in numbers or not leaves_them:
                yield row

    return (
        noting(sheet.details.hidden_rows) if sheet.details and sheet.details.hidden_rows else rows
    )


def _joined(rows: list[list[str]]) -> list[str]:
    """A title in an upper row holds for the columns to its right, up to the next one."""
    titles = []
    groups = [""] * len(rows)
    for texts in zip_longest(*rows, fillvalue=""):
        for level, text in enumerate(texts):
            if text or level == len(rows) - 1:
                groups[level:] = [text, *[""] * (len(rows) - level - 1)]
        titles.append(" ".join(dict.fromkeys(filter(None, groups))) if any(texts) else "")
    return titles


def distinct_titles(headings: Sequence[str]) -> list[str]:
    """So that every column can be named, as "column F" or "Weight, column F" if need be."""
    counts = Counter(headings)
    return [
        heading
        if heading and counts[heading] == 1
        else f"{heading}, column {letters(at)}".removeprefix(", ")
        for at, heading in enumerate(headings)
    ]
