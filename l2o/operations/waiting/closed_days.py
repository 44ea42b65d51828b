"""The days on which nothing can leave, for a dispatch, which has no history to find them in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, option
from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.instance import Scenario
from l2o.formats.options import Dialect
from l2o.formats.schedules.bookings import BookingTable
from l2o.formats.schedules.calendars import OwnFigures, marks_of, read_calendar
from l2o.formats.schedules.public_holidays import COMMON_SHARE, public_holidays, regional_holidays
from l2o.operations.waiting.orders import NO_WEEKDAY, Windows, open_orders

WEEKEND = frozenset({WEEKDAYS.index("saturday"), WEEKDAYS.index("sunday")})


@dataclass
class Closures:
    """Works out the closed days from the options, the schedule and the open orders.

    Attributes:
        today: The date of the dispatch.
        orders: The open ones, by the date on which they are ready.
        bookings: The schedule, if there is one.
        minimum: What the contracts book on every date, open or not.
        notes: What had to be assumed.
    """

    today: date
    orders: Mapping[date, Scenario]
    bookings: BookingTable | None
    minimum: Mapping[str, int]
    notes: list[str] = field(default_factory=list)

    def applied(self, windows: Windows, holidays: str | None, calendar: Any) -> Windows:
        """The user's weekdays replace the schedule's, and the calendar has the last word."""
        stated = self.bookings.closed if self.bookings else None
        weekdays = windows.closed_weekdays
        closed = self._closed_by_bookings()
        opened = set(stated.open_dates if stated else ())
        if weekdays is not None and not stated:
            # Such a schedule does not say why a date is idle, and a weekend may now be open.
            closed = {day for day in closed if day.weekday() not in WEEKEND}
        if weekdays is None and stated:
            weekdays = frozenset(map(WEEKDAYS.index, stated.weekdays))
        years = range(self.today.year, self.today.year + 2)
        if holidays is not None:
            closed.update(public_holidays(holidays, years))
        said_closed, said_open = self._from_calendar(calendar)
        if weekdays is None and self._has_extra_booking(self.today):
            said_open.add(self.today)
        windows = replace(
            windows,
            closed_weekdays=weekdays,
            closed_dates=frozenset((closed - said_open) | said_closed),
            open_dates=frozenset(opened | said_open),
        )
        if weekdays is None:
            windows = self._with_weekend(windows)
        if holidays is not None:
            due = self._due_dates(windows)
            for day, holiday in regional_holidays(holidays, years).items():
                matters = day > self.today and day in due and day not in said_open
                if matters and holiday.share >= COMMON_SHARE:
                    question = holiday.question()
                    finding = f"An order could wait until {day}. {question.finding}"
                    raise InputError(finding, *question.remedies)
        return windows

    def _closed_by_bookings(self) -> set[date]:
        """A schedule that does not state its closed days shows them by what it leaves idle."""
        if not (self.bookings and self.bookings.units):
            return set()
        if self.bookings.closed:
            return set(self.bookings.closed.dates)
        listed = self.bookings.units
        first = max(min(listed), self.today)
        span = (first + timedelta(days) for days in range((max(listed) - first).days))
        # There can be no dispatch on a date that the bookings skip.
        skipped = {day for day in span if day not in listed}
        return skipped | {day for day in self.bookings.idle if not self._has_extra_booking(day)}

    def _has_extra_booking(self, day: date) -> bool:
        booked = self.bookings.units.get(day, {}) if self.bookings else {}
        return any(units > self.minimum.get(name, 0) for name, units in booked.items())

    def _with_weekend(self, windows: Windows) -> Windows:
        """Where nobody has said, a weekend's day is open only if it has orders or bookings."""
        busy = [day for day, each in self.orders.items() if any(each.copies)]
        busy += filter(self._has_extra_booking, self.bookings.units if self.bookings else ())
        unseen = WEEKEND - {day.weekday() for day in busy}
        assumed = replace(windows, closed_weekdays=unseen)
        if self._due_dates(assumed) != self._due_dates(windows):
            names = " or ".join(WEEKDAYS[number].title() for number in sorted(unseen))
            self.notes.append(
                Message(
                    f"Nothing shows that you ship on {names}, so no order waits until then.",
                    Remedy("If you do, name your closed weekdays in {}.", option("closed")),
                    Remedy(
                        "If you ship on every day, use {}.",
                        option("closed", NO_WEEKDAY),
                        label="We ship on every day",
                    ),
                )
            )
        return assumed

    def _due_dates(self, windows: Windows) -> list[date]:
        days = self.orders.items()
        return [order.due for day, each in days for order in open_orders(day, each, windows)]

    def _from_calendar(self, calendar: Any) -> tuple[set[date], set[date]]:
        """The dates that it closes, and those that it opens."""
        if calendar is None:
            return set(), set()
        if not isinstance(calendar, OwnFigures):
            calendar = read_calendar(calendar, Dialect(), self.notes.append)
        marks = [mark for mark in marks_of(calendar) if mark.says_open is not None]
        if not marks:
            raise InputError(
                f"{calendar.source}: no column says which dates are closed, and a dispatch has no "
                "history to learn that from. Add a column 'closed', with yes on those dates."
            )
        closed = {day for mark in marks if not mark.says_open for day in mark.dates}
        return closed, {day for mark in marks if mark.says_open for day in mark.dates}
