"""What goes in which vehicle: one day's loads for people, and the load list of all days."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np

from l2o.core.model.dimensions import BY_SIZE, BY_WEIGHT, Dimension, by_name
from l2o.core.model.emissions import DECIMALS, has_co2, trip_co2
from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.plan import DayPlan, Plan
from l2o.core.runtime.arrays import Floats
from l2o.formats.reading.tables import History
from l2o.report.views.inputs import measure_names, size_unit
from l2o.report.views.sections import Format, TableRole, ViewColumn, ViewTable
from l2o.report.views.view import VehicleFill

LOAD_LIST_COLUMNS = (
    *("plan", "day", "stage", "vehicle", "number", "order_row"),
    *("item", "size", "weight", "copies", "order"),
)
WIDTHS = dict.fromkeys(("plan", "day", "vehicle"), 18)
MOST_ITEMS_SHOWN = 40
MOST_ORDERS_IN_A_FILL = 12
ItemValues = Callable[[Scenario], Sequence[Any] | None]  # one for each of a day's sizes
TripFigure = Callable[[Spot, list[str | None]], float]  # of a vehicle and the classes on board
_STAGE_NAMES = {"overflow": "tariff"}  # for people, where that is not the stored name
_FILL = Format(lambda fill: f"{fill.share:.0%} by {fill.limit}", is_figure=False)
# The parts of a split order can have weights with endless decimals.
_TOTAL = Format(lambda total: f"{round(total, 1):,.10g}" if total >= 100 else f"{total:.4g}")


@dataclass(frozen=True)
class LoadGroup:
    """The items of one vehicle, or those that are sent by tariff, unserved or held.

    An item is an index into the day's sizes, and a number of copies.
    """

    stage: str
    vehicle: str
    number: int | None  # among the vehicles of its kind, from 1
    items: list[tuple[int, int]]


def load_groups(day: DayPlan) -> list[LoadGroup]:
    groups = []
    hired = Counter[str]()
    for load in day.bins:
        if load.stage == "spot":
            hired[load.offer] += 1
        number = hired[load.offer] if load.unit is None else load.unit + 1
        groups.append(LoadGroup(load.stage, load.offer, number, load.items))
    if day.overflow:
        groups.append(LoadGroup("overflow", "", None, day.overflow))
    if day.unserved:
        groups.append(LoadGroup("unserved", "", None, day.unserved))
    return groups


@dataclass(frozen=True)
class LoadedDay:
    """The loads of the history's scenario of this `number`."""

    history: History
    number: int
    groups: list[LoadGroup]
    measures: Mapping[str, str]  # as from `measure_names`

    @property
    def scenario(self) -> Scenario:
        return self.history.instance.scenarios[self.number]

    def fills(self) -> list[VehicleFill]:
        return [self._fill(group) for group in self.groups]

    def table(self, title: str) -> ViewTable[LoadGroup]:
        columns: list[ViewColumn[LoadGroup]] = [
            ViewColumn("how", lambda group: _STAGE_NAMES.get(group.stage, group.stage)),
            ViewColumn("vehicle", lambda group: f"{group.vehicle} {group.number or ''}".strip()),
            ViewColumn("fill", lambda group: self._fill(group) if group.number else None, _FILL),
        ]
        units = {**self.history.basis.units}
        units[BY_SIZE.name] = size_unit(self.history.instance.origin.unit)
        for dimension in self._amounts:
            name = dimension.name
            total = partial(self._total, dimension)
            columns.append(ViewColumn(self.measures[name], total, _TOTAL, units.get(name, "")))
        if self.scenario.classes:
            columns.append(ViewColumn("class", self._classes))
        columns.append(self._contents())
        return ViewTable(title, self.groups, columns, role=TableRole.ANSWER)

    def vehicle_of(self, group: LoadGroup) -> Spot | None:
        return self._vehicles.get((group.stage, group.vehicle))

    @cached_property
    def _vehicles(self) -> dict[tuple[str, str], Spot]:
        """By stage and name."""
        offers = self.history.instance.offers
        booked: dict[tuple[str, str], Spot] = {("booked", each.name): each for each in offers}
        return booked | {("spot", each.name): each for each in self.scenario.spot}

    @cached_property
    def _amounts(self) -> dict[Dimension, Floats]:
        """For size, and for each other dimension that this day's items have."""
        further = (BY_WEIGHT, *map(by_name, self.scenario.amounts or ()))
        dimensions = [BY_SIZE, *(each for each in further if each.given(self.scenario))]
        return {each: np.array(each.all_amounts([self.scenario]), float) for each in dimensions}

    def _total(self, dimension: Dimension, group: LoadGroup) -> float:
        items, copies = np.array(group.items, np.int64).reshape(-1, 2).T
        return float(self._amounts[dimension][items] @ copies)

    def _fill(self, group: LoadGroup) -> VehicleFill:
        shares = {}
        if vehicle := self.vehicle_of(group):
            for dimension in self._amounts:
                if limit := dimension.limit(vehicle):
                    shares[dimension.name] = self._total(dimension, group) / float(limit)
        nearest = max(shares, key=shares.__getitem__, default=None)
        orders = []
        if self.history.identifiers:
            names = self.history.identifiers[self.number]
            orders = list(dict.fromkeys(names[item] for item, _ in group.items))
        return VehicleFill(
            stage=group.stage,
            vehicle=group.vehicle,
            items=sum(copies for _, copies in group.items),
            size=self._total(BY_SIZE, group),
            share=shares[nearest] if nearest else None,
            limit=self.measures[nearest] if nearest else None,
            orders=orders[:MOST_ORDERS_IN_A_FILL],
        )

    def _classes(self, group: LoadGroup) -> str:
        classes = self.scenario.classes or ()
        return ", ".join(sorted(filter(None, {classes[item] for item, _ in group.items})))

    def _contents(self) -> ViewColumn[LoadGroup]:
        """The items by the best names that they have."""
        labels: Sequence[object]
        if self.history.identifiers:
            title, labels = "orders", self.history.identifiers[self.number]
        elif self.history.rows:
            title, labels = "order rows", self.history.rows[self.number]
        else:
            title, labels = "sizes", self.scenario.sizes

        def named(group: LoadGroup) -> str:
            names = [
                f"{labels[item]} x{copies}" if copies > 1 else str(labels[item])
                for item, copies in group.items[:MOST_ITEMS_SHOWN]
            ]
            if len(group.items) > MOST_ITEMS_SHOWN:
                names.append("...")
            return ", ".join(names)

        return ViewColumn(title, named)


