"""Rows of cells from xlsx, xls and ods, as a spreadsheet would show them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from threading import Lock
from typing import Any
from xml.etree import ElementTree

from l2o.formats.areas import letters
from l2o.formats.cells.figures import Percent, Uncalculated, is_error

ROWS_AT_ONCE = 2000
# Spreadsheets show and compare this many digits. The rest is noise from their formulas.
DIGITS = 15
# Dates in a workbook of the 1904 system count from this many days later.
DAYS_FROM_1900_TO_1904 = 1462
_LONG_DECIMAL = re.compile(r"-?[0-9]{1,15}\.[0-9]{4,25}")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\bhidden="(?:1|true)"[^>]*>')
_STRICT = b"purl.oclc.org/ooxml/spreadsheetml"
_REFERENCE = re.compile(rb'\br="([A-Z]+[0-9]+)"')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")(?=[^>]*\br=")([^>]*)>')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v>([^<]*)<|<(?:\w+:)?(is)>)?"
)
# The formats 9 and 10 are built in, and show a percentage.
_PERCENT_STYLE = re.compile(rb'numFmtId="(?:9|10)"|formatCode="[^"]*%')
_TELLING_STYLE = re.compile(rb"numFmt |strike")
_HIDDEN_COLUMNS = re.compile(
    rb'<col (?=[^>]*hidden="(?:1|true)")(?=[^>]*min="(\d{1,4})")(?=[^>]*max="(\d{1,4})")'
)
ROWS_WITH_FORMATS = 500
_NOTES_PART = re.compile(r"xl/comments.*\.xml")
OWN_NOTES = "l2o"  # the author of those in the template
LARGEST_WITH_NOTES = 2**20  # in bytes, since notes are only to be had with the whole workbook
_CURRENCY_FORMAT = re.compile(r"\[\$([^-\]]+)")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number format
_PERCENT_TEXT = re.compile(r"[-+−]?[0-9.,\s]+%")
# What a cell that shows a percent sign holds for 100%.
SHARE, PERCENTAGE = 1, 100
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
UNNAMED_ERROR = "#ERROR!"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


@dataclass(frozen=True)
class Merge:
    """Rows and columns count from 0, and the last ones are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class SheetDetails:
    """What a sheet shows beyond its cells' values. It is filled in once the rows are read."""

    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)  # counted from 1
    uncalculated: dict[int, list[int]] = field(default_factory=dict)  # columns by row, from 0
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # by row and column, from 0
    # By row and column, from 0: SHARE or PERCENTAGE.
    percents: dict[int, dict[int, int]] = field(default_factory=dict)
    # From the first rows: the texts that number formats print, each with a row from 1 and a column.
    printed: dict[str, tuple[int, int]] = field(default_factory=dict)
    hidden_columns: set[int] = field(default_factory=set)  # counted from 0
    struck_rows: set[int] = field(default_factory=set)  # likewise, counted from 1
    notes: dict[tuple[int, int], str] = field(default_factory=dict)  # by such a row and column
    date_shift: int = 0  # days to add to a date that is a plain number
    height: int = 0  # of the cells that hold anything, where that is known ahead
    width: int = 0


@dataclass(frozen=True)
class Worksheet:
    is_visible: bool
    rows: Iterable[Sequence[Any]]
    details: SheetDetails


class KeptRows:
    """A sheet's rows, each parsed when it is first wanted. They can be gone through again."""

    def __init__(self, rows: Iterable[Sequence[Any]]) -> None:
        self._rest = iter(rows)
        self._parsed: list[Sequence[Any]] = []
        self._lock = Lock()
        self.failure: BaseException | None = None

    def __iter__(self) -> Iterator[Sequence[Any]]:
        at = 0
        while self._reaches(at):
            yield self._parsed[at]
            at += 1

    def _reaches(self, at: int) -> bool:
        with self._lock:
            if at == len(self._parsed):
                if self.failure:  # or the sheet would seem to end here
                    raise self.failure
                try:
                    self._parsed += map(tuple, islice(self._rest, 1))
                except BaseException as error:
                    self.failure = error
                    raise
            return at < len(self._parsed)


