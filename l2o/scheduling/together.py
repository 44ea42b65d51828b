"""Booking the coming dates together, where orders may wait from one to the next."""

from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np

from l2o.model.instance import Offer, Scenario
from l2o.model.schedule import Commit
from l2o.packing.params import Effort
from l2o.runtime.control import Progress, current, report
from l2o.scheduling.booking import DateCosts
from l2o.scheduling.forecast_days import Mixes, busiest_day
from l2o.scheduling.paths import paths_of
from l2o.scheduling.prospects import Prospects
from l2o.scheduling.rebooking import Made
from l2o.scheduling.tuning import Tuning
from l2o.waiting.orders import OpenOrder, Windows, open_orders
from l2o.waiting.outcome import Outcome
from l2o.waiting.policy import Case, Policy, Tomorrow

Bookings = dict[date, dict[str, int]]
PATHS = 20
PATHS_TO_SEARCH = 8
MOST_TRIALS = 24
# A day that leaves orders behind counts this many times the cost of all dates.
FAILURE = 10


class Together:
    def __init__(
        self,
        prospects: Prospects,
        windows: Windows,
        backlog: list[OpenOrder],
        made: Made,
        seed: int,
    ) -> None:
        self._prospects = prospects
        self._windows = replace(windows, closed_dates=frozenset(prospects.special.closed))
        self._backlog = backlog
        self._made = made
        self._seed = seed
        rules = prospects.past.instance([Mixes(prospects.past).latest])
        self._policy = Policy(rules, self._windows, Effort.GREEDY)

    @property
    def windows(self) -> Windows:
        """With the dates that the calendar closes."""
        return self._windows

    def bookings(self, commit: Commit) -> Bookings:
        """Total sizes say too little under freight rules, so real loads then go on from them."""
        found = self._tuning.best(commit)
        return self._by_real_loads(found) if self._prospects.past.needs_loads else found

    def costs(self, bookings: Bookings) -> dict[date, DateCosts]:
        return {day: self._mean(each) for day, each in self._simulated(bookings, PATHS).items()}

    @cached_property
    def _tuning(self) -> Tuning:
        return Tuning(self._prospects, self._windows, self._backlog, self._made, self._seed)

    def _by_real_loads(self, bookings: Bookings) -> Bookings:
        """One unit more or fewer of an offer on all busy dates, for as long as that saves."""
        offers = self._prospects.past.offers
        busy = {day for day, each in self._prospects.days.items() if any(d.total for d in each)}
        moves = [(offer, step) for step in (-1, 1) for offer in offers]
        best = self._score(bookings)
        failures = 0
        for _ in range(MOST_TRIALS if moves else 0):
            offer, step = moves[0]
            rival = {
                day: _changed(booked, offer, step) if day in busy else booked
                for day, booked in bookings.items()
            }
            if rival != bookings and (score := self._score(rival)) < best:
                bookings = rival
                best = score
                failures = 0
            else:
                moves.append(moves.pop(0))
                failures += 1
            if failures == len(moves) or current().is_stopped:
                break
        return bookings

    def _score(self, bookings: Bookings) -> float:
        outcomes = self._simulated(bookings, PATHS_TO_SEARCH)
        costs = [self._mean(each) for each in outcomes.values()]
        offers = self._prospects.past.offers
        total = sum(each.expected_cost for each in costs)
        total += sum(self._made.fees(day, booked, offers) for day, booked in bookings.items())
        total += self._tuning.end_rate * (costs[-1].held or 0)
        if self._prospects.past.unserved_cost is None:
            total *= 1 + FAILURE * sum(each.chance_not_served for each in costs)
        return total

    def _simulated(self, bookings: Bookings, count: int) -> dict[date, list[Outcome]]:
        """The rule with real loads, on so many paths."""
        past = self._prospects.past
        paths = paths_of(self._prospects, count, self._seed)
        latest = Mixes(past).latest
        busiest = busiest_day(past)
        held = [self._backlog] * count
        outcomes = {}
        for column, (day, forecast) in enumerate(self._prospects.days.items()):
            report(Progress("simulating", column, len(bookings)))
            arrivals = [open_orders(day, each.scenario, self._windows) for each in forecast]
            markets = [market_of(each.scenario, latest) for each in forecast]
            cases = [
                Case(waiting + arrivals[number], markets[number])
                for waiting, number in zip(held, paths[:, column].tolist(), strict=True)
            ]
            tomorrow = Tomorrow(bookings.get(self._windows.next_open(day), {}), busiest)
            outcomes[day] = self._policy.dispatch(day, cases, bookings[day], tomorrow)
            held = [outcome.held for outcome in outcomes[day]]
        return outcomes

    def _mean(self, outcomes: list[Outcome]) -> DateCosts:
        pieces = np.mean([sum(order.copies for order in each.held) for each in outcomes])
        left = np.array([sum(order.size for order in each.unserved) for each in outcomes])
        co2 = [each.co2 for each in outcomes if each.co2 is not None]
        cost = np.mean([each.cost for each in outcomes]) + self._windows.hold_cost * pieces
        return DateCosts(
            expected_cost=float(cost),
            chance_of_spot=float(np.mean([bool(each.hired) for each in outcomes])),
            chance_not_served=float(np.mean(left > 0)),
            shortfall=float(left[left > 0].mean()) if left.any() else None,
            expected_co2=float(np.mean(co2)) if co2 else None,
            held=float(np.mean([sum(order.size for order in each.held) for each in outcomes])),
        )


def market_of(day: Scenario, latest: Scenario) -> Scenario:
    """A date with no orders may have no market of its own, though held orders need one."""
    return day if day.spot or any(day.copies) else day.model_copy(update={"spot": latest.spot})


def _changed(booked: dict[str, int], offer: Offer, step: int) -> dict[str, int]:
    """The nearest number that the contract allows."""
    units = max(booked.get(offer.name, 0) + step, offer.fewest)
    if 0 < units < offer.min_if_booked:
        units = offer.min_if_booked if step > 0 else 0
    if offer.count is not None and units > offer.count:
        return booked
    return {name: count for name, count in (booked | {offer.name: units}).items() if count}
