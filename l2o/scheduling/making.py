"""From a request to its schedule, and to the forecast days that it was made for."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import ceil
from time import perf_counter
from typing import Annotated, Literal

from pydantic import Field

from l2o.forecasting.forecast import RECENT
from l2o.formats.bookings import DatedBookings, checked_bookings
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.model.errors import InputError
from l2o.model.instance import PALLETS, Instance
from l2o.model.schedule import Schedule, ScheduledDay
from l2o.model.timing import total_size
from l2o.model.validation import Record, validate
from l2o.planning.warm_up import warm_up_for
from l2o.scheduling.answer_checks import open_while_closed, wild_bookings
from l2o.scheduling.answers import Answer, all_together, date_by_date
from l2o.scheduling.booking import SearchLimits
from l2o.scheduling.challenge import classifier_saving
from l2o.scheduling.closed_days import closed_days
from l2o.scheduling.date_forecasts import demand_range, drivers_by_date
from l2o.scheduling.past import Past
from l2o.scheduling.prospects import AUTO, Forecasting, Prospects, prospects_of
from l2o.scheduling.rebooking import Made, made_with
from l2o.scheduling.remarks import Remarks
from l2o.waiting.orders import windows_of

MOST_DAYS = 366
# A forecast is uncertain by far more than this, so a closer proof would buy nothing.
DEFAULT_GAP = 0.002
DEFAULT_SECONDS = 5.0


class _Options(Record):
    start: Annotated[datetime.date, Field(lt=datetime.date(9000, 1, 1))] | None
    days: Annotated[int, Field(ge=1, le=MOST_DAYS)]
    commit: Literal["day", "weekday", "period"]
    time_limit: Annotated[float, Field(gt=0)]
    gap: Annotated[float, Field(ge=0, lt=1)]
    service: Annotated[float, Field(gt=0, le=1)]


@dataclass(frozen=True)
class Request(Forecasting):
    """The arguments of `schedule`."""

    start: str | datetime.date | None = None
    days: int = 7
    known: Instance | PathLike | None = None
    time_limit: float | None = None
    gap: float | None = None
    seed: int = 0
    service: float = 1.0
    wait: int | None = None
    hold_cost: float = 0.0
    closed: str | Iterable[str] | None = None
    booked: DatedBookings | None = None
    release_fee: float | str = 0.0
    fixed: DatedBookings | None = None


@dataclass(frozen=True)
class Scheduled:
    schedule: Schedule
    prospects: Prospects


def make_schedule(history: Instance, request: Request) -> Scheduled:
    given = {name: getattr(request, name) for name in _Options.model_fields}
    given["time_limit"] = DEFAULT_SECONDS if request.time_limit is None else request.time_limit
    given["gap"] = DEFAULT_GAP if request.gap is None else request.gap
    options = validate(_Options, given, "options")
    windows = windows_of(request.wait, request.hold_cost, request.closed)
    may_wait = windows.apply_to(history)
    windows.require_use(may_wait or request.wait is not None)
    _require_agreement(history, request, may_wait)
    made = replace(
        made_with(checked_bookings(request.booked or {}, history), request.release_fee),
        fixed=checked_bookings(request.fixed or {}, history),
    )
    warm_up_for(history, may_wait)
    started = perf_counter()
    known = None if request.known is None else as_instance(request.known)
    prospects = prospects_of(history, options.start, options.days, request, known, may_wait)
    past = prospects.past
    remarks = prospects.remarks
    if may_wait:
        answer = all_together(prospects, windows, options.commit, made, request.seed)
    else:
        has_few_days = request.forecast == AUTO and prospects.choice.forecast == RECENT
        has_few_days &= options.commit != "period"
        method = _method_for_few_days(past, remarks) if has_few_days else "exact"
        limits = SearchLimits(
            options.time_limit, options.gap, request.seed, method, options.service
        )
        answer = date_by_date(prospects, options.commit, limits, made)
    scheduled = _scheduled(prospects, answer, made, shows_changes=request.booked is not None)
    if may_wait:
        remarks.notes += open_while_closed(past, scheduled)
        if request.time_limit is not None or request.gap is not None:
            remarks.notes.append("With waiting, the effort is fixed: no time limit or gap is used.")
    else:
        remarks.notes += _on_idle_bookings(scheduled) * (not made.fixed)
        remarks.warnings += wild_bookings(past, scheduled, prospects.days)
    for flag, bookings in (("booked", made.bookings), ("fixed", made.fixed)):
        if getattr(request, flag) is not None and bookings.keys().isdisjoint(prospects.days):
            remarks.warnings.append(f"--{flag} has nothing for these dates. Check it, and --from.")
    schedule = Schedule(
        forecast=prospects.choice.forecast,
        commit=options.commit,
        expected_cost=sum(day.expected_cost for day in scheduled),
        days=scheduled,
        forecast_bound=answer.bound,
        usual_demand=prospects.forecaster.usual,
        unit=past.origin.unit or None,
        service=options.service if options.service < 1 else None,
        wait=windows.wait if may_wait else None,
        closed=closed_days(prospects, windows),
        set_aside=sorted(past.set_aside - prospects.special.exceptions) or None,
        validation=prospects.choice.table,
        seconds=perf_counter() - started,
        notes=remarks.notes,
        warnings=remarks.warnings,
    )
    return Scheduled(schedule, prospects)


def _require_agreement(history: Instance, request: Request, may_wait: bool) -> None:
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


def _scheduled(
    prospects: Prospects, answer: Answer, made: Made, shows_changes: bool
) -> list[ScheduledDay]:
    past = prospects.past
    special = prospects.special
    ordinary = [day for day in prospects.days if day not in (*special.closed, *special.opened)]
    drivers = drivers_by_date(past, prospects.forecaster, prospects.choice.forecast, ordinary)
    is_whole = past.origin.unit == PALLETS and all(total % 1 == 0 for total in past.totals.values())
    offers = {offer.name: offer for offer in past.offers}
    days = []
    for day, outcomes in prospects.days.items():
        booked = answer.booked[day]
        costs = answer.costs[day]
        fees = made.fees(day, booked, past.offers)
        in_hand = prospects.in_hand.get(day)
        scheduled = ScheduledDay(
            date=day,
            booked=booked,
            expected_cost=costs.expected_cost + fees,
            booking_cost=sum(n * offers[name].unit_price(n) for name, n in booked.items()),
            expected_co2=costs.expected_co2,
            demand=demand_range(outcomes, is_whole),
            known=(total_size(in_hand) or None) if in_hand else None,
            holiday=prospects.holidays.get(day),
            chance_of_spot=costs.chance_of_spot,
            chance_not_served=costs.chance_not_served,
            shortfall=costs.shortfall and (ceil(costs.shortfall) if is_whole else costs.shortfall),
            held=costs.held,
            change=made.change(day, booked) if shows_changes else None,
            release_fee=fees or None,
            drivers=drivers.get(day, {}) if any(each.total for each in outcomes) else {},
            reason=answer.reasons.get(day) if costs.chance_not_served else None,
        )
        days.append(scheduled)
    return days


def _method_for_few_days(past: Past, remarks: Remarks) -> str:
    if (saving := classifier_saving(past)) is None:
        return "exact"
    remarks.notes.append(
        f"The classifier books these dates, since on the last weeks it would have cost "
        f"{saving:.1%} less than the exact booking for so few days."
    )
    return "classifier"


def _on_idle_bookings(days: list[ScheduledDay]) -> list[str]:
    is_idle = any(day.booked and day.demand and not day.demand.high for day in days)
    return [
        "Some dates that should have no orders have a booking, since a minimum on the rate "
        "card, a fee or --commit asks for it."
    ] * is_idle
