"""What a schedule has to say beside its bookings."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

DATES_NAMED = 3


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def named_date(day: date) -> str:
    return f"{day:%a} {day}"


def named_dates(days: Sequence[date]) -> str:
    """The first few, and how many more there are."""
    more = len(days) - DATES_NAMED
    return ", ".join(map(named_date, days[:DATES_NAMED])) + f" and {more} more" * (more > 0)
