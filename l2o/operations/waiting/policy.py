"""The rule for one date: what is due goes, and free room is filled, first with what is due soon.

Orders that are not due may stay out of the bins at a price, as overflow may. So the packer weighs
them under every freight rule. What it holds is then packed into the later dates' vehicles. If that
misses a due date or needs a hire, all dates are packed together to see what should go today. The
same is done where it is known to cost more on all its later dates.

Several cases, such as the paths of a forecast, are packed at once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.rules import Rules
from l2o.core.runtime.arrays import Floats
from l2o.operations.waiting import consignments
from l2o.operations.waiting.ahead import Ahead, DayFleet, DayOffers
from l2o.operations.waiting.due_dates import (
    Allocation,
    DueDateProblem,
    ReachableVehicles,
    allocations,
    due_today,
    later_fleets,
)
from l2o.operations.waiting.loading import loads_for
from l2o.operations.waiting.orders import OpenOrder, Windows, as_scenario, total_size
from l2o.operations.waiting.outcome import DISPATCH_COST, DayOutcome, outcome_of
from l2o.operations.waiting.price_rises import PriceRises
from l2o.operations.waiting.room_prices import (
    always_hirable,
    by_due_date,
    overflow_prices,
    room_prices,
)
from l2o.solver.packing.params import Effort

# An order that may find no room later is worth this many times its room, so that bins are hired.
URGENCY = 200
URGENCY_A_DAY = 0.6
# For so few pieces, the full search for loads is quick enough for a simulation too.
FEW_PIECES = 12
CLEAR = 1 - 1e-9  # a saving must be more than rounding error


@dataclass(frozen=True)
class DayOrders:
    """One case to dispatch: the open orders, and the date's market."""

    orders: list[OpenOrder]
    market: Scenario  # today's spot bins and losses
    scarce: DayOffers | None = None  # tomorrow's, if they may leave no room for what is held


