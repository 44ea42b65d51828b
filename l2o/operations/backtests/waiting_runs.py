"""One round of a replay with waiting: a schedule, and then a dispatch on each of its dates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, table_option
from l2o.core.model.dispatch import Departures
from l2o.core.model.instance import Scenario
from l2o.core.runtime.arrays import Floats
from l2o.operations.analysis.solving import FINISHED_GAP
from l2o.operations.backtests.policies import has_orders_before, schedule_request
from l2o.operations.backtests.prices import PricedHistory
from l2o.operations.backtests.request import BacktestRequest
from l2o.operations.replay.rounds import HistoryCut
from l2o.operations.scheduling.bookings.each_date import DatedSolution, book_each_date
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.forecast.scenarios import ForecastScenarios, make_forecast
from l2o.operations.scheduling.history.day_templates import busiest_day
from l2o.operations.scheduling.joint.booking import JointBooking
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.operations.waiting.ahead import Ahead, DayOffers, contract_minimum
from l2o.operations.waiting.api import EFFORT
from l2o.operations.waiting.orders import OpenOrder, Windows, open_orders
from l2o.operations.waiting.policy import DayOrders, Policy

DateBookings = Mapping[date, Mapping[str, int]]


@dataclass(frozen=True)
class WaitingRound:
    """Dates that are scheduled together, and the work that all runs share. They pay one price."""

    history: PricedHistory
    cut: HistoryCut
    request: BacktestRequest

    @property
    def dates(self) -> list[date]:
        return self.cut.dates

    @cached_property
    def schedule_request(self) -> ScheduleRequest:
        return schedule_request(self.cut, self.request)

    @cached_property
    def forecast(self) -> ForecastScenarios | None:
        """None if there have been no orders yet."""
        seen = self.cut.with_order_book
        if not has_orders_before(self.cut, seen):
            return None
        return make_forecast(seen, self.schedule_request)

    @cached_property
    def without_waiting(self) -> DatedSolution:
        """The bookings if no order may wait."""
        assert self.forecast
        return book_each_date(DatedScenarios(self.forecast), self.schedule_request)

    def ahead_of(self, day: date, bookings: DateBookings) -> Ahead:
        """What the dispatch on `day` knows of later dates, whose spot markets are still to come."""
        history = self.history
        busy = busiest_day(self.forecast.history) if self.forecast else history.days[day]
        latest = self.forecast.history.open_days[-1] if self.forecast else day
        usual = DayOffers(history.rules_on(day), Scenario(sizes=(), spot=busy.spot))

        def offers_on(later: date) -> DayOffers:
            priced = history.priced_on(later)
            if priced is history:
                return usual
            return DayOffers(priced.instance, Scenario(sizes=(), spot=priced.days[latest].spot))

        def overflow_on(order: OpenOrder, later: date) -> float | None:
            return order.overflow_price_in(history.priced_on(later).days.get(order.ready))

        do_prices_end = history.instance.prices_until is not None
        return Ahead(bookings, offers_on, busy, overflow_on=overflow_on if do_prices_end else None)


@dataclass(frozen=True)
class WaitingRun:
    """One rule for how long orders may wait, and what has come of it so far.

    Attributes:
        windows: With the closed days that the user gave, and the dates that calendars opened.
        costs: For each round, the cost of each date, with holding.
        days_held: Summed over the items.
        days_not_served: The number of dates on which something found no room.
        expected_cost: What the searches for bookings expected to pay, where no order may wait.
        unproven: For each round, the part of that which a time limit left above the bound.
        unsolved_from: The first date of a round that the time limit left without bookings.
    """

    windows: Windows
    may_wait: bool
    held: tuple[OpenOrder, ...] = ()
    departures: tuple[Departures, ...] = ()
    costs: tuple[Floats, ...] = ()
    days_held: int = 0
    days_not_served: int = 0
    expected_cost: float = 0.0
    unproven: tuple[float, ...] = ()
    unsolved_from: date | None = None

    @property
    def rounds_cut_short(self) -> int:
        """None count if the run as a whole is as close to its bounds as a finished search."""
        if sum(self.unproven) <= FINISHED_GAP * self.expected_cost:
            return 0
        return sum(map(bool, self.unproven))

    def ending_on(self, last: date) -> Self:
        """The same so far, with everything due by `last`."""
        return replace(self, windows=replace(self.windows, last=last))

    def after(self, played: WaitingRound) -> Self:
        if self.unsolved_from:
            return self
        # An order pays the tariff of the date on which it leaves.
        run = replace(self, held=tuple(_repriced(order, played.history) for order in self.held))
        if played.forecast is None:
            least = contract_minimum(played.history.instance)
            return run._dispatched(played, dict.fromkeys(played.dates, least), self.windows)
        solution = played.without_waiting
        if self.may_wait:
            joint = JointBooking(
                DatedScenarios(played.forecast), self.windows, [*run.held], played.schedule_request
            )
            bookings = joint.bookings(solution.booked)
            return run._dispatched(played, bookings, joint.windows)
        if solution.unsolved:
            return replace(self, unsolved_from=played.dates[0])
        expected = {day: costs.expected_cost for day, costs in solution.costs.items()}
        unproven = sum(gap * expected[day] for day, gap in solution.open_gaps.items())
        run = replace(
            run,
            expected_cost=self.expected_cost + sum(expected.values()),
            unproven=(*self.unproven, unproven),
        )
        return run._dispatched(played, solution.booked, self.windows)

    def _dispatched(self, played: WaitingRound, bookings: DateBookings, windows: Windows) -> Self:
        # This round may know of closed days, or of an end, that the last one did not.
        held = [order._replace(due=windows.due(order.ready, order.slack)) for order in self.held]
        departures = []
        costs = []
        days_held = days_not_served = 0
        for day in played.dates:
            scenario = played.history.days[day]
            orders = DayOrders(held + open_orders(day, scenario, windows), scenario)
            policy = Policy(played.history.rules_on(day), windows, EFFORT)
            (outcome,) = policy.dispatch(
                day, [orders], bookings[day], played.ahead_of(day, bookings)
            )
            held = outcome.held
            items_held = sum(order.copies for order in held)
            dispatch = outcome.for_dock(policy.rules, scenario).as_dispatch(day, bookings[day])
            fields = {name: getattr(dispatch, name) for name in Departures.model_fields}
            departures.append(Departures(**fields))
            costs.append(outcome.cost + windows.hold_cost * items_held)
            days_held += items_held
            days_not_served += bool(outcome.unserved)
        return replace(
            self,
            windows=replace(self.windows, open_dates=windows.open_dates),
            held=tuple(held),
            departures=(*self.departures, *departures),
            costs=(*self.costs, np.array(costs)),
            days_held=self.days_held + days_held,
            days_not_served=self.days_not_served + days_not_served,
        )


def _repriced(order: OpenOrder, history: PricedHistory) -> OpenOrder:
    if history.days[order.ready].sizes != order.day.sizes:
        raise InputError(
            f"The orders of {order.ready} are split differently for the vehicles of later prices, "
            "so they cannot wait until then. Replay one set of prices at a time.",
            Remedy("{} gives every date the prices of one date.", table_option("prices_on")),
        )
    return order._replace(day=history.days[order.ready])
