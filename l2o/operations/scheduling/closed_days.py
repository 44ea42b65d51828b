"""The days that a schedule knows to be closed."""

from dataclasses import replace

from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.instance import Instance
from l2o.core.model.schedule import ClosedDays
from l2o.operations.scheduling.past import Past
from l2o.operations.scheduling.scenarios import ForecastScenarios
from l2o.operations.waiting.orders import Windows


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
