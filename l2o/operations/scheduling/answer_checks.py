"""A schedule held against the recent past, so that a wild one never comes without its cause."""

from collections.abc import Mapping
from datetime import date
from itertools import pairwise

from l2o.core.model.schedule import ScheduledDay
from l2o.learning.forecasting.forecast import RECENT_WEEKS
from l2o.learning.forecasting.series import WEEK
from l2o.operations.scheduling.forecast_days import ForecastDay
from l2o.operations.scheduling.past import Past
from l2o.operations.scheduling.remarks import named_dates
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.results.peaks import FORCING, fills, is_far_above, lone_peak

FEWEST_RECENT_DAYS = 8
SERVICE_HINT = "To serve only the likelier part of the forecast, add --service 0.9."


def wild_bookings(
    past: Past, days: list[ScheduledDay], forecasts: Mapping[date, list[ForecastDay]]
) -> list[str]:
    """Warnings, one for each cause."""
    recent = [day for day in past.open_days if (past.last - day).days < RECENT_WEEKS * WEEK]
    recent = max(recent, past.open_days[-FEWEST_RECENT_DAYS:], key=len)
    totals = sorted(past.totals[day] for day in recent)
    tops = {day.date: max(each.total for each in forecasts[day.date]) for day in days}
    # The next busiest day is the measure, since the busiest may be the fault.
    suspects = [day for day in days if day.booked and tops[day.date] > FORCING * totals[-2:][0]]
    if not suspects:
        return []
    largest = {
        offer.name: max(day.booked.get(offer.name, 0) for day in suspects) for offer in past.offers
    }
    scenarios = [past.days[day].model_copy(update={"probability": None}) for day in recent]
    problem = Problem(past.instance(scenarios), booked=largest)
    wild: dict[str, dict[date, float]] = {}
    peaks = {}
    for day in suspects:
        fill = float(fills(problem, day.booked).max())
        if tops[day.date] > FORCING * totals[-1] and is_far_above(problem, day.booked, fill):
            wild.setdefault(_cause(day, totals[-1]), {})[day.date] = fill
        elif tops[day.date] >= totals[-1] and (peak := lone_peak(problem, day.booked)):
            peaks[peak.finding] = day
    warnings = [
        f"The booking for {named_dates(list(found))} is far above what any recent day needed: "
        f"the busiest would fill only {min(found.values()):.0%} of it. {cause}"
        for cause, found in wild.items()
    ]
    if peaks:
        finding = max(peaks, key=lambda each: sum(peaks[each].booked.values()))
        warnings.append(f"{finding} Check that day's orders. {SERVICE_HINT}")
    return warnings


def _cause(day: ScheduledDay, busiest: float) -> str:
    if (day.known or 0) > busiest:
        return "The known orders are that large. Check them."
    if day.demand and day.demand.median > busiest and day.drivers:
        cause = max(day.drivers, key=day.drivers.__getitem__)
        return f"The forecast is that high, most of all because of '{cause}'."
    return f"The forecast is wide, and the booking allows for its top. {SERVICE_HINT}"


def open_while_closed(past: Past, days: list[ScheduledDay]) -> list[str]:
    """A note, if --closed lets orders wait until a weekday on which the history ships nothing."""
    closed = past.closed_weekdays
    pairs = pairwise(days)
    used = {
        f"{b.date:%a}"
        for a, b in pairs
        if a.held
        and b.expected_cost
        and b.date.weekday() in closed
        and b.demand
        and not b.demand.high
    }
    if not used:
        return []
    names = ",".join(sorted(used)).lower()
    return [
        "Held orders leave on a weekday that has had no orders of its own. If nothing can leave "
        f"then, add {names} to --closed, or remove --closed."
    ]


def capped_forecasts(dates: list[date]) -> list[str]:
    if not dates:
        return []
    return [
        f"The forecast for {named_dates(dates)} reaches its cap, so its range cannot be trusted. "
        "Check the last days of the history, and any calendar values for those dates."
    ]
