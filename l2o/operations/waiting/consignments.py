"""Orders for one consignee that go as overflow on one date are one consignment, if that is less."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from math import inf

from l2o.core.model.instance import Instance, Scenario
from l2o.core.runtime.arrays import Flags, Floats
from l2o.operations.waiting.orders import OpenOrder, as_scenario
from l2o.operations.waiting.outcome import Consignment, DayOutcome, own_prices

_NO_MARKET = Scenario(sizes=())
_CLEAR = 1 - 1e-9  # a saving must be more than rounding error


def shared_prices(
    rules: Instance, orders: Sequence[OpenOrder], is_due: Flags, prices: Floats
) -> Floats:
    """Overflow prices per copy, lowered to each due order's share of its consignment."""
    if not rules.origin.consignment_price:
        return prices
    shared = prices.copy()
    for places in _by_consignee(orders).values():
        due = [place for place in places if is_due[place]]
        if alone := own_prices(together := [orders[place] for place in due]):
            shared[due] *= _price(rules, together) / alone
    return shared


def joined(
    rules: Instance, outcome: DayOutcome, worth: Mapping[tuple[date, int], float]
) -> DayOutcome:
    """Held orders come along if that adds less than they would cost later."""
    if not rules.origin.consignment_price:
        return outcome
    waiting = _by_consignee(outcome.held)
    found = []
    sent: set[int] = set()
    along: set[int] = set()
    for name, places in _by_consignee(outcome.overflow).items():
        orders = [outcome.overflow[place] for place in places]
        price = _price(rules, orders)
        for place in waiting.get(name, ()):
            order = outcome.held[place]
            with_it = _price(rules, [*orders, order])
            if with_it - price < worth[order.ready, order.place] * order.copies * _CLEAR:
                orders.append(order)
                price = with_it
                along.add(place)
        sent.update(places)
        found.append(Consignment(orders, price))
    alone = [order for place, order in enumerate(outcome.overflow) if place not in sent]
    alone += [order for each in found if not _saves(each) for order in each.orders]
    return replace(
        outcome,
        overflow=alone,
        held=[order for place, order in enumerate(outcome.held) if place not in along],
        consignments=list(filter(_saves, found)),
    )


def _saves(consignment: Consignment) -> bool:
    return consignment.price < own_prices(consignment.orders) * _CLEAR


def _price(rules: Instance, orders: Sequence[OpenOrder]) -> float:
    assert rules.origin.consignment_price
    together = rules.origin.consignment_price(as_scenario(orders, _NO_MARKET))
    return min(own_prices(orders), inf if together is None else together)


def _by_consignee(orders: Sequence[OpenOrder]) -> dict[str, list[int]]:
    """The places of the orders that have a consignee and a price."""
    places = defaultdict(list)
    for place, order in enumerate(orders):
        name = order.day.consignees and order.day.consignees[order.place]
        if name and order.overflow_price is not None:
            places[name].append(place)
    return places
