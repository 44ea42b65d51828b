"""`dispatch`: what leaves today, what is hired for it, and what waits."""

import datetime
import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import chain

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option, table_option
from l2o.core.model.dispatch import Dispatch
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.prices import dated_warnings, priced_on, quoted_on
from l2o.core.model.timing import by_date, dated, last_placed, total_size
from l2o.core.options import as_date, takes
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.formats.mapping import NONE
from l2o.formats.questions import Choice, OpenQuestionsError, Question
from l2o.formats.schedules.bookings import BookingTable, checked_booking, read_bookings
from l2o.operations.waiting.account import DispatchSummary
from l2o.operations.waiting.ahead import MOST_DAYS_AHEAD, Ahead, DayOffers, contract_minimum
from l2o.operations.waiting.closed_days import Closures
from l2o.operations.waiting.due_dates import with_last_chances
from l2o.operations.waiting.orders import OpenOrder, open_orders, windows_of
from l2o.operations.waiting.oversize import not_taken
from l2o.operations.waiting.policy import DayOrders, Policy
from l2o.operations.waiting.request import DispatchRequest
from l2o.solver.packing.params import Effort
from l2o.solver.planning.warm_up import warm_up_for

_log = logging.getLogger(__name__)

EFFORT = Effort.CUTS
OPEN_ORDERS = "the open orders"
_NAME_TODAY = Remedy("Name today in {}.", option("date"))


@takes(DispatchRequest)
def dispatch(orders: Instance | PathLike, request: DispatchRequest) -> Dispatch:
    """One date's loads. What is due leaves, and so does what could not leave in time later.

    Args:
        orders: Those that have not left yet, as scenarios named by the date on which they are
            ready. Later ones are not loaded, but where vehicles are scarce, room is kept for them.
    """
    instance = as_instance(orders)
    bookings = None
    if request.schedule is not None:
        bookings = read_bookings(request.schedule, vehicle_names(instance))
    today = as_date(request.date) or usual_date(instance, bookings)
    return make_dispatch(today, instance, bookings, request)


def make_dispatch(
    today: datetime.date, orders: Instance, bookings: BookingTable | None, request: DispatchRequest
) -> Dispatch:
    """`dispatch`, once the request's date is settled and its schedule has been read."""
    instance = priced_on(orders, today)
    if request.booking is not None:
        bookings = bookings or BookingTable("the booking", {})
        units = {**bookings.units, today: checked_booking(request.booking, instance)}
        bookings = replace(bookings, units=units)
    wait = bookings.wait if bookings and request.wait is None else request.wait
    windows = windows_of(wait, request.hold_cost, request.closed)
    _require_real_orders(instance, may_wait=windows.wait > 0)
    booked = _booked_on(today, bookings, instance)
    days = by_date(dated(instance, OPEN_ORDERS), OPEN_ORDERS)
    known = {day: _as_known(each, (day - today).days) for day, each in days.items()}
    closures = Closures(today, known, bookings, contract_minimum(instance))
    windows = closures.applied(windows, request.holidays, request.calendar)

    terms_on = cache(partial(_terms_on, orders))
    market = market_on(today, instance)
    listed = [order for day, each in known.items() for order in open_orders(day, each, windows)]
    oversize = _oversize(listed, today, DayOffers(instance, market), terms_on)
    too_large = {order.key for order in oversize}
    waiting = [order for order in listed if order.ready <= today and order.key not in too_large]
    coming = [order for order in listed if order.ready > today and order.key not in too_large]
    later = {}
    for day in bookings.units if bookings else ():
        if bookings and 0 < (day - today).days <= MOST_DAYS_AHEAD and (terms := terms_on(day)):
            later[day] = bookings.checked_on(day, terms.rules)
    ready_days = (each for day, each in known.items() if day <= today)
    likely = max(ready_days, key=total_size, default=market)
    overflow_on = _Tariffs(terms_on).price if instance.prices_until else None
    ahead = Ahead(later, terms_on, likely, coming, overflow_on)

    _log.debug(
        "Loading %s on %s. Of the order lines, %d are ready, %d come later and %d fit no vehicle.",
        booked,
        today,
        len(waiting),
        len(coming),
        len(oversize),
    )
    warm_up_for(instance, may_wait=True)
    policy = Policy(instance.with_scenarios([market]), windows, EFFORT)
    (outcome,) = policy.dispatch(today, [DayOrders(waiting, market)], booked, ahead)
    if left_behind := [order for order in oversize if order.ready <= today]:
        outcome = replace(outcome, unserved=outcome.unserved + left_behind)
        outcome = outcome.with_cost(instance, market, booked)
    outcome = replace(outcome, held=with_last_chances(outcome.held, today, ahead, windows))
    summary = DispatchSummary(today, listed, outcome, windows, instance)
    return outcome.for_dock(instance, market).as_dispatch(
        today,
        booked,
        orders=summary.ready_lines(),
        holding_cost=windows.hold_cost * sum(order.copies for order in outcome.held),
        notes=closures.notes + summary.notes(),
        warnings=dated_warnings(instance) + summary.warnings(oversize),
    )


