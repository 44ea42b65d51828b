"""`schedule`: a forecast for each coming date, and the booking for it."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil
from time import perf_counter
from typing import Annotated, Any, Literal

from pydantic import Field

from l2o.forecasting.forecast import RECENT
from l2o.forecasting.learned import ForecastModel
from l2o.forecasting.own import OwnForecaster
from l2o.formats.bookings import DatedBookings, checked_bookings
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.model.errors import InputError
from l2o.model.instance import PALLETS, Instance
from l2o.model.schedule import Commit, Schedule, ScheduledDay
from l2o.model.timing import total_size
from l2o.model.validation import Record, validate
from l2o.planning.warm_up import warm_up_for
from l2o.scheduling.answer_checks import open_while_closed, wild_bookings
from l2o.scheduling.booking import Booking, DateCosts, SearchLimits, book
from l2o.scheduling.challenge import classifier_saving
from l2o.scheduling.date_forecasts import demand_range, drivers_by_date
from l2o.scheduling.forecast_days import ForecastDay
from l2o.scheduling.past import Past
from l2o.scheduling.prospects import AUTO, Forecasting, Prospects, prospects_of
from l2o.scheduling.rebooking import Made, made_with
from l2o.scheduling.remarks import Remarks
from l2o.scheduling.together import Together
from l2o.scheduling.validation import commitment
from l2o.waiting.orders import Windows, open_orders, windows_of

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


def schedule(
    history: Instance | PathLike,
    start: str | datetime.date | None = None,
    days: int = 7,
    commit: Commit = "day",
    forecast: str | OwnForecaster = AUTO,
    *,
    known: Instance | PathLike | None = None,
    holidays: str | None = None,
    calendar: Any = None,
    model: ForecastModel | PathLike | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    service: float = 1.0,
    keep_odd_days: bool = False,
    forecasters: Sequence[OwnForecaster] = (),
    wait: int | None = None,
    hold_cost: float = 0.0,
    closed: str | Iterable[str] | None = None,
    booked: DatedBookings | None = None,
    release_fee: float | str = 0.0,
) -> Schedule:
    """What to book on each coming date.

    Args:
        history: Scenarios named by ISO date. A date that it lacks had no orders. Nothing that
            happened from `start` on is used. Later orders that were placed before it are in hand.
        start: The first date to book; by default, the one after the last order was placed.
        days: How many dates to book.
        commit: "day" books each date on its own, "weekday" one weekly pattern, and "period" one
            booking for all the dates.
        forecast: "history", "recent", "trend", "learned", "book", "learned-book", or a forecaster
            of your own. "auto" chooses by what each would have cost on the history's last weeks.
        known: Orders already in hand, as scenarios named by date. Where one has `spot` or
            `delivered`, that holds on its date. If orders may wait, earlier ones are the backlog.
        holidays: A country's ISO code such as "DE", or a part of one such as "DE-BY".
        calendar: A table of your own figures by date, past and future: a path or a DataFrame.
        model: A folder made by the `forecast` stage; by default, the model that ships.
        time_limit: Seconds for each date; by default 5.
        gap: How close to the best on the forecast days a booking must be; by default 0.002.
        seed: Of the packer's random choices.
        service: The share of each date's forecast that must be served. The rest shows as
            `chance_not_served` and `shortfall`.
        keep_odd_days: Use the history as it stands. By default, a day unlike all others is set
            aside, and the days before a step in demand are scaled to the new level.
        forecasters: Your own, for "auto" to try too. Each has a `name`, and a method
            `forecast(totals, in_hand)`. It gets the sizes of earlier dates and those in hand for
            the coming ones, both by date. For each coming date it returns equally likely totals.
        wait: The calendar days for which an order may wait, unless it has a due date.
        hold_cost: The cost of holding one item for one day.
        closed: Weekdays that no order waits until, as in "sat,sun".
        booked: Bookings already made: a schedule, its file, or units by offer by date.
        release_fee: For giving up one of those units: a price, or a share as in "25%".
    """
    given = {"start": start, "days": days, "commit": commit, "service": service}
    given["time_limit"] = DEFAULT_SECONDS if time_limit is None else time_limit
    given["gap"] = DEFAULT_GAP if gap is None else gap
    options = validate(_Options, given, "options")
    history = as_instance(history)
    if options.service < 1 and history.unserved_cost is not None:
        raise InputError(
            "--service and --unserved-cost both let orders stay behind. Give only one of them."
        )
    windows = windows_of(wait, hold_cost, closed)
    may_wait = windows.apply_to(history)
    windows.require_use(may_wait or wait is not None)
    if options.service < 1 and may_wait:
        raise InputError("--service is for dates that are booked apart. Remove it, or the waiting.")
    if release_fee and booked is None:
        raise InputError("--release-fee is for bookings already made. Give them with --booked.")
    made = made_with({} if booked is None else checked_bookings(booked, history), release_fee)
    warm_up_for(history, may_wait)
    started = perf_counter()
    how = Forecasting(forecast, forecasters, holidays, calendar, model, keep_odd_days, commit)
    in_hand = None if known is None else as_instance(known)
    prospects = prospects_of(history, options.start, options.days, how, in_hand, may_wait)
    past = prospects.past
    remarks = prospects.remarks
    if may_wait:
        answer = _together(prospects, windows, options.commit, made, seed)
    else:
        has_few_days = forecast == AUTO and prospects.choice.forecast == RECENT
        method = (
            _method_for_few_days(past, remarks) if has_few_days and commit != "period" else "exact"
        )
        limits = SearchLimits(options.time_limit, options.gap, seed, method, options.service)
        answer = date_by_date(prospects, options.commit, limits, made)
    scheduled = _scheduled(prospects, answer, made, shows_changes=booked is not None)
    if may_wait:
        remarks.notes += open_while_closed(past, scheduled)
        if time_limit is not None or gap is not None:
            remarks.notes.append("With waiting, the effort is fixed: no time limit or gap is used.")
    else:
        remarks.notes += _on_idle_bookings(scheduled)
        remarks.warnings += wild_bookings(past, scheduled, prospects.days)
    if booked is not None and not any(map(made.on, prospects.days)):
        remarks.warnings.append("--booked has nothing for these dates. Check it, and --from.")
    return Schedule(
        forecast=prospects.choice.forecast,
        commit=options.commit,
        expected_cost=sum(day.expected_cost for day in scheduled),
        days=scheduled,
        forecast_bound=answer.bound,
        usual_demand=prospects.forecaster.usual,
        unit=past.origin.unit or None,
        service=options.service if options.service < 1 else None,
        wait=windows.wait if may_wait else None,
        set_aside=sorted(past.set_aside - prospects.special.exceptions) or None,
        validation=prospects.choice.table,
        seconds=perf_counter() - started,
        notes=remarks.notes,
        warnings=remarks.warnings,
    )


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


def _together(
    prospects: Prospects, windows: Windows, commit: Commit, made: Made, seed: int
) -> Answer:
    backlog = [
        o for day, each in prospects.backlog.items() for o in open_orders(day, each, windows)
    ]
    together = Together(prospects, windows, backlog, made, seed)
    booked = together.bookings(commit)
    reason = None
    if prospects.past.unserved_cost is None:
        reason = "On some paths of the forecast, more is due than can be booked or hired."
    return Answer(booked, together.costs(booked), dict.fromkeys(booked, reason))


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
        key = id(outcomes) if commit == "day" and not made.bookings else commitment(day, commit)
        groups.setdefault(key, {})[day] = outcomes
    bookings = {}
    solved: dict[frozenset[int], Booking] = {}
    for group in groups.values():
        is_uniform = len(key := frozenset(map(id, group.values()))) == 1
        if made.bookings or not (is_uniform and key in solved):
            solved[key] = book(past, group, limits, made)
        booking = solved[key]
        for place, day in enumerate(group):
            bookings[day] = booking, booking.dates[0 if is_uniform else place]
    return dict(sorted(bookings.items()))


def _on_idle_bookings(days: list[ScheduledDay]) -> list[str]:
    is_idle = any(day.booked and day.demand and not day.demand.high for day in days)
    return [
        "Some dates that should have no orders have a booking, since a minimum on the rate "
        "card, a fee or --commit asks for it."
    ] * is_idle
