"""From a history to the days that each coming date may bring."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from math import inf
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.prices import quoted_on
from l2o.core.model.schedule import Commit
from l2o.core.runtime.control import Progress, report
from l2o.formats.calendars import OwnFigures, read_calendar
from l2o.formats.cells.table import Dialect
from l2o.learning.forecasting.forecaster import BUILT_IN, Forecaster
from l2o.learning.forecasting.learned import ForecastModel, load_forecast_model
from l2o.learning.forecasting.own import OwnForecast
from l2o.learning.forecasting.series import WEEK
from l2o.operations.scheduling.daily_series import daily_series
from l2o.operations.scheduling.date_forecasts import forecast_days
from l2o.operations.scheduling.forecast_days import ForecastDay, Mixes, with_known
from l2o.operations.scheduling.holiday_closures import depot_holidays
from l2o.operations.scheduling.known_orders import known_days
from l2o.operations.scheduling.outliers import steadied
from l2o.operations.scheduling.past import DAY, Past
from l2o.operations.scheduling.remarks import Remarks
from l2o.operations.scheduling.request import AUTO, ScheduleRequest
from l2o.operations.scheduling.special_dates import SpecialDates, special_dates
from l2o.operations.scheduling.validation import ForecastChoice, choose
from l2o.operations.waiting.orders import named_weekdays


@dataclass(frozen=True)
class ForecastScenarios:
    past: Past
    forecaster: Forecaster
    choice: ForecastChoice
    days: dict[date, list[ForecastDay]]  # for each coming date, in order
    in_hand: dict[date, Scenario]
    holidays: Mapping[date, str]
    special: SpecialDates
    remarks: Remarks
    backlog: dict[date, Scenario] = field(default_factory=dict)


def forecast_scenarios(
    history: Instance,
    start: date | None,
    days: int,
    how: ScheduleRequest,
    known: Instance | None = None,
    may_wait: bool = False,
    choice: ForecastChoice | None = None,
) -> ForecastScenarios:
    """A `choice` that was made before for this history saves validating the forecasts again."""
    own = _own_forecasts(how)
    wanted = how.forecast if isinstance(how.forecast, str) else how.forecast.name
    forecasts = BUILT_IN | {each.name: each for each in own}
    if wanted not in (names := (AUTO, *forecasts)):
        raise InputError(f"There is no forecast '{wanted}'. {suggest(wanted, names)}")
    report(Progress("forecasting"))
    remarks = Remarks()
    past = Past(history, start)
    dates = [past.start + number * DAY for number in range(days)]
    remarks.notes += past.notes()
    remarks.warnings += past.origin.warnings
    given = known_days(known, past, dates, may_wait, remarks) if known else {}
    given = _with_quotes(given, history, dates)
    calendar = how.calendar
    if not (calendar is None or isinstance(calendar, OwnFigures)):
        calendar = read_calendar(calendar, Dialect(), remarks.notes.append)
    model = how.model if isinstance(how.model, ForecastModel) else load_forecast_model(how.model)
    special = special_dates(past, dates, calendar, remarks)
    with_orders = {day for day, each in (given | past.in_hand).items() if any(each.copies)}
    holidays = depot_holidays(how.holidays, past, dates, special.said_open | with_orders, remarks)
    special.closed |= holidays.closed
    named = holidays.usual_names
    past = past.without(special.exceptions)
    series = daily_series(past, dates, named, special.calendar, remarks)
    if not how.keep_odd_days:
        past = steadied(past, series, wanted != AUTO and bool(forecasts[wanted].replays), remarks)
        series = daily_series(past, dates, named, special.calendar, Remarks())
    forecaster = Forecaster(series, model, own)

    choice = choice or _choice(past, forecaster, dates, how.commit, wanted, remarks)
    chosen = forecasts[choice.forecast]
    if how.holidays is not None and not chosen.uses_holidays:
        remarks.notes.append(
            f"The '{chosen.name}' forecast does not use the holidays, but to close dates."
        )
    if calendar is not None and not chosen.uses_calendar:
        remarks.notes.append(
            f"The '{chosen.name}' forecast does not use the calendar, but to close or open dates."
        )
    decided = special.forecasts(past)
    ordinary = [day for day in dates if day not in decided]
    closed = past.closed_weekdays if how.closed is None else named_weekdays(how.closed)
    found = forecast_days(past, forecaster, chosen.name, ordinary, closed, remarks) | decided
    in_hand = _in_hand(past, given, dates)
    for day, orders in in_hand.items():
        ahead, place = divmod((day - past.last).days - 1, WEEK)
        week = forecaster.book_week(ahead) if past.has_book else None
        floor = week.floor[-1, place] if week and week.share_cancelled[-1, place] else inf
        found[day] = with_known(found[day], orders, Mixes(past).latest, floor)
    backlog = {day: orders for day, orders in given.items() if day < past.start}
    by_date = {day: found[day] for day in dates}
    return ForecastScenarios(
        past, forecaster, choice, by_date, in_hand, holidays.names, special, remarks, backlog
    )


def _own_forecasts(how: ScheduleRequest) -> list[OwnForecast]:
    is_listed = isinstance(how.forecast, str) or how.forecast in how.forecasters
    given: list[Any] = [*how.forecasters, *[how.forecast] * (not is_listed)]
    own = list(map(OwnForecast, given))
    names = [AUTO, *BUILT_IN, *(each.name for each in own)]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"Two forecasts are called '{name}'. Give yours another name.")
    return own


def _with_quotes(
    known: dict[date, Scenario], history: Instance, dates: list[date]
) -> dict[date, Scenario]:
    """The known orders, with what the history's tables quote for the coming dates."""
    if not (quotes := history.origin.quotes):
        return known
    found = dict(known)
    for day in dates:
        quoted = quoted_on(history, day)
        if own := known.get(day):
            # Known orders that were read beside the rate card have its market, which is no quote.
            spot = () if own.spot == quotes.usual_spot else own.spot
            market = {"spot": spot or quoted.spot, "delivered": own.delivered or quoted.delivered}
            found[day] = own.model_copy(update=market)
        elif quoted.spot or quoted.delivered:
            found[day] = quoted
    return found


