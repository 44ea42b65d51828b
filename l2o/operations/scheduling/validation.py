"""Choosing a forecast by what its bookings would have cost on the history's own last weeks."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from math import inf

import numpy as np

from l2o.core.model.instance import Scenario
from l2o.core.model.schedule import Commit, Validation
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.statistics import Estimate, mean_and_margin
from l2o.learning.forecasting.forecast import BOOK, LEARNED, LEARNED_BOOK
from l2o.learning.forecasting.forecaster import Forecaster
from l2o.learning.forecasting.series import WEEK
from l2o.operations.scheduling.past import Past
from l2o.operations.scheduling.payment import daily_costs
from l2o.operations.scheduling.quick_booking import QuickBooker
from l2o.operations.scheduling.sample_booking import SampleBooker

# Weeks of history before the first validated booking.
FIRST_ORIGIN = 3
# Up to a year is validated, and half of it however many orders that takes.
MOST_DAYS = 364
ALWAYS_DAYS = 182
MOST_ORDERS = 50_000
FEWEST_ROUNDS = 3
# A few months of costs are noisy. So the forecast that does best over many histories stays,
# unless another is cheaper by this share of the 95% margin: about one standard error.
USUAL = (LEARNED_BOOK, BOOK, LEARNED)  # the first that there is
SWITCH_MARGIN = 0.5
# A day that one forecast fails to serve, and another serves, counts this many times its cost.
FAILURE = 10


@dataclass(frozen=True)
class ForecastChoice:
    forecast: str
    table: list[Validation]


def commitment(day: date, commit: Commit) -> object:
    """Dates with the same value share one booking."""
    return {"day": day, "weekday": day.weekday(), "period": None}[commit]


def usual_among(names: Collection[str]) -> str:
    return next(name for name in USUAL if name in names)


def booker_for(past: Past) -> SampleBooker | QuickBooker:
    return SampleBooker(past) if past.needs_loads else QuickBooker(past)


def choose(past: Past, forecaster: Forecaster, dates: list[date], commit: Commit) -> ForecastChoice:
    """Each round books as far ahead, and for as long, as the schedule itself does."""
    series = forecaster.series
    lead = (dates[0] - past.last).days - 1
    offsets = range(lead, lead + max(len(dates), WEEK))
    rounds = _rounds(past, forecaster, offsets)
    names = list(forecaster.forecasts)
    if len(rounds) < FEWEST_ROUNDS:
        return ForecastChoice(usual_among(names), [])
    booker = booker_for(past)
    scenarios = []
    round_of = []
    policies: list[list[dict[str, int]]] = [[] for _ in names]
    for row in rounds:
        groups: dict[object, list[int]] = {}
        for offset in offsets:
            day = series.date_of(WEEK * int(forecaster.origins[row]) + offset)
            if day in past.set_aside:
                continue
            # A short period is validated as several such periods in a week.
            period = (offset - lead) // len(dates)
            groups.setdefault((period, commitment(day, commit)), []).append(offset)
        for members in groups.values():
            days = [series.date_of(WEEK * int(forecaster.origins[row]) + n) for n in members]
            scenarios += [as_it_was(past, day) for day in days]
            round_of += [row] * len(days)
            for forecast, policy in zip(names, policies, strict=True):
                outlooks = [forecaster.floored(forecast, n // WEEK)[row, n % WEEK] for n in members]
                totals = np.concatenate([outlook.totals for outlook in outlooks])
                chances = np.concatenate([outlook.chances for outlook in outlooks])
                policy += [booker.book(totals, chances / len(members))] * len(members)
    costs = daily_costs(past.instance(scenarios), policies, is_quick=True)
    return _judged(names, costs, np.unique(round_of, return_inverse=True)[1])


def as_it_was(past: Past, day: date) -> Scenario:
    scenario = past.days.get(day, Scenario(sizes=()))
    return scenario.model_copy(update={"probability": None})


def _rounds(past: Past, forecaster: Forecaster, offsets: range) -> list[int]:
    """The rows of the origins to book from, latest first. Their dates do not overlap."""
    series = forecaster.series
    rounds = list[int]()
    orders = 0
    unknown = np.flatnonzero(np.isnan(series.demand)).tolist()
    holes = {day for day in unknown if series.date_of(day) not in past.set_aside}
    latest = len(forecaster.origins) - 1 - -(-offsets.stop // WEEK)
    for row in range(latest, -1, -len(offsets) // WEEK):
        origin = int(forecaster.origins[row])
        validated = len(rounds) * len(offsets)
        is_enough = validated >= (MOST_DAYS if orders < MOST_ORDERS else ALWAYS_DAYS)
        if origin < FIRST_ORIGIN or (is_enough and len(rounds) >= FEWEST_ROUNDS):
            break
        days = range(WEEK * origin + offsets.start, WEEK * origin + offsets.stop)
        # A hole can neither be paid for nor booked from.
        if holes.isdisjoint(range(WEEK * (origin - 1), days.stop)):
            rounds.append(row)
            orders += sum(len(as_it_was(past, series.date_of(day)).sizes) for day in days)
    return rounds


def _judged(names: list[str], costs: Floats, round_of: np.ndarray) -> ForecastChoice:
    """`costs` is per forecast and day."""
    is_served = costs < inf
    dearest = np.where(is_served, costs, 0).max(axis=0)
    penalised = np.where(is_served, costs, FAILURE * dearest)

    def excess(daily: Floats, row: int, reference: int) -> Estimate:
        """Days of one round err together, so the rounds are the independent draws."""
        difference = np.bincount(round_of, daily[row] - daily[reference]) / np.bincount(round_of)
        return mean_and_margin(difference)

    usual = names.index(usual_among(names))
    rivals = [excess(penalised, row, usual) for row in range(len(names))]
    scores = [rival.mean + SWITCH_MARGIN * (rival.margin or 0) for rival in rivals]
    chosen = int(np.argmin(scores)) if min(scores) < 0 else usual

    is_common = is_served.all(axis=0)
    common = np.where(is_common, costs, 0)
    base = common[chosen].mean()
    table = []
    for row, forecast in enumerate(names):
        mean, margin = excess(common, row, chosen)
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