@dataclass(frozen=True)
class Policy:
    """Dispatches one date. `rules` is an instance with that date's offers and prices."""

    rules: Instance
    windows: Windows
    effort: Effort

    def dispatch(
        self, today: date, cases: Sequence[DayOrders], booked: Mapping[str, int], ahead: Ahead
    ) -> list[DayOutcome]:
        """`rules` and the cases' markets are those of `today`."""
        days = {id(order.day): order.day for case in cases for order in case.orders}
        scenarios = (*days.values(), *(case.market for case in cases))
        DISPATCH_COST.require(Rules(self.rules.model_copy(update={"scenarios": scenarios})))
        is_closed = self.windows.is_closed(today)
        # Only an order that cannot wait for an open day makes anything leave on a closed one.
        working = {
            number: case
            for number, case in enumerate(cases)
            if not is_closed or any(order.due <= today for order in case.orders)
        }
        found = dict(
            zip(working, self._sent(today, [*working.values()], booked, ahead), strict=True)
        )
        return [
            found.get(number)
            or DayOutcome([], [], [], case.orders).with_cost(self.rules, case.market, booked)
            for number, case in enumerate(cases)
        ]

    def _sent(
        self, today: date, cases: list[DayOrders], booked: Mapping[str, int], ahead: Ahead
    ) -> list[DayOutcome]:
        outcomes = self._outcomes(today, cases, booked)
        if tomorrow := ahead.fleet_on(self.windows.next_open(today)):
            crowded = _crowded_tomorrow(outcomes, tomorrow, ahead.likely)
            for number in crowded:
                cases[number] = replace(cases[number], scarce=tomorrow.terms)
            urgent = self._outcomes(today, [cases[number] for number in crowded], booked)
            for number, outcome in zip(crowded, urgent, strict=True):
                outcomes[number] = outcome
        return self._keeping_due_dates(today, cases, outcomes, booked, ahead)

    def _keeping_due_dates(
        self,
        today: date,
        cases: list[DayOrders],
        outcomes: list[DayOutcome],
        booked: Mapping[str, int],
        ahead: Ahead,
    ) -> list[DayOutcome]:
        """Each outcome, or another one if that leaves less to miss or to pay on later dates."""
        every = [order for case in cases for order in case.orders]
        later = later_fleets(today, every, ahead, self.windows)
        # On a forecast's many paths, seeking later hires to save would take several times as long.
        saves_hires = self.effort > Effort.GREEDY
        fleets = (DayFleet(today, DayOffers(self.rules, case.market), booked) for case in cases)
        reachables = [
            ReachableVehicles(fleet, case.orders, ahead, later, saves_hires)
            for fleet, case in zip(fleets, cases, strict=True)
        ]
        pieces = max((sum(order.copies for order in case.orders) for case in cases), default=0)
        search = replace(self, effort=Effort.CUTS) if pieces <= FEW_PIECES else self
        outcomes = search._improved(cases, reachables, outcomes)

        rises = PriceRises(today, ahead, later)
        rising = {}
        for number, outcome in enumerate(outcomes):
            if dearer := rises.dearer_later(outcome.held):
                fleet = reachables[number].today
                rising[number] = ReachableVehicles(
                    fleet, cases[number].orders, ahead, later, True, dearer
                )
        sooner = search._improved(
            [cases[n] for n in rising], [*rising.values()], [outcomes[n] for n in rising], rises
        )
        for number, outcome in zip(rising, sooner, strict=True):
            outcomes[number] = outcome
            if early := rises.crowding_out(outcome.held):
                keys = {order.key for order in early}
                held = [order for order in outcome.held if order.key not in keys]
                overflow = [order for order in outcome.held if order.key in keys]
                sent = replace(outcome, held=held, overflow=outcome.overflow + overflow)
                outcomes[number] = sent.with_cost(self.rules, cases[number].market, booked)
        return outcomes

    def _improved(
        self,
        cases: list[DayOrders],
        reachables: list[ReachableVehicles],
        outcomes: list[DayOutcome],
        rises: PriceRises | None = None,
    ) -> list[DayOutcome]:
        """With `rises`, it asks what is clearly cheaper today than at the later prices."""
        if not cases:
            return []
        today, booked = reachables[0].today.day, reachables[0].today.booked
        outcomes = list(outcomes)
        remainders = self._allocations_of_held(reachables, outcomes)
        at_risk = [
            n
            for n, remainder in enumerate(remainders)
            if remainder.needs_more or (rises and remainder.cost)
        ]
        problems = [
            DueDateProblem(
                reachables[n], reachables[n].at_stake(outcomes[n].without_unserved()), True
            )
            for n in at_risk
        ]
        brought_forward = {
            number: replace(
                cases[number], orders=due_today(cases[number].orders, allocation, today)
            )
            for number, allocation in zip(
                at_risk, allocations(self.rules, problems, self.effort), strict=True
            )
            if allocation.today.keys() & {order.key for order in outcomes[number].held}
        }
        alternatives = self._outcomes(today, [*brought_forward.values()], booked)
        alternative_remainders = self._allocations_of_held(
            [reachables[number] for number in brought_forward], alternatives
        )
        for number, alternative, remainder in zip(
            brought_forward, alternatives, alternative_remainders, strict=True
        ):
            own = outcomes[number]
            is_safe = total_size(alternative.unserved) <= total_size(own.unserved)
            if rises and total_size(remainder.missed) > total_size(remainders[number].missed):
                is_safe = False
            total = partial(self._total, reachables[number], rises)
            if is_safe and total(alternative, remainder) < total(own, remainders[number]) * CLEAR:
                outcomes[number] = alternative
                remainders[number] = remainder
        return [
            replace(outcome, without_room=remainder.missed)
            for outcome, remainder in zip(outcomes, remainders, strict=True)
        ]

    def _allocations_of_held(
        self, reachables: list[ReachableVehicles], outcomes: list[DayOutcome]
    ) -> list[Allocation]:
        problems = [
            DueDateProblem(reachable, reachable.at_stake(outcome.held), has_today=False)
            for reachable, outcome in zip(reachables, outcomes, strict=True)
        ]
        return allocations(self.rules, problems, self.effort)

    def _total(
        self,
        reachable: ReachableVehicles,
        rises: PriceRises | None,
        outcome: DayOutcome,
        remainder: Allocation,
    ) -> float:
        holding = self.windows.hold_cost * sum(order.copies for order in outcome.held)
        later = remainder.cost
        if rises:
            # Held orders may travel alone or share full vehicles. Half-way errs least either way.
            later = (later + min(later, rises.shared_cost(reachable.at_stake(outcome.held)))) / 2
        return outcome.cost + holding + later

    def _outcomes(
        self, today: date, cases: Sequence[DayOrders], booked: Mapping[str, int]
    ) -> list[DayOutcome]:
        priced = [
            self._with_prices(
                today, case.orders, as_scenario(case.orders, case.market), case.scarce
            )
            for case in cases
        ]
        plans = loads_for(
            self.rules, [each.day for each in priced], booked, self.effort, joins=True
        )
        outcomes = []
        for case, each, plan in zip(cases, priced, plans, strict=True):
            outcome = outcome_of(case.orders, each.may_stay, plan)
            outcome = consignments.joined(self.rules, outcome, each.worth)
            outcomes.append(outcome.with_cost(self.rules, case.market, booked))
        return outcomes

    def _with_prices(
        self, today: date, orders: list[OpenOrder], day: Scenario, scarce: DayOffers | None
    ) -> "_Priced":
        days_left = np.array([(order.due - today).days for order in orders], np.int64)
        may_stay = days_left > 0
        if not may_stay.any():
            return _Priced(day, may_stay, {})
        overflow = overflow_prices(day)
        room = room_prices(self.rules, day)
        worth: Floats = np.fmin(room, overflow)
        # An order that nothing can carry today waits, in case a later date has a vehicle for it.
        worth = np.where(worth < np.inf, worth, 0) * by_due_date(days_left)
        if scarce:
            urgency = np.maximum(URGENCY * URGENCY_A_DAY**days_left, 1)
            worth *= np.where(always_hirable(scarce.rules, day, scarce.market), 1, urgency)
        worth += self.windows.hold_cost
        if self.windows.hold_cost:  # what will go as overflow anyway gains nothing by waiting
            may_stay &= ~(overflow <= room)
        prices = np.where(may_stay, worth, overflow)
        costs = tuple(None if np.isnan(price) else price for price in prices.tolist())
        by_order = {(o.ready, o.place): each for o, each in zip(orders, worth, strict=True)}
        names = day.consignees and tuple(
            None if stays else name for name, stays in zip(day.consignees, may_stay, strict=True)
        )
        priced = day.model_copy(update={"overflow_costs": costs, "consignees": names})
        return _Priced(priced, may_stay, by_order)


def _crowded_tomorrow(
    outcomes: list[DayOutcome], tomorrow: DayFleet, likely: Scenario
) -> list[int]:
    """The cases whose held orders might not all leave tomorrow, beside those that may come."""
    rules = tomorrow.terms.rules
    market = tomorrow.terms.market
    coming = [
        OpenOrder(date.max, date.max, likely, place, copies)
        for place, copies in enumerate(likely.copies)
        if copies
    ]
    at_risk = {}
    for number, outcome in enumerate(outcomes):
        held = outcome.held
        if held and not always_hirable(rules, as_scenario(held, market), market).all():
            at_risk[number] = as_scenario(held + coming, market)
    plans = loads_for(rules, [*at_risk.values()], tomorrow.booked, Effort.GREEDY)
    return [number for number, plan in zip(at_risk, plans, strict=True) if plan.unserved]


@dataclass(frozen=True)
class _Priced:
    day: Scenario  # whose overflow prices are, for orders that may stay, those of staying
    may_stay: np.ndarray
    worth: dict[tuple[date, int], float]  # of sending one copy now, by date and place
