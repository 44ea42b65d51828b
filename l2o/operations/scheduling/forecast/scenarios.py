"""From a history to the days that each coming date may bring."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from math import inf

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy, table_option
from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.schedule import ClosedDays, Commit
from l2o.core.options import as_date
from l2o.core.runtime.control import Progress, report
from l2o.formats.files.json_files import as_instance
from l2o.formats.options import Dialect
from l2o.formats.schedules.calendars import OwnFigures, read_calendar
from l2o.learning.forecasting.forecaster import BUILT_IN, Forecaster
from l2o.learning.forecasting.learned import ForecastModel, load_forecast_model
from l2o.learning.forecasting.own import OwnForecast
from l2o.learning.forecasting.series import WEEK
from l2o.operations.scheduling.diagnostics import Diagnostics
from l2o.operations.scheduling.forecast.outcomes import forecast_days
from l2o.operations.scheduling.forecast.validation import ForecastChoice, choose
from l2o.operations.scheduling.history.daily_series import daily_series
from l2o.operations.scheduling.history.day_templates import DayTemplates, ForecastDay, with_known
from l2o.operations.scheduling.history.holidays import depot_holidays
from l2o.operations.scheduling.history.known_orders import known_days, orders_in_hand, with_quotes
from l2o.operations.scheduling.history.outliers import without_outliers
from l2o.operations.scheduling.history.past import DAY, Past
from l2o.operations.scheduling.history.special_dates import SpecialDates, special_dates
from l2o.operations.scheduling.request import AUTO, ScheduleRequest
from l2o.operations.waiting.orders import Windows, named_weekdays


@dataclass(frozen=True)
class ForecastScenarios:
    """The days that each coming date may bring, under one set of prices.

    Attributes:
        history: As the forecast used it, without outliers.
        days: For each coming date, in order.
        in_hand: The orders that are known for coming dates, and those dates' quoted markets.
        holidays: Their names, by date.
        backlog: Known orders of earlier dates that still wait.
    """

    history: Past
    forecaster: Forecaster
    choice: ForecastChoice
    days: dict[date, list[ForecastDay]]
    in_hand: dict[date, Scenario]
    holidays: Mapping[date, str]
    special: SpecialDates
    diagnostics: Diagnostics
    backlog: dict[date, Scenario] = field(default_factory=dict)


def make_forecast(
    instance: Instance,
    request: ScheduleRequest,
    may_wait: bool = False,
    choice: ForecastChoice | None = None,
) -> ForecastScenarios:
    """A `choice` that was made before for this history saves validating the forecasts again."""
    own = _own_forecasts(request)
    wanted = request.forecast if isinstance(request.forecast, str) else request.forecast.name
    forecasts = BUILT_IN | {each.name: each for each in own}
    if wanted not in (names := (AUTO, *forecasts)):
        raise InputError(f"There is no forecast '{wanted}'. {suggest(wanted, names)}")
    report(Progress("forecasting"))
    diagnostics = Diagnostics()
    history = Past(instance, as_date(request.start))
    dates = [history.start + number * DAY for number in range(request.days)]
    diagnostics.notes += history.notes()
    diagnostics.warnings += history.origin.warnings
    given = {}
    if request.known is not None:
        given = known_days(as_instance(request.known), history, dates, may_wait, diagnostics)
    given = with_quotes(given, instance, dates)
    calendar = request.calendar
    if not (calendar is None or isinstance(calendar, OwnFigures)):
        calendar = read_calendar(calendar, Dialect(), diagnostics.notes.append)
    model = request.model
    if not isinstance(model, ForecastModel):
        model = load_forecast_model(model)

    special = special_dates(history, dates, calendar, diagnostics)
    with_orders = {day for day, each in (given | history.in_hand).items() if any(each.copies)}
    holidays = depot_holidays(
        request.holidays, history, dates, special.said_open | with_orders, diagnostics
    )
    special.closed |= holidays.closed
    named = holidays.usual_names
    history = history.without(special.exceptions)
    series = daily_series(history, dates, named, special.calendar, diagnostics)
    if not request.keep_odd_days:
        only_peaks = wanted != AUTO and bool(forecasts[wanted].resamples)
        history = without_outliers(history, series, only_peaks, diagnostics)
        series = daily_series(history, dates, named, special.calendar, Diagnostics())
    forecaster = Forecaster(series, model, own)

    choice = choice or _choice(history, forecaster, dates, request.commit, wanted, diagnostics)
    chosen = forecasts[choice.forecast]
    if request.holidays is not None and not chosen.uses_holidays:
        diagnostics.notes.append(
            f"The '{chosen.name}' forecast uses the holidays only to close dates."
        )
    if calendar is not None and not chosen.uses_calendar:
        diagnostics.notes.append(
            f"The '{chosen.name}' forecast uses the calendar only to close or open dates."
        )

    decided = special.forecasts(history)
    ordinary = [day for day in dates if day not in decided]
    closed = history.closed_weekdays if request.closed is None else named_weekdays(request.closed)
    found = forecast_days(history, forecaster, chosen.name, ordinary, closed, diagnostics) | decided
    in_hand = orders_in_hand(history, given, dates)
    for day, orders in in_hand.items():
        ahead, place = divmod((day - history.last).days - 1, WEEK)
        week = forecaster.book_week(ahead) if history.has_book else None
        floor = week.floor[-1, place] if week and week.share_cancelled[-1, place] else inf
        found[day] = with_known(found[day], orders, DayTemplates(history).latest, floor)
    backlog = {day: orders for day, orders in given.items() if day < history.start}
    by_date = {day: found[day] for day in dates}
    return ForecastScenarios(
        history, forecaster, choice, by_date, in_hand, holidays.names, special, diagnostics, backlog
    )


def _own_forecasts(request: ScheduleRequest) -> list[OwnForecast]:
    given = list(request.forecasters)
    if not (isinstance(request.forecast, str) or request.forecast in given):
        given.append(request.forecast)
    own = list(map(OwnForecast, given))
    names = [AUTO, *BUILT_IN, *(each.name for each in own)]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"Two forecasts are called '{name}'. Give yours another name.")
    return own


def _choice(
    history: Past,
    forecaster: Forecaster,
    dates: list[date],
    commit: Commit,
    wanted: str,
    diagnostics: Diagnostics,
) -> ForecastChoice:
    forecasts = forecaster.forecasts
    if wanted != AUTO and wanted not in forecasts:
        finding = f"The forecast '{wanted}' reads the order book, and needs"
        if history.has_book:
            raise InputError(f"{finding} a model that has its book folder.")
        raise InputError(
            f"{finding} the date on which each order was placed.",
            Remedy("Name that column in {}.", table_option("placed_column")),
        )
    if fallback := history.simpler_forecast():
        simpler = fallback.forecast
        is_own = wanted not in (AUTO, *BUILT_IN)
        if wanted == AUTO or (forecasts[wanted].rank > forecasts[simpler].rank and not is_own):
            diagnostics.notes.append(
                f"{fallback.why}, so the simpler '{simpler}' forecast is used."
            )
            return ForecastChoice(simpler, [])
    if wanted != AUTO:
        return ForecastChoice(wanted, [])
    choice = choose(history, forecaster, dates, commit)
    if not choice.table:
        diagnostics.notes.append(
            f"The history is too short to try the forecasts on, so '{choice.forecast}' is used. "
            "It borrows from the synthetic histories that it was trained on."
        )
    return choice


def schedule_windows(forecast: ForecastScenarios, windows: Windows) -> Windows:
    """With the dates that the calendar and the holidays close, and the history's closed weekdays.

    Weekdays that the user named take the place of the history's.
    """
    weekdays = windows.closed_weekdays
    return replace(
        windows,
        closed_weekdays=forecast.history.closed_weekdays if weekdays is None else weekdays,
        closed_dates=windows.closed_dates | forecast.special.closed,
        open_dates=windows.open_dates.union(forecast.special.opened),
    )


def closed_days(forecast: ForecastScenarios, windows: Windows) -> ClosedDays:
    """As a schedule stores them. Empty lists say that the depot is open on every day."""
    windows = schedule_windows(forecast, windows)
    return ClosedDays.model_validate(
        {
            "weekdays": [WEEKDAYS[number] for number in sorted(windows.closed_weekdays or ())],
            "dates": sorted(windows.closed_dates),
            "open_dates": sorted(windows.open_dates),
        }
    )


def usually_closed(instance: Instance) -> list[str]:
    """The names of the weekdays on which this history ships nothing."""
    return [WEEKDAYS[number] for number in sorted(Past(instance, None).closed_weekdays)]
