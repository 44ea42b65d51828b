"""Orders that no vehicle takes on any date on which they may leave. Waiting cannot help them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from l2o.core.messages import Message, Remedy
from l2o.core.model.instance import Origin
from l2o.operations.waiting.ahead import MOST_DAYS_AHEAD, DayOffers
from l2o.operations.waiting.orders import OpenOrder, Windows, as_scenario
from l2o.operations.waiting.room_prices import least_prices
from l2o.solver.planning.results.diagnosis import OVERSIZE_REMEDIES


@dataclass(frozen=True)
class Arrivals:
    """The orders that become open on one date."""

    carriable: list[OpenOrder]
    oversize: list[OpenOrder]


def split_by_fit(
    orders: list[OpenOrder],
    today: date,
    terms: DayOffers,
    terms_on: Callable[[date], DayOffers | None],
    windows: Windows,
) -> Arrivals:
    """`terms` are today's, and `terms_on` gives those of later dates."""
    oversize = not_taken(orders, terms)
    for days in range(1, MOST_DAYS_AHEAD + 1):
        day = today + timedelta(days)
        waiting = [order for order in oversize if order.due >= day]
        if not waiting:
            break
        if not windows.is_closed(day) and (later := terms_on(day)):
            oversize = [order for order in oversize if order.due < day] + not_taken(waiting, later)
    too_large = {order.key for order in oversize}
    return Arrivals([order for order in orders if order.key not in too_large], oversize)


def why_oversize(order: OpenOrder, origin: Origin) -> Message:
    """It names the item."""
    day = order.day
    size = day.sizes[order.place]
    item = f"the item of {size} {origin.unit}" if origin.unit else f"the item of size {size}"
    if sides := day.sides and day.sides[order.place]:
        item += f" with the sides {' x '.join(map(str, sides))} {origin.length_unit}".rstrip()
    if day.weights:
        item += f" and weight {day.weights[order.place]}"
    remedies = list(OVERSIZE_REMEDIES)
    if day.classes and day.classes[order.place]:
        item += f" in the class '{day.classes[order.place]}'"
        remedies.insert(0, Remedy("Check which {}s accept that class.", origin.bin))
    return Message(
        f"Among the orders for {order.ready}, {item} fits no {origin.bin} on any date on which it "
        "may leave.",
        *remedies,
    )


def not_taken(orders: list[OpenOrder], terms: DayOffers) -> list[OpenOrder]:
    """Those that none of a date's vehicles takes, and that cannot go as overflow."""
    if not orders:
        return []
    listed = as_scenario(orders, terms.market)
    fits = least_prices(terms.rules, listed) < np.inf
    return [order for order, is_taken in zip(orders, fits, strict=True) if not is_taken]
