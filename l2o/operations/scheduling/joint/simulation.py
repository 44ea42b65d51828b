"""The daily dispatch with real loads along the paths of a forecast, and what it costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.instance import Scenario
from l2o.core.model.plan import DayPlan
from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.control import Progress, report
from l2o.learning.forecasting import TREND
from l2o.learning.forecasting.series import YEAR_WEEKS
from l2o.learning.forecasting.trend import MOST_ERROR
from l2o.operations.scheduling.bookings.search import DateCosts, LikelyLoads, likeliest
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.forecast.scenarios import ForecastScenarios
from l2o.operations.scheduling.history.day_templates import DayTemplates, busiest_day
from l2o.operations.scheduling.joint.still_waiting import room_value, still_waiting_cost
from l2o.operations.waiting.ahead import Ahead, DayOffers
from l2o.operations.waiting.orders import OpenOrder, Windows, as_scenario, open_orders, total_size
from l2o.operations.waiting.outcome import DayOutcome
from l2o.operations.waiting.oversize import Arrivals, split_by_fit, why_oversize
from l2o.operations.waiting.policy import DayOrders, Policy
from l2o.solver.packing.params import Effort

Bookings = dict[date, dict[str, int]]
PATHS = 20
# How far a busy date tends to follow a busy one. The usual value counts as so many days of data.
USUAL_PERSISTENCE = 0.3
PRIOR_DAYS = 30
MOST_PERSISTENCE = 0.9


@dataclass(frozen=True)
class Costs:
    """What some bookings come to in the simulation."""

    by_date: dict[date, DateCosts]
    still_waiting: float  # the price of the orders that still wait after the last date


@dataclass(frozen=True)
class _Simulated:
    """One date. Each list has an entry for each path."""

    cases: list[DayOrders]
    outcomes: list[DayOutcome]


class DispatchSimulation:
    """Prices bookings by dispatching each date in turn.

    As in a dispatch, an order that no vehicle takes is unserved at once, and is never held.

    Attributes:
        arrivals: By date, the orders of each of its forecast days.
        backlog: The orders that wait from before the first date.
    """

    def __init__(
        self, scenarios: DatedScenarios, windows: Windows, backlog: list[OpenOrder], seed: int
    ) -> None:
        self._scenarios = scenarios
        self.windows = windows
        self._seed = seed
        self._terms_on = cache(partial(_terms_on, scenarios))
        self._repriced_days = cache(partial(_repriced_days, scenarios))
        self.arrivals = {day: self._arrivals_on(day) for day in scenarios.dates}
        self.backlog = self._split_by_fit(backlog, scenarios.dates[0])
        self._known_costs: list[tuple[Bookings, Costs]] = []

    def costs(self, bookings: Bookings) -> Costs:
        """The figures that a schedule shows."""
        for known, costs in self._known_costs:
            if known == bookings:
                return costs
        simulated = self._simulated(bookings, PATHS)
        by_date = {day: self._mean(each) for day, each in simulated.items()}
        costs = Costs(by_date, self._still_waiting_cost(simulated))
        self._known_costs.append((bookings, costs))
        return costs

    def date_costs(self, bookings: Bookings, paths: int) -> dict[date, DateCosts]:
        """On so many paths, and without the orders that still wait at the end."""
        return {day: self._mean(each) for day, each in self._simulated(bookings, paths).items()}

    def oversize_reason(self, day: date) -> str | None:
        """Names an order of that date which no vehicle takes, if it has any."""
        arrivals = self.arrivals[day]
        if day == self._scenarios.dates[0]:
            arrivals = [self.backlog, *arrivals]
        for each in arrivals:
            if each.oversize:
                return why_oversize(each.oversize[0], self._scenarios.rules_on(day))
        return None

    def _arrivals_on(self, day: date) -> list[Arrivals]:
        """For each of the date's forecast days."""
        days = [each.scenario for each in self._scenarios.forecast_for(day)]
        return [
            self._split_by_fit(open_orders(day, each, self.windows), day, each) for each in days
        ]

    def _split_by_fit(
        self, orders: list[OpenOrder], day: date, market: Scenario | None = None
    ) -> Arrivals:
        today = self._terms_on(day) or DayOffers(self._scenarios.rules_on(day), Scenario(sizes=()))
        if market is not None:
            today = DayOffers(today.rules, market)
        return split_by_fit(orders, day, today, self._terms_on, self.windows)

    def _simulated(self, bookings: Bookings, count: int) -> dict[date, _Simulated]:
        """Each date's dispatch, with real loads, on so many paths."""
        scenarios = self._scenarios
        dates = scenarios.dates
        paths = sample_paths(scenarios.first, count, self._seed)
        held = [self.backlog.carriable] * count
        ahead = Ahead(bookings, self._terms_on, busiest_day(scenarios.first.history))
        simulated = {}
        for column, day in enumerate(dates):
            report(Progress("simulating", column, len(dates)))
            held = self._repriced(held, dates[max(column - 1, 0)], day)
            forecast = scenarios.forecast_for(day)
            latest = DayTemplates(scenarios.on(day).history).latest
            arrivals = [self.arrivals[day][number] for number in paths[:, column]]
            markets = [_market_of(each.scenario, latest) for each in forecast]
            cases = [
                DayOrders(waiting + new.carriable, markets[number])
                for waiting, new, number in zip(held, arrivals, paths[:, column], strict=True)
            ]
            policy = Policy(scenarios.rules_on(day), self.windows, Effort.GREEDY)
            if scenarios.later:
                ahead = replace(ahead, overflow_on=partial(self._overflow_on, day))
            outcomes = policy.dispatch(day, cases, bookings[day], ahead)
            for path, (case, new) in enumerate(zip(cases, arrivals, strict=True)):
                if left := new.oversize + (self.backlog.oversize if column == 0 else []):
                    outcome = replace(outcomes[path], unserved=outcomes[path].unserved + left)
                    outcomes[path] = outcome.with_cost(policy.rules, case.market, bookings[day])
            simulated[day] = _Simulated(cases, outcomes)
            held = [outcome.held for outcome in simulated[day].outcomes]
        return simulated

    def _repriced(
        self, held: list[list[OpenOrder]], before: date, day: date
    ) -> list[list[OpenOrder]]:
        """An order pays the tariff of the date on which it leaves."""
        if not (repriced := self._repriced_days(before, day)):
            return held
        return [[_at_prices(order, repriced, day) for order in orders] for orders in held]

    def _overflow_on(self, today: date, order: OpenOrder, day: date) -> float | None:
        return order.overflow_price_in(self._repriced_days(today, day).get(id(order.day)))

    def _still_waiting_cost(self, simulated: Mapping[date, _Simulated]) -> float:
        scenarios = self._scenarios
        last = scenarios.dates[-1]
        held = [outcome.held for outcome in simulated[last].outcomes]
        if not any(held):
            return 0.0
        paid = value = 0.0
        for day, each in simulated.items():
            rules = scenarios.rules_on(day)
            for case, outcome in zip(each.cases, each.outcomes, strict=True):
                paid += outcome.cost
                value += room_value(rules, outcome.sent, case.market)
        following = self.windows.next_open(last)
        market = DayTemplates(scenarios.on(following).history).latest
        held = self._repriced(held, last, following)
        markup = paid / value if value else inf
        return still_waiting_cost(scenarios.rules_on(following), market, held, markup)

    def _mean(self, simulated: _Simulated) -> DateCosts:
        outcomes = simulated.outcomes
        pieces = np.mean([sum(order.copies for order in each.held) for each in outcomes])
        left = np.array([total_size(each.unserved) for each in outcomes])
        co2 = [each.co2 for each in outcomes if each.co2 is not None]
        cost = np.mean([each.cost for each in outcomes]) + self.windows.hold_cost * pieces
        return DateCosts(
            expected_cost=float(cost),
            chance_of_spot=float(np.mean([bool(each.hired) for each in outcomes])),
            chance_not_served=float(np.mean(left > 0)),
            shortfall=float(left[left > 0].mean()) if left.any() else None,
            expected_co2=float(np.mean(co2)) if co2 else None,
            likely_loads=partial(_likely_loads, simulated),
            held=float(np.mean([total_size(each.held) for each in outcomes])),
        )


