"""A dispatch in a dispatcher's words, and as the loads of a plan for one day."""

from dataclasses import dataclass
from typing import Any

from l2o.core.model.dates import iso_date
from l2o.core.model.dispatch import Dispatch, Item
from l2o.core.model.entries import Entry, made_of
from l2o.core.model.instance import Scenario
from l2o.core.model.plan import DayPlan, Load, Plan
from l2o.formats.reading.tables import History
from l2o.operations.waiting.account import named_orders
from l2o.report.load_lists import LoadGroup
from l2o.report.text import amount, cell, money


@dataclass(frozen=True)
class DayLoads:
    """All open orders as one scenario, in which each has kept its row and its identifier."""

    plan: Plan
    history: History
    held: list[LoadGroup]


def day_loads(dispatch: Dispatch, orders: History, market: Scenario) -> DayLoads:
    scenarios = orders.instance.scenarios
    number_of = {iso_date(day.name): number for number, day in enumerate(scenarios)}
    listed: list[Item] = []

    def numbered(items: list[Item]) -> list[tuple[int, int]]:
        listed.extend(items)
        return [(at, item[2]) for at, item in enumerate(items, len(listed) - len(items))]

    def of_listed(by_day: list[list[Any]]) -> list[list[Any]]:
        return [[by_day[number_of[ready]][at] for ready, at, _ in listed]] if by_day else []

    bins = [
        Load(offer=trip.offer, stage=trip.stage, unit=trip.unit, items=numbered(trip.items))
        for trip in dispatch.bins
    ]
    overflow = numbered(dispatch.overflow)
    day = DayPlan(cost=0, bins=bins, overflow=overflow, unserved=numbered(dispatch.unserved))
    held = [
        LoadGroup("held", f"until {each.until}", None, numbered(each.items))
        for each in dispatch.held
    ]
    entries = [Entry(scenarios[number_of[ready]], at, copies) for ready, at, copies in listed]
    history = History(
        instance=orders.instance.with_scenarios([made_of(entries, market)]),
        rows=of_listed(orders.rows),
        identifiers=of_listed(orders.identifiers),
        carriers=of_listed(orders.carriers),
    )
    return DayLoads(Plan(method="dispatch", status="feasible", scenarios=[day]), history, held)


def headline(dispatch: Dispatch) -> str:
    day = f"{dispatch.date:%a %Y-%m-%d}"
    leaving = sum(_copies(trip.items) for trip in dispatch.bins) + _copies(dispatch.overflow)
    held = sum(_copies(each.items) for each in dispatch.held)
    if dispatch.unserved:
        behind = _copies(dispatch.unserved)
        return f"{day}: send {_items(leaving)}, hold {held:,}, and find no room for {behind:,}"
    if not (leaving or held):
        return f"{day}: nothing is to be sent, since no open order is ready"
    return f"{day}: send {_items(leaving)}, and hold {held:,}"


def summary_lines(dispatch: Dispatch, currency: str) -> dict[str, str]:
    lines = {"Booked": cell(dispatch.booked), "Hire": cell(dispatch.hired)}
    if dispatch.overflow:
        lines["Overflow"] = _items(_copies(dispatch.overflow))
        if dispatch.consignments:
            lines["Overflow"] += f", with {len(dispatch.consignments)} joint consignments"
    holds = [
        f"{_items(_copies(each.items))} until {each.until:%a %Y-%m-%d}" for each in dispatch.held
    ]
    lines["Hold"] = "; ".join(holds) or "nothing"
    lines["Cost"] = f"{money(dispatch.cost, currency)}, with the booking"
    if dispatch.holding_cost:
        lines["Cost"] += f", and {money(dispatch.holding_cost)} for holding"
    if dispatch.co2 is not None:
        lines["CO2"] = f"{amount(dispatch.co2)} kg, by your factors"
    rule = (
        "what is due goes, and so does what would find no room later or clearly cost more. Free "
        "room is then filled. It is not proven optimal"
    )
    return lines | {"Rule": rule}


def on_unserved(dispatch: Dispatch) -> str:
    names = named_orders(order for order in dispatch.orders if order.unserved)
    return (
        f"There is no room for {_items(_copies(dispatch.unserved))} in any vehicle that is booked "
        f"or can be hired: {names or 'see the load list'}."
    )


def _copies(items: list[Item]) -> int:
    return sum(copies for _, _, copies in items)


def _items(count: int) -> str:
    return f"{count:,} item{'s' * (count != 1)}"
