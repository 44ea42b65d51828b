"""What to book on each coming date."""

import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

SCHEDULE_FORMAT = "l2o-schedule/1"
Commit = Literal["day", "weekday", "period"]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class DemandRange(_Part):
    """A date's total size, known orders included. Eight days in ten should be within it."""

    low: float
    median: float
    high: float


class ScheduledDay(_Part):
    """One date of a schedule. Costs are means over its forecast days, from real loads."""

    date: datetime.date
    booked: dict[str, int]
    """Units by offer. Those that are not booked are left out."""
    expected_cost: float
    """The booking, and what is paid on the day."""
    booking_cost: float | None = None
    demand: DemandRange | None = None
    known: float | None = None
    """The total size of the orders already in hand."""
    holiday: str | None = None
    chance_of_spot: float | None = None
    chance_not_served: float | None = None
    """That some items stay behind."""
    drivers: dict[str, float] = Field(default_factory=dict)
    """By cause, its factor on a usual open day."""
    reason: str | None = None
    """Why no booking serves all forecast days. The cost then leaves out what stays behind."""


class Validation(_Part):
    """What one forecast's bookings would have cost on the history's own last weeks."""

    forecast: str
    days: int
    mean_cost: float | None = None
    """A day, over the days that every forecast served."""
    percent_above_chosen: float | None = None
    margin_percent: float | None = None
    """The half-width of that difference's 95% interval."""
    days_not_served: int = 0


class Schedule(_Part):
    """Bookings for coming dates. Its figures hold for the forecast days, not for the future."""

    format: Literal["l2o-schedule/1"] = "l2o-schedule/1"
    forecast: str
    """The forecast that was used, after any choice by `auto`."""
    commit: Commit
    expected_cost: float
    """Of all the dates together."""
    days: list[ScheduledDay]
    forecast_bound: float | None = None
    """No bookings under this commitment cost less on the forecast days."""
    usual_demand: float | None = None
    """The total size of a usual open day, to which the drivers apply."""
    validation: list[Validation] = Field(default_factory=list)
    seconds: float = 0.0
    notes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    """Doubts about the input that could change the bookings."""

    def to_dict(self) -> dict[str, Any]:
        """The content of the schedule file."""
        return self.model_dump(mode="json", exclude_none=True)

    def __str__(self) -> str:
        lines = [f"Expected cost {self.expected_cost:.8g} by the '{self.forecast}' forecast"]
        for day in self.days:
            booking = ", ".join(f"{units} x {name}" for name, units in day.booked.items())
            lines.append(f"{day.date:%a %Y-%m-%d}: {booking or 'nothing'}")
        return "\n".join(lines)
