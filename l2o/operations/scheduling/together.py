"""Booking the coming dates together, where orders may wait from one to the next."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property

from l2o.core.model.instance import Offer
from l2o.core.model.schedule import Commit
from l2o.core.runtime.control import current
from l2o.learning.methods.last_resort import with_last_resort
from l2o.operations.scheduling.closed_days import schedule_windows
from l2o.operations.scheduling.commitments import committed_dates, shared_offers
from l2o.operations.scheduling.dated_scenarios import DatedScenarios, as_dated
from l2o.operations.scheduling.existing_bookings import ExistingBookings
from l2o.operations.scheduling.fleets import CHOICE_BY_SIZE
from l2o.operations.scheduling.forecast_days import busiest_day
from l2o.operations.scheduling.scenarios import ForecastScenarios
from l2o.operations.scheduling.simulation import Bookings, Costs, Simulation
from l2o.operations.scheduling.tuning import Tuning
from l2o.operations.waiting.orders import OpenOrder, Windows

PATHS_TO_SEARCH = 8
MOST_TRIALS = 24
CLEAR = 1 - 1e-9  # a saving must be more than rounding error


class Together:
    """Bookings for all the dates at once, for the rule of the daily dispatch.

    Attributes:
        windows: With all the days that are known to be closed.
        was_stopped: Whether a stop ended the search for bookings early.
        simulation: It prices bookings by real loads.
    """

    def __init__(
        self,
        prospects: ForecastScenarios | DatedScenarios,
        windows: Windows,
        backlog: list[OpenOrder],
        made: ExistingBookings,
        seed: int,
    ) -> None:
        self._prospects = as_dated(prospects)
        self.windows = schedule_windows(self._prospects.first, windows)
        self.was_stopped = False
        self._made = made
        self._seed = seed
        self.simulation = Simulation(self._prospects, self.windows, backlog, seed)

    def bookings(self, commit: Commit, without_waiting: Mapping[date, dict[str, int]]) -> Bookings:
        """Bookings that the simulation finds no dearer than those that are made `without_waiting`.

        They are tuned on total sizes. Those say too little under freight rules, or if they lose
        to the bookings without waiting, so real loads then go on from the better of the two.
        """
        prospects = self._prospects
        groups = committed_dates(prospects, commit)
        arrivals = self.simulation.arrivals
        orders = {day: [each.carriable for each in arrivals[day]] for day in prospects.dates}
        backlog = self.simulation.backlog.carriable
        tuning = Tuning(prospects, groups, self.windows, orders, backlog, self._made, self._seed)
        fixed = {day: dict(booked) for day, booked in self._made.fixed.items()}
        tuned = tuning.best() | fixed
        start = self._cheaper(tuned, tuned | dict(without_waiting) | fixed)
        periods = (prospects.first, *prospects.later.values())
        if start is tuned and all(CHOICE_BY_SIZE.supports(each.past.rules) for each in periods):
            return tuned
        free = [dates for dates in groups if dates[0] not in fixed]
        return self._cheaper(self._by_real_loads(start, free, tuning.end_rate), start)

    def _cheaper(self, bookings: Bookings, rival: Bookings) -> Bookings:
        """By the very costs that a schedule shows. A tie goes to `bookings`."""
        if rival == bookings:
            return bookings
        own = self._total(bookings, self.simulation.costs(bookings))
        return rival if self._total(rival, self.simulation.costs(rival)) < own * CLEAR else bookings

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
        """A quick `_total`, on a few paths."""
        by_date = self.simulation.date_costs(bookings, PATHS_TO_SEARCH)
        held = by_date[self._prospects.dates[-1]].held or 0
        return self._total(bookings, Costs(by_date, end_rate * held))

    def _total(self, bookings: Bookings, costs: Costs) -> float:
        """With the fees, and with a penalty for what stays behind at no price."""
        total = sum(each.expected_cost for each in costs.by_date.values()) + costs.still_waiting
        for day, booked in bookings.items():
            total += self._made.fees(day, booked, self._prospects.offers_on(day))
        left = sum(
            each.chance_not_served * (each.shortfall or 0) for each in costs.by_date.values()
        )
        return total + self._failure_price * left

    @cached_property
    def _failure_price(self) -> float:
        """For a unit of size. As without waiting, as much is served as can be."""
        past = self._prospects.first.past
        if past.unserved_cost is not None:
            return 0.0
        return with_last_resort(past.instance([busiest_day(past)])).unserved_cost or 0.0


def _changed(booked: dict[str, int], offer: Offer, step: int) -> dict[str, int]:
    """The nearest number that the contract allows."""
    units = max(booked.get(offer.name, 0) + step, offer.fewest)
    if 0 < units < offer.min_if_booked:
        units = offer.min_if_booked if step > 0 else 0
    if not offer.allows(units):
        return booked
    return {name: count for name, count in (booked | {offer.name: units}).items() if count}
