"""`schedule`: a forecast for each coming date, and the booking for it."""

import datetime
import logging
from dataclasses import dataclass, replace
from math import ceil
from time import perf_counter

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option, table_option
from l2o.core.model.instance import PALLETS, Instance
from l2o.core.model.schedule import ClosedDays, Schedule, ScheduledDay
from l2o.core.model.timing import total_size
from l2o.core.options import takes
from l2o.core.runtime.control import current
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.operations.scheduling.bookings.each_date import DatedSolution, book_each_date
from l2o.operations.scheduling.bookings.existing import (
    ExistingBookings,
    existing_bookings,
    release_fee,
)
from l2o.operations.scheduling.bookings.search import INTERRUPT, NoBooking
from l2o.operations.scheduling.checks import (
    MORE_TIME,
    idle_booking_notes,
    idle_weekday_notes,
    oversized_booking_warnings,
    report_early_stop,
    unshared_offer_warnings,
)
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios, dated_scenarios
from l2o.operations.scheduling.forecast.outcomes import demand_range, drivers_by_date
from l2o.operations.scheduling.forecast.scenarios import (
    ForecastScenarios,
    closed_days,
    schedule_windows,
)
from l2o.operations.scheduling.joint.booking import book_with_waiting
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.operations.waiting.orders import windows_of
from l2o.solver.planning.warm_up import warm_up_for

_log = logging.getLogger(__name__)

_STOPPED_AT_ONCE = "The schedule was stopped before any date was solved. Run it again."


@dataclass(frozen=True)
class Scheduled:
    """A schedule, and what it was made from."""

    schedule: Schedule
    dated: DatedScenarios
    answer: DatedSolution

    @property
    def forecast(self) -> ForecastScenarios:
        """Under the first date's prices."""
        return self.dated.first

    @property
    def vehicles(self) -> list[str]:
        """The names of all that can be booked on some date."""
        return self.dated.vehicles

    @property
    def capacity(self) -> dict[datetime.date, float]:
        """The total size that each solved date's booking takes."""
        return {day.date: day.capacity or 0.0 for day in self.schedule.days}


@takes(ScheduleRequest)
def schedule(history: Instance | PathLike, request: ScheduleRequest) -> Schedule:
    """What to book on each coming date.

    If the history was read from tables whose prices have dates, each date pays its own. Dates
    that the time limit leaves at a first guess are in `unsolved`, and not in `days`.

    Args:
        history: Scenarios named by ISO date. A date that it lacks had no orders. Nothing that
            happened from `start` on is used. Later orders that were placed before it are in hand.
    """
    return make_schedule(as_instance(history), request).schedule


def make_schedule(instance: Instance, request: ScheduleRequest) -> Scheduled:
    """Forecast the dates, and book them.

    Raises:
        NoBooking: If the work was stopped, or ran out of time, before any date was solved.
    """
    windows = windows_of(request.wait, request.hold_cost, request.closed)
    may_wait = windows.apply_to(instance)
    windows.require_use(may_wait or request.wait is not None)
    _require_agreement(instance, request, may_wait)
    release_fee(request)  # so that a bad one is refused before any work is done
    warm_up_for(instance, may_wait)
    started = perf_counter()
    scenarios = dated_scenarios(instance, request, windows)
    if current().is_stopped:  # the forecast may have been chosen on searches that were cut short
        raise NoBooking(_STOPPED_AT_ONCE)
    forecast = scenarios.first
    _log.debug("Chose the forecast '%s'. Orders may wait: %s.", forecast.choice.forecast, may_wait)
    history = forecast.history
    diagnostics = forecast.diagnostics
    windows = replace(windows, closed_dates=windows.closed_dates | scenarios.unpriced)
    existing = existing_bookings(request, scenarios)
    diagnostics.warnings += unshared_offer_warnings(scenarios, request.commit)
    if may_wait:
        answer = book_with_waiting(
            scenarios, schedule_windows(forecast, windows), request, existing
        )
    else:
        answer = book_each_date(scenarios, request, existing)
    _log.debug("Booked in %.2f s. Unsolved dates: %s.", perf_counter() - started, answer.unsolved)
    _require_a_solved_date(answer, scenarios)
    closed = closed_days(forecast, windows)
    days = _scheduled_days(
        scenarios, answer, existing, closed, shows_changes=request.booked is not None
    )
    if may_wait:
        diagnostics.notes += idle_weekday_notes(history, days)
        if request.time_limit is not None or request.gap is not None:
            diagnostics.notes.append(
                "With waiting, the time limit and the gap apply only to the bookings without "
                "waiting, which the schedule is compared with."
            )
    else:
        if not existing.fixed:
            diagnostics.notes += idle_booking_notes(days)
        diagnostics.warnings += oversized_booking_warnings(scenarios, days)
    report_early_stop(answer, diagnostics)
    schedule = Schedule(
        forecast=forecast.choice.forecast,
        commit=request.commit,
        expected_cost=sum(day.expected_cost for day in days),
        days=days,
        unsolved=answer.unsolved or None,
        stopped_by=answer.stopped_by,
        forecast_bound=answer.bound,
        usual_demand=forecast.forecaster.usual,
        unit=history.origin.unit or None,
        service=request.service if request.service < 1 else None,
        wait=windows.wait if may_wait else None,
        closed=closed,
        set_aside=sorted(history.set_aside - forecast.special.exceptions) or None,
        validation=forecast.choice.table,
        seconds=perf_counter() - started,
        notes=diagnostics.notes,
        warnings=diagnostics.warnings,
    )
    return Scheduled(schedule, scenarios, answer)


