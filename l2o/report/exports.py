"""Rows as a CSV or xlsx file, in which text stays text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import gettempdir
from typing import Any

from l2o.core.errors import InputError
from l2o.formats.files.access import PathLike, write_atomically
from l2o.report.text import printable

SUFFIXES = (".csv", ".xlsx")
SHEET_ROWS = 1_048_575


@dataclass(frozen=True)
class SheetLayout:
    title: str
    columns: Sequence[str]
    widths: Mapping[str, int] = field(default_factory=dict)  # of the columns that need more


def is_table_path(path: PathLike) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def write_table(path: PathLike, layout: SheetLayout, rows: Iterable[Sequence[Any]]) -> None:
    write = _xlsx if Path(path).suffix.lower() == ".xlsx" else _csv
    try:
        content = write(layout, rows)
    except OSError as error:  # openpyxl builds each sheet in a temporary file
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Free some room in {gettempdir()}."
        ) from None
    write_atomically(path, content)


def _csv(layout: SheetLayout, rows: Iterable[Sequence[Any]]) -> bytes:
    def inert(value: Any) -> Any:
        # A spreadsheet would run such a cell as a formula.
        is_formula = isinstance(value, str) and value.lstrip().startswith(tuple("=+-@"))
        return f"'{value}" if is_formula else value

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(inert, layout.columns))
    writer.writerows(map(inert, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel that it is UTF-8


def _xlsx(layout: SheetLayout, rows: Iterable[Sequence[Any]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def append(sheet: Any, row: Sequence[Any]) -> None:
        cells = list(row)
        for place, value in enumerate(cells):
            if isinstance(value, str):
                cells[place] = WriteOnlyCell(sheet, printable(value))
                cells[place].data_type = "s"
        sheet.append(cells)

    def new_sheet() -> Any:
        added = book.create_sheet(layout.title)
        added.freeze_panes = "A2"
        for number, name in enumerate(layout.columns, 1):
            width = layout.widths.get(name, max(len(name) + 2, 10))
            added.column_dimensions[get_column_letter(number)].width = width
        append(added, layout.columns)
        return added

    book = Workbook(write_only=True)
    sheet = new_sheet()
    for number, row in enumerate(rows):
        if number and number % SHEET_ROWS == 0:
            sheet = new_sheet()
        append(sheet, row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
