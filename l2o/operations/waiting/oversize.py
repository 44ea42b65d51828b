"""Orders that no vehicle takes on any date on which they may leave. Waiting cannot help them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from l2o.core.messages import Message, Remedy
from l2o.core.model.entering import SPLIT_OVERSIZE, why_not_entering
from l2o.core.model.instance import Instance
from l2o.operations.waiting.ahead import MOST_DAYS_AHEAD, DayOffers
from l2o.operations.waiting.orders import OpenOrder, Windows, as_scenario
from l2o.operations.waiting.room_prices import least_prices
from l2o.solver.planning.results.diagnosis import oversize_message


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


def why_oversize(order: OpenOrder, instance: Instance) -> Message:
    """It names the item."""
    day, origin = order.day, instance.origin
    size = day.sizes[order.place]
    item = f"the item of {size} {origin.unit}" if origin.unit else f"the item of size {size}"
    if sides := day.sides and day.sides[order.place]:
        item += f" with the sides {' x '.join(map(str, sides))} {origin.length_unit}".rstrip()
    if day.weights:
        item += f" and weight {day.weights[order.place]}"
    remedies = []
    if day.classes and day.classes[order.place]:
        item += f" in the class '{day.classes[order.place]}'"
        remedies.append(Remedy("Check which {}s accept that class.", origin.bin))
    finding = (
        f"Among the orders for {order.ready}, {item} fits no {origin.bin} on any date on which it "
        "may leave."
    )
    return with_remedies(Message(finding, *remedies), [order], instance)


def with_remedies(found: Message, orders: Sequence[OpenOrder], instance: Instance) -> Message:
    """Adds which side of a piece is at fault, and what could make these orders fit."""
    origin = instance.origin
    finding, remedies = found.finding, list(found.remedies)
    shaped = [each for each in orders if each.day.sides and each.day.sides[each.place]]
    for order in shaped:
        day = order.day
        sides = (day.sides and day.sides[order.place]) or ()
        insides = [kind.inside for kind in (*instance.offers, *day.spot)]
        up = day.up[order.place] if day.up else None
        if why := why_not_entering(sides, up, insides, origin.length_unit):
            finding += f" {'It' if len(orders) == 1 else 'One of them'} {why.finding}"
            remedies += why.remedies if origin.is_from_tables else ()
            break
    if len(shaped) < len(orders):  # a piece with sides cannot be cut
        remedies.append(SPLIT_OVERSIZE)
    return oversize_message(Message(finding, *remedies), instance)


def not_taken(orders: list[OpenOrder], terms: DayOffers) -> list[OpenOrder]:
    """Those that none of a date's vehicles takes, and that cannot go as overflow."""
    if not orders:
        return []
    listed = as_scenario(orders, terms.market)
    fits = least_prices(terms.rules, listed) < np.inf
    return [order for order, is_taken in zip(orders, fits, strict=True) if not is_taken]
