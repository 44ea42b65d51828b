"""The fluid LP of one day: items can be split, but go only in the kinds of bin that take them.

Where a bin holds many items, it is nearly as strong as the pattern LP and far faster. Items that
the same kinds take form a *group*. Column generation chooses which of each group's items to load,
and each dimension of their total flows to those kinds.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inner, kernel, owning
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.bounds.cuts import Cut, cut_from
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import copies_that_fit, new_space, open_bin
from l2o.solver.packing.lp.lp_costs import LpCosts, lp_costs
from l2o.solver.packing.lp.master import (
    MasterSize,
    RestrictedMaster,
    begin_load,
    new_master,
    optimise,
    with_every_kind,
)
from l2o.solver.packing.lp.simplex import PRICE_TOLERANCE, add_entry, begin_column

# Further groups are merged into the last, which then goes wherever any of its items does.
MAX_GROUPS = 12
MAX_ROUNDS = 120
PIVOTS_PER_ROW = 50
MIN_GAIN = 20 * PRICE_TOLERANCE


class FluidSolution(NamedTuple):
    values: Floats  # per item type: what its room is worth, or its price if that is less
    cut: Cut


class _Groups(NamedTuple):
    of_item: Ints
    takes: Flags  # [group, kind]
    total: Floats  # [group, dimension]


class _Rows(NamedTuple):
    """Where the LP's own rows begin. A group's choices of items are in its row of the master."""

    load: int  # per group and dimension: what is loaded flows to some kinds
    room: int  # per kind and dimension: what flows to it fits


@kernel
def solve_fluid_lp(day: Day, booked: Floats) -> FluidSolution:
    """The cut holds whatever the simplex does, since it is computed from the duals alone."""
    groups = _groups(day)
    count, dimensions = groups.total.shape
    kinds = len(booked)
    rows = _Rows(count + kinds, count + kinds + count * dimensions)
    # Each dimension is scaled by the day's total demand.
    scale = np.ones(dimensions)
    for group in range(count):
        for dimension in range(dimensions):
            scale[dimension] += groups.total[group, dimension]
    capacity = np.zeros((kinds, dimensions))
    for kind in range(kinds):
        for dimension in range(dimensions):
            for group in range(count):
                capacity[kind, dimension] += (
                    groups.takes[group, kind] * groups.total[group, dimension]
                )
            capacity[kind, dimension] = min(
                capacity[kind, dimension], day.capacity[kind, dimension]
            )

    costs = lp_costs(day)
    master = _first_master(day, booked, groups, costs)
    tableau = master.tableau
    columns = _add_bins_and_flows(day, master, groups, rows, capacity, scale)
    prices = np.zeros((count, dimensions))
    loaded = np.empty((count, dimensions))
    unserved = np.empty(count)
    for _ in range(MAX_ROUNDS):
        optimise(master, columns, PIVOTS_PER_ROW * len(tableau.basis))
        for group in range(count):
            for dimension in range(dimensions):
                dual = tableau.dual[rows.load + group * dimensions + dimension]
                prices[group, dimension] = max(-dual, 0.0) / scale[dimension]
        _choose_items(day, groups, costs.unserved, prices, loaded, unserved)
        known = columns
        for group in range(count):
            reduced_cost = unserved[group] - tableau.dual[group]
            for dimension in range(dimensions):
                reduced_cost += prices[group, dimension] * loaded[group, dimension]
            if reduced_cost < -MIN_GAIN * (1 + abs(tableau.dual[group])):
                begin_column(tableau, columns, unserved[group], np.inf)
                add_entry(tableau, columns, group, 1.0)
                for dimension in range(dimensions):
                    share = loaded[group, dimension] / scale[dimension]
                    add_entry(tableau, columns, rows.load + group * dimensions + dimension, share)
                columns += 1
        if columns == known:
            break
    return _solution(day, groups, capacity, prices, costs)


@inner
def _groups(day: Day) -> _Groups:
    kinds, dimensions = day.capacity.shape
    of_item = np.empty(len(day.copies), np.int64)
    takes = np.zeros((MAX_GROUPS, kinds), np.bool_)
    total = np.zeros((MAX_GROUPS, dimensions))
    takes_item = np.zeros(kinds, np.bool_)
    space = new_space(day)
    count = 0
    for item in range(len(of_item)):
        for kind in range(kinds):
            open_bin(day, space, kind)
            takes_item[kind] = copies_that_fit(day, space, item, 1) > 0
        group = 0
        while group < count and not _is_same(takes[group], takes_item):
            group += 1
        group = min(group, MAX_GROUPS - 1)
        count = max(count, group + 1)
        of_item[item] = group
        for kind in range(kinds):
            takes[group, kind] |= takes_item[kind]
        for dimension in range(dimensions):
            total[group, dimension] += day.copies[item] * day.demand[item, dimension]
    return _Groups(of_item, takes[:count], total[:count])


@inner
def _is_same(first: Flags, second: Flags) -> bool:
    differences = 0
    for index in range(len(first)):
        differences += first[index] != second[index]
    return differences == 0


@inner
def _first_master(day: Day, booked: Floats, groups: _Groups, costs: LpCosts) -> RestrictedMaster:
    """At first no item is loaded."""
    count, dimensions = groups.total.shape
    kinds = len(booked)
    cost = np.zeros(count)
    for item in range(len(day.copies)):
        cost[groups.of_item[item]] += day.copies[item] * costs.unserved[item]
    columns = kinds + count * (kinds * dimensions + MAX_ROUNDS)
    room = MasterSize(0, columns, dimensions + 1, (count + kinds) * dimensions)
    return new_master(day, with_every_kind(booked), np.ones(count), cost, costs.unit, room)


@inner
def _add_bins_and_flows(
    day: Day,
    master: RestrictedMaster,
    groups: _Groups,
    rows: _Rows,
    capacity: Floats,
    scale: Floats,
) -> int:
    """Returns the number of columns."""
    count, dimensions = groups.total.shape
    tableau = master.tableau
    column = master.first_load
    for kind in range(len(capacity)):
        first_room = rows.room + kind * dimensions
        begin_load(day, master, column, kind)
        for dimension in range(dimensions):
            add_entry(
                tableau,
                column,
                first_room + dimension,
                -capacity[kind, dimension] / scale[dimension],
            )
        column += 1
        for group in range(count):
            if groups.takes[group, kind]:
                for dimension in range(dimensions):
                    begin_column(tableau, column, 0.0, np.inf)
                    add_entry(tableau, column, rows.load + group * dimensions + dimension, -1.0)
                    add_entry(tableau, column, first_room + dimension, 1.0)
                    column += 1
    return column


@inner
def _choose_items(
    day: Day, groups: _Groups, cost: Floats, prices: Floats, loaded: Floats, unserved: Floats
) -> None:
    """Load the items that cost more than their room. Sum up each group in the last two."""
    count, dimensions = prices.shape
    for group in range(count):
        unserved[group] = 0.0
        for dimension in range(dimensions):
            loaded[group, dimension] = 0.0
    for item in range(len(cost)):
        group = groups.of_item[item]
        room = 0.0
        for dimension in range(dimensions):
            room += prices[group, dimension] * day.demand[item, dimension]
        if room < cost[item]:
            for dimension in range(dimensions):
                loaded[group, dimension] += day.copies[item] * day.demand[item, dimension]
        else:
            unserved[group] += day.copies[item] * cost[item]


@owning
def _solution(
    day: Day, groups: _Groups, capacity: Floats, prices: Floats, costs: LpCosts
) -> FluidSolution:
    """No item is worth more than its room at its group's prices.

    So no load is worth more than the bin's capacity at the highest prices of any group that it
    takes, nor more than all the items of those groups.
    """
    count, dimensions = prices.shape
    values = np.zeros(len(day.copies))
    of_group = np.zeros(count)
    for item in range(len(values)):
        group = groups.of_item[item]
        for dimension in range(dimensions):
            values[item] += prices[group, dimension] * day.demand[item, dimension]
        values[item] = min(
            min(values[item], costs.unserved[item]) * costs.unit, day.unserved_cost[item]
        )
        of_group[group] += day.copies[item] * values[item]
    coefficients = np.empty(len(capacity))
    for kind in range(len(capacity)):
        by_room = by_items = 0.0
        for dimension in range(dimensions):
            highest = 0.0
            for group in range(count):
                highest = max(highest, groups.takes[group, kind] * prices[group, dimension])
            by_room += highest * capacity[kind, dimension] * costs.unit
        for group in range(count):
            by_items += groups.takes[group, kind] * of_group[group]
        coefficients[kind] = min(by_room, by_items) * (1 + error_share(len(values) + dimensions))
    return FluidSolution(values, cut_from(day, values, coefficients))
