"""The history before a schedule's first date, and how far it can be trusted."""

from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.rules import Rules
from l2o.core.model.timing import as_known, by_date, dated, last_placed, total_size
from l2o.learning.forecasting import HISTORY, RECENT, RECENT_WEEKS
from l2o.learning.forecasting.series import WEEK

DAY = timedelta(1)
# Days that `trend` and `learned` need: since the first order or the last hole, and with orders.
SHORTEST_SPAN = 14
FEWEST_OPEN_DAYS = 6
# A run of missing dates is a hole in the export, and no closure, if it is this long, and this
# many times longer than most runs.
SHORTEST_HOLE = 21
HOLE_RATIO = 5
# Days from the last date to the schedule's first: up to which they count as days with no orders,
# past which the level is too old to follow, and past which there is no answer.
LONGEST_PAUSE = 14
STALE_AFTER = 28
OUTDATED_AFTER = 366
LONGEST_HISTORY = 40_000
# A weekday is closed if, among this many of the last days with orders, it comes up at most this
# share as often as the commonest weekday. One special opening therefore does not open it.
DAYS_FOR_PATTERN = 48
CLOSED_SHARE = 0.25


@dataclass(frozen=True)
class Fallback:
    """A simpler forecast, and why the history allows no better one."""

    forecast: str
    why: str


def _up_to(start: date, days: dict[date, Scenario]) -> dict[date, Scenario]:
    """An export with an order book is of the day before `start`, even if that had no orders."""
    days = {day: scenario for day, scenario in days.items() if scenario.sizes}
    if days and 1 < (start - max(days)).days <= LONGEST_PAUSE + 1:
        days[start - DAY] = Scenario(sizes=())
    return days


