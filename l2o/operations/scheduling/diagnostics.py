"""The notes and warnings that are gathered while a schedule is made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

DATES_NAMED = 3


@dataclass
class Diagnostics:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def named_date(day: date) -> str:
    return f"{day:%a} {day}"


def named_dates(days: Sequence[date]) -> str:
    """The first few, and how many more there are."""
    more = len(days) - DATES_NAMED
    listed = ", ".join(map(named_date, days[:DATES_NAMED]))
    return f"{listed} and {more} more" if more > 0 else listed
