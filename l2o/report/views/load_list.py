"""The load list of all days, for spreadsheets and scripts."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from operator import attrgetter, itemgetter
from typing import Any

from l2o.core.model.dimensions import by_name
from l2o.core.model.emissions import DECIMALS, has_co2, trip_co2
from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.report.loading_steps import loading_steps
from l2o.report.text import unit_in_words
from l2o.report.views.charges import Charge, charges
from l2o.report.views.loads import LoadedDay, LoadGroup
from l2o.report.views.sections import ViewColumn, ViewTable

LOAD_LIST_COLUMNS = (
    *("plan", "day", "stage", "vehicle", "number", "order_row"),
    *("item", "size", "weight", "copies", "order"),
)
WIDTHS = dict.fromkeys(("plan", "day", "vehicle"), 18)
PLACE_COLUMNS = ("step", "x", "y", "z", "dx", "dy", "dz")
CHARGE_COLUMNS = ("consignee", "consignment", "cost")
TARIFF_PRICE = "overflow_cost"
COST_DECIMALS = 6
ItemValues = Callable[[Scenario], Sequence[Any] | None]  # one for each of a day's sizes
TripFigure = Callable[[Spot, list[str | None]], float]  # of a vehicle and the classes on board


def load_list(instances: Sequence[Instance], days: Iterator[LoadedDay]) -> ViewTable[list[Any]]:
    """A row for each order line in each vehicle, or for each piece that has a place.

    Scripts read its titles. There may be millions of rows, so they are made as they are written,
    and can be read only once.
    """
    of_places = PLACE_COLUMNS if any(each.has_shapes for each in instances) else ()
    of_charges = CHARGE_COLUMNS if any(each.origin.consignment_price for each in instances) else ()
    of_items = _item_columns(instances, taken=(*LOAD_LIST_COLUMNS, *of_places, *of_charges))
    of_trips = _trip_columns(instances)
    rows = chain.from_iterable(
        _rows(day, of_items, [*of_trips.values()], len(of_places), bool(of_charges)) for day in days
    )
    titles = (*LOAD_LIST_COLUMNS, *of_items, *of_trips, *of_places, *of_charges)
    columns: list[ViewColumn[list[Any]]] = [
        ViewColumn(title, itemgetter(place), width=WIDTHS.get(title))
        for place, title in enumerate(titles)
    ]
    unit = unit_in_words(instances[0].origin.length_unit) if of_places else ""
    caption = f"The load list's x, y, z, dx, dy and dz are in {unit}." if unit else ""
    return ViewTable("loads", rows, columns, caption=caption)


def _item_columns(instances: Sequence[Instance], taken: Sequence[str]) -> dict[str, ItemValues]:
    """By title, for the freight rules that are in use."""
    days = [day for instance in instances for day in instance.scenarios]
    columns: dict[str, ItemValues] = {
        "class": attrgetter("classes"),
        TARIFF_PRICE: attrgetter("overflow_costs"),
    }
    for name in sorted({name for day in days for name in day.amounts or ()}):
        is_taken = name in (*taken, *columns)
        columns[f"amount of {name}" if is_taken else name] = by_name(name).given
    return {title: given for title, given in columns.items() if any(map(given, days))}


def _trip_columns(instances: Sequence[Instance]) -> dict[str, TripFigure]:
    """Figures of a whole trip, which stand on its first row so that they can be added up."""
    kinds = [kind for each in instances for kind in (*each.offers, *each.scenarios[0].spot)]
    columns: dict[str, TripFigure] = {}
    if any(kind.class_costs for kind in kinds):
        columns["lane_cost"] = _lane_cost
    if any(map(has_co2, instances)):
        columns["co2_kg"] = lambda kind, classes: round(trip_co2(kind, classes), DECIMALS)
    return columns


def _lane_cost(kind: Spot, classes: list[str | None]) -> float:
    return max(((kind.class_costs or {}).get(name or "", 0) for name in classes), default=0)


def _rows(
    day: LoadedDay,
    of_items: dict[str, ItemValues],
    of_trips: list[TripFigure],
    place_columns: int,
    has_charges: bool,
) -> Iterator[list[Any]]:
    history, number, scenario = day.history, day.number, day.scenario
    further = [given(scenario) for given in of_items.values()]
    carriers = history.carriers[number] if history.carriers else []
    no_trip: list[float | None] = [None] * len(of_trips)
    for charge in charges(day) if has_charges else (Charge(each, None) for each in day.groups):
        group = charge.group
        cost = charge.cost and round(charge.cost, COST_DECIMALS)
        if has_charges and not group.items:
            row: list[Any] = [history.instance.name or "", scenario.name or str(number)]
            row += [group.stage, group.vehicle, group.number, None, None, None, None, 0, None]
            yield [*row, *[None] * (len(further) + len(of_trips) + place_columns), None, None, cost]
        is_by_carrier = group.stage == "overflow" and bool(carriers) and not charge.consignment
        trip = no_trip
        if of_trips and (vehicle := day.vehicle_of(group)):
            classes = [scenario.classes[at] for at, _ in group.items] if scenario.classes else []
            trip = [figure(vehicle, classes) for figure in of_trips]
        for item, copies, place in _entries(group, (None,) * place_columns):
            row = [
                history.instance.name or "",
                scenario.name or str(number),
                group.stage,
                charge.carrier or (carriers[item] if is_by_carrier else group.vehicle),
                group.number,
                _row_name(history.rows[number][item]) if history.rows else None,
                item,
                scenario.sizes[item],
                scenario.weights[item] if scenario.weights else None,
                copies,
                history.identifiers[number][item] if history.identifiers else None,
                *(values[item] if values else None for values in further),
                *trip,
                *place,
            ]
            if charge.consignment:
                at = len(LOAD_LIST_COLUMNS) + list(of_items).index(TARIFF_PRICE)
                row[at] = round(row[at] * charge.discount, COST_DECIMALS)
            if has_charges:
                consignee = scenario.consignees[item] if scenario.consignees else None
                row += [consignee, charge.consignment, cost]
            yield row
            trip, cost = no_trip, None


def _entries(
    group: LoadGroup, no_place: Sequence[None]
) -> Iterator[tuple[int, int, Sequence[Any]]]:
    """An item, its copies and their place. Pieces with places come first, as they are loaded."""
    placed = set()
    for number, step in enumerate(loading_steps(group.places) if group.places else (), 1):
        placed.add(step.first.item)
        for place in step.places():
            yield place.item, 1, (number, *place[1:])
    for item, copies in group.items:
        if item not in placed:
            yield item, copies, no_place


def _row_name(row: int) -> int | str:
    """A row of one of several files names that file too."""
    return row if type(row) is int else str(row)
