"""Whether held orders can still leave by their due dates, and which must go today so that they can.

The vehicles of several dates are packed as those of one day. Each date is a further dimension, of
which its vehicles take nothing, and which an order has if it cannot leave on that date. So the
usual packer answers, under every freight rule.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, partial

import numpy as np

from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.plan import DayPlan
from l2o.learning.methods.api import evaluate
from l2o.learning.methods.last_resort import last_resort_price
from l2o.operations.placing import plan_by_rounds
from l2o.operations.waiting.ahead import MOST_DAYS_AHEAD, Ahead, DayFleet
from l2o.operations.waiting.loading import LAST_SECONDS, loads_for
from l2o.operations.waiting.orders import OpenOrder, OrderKey, Windows, as_scenario
from l2o.operations.waiting.room_prices import always_hirable, room_prices
from l2o.solver.packing.params import Effort

# Of two equal hires the later one wins, since orders that are not known yet can share it.
TODAYS_MARKUP = 1.01
# A missed piece costs at least this share of a last resort, which is still many vehicles.
LEAST_MISS = 0.01
# The full search is after loads that miss nothing, and need not find the cheapest.
FULL_SEARCH_GAP = 0.5


@dataclass(frozen=True)
class Allocation:
    """One way to send some orders over the coming dates."""

    cost: float  # of using and hiring vehicles, of overflow, and a penalty for what is missed
    missed: list[OpenOrder]
    today: Counter[OrderKey]  # the pieces that it sends today
    needs_more: bool  # than the vehicles that are booked


class ReachableVehicles:
    """One case's open orders, and the vehicles that they can still reach.

    Unless it `saves_hires`, it minds only the orders that could miss their due dates. The orders
    that are `dearer_later` are at stake even if they are due after the last known booking.
    """

    def __init__(
        self,
        today: DayFleet,
        orders: Sequence[OpenOrder],
        ahead: Ahead,
        later: list[DayFleet],
        saves_hires: bool,
        dearer_later: Collection[OrderKey] = (),
    ) -> None:
        self.today = today
        self.later = later
        self._ahead = ahead
        booked_until = max([today.day, *ahead.bookings])
        known = [*orders, *ahead.coming]
        hirable = self._hirable(known)
        is_scarce = len(hirable) < len(known)
        self._is_idle = not (is_scarce or saves_hires)
        # An order that can always be hired for may wait for bookings that are not made yet.
        self._can_always_wait = {order.key for order in hirable if order.due > booked_until}
        self._can_always_wait.difference_update(dearer_later)
        self._coming = list(ahead.coming) if is_scarce else []
        self._miss_shares = {
            order.key: LEAST_MISS + (self._urgency(order) if order.due <= booked_until else 0)
            for order in known
        }

    def at_stake(self, orders: Sequence[OpenOrder]) -> list[OpenOrder]:
        """Those of them that compete for the known vehicles, and the coming orders that do."""
        if self._is_idle:
            return []
        last = self.today.day + timedelta(MOST_DAYS_AHEAD)
        return [
            order
            for order in (*orders, *self._coming)
            if order.due <= last and order.key not in self._can_always_wait
        ]

    def later_overflow_price(self, order: OpenOrder) -> float | None:
        """Of one piece, on the cheapest later date on which it can leave."""
        if not self._ahead.overflow_on or order.due <= self.today.day:
            return order.overflow_price
        days = [fleet.day for fleet in self.later if order.ready <= fleet.day <= order.due]
        if order.ready > self.today.day:
            days = days or [order.ready]  # it leaves on a closed day, since it cannot wait
        prices = (self._ahead.overflow_price(order, day) for day in days)
        return min((price for price in prices if price is not None), default=None)

    def is_overflow_cheapest_today(self, order: OpenOrder) -> bool:
        if order.overflow_price is None or order.ready > self.today.day:
            return False
        later = self.later_overflow_price(order)
        return later is None or order.overflow_price < later

    def price_outside(self, order: OpenOrder, overflow_price: float | None) -> float | None:
        """Of one piece that is in no vehicle. What is due today must not be missed."""
        if overflow_price is not None or order.due <= self.today.day:
            return overflow_price
        return self._miss_shares[order.key] * self._last_resort

    @cached_property
    def _last_resort(self) -> float:
        terms = (fleet.terms for fleet in (self.today, *self.later))
        return max(
            last_resort_price(each.rules.model_copy(update={"scenarios": (each.market,)}))
            for each in terms
        )

    def _urgency(self, order: OpenOrder) -> float:
        """If some order must be missed, a later one leaves more time to book for it."""
        return 1 / (max((order.due - self.today.day).days, 1) * order.copies)

    def _hirable(self, orders: list[OpenOrder]) -> list[OpenOrder]:
        """Those that are due today count too, since today's loads have dealt with them."""
        is_safe = np.array([order.due <= self.today.day for order in orders], bool)
        if not is_safe.all():
            listed = as_scenario(orders, self.today.terms.market)
            for fleet in self.later:
                is_open = np.array([order.ready <= fleet.day <= order.due for order in orders])
                if (is_open & ~is_safe).any():
                    terms = fleet.terms
                    is_safe |= is_open & always_hirable(terms.rules, listed, terms.market)
        return [order for order, safe in zip(orders, is_safe, strict=True) if safe]


