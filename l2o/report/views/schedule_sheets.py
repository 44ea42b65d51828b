"""Schedules as spreadsheets. They are read back as bookings, so their titles are a format."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from l2o.core.model.schedule import Schedule, ScheduledDay
from l2o.formats.schedules.bookings import ALL_CLOSED, CLOSED, WAIT, closed_days_text
from l2o.report.views.sections import ViewColumn, ViewTable

_FIGURES = ("booking_cost", "expected_cost", "chance_of_spot", "chance_not_served", "known")
_OPTIONAL_FIGURES = ("expected_co2", "held", "release_fee", "still_waiting_cost", "gap")


class _DateRow(NamedTuple):
    group: str
    schedule: Schedule
    day: ScheduledDay


def bookings_sheet(schedules: Mapping[str, Schedule], by: str | None = None) -> ViewTable[_DateRow]:
    """A row for each date, and a column of units for each vehicle that is ever booked.

    A date that was not solved has no row, since an empty one would read as "book nothing".
    """
    rows = [_DateRow(name, each, day) for name, each in schedules.items() for day in each.days]
    booked = dict.fromkeys(name for row in rows for name in row.day.booked)
    changed = dict.fromkeys(name for row in rows for name in row.day.change or ())
    columns: list[ViewColumn[_DateRow]] = [ViewColumn(by, lambda row: row.group)] if by else []
    columns += [
        ViewColumn("date", lambda row: row.day.date, width=12),
        ViewColumn("weekday", lambda row: f"{row.day.date:%A}", width=12),
        *(ViewColumn(f"book {name}", partial(_booked, name)) for name in booked),
        *(ViewColumn(f"demand_{end}", partial(_demand, end)) for end in ("low", "median", "high")),
        *(ViewColumn(name, partial(_figure, name)) for name in _FIGURES),
        ViewColumn("holiday", lambda row: row.day.holiday, width=20),
        ViewColumn("forecast", lambda row: row.schedule.forecast),
        ViewColumn("shortfall", partial(_figure, "shortfall")),
        ViewColumn("unit", lambda row: row.schedule.unit),
        *(ViewColumn(name, partial(_figure, name), is_optional=True) for name in _OPTIONAL_FIGURES),
        *(ViewColumn(f"change {name}", partial(_changed, name)) for name in changed),
        ViewColumn(
            CLOSED, lambda row: "yes" if row.day.date in (row.schedule.closed or ()) else None
        ),
        ViewColumn("not_solved", _unsolved, is_optional=True),
        ViewColumn(WAIT, lambda row: row.schedule.wait, is_optional=True),
        ViewColumn(ALL_CLOSED, _all_closed),
    ]
    return ViewTable("schedule", rows, columns)


def fixed_sheet(
    bookings: Mapping[date, Mapping[str, int]], vehicles: Sequence[str]
) -> ViewTable[date]:
    """Bookings that were set by hand, as a table that a schedule takes as its fixed ones."""

    def units(name: str) -> Callable[[date], int]:
        return lambda day: bookings[day].get(name, 0)

    dates: ViewColumn[date] = ViewColumn("date", lambda day: day)
    return ViewTable(
        "", list(bookings), [dates, *(ViewColumn(name, units(name)) for name in vehicles)]
    )


def _booked(vehicle: str, row: _DateRow) -> int:
    return row.day.booked.get(vehicle, 0)


def _changed(vehicle: str, row: _DateRow) -> int:
    return (row.day.change or {}).get(vehicle, 0)


def _demand(field: str, row: _DateRow) -> float | None:
    return _rounded(getattr(row.day.demand, field, None))


def _figure(field: str, row: _DateRow) -> float | None:
    return _rounded(getattr(row.day, field))


def _rounded(figure: float | None) -> float | None:
    """Without the noise in a sum's last digits."""
    return None if figure is None else float(f"{figure:.8g}")


def _unsolved(row: _DateRow) -> str | None:
    return " ".join(map(str, row.schedule.unsolved or ())) or None


def _all_closed(row: _DateRow) -> str | None:
    closed = row.schedule.closed
    return None if closed is None else closed_days_text(closed)
