"""From a request to its schedule, and to the forecast days that it was made for."""

import datetime
from dataclasses import dataclass, replace
from itertools import groupby
from time import perf_counter

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance
from l2o.core.model.schedule import Commit, Schedule, ScheduledDay
from l2o.core.options import as_date
from l2o.core.runtime.control import current
from l2o.formats.files.json_files import as_instance
from l2o.learning.forecasting.forecast import RECENT
from l2o.operations.scheduling.answer_checks import open_while_closed, wild_bookings
from l2o.operations.scheduling.answers import DatedSolution, all_together, date_by_date
from l2o.operations.scheduling.booking import DEFAULT_SECONDS, INTERRUPT, NoBooking, SearchLimits
from l2o.operations.scheduling.challenge import classifier_saving
from l2o.operations.scheduling.closed_days import closed_days, schedule_windows
from l2o.operations.scheduling.commitments import unshared_offers
from l2o.operations.scheduling.dated_scenarios import DatedScenarios, dated_scenarios
from l2o.operations.scheduling.existing_bookings import made_with, on_these_dates
from l2o.operations.scheduling.remarks import Remarks, named_dates
from l2o.operations.scheduling.request import AUTO, ScheduleRequest
from l2o.operations.scheduling.scenarios import ForecastScenarios
from l2o.operations.scheduling.scheduled_days import scheduled_days
from l2o.operations.waiting.orders import windows_of
from l2o.solver.planning.warm_up import warm_up_for

# A forecast is uncertain by far more than this, so a closer proof would buy nothing.
DEFAULT_GAP = 0.002
# A search that was cut short so near its end is only worth a note.
SLIGHT_GAP = 0.01
_STOPPED_AT_ONCE = "The schedule was stopped before any date was solved. Run it again."


@dataclass(frozen=True)
class Scheduled:
    """A schedule, and what it was made from."""

    schedule: Schedule
    dated: DatedScenarios
    answer: DatedSolution

    @property
    def prospects(self) -> ForecastScenarios:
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


def make_schedule(history: Instance, request: ScheduleRequest) -> Scheduled:
    """Forecast the dates, and book them.

    Raises:
        NoBooking: If the work was stopped, or ran out of time, before any date was solved.
    """
    seconds = request.time_limit or DEFAULT_SECONDS
    gap = DEFAULT_GAP if request.gap is None else request.gap
    windows = windows_of(request.wait, request.hold_cost, request.closed)
    may_wait = windows.apply_to(history)
    windows.require_use(may_wait or request.wait is not None)
    _require_agreement(history, request, may_wait)
    fees = made_with({}, request.release_fee)
    warm_up_for(history, may_wait)
    started = perf_counter()
    known = None if request.known is None else as_instance(request.known)
    dated = dated_scenarios(history, as_date(request.start), request.days, request, known, windows)
    if current().is_stopped:  # the forecast may have been chosen on searches that were cut short
        raise NoBooking(_STOPPED_AT_ONCE)
    prospects = dated.first
    past = prospects.past
    remarks = prospects.remarks
    windows = replace(windows, closed_dates=windows.closed_dates | dated.unpriced)
    made = replace(
        fees,
        bookings=on_these_dates(request.booked, "--booked", dated),
        fixed=on_these_dates(request.fixed, "--fixed", dated),
    )
    remarks.warnings += _on_unshared_offers(dated, request.commit)
    if may_wait:
        all_closed = schedule_windows(prospects, windows)
        limits = SearchLimits(seconds, gap, request.seed)
        answer = all_together(dated, all_closed, request.commit, made, limits)
    else:
        method = _method(prospects, request)
        limits = SearchLimits(seconds, gap, request.seed, method, request.service)
        answer = date_by_date(dated, request.commit, limits, made)
    _require_a_solved_date(answer, dated)
    closed = closed_days(prospects, windows)
    days = scheduled_days(dated, answer, made, closed, shows_changes=request.booked is not None)
    if may_wait:
        remarks.notes += open_while_closed(past, days)
        if request.time_limit is not None or request.gap is not None:
            remarks.notes.append(
                "With waiting, the time limit and the gap apply only to the bookings without "
                "waiting, which the schedule is compared with."
            )
    else:
        if not made.fixed:
            remarks.notes += _on_idle_bookings(days)
        remarks.warnings += _on_wild_bookings(dated, days)
    _remark_on_the_stop(answer, remarks)
    schedule = Schedule(
        forecast=prospects.choice.forecast,
        commit=request.commit,
        expected_cost=sum(day.expected_cost for day in days),
        days=days,
        unsolved=answer.unsolved or None,
        stopped_by=answer.stopped_by,
        forecast_bound=answer.bound,
        usual_demand=prospects.forecaster.usual,
        unit=past.origin.unit or None,
        service=request.service if request.service < 1 else None,
        wait=windows.wait if may_wait else None,
        closed=closed,
        set_aside=sorted(past.set_aside - prospects.special.exceptions) or None,
        validation=prospects.choice.table,
        seconds=perf_counter() - started,
        notes=remarks.notes,
        warnings=remarks.warnings,
    )
    return Scheduled(schedule, dated, answer)