def xlsx_sheets(content: bytes) -> dict[str, Worksheet]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    shift = DAYS_FROM_1900_TO_1904 if workbook.epoch.year == 1904 else 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        settings = (
            archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        )
        styles = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("styles.xml"))
        has_notes = any(_NOTES_PART.fullmatch(name) for name in archive.namelist())
    notes = _notes(content) if has_notes else {}
    has_percents = bool(_PERCENT_STYLE.search(styles))
    # Programs that write formulas without working them out store zeros, and ask for this.
    is_stale = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', settings))

    def rows(sheet: Any, details: SheetDetails) -> Iterator[Sequence[Any]]:
        with sheet._get_source() as source:
            _add_xlsx_details(source.read(), details, is_stale)
        sheet.reset_dimensions()  # some exporters state too few rows
        if _TELLING_STYLE.search(styles):
            _add_formats(sheet, details)
        # Reading each cell's format takes longer, and few workbooks need it.
        values = (
            _with_percents(sheet, details) if has_percents else sheet.iter_rows(values_only=True)
        )
        yield from _as_shown(_quietly(values), details)

    sheets = {}
    for sheet in workbook.worksheets:
        details = SheetDetails(date_shift=shift, notes=notes.get(sheet.title, {}))
        sheets[sheet.title] = Worksheet(
            sheet.sheet_state == "visible", rows(sheet, details), details
        )
    return sheets


def _notes(content: bytes) -> dict[str, dict[tuple[int, int], str]]:
    """By sheet, the notes that are pinned to the cells of its first rows."""
    import openpyxl

    if len(content) > LARGEST_WITH_NOTES:
        return {}
    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    return {
        sheet.title: {
            (cell.row, cell.column - 1): " ".join(cell.comment.text.split())
            for row in sheet.iter_rows(max_row=min(sheet.max_row, ROWS_WITH_FORMATS))
            for cell in row
            if cell.comment and cell.comment.author != OWN_NOTES
        }
        for sheet in workbook.worksheets
    }


def strict_xlsx_details(content: bytes) -> dict[str, SheetDetails] | None:
    """By sheet, for a workbook saved as Strict Open XML. It is None for an ordinary one."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        is_there = "xl/workbook.xml" in archive.namelist()
        if not (is_there and _STRICT in (workbook := archive.read("xl/workbook.xml"))):
            return None
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        paths = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
        details_by_sheet = {}
        for sheet in ElementTree.fromstring(workbook).iterfind(".//{*}sheet"):
            link = next(value for name, value in sheet.items() if name.endswith("}id"))
            details = details_by_sheet[sheet.get("name", "")] = SheetDetails()
            xml = archive.read(f"xl/{paths[link]}")
            _add_xlsx_details(xml, details, is_stale=False)
            for row, column in map(_place_of, _ERROR_CELL.findall(xml)):
                details.errors.setdefault(row, {})[column] = UNNAMED_ERROR
    return details_by_sheet


def _place_of(attributes: bytes) -> tuple[int, int]:
    """A cell's row and column, from 0."""
    from openpyxl.utils.cell import coordinate_to_tuple

    row, column = coordinate_to_tuple(_REFERENCE.findall(attributes)[0].decode())
    return row - 1, column - 1


def _with_percents(sheet: Any, details: SheetDetails) -> Iterator[Sequence[Any]]:
    """An xlsx sheet's values. Each row's percentages are marked before it is given."""
    for number, cells in enumerate(sheet.iter_rows()):
        for column, cell in enumerate(cells):
            if isinstance(cell.value, int | float) and (whole := _whole(cell.number_format)):
                details.percents.setdefault(number, {})[column] = whole
        yield [cell.value for cell in cells]


def _add_formats(sheet: Any, details: SheetDetails) -> None:
    """What the first rows of an xlsx sheet show only by their formats, such as a unit."""
    for number, cells in enumerate(_quietly(islice(sheet.iter_rows(), ROWS_WITH_FORMATS)), 1):
        for column, cell in enumerate(cells):
            if cell.value is not None and cell.font.strike:
                details.struck_rows.add(number)
            if isinstance(cell.value, int | float) and (text := _printed(cell.number_format)):
                details.printed.setdefault(text, (number, column))


