"""Rows of cells from CSV, TSV, a workbook, Parquet or a DataFrame."""

import csv
import io
import os
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import dropwhile, islice
from typing import Any, NamedTuple

from l2o.core.errors import InputError, suggest
from l2o.formats.files.access import OnNote, PathLike, read_bytes
from l2o.formats.files.encodings import decode
from l2o.formats.sheets.workbooks import (
    KeptRows,
    SheetDetails,
    Worksheet,
    calamine_sheets,
    ods_details,
    strict_xlsx_details,
    xls_details,
    xlsx_sheets,
)

MOST_ROWS = 3_000_000
MOST_COLUMNS = 2000
MOST_CELLS = 100_000_000
MOST_UNPACKED_BYTES = 600 * 2**20
LARGEST_KEPT_WORKBOOK = 3 * 2**20  # in bytes
WORKBOOKS_KEPT = 4
SEPARATORS = ",;\t|"
ZIP = b"PK\x03\x04"
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_NO_TABLES = {b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture"}
_WRAPPED_LINE = re.compile(
    r'"(?:[^"\r\n]|"")*?[,;](?:[^"\r\n]|"")*"\r?\n"(?:[^"\r\n]|"")*"\r?(?:\n|$)'
)
Row = tuple[int, Sequence[Any]]


class Sheet(NamedTuple):
    source: str
    rows: Iterable[Row]  # numbered as the user's editor shows them
    separator: str | None = None
    details: SheetDetails | None = None
    name: str | None = None  # in its workbook


@dataclass(frozen=True)
class MadeTable:
    """Rows that l2o has made itself, with the titles first."""

    source: str
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class SomeSheets:
    """The path of a workbook, in which only the sheets with these `names` are looked at.

    Attributes:
        unclear: The sheets that l2o found no use for, where it was left to choose.
    """

    path: PathLike
    names: tuple[str, ...]
    unclear: tuple[str, ...] = ()

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return os.fspath(self.path)


def open_sheets(
    table: Any, role: str, sheet: str | None, encoding: str | None, note: OnNote
) -> list[Sheet]:
    """The sheets that could hold the table; only a workbook has several.

    Content decides the format.
    """
    if isinstance(table, MadeTable):
        return [Sheet(table.source, enumerate(table.rows, 1))]
    if hasattr(table, "itertuples"):
        frame = table.reset_index() if any(table.index.names) else table
        frame = frame.apply(_as_written) if any(map(_is_narrow, frame.dtypes)) else frame
        cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
        return [_limited(f"the {role} DataFrame", enumerate([list(frame.columns), *cells]))]
    source = str(table)
    content = read_bytes(table)
    if content.startswith((ZIP, OLD_WORKBOOK)):
        return _workbook(source, content, sheet, chosen_sheets(table))
    if kind := next((kind for mark, kind in _NO_TABLES.items() if content.startswith(mark)), None):
        raise InputError(
            f"{source}: this is {kind}, and no table. Give it as CSV or as a workbook."
        )
    if content.startswith(b"PAR1"):
        return [
            _limited(source, _guarded(source, "Parquet", enumerate(_parquet_rows(source, content))))
        ]
    text = decode(content, source, encoding, note).rstrip("\x1a")
    if text.startswith("//"):  # a comment, whose quotation marks set off no cell
        text = re.sub(r"(?m)^//.*", lambda line: re.sub('[",;]', " ", line[0]), text)
    if _WRAPPED_LINE.match(text):  # a spreadsheet opened it as one column, and saved it again
        text = "\n".join(",".join(cells) for _, cells in _text_rows(source, text, ","))
    separator = _separator(text)
    return [_limited(source, _text_rows(source, text, separator))._replace(separator=separator)]


def chosen_sheets(table: Any) -> tuple[str, ...]:
    """Empty unless the table is limited to some sheets."""
    return table.names if isinstance(table, SomeSheets) else ()


def sheet_names(table: Any) -> list[str]:
    """The visible ones, if this is the path of a workbook."""
    if names := chosen_sheets(table):
        return list(names)
    if not (isinstance(table, str | os.PathLike) and os.path.isfile(table)):
        return []
    if not (content := read_bytes(table)).startswith((ZIP, OLD_WORKBOOK)):
        return []
    with _guarding(str(table), "workbook"):
        sheets = _worksheets(str(table), content)
    return [name for name, sheet in sheets.items() if sheet.is_visible]


def _is_narrow(kind: Any) -> bool:
    return str(kind).lower().startswith(("float32", "float16"))


def _as_written(column: Any) -> Any:
    """Through its own shortest spelling, a 32-bit 0.1 stays 0.1."""
    return (
        column.astype(str).where(column.notna()).astype(float)
        if _is_narrow(column.dtype)
        else column
    )


def _limited(source: str, rows: Iterable[Row]) -> Sheet:
    def checked() -> Iterator[Row]:
        cells = 0
        for number, row in rows:
            own, width = row, len(row)
            # A row that is formatted to its end has thousands of empty cells.
            if width > MOST_COLUMNS and set(row[MOST_COLUMNS:]) == {None}:
                own = list(dropwhile(lambda c: c is None, reversed(row)))[::-1]
                width = len(own)
            cells += width
            _require_within_limits(source, number, width, cells)
            yield number, own

    return Sheet(source, checked())


def _require_within_limits(source: str, rows: int, columns: int, cells: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or cells > MOST_CELLS:
        raise InputError(
            f"{source}: the table is above the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} "
            f"columns or {MOST_CELLS:,} cells. Export a shorter period, or fewer columns."
        )


@contextmanager
def _guarding(source: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # on a damaged file these libraries raise all sorts, or panic
        raise InputError(
            f"{source}: not a readable {kind} file ({str(error)[:120]}). Save it again, or as CSV."
        ) from None


def _guarded(source: str, kind: str, rows: Iterable[Row]) -> Iterator[Row]:
    with _guarding(source, kind):
        yield from rows


def _separator(text: str) -> str:
    """The one that splits the most of the first lines into the same number of cells."""
    if declared := re.match(r'"?sep=([^"\r\n])"?[\r\n]', text):
        return declared[1]
    head = re.sub(r'"[^"]*"', "", text[:200_000])
    lines = [line for line in head.splitlines() if line.strip()][:200]

    def even_lines(separator: str) -> int:
        widths = Counter(line.count(separator) for line in lines if separator in line)
        return max(widths.values(), default=0)

    # On a tie the commas are more likely inside the cells.
    best = max(SEPARATORS, key=lambda separator: (even_lines(separator), separator != ","))
    return best if even_lines(best) else ","


def _text_rows(source: str, text: str, separator: str) -> Iterator[Row]:
    _require_within_limits(source, max(text.count("\n"), text.count("\r")) - 1, 0, 0)
    text = text.replace("\r\r\n", "\r\n")
    # Strict, because an unclosed quote would swallow the rows after it without a word.
    text = re.sub(f'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text) if '" ' in text else text
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{source}: row {line} cannot be read ({error}). Check its quotation marks."
        ) from None


def _worksheets(source: str, content: bytes) -> dict[str, Worksheet]:
    """Each question and each answer has a workbook read again, so a small one is parsed once."""
    if len(content) > LARGEST_KEPT_WORKBOOK:
        return _parsed(source, content)
    sheets = _kept(source, content)
    if any(isinstance(each.rows, KeptRows) and each.rows.failure for each in sheets.values()):
        _kept.cache_clear()
        return _kept(source, content)
    return sheets


@lru_cache(WORKBOOKS_KEPT)
def _kept(source: str, content: bytes) -> dict[str, Worksheet]:
    sheets = _parsed(source, content)
    return {name: replace(each, rows=KeptRows(each.rows)) for name, each in sheets.items()}


def _parsed(source: str, content: bytes) -> dict[str, Worksheet]:
    if content.startswith(OLD_WORKBOOK):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(f"{source}: the workbook has a password. Save it without one.")
        return calamine_sheets(content, xls_details(content))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        is_ods = "content.xml" in archive.namelist()
    if unpacked > min(MOST_UNPACKED_BYTES, 20 * 2**20 + 100 * len(content)):
        raise InputError(
            f"{source}: the workbook unpacks to {unpacked >> 20:,} MB, above the limit of "
            f"{MOST_UNPACKED_BYTES >> 20} MB or 100 times its size. Save the sheet as CSV."
        )
    if not is_ods:
        strict = strict_xlsx_details(content)
        return xlsx_sheets(content) if strict is None else calamine_sheets(content, strict)
    details_by_sheet = ods_details(content)
    for details in details_by_sheet.values():
        _require_within_limits(
            source, details.height, details.width, details.height * details.width
        )
    return calamine_sheets(content, details_by_sheet)


def _workbook(source: str, content: bytes, wanted: str | None, among: Sequence[str]) -> list[Sheet]:
    with _guarding(source, "workbook"):
        sheets = _worksheets(source, content)
    names = list(among) or [name for name, sheet in sheets.items() if sheet.is_visible]
    if wanted is not None:
        names = [name for name in sheets if name.casefold() == wanted.casefold()]
        names = names or list(
            islice(sheets, int(wanted) - 1, int(wanted))
            if re.fullmatch(r"[1-9]\d?", wanted)
            else []
        )
        if not names:
            raise InputError(f"{source}: there is no sheet '{wanted}'. {suggest(wanted, sheets)}")
    return [
        _limited(
            f"{source}, sheet '{name}'",
            _guarded(source, "workbook", enumerate(sheets[name].rows, 1)),
        )._replace(details=sheets[name].details, name=name)
        for name in names
    ]


def _parquet_rows(source: str, content: bytes) -> Iterator[Sequence[Any]]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(content))
    rows = file.metadata.num_rows
    columns = len(file.schema_arrow.names)
    _require_within_limits(source, rows, columns, rows * columns)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    if sum(group.total_byte_size for group in groups) > 2 * MOST_UNPACKED_BYTES:
        raise InputError(
            f"{source}: the file unpacks to over {MOST_UNPACKED_BYTES >> 19} MB. Export less."
        )
    yield file.schema_arrow.names
    for batch in file.iter_batches(4096, use_threads=False):
        # As text, a 32-bit 0.1 stays 0.1.
        parts = [
            part.cast(pa.string()) if pa.types.is_float32(part.type) else part
            for part in batch.columns
        ]
        yield from zip(*(part.to_pylist() for part in parts), strict=True)
