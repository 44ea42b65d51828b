"""What each part of a day's loads costs, so that a load list adds up to its answer."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from l2o.core.model.entries import Entry, made_of
from l2o.core.model.instance import Offer
from l2o.report.views.loads import LoadedDay, LoadGroup


@dataclass(frozen=True)
class Charge:
    """A vehicle, a joint consignment or an order line, with its cost.

    Attributes:
        consignment: Its number on the day, from 1, if it is a joint consignment.
        carrier: Who takes that.
        discount: What that costs, as a share of what its pieces would cost alone.
    """

    group: LoadGroup
    cost: float | None
    consignment: int | None = None
    carrier: str = ""
    discount: float = 1.0


def charges(day: LoadedDay) -> Iterator[Charge]:
    """They include the booked vehicles that stay empty."""
    loaded = {(each.vehicle, each.number) for each in day.groups if each.stage == "booked"}
    empty = [
        LoadGroup("booked", name, number, [])
        for name, units in day.booked.items()
        for number in range(1, units + 1)
        if (name, number) not in loaded
    ]
    for group in (*day.groups, *empty):
        if group.stage == "overflow":
            yield from _by_tariff(day, group)
        elif group.stage == "unserved":
            rate = day.history.instance.unserved_cost or 0
            for item, copies in group.items:
                penalty = rate * float(day.scenario.sizes[item]) * copies
                yield Charge(replace(group, items=[(item, copies)]), penalty)
        else:
            yield Charge(group, _vehicle_cost(day, group))


def _vehicle_cost(day: LoadedDay, group: LoadGroup) -> float | None:
    if (vehicle := day.vehicle_of(group)) is None:
        return None
    cost = 0.0
    if group.items:
        classes = day.scenario.classes
        cost += vehicle.trip_cost
        cost += vehicle.class_cost([classes[item] for item, _ in group.items] if classes else [])
    if isinstance(vehicle, Offer) and group.number:
        delivered = day.scenario.delivered.get(vehicle.name, ())[group.number - 1 : group.number]
        cost += vehicle.unit_price(day.booked[vehicle.name])
        cost += vehicle.loss_cost * vehicle.lost_capacity(delivered)
    return cost


def _by_tariff(day: LoadedDay, group: LoadGroup) -> Iterator[Charge]:
    scenario, tariffs = day.scenario, day.history.instance.origin.consignment_price
    assert tariffs
    prices = [price or 0 for price in scenario.overflow_costs or ()]
    singles = Counter(dict(group.items))
    for number, items in enumerate(group.consignments, 1):
        singles -= Counter(dict(items))
        orders = made_of([Entry(scenario, *pair) for pair in items], scenario)
        price = tariffs(orders)
        assert price is not None
        discount = price / sum(prices[item] * copies for item, copies in items)
        carrier = tariffs.carrier_of(orders)
        yield Charge(replace(group, items=items), price, number, carrier, discount)
    for item, copies in singles.items():
        yield Charge(replace(group, items=[(item, copies)]), prices[item] * copies)
