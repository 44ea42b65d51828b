"""Choosing a forecast by what its bookings would have cost on the history's own last weeks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, inf

import numpy as np

from l2o.core.model.instance import Scenario
from l2o.core.model.schedule import Commit, Validation
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.statistics import Estimate
from l2o.learning.forecasting import BOOK, LEARNED, LEARNED_BOOK
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.series import WEEK, Distribution, Series
from l2o.operations.replay.paired import daily_difference
from l2o.operations.replay.payment import daily_costs
from l2o.operations.replay.rounds import Round
from l2o.operations.scheduling.estimates.quick_booking import booker_for
from l2o.operations.scheduling.history.past import Past

# Weeks of history before the first validated booking.
FIRST_ORIGIN = 3
# Up to a year is validated, and half of it however many orders that takes.
MOST_DAYS = 364
ALWAYS_DAYS = 182
MOST_ORDERS = 50_000
FEWEST_ROUNDS = 3
# A few months of costs are noisy. So the forecast that does best over many histories stays,
# unless another is cheaper by this share of the 95% margin: about one standard error.
DEFAULTS = (LEARNED_BOOK, BOOK, LEARNED)  # the first that there is
SWITCH_MARGIN = 0.5
# A day that one forecast fails to serve, and another serves, counts this many times its cost.
FAILURE_PENALTY = 10


@dataclass(frozen=True)
class ForecastChoice:
    forecast: str
    table: list[Validation]


def commitment(day: date, commit: Commit) -> object:
    """Dates with the same value share one booking."""
    return {"day": day, "weekday": day.weekday(), "period": None}[commit]


def default_forecast(names: Collection[str]) -> str:
    return next(name for name in DEFAULTS if name in names)


def pooled(
    forecaster: Forecaster, name: str, seen_from: Round, days: Sequence[int]
) -> Distribution:
    """The demand on any one of these days of the series, as forecast at the round's origin."""
    forecasts = [forecaster.for_day(name, seen_from.origin, day) for day in days]
    totals = np.concatenate([each.totals for each in forecasts])
    probabilities = np.concatenate([each.probabilities for each in forecasts])
    return Distribution(totals, probabilities / len(days))


def choose(past: Past, forecaster: Forecaster, dates: list[date], commit: Commit) -> ForecastChoice:
    """Each round books as far ahead, and for as long, as the schedule itself does."""
    series = forecaster.series
    names = list(forecaster.forecasts)
    rounds = _rounds(past, forecaster, max(len(dates), WEEK), (dates[0] - past.last).days - 1)
    if len(rounds) < FEWEST_ROUNDS:
        return ForecastChoice(default_forecast(names), [])
    booker = booker_for(past)
    came: list[Scenario] = []
    columns = []
    bookings: dict[str, list[dict[str, int]]] = {name: [] for name in names}
    for each in rounds:
        first = len(came)
        for days in _sharing_a_booking(each, series, past, len(dates), commit):
            came += [as_it_was(past, series.date_of(day)) for day in days]
            for name in names:
                demand = pooled(forecaster, name, each, days)
                bookings[name] += [booker.book(demand.totals, demand.probabilities)] * len(days)
        if len(came) > first:
            columns.append(slice(first, len(came)))
    # All rounds are paid at once, since preparing an instance costs more than packing a day.
    costs = daily_costs(past.instance(came), list(bookings.values()), is_quick=True)
    return _cheapest(names, costs, columns[::-1])


def as_it_was(past: Past, day: date) -> Scenario:
    scenario = past.days.get(day, Scenario(sizes=()))
    return scenario.model_copy(update={"probability": None})


def _rounds(past: Past, forecaster: Forecaster, horizon: int, lead: int) -> list[Round]:
    """In days of the series, latest first. They do not overlap."""
    series = forecaster.series
    unknown = np.flatnonzero(np.isnan(series.demand)).tolist()
    holes = {day for day in unknown if series.date_of(day) not in past.set_aside}
    latest = series.weeks - ceil((lead + horizon) / WEEK)
    earliest = max(int(forecaster.origins[0]), FIRST_ORIGIN)
    rounds: list[Round] = []
    orders = 0
    for week in range(latest, earliest - 1, -ceil(horizon / WEEK)):
        is_enough = len(rounds) * horizon >= (MOST_DAYS if orders < MOST_ORDERS else ALWAYS_DAYS)
        if is_enough and len(rounds) >= FEWEST_ROUNDS:
            break
        each = Round.at(WEEK * week, horizon, lead=lead)
        # A hole in the export can neither be paid for nor booked from.
        if holes.isdisjoint(range(each.origin - WEEK, each.coming.stop)):
            rounds.append(each)
            orders += sum(len(as_it_was(past, series.date_of(day)).sizes) for day in each.coming)
    return rounds


def _sharing_a_booking(
    each: Round, series: Series, past: Past, length: int, commit: Commit
) -> list[list[int]]:
    """The round's days, in groups. A short schedule is validated as several in a week."""
    groups: dict[object, list[int]] = {}
    for number, day in enumerate(each.coming):
        if (on := series.date_of(day)) not in past.set_aside:
            groups.setdefault((number // length, commitment(on, commit)), []).append(day)
    return list(groups.values())


def _cheapest(names: list[str], costs: Floats, rounds: list[slice]) -> ForecastChoice:
    """`costs` is per forecast and day, and `rounds` has the days of each round."""

    def difference(daily: Floats, row: int, reference: int) -> Estimate:
        own, base = ([daily[each, days] for days in rounds] for each in (row, reference))
        return daily_difference(own, base)

    is_served = costs < inf
    dearest = np.where(is_served, costs, 0).max(axis=0)
    penalised = np.where(is_served, costs, FAILURE_PENALTY * dearest)
    default = names.index(default_forecast(names))
    rivals = [difference(penalised, row, default) for row in range(len(names))]
    scores = [rival.mean + SWITCH_MARGIN * (rival.margin or 0) for rival in rivals]
    chosen = int(np.argmin(scores)) if min(scores) < 0 else default

    is_common = is_served.all(axis=0)
    common = np.where(is_common, costs, 0)
    base = common[chosen].mean()
    table = []
    for row, forecast in enumerate(names):
        mean, margin = difference(common, row, chosen)
        is_compared = base > 0 and row != chosen
        table.append(
            Validation(
                forecast=forecast,
                days=costs.shape[1],
                mean_cost=float(costs[row, is_common].mean()) if is_common.any() else None,
                percent_above_chosen=100 * mean / base if is_compared else None,
                margin_percent=100 * (margin or 0) / base if is_compared else None,
                days_not_served=int((~is_served[row]).sum()),
            )
        )
    return ForecastChoice(names[chosen], table)
