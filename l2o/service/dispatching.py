"""One date's dispatch, from the tables of the open orders."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import Any

from l2o.formats.bookings import Bookings, DatedBookings, checked_booking, read_bookings
from l2o.formats.dated_prices import with_other_prices
from l2o.formats.files.access import PathLike
from l2o.formats.tables import History, Tables
from l2o.model.dispatch import Dispatch
from l2o.model.errors import InputError
from l2o.model.instance import Scenario
from l2o.model.prices import priced_on
from l2o.service.reading import Reading
from l2o.waiting import api
from l2o.waiting.ahead import MOST_DAYS_AHEAD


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
    still_open: Callable[[Tables], Tables] = lambda tables: tables,
    **windows: Any,
) -> Dispatched:
    """What leaves today, with the orders as a load list needs them.

    Args:
        reading: The open orders and the prices.
        today: By default the orders must leave no doubt about it.
        schedule: The bookings by date.
        booking: Today's. It takes the place of the schedule's entry for today.
        wait: As for `l2o.dispatch`.
        still_open: Gives the tables with the orders that are really open. It is a function since
            the files are read again for each date that has other prices.
        **windows: `hold_cost`, `closed`, `holidays` and `calendar`, as for `l2o.dispatch`.
    """
    open_tables = cache(still_open)
    tables = reading.tables
    if tables and not today and not open_tables(tables).orders.row:
        raise InputError(api.NO_DATE)
    history = _open_orders(open_tables(tables), today) if tables else reading.histories()[""]
    bookings = None
    if schedule is not None:
        vehicles = api.vehicle_names(history.instance)
        if tables:
            vehicles += tables.card.lapsed
        bookings = read_bookings(schedule, vehicles, reading.source.options)
    today = today or api.usual_date(history.instance, bookings)
    orders = history.instance
    if tables:
        history = _open_orders(open_tables(tables.priced_on(today)), today)
        orders = with_other_prices(
            _open_orders(open_tables(tables), today).instance,
            cache(lambda day: _open_orders(open_tables(tables.priced_on(day)), today).instance),
        )
    if booking is not None:
        bookings = bookings or Bookings("the booking", {})
        booked = checked_booking(booking, priced_on(orders, today))
        bookings = replace(bookings, units={**bookings.units, today: booked})
    result = api.dispatch_on(today, orders, bookings, wait=wait, **windows)
    return Dispatched(result, history, api.market_on(today, history.instance))


def _open_orders(tables: Tables, today: date | None) -> History:
    """With a scenario for `today`, and for each later date whose spot market is another."""
    members: dict[date, list[int]] = {}
    if today:
        quoted = [day for day in tables.dated_rates if 0 <= (day - today).days <= MOST_DAYS_AHEAD]
        usual_again = [day + timedelta(1) for day in quoted]
        members = {day: [] for day in (today, *quoted, *usual_again)}
    for at, ready in enumerate(tables.orders.date):
        members.setdefault(ready, []).append(at)
    return tables.assembled(members, "")