@lru_cache(maxsize=256)
def _printed(number_format: str) -> str:
    """The words and signs that this format prints beside a positive number."""
    positive = number_format.partition(";")[0]
    literals = [each.strip('"\\') for each in _LITERAL.findall(positive) if each[0] not in "_*"]
    return "".join([*_CURRENCY_FORMAT.findall(positive), *literals]).strip(" %\u00a0")


@lru_cache(maxsize=256)
def _whole(number_format: str) -> int | None:
    """What a cell holds if it shows 100% in this format, or None if that shows no percentage.

    A percent sign in quotes is only printed, and does not multiply the value by 100.
    """
    if "%" in _LITERAL.sub("", number_format):
        return SHARE
    printed = (each for each in _LITERAL.findall(number_format) if each[0] not in "_*")
    return PERCENTAGE if any(each.strip('"\\ \u00a0') == "%" for each in printed) else None


def _add_xlsx_details(xml: bytes, details: SheetDetails, is_stale: bool) -> None:
    """openpyxl streams a sheet without its merges, its hidden rows or its formulas."""
    for first, last in _HIDDEN_COLUMNS.findall(xml.partition(b"<sheetData")[0]):
        details.hidden_columns.update(range(int(first) - 1, int(last)))
    from openpyxl.utils.cell import range_boundaries

    for reference in _MERGED.findall(xml) if b"mergeCell" in xml else ():
        left, top, right, bottom = (edge - 1 for edge in range_boundaries(reference.decode()))
        details.merges.append(Merge(top, left, bottom, right))
    for row in _HIDDEN_ROW.findall(xml) if b"hidden" in xml else ():
        details.hidden_rows.update(map(int, re.findall(rb'\br="([0-9]+)"', row)))
    for attributes, value, is_inline in (
        _FORMULA.findall(xml) if re.search(rb"[<:]f[ >]", xml) else ()
    ):
        is_empty_text = b't="str"' in attributes and not is_stale
        is_missing = not (value or is_inline or is_empty_text) or (is_stale and value == b"0")
        if is_missing and _REFERENCE.search(attributes):
            row, column = _place_of(attributes)
            details.uncalculated.setdefault(row, []).append(column)


def _quietly(rows: Iterator[Sequence[Any]]) -> Iterator[Sequence[Any]]:
    """openpyxl warns of what it would drop on saving, and nothing is saved here."""
    while True:
        with warnings.catch_warnings(action="ignore"):
            batch = list(islice(rows, ROWS_AT_ONCE))
        if not batch:
            return
        yield from batch