def _market_of(day: Scenario, latest: Scenario) -> Scenario:
    """A date with no orders may have no market of its own, though held orders need one."""
    return day if day.spot or any(day.copies) else day.model_copy(update={"spot": latest.spot})


def _terms_on(scenarios: DatedScenarios, day: date) -> DayOffers | None:
    """The date's offers, and its quoted spot market or else the latest."""
    if day in scenarios.unpriced:
        return None
    priced = scenarios.on(day)
    quoted = priced.in_hand.get(day, Scenario(sizes=()))
    spot = quoted.spot or DayTemplates(priced.history).latest.spot
    market = Scenario(sizes=(), spot=spot, delivered=quoted.delivered)
    return DayOffers(scenarios.rules_on(day), market)


def _likely_loads(simulated: _Simulated) -> LikelyLoads:
    totals = np.array([total_size(case.orders) for case in simulated.cases])
    hires = np.array([bool(outcome.hired) for outcome in simulated.outcomes])
    path = likeliest(totals, np.ones(len(totals)), hires)
    return _loaded_day(simulated.outcomes[path], simulated.cases[path].market)


def _repriced_days(scenarios: DatedScenarios, before: date, day: date) -> dict[int, Scenario]:
    """By the `id` of a scenario at the prices of `before`, the same orders at those of `day`."""
    old, new = scenarios.on(before), scenarios.on(day)
    if old is new:
        return {}
    repriced = {id(orders): new.backlog[ready] for ready, orders in old.backlog.items()}
    for ready, outcomes in old.days.items():
        pairs = zip(outcomes, new.days[ready], strict=False)
        repriced |= {id(ours.scenario): theirs.scenario for ours, theirs in pairs}
    return repriced


