"""Figures and users' names as text that is safe to show."""

import re
from collections.abc import Mapping, Sequence
from math import floor, isfinite, log10
from typing import Any

from l2o.core.model.plan import SOLVER_FAILURE

# What follows a result, by its `stopped_by`.
ENDINGS = {
    "time_limit": ", stopped by the time limit",
    "interrupt": ", interrupted",
    SOLVER_FAILURE: ", stopped by a failure of the solver",
}
Rows = Sequence[Mapping[str, Any]]
MOST_LISTED = 8
_CONTROLS = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: object) -> str:
    """Without the characters that steer a terminal or that a spreadsheet refuses."""
    return _CONTROLS.sub("\ufffd", str(text))


def money(value: float, currency: str = "") -> str:
    """A sign such as $ goes before the figure, and a code such as EUR after it."""
    figure = f"{value:,.2f}" if value == 0 or abs(value) >= 0.1 else f"{value:.3g}"
    if currency[-1:].isalpha():
        return f"{figure} {currency}"
    return f"-{currency}{figure[1:]}" if value < 0 else f"{currency}{figure}"


def amount(value: float) -> str:
    """A size or a weight, to three digits or to its whole part."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def percent(share: float) -> str:
    return f"{100 * share:.1f}%" if share == 0 or abs(share) >= 0.01 else f"{100 * share:.2g}%"


def counted(count: int, noun: str) -> str:
    """Such as "1 item" or "1,200 items"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def booking_text(booked: Mapping[str, float]) -> str:
    return printable(", ".join(f"{units} x {name}" for name, units in booked.items()) or "nothing")


def listed(values: Sequence[Any]) -> str:
    """The first few values, and how many there are."""
    text = ", ".join(map(cell, values[:MOST_LISTED])) or "none"
    return f"{text}, ... ({len(values)} in all)" if len(values) > MOST_LISTED else text


def cell(value: Any) -> str:
    """Any value. A number has about three significant digits, and at least its whole part."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return booking_text(value)
    if isinstance(value, list | tuple):
        return listed(value)
    if isinstance(value, float) and isfinite(value):
        digits = _decimals(abs(value))
        return f"{round(value, digits) + 0:,.{digits}f}"  # adding 0 turns -0.0 into 0.0
    if value is None or isinstance(value, float):
        return "-"
    return f"{value:,}" if isinstance(value, int) else printable(value)


def _decimals(magnitude: float) -> int:
    if magnitude <= 1e-9 or magnitude >= 1e5:
        return 0
    return max(2 - floor(log10(magnitude)), 2)


def columns_of(rows: Rows) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def markdown_table(rows: Rows) -> str:
    names = columns_of(rows)
    lines = [
        names,
        ["---"] * len(names),
        *([cell(row.get(name)) for name in names] for row in rows),
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def unit_in_words(unit: str) -> str:
    """For a sentence, in which "in" would not read as a unit."""
    return {"in": "inches", "ft": "feet"}.get(unit, unit)
