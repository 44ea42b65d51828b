"""What goes in which vehicle on one day."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from l2o.core.model.dimensions import BY_SIZE, BY_WEIGHT, Dimension, by_name
from l2o.core.model.instance import Scenario, Spot
from l2o.core.model.plan import Consignment, DayPlan, Plan
from l2o.core.model.shapes import Place
from l2o.core.runtime.arrays import Floats
from l2o.formats.reading.tables import History
from l2o.report.views.inputs import measure_names, shown_size, size_unit
from l2o.report.views.load_plan import LoadPlan
from l2o.report.views.sections import Format, TableRole, ViewColumn, ViewTable
from l2o.report.views.view import VehicleFill

MOST_ITEMS_SHOWN = 40
MOST_ORDERS_IN_A_FILL = 12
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
    places: list[Place] | None = None
    consignments: Sequence[Consignment] = ()  # the joint ones, of the items sent by tariff


def load_groups(day: DayPlan) -> list[LoadGroup]:
    groups = []
    hired = Counter[str]()
    for load in day.bins:
        if load.stage == "spot":
            hired[load.offer] += 1
        number = hired[load.offer] if load.unit is None else load.unit + 1
        groups.append(LoadGroup(load.stage, load.offer, number, load.items, load.places))
    if day.overflow:
        groups.append(LoadGroup("overflow", "", None, day.overflow, None, day.consignments))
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
    item_names: Sequence[str] = ()  # for the dock, where the history's own would not do
    booked: Mapping[str, int] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        return self.history.instance.scenarios[self.number]

    @property
    def name(self) -> str:
        return self.scenario.name or f"Day {self.number}"

    def fills(self) -> list[VehicleFill]:
        return [self._fill(group) for group in self.groups]

    def table(self, title: str) -> ViewTable[LoadGroup]:
        columns: list[ViewColumn[LoadGroup]] = [
            ViewColumn("how", lambda group: _STAGE_NAMES.get(group.stage, group.stage)),
            ViewColumn("vehicle", lambda group: f"{group.vehicle} {group.number or ''}".strip()),
            ViewColumn("fill", lambda group: self._fill(group) if group.number else None, _FILL),
        ]
        units = {**self.history.basis.units}
        units[BY_SIZE.name] = size_unit(shown_size(self.history.instance).unit)
        for dimension in self._amounts:
            name = dimension.name
            total = self._size if dimension is BY_SIZE else partial(self._total, dimension)
            columns.append(ViewColumn(self.measures[name], total, _TOTAL, units.get(name, "")))
        if self.scenario.classes:
            columns.append(ViewColumn("class", self._classes))
        if plans := self.load_plans():
            columns.insert(3, ViewColumn(plans[0].length_title, self._length_used))
        columns.append(self._contents())
        return ViewTable(title, self.groups, columns, role=TableRole.ANSWER)

    def load_plans(self) -> list[LoadPlan]:
        return [plan for plan in map(self.plan_of, self.groups) if plan]

    def plan_of(self, group: LoadGroup) -> LoadPlan | None:
        if not (group.places and (vehicle := self.vehicle_of(group))):
            return None
        instance = self.history.instance
        return LoadPlan(
            title=f"{group.vehicle} {group.number} ({group.stage})",
            subject=", ".join(filter(None, (instance.name, self.name))),
            vehicle=vehicle,
            day=self.scenario,
            items=group.items,
            places=group.places,
            names=self._names,
            products=self.history.products[self.number] if self.history.products else (),
            length_unit=instance.origin.length_unit,
            weight_unit=self.history.basis.units.get(BY_WEIGHT.name, ""),
        )

    def _length_used(self, group: LoadGroup) -> str | None:
        plan = self.plan_of(group)
        return plan.length_text if plan else None

    @cached_property
    def _names(self) -> Sequence[str]:
        if self.item_names:
            return self.item_names
        history = self.history
        names = [f"item {item}" for item in range(len(self.scenario.sizes))]
        if history.rows:
            names = [f"row {row}" for row in history.rows[self.number]]
        if history.identifiers:
            pairs = zip(history.identifiers[self.number], names, strict=True)
            names = [number or name for number, name in pairs]
        return names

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

    def _size(self, group: LoadGroup) -> float:
        return self._total(BY_SIZE, group) / shown_size(self.history.instance).divisor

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
            size=self._size(group),
            share=shares[nearest] if nearest else None,
            limit=self.measures[nearest] if nearest else None,
            orders=orders[:MOST_ORDERS_IN_A_FILL],
            plan=self.plan_of(group),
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
        yield LoadedDay(history, number, load_groups(day), measures, booked=plan.booked)
