"""What a later cut-off is worth: the cost of booking each date so many days before it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.model.tables import Row
from l2o.core.model.timing import dated
from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting import LEARNED
from l2o.learning.forecasting.series import WEEK
from l2o.operations.backtests.prices import PricePeriod
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.replay.paired import percent_above
from l2o.operations.replay.payment import daily_costs
from l2o.operations.replay.rounds import Round, Stopped, require_running, rolling_rounds
from l2o.operations.scheduling.estimates.quick_booking import booker_for
from l2o.operations.scheduling.forecast.scenarios import make_forecast
from l2o.operations.scheduling.forecast.validation import FIRST_ORIGIN, default_forecast, pooled
from l2o.operations.scheduling.history.past import Past
from l2o.operations.scheduling.request import ScheduleRequest

NOTICES = (1, 2, 3, 5, 7, 14)  # in days; 1 is the evening before


def cost_by_notice(
    periods: Sequence[PricePeriod], dates: Sequence[date], request: BacktestRequest
) -> list[Row]:
    """There are no rows if the run is stopped. `dates` are those of all the scenarios.

    The bookings are the quick ones that validate a forecast.
    """
    try:
        costs = np.hstack(
            [_costs(each.instance, [dates[day] for day in each.days], request) for each in periods]
        )
        require_running()
    except Stopped:
        return []
    if not (weeks := rolling_rounds(range(costs.shape[1]), WEEK)):
        return []
    by_notice = dict(zip(NOTICES, costs, strict=True))
    by_week = {notice: [by_notice[notice][each.coming] for each in weeks] for notice in NOTICES}
    rows = []
    for notice, daily in by_notice.items():
        above, margin = percent_above(by_week[notice], by_week[WEEK])
        rows.append(
            {
                "days_of_notice": notice,
                "days": len(daily),
                "mean_cost": float(daily.mean()),
                "percent_above_a_week": above,
                "margin_percent": margin,
            }
        )
    return rows


def _costs(history: Instance, dates: list[date], request: BacktestRequest) -> Floats:
    """By notice and date, for those of the `dates` that every notice books and serves."""
    booked = _bookings(history, dates, request)
    common = [day for day in dates if all(day in each for each in booked.values())]
    if not common:
        return np.zeros((len(NOTICES), 0))
    days = dict(dated(history, "the history"))
    came = [days[day].model_copy(update={"probability": None}) for day in common]
    policies = [[booked[notice][day] for day in common] for notice in NOTICES]
    costs = daily_costs(history.with_scenarios(came), policies, is_quick=True)
    return costs[:, np.isfinite(costs).all(axis=0)]


def _bookings(
    history: Instance, dates: list[date], request: BacktestRequest
) -> dict[int, dict[date, dict[str, int]]]:
    """By notice and date. A forecaster's origins are a week apart, so seven reach every cut-off."""
    require_running()
    booked: dict[int, dict[date, dict[str, int]]] = {notice: {} for notice in NOTICES}
    before = Past(history, dates[0])
    if before.simpler_forecast():
        return booked
    booker = booker_for(before)
    forecasting = ScheduleRequest(
        days=max(NOTICES),
        forecast=LEARNED,
        holidays=request.holidays,
        calendar=request.calendar,
        keep_odd_days=True,
    )
    wanted = set(dates)
    for shift in range(min(WEEK, (dates[-1] - dates[0]).days + 1)):
        require_running()
        shifted = replace(forecasting, start=dates[-1] - timedelta(shift))
        forecaster = make_forecast(history, shifted).forecaster
        name = default_forecast(forecaster.forecasts)
        for week in forecaster.origins[forecaster.origins >= FIRST_ORIGIN].tolist():
            for notice in NOTICES:
                each = Round.at(WEEK * week, horizon=1, lead=notice - 1)
                if (day := forecaster.series.date_of(each.coming[0])) in wanted:
                    demand = pooled(forecaster, name, each, each.coming)
                    booked[notice][day] = booker.book(demand.totals, demand.probabilities)
    return booked
