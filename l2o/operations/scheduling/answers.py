"""Bookings and costs for the coming dates, each by itself or all together."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby

from l2o.core.model.schedule import Commit
from l2o.core.runtime.control import Progress, current, report
from l2o.operations.scheduling.booking import (
    INTERRUPT,
    TIME_LIMIT,
    Booking,
    DateCosts,
    NoBooking,
    SearchLimits,
    book,
)
from l2o.operations.scheduling.commitments import (
    committed_dates,
    mean_prices_are_exact,
    shared_offers,
)
from l2o.operations.scheduling.dated_scenarios import DatedScenarios, as_dated
from l2o.operations.scheduling.existing_bookings import ExistingBookings
from l2o.operations.scheduling.scenarios import ForecastScenarios
from l2o.operations.scheduling.together import Together
from l2o.operations.waiting.orders import Windows, open_orders

_TOO_MUCH_IS_DUE = "On some paths of the forecast, more is due than can be booked or hired."


@dataclass(frozen=True)
class DatedSolution:
    """The mappings hold only the dates that were solved.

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


def date_by_date(
    prospects: ForecastScenarios | DatedScenarios,
    commit: Commit,
    limits: SearchLimits,
    made: ExistingBookings,
) -> DatedSolution:
    prospects = as_dated(prospects)
    found = _bookings(prospects, commit, limits, made)
    unsolved = [day for day in prospects.dates if day not in found]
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


def all_together(
    prospects: DatedScenarios,
    windows: Windows,
    commit: Commit,
    made: ExistingBookings,
    limits: SearchLimits,
) -> DatedSolution:
    """`windows` must know all the closed days. `limits` are for the bookings without waiting."""
    backlog = [
        order
        for day, orders in prospects.first.backlog.items()
        for order in open_orders(day, orders, windows)
    ]
    together = Together(prospects, windows, backlog, made, limits.seed)
    booked = {day: dict(made.fixed[day]) for day in prospects.dates if day in made.fixed}
    was_stopped = False
    if len(booked) < len(prospects.dates):
        without_waiting = date_by_date(prospects, commit, limits, made)
        booked = together.bookings(commit, without_waiting.booked)
        was_stopped = together.was_stopped or without_waiting.stopped_by == INTERRUPT
    simulation = together.simulation
    reasons = {}
    if prospects.first.past.unserved_cost is None:
        reasons = {day: simulation.oversize_reason(day) or _TOO_MUCH_IS_DUE for day in booked}
    costs = simulation.costs(booked)
    return DatedSolution(
        booked,
        costs.by_date,
        reasons,
        stopped_by=INTERRUPT if was_stopped else None,
        still_waiting_cost=costs.still_waiting,
    )


def _bookings(
    prospects: DatedScenarios, commit: Commit, limits: SearchLimits, made: ExistingBookings
) -> dict[date, Booking]:
    """For the dates that were solved. Once the work is stopped, no further search begins."""
    groups = committed_dates(prospects, commit)
    if not made.is_any:
        groups = _joined_where_alike(prospects, groups)
    bookings: dict[date, Booking] = {}
    for done, dates in enumerate(groups):
        report(Progress("booking", done, len(groups)))
        if current().is_stopped:
            break
        try:
            bookings |= dict.fromkeys(dates, _one_booking(prospects, dates, limits, made))
        except NoBooking:
            continue
    return dict(sorted(bookings.items()))


def _joined_where_alike(prospects: DatedScenarios, groups: list[list[date]]) -> list[list[date]]:
    """Dates with the same forecast and prices get the same booking, so it is sought once."""
    joined: dict[object, list[date]] = {}
    for dates in groups:
        kinds = {(id(prospects.forecast_for(day)), day in prospects.unpriced) for day in dates}
        joined.setdefault(kinds.pop() if len(kinds) == 1 else dates[0], []).extend(dates)
    return [sorted(dates) for dates in joined.values()]


def _one_booking(
    prospects: DatedScenarios, dates: list[date], limits: SearchLimits, made: ExistingBookings
) -> Booking:
    """Where prices change among the dates, it is chosen at their means and paid for at each."""
    forecasts = {day: prospects.forecast_for(day) for day in dates}
    offers = shared_offers(prospects, dates)
    rules = prospects.rules_on(dates[0]).model_copy(update={"offers": offers})
    chosen = book(rules, forecasts, limits, made)
    periods = [list(days) for _, days in groupby(dates, prospects.period_of)]
    if len(periods) == 1:
        return chosen
    as_chosen = ExistingBookings(fixed=dict.fromkeys(dates, chosen.booked))
    paid = [
        book(prospects.rules_on(days[0]), {day: forecasts[day] for day in days}, limits, as_chosen)
        for days in periods
    ]
    gaps = [each.open_gap for each in (chosen, *paid) if each.open_gap is not None]
    return replace(
        chosen,
        costs={day: costs for each in paid for day, costs in each.costs.items()},
        reason=next((each.reason for each in paid if each.reason), None),
        bound=chosen.bound if mean_prices_are_exact(prospects, dates) else None,
        open_gap=max(gaps, default=None),
    )
