"""Remove outliers and level shifts from a history."""

from collections import defaultdict
from collections.abc import Container
from datetime import date

import numpy as np

from l2o.core.messages import Message, Remedy, option
from l2o.core.model.dimensions import dimensions_of
from l2o.core.model.timing import total_of, total_size
from l2o.core.runtime.arrays import Flags, Floats
from l2o.learning.forecasting import RECENT_WEEKS
from l2o.learning.forecasting.breaks import LevelShift, Outlier, find_level_shifts, find_outliers
from l2o.learning.forecasting.calendars import holiday_calendar
from l2o.learning.forecasting.decomposition import decompose
from l2o.learning.forecasting.series import WEEK, Series
from l2o.learning.forecasting.trend import LONGEST_PAST
from l2o.operations.scheduling.diagnostics import Diagnostics, named_date
from l2o.operations.scheduling.history.day_templates import resized
from l2o.operations.scheduling.history.past import Past

# A special day that is seen once explains no more than this factor. Beyond it lies a typing error.
MOST_SPECIAL = 5
# The lull around the turn of the year ends by itself, so it is no step.
YEAR_END = ((12, 20), (1, 3))
FEWEST_OF_A_WEEKDAY = 3
LEAST_OPENING = 0.25  # of a usual day; less on a closed weekday changes no booking
DAYS_NAMED = 6
_KEEP = option("keep_odd_days", True)


def without_outliers(
    history: Past, series: Series, only_peaks: bool, diagnostics: Diagnostics
) -> Past:
    """The history at its latest level and without outliers. `series` is that of `history`.

    A forecast that replays real days needs `only_peaks` taken out, since no quiet day widens it.
    """
    logs = _explained(series)
    is_holiday = series.holidays[: series.weeks] != ""
    steps = find_level_shifts(np.where(is_holiday | _is_year_end(series), np.nan, logs))
    for step in steps:
        logs.ravel()[: step.day] += np.log(step.factor)
    outliers = {
        series.date_of(each.day): f"{_times(each.ratio)} the usual {name.replace('size', 'total')}"
        for name, shift in reversed(_other_measures(history, series).items())
        for each in find_outliers(logs + shift)
        if _is_outlier(each, name == "size" and not only_peaks, is_holiday)
    }
    holidays = {series.date_of(day) for day in np.flatnonzero(is_holiday).tolist()}
    if only_peaks:
        steps = []
    else:
        outliers = _lone_exception(history, holidays) | outliers
    if outliers:
        diagnostics.warnings.append(_outlier_warning(outliers))
    diagnostics.notes += [
        _level_shift_note(series.date_of(step.day), step.factor) for step in steps
    ]
    return _at_the_last_level(history, series, steps).without(outliers)


def _explained(series: Series) -> Floats:
    """The logarithms of demand, less what holidays and the user's own figures account for."""
    calendar = np.dstack([holiday_calendar(series).values, *series.columns.values()])
    calendar = calendar[: series.weeks]
    effects = decompose(series.logs[-LONGEST_PAST:], calendar[-LONGEST_PAST:]).effects
    explained = calendar @ effects
    return series.logs - np.minimum(explained, np.median(explained) + np.log(MOST_SPECIAL))


def _is_year_end(series: Series) -> Flags:
    dates = map(series.date_of, range(series.demand.size))
    first, last = YEAR_END
    is_within = [not last < (day.month, day.day) < first for day in dates]
    return np.array(is_within).reshape(-1, WEEK)


def _other_measures(history: Past, series: Series) -> dict[str, Floats]:
    """By dimension, size first: the logarithm of each day's total over its total size."""
    dates = list(map(series.date_of, range(series.demand.size)))
    days = [history.days[day] for day in dates if history.totals.get(day)]
    is_open = np.array([bool(history.totals.get(day)) for day in dates])
    measures: dict[str, Floats] = {"size": np.zeros(series.demand.shape)}
    for dimension in dimensions_of(history.instance(days))[1:] if days else ():
        totals = np.zeros(len(dates))
        totals[is_open] = [total_of(day, dimension) for day in days]
        totals[totals == 0] = np.nan
        measures[dimension.name] = np.log(totals).reshape(-1, WEEK) - series.logs
    return measures


def _is_outlier(found: Outlier, if_low: bool, is_holiday: Flags) -> bool:
    """A holiday is expected to differ, and a light day forces no booking."""
    if is_holiday.ravel()[found.day]:
        return found.ratio >= MOST_SPECIAL
    return if_low or found.ratio > 1


def _lone_exception(history: Past, holidays: Container[date]) -> dict[date, str]:
    """The one recent date, if it is the only one, that broke the pattern of open weekdays."""
    alike = defaultdict(list)
    for day in history.known_dates[-RECENT_WEEKS * WEEK :]:
        if day not in holidays:
            alike[day.weekday()].append(day)
    exceptions = []
    for days in alike.values():
        busy = [day for day in days if history.totals.get(day)]
        closed = [day for day in days if day not in busy]
        if len(days) >= FEWEST_OF_A_WEEKDAY:
            exceptions += busy if len(busy) < len(closed) else closed
    # Dates after the last order have a note of their own.
    if len(exceptions := [day for day in exceptions if day <= history.last]) != 1:
        return {}
    (day,) = exceptions
    if not (total := history.totals.get(day)):
        return {day: f"no orders, unlike other {day:%A}s"}
    usual = np.median([history.totals[each] for each in history.open_days[-RECENT_WEEKS * WEEK :]])
    return {day: f"orders, unlike other {day:%A}s"} if total >= LEAST_OPENING * usual else {}


def _at_the_last_level(history: Past, series: Series, steps: list[LevelShift]) -> Past:
    days = {}
    for day, scenario in history.days.items():
        later = [step.factor for step in steps if day < series.date_of(step.day)]
        if later and total_size(scaled := resized(scenario, float(np.prod(later)))):
            days[day] = scaled
    return history.with_days(days)


def _times(ratio: float) -> str:
    if ratio < 1:
        return f"{ratio:.0%} of" if ratio >= 0.01 else "under 1% of"
    return f"{ratio:,.0f} times" if ratio >= 10 else f"{ratio:.1f} times"


def _outlier_warning(outliers: dict[date, str]) -> str:
    latest = sorted(outliers)[-DAYS_NAMED:]
    listed = "; ".join(f"{named_date(day)} had {outliers[day]}" for day in latest)
    remedy = Remedy("If such days recur, use {}.", _KEEP, label="Keep these days")
    if len(outliers) == 1:
        return Message(f"{listed}, so the forecast sets it aside.", remedy)
    if earlier := sorted(outliers)[:-DAYS_NAMED]:
        listed += f"; and before those, {', '.join(map(str, earlier))}"
    return Message(f"The forecast sets {len(outliers)} odd days aside: {listed}.", remedy)


def _level_shift_note(day: date, factor: float) -> str:
    return Message(
        f"From {named_date(day)} on, demand has been {_times(factor)} what it was, so earlier "
        "days are scaled to that level.",
        Remedy("To leave them as they were, use {}.", _KEEP, label="Do not scale them"),
    )
