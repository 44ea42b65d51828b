"""The daily dispatch with real loads along the paths of a forecast, and what it costs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.instance import Scenario
from l2o.core.runtime.control import Progress, report
from l2o.operations.scheduling.booking import DateCosts
from l2o.operations.scheduling.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.forecast_days import Mixes, busiest_day
from l2o.operations.scheduling.likely_loads import LoadedDay, likeliest, loaded_day
from l2o.operations.scheduling.oversize import Arrivals, sorted_out, why_oversize
from l2o.operations.scheduling.paths import paths_of
from l2o.operations.scheduling.still_waiting import room_value, still_waiting_cost
from l2o.operations.waiting.ahead import Ahead, DayOffers
from l2o.operations.waiting.orders import OpenOrder, Windows, open_orders, total_size
from l2o.operations.waiting.outcome import DayOutcome
from l2o.operations.waiting.policy import DayOrders, Policy
from l2o.solver.packing.params import Effort

Bookings = dict[date, dict[str, int]]
PATHS = 20


@dataclass(frozen=True)
class Costs:
    by_date: dict[date, DateCosts]
    still_waiting: float  # the price of the orders that still wait after the last date


@dataclass(frozen=True)
class _Simulated:
    """One date. Each list has an entry for each path."""

    cases: list[DayOrders]
    outcomes: list[DayOutcome]


class Simulation:
    """As in a dispatch, an order that no vehicle takes is unserved at once, and is never held.

    Attributes:
        arrivals: By date, the orders of each of its forecast days.
        backlog: The orders that wait from before the first date.
    """

    def __init__(
        self, prospects: DatedScenarios, windows: Windows, backlog: list[OpenOrder], seed: int
    ) -> None:
        self._prospects = prospects
        self.windows = windows
        self._seed = seed
        self._terms_on = cache(partial(_terms_on, prospects))
        self._twins = cache(partial(_twins, prospects))
        self.arrivals = {day: self._arrivals_on(day) for day in prospects.dates}
        self.backlog = self._sorted_out(backlog, prospects.dates[0])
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
        if day == self._prospects.dates[0]:
            arrivals = [self.backlog, *arrivals]
        for each in arrivals:
            if each.oversize:
                return why_oversize(each.oversize[0], self._prospects.on(day).past.origin)
        return None

    def _arrivals_on(self, day: date) -> list[Arrivals]:
        """For each of the date's forecast days."""
        scenarios = [each.scenario for each in self._prospects.forecast_for(day)]
        return [
            self._sorted_out(open_orders(day, each, self.windows), day, each) for each in scenarios
        ]

    def _sorted_out(
        self, orders: list[OpenOrder], day: date, market: Scenario | None = None
    ) -> Arrivals:
        today = self._terms_on(day) or DayOffers(self._prospects.rules_on(day), Scenario(sizes=()))
        if market is not None:
            today = DayOffers(today.rules, market)
        return sorted_out(orders, day, today, self._terms_on, self.windows)

    def _simulated(self, bookings: Bookings, count: int) -> dict[date, _Simulated]:
        """The rule with real loads, on so many paths."""
        prospects = self._prospects
        dates = prospects.dates
        paths = paths_of(prospects.first, count, self._seed)
        held = [self.backlog.carriable] * count
        ahead = Ahead(bookings, self._terms_on, busiest_day(prospects.first.past))
        simulated = {}
        for column, day in enumerate(dates):
            report(Progress("simulating", column, len(dates)))
            held = self._repriced(held, dates[max(column - 1, 0)], day)
            forecast = prospects.forecast_for(day)
            latest = Mixes(prospects.on(day).past).latest
            arrivals = [self.arrivals[day][number] for number in paths[:, column]]
            markets = [market_of(each.scenario, latest) for each in forecast]
            cases = [
                DayOrders(waiting + new.carriable, markets[number])
                for waiting, new, number in zip(held, arrivals, paths[:, column], strict=True)
            ]
            policy = Policy(prospects.rules_on(day), self.windows, Effort.GREEDY)
            if prospects.later:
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
        if not (twins := self._twins(before, day)):
            return held
        return [[_in_twin(order, twins, day) for order in orders] for orders in held]

    def _overflow_on(self, today: date, order: OpenOrder, day: date) -> float | None:
        return order.overflow_price_in(self._twins(today, day).get(id(order.day)))

    def _still_waiting_cost(self, simulated: Mapping[date, _Simulated]) -> float:
        prospects = self._prospects
        last = prospects.dates[-1]
        held = [outcome.held for outcome in simulated[last].outcomes]
        if not any(held):
            return 0.0
        paid = value = 0.0
        for day, each in simulated.items():
            rules = prospects.rules_on(day)
            for case, outcome in zip(each.cases, each.outcomes, strict=True):
                paid += outcome.cost
                value += room_value(rules, outcome.sent, case.market)
        following = self.windows.next_open(last)
        market = Mixes(prospects.on(following).past).latest
        held = self._repriced(held, last, following)
        markup = paid / value if value else inf
        return still_waiting_cost(prospects.rules_on(following), market, held, markup)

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


def market_of(day: Scenario, latest: Scenario) -> Scenario:
    """A date with no orders may have no market of its own, though held orders need one."""
    return day if day.spot or any(day.copies) else day.model_copy(update={"spot": latest.spot})


def _terms_on(prospects: DatedScenarios, day: date) -> DayOffers | None:
    """The date's offers, and its quoted spot market or else the latest."""
    if day in prospects.unpriced:
        return None
    priced = prospects.on(day)
    quoted = priced.in_hand.get(day, Scenario(sizes=()))
    spot = quoted.spot or Mixes(priced.past).latest.spot
    market = Scenario(sizes=(), spot=spot, delivered=quoted.delivered)
    return DayOffers(prospects.rules_on(day), market)


def _likely_loads(simulated: _Simulated) -> LoadedDay:
    totals = np.array([total_size(case.orders) for case in simulated.cases])
    hires = np.array([bool(outcome.hired) for outcome in simulated.outcomes])
    path = likeliest(totals, np.ones(len(totals)), hires)
    return loaded_day(simulated.outcomes[path], simulated.cases[path].market)


def _twins(prospects: DatedScenarios, before: date, day: date) -> dict[int, Scenario]:
    """As `_in_twin` takes them. There are none if both dates have the same prices."""
    old, new = prospects.on(before), prospects.on(day)
    if old is new:
        return {}
    twins = {id(orders): new.backlog[ready] for ready, orders in old.backlog.items()}
    for ready, outcomes in old.days.items():
        pairs = zip(outcomes, new.days[ready], strict=False)
        twins |= {id(ours.scenario): theirs.scenario for ours, theirs in pairs}
    return twins


def _in_twin(order: OpenOrder, twins: Mapping[int, Scenario], day: date) -> OpenOrder:
    """`twins` has, by the `id` of a scenario, the same orders under the prices of `day`."""
    twin = twins.get(id(order.day))
    if twin and twin.sizes == order.day.sizes:
        return order._replace(day=twin)
    if order.day.overflow_costs:
        raise InputError(
            f"Orders are split otherwise for the vehicles of {day}, so those that wait until then "
            "cannot be priced. Schedule the dates before and from that date apart."
        )
    return order
