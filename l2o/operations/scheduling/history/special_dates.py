"""Dates that the user's calendar closes, or opens on a weekday that is usually closed."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from l2o.core.model.instance import Scenario
from l2o.formats.schedules.calendars import Mark, OwnFigures, marks_of
from l2o.learning.forecasting import RECENT_WEEKS
from l2o.learning.forecasting.series import WEEK
from l2o.operations.scheduling.diagnostics import Diagnostics, named_dates
from l2o.operations.scheduling.history.day_templates import ForecastDay, real_days, resized
from l2o.operations.scheduling.history.past import DAY, Past

# A mark decides a date if this share of the marked dates broke the weekly pattern, and if chance
# would do that less often than so.
LEAST_SHARE = 0.75
MOST_CHANCE = 0.06
LEVEL_DAYS = 4 * WEEK  # open days that give the level at a date
# Orders may wait past a schedule's last date, so closures are sought for this many days more.
DAYS_AFTER = 31


@dataclass
class SpecialDates:
    """What the calendar does to the weekly pattern.

    Attributes:
        calendar: The columns that are left for the forecast.
        closed: Coming dates, also those just after the schedule's last.
        said_open: The dates that a column's title calls open.
        opened: For each coming date that it opens, the past dates that it is like.
        exceptions: Past dates that say nothing about an ordinary one of their weekday.
    """

    calendar: OwnFigures | None
    closed: set[date] = field(default_factory=set)
    said_open: set[date] = field(default_factory=set)
    opened: dict[date, list[date]] = field(default_factory=dict)
    exceptions: set[date] = field(default_factory=set)

    def forecasts(self, history: Past) -> dict[date, list[ForecastDay]]:
        """`history` must still hold the exceptions' orders."""
        nothing = [ForecastDay(1.0, 0.0, Scenario(sizes=()))]
        opened = {day: _at_the_level_of_now(history, like) for day, like in self.opened.items()}
        return opened | dict.fromkeys(self.closed, nothing)


def special_dates(
    history: Past, dates: list[date], calendar: OwnFigures | None, diagnostics: Diagnostics
) -> SpecialDates:
    found = SpecialDates(calendar)
    marks = marks_of(calendar) if calendar else []
    was_open = {
        day: bool(history.totals.get(day)) for day in history.known_dates if day <= history.last
    }
    for mark in marks:
        if mark.says_open:
            found.said_open.update(mark.dates)
        usually_open = _open_weekdays(was_open, mark)
        for opens in (False, True):
            others = [day for day in was_open if (day.weekday() in usually_open) != opens]
            marked = [day for day in others if day in mark.dates]
            broken = [day for day in marked if was_open[day] == opens]
            unmarked = [was_open[day] == opens for day in others if day not in mark.dates]
            by_chance = ((sum(unmarked) + 1) / (len(unmarked) + 2)) ** len(broken)
            is_seen = by_chance <= MOST_CHANCE
            if len(broken) < LEAST_SHARE * len(marked) or not (is_seen or mark.says_open is opens):
                continue
            found.exceptions.update(broken)
            marked_coming = (day for day in with_days_after(dates) if day in mark.dates)
            coming = [day for day in marked_coming if (day.weekday() in usually_open) != opens]
            if opens:
                like = (broken or history.open_days)[-RECENT_WEEKS:]
                found.opened |= dict.fromkeys(coming, like)
            else:
                found.closed.update(coming)
            if scheduled := [day for day in coming if day <= dates[-1]]:
                diagnostics.notes.append(_note(mark, opens, scheduled, len(broken), len(marked)))
            if calendar and mark.says_open is opens:
                columns = {k: v for k, v in calendar.columns.items() if k != mark.column}
                found.calendar = calendar = replace(calendar, columns=columns)
    return found


def with_days_after(dates: list[date]) -> list[date]:
    return dates + [dates[-1] + number * DAY for number in range(1, DAYS_AFTER + 1)]


def _open_weekdays(was_open: dict[date, bool], mark: Mark) -> set[int]:
    """By the dates without the mark, where there are any."""
    weekdays = set()
    for weekday in range(WEEK):
        days = [day for day in was_open if day.weekday() == weekday]
        days = [day for day in days if day not in mark.dates] or days
        if 2 * sum(map(was_open.__getitem__, days)) > len(days):
            weekdays.add(weekday)
    return weekdays


def _at_the_level_of_now(history: Past, dates: list[date]) -> list[ForecastDay]:
    def level(day: date) -> float:
        nearest = sorted(history.open_days, key=lambda other: abs(other - day))[:LEVEL_DAYS]
        return float(np.median([history.totals[each] for each in nearest]))

    factors = [level(history.last) / level(day) for day in dates]
    return [
        ForecastDay(each.probability, factor * each.total, resized(each.scenario, factor))
        for each, factor in zip(real_days(history, dates), factors, strict=True)
    ]


def _note(mark: Mark, opens: bool, coming: list[date], broken: int, marked: int) -> str:
    does = f"The calendar's '{mark.column}' {'opens' if opens else 'closes'} {named_dates(coming)}"
    if marked:
        return f"{does}: {broken} of {marked} such dates had {'' if opens else 'no '}orders."
    like = ", so it is taken to be like the last open days" if opens else ""
    return f"{does}, going by its title. The history has no such date{like}."
