"""Where a table is: its sheet, its header, which way it runs and where it ends."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.areas import Area
from l2o.formats.cells import figures
from l2o.formats.cells.columns import Vocabulary, plain
from l2o.formats.cells.dates import could_be_date
from l2o.formats.cells.profile import without_unit
from l2o.formats.files.access import OnNote
from l2o.formats.guessing.headers import HeaderFinder, is_units_row
from l2o.formats.guessing.table import GuessedTable
from l2o.formats.mapping import Part, Runs, TableMapping
from l2o.formats.options import Dialect
from l2o.formats.sheets.opening import Row, Sheet, open_sheets
from l2o.formats.sheets.parts import FilledRows, header_of, rows_within, texts_in
from l2o.formats.sheets.sources import ORDER_ROWS_KEPT, Sources

# Under the last row of these, a sheet often has remarks or another table.
_PRICE_TABLES = ("rates", "lane_rates")
MOST_CELLS_IN_A_REMARK = 2


def open_table(
    source: Any,
    name: str,
    vocabulary: Vocabulary,
    dialect: Dialect,
    note: OnNote,
    sheet: str | None = None,
    named: Sequence[str] = (),
    hints: re.Pattern[str] | None = None,
) -> GuessedTable:
    """A table that no mapping has a say in, such as a calendar."""
    sheets = [
        each._replace(rows=FilledRows(each.rows, ORDER_ROWS_KEPT))
        for each in open_sheets(source, name, sheet, dialect.encoding, note)
    ]
    found = HeaderFinder(vocabulary, set(map(plain, named)), hints).in_likeliest_sheet(sheets, name)
    part = with_header(found.sheet, Area(found.sheet.name, found.top), "down", 1, note)
    mapping = TableMapping(found=(part,))
    return GuessedTable([header_of(found.sheet, part)], name, mapping, dialect, note, vocabulary)


def find_table(
    sources: Sources,
    name: str,
    vocabulary: Vocabulary,
    named: Iterable[str] = (),
    hints: re.Pattern[str] | None = None,
) -> GuessedTable:
    """One of the tables of `l2o.read`. `named` are the titles that options give."""
    options = sources.options
    stated = options.stated(name)
    named = list(named)
    finder = HeaderFinder(vocabulary, set(map(plain, (*named, *stated.columns))), hints)
    parts = [
        part.model_copy(update={"file": file})
        for file, sheets in enumerate(sources.sheets(name))
        for part in _parts(sheets, name, stated, finder, sources.note)
    ]
    mapping = stated.model_copy(update={"found": tuple(parts)})
    headers = [sources.header(name, mapping, part) for part in parts]
    return GuessedTable(headers, name, mapping, options, sources.note, vocabulary, named)


def _parts(
    sheets: list[Sheet], name: str, stated: TableMapping, finder: HeaderFinder, note: OnNote
) -> Iterator[Part]:
    runs = stated.runs or (None if name == "rates" else "down")
    for area in map(Area.at, stated.cells or [""]):
        own = [each for each in sheets if plain(each.name) == plain(area.sheet)] or sheets
        if area.top is not None:
            own = [
                each._replace(rows=list(islice(rows_within(each, area), ORDER_ROWS_KEPT // 4)))
                for each in own
            ]
            if not any(each.rows for each in own):
                raise InputError(
                    f"{own[0].source}: there is nothing in the cells {area}.",
                    Remedy("Check {}.", table_option("tables")),
                )
        found = finder.in_likeliest_sheet(own, name, runs)
        sheet = next(each for each in sheets if each.source == found.sheet.source)
        header_rows = stated.header_rows
        if area.top is None:
            area = replace(area, top=found.top)
            if found.runs == "down":
                area, header_rows = _with_upper_rows(sheet, area, header_rows)
            if name in _PRICE_TABLES:
                area = replace(area, bottom=_last_row(sheet, area, found.runs, header_rows))
        area = replace(area, sheet=sheet.name)
        yield with_header(sheet, area, found.runs, 1 if header_rows is None else header_rows, note)


def _with_upper_rows(sheet: Sheet, area: Area, stated: int | None) -> tuple[Area, int]:
    """Titles that stand twice may be told apart by a row above them, as Contract and Spot."""
    head = list(islice(rows_within(sheet, Area(bottom=area.top)), ORDER_ROWS_KEPT // 4))
    if stated is not None:
        return replace(area, top=head[-min(stated, len(head)) if stated else 0][0]), stated
    titles = Counter(filter(None, texts_in(head[-1][1])))
    is_labels = len(head) > 1 and filled_cells(head[-2]) > 1
    if is_labels and max(titles.values()) > 1 and not any(map(_is_a_date, head[-2][1])):
        return replace(area, top=head[-2][0]), 2
    return area, 1


def _is_a_date(cell: Any) -> bool:
    """As a banner has. A year alone may well head columns."""
    return could_be_date(cell) and figures.number(cell, ".") is None


def with_header(sheet: Sheet, area: Area, runs: Runs, header_rows: int, note: OnNote) -> Part:
    part = Part(cells=str(area), runs=runs, header_rows=header_rows)
    header = header_of(sheet, part)
    for number, cells in islice(header.body, 1):
        if is_units_row(cells, header.titles):
            note(f"{header.sheet.source}: row {number} is read as the columns' units.")
            return part.model_copy(update={"has_units_row": True})
    return part


def row_text(row: Row) -> str:
    """All its cells as one line."""
    return " ".join(filter(None, texts_in(row[1])))


def filled_cells(row: Row) -> int:
    return sum(not figures.is_blank(cell) for cell in row[1])


def figure_columns(row: Row) -> set[int]:
    """The indexes of the cells that hold a number, perhaps with a currency or a unit."""
    bare = enumerate(without_unit(cell).figure for cell in row[1])
    return {at for at, cell in bare if figures.number(cell, ".") is not None}


def is_another_header(row: Row, numeric: set[int]) -> bool:
    """Whether it has words, and no figure, in columns that are `numeric` in the rows above."""
    under = [cell for at, cell in enumerate(row[1]) if at in numeric]
    stand_ins = (figures.is_nothing, figures.says_on_request, figures.is_error)
    has_words = any(not any(says(cell) for says in stand_ins) for cell in under)
    return has_words and filled_cells(row) > 1 and not figure_columns(row)


def _last_row(sheet: Sheet, area: Area, runs: Runs, header_rows: int | None) -> int | None:
    """That of the table, if anything else follows it."""
    rows = list(rows_within(sheet, area))
    end = len(rows)
    numeric: set[int] = set()
    narrowest = filled_cells(rows[0])
    for at in range(1 if header_rows is None else header_rows, len(rows) if runs == "down" else 0):
        row = rows[at]
        is_apart = bool(numeric) and row[0] > rows[at - 1][0] + 1
        is_remark = is_apart and MOST_CELLS_IN_A_REMARK >= filled_cells(row) < narrowest
        heads_figures = any(map(figure_columns, rows[at + 1 : at + 2]))
        if is_remark or (heads_figures and is_another_header(row, numeric)):
            end = at
            break
        numeric |= figure_columns(row)
        narrowest = min(narrowest, filled_cells(row))
    while end > 2 and filled_cells(rows[end - 1]) == 1 < filled_cells(rows[0]):
        end -= 1
    return rows[end - 1][0] if end < len(rows) else None
