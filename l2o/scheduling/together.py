"""Booking the coming dates together, where orders may wait from one to the next."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from math import inf

import numpy as np

from l2o.model.errors import InputError
from l2o.model.instance import Offer, Scenario
from l2o.model.schedule import Commit
from l2o.packing.params import Effort
from l2o.runtime.control import Progress, current, report
from l2o.scheduling.booking import DateCosts
from l2o.scheduling.closed_days import schedule_windows
from l2o.scheduling.commitments import committed_dates, shared_offers
from l2o.scheduling.dated_prospects import DatedProspects, as_dated
from l2o.scheduling.forecast_days import Mixes, busiest_day
from l2o.scheduling.likely_loads import LoadedDay, likeliest, loaded_day
from l2o.scheduling.paths import paths_of
from l2o.scheduling.prospects import Prospects
from l2o.scheduling.rebooking import Made
from l2o.scheduling.still_waiting import room_value, sent_orders, still_waiting_cost
from l2o.scheduling.tuning import Tuning
from l2o.waiting.ahead import Ahead, Terms
from l2o.waiting.orders import OpenOrder, Windows, open_orders, total_size
from l2o.waiting.outcome import Outcome
from l2o.waiting.policy import Case, Policy

Bookings = dict[date, dict[str, int]]
PATHS = 20
PATHS_TO_SEARCH = 8
MOST_TRIALS = 24
# A day that leaves orders behind counts this many times the cost of all dates.
FAILURE = 10


@dataclass(frozen=True)
class Costs:
    by_date: dict[date, DateCosts]
    still_waiting: float  # the price of the orders that still wait after the last date


@dataclass(frozen=True)
class _Simulated:
    """One date. Each list has an entry for each path."""

    cases: list[Case]
    outcomes: list[Outcome]


class Together:
    """Bookings for all the dates at once, and their costs under the rule of the daily dispatch.

    Attributes:
        windows: With all the days that are known to be closed.
        was_stopped: Whether a stop ended the search for bookings early.
    """

    def __init__(
        self,
        prospects: Prospects | DatedProspects,
        windows: Windows,
        backlog: list[OpenOrder],
        made: Made,
        seed: int,
    ) -> None:
        self._prospects = as_dated(prospects)
        self.windows = schedule_windows(self._prospects.first, windows)
        self.was_stopped = False
        self._backlog = backlog
        self._made = made
        self._seed = seed
        self._terms_on = cache(partial(_terms_on, self._prospects))

    def bookings(self, commit: Commit) -> Bookings:
        """Total sizes say too little under freight rules, so real loads then go on from them."""
        prospects = self._prospects
        groups = committed_dates(prospects, commit)
        tuning = Tuning(prospects, groups, self.windows, self._backlog, self._made, self._seed)
        found = tuning.best()
        if any(each.past.needs_loads for each in (prospects.first, *prospects.later.values())):
            return self._by_real_loads(found, groups, tuning.end_rate)
        return found

    def costs(self, bookings: Bookings) -> Costs:
        simulated = self._simulated(bookings, PATHS)
        by_date = {day: self._mean(each) for day, each in simulated.items()}
        return Costs(by_date, self._still_waiting_cost(simulated))

    def _by_real_loads(
        self, bookings: Bookings, groups: list[list[date]], end_rate: float
    ) -> Bookings:
        """One unit more or fewer of an offer on all busy dates, for as long as that saves."""
        prospects = self._prospects
        bookable: dict[str, dict[date, Offer]] = {}
        for dates in groups:
            if any(outcome.total for day in dates for outcome in prospects.forecast_for(day)):
                for offer in shared_offers(prospects, dates):
                    bookable.setdefault(offer.name, {}).update(dict.fromkeys(dates, offer))
        moves = [(offers, step) for step in (-1, 1) for offers in bookable.values()]
        best = self._score(bookings, end_rate)
        failures = 0
        for _ in range(MOST_TRIALS):
            if failures == len(moves):
                break
            if current().is_stopped:
                self.was_stopped = True
                break
            offers, step = moves[0]
            rival = {
                day: _changed(booked, offers[day], step) if day in offers else booked
                for day, booked in bookings.items()
            }
            if rival != bookings and (score := self._score(rival, end_rate)) < best:
                bookings = rival
                best = score
                failures = 0
            else:
                moves.append(moves.pop(0))
                failures += 1
        return bookings

    def _score(self, bookings: Bookings, end_rate: float) -> float:
        costs = list(map(self._mean, self._simulated(bookings, PATHS_TO_SEARCH).values()))
        total = sum(each.expected_cost for each in costs)
        for day, booked in bookings.items():
            total += self._made.fees(day, booked, self._prospects.offers_on(day))
        total += end_rate * (costs[-1].held or 0)
        if self._prospects.first.past.unserved_cost is None:
            total *= 1 + FAILURE * sum(each.chance_not_served for each in costs)
        return total

    def _simulated(self, bookings: Bookings, count: int) -> dict[date, _Simulated]:
        """The rule with real loads, on so many paths."""
        prospects = self._prospects
        dates = prospects.dates
        paths = paths_of(prospects.first, count, self._seed)
        held = [self._backlog] * count
        ahead = Ahead(bookings, self._terms_on, busiest_day(prospects.first.past))
        simulated = {}
        for column, day in enumerate(dates):
            report(Progress("simulating", column, len(dates)))
            held = self._repriced(held, dates[max(column - 1, 0)], day)
            forecast = prospects.forecast_for(day)
            latest = Mixes(prospects.on(day).past).latest
            arrivals = [open_orders(day, each.scenario, self.windows) for each in forecast]
            markets = [market_of(each.scenario, latest) for each in forecast]
            cases = [
                Case(waiting + arrivals[number], markets[number])
                for waiting, number in zip(held, paths[:, column].tolist(), strict=True)
            ]
            policy = Policy(prospects.rules_on(day), self.windows, Effort.GREEDY)
            simulated[day] = _Simulated(cases, policy.dispatch(day, cases, bookings[day], ahead))
            held = [outcome.held for outcome in simulated[day].outcomes]
        return simulated

    def _repriced(
        self, held: list[list[OpenOrder]], before: date, day: date
    ) -> list[list[OpenOrder]]:
        """An order pays the tariff of the date on which it leaves."""
        old, new = self._prospects.on(before), self._prospects.on(day)
        if old is new:
            return held
        twins = {id(orders): new.backlog[ready] for ready, orders in old.backlog.items()}
        for ready, outcomes in old.days.items():
            pairs = zip(outcomes, new.days[ready], strict=False)
            twins |= {id(ours.scenario): theirs.scenario for ours, theirs in pairs}
        return [[_in_twin(order, twins, day) for order in orders] for orders in held]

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
                value += room_value(rules, sent_orders(outcome), case.market)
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


def _terms_on(prospects: DatedProspects, day: date) -> Terms | None:
    """The date's offers, and its quoted spot market or else the latest."""
    if day in prospects.unpriced:
        return None
    priced = prospects.on(day)
    quoted = priced.in_hand.get(day, Scenario(sizes=()))
    spot = quoted.spot or Mixes(priced.past).latest.spot
    market = Scenario(sizes=(), spot=spot, delivered=quoted.delivered)
    return Terms(prospects.rules_on(day), market)


def _likely_loads(simulated: _Simulated) -> LoadedDay:
    totals = np.array([total_size(case.orders) for case in simulated.cases])
    hires = np.array([bool(outcome.hired) for outcome in simulated.outcomes])
    path = likeliest(totals, np.ones(len(totals)), hires)
    return loaded_day(simulated.outcomes[path], simulated.cases[path].market)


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


def _changed(booked: dict[str, int], offer: Offer, step: int) -> dict[str, int]:
    """The nearest number that the contract allows."""
    units = max(booked.get(offer.name, 0) + step, offer.fewest)
    if 0 < units < offer.min_if_booked:
        units = offer.min_if_booked if step > 0 else 0
    if offer.count is not None and units > offer.count:
        return booked
    return {name: count for name, count in (booked | {offer.name: units}).items() if count}
