"""One date's dispatch, from the tables of the open orders."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Any

from l2o.app.service.reading import Reading
from l2o.core.errors import InputError
from l2o.core.model.dispatch import Dispatch
from l2o.core.model.instance import Scenario
from l2o.core.model.prices import priced_on
from l2o.formats.bookings import BookingTable, DatedBookings, checked_booking, read_bookings
from l2o.formats.dated_prices import with_other_prices
from l2o.formats.files.access import PathLike
from l2o.formats.tables import History, Tables
from l2o.operations.waiting import api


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
    history, bookings = _orders_and_bookings(reading, today, schedule, open_tables)
    today = today or api.usual_date(history.instance, bookings)
    orders = history.instance
    if tables:
        history = _open_orders(open_tables(tables.priced_on(today)), today)
        orders = with_other_prices(
            _open_orders(open_tables(tables), today).instance,
            cache(lambda day: _open_orders(open_tables(tables.priced_on(day)), today).instance),
        )
    if booking is not None:
        bookings = bookings or BookingTable("the booking", {})
        booked = checked_booking(booking, priced_on(orders, today))
        bookings = replace(bookings, units={**bookings.units, today: booked})
    result = api.dispatch_on(today, orders, bookings, wait=wait, **windows)
    return Dispatched(result, history, api.market_on(today, history.instance))


def usual_date(reading: Reading, schedule: DatedBookings | None) -> date:
    """The date that `dispatched` takes for today if it is given none."""
    history, bookings = _orders_and_bookings(reading, None, schedule, lambda tables: tables)
    return api.usual_date(history.instance, bookings)


def _orders_and_bookings(
    reading: Reading,
    today: date | None,
    schedule: DatedBookings | None,
    open_tables: Callable[[Tables], Tables],
) -> tuple[History, BookingTable | None]:
    tables = reading.tables
    if tables and not today and not open_tables(tables).orders.row:
        raise InputError(api.NO_DATE)
    history = _open_orders(open_tables(tables), today) if tables else reading.histories()[""]
    if schedule is None:
        return history, None
    vehicles = api.vehicle_names(history.instance)
    if tables:
        vehicles += tables.card.lapsed
    return history, read_bookings(schedule, vehicles, reading.source.options)


def _open_orders(tables: Tables, today: date | None) -> History:
    """With a scenario for `today`, since there may be no orders at all."""
    members: dict[date, list[int]] = {today: []} if today else {}
    for at, ready in enumerate(tables.orders.date):
        members.setdefault(ready, []).append(at)
    return tables.assembled(members, "")
