"""One date's dispatch, from the tables of the open orders."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

from l2o.app.service.reading import Reading
from l2o.core.model.dispatch import Dispatch
from l2o.core.model.instance import Scenario
from l2o.core.options import as_date
from l2o.formats.reading.dated_prices import with_other_prices
from l2o.formats.reading.summary import ReadingSummary, units_used
from l2o.formats.reading.tables import History, Tables
from l2o.formats.schedules.bookings import BookingTable, DatedBookings, read_bookings
from l2o.operations.waiting import api
from l2o.operations.waiting.request import DispatchRequest


@dataclass(frozen=True)
class Dispatched:
    dispatch: Dispatch
    orders: History
    market: Scenario


def dispatch_orders(
    reading: Reading,
    request: DispatchRequest,
    still_open: Callable[[Tables], Tables] = lambda tables: tables,
) -> Dispatched:
    """What leaves today, with the orders as a load list needs them.

    Args:
        reading: The open orders and the prices, read `for_dispatch`.
        request: Without a date, the orders must leave no doubt about it.
        still_open: Gives the tables with the orders that are really open. It is a function since
            the files are read again for each date that has other prices.
    """
    request = replace(request, calendar=reading.calendar(request.calendar))
    open_tables = cache(still_open)
    tables = reading.tables
    given = as_date(request.date)
    history, bookings = _orders_and_bookings(reading, given, request.schedule, open_tables)
    today = given or api.usual_date(history.instance, bookings)
    orders = history.instance
    if tables:
        history = _open_orders(open_tables(tables.priced_on(today)), today)
        orders = with_other_prices(
            _open_orders(open_tables(tables), today).instance,
            cache(lambda day: _open_orders(open_tables(tables.priced_on(day)), today).instance),
        )
    result = api.make_dispatch(today, orders, bookings, request)
    return Dispatched(result, history, api.market_on(today, history.instance))


def usual_date(reading: Reading, schedule: DatedBookings | None) -> date:
    """The date that `dispatch_orders` takes for today if it is given none."""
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
        raise api.no_date_error()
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
    basis = ReadingSummary(units=units_used(tables.layout))
    return replace(tables.assembled(members, ""), basis=basis)