def _require_agreement(instance: Instance, request: ScheduleRequest, may_wait: bool) -> None:
    """Refuse options that contradict each other."""
    if request.service < 1 and instance.unserved_cost is not None:
        raise InputError(
            f"{option('service')} and the cost of unserved orders both let orders stay behind.",
            Remedy("Remove it, or {}.", table_option("unserved_cost")),
        )
    if request.service < 1 and may_wait:
        raise InputError(
            f"{option('service')} cannot be used where orders may wait. Remove it, or the waiting."
        )
    if request.release_fee and request.booked is None:
        raise InputError(
            f"{option('release_fee')} is for bookings already made.",
            Remedy("Give them in {}.", option("booked")),
        )
    if request.fixed is not None and request.commit != "day":
        raise InputError(
            f"{option('fixed')} sets single dates, which {option('commit')} ties together. "
            "Remove one."
        )


def _require_a_solved_date(answer: DatedSolution, scenarios: DatedScenarios) -> None:
    """Dates with no orders need no search, so they alone are no answer."""
    busy = [day for day in answer.booked if any(each.total for each in scenarios.forecast_for(day))]
    if busy or not answer.unsolved:
        return
    if answer.stopped_by == INTERRUPT:
        raise NoBooking(_STOPPED_AT_ONCE)
    raise NoBooking("The time ran out before any date was solved.", MORE_TIME)


def _scheduled_days(
    scenarios: DatedScenarios,
    answer: DatedSolution,
    existing: ExistingBookings,
    closed: ClosedDays,
    shows_changes: bool,
) -> list[ScheduledDay]:
    """One for each date that was solved."""
    forecast = scenarios.first
    history = forecast.history
    special = forecast.special
    dates = [day for day in scenarios.dates if day in answer.booked]
    ordinary = [day for day in dates if day not in (*special.closed, *special.opened)]
    drivers = drivers_by_date(history, forecast.forecaster, forecast.choice.forecast, ordinary)
    is_whole = history.origin.unit == PALLETS and all(
        total % 1 == 0 for total in history.totals.values()
    )
    last_open = max((day for day in dates if day not in closed), default=dates[-1])
    days = []
    for day in dates:
        outcomes = scenarios.forecast_for(day)
        booked = answer.booked[day]
        costs = answer.costs[day]
        offers = scenarios.offers_on(day)
        units = [(offer, booked[offer.name]) for offer in offers if offer.name in booked]
        fees = existing.fees(day, booked, offers)
        still_waiting = answer.still_waiting_cost if day == last_open else 0.0
        in_hand = forecast.in_hand.get(day)
        scheduled = ScheduledDay(
            date=day,
            booked=booked,
            expected_cost=costs.expected_cost + fees + still_waiting,
            booking_cost=sum(offer.contract_cost(count) for offer, count in units),
            capacity=sum(count * float(offer.capacity) for offer, count in units),
            expected_co2=costs.expected_co2,
            demand=demand_range(outcomes, is_whole),
            known=(total_size(in_hand) or None) if in_hand else None,
            holiday=forecast.holidays.get(day),
            chance_of_spot=costs.chance_of_spot,
            chance_not_served=costs.chance_not_served,
            shortfall=costs.shortfall and (ceil(costs.shortfall) if is_whole else costs.shortfall),
            held=costs.held,
            change=existing.change(day, booked) if shows_changes else None,
            release_fee=fees or None,
            still_waiting_cost=still_waiting or None,
            gap=answer.open_gaps.get(day),
            drivers=drivers.get(day, {}) if any(each.total for each in outcomes) else {},
            reason=answer.reasons.get(day) if costs.chance_not_served else None,
        )
        days.append(scheduled)
    return days
