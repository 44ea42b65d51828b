"""Booking the coming dates together, where orders may wait from one to the next."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property

from l2o.core.model.instance import Offer
from l2o.core.runtime.control import current
from l2o.learning.methods.last_resort import with_last_resort
from l2o.operations.scheduling.bookings.commitments import committed_dates, shared_offers
from l2o.operations.scheduling.bookings.each_date import DatedSolution, book_each_date
from l2o.operations.scheduling.bookings.existing import NO_BOOKINGS, ExistingBookings
from l2o.operations.scheduling.bookings.search import INTERRUPT
from l2o.operations.scheduling.estimates.size_model import CHOICE_BY_SIZE
from l2o.operations.scheduling.forecast.dated_scenarios import DatedScenarios
from l2o.operations.scheduling.forecast.scenarios import schedule_windows
from l2o.operations.scheduling.history.day_templates import busiest_day
from l2o.operations.scheduling.joint.simulation import Bookings, Costs, DispatchSimulation
from l2o.operations.scheduling.joint.tuning import BookingTuner
from l2o.operations.scheduling.request import ScheduleRequest
from l2o.operations.waiting.orders import OpenOrder, Windows, open_orders

PATHS_TO_SEARCH = 8
MOST_TRIALS = 24
CLEAR = 1 - 1e-9  # a saving must be more than rounding error
_TOO_MUCH_IS_DUE = "On some paths of the forecast, more is due than can be booked or hired."


class JointBooking:
    """Bookings for all the dates at once, given how each date will be dispatched.

    Attributes:
        windows: With all the days that are known to be closed.
        was_stopped: Whether a stop ended the search for bookings early.
        simulation: It prices bookings by real loads.
    """

    def __init__(
        self,
        scenarios: DatedScenarios,
        windows: Windows,
        backlog: list[OpenOrder],
        request: ScheduleRequest,
        existing: ExistingBookings = NO_BOOKINGS,
    ) -> None:
        self._scenarios = scenarios
        self.windows = schedule_windows(self._scenarios.first, windows)
        self.was_stopped = False
        self._existing = existing
        self._request = request
        self.simulation = DispatchSimulation(self._scenarios, self.windows, backlog, request.seed)

    def bookings(self, without_waiting: Mapping[date, dict[str, int]]) -> Bookings:
        """Bookings that the simulation finds no dearer than those that are made `without_waiting`.

        They are tuned on total sizes. If the instance's rules make that too rough, or if they lose
        to the bookings without waiting, a search by real loads goes on from the better of the two.
        """
        scenarios = self._scenarios
        groups = committed_dates(scenarios, self._request.commit)
        arrivals = self.simulation.arrivals
        orders = {day: [each.carriable for each in arrivals[day]] for day in scenarios.dates}
        backlog = self.simulation.backlog.carriable
        tuner = BookingTuner(
            scenarios, groups, self.windows, orders, backlog, self._existing, self._request.seed
        )
        fixed = {day: dict(booked) for day, booked in self._existing.fixed.items()}
        tuned = tuner.best() | fixed
        start = self._cheaper(tuned, tuned | dict(without_waiting) | fixed)
        periods = (scenarios.first, *scenarios.later.values())
        if start is tuned and all(CHOICE_BY_SIZE.supports(each.history.rules) for each in periods):
            return tuned
        free = [dates for dates in groups if dates[0] not in fixed]
        return self._cheaper(self._by_real_loads(start, free, tuner.end_rate), start)

    def _cheaper(self, bookings: Bookings, alternative: Bookings) -> Bookings:
        """By the very costs that a schedule shows. A tie goes to `bookings`."""
        if alternative == bookings:
            return bookings
        own = self._total(bookings, self.simulation.costs(bookings))
        other = self._total(alternative, self.simulation.costs(alternative))
        return alternative if other < own * CLEAR else bookings

    def _by_real_loads(
        self, bookings: Bookings, groups: list[list[date]], end_rate: float
    ) -> Bookings:
        """One unit more or fewer of an offer on all busy dates, for as long as that saves."""
        scenarios = self._scenarios
        bookable: dict[str, dict[date, Offer]] = {}
        for dates in groups:
            if any(outcome.total for day in dates for outcome in scenarios.forecast_for(day)):
                for offer in shared_offers(scenarios, dates):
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
            alternative = {
                day: _changed(booked, offers[day], step) if day in offers else booked
                for day, booked in bookings.items()
            }
            if alternative != bookings and (score := self._score(alternative, end_rate)) < best:
                bookings = alternative
                best = score
                failures = 0
            else:
                moves.append(moves.pop(0))
                failures += 1
        return bookings

    def _score(self, bookings: Bookings, end_rate: float) -> float:
        """A quick `_total`, on a few paths."""
        by_date = self.simulation.date_costs(bookings, PATHS_TO_SEARCH)
        held = by_date[self._scenarios.dates[-1]].held or 0
        return self._total(bookings, Costs(by_date, end_rate * held))

    def _total(self, bookings: Bookings, costs: Costs) -> float:
        """With the fees, and with a penalty for what stays behind at no price."""
        total = sum(each.expected_cost for each in costs.by_date.values()) + costs.still_waiting
        for day, booked in bookings.items():
            total += self._existing.fees(day, booked, self._scenarios.offers_on(day))
        left = sum(
            each.chance_not_served * (each.shortfall or 0) for each in costs.by_date.values()
        )
        return total + self._failure_price * left

    @cached_property
    def _failure_price(self) -> float:
        """For a unit of size. As without waiting, as much is served as can be."""
        history = self._scenarios.first.history
        if history.unserved_cost is not None:
            return 0.0
        return with_last_resort(history.instance([busiest_day(history)])).unserved_cost or 0.0


def _changed(booked: dict[str, int], offer: Offer, step: int) -> dict[str, int]:
    """The nearest number that the contract allows."""
    units = max(booked.get(offer.name, 0) + step, offer.fewest)
    if 0 < units < offer.min_if_booked:
        units = offer.min_if_booked if step > 0 else 0
    if not offer.allows(units):
        return booked
    return {name: count for name, count in (booked | {offer.name: units}).items() if count}


def book_with_waiting(
    scenarios: DatedScenarios,
    windows: Windows,
    request: ScheduleRequest,
    existing: ExistingBookings,
) -> DatedSolution:
    """`windows` must know all the closed days."""
    backlog = [
        order
        for day, orders in scenarios.first.backlog.items()
        for order in open_orders(day, orders, windows)
    ]
    joint = JointBooking(scenarios, windows, backlog, request, existing)
    booked = {day: dict(existing.fixed[day]) for day in scenarios.dates if day in existing.fixed}
    was_stopped = False
    if len(booked) < len(scenarios.dates):
        without_waiting = book_each_date(scenarios, request, existing)
        booked = joint.bookings(without_waiting.booked)
        was_stopped = joint.was_stopped or without_waiting.stopped_by == INTERRUPT
    simulation = joint.simulation
    reasons = {}
    if scenarios.first.history.unserved_cost is None:
        reasons = {day: simulation.oversize_reason(day) or _TOO_MUCH_IS_DUE for day in booked}
    costs = simulation.costs(booked)
    return DatedSolution(
        booked,
        costs.by_date,
        reasons,
        stopped_by=INTERRUPT if was_stopped else None,
        still_waiting_cost=costs.still_waiting,
    )
