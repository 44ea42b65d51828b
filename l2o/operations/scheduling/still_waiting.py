"""The price of the orders that still wait after a schedule's last date.

They will share vehicles with later orders, so they are priced like the orders that left on the
schedule's own dates: at the same cost for the room that they take. That is never more than what
they would cost in vehicles of their own.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.operations.waiting.loading import loads_for
from l2o.operations.waiting.orders import OpenOrder, as_scenario
from l2o.operations.waiting.outcome import DayOutcome, outcome_of
from l2o.operations.waiting.values import overflow_prices, room_prices
from l2o.solver.packing.params import Effort


def room_value(rules: Instance, orders: Sequence[OpenOrder], market: Scenario) -> float:
    """What the orders would cost if every vehicle were full. It is only a measure of their room."""
    if not orders:
        return 0.0
    day = as_scenario(orders, market)
    prices = np.fmin(room_prices(rules, day), overflow_prices(day))
    return float(np.where(prices < inf, prices, 0) @ np.array(day.copies))


def sent_orders(outcome: DayOutcome) -> list[OpenOrder]:
    loaded = [order for each in outcome.bins for order in each.orders]
    joined = [order for each in outcome.consignments for order in each.orders]
    return [*loaded, *outcome.overflow, *joined]


def still_waiting_cost(
    rules: Instance, market: Scenario, held: Sequence[list[OpenOrder]], markup: float
) -> float:
    """The mean over the paths of `held`. `markup` is what was paid for each unit of room value."""
    waiting = [orders for orders in held if orders]
    alone = _in_vehicles_of_their_own(rules, market, waiting)
    values = [room_value(rules, orders, market) for orders in waiting]
    costs = [
        min(cost, markup * value) if value else cost
        for cost, value in zip(alone, values, strict=True)
    ]
    return sum(costs) / len(held)


def _in_vehicles_of_their_own(
    rules: Instance, market: Scenario, waiting: list[list[OpenOrder]]
) -> list[float]:
    """By real loads. There is still time to book, so each offer is to be had as spot bins are."""
    bookable = [
        Spot(
            **{name: getattr(offer, name) for name in Spot.model_fields}
            | {"name": f"{offer.name}, still to be booked", "cost": offer.cost + offer.use_cost}
        )
        for offer in rules.offers
    ]
    market = market.model_copy(update={"spot": (*market.spot, *bookable), "delivered": {}})
    rules = rules.model_copy(update={"offers": ()})
    days = [as_scenario(orders, market) for orders in waiting]
    return [
        outcome_of(orders, np.zeros(len(orders), bool), loads).with_cost(rules, market, {}).cost
        for orders, loads in zip(waiting, loads_for(rules, days, {}, Effort.GREEDY), strict=True)
    ]
