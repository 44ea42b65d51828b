"""A rate card that was typed or edited on the page, as a file that reads like its original."""

import csv
import io
from typing import Any

from l2o.app.web.files.cells import shown_text
from l2o.app.web.files.previews import located
from l2o.app.web.records import StoredTable
from l2o.app.web.requests import Card
from l2o.core.errors import InputError
from l2o.formats.cells.figures import Percent
from l2o.formats.cells.profile import Column
from l2o.formats.files.access import silent
from l2o.formats.options import TableOptions
from l2o.formats.sheets.opening import open_sheets

NAME = "typed rates"


def card_file(card: Card, original: StoredTable | None, options: TableOptions) -> tuple[str, bytes]:
    """Its name and its content.

    A cell that was not changed keeps its value and its type, and a text file keeps its separator,
    since both decide how "1.150" is read.
    """
    separator, before = _read(original, options)
    titles = card.rows[0]
    by_title = {column.title: column for column in before}
    units = card.units
    if units is None:
        units = [by_title[title].under_title if title in by_title else "" for title in titles]
    cells = {(c.title, shown_text(cell)): cell for c in before for cell in c.sample}
    rows: list[list[Any]] = [titles, units] if any(units) else [titles]
    for row in card.rows[1:]:
        named = [*titles, *[""] * len(row)]
        rows.append([cells.get((named[at], text), text) for at, text in enumerate(row)])
    if separator is None:
        return f"{NAME}.xlsx", _workbook(rows)
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return f"{NAME}.csv", text.getvalue().encode("utf-8-sig", errors="replace")


def _read(original: StoredTable | None, options: TableOptions) -> tuple[str | None, list[Column]]:
    """Its separator, which a workbook does not have, and its columns."""
    if original is None:
        return ",", []
    try:
        stored = options.model_dump(mode="json", exclude_defaults=True)
        table = located("rates", [original.source], stored)
    except InputError:  # the page then shows an empty card, so nothing was taken from this one
        return ",", []
    sheets = open_sheets(original.source, "rates", None, options.encoding, silent)
    return sheets[0].separator, table.columns


def _workbook(rows: list[list[Any]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = Workbook()
    for number, row in enumerate(rows, 1):
        for place, value in enumerate(row, 1):
            cell = book.active.cell(number, place)
            if isinstance(value, str | Percent):
                cell.value = ILLEGAL_CHARACTERS_RE.sub("", str(value))
                cell.data_type = "s"  # or a name that begins with = would be a formula
            else:
                cell.value = value
    book.save(content := io.BytesIO())
    return content.getvalue()