class Past:
    """The orders by date, as they were known just before `start`.

    Attributes:
        days: The dates that the history lists, from its first order on.
        open_days: The dates that had orders.
        pause: The number of days between the last of `days` and `start`.
        in_hand: The order book: for dates from `start` on, the orders placed before it.
    """

    def __init__(self, instance: Instance, start: date | None) -> None:
        listed = dated(instance, "the history")
        self.has_book = any(scenario.notice for _, scenario in listed)
        busy = [pair for pair in listed if pair[1].notice] or listed
        self.start = start or max(last_placed(*pair) for pair in busy) + DAY
        listed = [
            (day, as_known(scenario, (day - self.start).days))
            for day, scenario in listed
            if day < self.start or scenario.notice
        ]
        known = by_date(listed, "the history")
        self.in_hand = {d: each for d, each in known.items() if d >= self.start and each.sizes}
        days = {day: scenario for day, scenario in known.items() if day < self.start}
        if self.has_book:
            days = _up_to(self.start, days)
        totals = {day: total_size(scenario) for day, scenario in days.items()}
        self.open_days = [day for day, total in totals.items() if total > 0]
        if not self.open_days:
            raise InputError(
                f"The history has no orders before {self.start}. Give earlier orders.",
                Remedy("Or choose a later {}.", option("start")),
            )
        self.first = self.open_days[0]
        self.last = max(days)
        self.days = {day: scenario for day, scenario in days.items() if day >= self.first}
        self.totals = {day: totals[day] for day in self.days}
        self.set_aside = frozenset[date]()  # dates that are treated as unknown
        self.offers = instance.offers
        self.unserved_cost = instance.unserved_cost
        self.origin = instance.origin
        self._template = instance.with_scenarios([Scenario(sizes=())])
        self.pause = (self.start - self.last).days - 1
        if self.pause > OUTDATED_AFTER:
            raise InputError(
                f"The history ends on {self.last}, over a year before {self.start}. Give newer "
                "orders.",
                Remedy("Or check {}.", option("start")),
            )
        if (self.start - self.first).days > LONGEST_HISTORY:
            raise InputError(f"The history begins on {self.first}. Check that date.")

    def without(self, dates: Iterable[date]) -> "Past":
        """The same history, in which these dates are neither open nor known."""
        rest = copy(self)
        rest.set_aside = self.set_aside.union(dates)
        rest.open_days = [day for day in self.open_days if day not in rest.set_aside]
        rest.known_dates = [day for day in self.known_dates if day not in rest.set_aside]
        return rest if rest.open_days else self

    def with_days(self, days: Mapping[date, Scenario]) -> "Past":
        """The same history, with other orders on some of its open days."""
        other = copy(self)
        other.days = self.days | dict(days)
        other.totals = self.totals | {day: total_size(each) for day, each in days.items()}
        return other

    def instance(self, scenarios: list[Scenario]) -> Instance:
        """The history's offers on other days."""
        return self._template.with_scenarios(scenarios)

    @property
    def rules(self) -> Rules:
        """Those of the offers, and of the orders before `start`."""
        return Rules(self._template.model_copy(update={"scenarios": tuple(self.days.values())}))

    @cached_property
    def holes(self) -> list[tuple[date, date]]:
        """The first and last date of each long run that the history lacks."""
        steps = list(pairwise(self.days))
        lengths = [(after - before).days - 1 for before, after in steps]
        usual = np.quantile(lengths, 0.8, method="lower") if lengths else 0
        return [
            (before + DAY, after - DAY)
            for (before, after), length in zip(steps, lengths, strict=True)
            if length >= max(SHORTEST_HOLE, HOLE_RATIO * usual)
        ]

    @cached_property
    def known_dates(self) -> list[date]:
        """Every date whose orders are known, be they none."""
        end = self.start if self.pause <= LONGEST_PAUSE else self.last + DAY
        firsts = [self.first, *(last + DAY for _, last in self.holes)]
        ends = [*(first for first, _ in self.holes), end]
        spans = zip(firsts, ends, strict=True)
        return [first + n * DAY for first, end in spans for n in range((end - first).days)]

    @property
    def closed_weekdays(self) -> frozenset[int]:
        """Those on which the depot does not ship. One that the history does not cover is open."""
        counts = Counter(day.weekday() for day in self.open_days[-DAYS_FOR_PATTERN:])
        covered = {day.weekday() for day in self.known_dates}
        most = CLOSED_SHARE * max(counts.values())
        return frozenset(weekday for weekday in covered if counts[weekday] <= most)

    def alike_before(self, day: date) -> list[date]:
        """The last few dates of its weekday."""
        earlier = [each for each in self.known_dates if each < day]
        return [each for each in earlier if each.weekday() == day.weekday()][-RECENT_WEEKS:]

    def recent_dates(self, day: date) -> list[date]:
        """For a date to come: those, or all dates if the history has no such weekday."""
        return self.alike_before(day) or self.known_dates

    def simpler_forecast(self) -> Fallback | None:
        """The best forecast that this history allows, if it is too short or too old for some."""
        if len(self.known_dates) < WEEK:
            return Fallback(HISTORY, "The history covers less than a week")
        if self.pause > STALE_AFTER:
            return Fallback(RECENT, f"The history ends {self.pause} days before {self.start}")
        since = self.holes[-1][1] + DAY if self.holes else self.first
        if (self.last - since).days + 1 < SHORTEST_SPAN:
            return Fallback(
                RECENT, f"The history has under {SHORTEST_SPAN} days in a row since {since}"
            )
        if len(self.open_days) < FEWEST_OPEN_DAYS:
            return Fallback(RECENT, f"The history has orders on only {len(self.open_days)} days")
        return None

    def notes(self) -> list[str]:
        notes = [
            f"The history has no orders from {first} to {last}. So long a run is taken for a hole "
            "in the export, and is not used as days with no orders."
            for first, last in self.holes
        ]
        missing = [self.last + n * DAY for n in range(1, self.pause + 1)]
        weekdays = [day.weekday() for day in self.open_days if (self.last - day).days < 4 * WEEK]
        if self.pause > LONGEST_PAUSE:
            notes.append(
                f"The history ends on {self.last}, {self.pause} days before the schedule begins. "
                "Newer orders would give a better forecast."
            )
        elif any(weekdays.count(day.weekday()) > 2 for day in missing):
            notes.append(
                f"The history has no orders after {self.last}. If there were some before "
                f"{self.start}, add them for a better forecast."
            )
        if any(scenario.probability is not None for scenario in self.days.values()):
            notes.append("The scenarios' probabilities are not used: each date counts once.")
        return notes
