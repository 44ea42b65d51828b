"""`schedule`: a forecast for each coming date, and the booking for it."""

import datetime
from math import ceil
from time import perf_counter
from typing import Annotated, Any, Literal

from pydantic import Field

from l2o.forecasting.forecaster import FORECASTS, HISTORY, LEARNED, RECENT, TREND, Forecaster
from l2o.forecasting.learned import ForecastModel, load_forecast_model
from l2o.formats.calendars import OwnFigures, public_holidays, read_calendar
from l2o.formats.cells.table import Dialect
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.model.errors import InputError, suggest
from l2o.model.instance import PALLETS, Instance
from l2o.model.plan import Plan
from l2o.model.schedule import Commit, Schedule, ScheduledDay
from l2o.model.validation import Record, validate
from l2o.planning.warm_up import warm_up_for
from l2o.scheduling.answer_checks import wild_bookings
from l2o.scheduling.booking import Booking, DateCosts, SearchLimits, book
from l2o.scheduling.challenge import classifier_saving
from l2o.scheduling.daily_series import daily_series
from l2o.scheduling.date_forecasts import demand_range, drivers_by_date, forecast_days
from l2o.scheduling.forecast_days import ForecastDay, Mixes, with_known
from l2o.scheduling.known_orders import known_days
from l2o.scheduling.past import DAY, Past, total_size
from l2o.scheduling.remarks import Remarks
from l2o.scheduling.special_dates import special_dates
from l2o.scheduling.steady_past import steadied
from l2o.scheduling.validation import Choice, choose, commitment

AUTO = "auto"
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
    forecast: str = AUTO,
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
) -> Schedule:
    """What to book on each coming date.

    Args:
        history: Scenarios named by ISO date. A date that it lacks had no orders. Nothing from
            `start` on is used.
        start: The first date to book; by default, the one after the history's last.
        days: How many dates to book.
        commit: "day" books each date on its own, "weekday" one weekly pattern, and "period" one
            booking for all the dates.
        forecast: "history", "recent", "trend" or "learned". "auto" chooses by what each would
            have cost on the history's own last weeks.
        known: Orders already in hand, as scenarios named by date. Where one has `spot` or
            `delivered`, that holds on its date.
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
    """
    if forecast not in (AUTO, *FORECASTS):
        raise InputError(
            f"There is no forecast '{forecast}'. {suggest(forecast, (AUTO, *FORECASTS))}"
        )
    given = {"start": start, "days": days, "commit": commit, "service": service}
    given["time_limit"] = DEFAULT_SECONDS if time_limit is None else time_limit
    given["gap"] = DEFAULT_GAP if gap is None else gap
    options = validate(_Options, given, "options")
    history = as_instance(history)
    if options.service < 1 and history.unserved_cost is not None:
        raise InputError(
            "--service and --unserved-cost both let orders stay behind. Give only one of them."
        )
    warm_up_for(history)
    started = perf_counter()
    remarks = Remarks()
    past = Past(history, options.start)
    dates = [past.start + number * DAY for number in range(options.days)]
    remarks.notes += past.notes()
    remarks.warnings += past.origin.warnings
    in_hand = {} if known is None else known_days(as_instance(known), past, dates, remarks)
    years = range(past.first.year, dates[-1].year + 2)
    named = {} if holidays is None else public_holidays(holidays, years)
    if not (calendar is None or isinstance(calendar, OwnFigures)):
        calendar = read_calendar(calendar, Dialect(), remarks.notes.append)
    if not isinstance(model, ForecastModel):
        model = load_forecast_model(model)
    special = special_dates(past, dates, calendar, remarks)
    past = past.without(special.exceptions)
    series = daily_series(past, dates, named, special.calendar, remarks)
    if not keep_odd_days:
        past = steadied(past, series, forecast in (HISTORY, RECENT), remarks)
        series = daily_series(past, dates, named, special.calendar, Remarks())
    forecaster = Forecaster(series, model)

    choice = _choice(past, forecaster, dates, options.commit, forecast, remarks)
    if holidays is not None and choice.forecast not in (TREND, LEARNED):
        remarks.notes.append(f"The '{choice.forecast}' forecast does not use the holidays.")
    if calendar is not None and choice.forecast != LEARNED:
        remarks.notes.append(
            f"The '{choice.forecast}' forecast does not use the calendar, but to close or open "
            "dates."
        )
    decided = special.forecasts(past)
    ordinary = [day for day in dates if day not in decided]
    forecasts = forecast_days(past, forecaster, choice.forecast, ordinary, remarks) | decided
    for day, orders in in_hand.items():
        forecasts[day] = with_known(forecasts[day], orders, Mixes(past).latest)
    has_few_days = forecast == AUTO and choice.forecast == RECENT and options.commit != "period"
    method = _method_for_few_days(past, remarks) if has_few_days else "exact"
    limits = SearchLimits(options.time_limit, options.gap, seed, method, options.service)
    bookings = _bookings(past, forecasts, options.commit, limits)
    drivers = drivers_by_date(past, forecaster, choice.forecast, ordinary)
    is_whole = past.origin.unit == PALLETS and all(total % 1 == 0 for total in past.totals.values())
    scheduled = [
        ScheduledDay(
            date=day,
            booked=booking.plan.booked,
            expected_cost=costs.expected_cost,
            booking_cost=booking.plan.booking_cost,
            expected_co2=costs.expected_co2,
            demand=demand_range(forecasts[day], is_whole),
            known=(total_size(in_hand[day]) or None) if day in in_hand else None,
            holiday=named.get(day),
            chance_of_spot=costs.chance_of_spot,
            chance_not_served=costs.chance_not_served,
            shortfall=costs.shortfall and (ceil(costs.shortfall) if is_whole else costs.shortfall),
            drivers=drivers.get(day, {}) if any(each.total for each in forecasts[day]) else {},
            reason=booking.reason if costs.chance_not_served else None,
        )
        for day, (booking, costs) in bookings.items()
    ]
    plans = [booking.plan for booking, _ in bookings.values()]
    remarks.notes += _notes_on(plans, scheduled)
    remarks.warnings += wild_bookings(past, scheduled, forecasts)
    is_bounded = all(booking.is_bounded for booking, _ in bookings.values())
    return Schedule(
        forecast=choice.forecast,
        commit=options.commit,
        expected_cost=sum(day.expected_cost for day in scheduled),
        days=scheduled,
        forecast_bound=sum(each.lower_bound or 0 for each in plans) if is_bounded else None,
        usual_demand=forecaster.usual,
        unit=past.origin.unit or None,
        service=options.service if options.service < 1 else None,
        set_aside=sorted(past.set_aside - special.exceptions) or None,
        validation=choice.table,
        seconds=perf_counter() - started,
        notes=remarks.notes,
        warnings=remarks.warnings,
    )


