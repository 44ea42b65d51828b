"""The rule for one date: what is due goes, and free room is filled by due date.

Orders that are not due may stay out of the bins at a price, as overflow may. So the packer weighs
them under every freight rule. Several cases, such as the paths of a forecast, are packed at once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from l2o.model.instance import Instance, Scenario
from l2o.packing.params import Effort
from l2o.runtime.arrays import Floats
from l2o.waiting import consignments
from l2o.waiting.loading import loads_for
from l2o.waiting.orders import OpenOrder, Windows, as_scenario
from l2o.waiting.outcome import Outcome, outcome_of
from l2o.waiting.values import always_hirable, by_due_date, overflow_prices, room_prices

# An order that may find no room later is worth this many times its room, so that bins are hired.
URGENCY = 200
URGENCY_A_DAY = 0.6


@dataclass(frozen=True)
class Case:
    orders: list[OpenOrder]
    market: Scenario  # today's spot bins and losses


@dataclass(frozen=True)
class Tomorrow:
    """The next open date, as far as it is known."""

    booked: Mapping[str, int]
    market: Scenario  # its orders stand for those that may come by then


@dataclass(frozen=True)
class Policy:
    rules: Instance
    windows: Windows
    effort: Effort

    def dispatch(
        self, today: date, cases: Sequence[Case], booked: Mapping[str, int], tomorrow: Tomorrow
    ) -> list[Outcome]:
        outcomes = self._outcomes(today, cases, booked, None)
        at_risk = self._at_risk(outcomes, tomorrow)
        urgent = self._outcomes(today, [cases[number] for number in at_risk], booked, tomorrow)
        for number, outcome in zip(at_risk, urgent, strict=True):
            outcomes[number] = outcome
        return outcomes

    def _outcomes(
        self,
        today: date,
        cases: Sequence[Case],
        booked: Mapping[str, int],
        scarce: Tomorrow | None,
    ) -> list[Outcome]:
        days = [as_scenario(case.orders, case.market) for case in cases]
        priced = [
            self._with_prices(today, case.orders, day, scarce)
            for case, day in zip(cases, days, strict=True)
        ]
        plans = loads_for(self.rules, [each.day for each in priced], booked, self.effort)
        outcomes = []
        for case, each, plan in zip(cases, priced, plans, strict=True):
            outcome = outcome_of(case.orders, each.may_stay, plan)
            outcome = consignments.joined(self.rules, outcome, each.worth)
            outcomes.append(outcome.with_cost(self.rules, case.market, booked))
        return outcomes

    def _with_prices(
        self, today: date, orders: list[OpenOrder], day: Scenario, scarce: Tomorrow | None
    ) -> "_Priced":
        days_left = np.array([(order.due - today).days for order in orders], np.int64)
        may_stay = days_left > 0
        overflow = consignments.shared_prices(self.rules, orders, ~may_stay, overflow_prices(day))
        if not (may_stay.any() or day.consignees):
            return _Priced(day, may_stay, {})
        room = room_prices(self.rules, day)
        worth: Floats = np.fmin(room, overflow)
        # An order that nothing can carry waits for its due date, in case something then can.
        worth = np.where(worth < np.inf, worth, 0) * by_due_date(days_left)
        if scarce:
            urgency = np.maximum(URGENCY * URGENCY_A_DAY**days_left, 1)
            worth *= np.where(always_hirable(self.rules, day, scarce.market), 1, urgency)
        worth += self.windows.hold_cost
        if self.windows.hold_cost:  # what will go as overflow anyway gains nothing by waiting
            may_stay &= ~(overflow <= room)
        prices = np.where(may_stay, worth, overflow)
        costs = tuple(None if np.isnan(price) else price for price in prices.tolist())
        by_order = {(o.ready, o.place): each for o, each in zip(orders, worth, strict=True)}
        return _Priced(day.model_copy(update={"overflow_costs": costs}), may_stay, by_order)

    def _at_risk(self, outcomes: list[Outcome], tomorrow: Tomorrow) -> list[int]:
        """The cases whose held orders might not all leave tomorrow, beside those that come."""
        market = tomorrow.market
        coming = [
            OpenOrder(date.max, date.max, market, place, copies)
            for place, copies in enumerate(market.copies)
            if copies
        ]
        doubtful = {}
        for number, outcome in enumerate(outcomes):
            held = outcome.held
            if held and not always_hirable(self.rules, as_scenario(held, market), market).all():
                doubtful[number] = as_scenario(held + coming, market)
        plans = loads_for(self.rules, [*doubtful.values()], tomorrow.booked, Effort.GREEDY)
        return [number for number, plan in zip(doubtful, plans, strict=True) if plan.unserved]


@dataclass(frozen=True)
class _Priced:
    day: Scenario  # whose overflow prices are, for orders that may stay, those of staying
    may_stay: np.ndarray
    worth: dict[tuple[date, int], float]  # of sending one copy now, by date and place