def later_fleets(
    today: date, orders: Sequence[OpenOrder], ahead: Ahead, windows: Windows
) -> list[DayFleet]:
    """Of the dates on which any of these orders, or of the coming ones, could leave."""
    last = max((order.due for order in (*orders, *ahead.coming)), default=today)
    return ahead.fleets(today, min(last, today + timedelta(MOST_DAYS_AHEAD)), windows)


@dataclass(frozen=True)
class DueDateProblem:
    """How these orders can leave, from today on or only on later dates."""

    reachable: ReachableVehicles
    orders: list[OpenOrder]
    has_today: bool


def allocations(
    rules: Instance, problems: Sequence[DueDateProblem], effort: Effort
) -> list[Allocation]:
    """The answers are real loads, so where nothing is missed, that is certain.

    They are greedy. With more `effort`, the full search runs before an order counts as missed.
    """
    rules = rules.model_copy(update={"offers": ()})
    joined = {
        number: _JoinedDates(rules, each) for number, each in enumerate(problems) if each.orders
    }
    plans = loads_for(rules, [each.lenient for each in joined.values()], {}, Effort.GREEDY)
    found = [Allocation(0.0, [], Counter(), needs_more=False)] * len(problems)
    for (number, each), plan in zip(joined.items(), plans, strict=True):
        found[number] = each.allocation_of(plan)
        if found[number].missed and effort > Effort.GREEDY:
            strict = rules.model_copy(update={"scenarios": (each.strict,)})
            search = partial(plan_by_rounds, strict, {})
            if not strict.has_shapes:
                search = partial(evaluate, {}, strict)
            searched = search(time_limit=LAST_SECONDS, gap=FULL_SEARCH_GAP)
            if searched.scenarios:
                found[number] = each.allocation_of(searched.scenarios[0])
    return found


def with_last_chances(
    held: Sequence[OpenOrder], today: date, ahead: Ahead, windows: Windows
) -> list[OpenOrder]:
    """Each is due on the last date of its window on which something booked or hirable takes it.

    An order keeps its date if there is none, or if that is further ahead than anything is known.
    """
    last = {}
    for fleet in later_fleets(today, held, ahead, windows) if held else ():
        kinds = tuple(vehicle.kind for vehicle in _vehicles_of(fleet))
        rules = fleet.terms.rules.model_copy(update={"offers": ()})
        listed = as_scenario(held, Scenario.model_construct(sizes=(), spot=kinds))
        for order, price in zip(held, room_prices(rules, listed), strict=True):
            can_leave = price < np.inf or ahead.overflow_price(order, fleet.day) is not None
            if can_leave and fleet.day <= order.due <= today + timedelta(MOST_DAYS_AHEAD):
                last[order.key] = fleet.day
    return [order._replace(due=last.get(order.key, order.due)) for order in held]


