"""Bookings and costs for the coming dates, each by itself or all together."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

from l2o.model.schedule import Commit
from l2o.runtime.control import Progress, report
from l2o.scheduling.booking import Booking, DateCosts, SearchLimits, book
from l2o.scheduling.forecast_days import ForecastDay
from l2o.scheduling.past import Past
from l2o.scheduling.prospects import Prospects
from l2o.scheduling.rebooking import Made
from l2o.scheduling.together import Together
from l2o.scheduling.validation import commitment
from l2o.waiting.orders import Windows, open_orders


@dataclass(frozen=True)
class Answer:
    booked: Mapping[datetime.date, dict[str, int]]
    costs: Mapping[datetime.date, DateCosts]
    reasons: Mapping[datetime.date, str | None] = field(default_factory=dict)
    bound: float | None = None


def date_by_date(prospects: Prospects, commit: Commit, limits: SearchLimits, made: Made) -> Answer:
    found = _bookings(prospects.past, prospects.days, commit, limits, made)
    plans = [booking.plan for booking, _ in found.values()]
    if late := sum(each.stopped_by == "time_limit" for each in plans):
        prospects.remarks.notes.append(
            f"The time limit ended the search on {late} of the dates, so another run may book "
            "slightly otherwise. Raise --time-limit to avoid that."
        )
    is_bounded = all(booking.is_bounded for booking, _ in found.values())
    return Answer(
        booked={day: booking.plan.booked for day, (booking, _) in found.items()},
        costs={day: costs for day, (_, costs) in found.items()},
        reasons={day: booking.reason for day, (booking, _) in found.items()},
        bound=sum(each.lower_bound or 0 for each in plans) if is_bounded else None,
    )


def all_together(
    prospects: Prospects, windows: Windows, commit: Commit, made: Made, seed: int
) -> Answer:
    backlog = [
        o for day, each in prospects.backlog.items() for o in open_orders(day, each, windows)
    ]
    together = Together(prospects, windows, backlog, made, seed)
    fixed = {day: dict(made.fixed[day]) for day in prospects.days if day in made.fixed}
    booked = fixed if len(fixed) == len(prospects.days) else together.bookings(commit) | fixed
    reason = None
    if prospects.past.unserved_cost is None:
        reason = "On some paths of the forecast, more is due than can be booked or hired."
    return Answer(booked, together.costs(booked), dict.fromkeys(booked, reason))


def _bookings(
    past: Past,
    forecasts: dict[datetime.date, list[ForecastDay]],
    commit: Commit,
    limits: SearchLimits,
    made: Made,
) -> dict[datetime.date, tuple[Booking, DateCosts]]:
    groups: dict[object, dict[datetime.date, list[ForecastDay]]] = {}
    for day, outcomes in sorted(forecasts.items()):
        # Dates with the same forecast get the same booking, so it is sought once.
        key = id(outcomes) if commit == "day" and not made.is_any else commitment(day, commit)
        groups.setdefault(key, {})[day] = outcomes
    bookings = {}
    solved: dict[frozenset[int], Booking] = {}
    for done, group in enumerate(groups.values()):
        report(Progress("booking", done, len(groups)))
        is_uniform = len(key := frozenset(map(id, group.values()))) == 1
        if made.is_any or not (is_uniform and key in solved):
            solved[key] = book(past, group, limits, made)
        booking = solved[key]
        for place, day in enumerate(group):
            bookings[day] = booking, booking.dates[0 if is_uniform else place]
    return dict(sorted(bookings.items()))
