"""What goes in which bin, as rows, CSV or xlsx."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

from l2o.formats.files import PathLike, require_writable
from l2o.formats.tables import History
from l2o.model.errors import InputError
from l2o.model.plan import DayPlan, Plan
from l2o.model.tables import Row
from l2o.report.exports import Layout, is_table_path, write_table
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
Group = tuple[str, str, int | None, list[tuple[int, int]]]


def groups(day: DayPlan) -> Iterator[Group]:
    """(stage, vehicle, its number from 1, items) for each bin, and for what stays behind."""
    hired = Counter[str]()
    for load in day.bins:
        hired[load.offer] += load.stage == "spot"
        yield (
            load.stage,
            load.offer,
            hired[load.offer] if load.unit is None else load.unit + 1,
            load.items,
        )
    if day.unserved:
        yield "unserved", "", None, day.unserved


def _rows(plan: Plan, history: History) -> Iterator[list[Any]]:
    for number, (scenario, day) in enumerate(
        zip(history.instance.scenarios, plan.scenarios or (), strict=True)
    ):
        for stage, vehicle, unit, items in groups(day):
            for item, copies in items:
                row = history.rows[number][item] if history.rows else None
                weight = scenario.weights[item] if scenario.weights else None
                yield [
                    printable(history.instance.name or ""),
                    printable(scenario.name or number),
                    stage,
                    printable(vehicle),
                    unit,
                    row,
                    item,
                    scenario.sizes[item],
                    weight,
                    copies,
                    printable(history.identifiers[number][item]) if history.identifiers else None,
                ]


def require_load_list_path(path: PathLike | None) -> None:
    if path is not None and not is_table_path(path):
        raise InputError(f"{path}: a load list is CSV or xlsx. End its name in .csv or .xlsx.")
    require_writable(path)


def write_load_list(plans: list[tuple[Plan, History]], path: PathLike) -> None:
    rows = chain.from_iterable(_rows(plan, history) for plan, history in plans)
    write_table(path, Layout("loads", COLUMNS, dict.fromkeys(("plan", "day", "vehicle"), 18)), rows)


def bin_rows(plan: Plan, history: History, number: int) -> list[Row]:
    """One day's bins, a row each, for the terminal."""
    scenario = history.instance.scenarios[number]
    rows = []
    capacity = {("booked", offer.name): offer.capacity for offer in history.instance.offers}
    capacity |= {("spot", spot.name): spot.capacity for spot in scenario.spot}
    title = "sizes"
    labels = list[Any](scenario.sizes)
    if history.identifiers:
        title = "orders"
        labels = history.identifiers[number]
    elif history.rows:
        title = "order rows"
        labels = history.rows[number]
    for stage, vehicle, unit, items in groups((plan.scenarios or ())[number]):
        load = sum(float(scenario.sizes[item]) * copies for item, copies in items)
        listed = ", ".join(
            f"{labels[item]}" + f" x{copies}" * (copies > 1) for item, copies in items[:40]
        )
        row = {
            "vehicle": f"{vehicle} {unit or ''}".strip(),
            "stage": stage,
            "load": f"{load:,.10g}",
        }
        row["fill"] = f"{load / float(capacity[stage, vehicle]):.0%}" if unit else ""
        if scenario.weights:
            row["weight"] = (
                f"{sum(float(scenario.weights[item]) * copies for item, copies in items):,.10g}"
            )
        rows.append(row | {title: listed + ", ..." * (len(items) > 40)})
    return rows
