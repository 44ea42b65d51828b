"""One date's dispatch, from the tables of the open orders."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from l2o.formats.bookings import DatedBookings, checked_booking, checked_bookings, wait_of
from l2o.formats.files.access import PathLike
from l2o.formats.tables import History
from l2o.model.dispatch import Dispatch
from l2o.model.instance import Scenario
from l2o.service.reading import Reading
from l2o.waiting import api

DAYS_AHEAD = 7


@dataclass(frozen=True)
class Dispatched:
    dispatch: Dispatch
    orders: History
    market: Scenario


def dispatched(
    reading: Reading,
    today: date | None,
    schedule: DatedBookings | None,
    booking: Mapping[str, int] | PathLike | None,
    wait: int | None,
    **windows: Any,
) -> Dispatched:
    """`booking` is for today alone, in place of a `schedule`."""
    orders = _open_orders(reading, None)
    bookings = None
    if schedule is not None:
        bookings = checked_bookings(schedule, orders.instance, reading.source.options)
    today = today or api.usual_date(orders.instance, bookings or ())
    orders = _open_orders(reading, today)
    if booking is not None:
        bookings = {today: checked_booking(booking, orders.instance)}
    wait = wait_of(schedule) if wait is None else wait
    result = api.dispatch(orders.instance, bookings, today, wait=wait, **windows)
    return Dispatched(result, orders, api.market_on(today, orders.instance))


def _open_orders(reading: Reading, today: date | None) -> History:
    """With a scenario for `today` and for each later date that has rates of its own."""
    if not (tables := reading.tables):
        return reading.histories()[""]
    members: dict[date, list[int]] = {}
    if today:
        quoted = (day for day in tables.dated_rates if 0 < (day - today).days <= DAYS_AHEAD)
        members = {day: [] for day in (today, today + timedelta(1), *quoted)}
    for at, ready in enumerate(tables.orders.date):
        members.setdefault(ready, []).append(at)
    return tables.assembled(members, "")