def vehicle_names(orders: Instance) -> list[str]:
    """Of the offers, and of those that are on offer just before or after their prices hold."""
    names = [offer.name for offer in orders.offers]
    for edge, step in ((orders.prices_from, -1), (orders.prices_until, 1)):
        if edge and (terms := _terms_on(orders, edge + datetime.timedelta(step))):
            names += [offer.name for offer in terms.rules.offers]
    return list(dict.fromkeys(names))


def no_date_error() -> InputError:
    return InputError("There are no open orders to tell the date by.", _NAME_TODAY)


def usual_date(orders: Instance, bookings: BookingTable | None) -> datetime.date:
    """Today, where the orders and the bookings allow only one date."""
    first = min(bookings.units if bookings else (), default=datetime.date.min)
    busy = [(day, each) for day, each in dated(orders, OPEN_ORDERS) if any(each.copies)]
    if not busy:
        raise no_date_error()
    possible = sorted({max(last_placed(day, each), first) for day, each in busy})
    # An order book holds no order that was placed after today.
    if len(possible) > 1 and not any(each.notice for _, each in busy):
        raise InputError(
            f"The open orders are ready on several dates, from {possible[0]} to {possible[-1]}, "
            "so any of them could be today.",
            Remedy("Name today, as in {}.", option("date", str(possible[0]))),
        )
    return possible[-1]


def market_on(day: datetime.date, orders: Instance) -> Scenario:
    """A date's own spot market, its quote, or else that of the nearest date, earlier if any.

    A quote holds only on its own date.
    """
    days = dict(dated(orders, OPEN_ORDERS))
    nearest = max((each for each in days if each <= day), default=min(days))
    spot = days[nearest].spot
    if nearest == day:
        return Scenario(name=str(day), sizes=(), spot=spot, delivered=days[day].delivered)
    quotes = orders.origin.quotes
    if quotes and nearest in quotes.spot:
        spot = quotes.usual_spot
    quoted = quoted_on(orders, day)
    return quoted.model_copy(update={"spot": quoted.spot or spot})


def _as_known(orders: Scenario, days_before: int) -> Scenario:
    """So many days before their date. Each keeps its place, by which its order number is found."""
    counts = list(orders.copies)
    for place, withdrawal in enumerate(orders.cancelled or ()):
        if withdrawal and withdrawal[0] < days_before:
            counts[place] += withdrawal[1]
    for place, notice in enumerate(orders.notice or ()):
        if notice < days_before:
            counts[place] = 0
    return orders.model_copy(update={"counts": tuple(counts)})


def _terms_on(orders: Instance, day: datetime.date) -> DayOffers | None:
    try:
        instance = priced_on(orders, day)
    except InputError:  # no vehicle can be counted on where no price is known
        return None
    return DayOffers(instance, market_on(day, instance))


class _Tariffs:
    """What the open orders cost as overflow under each date's prices."""

    def __init__(self, terms_on: Callable[[datetime.date], DayOffers | None]) -> None:
        self._terms_on = terms_on
        self._orders_on = cache(self._priced_orders)

    def price(self, order: OpenOrder, day: datetime.date) -> float | None:
        return order.overflow_price_in(self._orders_on(day).get(order.ready))

    def _priced_orders(self, day: datetime.date) -> dict[datetime.date, Scenario]:
        terms = self._terms_on(day)
        return dict(dated(terms.rules, OPEN_ORDERS)) if terms else {}


def _require_real_orders(orders: Instance, may_wait: bool) -> None:
    origin = orders.origin
    if origin.demand_scale != 1:
        raise InputError(
            "A dispatch sends real orders, so it cannot scale them: it would copy some order "
            "numbers or drop others.",
            Remedy("Remove {}.", table_option("scale_demand")),
        )
    if may_wait and (title := origin.unread_due_column):
        finding = (
            f"The open orders have a column '{title}' that is not read, so an order could be held "
            "past that date."
        )
        choices = [
            Choice(f"send each order by its '{title}'", {"due_column": title}),
            Choice("let all orders wait alike", {"due_column": NONE}),
        ]
        raise OpenQuestionsError(Question(finding, choices))


def _booked_on(
    today: datetime.date, bookings: BookingTable | None, rules: Instance
) -> dict[str, int]:
    if bookings is None:
        return contract_minimum(rules)
    if today not in bookings.units:
        raise InputError(
            f"The schedule has no entry for {today}. Give one that covers it.",
            Remedy("Or name one of its dates in {}.", option("date")),
        )
    return bookings.checked_on(today, rules)


def _oversize(
    orders: list[OpenOrder],
    today: datetime.date,
    terms: DayOffers,
    terms_on: Callable[[datetime.date], DayOffers | None],
) -> list[OpenOrder]:
    """Those that no vehicle of any coming date takes, and that cannot go as overflow."""
    later = (terms_on(today + datetime.timedelta(days)) for days in range(1, MOST_DAYS_AHEAD + 1))
    for each in filter(None, chain([terms], later)):
        if not orders:
            break
        orders = not_taken(orders, each)
    return orders
