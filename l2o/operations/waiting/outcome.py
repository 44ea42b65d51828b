"""Where one date's open orders went, and what that cost."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from l2o.core.model.cost_model import CostModel
from l2o.core.model.dispatch import DatedPlace, Dispatch, Held, Trip
from l2o.core.model.emissions import has_co2, trip_co2
from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.plan import DayPlan, Load
from l2o.core.model.rules import CLASS_RULES, Rule
from l2o.core.runtime.arrays import Flags
from l2o.operations.waiting.orders import OpenOrder, OrderKey, as_scenario

DISPATCH_COST = CostModel(
    "The cost of a dispatch",
    prices=(
        Rule.DISCOUNTS,
        Rule.USE_COST,
        Rule.CAPACITY_LOSS,
        Rule.LOSS_COST,
        Rule.LIMITED_SPOT,
        Rule.OVERFLOW,
        Rule.CONSIGNMENTS,
        Rule.UNSERVED_COST,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
        Rule.SHAPES,
        *CLASS_RULES,
    ),
    ignores={
        "Its booking is given, and was checked against the contracts.": (
            Rule.MIN_COUNT,
            Rule.MIN_IF_BOOKED,
            Rule.LIMITED_OFFERS,
        )
    },
)


class LoadedBin(NamedTuple):
    """`orders` has an entry for each of the load's items."""

    load: Load
    orders: list[OpenOrder]

    def added_to(self, listed: list[OpenOrder]) -> Load:
        """Append its orders, and return the load with their numbers in that list as its items."""
        load = self.load
        numbers = {item: number for number, (item, _) in enumerate(load.items, len(listed))}
        listed.extend(self.orders)
        items = [(numbers[item], copies) for item, copies in load.items]
        places = [place._replace(item=numbers[place.item]) for place in load.places or ()]
        return replace(load, items=items, places=places or None)

    def as_trip(self) -> Trip:
        load = self.load
        keys = {item: order.key for (item, _), order in zip(load.items, self.orders, strict=True)}
        places = [DatedPlace(*keys[place.item], *place[1:]) for place in load.places or ()]
        return Trip(
            offer=load.offer,
            stage=load.stage,
            unit=load.unit,
            items=items_of(self.orders),
            places=places or None,
        )


class Consignment(NamedTuple):
    orders: list[OpenOrder]
    price: float


@dataclass(frozen=True)
class DayOutcome:
    """Each open order is in a bin, in the overflow, in a consignment, unserved or held."""

    bins: list[LoadedBin]
    overflow: list[OpenOrder]  # each at its own price
    unserved: list[OpenOrder]
    held: list[OpenOrder]
    consignments: Sequence[Consignment] = ()
    cost: float = 0.0  # with the booking
    co2: float | None = None
    without_room: Sequence[OpenOrder] = ()  # held or coming, and in no known vehicle of their dates

    @property
    def sent(self) -> list[OpenOrder]:
        """The orders that leave, in a bin or as overflow."""
        loaded = [order for each in self.bins for order in each.orders]
        joined = [order for each in self.consignments for order in each.orders]
        return [*loaded, *self.overflow, *joined]

    def without_unserved(self) -> list[OpenOrder]:
        """The orders that leave or are held, each with all such copies."""
        loaded = [order for each in self.bins for order in each.orders]
        joined = [order for each in self.consignments for order in each.orders]
        return merged([*loaded, *joined, *self.overflow, *self.held])

    @property
    def hired(self) -> dict[str, int]:
        return dict(Counter(each.load.offer for each in self.bins if each.load.stage == "spot"))

    def with_cost(
        self, rules: Instance, market: Scenario, booked: Mapping[str, int]
    ) -> "DayOutcome":
        offers = {offer.name: offer for offer in rules.offers}
        spot = {kind.name: kind for kind in market.spot}
        cost = co2 = 0.0
        for name, units in booked.items():
            offer = offers[name]
            lost = offer.lost_capacity(market.delivered.get(name, ())[:units])
            cost += offer.contract_cost(units) + offer.loss_cost * lost
        for load, orders in self.bins:
            kind: Spot = spot[load.offer] if load.stage == "spot" else offers[load.offer]
            classes = {each.day.classes[each.place] for each in orders if each.day.classes}
            cost += kind.trip_cost
            cost += kind.class_cost(classes)
            co2 += trip_co2(kind, classes)
        cost += own_prices(self.overflow) + sum(each.price for each in self.consignments)
        cost += (rules.unserved_cost or 0) * sum(each.size for each in self.unserved)
        return replace(self, cost=cost, co2=co2 if has_co2(rules) else None)

    def for_dock(self, rules: Instance, market: Scenario) -> "DayOutcome":
        """With each load's pieces arranged again. Only loads that are kept are worth that."""
        if not any(each.load.places for each in self.bins):
            return self
        from l2o.solver.planning.results.dock import arranged_loads

        listed: list[OpenOrder] = []
        loads = [each.added_to(listed) for each in self.bins]
        loads = arranged_loads(rules.with_scenarios([as_scenario(listed, market)]), loads)
        pairs = zip(loads, self.bins, strict=True)
        return replace(self, bins=[LoadedBin(load, each.orders) for load, each in pairs])

    def as_dispatch(self, today: date, booked: Mapping[str, int], **more: Any) -> Dispatch:
        joined = [items_of(each.orders) for each in self.consignments]
        by_due = groupby(sorted(self.held, key=attrgetter("due")), attrgetter("due"))
        return Dispatch(
            date=today,
            booked=dict(booked),
            cost=self.cost,
            bins=[each.as_trip() for each in self.bins],
            overflow=items_of(self.overflow) + [item for each in joined for item in each],
            unserved=items_of(self.unserved),
            consignments=joined or None,
            hired=self.hired,
            held=[Held(until=due, items=items_of(list(orders))) for due, orders in by_due],
            co2=self.co2,
            **more,
        )


def items_of(orders: Sequence[OpenOrder]) -> list[Any]:
    return [order.item for order in merged(orders)]


def merged(orders: Sequence[OpenOrder]) -> list[OpenOrder]:
    """One entry for each order, where its copies have been parted."""
    whole: dict[OrderKey, OpenOrder] = {}
    for order in orders:
        earlier = whole.get(order.key)
        whole[order.key] = (
            order._replace(copies=order.copies + earlier.copies) if earlier else order
        )
    return list(whole.values())


def own_prices(orders: Sequence[OpenOrder]) -> float:
    """Of sending each copy alone as overflow."""
    return sum((order.overflow_price or 0) * order.copies for order in orders)


def outcome_of(orders: list[OpenOrder], may_stay: Flags, plan: DayPlan) -> DayOutcome:
    """The plan's items are `orders`. Those that may stay, and are in no bin, are held."""

    def picked(pairs: Sequence[tuple[int, int]]) -> list[OpenOrder]:
        return [orders[place]._replace(copies=copies) for place, copies in pairs]

    outside = [*plan.overflow, *plan.unserved]
    return DayOutcome(
        bins=[LoadedBin(load, picked(load.items)) for load in plan.bins],
        overflow=picked([pair for pair in plan.overflow if not may_stay[pair[0]]]),
        unserved=picked([pair for pair in plan.unserved if not may_stay[pair[0]]]),
        held=picked(sorted(pair for pair in outside if may_stay[pair[0]])),
    )
