"""The days that the packers get: items merged into types, and everything sorted."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from l2o.core.runtime.arrays import Ints
from l2o.solver.packing.day import NO_CLASS, NO_CLASS_COSTS, NO_RULE, SIZE, Day
from l2o.solver.planning.prepare.bins import SpotTable
from l2o.solver.planning.prepare.classes import Classes
from l2o.solver.planning.prepare.flat_arrays import Key, day_edges, run_starts, slices
from l2o.solver.planning.prepare.items import ItemTable
from l2o.solver.planning.prepare.kinds import Kinds


@dataclass(frozen=True)
class ItemTypes:
    """Items that are alike in every way, by day and falling size."""

    members: Ints  # rows of the item table, type by type
    first: Ints  # per type: its first row of the item table
    demand: Ints  # [type, dimension], in whole steps
    copies: Ints


def item_types(items: ItemTable, is_rounded_down: bool) -> ItemTypes:
    """Rows with no copies are left out, and so are sizes that are rounded down to nothing."""
    steps = [grid.down if is_rounded_down else grid.up for grid in items.grids]
    keys: list[Key] = [items.day, *(-amounts for amounts in steps)]
    if items.item_class.any():
        keys.append(items.item_class)
    if items.shapes:
        keys.append(items.shapes.shape)
    # Otherwise the cost goes by the size.
    if items.overflows.any() or not items.grids[SIZE].is_exact:
        keys += [-items.unserved_cost, items.overflows]
    if items.consignees:
        keys.append(items.piece_kind)
    order = np.lexsort(keys[::-1])
    order = order[(items.copies[order] > 0) & (steps[SIZE][order] > 0)]
    starts = np.flatnonzero(run_starts(keys, order))
    first = order[starts]
    return ItemTypes(
        members=order,
        first=first,
        demand=np.column_stack([amounts[first] for amounts in steps]),
        copies=np.add.reduceat(items.copies[order], starts) if len(order) else first,
    )


def spot_order(spot: SpotTable) -> Ints:
    """The rows of the spot table by day and rising cost. At one price, larger bins go first."""
    return np.lexsort([*(-spot.limits.T[::-1]), spot.cost, spot.day])


class DayTable(NamedTuple):
    """All days end to end, without their class rules, so that one kernel can go through them.

    Day d has the item types, kinds and spot offers from edge d up to edge d + 1.
    """

    joined: Day
    item_edges: Ints
    kind_edges: Ints
    spot_edges: Ints


def day_table(
    items: ItemTable, types: ItemTypes, kinds: Kinds, spot: SpotTable, order: Ints
) -> DayTable:
    """`order` is the `spot_order`."""
    days = len(kinds.of_tier)
    joined = Day(
        demand=types.demand,
        copies=types.copies,
        unserved_cost=items.unserved_cost[types.first],
        item_class=items.item_class[types.first],
        capacity=kinds.capacity,
        use_cost=kinds.use_cost,
        accepts=NO_RULE,
        class_cost=NO_CLASS_COSTS,
        spot_kind=kinds.of_spot[order],
        spot_cost=spot.cost[order],
        spot_units=spot.units[order],
        apart=NO_RULE,
        one_class_per_bin=False,
    )
    item_edges = day_edges(items.day[types.first], days)
    return DayTable(joined, item_edges, kinds.edges, day_edges(spot.day, days))


@register_jitable  # type: ignore[untyped-decorator]
def part_of(joined: Day, items: slice, kinds: slice, offers: slice) -> Day:
    """One day of a table, as views of its arrays."""
    return Day(
        demand=joined.demand[items],
        copies=joined.copies[items],
        unserved_cost=joined.unserved_cost[items],
        item_class=joined.item_class[items],
        capacity=joined.capacity[kinds],
        use_cost=joined.use_cost[kinds],
        accepts=joined.accepts,
        class_cost=joined.class_cost,
        spot_kind=joined.spot_kind[offers],
        spot_cost=joined.spot_cost[offers],
        spot_units=joined.spot_units[offers],
        apart=joined.apart,
        one_class_per_bin=joined.one_class_per_bin,
    )


def days_of(table: DayTable, kinds: Kinds, classes: Classes) -> list[Day]:
    parts = zip(slices(table.item_edges), kinds.by_day, slices(table.spot_edges), strict=True)
    days = [part_of(table.joined, *part) for part in parts]
    if not classes.matter:
        return days
    return [
        _with_class_rules(day, kinds.acceptance[its_kinds], classes)
        for day, its_kinds in zip(days, kinds.by_day, strict=True)
    ]


def _with_class_rules(day: Day, acceptance: Ints, classes: Classes) -> Day:
    """The day numbers only its own classes, which keeps the kernels' loops over them short."""
    present = np.union1d(day.item_class, [NO_CLASS])
    if len(present) == 1:
        return day
    class_cost = classes.costs[np.ix_(acceptance, present)]
    return day._replace(
        class_cost=class_cost if class_cost.any() else NO_CLASS_COSTS,
        item_class=np.searchsorted(present, day.item_class),
        accepts=classes.accepts[np.ix_(acceptance, present)],
        apart=classes.apart_among(present),
        one_class_per_bin=classes.one_a_bin and len(present) > 2,
    )
