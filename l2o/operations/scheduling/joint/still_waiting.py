"""The price of the orders that still wait after a schedule's last date.

They will share vehicles with later orders, so they are priced like the orders that left on the
schedule's own dates: at the same cost for the room that they take. That is never more than what
they would cost in vehicles of their own.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.rules import CLASS_RULES, Rule, Rules
from l2o.operations.waiting.loading import loads_for
from l2o.operations.waiting.orders import OpenOrder, as_scenario
from l2o.operations.waiting.outcome import outcome_of
from l2o.operations.waiting.room_prices import least_prices
from l2o.solver.packing.params import Effort

STILL_WAITING = CostModel(
    "The cost of orders that still wait",
    prices=(
        Rule.LIMITED_OFFERS,
        Rule.USE_COST,
        Rule.OVERFLOW,
        Rule.UNSERVED_COST,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
        Rule.SHAPES,
        Rule.LIMITED_SPOT,
        *CLASS_RULES,
    ),
    ignores={
        "It depends on later bookings and orders. The markup has what it did on earlier dates.": (
            Rule.DISCOUNTS,
            Rule.MIN_COUNT,
            Rule.MIN_IF_BOOKED,
            Rule.CAPACITY_LOSS,
            Rule.LOSS_COST,
            Rule.CONSIGNMENTS,
        ),
    },
)


def room_value(rules: Instance, orders: Sequence[OpenOrder], market: Scenario) -> float:
    """What the orders would cost if every vehicle were full. It is only a measure of their room."""
    if not orders:
        return 0.0
    day = as_scenario(orders, market)
    prices = least_prices(rules, day)
    return float(np.where(prices < inf, prices, 0) @ np.array(day.copies))


def still_waiting_cost(
    rules: Instance, market: Scenario, held: Sequence[list[OpenOrder]], markup: float
) -> float:
    """The mean over the paths of `held`. `markup` is what was paid for each unit of room value."""
    waiting = [orders for orders in held if orders]
    days = tuple(as_scenario(orders, market) for orders in waiting)
    STILL_WAITING.require(Rules(rules.model_copy(update={"scenarios": days})))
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
        offer.as_spot(name=f"{offer.name}, still to be booked", cost=offer.price_in_use())
        for offer in rules.offers
    ]
    market = market.model_copy(update={"spot": (*market.spot, *bookable), "delivered": {}})
    rules = rules.model_copy(update={"offers": ()})
    days = [as_scenario(orders, market) for orders in waiting]
    return [
        outcome_of(orders, np.zeros(len(orders), bool), loads).with_cost(rules, market, {}).cost
        for orders, loads in zip(waiting, loads_for(rules, days, {}, Effort.GREEDY), strict=True)
    ]