def _at_prices(order: OpenOrder, repriced: Mapping[int, Scenario], day: date) -> OpenOrder:
    same_orders = repriced.get(id(order.day))
    if same_orders and same_orders.sizes == order.day.sizes:
        return order._replace(day=same_orders)
    if order.day.overflow_costs:
        raise InputError(
            f"Orders are split otherwise for the vehicles of {day}, so those that wait until then "
            "cannot be priced. Schedule the dates before and from that date apart."
        )
    return order


def sample_paths(forecast: ForecastScenarios, count: int, seed: int) -> Ints:
    """Per path and date, the number of a forecast day. Each date's are in their true shares."""
    random = np.random.default_rng([seed, count])
    persistence = _persistence(forecast)
    shock = random.normal(size=count)
    columns = []
    for days in forecast.days.values():
        order = np.argsort([day.total for day in days], kind="stable")
        reached = np.cumsum([days[number].probability for number in order])
        shares = (shock.argsort().argsort() + 0.5) / count
        columns.append(order[np.searchsorted(reached / reached[-1], shares)])
        shock = persistence * shock + np.sqrt(1 - persistence**2) * random.normal(size=count)
    return np.array(columns).T


def _persistence(forecast: ForecastScenarios) -> float:
    """How the trend's errors on neighbouring days have gone together."""
    errors = forecast.forecaster.trend(TREND).week(0).errors[-YEAR_WEEKS:]
    errors = errors.clip(-MOST_ERROR, MOST_ERROR)
    products = errors[:, 1:] * errors[:, :-1]
    squares = (errors[:, 1:] ** 2 + errors[:, :-1] ** 2) / 2
    seen = np.nansum(products) + PRIOR_DAYS * USUAL_PERSISTENCE
    return float(np.clip(seen / (np.nansum(squares) + PRIOR_DAYS), 0, MOST_PERSISTENCE))


def _loaded_day(outcome: DayOutcome, market: Scenario) -> LikelyLoads:
    """A simulated dispatch, with all its open orders in one scenario."""
    listed: list[OpenOrder] = []

    def pairs(orders: Sequence[OpenOrder]) -> list[tuple[int, int]]:
        first = len(listed)
        listed.extend(orders)
        return [(first + number, order.copies) for number, order in enumerate(orders)]

    joined = [order for each in outcome.consignments for order in each.orders]
    loads = DayPlan(
        cost=outcome.cost,
        bins=[each.added_to(listed) for each in outcome.bins],
        overflow=pairs([*outcome.overflow, *joined]),
        unserved=pairs(outcome.unserved),
    )
    held = pairs(outcome.held)
    return LikelyLoads(as_scenario(listed, market), loads, held)
