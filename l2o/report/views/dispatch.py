"""The view of one date's dispatch."""

from collections import Counter
from itertools import chain
from typing import Any

from l2o.core.model.dates import iso_date
from l2o.core.model.dispatch import Dispatch, DispatchedOrder, Item, Trip
from l2o.core.model.entries import Entry, made_of
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.plan import DayPlan, Load
from l2o.core.model.shapes import Place
from l2o.formats.reading.tables import History
from l2o.operations.waiting.account import named_orders
from l2o.report.text import amount, booking_text, counted, money
from l2o.report.views.inputs import measure_names, places_text, shown_size, size_unit
from l2o.report.views.load_list import load_list
from l2o.report.views.load_sheets import load_sheets, load_warnings
from l2o.report.views.loads import LoadedDay, LoadGroup, load_groups
from l2o.report.views.sections import AMOUNT, NUMBER, Lines, TableRole, ViewColumn, ViewTable
from l2o.report.views.view import LOADS, GroupView, KeyFigure, View

MOST_ORDERS_SHOWN = 200


def dispatch_view(
    dispatch: Dispatch, orders: History, market: Scenario, currency: str = ""
) -> View:
    """`market` is the scenario that has the date's spot vehicles."""
    loads = _loaded_day(dispatch, orders, market)
    instance = orders.instance
    failures = []
    warnings = [*dispatch.warnings, *load_warnings(loads)]
    if dispatch.unserved and instance.unserved_cost is None:
        failures.append(_no_room(dispatch))
    elif dispatch.unserved:  # leaving orders behind has a price, and is allowed
        warnings.append(_no_room(dispatch))
    group = GroupView(
        headline=_headline(dispatch),
        subject=instance.name or "",
        figures={
            "Booking": KeyFigure(booking_text(dispatch.booked)),
            "Hire": KeyFigure(booking_text(dispatch.hired)),
            "Cost": KeyFigure(money(dispatch.cost, currency), dispatch.cost),
        },
        sections=[
            loads.table(""),
            Lines("", _lines(dispatch, instance, currency)),
            _orders_table(dispatch, loads),
        ],
        failures=failures,
        warnings=warnings,
        notes=dispatch.notes,
        data=lambda: {
            "offers": [offer.name for offer in instance.offers],
            "unit": shown_size(instance).unit,
            "booking": dispatch.booked,
            "date": str(dispatch.date),
        },
        fills=lambda: {str(dispatch.date): loads.fills()},
    )
    sheets = {LOADS: lambda: load_list([loads.history.instance], iter([loads]))}
    return View(
        "Dispatch", {"": group}, sheets, has_report=False, load_plans=lambda: load_sheets([loads])
    )


def _loaded_day(dispatch: Dispatch, orders: History, market: Scenario) -> LoadedDay:
    """All open orders as one scenario, in which each has kept its row and its identifier."""
    scenarios = orders.instance.scenarios
    number_of = {iso_date(day.name): number for number, day in enumerate(scenarios)}
    listed: list[Item] = []

    def added(items: list[Item]) -> list[tuple[int, int]]:
        first = len(listed)
        listed.extend(items)
        return [(index, copies) for index, (_, _, copies) in enumerate(items, first)]

    def of_listed(by_day: list[list[Any]]) -> list[list[Any]]:
        return [[by_day[number_of[ready]][at] for ready, at, _ in listed]] if by_day else []

    def as_load(trip: Trip) -> Load:
        items = added(trip.items)
        numbers = {listed[index][:2]: index for index, _ in items}
        places = [Place(numbers[each[:2]], *each[2:]) for each in trip.places or ()]
        return Load(offer=trip.offer, stage=trip.stage, unit=trip.unit, items=items, places=places)

    bins = list(map(as_load, dispatch.bins))
    joined = dispatch.consignments or []
    singles = Counter(dispatch.overflow) - Counter(chain.from_iterable(joined))
    overflow = added(list(singles.elements()))
    consignments = list(map(added, joined))
    overflow += chain.from_iterable(consignments)
    unserved = added(dispatch.unserved)
    groups = load_groups(
        DayPlan(cost=0, bins=bins, overflow=overflow, consignments=consignments, unserved=unserved)
    )
    for held in dispatch.held:
        groups.append(LoadGroup("held", f"until {held.until}", None, added(held.items)))
    entries = [Entry(scenarios[number_of[ready]], at, copies) for ready, at, copies in listed]
    history = History(
        instance=orders.instance.with_scenarios([made_of(entries, market)]),
        rows=of_listed(orders.rows),
        identifiers=of_listed(orders.identifiers),
        products=of_listed(orders.products),
        basis=orders.basis,
        carriers=of_listed(orders.carriers),
    )
    names = {(order.ready, order.index): order.name for order in dispatch.orders}
    item_names = [names[item[:2]] for item in listed] if names else []
    return LoadedDay(
        history, 0, groups, measure_names(history.instance), item_names, dispatch.booked
    )