def due_today(orders: Sequence[OpenOrder], allocation: Allocation, today: date) -> list[OpenOrder]:
    """The same orders, in which the pieces that `allocation` sends today may not wait."""
    brought_forward = []
    others = []
    for order in orders:
        pieces = allocation.today[order.key] if order.due > today else 0
        if pieces:
            brought_forward.append(order._replace(due=today, copies=pieces))
        if pieces < order.copies:
            others.append(order._replace(copies=order.copies - pieces))
    return brought_forward + others


@dataclass(frozen=True)
class _Vehicle:
    day: date
    kind: Spot
    is_hired: bool


class _JoinedDates:
    """Several dates as one scenario.

    Attributes:
        strict: Every order must travel.
        lenient: An order may be missed, at a penalty.
    """

    def __init__(self, rules: Instance, problem: DueDateProblem) -> None:
        reachable = problem.reachable
        self._orders = orders = problem.orders
        self._today = reachable.today.day
        fleets = [reachable.today, *reachable.later] if problem.has_today else reachable.later
        self._vehicles = [
            vehicle
            for fleet in fleets
            if any(self._may_leave(order, fleet.day) for order in orders)
            for vehicle in _vehicles_of(fleet)
        ]
        barred = {
            _date_dimension(day): tuple(int(not self._may_leave(order, day)) for order in orders)
            for day in sorted({vehicle.day for vehicle in self._vehicles})
        }
        barred = {name: amounts for name, amounts in barred.items() if any(amounts)}
        spot = [self._spot(number, barred) for number in range(len(self._vehicles))]
        listed = as_scenario(orders, Scenario.model_construct(sizes=(), spot=tuple(spot)))
        amounts = (listed.amounts or {}) | barred
        self._overflows_today = [
            problem.has_today and reachable.is_overflow_cheapest_today(order) for order in orders
        ]
        self._overflow = tuple(
            order.overflow_price if is_today else reachable.later_overflow_price(order)
            for order, is_today in zip(orders, self._overflows_today, strict=True)
        )
        overflow = self._overflow if listed.overflow_costs or any(self._overflow) else None
        self.strict = listed.model_copy(
            update={"amounts": amounts or None, "overflow_costs": overflow}
        )
        self.lenient = self.strict
        self._must_travel = rules.unserved_cost is None
        if self._must_travel:
            prices = map(reachable.price_outside, orders, self._overflow)
            self.lenient = self.strict.model_copy(update={"overflow_costs": tuple(prices)})

    def allocation_of(self, plan: DayPlan) -> Allocation:
        outside = (*plan.overflow, *plan.unserved)
        missed = []
        today = Counter[OrderKey]()
        for place, copies in outside:
            if self._overflows_today[place]:
                today[self._orders[place].key] += copies
            elif self._overflow[place] is None and self._must_travel:
                missed.append(self._orders[place]._replace(copies=copies))
        hires = False
        for load in plan.bins:
            vehicle = self._vehicles[int(load.offer)]
            hires |= vehicle.is_hired
            for place, copies in load.items if vehicle.day == self._today else ():
                today[self._orders[place].key] += copies
        return Allocation(plan.cost, missed, today, needs_more=hires or bool(outside))

    def _may_leave(self, order: OpenOrder, day: date) -> bool:
        return order.ready <= day <= max(order.due, self._today)

    def _spot(self, number: int, barred: dict[str, tuple[int, ...]]) -> Spot:
        vehicle = self._vehicles[number]
        kind = vehicle.kind
        limits = dict(kind.limits or {})
        if _date_dimension(vehicle.day) in barred:
            limits[_date_dimension(vehicle.day)] = 0
        markup = TODAYS_MARKUP if vehicle.is_hired and vehicle.day == self._today else 1
        return kind.model_copy(
            update={"name": str(number), "cost": kind.cost * markup, "limits": limits or None}
        )


def _vehicles_of(fleet: DayFleet) -> list[_Vehicle]:
    booked = [_Vehicle(fleet.day, kind, is_hired=False) for kind in fleet.booked_kinds()]
    hirable = (kind for kind in fleet.terms.market.spot if kind.count != 0)
    return booked + [_Vehicle(fleet.day, kind, is_hired=True) for kind in hirable]


def _date_dimension(day: date) -> str:
    return f"cannot leave on {day}"