def _in_hand(past: Past, given: dict[date, Scenario], dates: list[date]) -> dict[date, Scenario]:
    """The order book, or else the known orders. Only the latter may fix a date's market."""
    in_hand = {day: given[day] for day in dates if day in given}
    if past.has_book and any(each.sizes for each in in_hand.values()):
        raise InputError(
            "--known and --placed-column both give the orders in hand. Put them all in the "
            "export, or remove --placed-column."
        )
    for day in (day for day in dates if day in past.in_hand):
        market = in_hand.get(day, Scenario(sizes=()))
        quoted = {"spot": market.spot, "delivered": market.delivered}
        in_hand[day] = past.in_hand[day].model_copy(update=quoted)
    return in_hand


def _choice(
    past: Past,
    forecaster: Forecaster,
    dates: list[date],
    commit: Commit,
    wanted: str,
    remarks: Remarks,
) -> ForecastChoice:
    forecasts = forecaster.forecasts
    if wanted != AUTO and wanted not in forecasts:
        need = "a model that has its book folder" if past.has_book else "--placed-column"
        raise InputError(f"The forecast '{wanted}' reads the order book, and needs {need}.")
    if fallback := past.simpler_forecast():
        simpler = fallback.forecast
        is_own = wanted not in (AUTO, *BUILT_IN)
        if wanted == AUTO or (forecasts[wanted].rank > forecasts[simpler].rank and not is_own):
            remarks.notes.append(f"{fallback.why}, so the simpler '{simpler}' forecast is used.")
            return ForecastChoice(simpler, [])
    if wanted != AUTO:
        return ForecastChoice(wanted, [])
    choice = choose(past, forecaster, dates, commit)
    if not choice.table:
        remarks.notes.append(
            f"The history is too short to try the forecasts on, so '{choice.forecast}' is used. "
            "It borrows from the synthetic histories that it was trained on."
        )
    return choice