def _headline(dispatch: Dispatch) -> str:
    day = f"{dispatch.date:%a %Y-%m-%d}"
    leaving = sum(_copies(trip.items) for trip in dispatch.bins) + _copies(dispatch.overflow)
    held = sum(_copies(each.items) for each in dispatch.held)
    sent = counted(leaving, "item")
    if dispatch.unserved:
        return f"{day}: send {sent}, and hold {held:,}. No room for {_copies(dispatch.unserved):,}"
    if not (leaving or held):
        return f"{day}: nothing is to be sent, since no open order is ready"
    return f"{day}: send {sent}, and hold {held:,}"


def _lines(dispatch: Dispatch, instance: Instance, currency: str) -> dict[str, str]:
    lines = {
        "Booked": booking_text(dispatch.booked),
        "Spot": f"hire {booking_text(dispatch.hired)}",
    }
    if dispatch.overflow:
        lines["Tariff"] = f"send {_items(dispatch.overflow)} by tariff"
        if dispatch.consignments:
            lines["Tariff"] += f", with {counted(len(dispatch.consignments), 'joint consignment')}"
    holds = [f"{_items(each.items)} until {each.until:%a %Y-%m-%d}" for each in dispatch.held]
    lines["Held"] = "; ".join(holds) or "nothing"
    lines["Cost"] = f"{money(dispatch.cost, currency)}, including the booked vehicles"
    if dispatch.unserved and (unserved_cost := instance.unserved_cost):
        penalty = unserved_cost * sum(order.size * order.unserved for order in dispatch.orders)
        lines["Cost"] += f" and a penalty of {money(penalty, currency)} for unserved orders"
    if dispatch.holding_cost:
        lines["Cost"] += f", plus {money(dispatch.holding_cost, currency)} for holding orders"
    if dispatch.co2 is not None:
        lines["CO2"] = f"{amount(dispatch.co2)} kg, by your factors"
    if any(trip.places for trip in dispatch.bins):
        lines["Places"] = places_text(instance)
    lines["Rule"] = (
        "orders go today if they are due, would find no room later, or would clearly cost more "
        "later. Other orders fill the free room. This is not proven optimal"
    )
    return lines


def _orders_table(dispatch: Dispatch, loads: LoadedDay) -> ViewTable[DispatchedOrder]:
    """Orders that stay come first, since the next dispatch starts from them."""
    lines = sorted(dispatch.orders, key=lambda line: line.sent == line.pieces)
    unit, divisor = shown_size(loads.history.instance)
    size = f"{loads.measures['size']} of an item"
    columns: list[ViewColumn[DispatchedOrder]] = [
        ViewColumn("order", lambda line: line.name),
        ViewColumn("ready", lambda line: line.ready),
        ViewColumn("due", lambda line: line.due),
        ViewColumn(size, lambda line: line.size / divisor, AMOUNT, size_unit(unit)),
        ViewColumn("items sent", lambda line: line.sent, NUMBER),
        ViewColumn("held", lambda line: line.held, NUMBER),
    ]
    if dispatch.unserved:
        columns.append(ViewColumn("unserved", lambda line: line.unserved, NUMBER))
    is_cut = len(lines) > MOST_ORDERS_SHOWN
    title = f"The first {MOST_ORDERS_SHOWN} orders" if is_cut else "Each order"
    return ViewTable(title, lines[:MOST_ORDERS_SHOWN], columns, role=TableRole.LISTING)


def _no_room(dispatch: Dispatch) -> str:
    names = named_orders(order for order in dispatch.orders if order.unserved)
    return (
        f"There is no room for {_items(dispatch.unserved)} in any booked or spot vehicle: "
        f"{names or 'see the load list'}."
    )


def _copies(items: list[Item]) -> int:
    return sum(copies for _, _, copies in items)


def _items(items: list[Item]) -> str:
    return counted(_copies(items), "item")
