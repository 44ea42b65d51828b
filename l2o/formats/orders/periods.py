"""Days, weeks and months, and the quantities ordered in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Message, Remedy, table_option
from l2o.core.model.dates import WEEKDAYS
from l2o.formats.files.access import OnNote
from l2o.formats.options import TableOptions
from l2o.formats.orders.lines import Orders
from l2o.formats.phrases import counted
from l2o.formats.questions import Choice

MOST_PERIODS = 40_000
Members = Mapping[date, list[int]]  # positions of orders, by the first date of their period


def period_start(day: date, period: str) -> date:
    return day - timedelta({"day": 0, "week": day.weekday(), "month": day.day - 1}[period])


def period_name(start: date, period: str) -> str:
    return start.strftime({"day": "%Y-%m-%d", "week": "%G-W%V", "month": "%Y-%m"}[period])


@dataclass(frozen=True)
class PeriodSpan:
    """The dates that a history covers. Notes call that history by its `label`."""

    first: date
    last: date
    options: TableOptions
    label: str

    def _starts(self) -> set[date]:
        length = (self.last - self.first).days
        if length > MOST_PERIODS:
            raise InputError(
                f"The dates run from {self.first} to {self.last}, over {MOST_PERIODS:,} days. "
                "Check them.",
                Remedy("To use fewer, set {} and {}.", table_option("start"), table_option("end")),
            )
        days = (self.first + timedelta(offset) for offset in range(length + 1))
        return {
            period_start(day, self.options.period)
            for day in days
            if self.options.weekday in (None, WEEKDAYS[day.weekday()])
        }

    def with_empty_periods(self, members: Members, note: OnNote) -> Members:
        """With the periods that have no orders, if those count."""
        empty = sorted(self._starts() - set(members))
        if self.options.count_empty_days:
            return {**members, **{period: [] for period in empty}}
        if empty:
            finding = (
                f"{self.label}: {counted(len(empty), self.options.period)} with no orders left "
                f"out, of {len(empty) + len(members):,}."
            )
            count_them = Choice("count them as empty", {"count_empty_days": True})
            note(Message(finding, count_them.remedy("If you pay for bookings then too")))
        return members

    def note_incomplete_ends(self, note: OnNote) -> None:
        period = self.options.period
        if period != "day" and (
            period_start(self.first, period) != self.first
            or period_start(self.last + timedelta(1), period) <= self.last
        ):
            remedy = Remedy("Trim it with {} and {}.", table_option("start"), table_option("end"))
            note(Message(f"{self.label}: the first or last {period} may be incomplete.", remedy))


def scaled_quantities(orders: Orders, periods: list[list[int]], factor: float) -> Sequence[int]:
    """More or fewer orders of the same sizes.

    Rounding carries along each period's orders by size.
    """
    if factor == 1:
        return orders.quantity
    order = [at for members in periods for at in sorted(members, key=orders.size.__getitem__)]
    quantity = np.array(orders.quantity)
    quantity[order] = np.diff(np.floor(np.cumsum(quantity[order]) * factor + 0.5), prepend=0)
    return quantity.tolist()
