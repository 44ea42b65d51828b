"""Open orders, and the windows in which they may leave."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option, table_option
from l2o.core.model.dates import WEEKDAYS
from l2o.core.model.dispatch import Item
from l2o.core.model.entries import Entry, made_of
from l2o.core.model.instance import Instance, Scenario
from l2o.operations.waiting.options import LONGEST_WAIT

NO_WEEKDAY = "none"


@dataclass(frozen=True)
class Windows:
    """How long orders may wait, at what cost, and on which dates they can leave."""

    wait: int = 0  # for orders that have no slack of their own
    hold_cost: float = 0.0  # of one copy for one day
    closed_weekdays: frozenset[int] | None = None  # None until the user or a history has said
    closed_dates: frozenset[date] = frozenset()
    open_dates: frozenset[date] = frozenset()  # although their weekday is closed
    last: date = date.max  # on which everything leaves
    uses_due_dates: bool = True

    def apply_to(self, history: Instance) -> bool:
        """Whether any of its orders may wait, or share a consignment."""
        has_slack = self.wait > 0 or any(any(day.slack or ()) for day in history.scenarios)
        return has_slack or history.origin.consignment_price is not None

    def require_use(self, is_used: bool) -> None:
        if not is_used and (self.hold_cost or self.closed_weekdays):
            raise InputError(
                f"{option('hold_cost' if self.hold_cost else 'closed')} is only for orders that "
                "may wait, and none may. Remove it.",
                Remedy("Or set {}.", option("wait")),
                Remedy("Or name the orders' due dates in {}.", table_option("due_column")),
            )

    def is_closed(self, day: date) -> bool:
        if day in self.closed_dates:
            return True
        return day.weekday() in (self.closed_weekdays or ()) and day not in self.open_dates

    def next_open(self, day: date) -> date:
        later = (day + timedelta(days) for days in range(1, LONGEST_WAIT))
        return next((each for each in later if not self.is_closed(each)), day + timedelta(1))

    def own_due(self, ready: date, slack: int | None) -> date:
        """The last date of an order's window, whether it is open or not."""
        days = self.wait if slack is None or not self.uses_due_dates else slack
        return ready + timedelta(min(days, (self.last - ready).days))

    def due(self, ready: date, slack: int | None) -> date:
        """The last open date of an order's window, or `ready` if there is none."""
        last = self.own_due(ready, slack)
        last = ready + timedelta(min((last - ready).days, LONGEST_WAIT))
        while last > ready and self.is_closed(last):
            last -= timedelta(1)
        return last


def windows_of(wait: int | None, hold_cost: float, closed: str | Iterable[str] | None) -> Windows:
    weekdays = None if closed is None else named_weekdays(closed)
    return Windows(wait or 0, hold_cost, weekdays)


def named_weekdays(closed: str | Iterable[str]) -> frozenset[int]:
    """The numbers of the weekdays in a text such as "sat,sun"."""
    names = closed.split(",") if isinstance(closed, str) else list(closed)
    starts = [str(name).strip().lower() for name in names]
    if starts == [NO_WEEKDAY]:
        return frozenset()
    weekdays = set()
    for name, start in zip(names, starts, strict=True):
        found = [number for number, day in enumerate(WEEKDAYS) if day.startswith(start)]
        if len(found) != 1:
            raise InputError(
                f"{option('closed')}: '{name}' is not a weekday. Write them as in sat,sun, or "
                f"write {NO_WEEKDAY}.",
                Remedy("Single dates go in {}.", option("calendar")),
            )
        weekdays.update(found)
    return frozenset(weekdays)


class OrderKey(NamedTuple):
    ready: date
    place: int


class OpenOrder(NamedTuple):
    """Copies of one entry of a date's orders that have not left yet."""

    ready: date
    due: date
    day: Scenario
    place: int  # in its sizes
    copies: int

    @property
    def key(self) -> OrderKey:
        return OrderKey(self.ready, self.place)

    @property
    def item(self) -> Item:
        return self.ready, self.place, self.copies

    @property
    def slack(self) -> int | None:
        """The days that it may wait, if it has a due date of its own."""
        return self.day.slack[self.place] if self.day.slack else None

    @property
    def overflow_price(self) -> float | None:
        """Of one copy."""
        return self.day.overflow_costs[self.place] if self.day.overflow_costs else None

    def overflow_price_in(self, repriced: Scenario | None) -> float | None:
        """`repriced` is its day at other prices. If that is split otherwise, it is not used."""
        if repriced is None or len(repriced.sizes) != len(self.day.sizes):
            return self.overflow_price
        return self._replace(day=repriced).overflow_price

    @property
    def size(self) -> float:
        """Of all its copies."""
        return float(self.day.sizes[self.place]) * self.copies


def open_orders(ready: date, day: Scenario, windows: Windows) -> list[OpenOrder]:
    due = cache(lambda slack: windows.due(ready, slack))
    slacks = day.slack or (None,) * len(day.sizes)
    return [
        OpenOrder(ready, due(slack), day, place, copies)
        for place, (copies, slack) in enumerate(zip(day.copies, slacks, strict=True))
        if copies
    ]


def as_scenario(orders: Sequence[OpenOrder], market: Scenario) -> Scenario:
    return made_of([Entry(each.day, each.place, each.copies) for each in orders], market)


def total_size(orders: Iterable[OpenOrder]) -> float:
    return sum(order.size for order in orders)
