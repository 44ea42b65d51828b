"""The cells of a set-up's files as they are, for the previews."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from functools import lru_cache
from itertools import dropwhile, islice
from typing import Any

from l2o.app.web.records import StoredTable
from l2o.formats.cells.figures import Percent, is_blank
from l2o.formats.files.access import silent
from l2o.formats.mapping import Part
from l2o.formats.sheets.opening import Row, Sheet, open_sheets, sheet_names
from l2o.formats.sheets.parts import Header, header_of

ROWS_KEPT = 5000  # of each sheet, so that paging through a workbook does not read it again
SHEETS_KEPT = 12
ROWS_AT_ONCE = 30
COLUMNS_AT_ONCE = 150
LONGEST_CELL = 200


@dataclass(frozen=True)
class SheetRow:
    number: int
    cells: list[str]
    is_hidden: bool


@dataclass(frozen=True)
class Window:
    """Some of the filled rows of one sheet.

    Attributes:
        sheets: All that the file has. It is empty unless the file is a workbook.
        left: The column of each row's first cell, from 0.
        width: How many columns the sheet has.
        previous: The row from which the window before this one starts. `next` is the like.
        last: The sheet's last row, unless it is very long.
    """

    sheets: list[str]
    sheet: str | None
    rows: list[SheetRow]
    left: int
    width: int
    previous: int | None
    next: int | None
    last: int | None


def shown_text(cell: Any) -> str:
    """A cell as the page shows it."""
    if isinstance(cell, datetime) and cell.time() == time.min:
        cell = cell.date()
    is_whole = isinstance(cell, float) and not isinstance(cell, Percent) and cell.is_integer()
    return "" if cell is None else str(int(cell) if is_whole else cell)[:LONGEST_CELL]


def _filled(sheet: Sheet) -> Iterator[Row]:
    return (row for row in sheet.rows if not all(map(is_blank, row[1])))


def _opened(file: str, name: str | None, encoding: str | None) -> Sheet:
    return open_sheets(file, "table", name, encoding, silent)[0]


@lru_cache(SHEETS_KEPT)
def _first_rows(folder: str, file: str, name: str | None, encoding: str | None) -> Sheet:
    """A set-up's file never changes, and its `folder` tells it from others of that name."""
    sheet = _opened(file, name, encoding)
    return sheet._replace(rows=list(islice(_filled(sheet), ROWS_KEPT)))


def _sheet(table: StoredTable, name: str | None, encoding: str | None) -> Sheet:
    return _first_rows(os.getcwd(), table.file, name or next(iter(table.sheets), None), encoding)


def block_of(
    table: StoredTable, part: Part, encoding: str | None, leaves_hidden: bool = False
) -> Header:
    """Its titles, and its first rows."""
    return header_of(_sheet(table, part.area.sheet, encoding), part, leaves_hidden)


def window(
    table: StoredTable, name: str | None, top: int, left: int, encoding: str | None
) -> Window:
    """From this row and this column on. Past the end of the sheet, it has the last rows."""
    sheet = _sheet(table, name, encoding)
    known = list(sheet.rows)
    is_whole = len(known) < ROWS_KEPT
    rows = iter(known)
    if not is_whole and top > known[-ROWS_AT_ONCE - 1][0]:
        rows = _filled(_opened(table.file, sheet.name, encoding))
    before: list[Row] = []

    def is_before(row: Row) -> bool:
        if row[0] < top:
            before[:] = [*before[1 - 2 * ROWS_AT_ONCE :], row]
        return row[0] < top

    shown = list(islice(dropwhile(is_before, rows), ROWS_AT_ONCE + 1))
    if not shown:
        before, shown = before[:-ROWS_AT_ONCE], before[-ROWS_AT_ONCE:]
    hidden = sheet.details.hidden_rows if sheet.details else set()
    end = left + COLUMNS_AT_ONCE
    return Window(
        sheets=sheet_names(table.file),
        sheet=sheet.name,
        rows=[
            SheetRow(number, list(map(shown_text, cells[left:end])), number in hidden)
            for number, cells in shown[:ROWS_AT_ONCE]
        ],
        left=left,
        width=max(map(_width, shown), default=0),
        previous=before[-ROWS_AT_ONCE:][0][0] if before else None,
        next=shown[-1][0] if len(shown) > ROWS_AT_ONCE else None,
        last=known[-1][0] if known and is_whole else None,
    )


def _width(row: Row) -> int:
    return max(at for at, cell in enumerate(row[1], 1) if not is_blank(cell))
