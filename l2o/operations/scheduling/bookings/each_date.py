"""Bookings and costs for the coming dates, where no order waits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby

from l2o.core.runtime.control import Progress, current, report
from l2o.operations.scheduling.bookings.commitments import (
    committed_dates,
    mean_prices_are_exact,
    shared_offers,
)
from l2o.operations.scheduling.bookings.existing import NO_BOOKINGS, ExistingBookings
from l2o.operations.scheduling.bookings.search import (
    INTERRUPT,
    TIME_LIMIT,
    Booking,
    DateCosts,
    NoBooking,
    book,
)
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.request import ScheduleRequest


@dataclass(frozen=True)
class DatedSolution:
    """The bookings and costs of the coming dates. The mappings hold only solved dates.

    Attributes:
        reasons: Why some orders cannot be served.
        bound: No bookings cost less on those dates.
        unsolved: The dates that the search did not reach, or left at a first guess.
        open_gaps: For the dates whose search was cut short, what it left unproven.
        stopped_by: What cut the search short, if anything did.
        still_waiting_cost: The price of the orders that still wait after the last date.
    """

    booked: Mapping[date, dict[str, int]]
    costs: Mapping[date, DateCosts]
    reasons: Mapping[date, str | None] = field(default_factory=dict)
    bound: float | None = None
    unsolved: list[date] = field(default_factory=list)
    open_gaps: Mapping[date, float] = field(default_factory=dict)
    stopped_by: str | None = None
    still_waiting_cost: float = 0.0


def book_each_date(
    scenarios: DatedScenarios,
    request: ScheduleRequest,
    existing: ExistingBookings = NO_BOOKINGS,
) -> DatedSolution:
    """Each date's booking serves that date's own orders."""
    found = _bookings(scenarios, request, existing)
    unsolved = [day for day in scenarios.dates if day not in found]
    gaps = {day: each.open_gap for day, each in found.items() if each.open_gap is not None}
    bounds = [each.bound for each in found.values() if each.bound is not None]
    cause = INTERRUPT if current().is_stopped else TIME_LIMIT
    return DatedSolution(
        booked={day: booking.booked for day, booking in found.items()},
        costs={day: booking.costs[day] for day, booking in found.items()},
        reasons={day: booking.reason for day, booking in found.items()},
        bound=sum(bounds) if len(bounds) == len(found) else None,
        unsolved=unsolved,
        open_gaps=gaps,
        stopped_by=cause if unsolved or gaps else None,
    )


def _bookings(
    scenarios: DatedScenarios, request: ScheduleRequest, existing: ExistingBookings
) -> dict[date, Booking]:
    """For the dates that were solved. Once the work is stopped, no further search begins."""
    groups = committed_dates(scenarios, request.commit)
    if not existing.is_any:
        groups = _joined_where_alike(scenarios, groups)
    bookings: dict[date, Booking] = {}
    for done, dates in enumerate(groups):
        report(Progress("booking", done, len(groups)))
        if current().is_stopped:
            break
        try:
            bookings |= dict.fromkeys(dates, _one_booking(scenarios, dates, request, existing))
        except NoBooking:
            continue
    return dict(sorted(bookings.items()))


def _joined_where_alike(scenarios: DatedScenarios, groups: list[list[date]]) -> list[list[date]]:
    """Dates with the same forecast and prices get the same booking, so it is sought once."""
    joined: dict[object, list[date]] = {}
    for dates in groups:
        kinds = {(id(scenarios.forecast_for(day)), day in scenarios.unpriced) for day in dates}
        joined.setdefault(kinds.pop() if len(kinds) == 1 else dates[0], []).extend(dates)
    return [sorted(dates) for dates in joined.values()]


def _one_booking(
    scenarios: DatedScenarios,
    dates: list[date],
    request: ScheduleRequest,
    existing: ExistingBookings,
) -> Booking:
    """Where prices change among the dates, it is chosen at their means and paid for at each."""
    forecasts = {day: scenarios.forecast_for(day) for day in dates}
    offers = shared_offers(scenarios, dates)
    rules = scenarios.rules_on(dates[0]).model_copy(update={"offers": offers})
    chosen = book(rules, forecasts, request, existing)
    periods = [list(days) for _, days in groupby(dates, scenarios.period_of)]
    if len(periods) == 1:
        return chosen
    as_chosen = ExistingBookings(fixed=dict.fromkeys(dates, chosen.booked))
    paid = [
        book(scenarios.rules_on(days[0]), {day: forecasts[day] for day in days}, request, as_chosen)
        for days in periods
    ]
    gaps = [each.open_gap for each in (chosen, *paid) if each.open_gap is not None]
    return replace(
        chosen,
        costs={day: costs for each in paid for day, costs in each.costs.items()},
        reason=next((each.reason for each in paid if each.reason), None),
        bound=chosen.bound if mean_prices_are_exact(scenarios, dates) else None,
        open_gap=max(gaps, default=None),
    )