def loaded_days(history: History, plan: Plan) -> Iterator[LoadedDay]:
    measures = measure_names(history.instance)
    for number, day in enumerate(plan.scenarios or ()):
        yield LoadedDay(history, number, load_groups(day), measures)


def load_list(instances: Sequence[Instance], days: Iterator[LoadedDay]) -> ViewTable[list[Any]]:
    """A row for each order line in each vehicle. Scripts read its titles.

    There may be millions of rows, so they are made as they are written, and can be read only once.
    """
    of_items = _item_columns(instances)
    of_trips = _trip_columns(instances)
    rows = chain.from_iterable(
        _rows(day, [*of_items.values()], [*of_trips.values()]) for day in days
    )
    columns: list[ViewColumn[list[Any]]] = [
        ViewColumn(title, itemgetter(place), width=WIDTHS.get(title))
        for place, title in enumerate((*LOAD_LIST_COLUMNS, *of_items, *of_trips))
    ]
    return ViewTable("loads", rows, columns)


def _item_columns(instances: Sequence[Instance]) -> dict[str, ItemValues]:
    """By title, for the freight rules that are in use."""
    days = [day for instance in instances for day in instance.scenarios]
    columns: dict[str, ItemValues] = {
        "class": attrgetter("classes"),
        "overflow_cost": attrgetter("overflow_costs"),
    }
    for name in sorted({name for day in days for name in day.amounts or ()}):
        is_taken = name in (*LOAD_LIST_COLUMNS, *columns)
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
    day: LoadedDay, of_items: list[ItemValues], of_trips: list[TripFigure]
) -> Iterator[list[Any]]:
    history, number, scenario = day.history, day.number, day.scenario
    further = [given(scenario) for given in of_items]
    carriers = history.carriers[number] if history.carriers else []
    no_trip: list[float | None] = [None] * len(of_trips)
    for group in day.groups:
        is_by_carrier = group.stage == "overflow" and bool(carriers)
        trip = no_trip
        if of_trips and (vehicle := day.vehicle_of(group)):
            classes = [scenario.classes[at] for at, _ in group.items] if scenario.classes else []
            trip = [figure(vehicle, classes) for figure in of_trips]
        for item, copies in group.items:
            yield [
                history.instance.name or "",
                scenario.name or str(number),
                group.stage,
                carriers[item] if is_by_carrier else group.vehicle,
                group.number,
                _row_name(history.rows[number][item]) if history.rows else None,
                item,
                scenario.sizes[item],
                scenario.weights[item] if scenario.weights else None,
                copies,
                history.identifiers[number][item] if history.identifiers else None,
                *(values[item] if values else None for values in further),
                *trip,
            ]
            trip = no_trip


def _row_name(row: int) -> int | str:
    """A row of one of several files names that file too."""
    return row if type(row) is int else str(row)
