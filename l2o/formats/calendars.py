"""What is known of dates ahead of time: public holidays, and the user's own figures."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from l2o.formats.cells import columns
from l2o.formats.cells.figures import is_blank
from l2o.formats.cells.table import Dialect, Table
from l2o.formats.files.access import Note
from l2o.model.errors import InputError, suggest
from l2o.model.numbers import LARGEST

MOST_COLUMNS = 30
MOST_CATEGORIES = 12
_YES = {"yes", "y", "true", "x", "ja", "oui", "si", "sim", "wahr"}
_NO = {"no", "n", "false", "-", "none", "nein", "non", "nao", "falsch", ""}


@dataclass(frozen=True)
class OwnFigures:
    """By column, a figure for each date that has one. A category is a column of ones."""

    source: str
    columns: dict[str, dict[date, float]]


def public_holidays(region: str, years: Iterable[int]) -> dict[date, str]:
    """`region` is a country such as DE, or one of its parts such as DE-BY."""
    import holidays

    country, part = (*re.split("[-_/]", region.strip().upper(), maxsplit=1), "")[:2]

    def of(name: str) -> dict[date, str]:
        return dict(holidays.country_holidays(country, name or None, years=list(years)))

    with suppress(RuntimeError, TypeError):  # how the package says that it knows no such place
        return of(part)
    parts = holidays.list_supported_countries().get(country)
    # Most parts have codes, and some have names in mixed case.
    for name in (
        name for name in parts or () if columns.plain(name) == columns.plain(part.lower())
    ):
        return of(name)
    if parts is None:
        raise InputError(
            f"--holidays: there is no country '{region}'. Use its ISO code, such as DE, GB or BR."
        )
    raise InputError(f"--holidays: {country} has no part '{part}'. {suggest(part, parts)}")


def read_calendar(source: Any, dialect: Dialect, note: Note) -> OwnFigures:
    """A row per date. Every other column holds numbers, yes and no, or a few kinds of day."""
    table = Table(source, "calendar", {"date": columns.ORDERS["date"]}, dialect, note)
    table.require("date")
    titles = table.unused_titles()
    if not 1 <= len(titles) <= MOST_COLUMNS:
        raise InputError(
            f"{table.source}: a calendar needs 1 to {MOST_COLUMNS} columns beside the date, such "
            f"as 'promotion'. This has {len(titles)}."
        )
    for title in titles:
        table.find(f"own {title}", title)
    table.load()
    dates = table.dates()
    if bad := [at for at, day in enumerate(dates) if day is None]:
        raise InputError(
            f"{table.place('date')}: not a date in {table.listed(bad, 'date')}. Mend it there."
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


def _figures(table: Table, title: str, note: Note) -> dict[str, list[float | None]]:
    field = f"own {title}"
    numbers = table.numbers(field)
    words = [word.casefold() for word in table.text(field)]
    odd = [at for at, word in enumerate(words) if numbers[at] is None and word not in _YES | _NO]
    if any(number is not None for number in numbers) or not odd:
        if bad := odd or [
            at for at, number in enumerate(numbers) if not -LARGEST < (number or 0) < LARGEST
        ]:
            raise InputError(
                f"{table.place(field)}: not a number in {table.listed(bad, field)}. Mend it there."
            )
        cells = zip(table.cells[field], numbers, words, strict=True)
        return {
            title: [
                None if is_blank(cell) else float(word in _YES if number is None else number)
                for cell, number, word in cells
            ]
        }
    kinds = sorted(set(words) - _NO)
    if len(kinds) > MOST_CATEGORIES:
        note(f"{table.place(field)} has over {MOST_CATEGORIES} kinds of text, so all count as one.")
        kinds = []
    # Each kind may differ from the others, and a new kind acts as they do together.
    each = {f"{title}: {kind}": [word == kind for word in words] for kind in kinds}
    marks = {title: [word not in _NO for word in words]} | (each if len(kinds) > 1 else {})
    return {name: [float(mark) for mark in column] for name, column in marks.items()}
