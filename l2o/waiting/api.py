"""`dispatch`: what leaves today, what is hired for it, and what waits."""

import datetime
from collections.abc import Iterable

from l2o.formats.bookings import DatedBookings, checked_bookings, wait_of
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.model.dates import iso_date
from l2o.model.dispatch import Dispatch
from l2o.model.errors import InputError
from l2o.model.instance import Instance, Scenario
from l2o.model.timing import as_known, by_date, dated, last_placed, total_size
from l2o.packing.params import Effort
from l2o.planning.warm_up import warm_up_for
from l2o.waiting.orders import OpenOrder, open_orders, windows_of
from l2o.waiting.policy import Case, Policy, Tomorrow

EFFORT = Effort.CUTS


def dispatch(
    orders: Instance | PathLike,
    schedule: DatedBookings | None = None,
    date: str | datetime.date | None = None,
    *,
    wait: int | None = None,
    hold_cost: float = 0.0,
    closed: str | Iterable[str] | None = None,
) -> Dispatch:
    """One date's loads. What is due leaves, and free room is filled by due date.

    Args:
        orders: Those that have not left yet, as scenarios named by the date on which they were
            ready. Later ones are not used.
        schedule: The bookings: a schedule, its file, or units by offer by date. By default only
            a contract's minimum is booked.
        date: By default the last on which some order became ready, or else the schedule's first.
        wait: The calendar days for which an order may wait, unless it has a due date. By default
            it is as in a `schedule`, or none.
        hold_cost: The cost of holding one item for one day.
        closed: Weekdays that no order waits until, as in "sat,sun".
    """
    instance = as_instance(orders)
    days = by_date(dated(instance, "the open orders"), "the open orders")
    bookings = {} if schedule is None else checked_bookings(schedule, instance)
    if not (today := usual_date(instance, bookings) if date is None else iso_date(str(date))):
        raise InputError(f"date is '{date}'. Write it as in 2026-07-06.")
    if schedule is not None and today not in bookings:
        raise InputError(
            f"The schedule has no entry for {today}. Name one of its dates with --date, or give "
            "one that covers it."
        )
    windows = windows_of(wait_of(schedule) if wait is None else wait, hold_cost, closed)
    ready = {
        day: as_known(each, (day - today).days - 1) for day, each in days.items() if day <= today
    }
    waiting = [order for day, each in ready.items() for order in open_orders(day, each, windows)]
    least = {offer.name: offer.fewest for offer in instance.offers if offer.fewest}
    booked = bookings.get(today, least)
    following = windows.next_open(today)
    market = market_on(today, instance)
    busiest = max(ready.values(), key=total_size, default=market)
    coming = busiest.model_copy(
        update={"spot": market_on(following, instance).spot, "delivered": {}}
    )
    warm_up_for(instance, may_wait=True)
    policy = Policy(instance.with_scenarios([market]), windows, EFFORT)
    tomorrow = Tomorrow(bookings.get(following, least), coming)
    (outcome,) = policy.dispatch(today, [Case(waiting, market)], booked, tomorrow)
    notes = []
    if later := sum(sum(each.copies) for day, each in days.items() if day > today):
        notes.append(f"{later:,} items are not ready by {today}, and are not used.")
    return outcome.as_dispatch(
        today,
        booked,
        holding_cost=windows.hold_cost * sum(order.copies for order in outcome.held),
        notes=notes,
        warnings=[*instance.origin.warnings, *_overdue(today, waiting)],
    )


def usual_date(orders: Instance, booked: Iterable[datetime.date]) -> datetime.date:
    """The last on which an order became ready or was placed, or the first booked one if later."""
    days = dated(orders, "the open orders")
    busy = [pair for pair in days if any(pair[1].copies)] or days
    return max(max(last_placed(*pair) for pair in busy), min(booked, default=datetime.date.min))


def market_on(day: datetime.date, orders: Instance) -> Scenario:
    """Its own, or else the spot bins of the nearest date, an earlier one if there is any."""
    days = dict(dated(orders, "the open orders"))
    nearest = max((each for each in days if each <= day), default=min(days))
    delivered = days[nearest].delivered if nearest == day else {}
    return Scenario(name=str(day), sizes=(), spot=days[nearest].spot, delivered=delivered)


def _overdue(today: datetime.date, orders: list[OpenOrder]) -> list[str]:
    if not (late := [order for order in orders if order.due < today]):
        return []
    return [
        f"{sum(order.copies for order in late):,} items were due before {today}, the first on "
        f"{min(order.due for order in late)}, and leave now. If they have left already, take "
        "them out of the open orders."
    ]