def calamine_sheets(
    content: bytes, details_by_sheet: dict[str, SheetDetails]
) -> dict[str, Worksheet]:
    """An xls or ods workbook, or an xlsx one that openpyxl cannot read."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(name: str, details: SheetDetails) -> Iterator[Sequence[Any]]:
        sheet = workbook.get_sheet_by_name(name)
        details.merges += [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        yield from _as_shown(sheet.to_python(skip_empty_area=False), details)

    sheets = {}
    for each in workbook.sheets_metadata:
        details = details_by_sheet.get(each.name, SheetDetails())
        is_visible = each.visible == SheetVisibleEnum.Visible
        sheets[each.name] = Worksheet(is_visible, rows(each.name, details), details)
    return sheets


def xls_details(content: bytes) -> dict[str, SheetDetails]:
    """By sheet. Calamine gives a cell that holds an error as an empty one, and has no formats."""
    import xlrd

    workbook = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    formats = (workbook.format_map.get(style.format_key) for style in workbook.xf_list)
    wholes = {at: _whole(each.format_str or "") for at, each in enumerate(formats) if each}
    details_by_sheet = {}
    for sheet in workbook.sheets():
        details = details_by_sheet[sheet.name] = SheetDetails()
        details.hidden_rows = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    text = xlrd.error_text_from_code.get(int(sheet.cell_value(row, column)))
                    details.errors.setdefault(row, {})[column] = text or UNNAMED_ERROR
                elif kind == xlrd.XL_CELL_NUMBER and (
                    whole := wholes.get(sheet.cell_xf_index(row, column))
                ):
                    details.percents.setdefault(row, {})[column] = whole
    return details_by_sheet


def ods_details(content: bytes) -> dict[str, SheetDetails]:
    """By sheet. A few bytes can repeat a row a million times, so its extent is measured too."""
    details_by_sheet = {}
    details = SheetDetails()
    row = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if _add_ods_row(element, row, details):
                    details.height = row + repeats
                    if row in details.percents:
                        repeated = range(row, row + min(repeats, 10**6))
                        details.percents.update(dict.fromkeys(repeated, details.percents[row]))
                    if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                        details.hidden_rows.update(range(row + 1, row + 1 + min(repeats, 10**6)))
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                details_by_sheet[element.get(f"{_TABLE}name", "")] = details
                details = SheetDetails()
                row = 0
    return details_by_sheet


def _add_ods_row(element: ElementTree.Element, row: int, details: SheetDetails) -> bool:
    """Returns whether the row holds anything."""
    column = 0
    is_filled = False
    for cell in element:
        down, across = (
            int(cell.get(f"{_TABLE}number-{a}-spanned", 1)) for a in ("rows", "columns")
        )
        if down * across > 1:
            details.merges.append(Merge(row, column, row + down - 1, column + across - 1))
        has_value = cell.get(_VALUE_TYPE) is not None or len(cell) > 0
        if cell.get(f"{_TABLE}formula") and not has_value:
            details.uncalculated.setdefault(row, []).append(column)
        text = "".join(cell.itertext()).strip()
        if is_error(text) or cell.get(_CALC_TYPE) == "error":
            details.errors.setdefault(row, {})[column] = text if is_error(text) else UNNAMED_ERROR
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        is_share = cell.get(_VALUE_TYPE) == "percentage"
        if is_share or (cell.get(_VALUE_TYPE) == "float" and _PERCENT_TEXT.fullmatch(text)):
            repeated = range(column, column + min(repeats, 10**4))
            whole = SHARE if is_share else PERCENTAGE
            details.percents.setdefault(row, {}).update(dict.fromkeys(repeated, whole))
        column += repeats
        if has_value:
            is_filled = True
            details.width = max(details.width, column)
    return is_filled


def _as_shown(rows: Iterable[Sequence[Any]], details: SheetDetails) -> Iterator[list[Any]]:
    starting: dict[int, list[Merge]] = {}
    for merge in details.merges:
        starting.setdefault(merge.top, []).append(merge)
    spanning: dict[Merge, Any] = {}
    for number, stored in enumerate(rows):
        row = [_shown(cell) for cell in stored]
        for column, whole in details.percents.get(number, {}).items():
            if column < len(row) and isinstance(row[column], int | float):
                row[column] = Percent(row[column] / whole)
        for column in details.uncalculated.get(number, ()):
            _put(row, column, Uncalculated(f"{letters(column)}{number + 1}"))
        for column, text in details.errors.get(number, {}).items():
            _put(row, column, text)
        for merge in starting.get(number, ()):
            spanning[merge] = row[merge.left] if merge.left < len(row) else None
        for merge, value in list(spanning.items()):
            # Text across columns is a title over them. A number across them is in each.
            right = merge.right if isinstance(value, int | float) else merge.left
            for column in range(merge.left, min(right, merge.left + 100) + 1):
                _put(row, column, value)
            if merge.bottom == number:
                del spanning[merge]
        yield row


def _shown(cell: Any) -> Any:
    # Some exporters store a formula's result as text, with all its digits.
    is_long_text = isinstance(cell, str) and len(cell) > DIGITS and _LONG_DECIMAL.fullmatch(cell)
    if not (isinstance(cell, float) or is_long_text):
        return cell
    shown = float(f"{float(cell):.{DIGITS}g}")
    return int(shown) if shown.is_integer() and abs(shown) < 10**DIGITS else shown


def _put(row: list[Any], column: int, value: Any) -> None:
    row += [None] * (column + 1 - len(row))
    row[column] = value
