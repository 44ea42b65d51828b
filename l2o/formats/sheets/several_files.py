"""Several exports, a folder or a pattern, as one table."""

import glob
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.formats.cells.columns import plain
from l2o.formats.phrases import counted
from l2o.formats.sheets.opening import MOST_ROWS, Row, Sheet, chosen_sheets
from l2o.formats.sheets.parts import Header
from l2o.formats.sheets.workbooks import Merge, SheetDetails

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
# Each file's rows are numbered from a multiple of this, so that no two rows are equal.
STRIDE = 10 * MOST_ROWS


def expanded(given: Any, others: Sequence[Any] = ()) -> list[Any]:
    """The files or DataFrames meant. A folder or a pattern does not mean the `others` in it."""
    taken = {Path(other).resolve() for other in others if isinstance(other, str | os.PathLike)}
    found: dict[Any, Any] = {}
    for each in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(each, str | os.PathLike):
            found[id(each)] = each
            continue
        paths = [each]
        if os.path.isdir(each):
            paths = [
                path for path in sorted(Path(each).iterdir()) if path.suffix.lower() in SUFFIXES
            ]
        elif not os.path.exists(each) and set(os.fspath(each)) & set("*?["):
            paths = list(map(Path, sorted(glob.glob(os.fspath(each), recursive=True))))
        if paths != [each]:
            # Office programs leave lock files such as ~$orders.xlsx.
            paths = [
                p for p in map(Path, paths) if p.is_file() and not p.name.startswith((".", "~$"))
            ]
            paths = [path for path in map(Path, paths) if path.resolve() not in taken]
        if not paths:
            raise InputError(f"{each}: there is no table of orders there. Check the path.")
        for path in paths:
            real = path if "\0" in str(path) else os.path.realpath(path)
            found[real, chosen_sheets(path)] = path
    if not found:
        raise InputError("The list of orders is empty. Give at least one file.")
    return list(found.values())


def file_of(row: int) -> int:
    return row // STRIDE


def _row_type(source: str) -> type[int]:
    """Row numbers that say their file wherever a message or a load list shows them."""
    return type(
        "RowInFile", (int,), {"__slots__": (), "__str__": lambda row: f"{row % STRIDE} of {source}"}
    )


def join_files(headers: Sequence[Header], ignored: set[str]) -> Header:
    """The files must have the same columns in any order, but for the `ignored` plain titles."""
    first = headers[0]
    if len(headers) == 1:
        return first
    details = SheetDetails(date_shift=(first.sheet.details or SheetDetails()).date_shift)
    orders = [_column_order(header, first, ignored) for header in headers]
    for header, order in zip(headers, orders, strict=True):
        if [header.units[at] if at < len(header.units) else "" for at in order] != (
            first.units or [""] * len(order)
        ):
            raise InputError(
                f"{header.sheet.source}: its row of units is not that of the first file. Export "
                "all alike."
            )
    separators = {header.sheet.separator for header in headers}

    files = {header.sheet.source.partition(", sheet '")[0] for header in headers}
    more = "more file" if len(files) > 1 else "more part"
    sheet = Sheet(
        source=f"{first.sheet.source} and {counted(len(headers) - 1, more)}",
        rows=iter(()),
        separator=";" if ";" in separators else None,
        details=details,
    )
    return replace(first, sheet=sheet, body=_bodies(headers, orders, details))


def _column_order(header: Header, first: Header, ignored: set[str]) -> list[int]:
    ours, theirs = (list(map(plain, each.titles)) for each in (first, header))
    if ours == theirs:
        return list(range(len(ours)))
    unshared = (set(ours) ^ set(theirs)) - ignored - {""}
    differing = [title for title in (*header.titles, *first.titles) if plain(title) in unshared]
    is_clear = all(
        ours.count(title) == theirs.count(title) == 1 for title in set(ours) & set(theirs) - {""}
    )
    if differing or not is_clear:
        raise InputError(
            f"{header.sheet.source} and {first.sheet.source} differ in their columns "
            f"({', '.join(differing[:6]) or 'a title stands twice'}). Export all files alike.",
            Remedy("To leave a column out, use {}.", table_option("ignore_columns")),
        )
    return [theirs.index(title) if title in theirs else len(theirs) for title in ours]


def _bodies(
    headers: Sequence[Header], orders: list[list[int]], details: SheetDetails
) -> Iterator[Row]:
    count = 0
    for place, (header, order) in enumerate(zip(headers, orders, strict=True)):
        source = header.sheet.source
        numbered = _row_type(source)
        width = len(header.titles)
        for number, given in header.body:
            if header.sheet.separator and any(str(cell).strip() for cell in given[width:]):
                raise InputError(
                    f"{source}: row {number} has {len(given)} cells and the header has {width}. "
                    f"Put quotes around cells that hold {header.sheet.separator!r}."
                )
            row = [given[column] if column < len(given) else None for column in order]
            if (count := count + 1) > MOST_ROWS:
                raise InputError(
                    f"{source}: the files have over {MOST_ROWS:,} rows in all. Give fewer."
                )
            yield numbered(place * STRIDE + number), row
        _add_details(details, header, order, place * STRIDE)


def _add_details(details: SheetDetails, header: Header, order: list[int], offset: int) -> None:
    own = header.sheet.details or SheetDetails()
    if own.date_shift != details.date_shift:
        raise InputError(
            f"{header.sheet.source}: only some files count dates from 1904. Save all alike."
        )
    details.uncalculated |= {row + offset: cells for row, cells in own.uncalculated.items()}
    details.merges += [
        Merge(merge.top + offset, column, merge.bottom + offset, column)
        for merge in own.merges
        for column, theirs in enumerate(order)
        if merge.left <= theirs <= merge.right
    ]
