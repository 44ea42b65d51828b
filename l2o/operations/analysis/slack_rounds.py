"""One round of a replay with waiting: a schedule, and then a dispatch on each of its dates."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.dispatch import Departures
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.prices import has_prices_for, priced_on
from l2o.core.model.timing import by_date, dated
from l2o.core.runtime.arrays import Floats
from l2o.operations.analysis.solving import FINISHED_GAP
from l2o.operations.scheduling.answers import DatedSolution, date_by_date
from l2o.operations.scheduling.booking import SearchLimits
from l2o.operations.scheduling.existing_bookings import ExistingBookings
from l2o.operations.scheduling.forecast_days import busiest_day
from l2o.operations.scheduling.past import DAY
from l2o.operations.scheduling.scenarios import ForecastScenarios
from l2o.operations.scheduling.together import Together
from l2o.operations.waiting.ahead import Ahead, DayOffers, contract_minimum
from l2o.operations.waiting.api import EFFORT
from l2o.operations.waiting.orders import OpenOrder, Windows, open_orders
from l2o.operations.waiting.policy import DayOrders, Policy

Bookings = Mapping[date, Mapping[str, int]]


@dataclass(frozen=True)
class PricedHistory:
    """The whole history under one set of prices."""

    instance: Instance
    _by_date: dict[date, "PricedHistory"] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def days(self) -> dict[date, Scenario]:
        """Every date. One with no scenario has no orders, and the market of the one before."""
        listed = by_date(dated(self.instance, "the history"), "the history")
        day = min(listed)
        days = {day: listed[day]}
        while (day := day + DAY) <= max(listed):
            spot = days[day - DAY].spot
            days[day] = listed.get(day) or Scenario(name=str(day), sizes=(), spot=spot)
        return {day: each.model_copy(update={"probability": None}) for day, each in days.items()}

    def ahead(self, bookings: Bookings, usual: DayOffers, likely: Scenario, latest: date) -> Ahead:
        """The `usual` terms are those of the `latest` open date. Later rate cards replace them."""

        def terms_on(day: date) -> DayOffers:
            priced = self._priced_on(day)
            if priced is self:
                return usual
            return DayOffers(priced.instance, Scenario(sizes=(), spot=priced.days[latest].spot))

        def overflow_on(order: OpenOrder, day: date) -> float | None:
            return order.overflow_price_in(self._priced_on(day).days.get(order.ready))

        has_end = self.instance.prices_until is not None
        return Ahead(bookings, terms_on, likely, overflow_on=overflow_on if has_end else None)

    def _priced_on(self, day: date) -> "PricedHistory":
        """A date without prices keeps these."""
        if day not in self._by_date:
            known = (self, *self._by_date.values())
            priced = next((each for each in known if has_prices_for(each.instance, day)), None)
            try:
                self._by_date[day] = priced or PricedHistory(priced_on(self.instance, day))
            except InputError:
                self._by_date[day] = self
        return self._by_date[day]


def prices_by_date(instance: Instance, first: date) -> dict[date, PricedHistory]:
    """For each date from `first` on. One with neither orders nor prices keeps the last prices."""
    priced = PricedHistory(priced_on(instance, first))
    found = {}
    for day in [day for day in priced.days if day >= first]:
        if not has_prices_for(priced.instance, day):
            try:
                priced = PricedHistory(priced_on(instance, day))
            except InputError:
                if any(priced.days[day].copies):
                    raise
        found[day] = priced
    return found


@dataclass(frozen=True)
class SlackRound:
    """Dates that are scheduled together. They pay the same prices.

    `prospects` is None if there have been no orders yet.
    """

    dates: list[date]
    history: PricedHistory
    prospects: ForecastScenarios | None
    limits: SearchLimits

    @cached_property
    def without_waiting(self) -> DatedSolution:
        """The bookings if no order may wait. All replays share them."""
        if self.prospects is None:
            return DatedSolution({}, {}, unsolved=self.dates)
        return date_by_date(self.prospects, "day", self.limits, ExistingBookings())


@dataclass(frozen=True)
class Replay:
    """One length of slack, and what has come of it so far.

    Attributes:
        windows: With the closed days that the user gave, and the dates that calendars opened.
        costs: For each round, the cost of each date, with holding.
        days_held: Summed over the copies.
        unserved: The number of dates on which something found no room.
        expected_cost: What the searches for bookings expected to pay, where no order may wait.
        unproven: For each round, the part of that which a time limit left above the bound.
        unsolved_from: The first date of a round that the time limit left without bookings.
    """

    windows: Windows
    may_wait: bool
    held: tuple[OpenOrder, ...] = ()
    days: tuple[Departures, ...] = ()
    costs: tuple[Floats, ...] = ()
    copies: int = 0
    days_held: int = 0
    unserved: int = 0
    expected_cost: float = 0.0
    unproven: tuple[float, ...] = ()
    unsolved_from: date | None = None

    @property
    def rounds_cut_short(self) -> int:
        """None count if the replay as a whole is as close to its bounds as a finished search."""
        if sum(self.unproven) <= FINISHED_GAP * self.expected_cost:
            return 0
        return sum(map(bool, self.unproven))

    def ending_on(self, last: date) -> "Replay":
        """The same so far, with everything due by `last`."""
        return replace(self, windows=replace(self.windows, last=last))

    def after(self, played: SlackRound) -> "Replay":
        if self.unsolved_from:
            return self
        days = played.history.days
        # An order pays the tariff of the date on which it leaves.
        replay = replace(self, held=tuple(_repriced(order, days) for order in self.held))
        prospects = played.prospects
        if prospects is None:
            least = contract_minimum(played.history.instance)
            return replay._dispatched(played, dict.fromkeys(played.dates, least), self.windows)
        answer = played.without_waiting
        if self.may_wait:
            together = Together(
                prospects, self.windows, [*replay.held], ExistingBookings(), played.limits.seed
            )
            bookings = together.bookings("day", answer.booked)
            return replay._dispatched(played, bookings, together.windows)
        if answer.unsolved:
            return replace(self, unsolved_from=played.dates[0])
        expected = {day: costs.expected_cost for day, costs in answer.costs.items()}
        unproven = sum(gap * expected[day] for day, gap in answer.open_gaps.items())
        replay = replace(
            replay,
            expected_cost=self.expected_cost + sum(expected.values()),
            unproven=(*self.unproven, unproven),
        )
        return replay._dispatched(played, answer.booked, self.windows)

    def _dispatched(self, played: SlackRound, bookings: Bookings, windows: Windows) -> "Replay":
        # This round may know of closed days, or of an end, that the last one did not.
        held = [order._replace(due=windows.due(order.ready, order.slack)) for order in self.held]
        departures = []
        costs = []
        days_held = unserved = 0
        for day in played.dates:
            scenario = played.history.days[day]
            rules = played.history.instance.with_scenarios([scenario])
            # Later dates' own spot markets are not known yet.
            likely = busiest_day(played.prospects.past) if played.prospects else scenario
            latest = played.prospects.past.open_days[-1] if played.prospects else day
            usual = DayOffers(rules, Scenario(sizes=(), spot=likely.spot))
            ahead = played.history.ahead(bookings, usual, likely, latest)
            case = DayOrders(held + open_orders(day, scenario, windows), scenario)
            (outcome,) = Policy(rules, windows, EFFORT).dispatch(day, [case], bookings[day], ahead)
            held = outcome.held
            pieces = sum(order.copies for order in held)
            made = outcome.as_dispatch(day, bookings[day])
            fields = {name: getattr(made, name) for name in Departures.model_fields}
            departures.append(Departures(**fields))
            costs.append(outcome.cost + windows.hold_cost * pieces)
            days_held += pieces
            unserved += bool(outcome.unserved)
        return replace(
            self,
            windows=replace(self.windows, open_dates=windows.open_dates),
            held=tuple(held),
            days=(*self.days, *departures),
            costs=(*self.costs, np.array(costs)),
            copies=self.copies + sum(sum(played.history.days[day].copies) for day in played.dates),
            days_held=self.days_held + days_held,
            unserved=self.unserved + unserved,
        )


def _repriced(order: OpenOrder, days: Mapping[date, Scenario]) -> OpenOrder:
    if days[order.ready].sizes != order.day.sizes:
        raise InputError(
            f"The orders of {order.ready} are split otherwise for the vehicles of later prices, so "
            "they cannot wait until then. Replay one date's prices with --prices-on."
        )
    return order._replace(day=days[order.ready])
