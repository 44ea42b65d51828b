"""What goes in which bin, as rows, CSV or xlsx."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any

from l2o.core.errors import InputError
from l2o.core.model.dimensions import BY_WEIGHT, by_name
from l2o.core.model.emissions import DECIMALS, has_co2, trip_co2
from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.numbers import Number
from l2o.core.model.plan import DayPlan, Plan
from l2o.core.model.tables import Row
from l2o.formats.files.access import PathLike, require_writable
from l2o.formats.reading.tables import History
from l2o.report.exports import SheetLayout, is_table_path, write_table
from l2o.report.text import printable

COLUMNS = (
    "plan",
    "day",
    "stage",
    "vehicle",
    "number",
    "order_row",
    "item",
    "size",
    "weight",
    "copies",
    "order",
)
MOST_ITEMS_SHOWN = 40
TripFigure = Callable[[Spot, list[str | None]], float]  # of a vehicle and the classes on board


@dataclass(frozen=True)
class LoadGroup:
    """A bin's items, or those that go as overflow, or those that stay behind."""

    stage: str
    vehicle: str
    number: int | None  # from 1
    items: list[tuple[int, int]]


def groups(day: DayPlan) -> Iterator[LoadGroup]:
    hired = Counter[str]()
    for load in day.bins:
        hired[load.offer] += load.stage == "spot"
        number = hired[load.offer] if load.unit is None else load.unit + 1
        yield LoadGroup(load.stage, load.offer, number, load.items)
    if day.overflow:
        yield LoadGroup("overflow", "", None, day.overflow)
    if day.unserved:
        yield LoadGroup("unserved", "", None, day.unserved)


def _further_columns(instances: list[Instance]) -> dict[str, Callable[[Scenario], Any]]:
    """For the freight rules that are in use: each column's title, and how to find a day's list."""
    days = [day for instance in instances for day in instance.scenarios]
    columns: dict[str, Callable[[Scenario], Any]] = {
        "class": attrgetter("classes"),
        "overflow_cost": attrgetter("overflow_costs"),
    }
    for name in sorted({name for day in days for name in day.amounts or ()}):
        columns[f"amount of {name}" if name in (*COLUMNS, *columns) else name] = by_name(name).given
    return {title: given for title, given in columns.items() if any(map(given, days))}


def _trip_columns(instances: list[Instance]) -> dict[str, TripFigure]:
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
    plan: Plan,
    history: History,
    further: list[Callable[[Scenario], Any]],
    trips: list[TripFigure],
    held: Sequence[LoadGroup],
) -> Iterator[list[Any]]:
    days = zip(history.instance.scenarios, plan.scenarios or (), strict=True)
    for number, (scenario, day) in enumerate(days):
        lists = [given(scenario) for given in further]
        carriers = history.carriers[number] if history.carriers else []
        kinds = _kinds(history.instance, scenario) if trips else {}
        for group in (*groups(day), *held):
            is_overflow = group.stage == "overflow"
            of_trip: list[float | None] = [None] * len(trips)
            if kind := kinds.get((group.stage, group.vehicle)):
                names = scenario.classes
                classes = [names[item] for item, _ in group.items] if names else []
                of_trip = [figure(kind, classes) for figure in trips]
            for item, copies in group.items:
                cells = (values[item] if values else None for values in lists)
                yield [
                    printable(history.instance.name or ""),
                    printable(scenario.name or number),
                    group.stage,
                    printable(carriers[item] if is_overflow and carriers else group.vehicle),
                    group.number,
                    _row_name(history.rows[number][item]) if history.rows else None,
                    item,
                    scenario.sizes[item],
                    scenario.weights[item] if scenario.weights else None,
                    copies,
                    printable(history.identifiers[number][item]) if history.identifiers else None,
                    *(printable(cell) if isinstance(cell, str) else cell for cell in cells),
                    *of_trip,
                ]
                of_trip = [None] * len(trips)


def _kinds(instance: Instance, scenario: Scenario) -> dict[tuple[str, str], Spot]:
    """By stage and name."""
    kinds: dict[tuple[str, str], Spot] = {("booked", each.name): each for each in instance.offers}
    return kinds | {("spot", each.name): each for each in scenario.spot}


def _row_name(row: int) -> int | str:
    """A row of one of several files names that file too."""
    return row if type(row) is int else str(row)


def require_load_list_path(path: PathLike | None) -> None:
    if path is not None and not is_table_path(path):
        raise InputError(f"{path}: a load list is CSV or xlsx. End its name in .csv or .xlsx.")
    require_writable(path)


def write_load_list(
    plans: list[tuple[Plan, History]], path: PathLike, held: Sequence[LoadGroup] = ()
) -> None:
    instances = [history.instance for _, history in plans]
    further = _further_columns(instances)
    trips = _trip_columns(instances)
    rows = chain.from_iterable(
        _rows(*each, [*further.values()], [*trips.values()], held) for each in plans
    )
    titles = [*COLUMNS, *map(printable, further), *trips]
    write_table(
        path, SheetLayout("loads", titles, dict.fromkeys(("plan", "day", "vehicle"), 18)), rows
    )


def bin_rows(
    plan: Plan, history: History, number: int, held: Sequence[LoadGroup] = ()
) -> list[Row]:
    """One day's bins, a row each, for the terminal."""
    scenario = history.instance.scenarios[number]
    rows = []
    kinds = _kinds(history.instance, scenario)
    title = "sizes"
    labels = list[Any](scenario.sizes)
    if history.identifiers:
        title = "orders"
        labels = history.identifiers[number]
    elif history.rows:
        title = "order rows"
        labels = history.rows[number]
    amounts = {
        dimension.name: given
        for dimension in (BY_WEIGHT, *map(by_name, scenario.amounts or ()))
        if (given := dimension.given(scenario))
    }
    for group in (*groups((plan.scenarios or ())[number]), *held):
        load = _total(scenario.sizes, group)
        row = {
            "vehicle": f"{group.vehicle} {group.number or ''}".strip(),
            "stage": group.stage,
            "load": f"{load:,.10g}",
            "fill": f"{load / float(kinds[group.stage, group.vehicle].capacity):.0%}"
            if group.number
            else "",
        }
        for name, given in amounts.items():
            row[f"amount of {name}" if name in (*row, title) else name] = (
                f"{_total(given, group):,.10g}"
            )
        if classes := scenario.classes:
            row["class"] = ", ".join(
                sorted(filter(None, {classes[item] for item, _ in group.items}))
            )
        shown = group.items[:MOST_ITEMS_SHOWN]
        listed = ", ".join(
            f"{labels[item]}" + f" x{copies}" * (copies > 1) for item, copies in shown
        )
        rows.append(row | {title: listed + ", ..." * (len(group.items) > len(shown))})
    return rows


def _total(amounts: Sequence[Number], group: LoadGroup) -> float:
    return sum(float(amounts[item]) * copies for item, copies in group.items)