def _require_agreement(history: Instance, request: ScheduleRequest, may_wait: bool) -> None:
    if request.service < 1 and history.unserved_cost is not None:
        raise InputError(
            "--service and --unserved-cost both let orders stay behind. Give only one of them."
        )
    if request.service < 1 and may_wait:
        raise InputError("--service is for dates that are booked apart. Remove it, or the waiting.")
    if request.release_fee and request.booked is None:
        raise InputError("--release-fee is for bookings already made. Give them with --booked.")
    if request.fixed is not None and request.commit != "day":
        raise InputError("--fixed sets single dates, which --commit ties together. Remove one.")


def _require_a_solved_date(answer: DatedSolution, dated: DatedScenarios) -> None:
    """Dates with no orders need no search, so they alone are no answer."""
    busy = [day for day in answer.booked if any(each.total for each in dated.forecast_for(day))]
    if busy or not answer.unsolved:
        return
    if answer.stopped_by == INTERRUPT:
        raise NoBooking(_STOPPED_AT_ONCE)
    raise NoBooking("The time ran out before any date was solved. Raise --time-limit.")


def _method(prospects: ForecastScenarios, request: ScheduleRequest) -> str:
    """Where a date is booked from only a few days, the classifier may do better than a search."""
    is_recent = request.forecast == AUTO and prospects.choice.forecast == RECENT
    if not is_recent or request.commit == "period":
        return "exact"
    if (saving := classifier_saving(prospects.past)) is None:
        return "exact"
    prospects.remarks.notes.append(
        f"The classifier books these dates, since on the last weeks it would have cost "
        f"{saving:.1%} less than the exact booking for so few days."
    )
    return "classifier"


def _remark_on_the_stop(answer: DatedSolution, remarks: Remarks) -> None:
    if answer.stopped_by == INTERRUPT:
        cause, remedy = "The run was stopped", "Run it again, and let it finish."
    else:
        cause, remedy = "The time limit ended the search", "Raise --time-limit."
    if answer.unsolved:
        remarks.warnings.append(
            f"{cause} before it had solved {named_dates(answer.unsolved)}. Those dates have no "
            f"booking here, and are in no cost. {remedy}"
        )
    if answer.open_gaps:
        widest = max(answer.open_gaps.values())
        said = remarks.warnings if widest > SLIGHT_GAP else remarks.notes
        said.append(
            f"{cause} early on {named_dates(list(answer.open_gaps))}, where a finished search "
            f"may save up to {widest:.1%}. {remedy}"
        )
    if answer.stopped_by and not (answer.unsolved or answer.open_gaps):
        remarks.warnings.append(f"{cause} while the bookings were still being improved. {remedy}")


def _on_unshared_offers(dated: DatedScenarios, commit: Commit) -> list[str]:
    return [
        f"'{name}' cannot be booked alike on all the dates that --commit ties together, so it is "
        "left out of their booking. With --commit day it is booked while its contract holds."
        for name in unshared_offers(dated, commit)
    ]


def _on_wild_bookings(dated: DatedScenarios, days: list[ScheduledDay]) -> list[str]:
    warnings = []
    for _, alike in groupby(days, lambda day: dated.period_of(day.date)):
        period = list(alike)
        prospects = dated.on(period[0].date)
        warnings += wild_bookings(prospects.past, period, prospects.days)
    return list(dict.fromkeys(warnings))


def _on_idle_bookings(days: list[ScheduledDay]) -> list[str]:
    if not any(day.booked and day.demand and not day.demand.high for day in days):
        return []
    return [
        "Some dates that should have no orders have a booking, since a minimum on the rate "
        "card, a fee or --commit asks for it."
    ]
