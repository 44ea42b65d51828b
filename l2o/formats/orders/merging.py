"""Orders that were read from several tables, as one list."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from l2o.core.errors import InputError
from l2o.formats.orders.lines import Orders

_ALWAYS = ("row", "date", "size", "quantity")
# What an order has where only the other tables have the column.
_WHEN_ABSENT: dict[str, Any] = {
    "identifier": "",
    "tags": frozenset(),
    "overflow": None,
    "carrier": "",
    "notice": 0,
    "cancelled": None,
    "slack": None,
    "consignee": "",
}


def concatenated(parts: Sequence[Orders]) -> Orders:
    """They must have been read against the same rate card."""
    filled = [part for part in parts if part.row] or [parts[0]]
    first = filled[0]
    if len(filled) == 1:
        return first
    for part in filled:
        if (part.weight is None) != (first.weight is None):
            raise InputError(
                f"Only one of {first.source} and {part.source} has weights. Export both alike."
            )

    def column(name: str) -> list[Any] | None:
        if all(getattr(part, name) is None for part in filled):
            return None
        own = (getattr(part, name) or [_WHEN_ABSENT[name]] * len(part.row) for part in filled)
        return [value for values in own for value in values]

    columns: dict[str, Any] = {name: column(name) for name in (*_ALWAYS, "weight", *_WHEN_ABSENT)}
    return replace(
        first,
        labels={},
        amounts={n: [each for part in filled for each in part.amounts[n]] for n in first.amounts},
        listed_dates=set().union(*(part.listed_dates for part in filled)),
        **columns,
    )
