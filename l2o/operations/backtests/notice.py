"""What a later cut-off is worth: the cost of booking each date so many days before it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.model.tables import Row
from l2o.core.model.timing import by_date, dated
from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.series import WEEK
from l2o.operations.analysis.paired import percent_above
from l2o.operations.scheduling.past import DAY, Past
from l2o.operations.scheduling.payment import daily_costs
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.operations.scheduling.scenarios import forecast_scenarios
from l2o.operations.scheduling.validation import FIRST_ORIGIN, booker_for, usual_among

NOTICES = (1, 2, 3, 5, 7, 14)


def cost_by_notice(
    periods: Sequence[tuple[Instance, list[date]]], how: ScheduleRequest
) -> list[Row]:
    """A notice of 1 is the evening before. Bookings are the quick ones that validate a forecast.

    Each of the `periods` is the history under one set of prices, with the dates that pay them.
    """
    costs = np.hstack([_daily_costs(instance, dates, how) for instance, dates in periods])
    if not costs.size:
        return []
    weeks = [np.split(each, range(WEEK, len(each), WEEK)) for each in costs]
    rows = []
    for notice, own in zip(NOTICES, weeks, strict=True):
        above, margin = percent_above(own, weeks[NOTICES.index(WEEK)])
        rows.append(
            {
                "days_of_notice": notice,
                "days": costs.shape[1],
                "mean_cost": float(np.concatenate(own).mean()),
                "percent_above_a_week": above,
                "margin_percent": margin,
            }
        )
    return rows


def _daily_costs(instance: Instance, dates: list[date], how: ScheduleRequest) -> Floats:
    """By notice and date, of the dates that every notice serves.

    A forecaster's origins are a week apart, so seven of them reach every cut-off.
    """
    no_dates = np.zeros((len(NOTICES), 0))
    days = by_date(dated(instance, "the history"), "the history")
    before = Past(instance, dates[0])
    if before.simpler_forecast():
        return no_dates
    booker = booker_for(before)
    how = replace(how, forecast="learned", keep_odd_days=True)
    booked: dict[int, dict[date, dict[str, int]]] = {notice: {} for notice in NOTICES}
    for shift in range(WEEK):
        start = dates[-1] - shift * DAY
        if start < dates[0]:
            continue
        forecaster = forecast_scenarios(instance, start, max(NOTICES), how).forecaster
        name = usual_among(forecaster.forecasts)
        for row, origin in enumerate(forecaster.origins.tolist()):
            for notice in NOTICES if origin >= FIRST_ORIGIN else ():
                ahead, place = divmod(notice - 1, WEEK)
                day = forecaster.series.date_of(WEEK * origin + notice - 1)
                if day in days and day >= dates[0]:
                    outlook = forecaster.floored(name, ahead)[row, place]
                    booked[notice][day] = booker.book(outlook.totals, outlook.chances)
    if not (common := [day for day in dates if all(day in each for each in booked.values())]):
        return no_dates
    came = [days[day].model_copy(update={"probability": None}) for day in common]
    policies = [[booked[notice][day] for day in common] for notice in NOTICES]
    costs = daily_costs(instance.with_scenarios(came), policies, is_quick=True)
    return costs[:, np.isfinite(costs).all(axis=0)]
