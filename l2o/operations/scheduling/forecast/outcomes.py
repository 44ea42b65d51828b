"""Each coming date's forecast days, their range, and what drove them."""

import datetime

import numpy as np

from l2o.core.model.schedule import DemandRange
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.series import WEEK
from l2o.operations.scheduling.diagnostics import Diagnostics, named_dates
from l2o.operations.scheduling.history.day_templates import DayTemplates, ForecastDay, real_days
from l2o.operations.scheduling.history.past import Past

RANGE_SHARES = (0.1, 0.5, 0.9)
# A forecast is at its cap if this share of it is.
CAPPED_SHARE = 0.19


def forecast_days(
    history: Past,
    forecaster: Forecaster,
    forecast: str,
    dates: list[datetime.date],
    closed_weekdays: frozenset[int],
    diagnostics: Diagnostics,
) -> dict[datetime.date, list[ForecastDay]]:
    """Dates with the same forecast share one list."""
    templates = DayTemplates(history)
    replays = forecaster.forecasts[forecast].resamples
    if replays == "all":
        forecasts = _any_past_day(history, dates, closed_weekdays)
    elif replays == "weekday":
        firsts = {day.weekday(): day for day in reversed(dates)}
        by_weekday = {
            key: real_days(history, history.recent_dates(day)) for key, day in firsts.items()
        }
        forecasts = {day: by_weekday[day.weekday()] for day in dates}
    else:
        forecasts = {}
        capped = []
        for day in dates:
            ahead, place = divmod((day - history.last).days - 1, WEEK)
            outlook = forecaster.distribution(forecast, ahead)[-1, place]
            forecasts[day] = templates.days(day, outlook)
            # The book and a user's forecaster repeat a total because they are sure of it.
            has_cap = not forecaster.forecasts[forecast].reads_book
            if has_cap and outlook.share_at_cap >= CAPPED_SHARE:
                capped.append(day)
        if capped:
            diagnostics.warnings.append(
                f"The forecast for {named_dates(capped)} reaches its cap, so its range cannot be "
                "trusted. Check the last days of the history, and any calendar values for those "
                "dates."
            )
    return forecasts


def _any_past_day(
    history: Past, dates: list[datetime.date], closed_weekdays: frozenset[int]
) -> dict[datetime.date, list[ForecastDay]]:
    """The open weekdays are all alike. A closed one is only like its own past dates."""
    known = history.known_dates
    open_dates = [day for day in known if day.weekday() not in closed_weekdays]
    by_weekday = dict.fromkeys(range(WEEK), real_days(history, open_dates or known))
    for weekday in closed_weekdays:
        if own := [day for day in known if day.weekday() == weekday]:
            by_weekday[weekday] = real_days(history, own)
    return {day: by_weekday[day.weekday()] for day in dates}


def drivers_by_date(
    history: Past, forecaster: Forecaster, forecast: str, dates: list[datetime.date]
) -> dict[datetime.date, dict[str, float]]:
    places = {day: divmod((day - history.last).days - 1, WEEK) for day in dates}
    weeks = {
        ahead: forecaster.drivers(forecast, ahead) for ahead in {a for a, _ in places.values()}
    }
    return {
        day: {
            cause: factor
            for cause, logs in weeks[ahead].items()
            if (factor := round(float(np.exp(np.clip(logs[place], -20, 20))), 4)) != 1
        }
        for day, (ahead, place) in places.items()
    }


def demand_range(outcomes: list[ForecastDay], is_whole: bool) -> DemandRange:
    totals, probabilities = np.array(sorted((day.total, day.probability) for day in outcomes)).T
    # An outcome stands in the middle of its share, but a closed day fills all of its own.
    reached = np.cumsum(probabilities) - probabilities / 2 * (totals > 0)
    sizes = np.interp(RANGE_SHARES, reached, totals)
    low, median, high = (sizes.round() if is_whole else sizes).tolist()
    return DemandRange(low=low, median=median, high=high)
