"""What to book on each coming date."""

import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.validation import Note

SCHEDULE_FORMAT = "l2o-schedule/1"
Commit = Literal["day", "weekday", "period"]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]


class _SchedulePart(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class DemandRange(_SchedulePart):
    """A date's total size, known orders included. Eight days in ten should be within it.

    Attributes:
        low: One day in ten should be below this.
        median: Half of the days should be below this.
        high: One day in ten should be above this.
    """

    low: float
    median: float
    high: float


class ClosedDays(_SchedulePart):
    """The days on which nothing can leave. `date in closed` says whether a date is one of them.

    Attributes:
        weekdays: Those that are closed in every week, such as "sunday".
        dates: Single dates that are closed, such as holidays.
        open_dates: Single dates that are open although their weekday is closed.
    """

    weekdays: list[Weekday] = Field(default_factory=list)
    dates: list[datetime.date] = Field(default_factory=list)
    open_dates: list[datetime.date] = Field(default_factory=list)

    def __contains__(self, day: datetime.date) -> bool:
        if day in self.dates:
            return True
        return WEEKDAYS[day.weekday()] in self.weekdays and day not in self.open_dates


class ScheduledDay(_SchedulePart):
    """One date of a schedule. Costs are means over its forecast days, from real loads.

    Attributes:
        date: The date.
        booked: Units by offer. Those that are not booked are left out.
        expected_cost: The booking, and what is paid on the day.
        booking_cost: The booking alone.
        capacity: The total size that the booked units take.
        expected_co2: In kg, if the bins have factors.
        demand: The range of the date's total size.
        known: The total size of the orders already in hand.
        holiday: The name of the date's public holiday.
        chance_of_spot: The chance that bins are hired on the day.
        chance_not_served: The chance that some items stay behind.
        shortfall: The mean total size that stays behind, on the days when some does.
        held: With waiting, the mean total size that is held for later dates.
        change: Against bookings already made, the units to add, or below zero to release.
        release_fee: What releasing those costs. It is part of the expected cost.
        still_waiting_cost: On the last open date, the price of sending what still waits after the
            schedule. It is part of the expected cost.
        gap: If the date's search was cut short, the share of its cost that a finished search
            could save at most.
        drivers: By cause, its factor on a usual open day.
        reason: Why no booking serves all forecast days. The cost then leaves out what stays behind.
    """

    date: datetime.date
    booked: dict[str, int]
    expected_cost: float
    booking_cost: float | None = None
    capacity: float | None = None
    expected_co2: float | None = None
    demand: DemandRange | None = None
    known: float | None = None
    holiday: str | None = None
    chance_of_spot: float | None = None
    chance_not_served: float | None = None
    shortfall: float | None = None
    held: float | None = None
    change: dict[str, int] | None = None
    release_fee: float | None = None
    still_waiting_cost: float | None = None
    gap: float | None = None
    drivers: dict[str, float] = Field(default_factory=dict)
    reason: Note | None = None


class Validation(_SchedulePart):
    """What one forecast's bookings would have cost on the history's own last weeks.

    Attributes:
        forecast: Its name.
        days: How many days were booked and paid for.
        mean_cost: The cost of a day, over the days that every forecast served.
        percent_above_chosen: How much dearer it was than the chosen forecast.
        margin_percent: Half the width of that difference's 95% interval.
        days_not_served: The days that its bookings could not serve.
    """

    forecast: str
    days: int
    mean_cost: float | None = None
    percent_above_chosen: float | None = None
    margin_percent: float | None = None
    days_not_served: int = 0


class Schedule(_SchedulePart):
    """Bookings for coming dates. Its figures hold for the forecast days, not for the future.

    Attributes:
        format: The file format and its version.
        forecast: The forecast that was used, after any choice by "auto".
        commit: Which dates share a booking: none ("day"), "weekday" or all ("period").
        expected_cost: That of all the `days` together. It covers all their orders, also those
            that still wait after the last date.
        days: Each date's booking, costs and forecast.
        unsolved: The dates that were asked for, and that the search did not solve before it was
            stopped. They are not in `days`, and in no cost.
        stopped_by: "interrupt" or "time_limit", if either cut the search short.
        forecast_bound: No bookings under this commitment cost less on the forecast days.
        usual_demand: The total size of a usual open day, to which the drivers apply.
        unit: That of all sizes, where the tables name it.
        service: The share of each date's forecast that had to be served, if it was not all.
        wait: The days for which an order with no due date may wait, if orders may.
        closed: The days on which nothing can leave. A dispatch holds no order until one of them.
        set_aside: The odd days of the history that the forecast did not use.
        validation: What each forecast would have cost on the history, if "auto" chose.
        seconds: The time spent forecasting and solving.
        notes: Remarks on the history and the forecast.
        warnings: Doubts about the input that could change the bookings.
    """

    format: Literal["l2o-schedule/1"] = "l2o-schedule/1"
    forecast: str
    commit: Commit
    expected_cost: float
    days: list[ScheduledDay]
    unsolved: list[datetime.date] | None = None
    stopped_by: str | None = None
    forecast_bound: float | None = None
    usual_demand: float | None = None
    unit: str | None = None
    service: float | None = None
    wait: int | None = None
    closed: ClosedDays | None = None
    set_aside: list[datetime.date] | None = None
    validation: list[Validation] = Field(default_factory=list)
    seconds: float = 0.0
    notes: list[Note] = Field(default_factory=list)
    warnings: list[Note] = Field(default_factory=list)

    @property
    def dates(self) -> list[datetime.date]:
        """All the dates that were asked for, solved or not."""
        return sorted([*(day.date for day in self.days), *(self.unsolved or ())])

    @property
    def is_finished(self) -> bool:
        """Whether every search ran to its end. Only then may a saving be counted against it."""
        return self.stopped_by is None

    @property
    def open_days(self) -> list[ScheduledDay]:
        """The days on which orders are expected, or which cost something and are not closed."""
        closed = self.closed or ClosedDays()
        return [
            day
            for day in self.days
            if (day.demand and day.demand.high) or (day.expected_cost and day.date not in closed)
        ]

    @property
    def cost_per_open_day(self) -> float | None:
        """The expected cost over the open days. It is None if some dates were not solved."""
        if self.unsolved or not self.open_days:
            return None
        return self.expected_cost / len(self.open_days)

    def to_dict(self) -> dict[str, Any]:
        """The content of the schedule file."""
        return self.model_dump(mode="json", exclude_none=True)

    def __str__(self) -> str:
        lines = [f"Expected cost {self.expected_cost:.8g} by the '{self.forecast}' forecast"]
        for day in self.days:
            booking = ", ".join(f"{units} x {name}" for name, units in day.booked.items())
            lines.append(f"{day.date:%a %Y-%m-%d}: {booking or 'nothing'}")
        lines += [f"{day:%a %Y-%m-%d}: not solved" for day in self.unsolved or ()]
        return "\n".join(lines)
