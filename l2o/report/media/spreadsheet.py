"""A table as a CSV or xlsx file, in which numbers stay numbers and text stays text."""

import csv
import io
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from tempfile import gettempdir
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy
from l2o.formats.files.access import PathLike, require_writable, write_atomically
from l2o.report.text import printable
from l2o.report.views.sections import ViewTable

SUFFIXES = (".csv", ".xlsx")
SHEET_ROWS = 1_048_575  # Excel's limit, less the titles
NARROWEST = 10  # characters


def is_table_path(path: PathLike) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def require_load_list_path(path: PathLike | None) -> None:
    if path is not None and not is_table_path(path):
        raise InputError(
            f"{path}: a load list is CSV or xlsx.", Remedy("End its name in .csv or .xlsx.")
        )
    require_writable(path)


def write_sheet(path: PathLike, table: ViewTable[Any]) -> None:
    write = _xlsx if Path(path).suffix.lower() == ".xlsx" else _csv
    try:
        content = write(table)
    except OSError as error:  # openpyxl builds each sheet in a temporary file
        raise InputError(
            f"{path}: cannot be written ({error.strerror}).",
            Remedy("Free some room in {}.", gettempdir()),
        ) from None
    write_atomically(path, content)


@lru_cache(maxsize=1024)  # most texts are repeated in row after row
def _csv_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _csv(table: ViewTable[Any]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_text, table.headings))
    for row in table.values():
        writer.writerow([_csv_text(value) if isinstance(value, str) else value for value in row])
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel that it is UTF-8


def _xlsx(table: ViewTable[Any]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def append(sheet: Any, row: Sequence[Any]) -> None:
        cells = list(row)
        for place, value in enumerate(cells):
            if isinstance(value, str):
                cells[place] = WriteOnlyCell(sheet, printable(value))
                cells[place].data_type = "s"  # and never a formula
        sheet.append(cells)

    def new_sheet() -> Any:
        added = book.create_sheet(table.title)
        added.freeze_panes = "A2"
        for number, column in enumerate(table.columns, 1):
            width = column.width or max(len(column.heading) + 2, NARROWEST)
            added.column_dimensions[get_column_letter(number)].width = width
        append(added, table.headings)
        return added

    book = Workbook(write_only=True)
    sheet = new_sheet()
    for number, row in enumerate(table.values()):
        if number and number % SHEET_ROWS == 0:
            sheet = new_sheet()
        append(sheet, row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