def _choice(
    past: Past,
    forecaster: Forecaster,
    dates: list[datetime.date],
    commit: Commit,
    wanted: str,
    remarks: Remarks,
) -> Choice:
    if fallback := past.simpler_forecast():
        simpler = fallback.forecast
        if wanted == AUTO or FORECASTS.index(wanted) > FORECASTS.index(simpler):
            remarks.notes.append(f"{fallback.why}, so the simpler '{simpler}' forecast is used.")
            return Choice(simpler, [])
    if wanted != AUTO:
        return Choice(wanted, [])
    choice = choose(past, forecaster, dates, commit)
    if not choice.table:
        remarks.notes.append(
            f"The history is too short to try the forecasts on, so '{choice.forecast}' is used. "
            "It borrows from the synthetic histories that it was trained on."
        )
    return choice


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
) -> dict[datetime.date, tuple[Booking, DateCosts]]:
    groups: dict[object, dict[datetime.date, list[ForecastDay]]] = {}
    for day, outcomes in sorted(forecasts.items()):
        # Dates with the same forecast get the same booking, so it is sought once.
        key = id(outcomes) if commit == "day" else commitment(day, commit)
        groups.setdefault(key, {})[day] = outcomes
    bookings = {}
    solved: dict[frozenset[int], Booking] = {}
    for group in groups.values():
        is_uniform = len(key := frozenset(map(id, group.values()))) == 1
        if not (is_uniform and key in solved):
            solved[key] = book(past, group, limits)
        booking = solved[key]
        for place, day in enumerate(group):
            bookings[day] = booking, booking.dates[0 if is_uniform else place]
    return dict(sorted(bookings.items()))


def _notes_on(plans: list[Plan], days: list[ScheduledDay]) -> list[str]:
    notes = []
    if late := sum(each.stopped_by == "time_limit" for each in plans):
        notes.append(
            f"The time limit ended the search on {late} of the dates, so another run may book "
            "slightly otherwise. Raise --time-limit to avoid that."
        )
    if any(day.booked and day.demand and not day.demand.high for day in days):
        notes.append(
            "Some dates that should have no orders have a booking, since a minimum on the rate "
            "card or --commit asks for it."
        )
    return notes
