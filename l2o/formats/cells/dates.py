"""Dates as people type them. A timestamp's date is the one written, whatever its time zone."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from numbers import Real
from typing import Any

from l2o.formats.cells.columns import plain
from l2o.formats.cells.figures import is_nothing, once_for_each_text
from l2o.formats.questions import Choice, OpenQuestionsError, Question

_MONTHS = (
    "january januar janvier enero gennaio janeiro",
    "february februar fevrier febrero febbraio fevereiro",
    "march marz mars marzo marco mrz",
    "april avril abril aprile",
    "may mai mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:T|,?\s+(?:at\s+)?|_)[0-9]{1,2}(?:[:h][0-9]{2}|[0-9]{4}(?=Z|$)|\s?[AP]M"
    r"|\s?-\s?[0-9]{1,2}\s?(?:h|Uhr|[AP]M)\b).*"
    r"|(?<=^[0-9]{8})[T _-][0-9]{4}.*",
    re.IGNORECASE | re.DOTALL,
)
_NUMERIC = re.compile(r"([0-9]{1,4}) ?([-/. ]) ?([0-9]{1,2}) ?\2 ?([0-9]{1,4})\.?")
_NO_END = re.compile(
    r"\b[2-9]999\b|^(?:open(?: ended)?|ongoing|indefinite\w*|ufn|tfn|until further notice|no end|"
    r"offen|unbefristet|bis auf weiteres|illimite|indefinid[oa]|indeterminad[oa])$"
)
_EXCEL_EPOCH = date(1899, 12, 30)
ORDERS = ("dmy", "mdy", "ymd")


def _date(year: int, month: int, day: int) -> date | None:
    year += 0 if year > 99 else 2000 if year < 70 else 1900
    try:
        return date(year, month, day) if 1900 <= year < 2200 else None
    except (ValueError, OverflowError):
        return None


def _from_number(value: float) -> date | None:
    if 20_000 <= value < 80_000:
        return _EXCEL_EPOCH + timedelta(int(value))
    if 1900_00_00 < value < 2200_00_00:
        return _date(int(value) // 10_000, int(value) // 100 % 100, int(value) % 100)
    # Written without separators, down to the minute or the second.
    for time_digits in (10**4, 10**6):
        if (
            1900_00_00 < value // time_digits < 2200_00_00
            and value % time_digits < 0.24 * time_digits
        ):
            return _from_number(value // time_digits)
    for per_second in (1, 1000):
        if 6e8 <= value / per_second < 4e9:
            return datetime.fromtimestamp(value / per_second, UTC).date()
    return None


def _readings(cell: Any) -> dict[str, date | None]:
    """The date under each order of day, month and year that makes a difference; else under ""."""
    if isinstance(cell, date):
        return {"": _date(cell.year, cell.month, cell.day)}
    if isinstance(cell, Real) and abs(cell) < 1e15:  # type: ignore[operator]
        return {"": _from_number(float(cell))}
    if not isinstance(cell, str) or len(cell) > 60:
        return {"": None}
    if re.fullmatch(r"[0-9]+([.,][0-9]+)?", cell):
        return {"": _from_number(float(cell.replace(",", ".")))}
    if match := _NUMERIC.fullmatch(re.sub(r"^[^\W\d]{2,10}\.?,? ", "", cell)):
        a = int(match[1])
        b = int(match[3])
        c = int(match[4])
        if len(match[1]) > 2:
            return {"": _date(a, b, c)}
        # Nobody puts the month first between dots.
        readings = {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}
        return readings | ({"dotted": None} if match[2] == "." else {})
    words = re.findall(r"[a-z]+|[0-9]+", plain(cell))
    months = [_MONTH_OF[word] for word in words if word in _MONTH_OF]
    numbers = [int(word) for word in words if word.isdigit()]
    if not months or len(numbers) != 2:
        return {"": None}
    day, year = numbers[::-1] if numbers[0] > 31 else numbers
    return {"": _date(year, months[-1], day)}


def read_dates(
    cells: Sequence[Any], rows: Sequence[int], place: str, order: str | None, shift: int = 0
) -> list[date | None]:
    """A column's dates, or None where a cell holds none. `shift` is added to serial numbers."""
    keys = date_keys(cells)
    if shift:
        keys = [
            key + shift if isinstance(key, int | float) and key < 80_000 else key for key in keys
        ]
    return _dates_of(keys, rows, place, order)


def says_no_end(cell: Any) -> bool:
    """What stands for the last date of a price that has none, such as "open" or 9999-12-31."""
    return is_nothing(cell) or bool(_NO_END.search(plain(cell)))


def could_be_date(cell: Any) -> bool:
    return any(_readings(date_keys([cell])[0]).values())


def year_in(cell: Any) -> int | None:
    """That of its date, with the day or the month first."""
    return next((day.year for day in _readings(cell).values() if day), None)


def date_keys(cells: Sequence[Any]) -> list[Any]:
    """The cells without their times of day."""
    return once_for_each_text(_date_key, cells)


def _date_key(cell: Any) -> Any:
    if isinstance(cell, str):
        return _TIME.sub("", cell.strip().lstrip("'")[:100])
    if isinstance(cell, datetime):
        return cell.date()
    return cell if isinstance(cell, date | Real) else None


def _dates_of(
    keys: list[Any], rows: Sequence[int], place: str, order: str | None
) -> list[date | None]:
    readings = {key: _readings(key) for key in set(keys)}
    ambiguous = {key: reading for key, reading in readings.items() if "" not in reading}
    if ambiguous and not order:
        possible = [
            o
            for o in ORDERS[:2]
            if all(r[o] or not (r["dmy"] or r["mdy"]) for r in ambiguous.values())
        ]
        if len(possible) == 2 and all("dotted" in reading for reading in ambiguous.values()):
            possible = ["dmy"]
        clashing = {key for key, reading in ambiguous.items() if reading["dmy"] != reading["mdy"]}
        if len(possible) != 1 and clashing:
            row, key = next(pair for pair in zip(rows, keys, strict=True) if pair[1] in clashing)
            fault = (
                "is ambiguous, as the day or the month could come first"
                if possible
                else "and other rows disagree on whether the day comes first"
            )
            orders = [
                Choice("read the day first", {"date_order": "dmy"}),
                Choice("read the month first", {"date_order": "mdy"}),
            ]
            raise OpenQuestionsError(Question(f"{place}, row {row}: '{key}' {fault}.", orders))
        order = possible[0]
    dates = {key: reading.get("", reading.get(order or "")) for key, reading in readings.items()}
    return [dates[key] for key in keys]
