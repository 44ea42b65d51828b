"""A history, its holidays and the user's own figures, as the series that forecasts read."""

from collections.abc import Mapping
from datetime import date
from itertools import pairwise

import numpy as np

from l2o.core.model.instance import Scenario
from l2o.core.runtime.arrays import Floats
from l2o.formats.schedules.calendars import OwnFigures
from l2o.learning.forecasting.series import WEEK, Book, Series
from l2o.learning.forecasting.trend import LONGEST_PAST, MOST_ORIGINS
from l2o.operations.scheduling.diagnostics import Diagnostics, named_date, named_dates
from l2o.operations.scheduling.history.past import DAY, Past

# A column is an amount, such as a sales forecast, if it is above zero on this share of the open
# days that it spans. Other columns mark special days, and are zero on dates that they leave out.
AMOUNT_SHARE = 0.8
FEWEST_AMOUNTS = 10
# A coming figure is far outside the past ones if it is this many times as far out as any.
FAR_OUT = 2


def daily_series(
    history: Past,
    dates: list[date],
    holidays: Mapping[date, str],
    own: OwnFigures | None,
    diagnostics: Diagnostics,
) -> Series:
    """The series ends with the history's last date, and its calendar after the last of `dates`."""
    weeks = min(-(-((history.last - history.first).days + 1) // WEEK), LONGEST_PAST + MOST_ORIGINS)
    first = history.last - (WEEK * weeks - 1) * DAY
    all_weeks = (dates[-1] - first).days // WEEK + 2
    calendar = [first + number * DAY for number in range(WEEK * all_weeks)]
    known = set(history.known_dates)
    demand = [history.totals.get(day, 0.0) if day in known else np.nan for day in calendar]
    names = np.array([holidays.get(day, "") for day in calendar], object)
    columns = {}
    for name, figures in own.columns.items() if own else ():
        assert own
        column = _CalendarColumn(f"{own.source}, column '{name}'", figures, history)
        column.clip_outliers(dates, diagnostics)
        values = column.values(calendar)
        columns[name] = values.reshape(-1, WEEK)
        column.report_gaps(values[: WEEK * weeks], dates, diagnostics)
    diagnostics.notes += _on_unseen_holidays(history, dates, holidays)
    past_weeks = np.array(demand[: WEEK * weeks]).reshape(-1, WEEK)
    offsets = len(calendar) - WEEK * (weeks - 1)
    book = (
        _order_book(history.days | history.in_hand, calendar, offsets, history.pause)
        if history.has_book
        else None
    )
    return Series(first, past_weeks, names.reshape(-1, WEEK), columns, book)


def _on_unseen_holidays(
    history: Past, dates: list[date], holidays: Mapping[date, str]
) -> list[str]:
    """One that fell on a closed weekday has shown nothing. With none seen, all are closed."""
    open_weekdays = {day.weekday() for day in history.open_days}
    seen = {
        holidays[day]
        for day in history.known_dates
        if day in holidays and day.weekday() in open_weekdays
    }
    unseen = [day for day in dates if day in holidays and holidays[day] not in seen]
    if not (seen and unseen):
        return []
    names = ", ".join(f"{holidays[day]} ({named_date(day)})" for day in unseen)
    return [f"The history has never seen {names}, so it is forecast like the other holidays."]


class _CalendarColumn:
    def __init__(self, place: str, figures: Mapping[date, float], history: Past) -> None:
        self.place = place
        self.figures = dict(figures)
        first = min(figures, default=date.max)
        last = max(figures, default=date.min)
        spanned = [figures.get(day, 0) for day in history.open_days if first <= day <= last]
        amounts = [figure for figure in spanned if figure > 0]
        is_dense = len(amounts) >= max(FEWEST_AMOUNTS, AMOUNT_SHARE * len(spanned))
        self.is_amount = is_dense and len(set(amounts)) > 2
        self._seen = amounts if self.is_amount else [figures.get(d, 0) for d in history.open_days]
        self._open_weekdays = {day.weekday() for day in history.open_days[-4 * WEEK :]}

    def clip_outliers(self, dates: list[date], diagnostics: Diagnostics) -> None:
        """A mark's effect grows without bound, so one far outside its past is not followed."""
        least = min(self._seen)
        most = max(self._seen)
        reach = (FAR_OUT - 1) * (most - least or abs(most))
        low, high = (
            (least / FAR_OUT, most * FAR_OUT) if self.is_amount else (least - reach, most + reach)
        )
        far = [
            day for day in dates if self.figures.get(day) and not low <= self.figures[day] <= high
        ]
        if not (far and reach):
            return
        effect = "the forecast follows it" if self.is_amount else "the nearest of those stands in"
        diagnostics.warnings.append(
            f"{self.place}: {self.figures[far[0]]:,g} on {named_dates(far)} is far outside the "
            f"past values, {least:,g} to {most:,g}, and {effect}. Check it."
        )
        if not self.is_amount:
            self.figures |= {day: min(max(self.figures[day], least), most) for day in far}

    def values(self, calendar: list[date]) -> Floats:
        """An amount acts by its logarithm. Where it is missing, that of a week before stands."""
        given = np.array([self.figures.get(day, 0.0) for day in calendar])
        if not self.is_amount:
            return given
        weeks = np.log(np.where(given > 0, given, np.nan)).reshape(-1, WEEK)
        for order in (weeks, weeks[::-1]):
            for before, week in pairwise(order):
                week[np.isnan(week)] = before[np.isnan(week)]
        return np.nan_to_num(weeks.ravel())

    def report_gaps(self, past_values: Floats, dates: list[date], diagnostics: Diagnostics) -> None:
        weeks = past_values.reshape(-1, WEEK)
        if (weeks == weeks[0]).all():
            diagnostics.notes.append(
                f"{self.place} is the same in every week of the history, so its effect cannot be "
                "learnt. Give its past values too."
            )
        wanted = [day for day in dates if day.weekday() in self._open_weekdays]
        if self.is_amount and (missing := [day for day in wanted if day not in self.figures]):
            diagnostics.warnings.append(
                f"{self.place} has no figure for {len(missing)} of the coming dates, from "
                f"{missing[0]} on, so the last one for that weekday stands in. Add them."
            )


def _order_book(
    days: Mapping[date, Scenario], calendar: list[date], offsets: int, pause: int
) -> Book:
    """The orders in hand at each notice, as known to a schedule `pause` days after an origin."""
    in_hand = np.zeros((len(calendar), offsets + 1))
    kept = np.zeros(in_hand.shape)
    for row, day in enumerate(calendar):
        if (scenario := days.get(day)) and scenario.notice:
            sizes = np.array(scenario.sizes, float)
            # An order is in hand at the offsets below this.
            ends = np.clip(np.array(scenario.notice) + pause, 0, offsets)
            kept[row] = _from_the_top(ends, sizes * scenario.copies, offsets)
            in_hand[row] = kept[row]
            if scenario.cancelled:
                before, copies = np.array([each or (0, 0) for each in scenario.cancelled]).T
                starts = np.clip(before + pause, 0, ends)
                in_hand[row] += _from_the_top(ends, sizes * copies, offsets)
                in_hand[row] -= _from_the_top(starts, sizes * copies, offsets)
    return Book(np.maximum(in_hand[:, 1:], 0), kept[:, 1:])


def _from_the_top(ends: np.ndarray, sizes: np.ndarray, offsets: int) -> np.ndarray:
    """Per offset, the total of the sizes whose end is there or later."""
    return np.bincount(ends, sizes, offsets + 1)[::-1].cumsum()[::-1]
