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


def cell(value: Any) -> str:
    """A table cell, with about three significant digits and never fewer than the whole part."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return printable(
            ", ".join(f"{units} x {name}" for name, units in value.items()) or "nothing"
        )
    if isinstance(value, list | tuple):
        return (
            ", ".join(map(cell, value[:8])) + f", ... ({len(value)} in all)" * (len(value) > 8)
            or "none"
        )
    if isinstance(value, float) and isfinite(value):
        digits = (
            max(2 - floor(log10(abs(value))), 2 if abs(value) < 1e5 else 0)
            if abs(value) > 1e-9
            else 0
        )
        return f"{round(value, digits) + 0:,.{digits}f}"
    if value is None or isinstance(value, float):
        return "-"
    return f"{value:,}" if isinstance(value, int) else printable(value)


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
