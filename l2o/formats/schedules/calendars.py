"""The user's own figures by date, and the dates that they mark as closed or open."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from l2o.core.errors import InputError
from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.numbers import LARGEST
from l2o.formats.cells import columns
from l2o.formats.cells.figures import is_blank
from l2o.formats.files.access import OnNote
from l2o.formats.guessing.opening import open_table
from l2o.formats.options import Dialect
from l2o.formats.sheets.table import Table

MOST_COLUMNS = 30
MOST_CATEGORIES = 12
_YES = {"yes", "y", "true", "x", "ja", "oui", "si", "sim", "wahr"}
NO = {"no", "n", "false", "-", "none", "nein", "non", "nao", "falsch", ""}
# Only a title that says no more than this speaks for itself: a closed school is no closed depot.
_OURS = rf"(?:(?:is|we|are|day|depot|site|warehouse|plant|extra|special|{'|'.join(WEEKDAYS)}) ?)*"
_CLOSED = "closed|closure|closing|shut|shutdown|geschlossen|betriebsferien|ferme|cerrado|fechado"
_OPEN = "open|opened|geoffnet|offen|ouvert|abierto|aberto"
_SAYS_CLOSED = re.compile(f"{_OURS}(?:{_CLOSED}) ?{_OURS}")
_SAYS_OPEN = re.compile(f"{_OURS}(?:{_OPEN}|opening) ?{_OURS}")
_SAYS_WHETHER_OPEN = re.compile(f"(?:(?:is|depot|site|warehouse) )?(?:{_OPEN})")


@dataclass(frozen=True)
class OwnFigures:
    """A user's calendar: by column, a figure for each date. A category is a column of ones."""

    source: str
    columns: dict[str, dict[date, float]]


@dataclass(frozen=True)
class Mark:
    """The dates on which one column is zero, or those on which it is not."""

    column: str
    dates: set[date]
    says_open: bool | None  # by the column's title


def marks_of(calendar: OwnFigures) -> list[Mark]:
    marks = []
    for column, figures in calendar.columns.items():
        is_switch = set(figures.values()) <= {0, 1}
        title = columns.plain(column.rpartition(": ")[2]) if is_switch else ""
        on = {day for day, figure in figures.items() if figure}
        says_open = True if _SAYS_OPEN.fullmatch(title) else None
        marks.append(Mark(column, on, False if _SAYS_CLOSED.fullmatch(title) else says_open))
        # The kinds of day in one column are each zero on all the others' dates.
        is_whole = ": " not in column and _SAYS_WHETHER_OPEN.fullmatch(title)
        marks.append(Mark(column, figures.keys() - on, False if is_whole else None))
    return marks


def read_calendar(source: Any, dialect: Dialect, note: OnNote) -> OwnFigures:
    """A row per date. Every other column holds numbers, yes and no, or a few kinds of day."""
    table = open_table(source, "calendar", {"date": columns.ORDERS["date"]}, dialect, note)
    table.require("date")
    titles = table.unused_titles()
    if not 1 <= len(titles) <= MOST_COLUMNS:
        raise InputError(
            f"{table.source}: a calendar needs 1 to {MOST_COLUMNS} columns beside the date, such "
            f"as 'promotion'. This has {len(titles)}."
        )
    for title in titles:
        table.claim(f"own {title}", table.column(title))
    table.load()
    dates = table.dates()
    if bad := [at for at, day in enumerate(dates) if day is None]:
        raise InputError(
            f"{table.place('date')}: not a date in {table.listed(bad, 'date')}. Correct it there."
        )
    first_row = {day: at for at, day in reversed(list(enumerate(dates)))}
    if repeats := [at for at, day in enumerate(dates) if first_row[day] != at]:
        raise InputError(
            f"{table.place('date')}: {table.listed(repeats, 'date')} repeats a date. Keep one "
            "row for each."
        )
    figures: dict[str, dict[date, float]] = {}
    for title in titles:
        for name, values in _figures(table, title, note).items():
            pairs = zip(dates, values, strict=True)
            figures[name] = {day: value for day, value in pairs if day and value is not None}
    return OwnFigures(table.source, figures)


def _figures(table: Table, title: str, note: OnNote) -> dict[str, list[float | None]]:
    field = f"own {title}"
    numbers = table.numbers(field)
    words = [word.casefold() for word in table.text(field)]
    odd = [at for at, word in enumerate(words) if numbers[at] is None and word not in _YES | NO]
    if any(number is not None for number in numbers) or not odd:
        if bad := odd or [
            at for at, number in enumerate(numbers) if not -LARGEST < (number or 0) < LARGEST
        ]:
            raise InputError(
                f"{table.place(field)}: not a number in {table.listed(bad, field)}. "
                "Correct it there."
            )
        cells = zip(table.cells[field], numbers, words, strict=True)
        return {
            title: [
                None if is_blank(cell) else float(word in _YES if number is None else number)
                for cell, number, word in cells
            ]
        }
    kinds = sorted(set(words) - NO)
    if len(kinds) > MOST_CATEGORIES:
        note(f"{table.place(field)} has over {MOST_CATEGORIES} kinds of text, so all count as one.")
        kinds = []
    # Each kind may differ from the others, and a new kind acts as they do together.
    each = {f"{title}: {kind}": [word == kind for word in words] for kind in kinds}
    marks = {title: [word not in NO for word in words]} | (each if len(kinds) > 1 else {})
    return {name: [float(mark) for mark in column] for name, column in marks.items()}
