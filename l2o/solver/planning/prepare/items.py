"""Every day's items, end to end."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from l2o.core.model.dimensions import Dimension
from l2o.core.model.instance import Instance
from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.solver.packing.day import NO_CLASS, SIZE
from l2o.solver.planning.prepare.classes import Classes
from l2o.solver.planning.prepare.flat_arrays import as_floats, as_ints, end_to_end, list_numbers
from l2o.solver.planning.prepare.grid import Grid, on_grid
from l2o.solver.planning.prepare.shapes import ShapeTable

if TYPE_CHECKING:
    from l2o.solver.planning.prepare.consignees import Consignee


class ItemTable:
    """A row for each entry of each scenario's `sizes`, in their order.

    Attributes:
        day: The scenario of each row.
        amounts: Per row and dimension, what one copy takes.
        copies: Per row.
        item_class: Per row, by the numbers of `Classes`.
        unserved_cost: Per row, the cheaper of sending one copy as overflow and leaving it behind.
            It is infinite if neither is allowed.
        overflows: Per row, whether that cheaper way is overflow.
        consignees: Those whose items of one day may cost less together. Such an item always
            `overflows`, and its `unserved_cost` is its share of a consignment.
        totals: Per day and dimension.
        count: The number of items on each day.
        shapes: The rows' shapes, if loads need places.
    """

    def __init__(self, instance: Instance, dimensions: Sequence[Dimension], classes: Classes):
        days = instance.scenarios
        self._days = len(days)
        self._written = [each.all_amounts(days) for each in dimensions]
        rows = len(self._written[SIZE])
        # The field is quicker to read than the property that fills in its default.
        copies = list(map(attrgetter("counts"), days))
        if None in copies:
            copies = [day.copies for day in days]
        self.day: Ints = list_numbers(copies)
        self.amounts: Floats = np.array([as_floats(each) for each in self._written]).T
        self.copies: Ints = as_ints(end_to_end(copies))
        self.item_class: Ints = np.full(rows, NO_CLASS)
        if classes.matter:
            names = (day.classes or (None,) * len(day.sizes) for day in days)
            self.item_class[:] = classes.numbers(list(chain.from_iterable(names)))

        rate = instance.unserved_cost
        self.unserved_cost: Floats = self.size * (np.inf if rate is None else rate)
        self.overflows: Flags = np.zeros(rows, bool)
        if any(map(attrgetter("overflow_costs"), days)):
            given = (day.overflow_costs or (None,) * len(day.sizes) for day in days)
            prices = np.array(list(chain.from_iterable(given)), float)  # None becomes NaN
            self.overflows = prices <= self.unserved_cost
            self.unserved_cost = np.fmin(prices, self.unserved_cost)
        self.consignees: list[Consignee] = []
        if instance.origin.consignment_price:
            from l2o.solver.planning.prepare.consignees import consignees_of

            self.consignees = consignees_of(instance, self.unserved_cost, self.overflows)
        for each in self.consignees:
            self.unserved_cost[each.rows] = each.pieces.shares[each.kind_of_row]
            self.overflows[each.rows] = True

        self.totals: Floats = np.array(
            [self.per_day(amount * self.copies) for amount in self.amounts.T]
        ).T
        self.count: Floats = self.per_day(self.copies)
        self.shapes = ShapeTable(instance) if instance.has_shapes else None

    @property
    def size(self) -> Floats:
        """Per row."""
        return self.amounts[:, SIZE]

    @property
    def total_size(self) -> Floats:
        """Per day."""
        return self.totals[:, SIZE]

    def per_day(self, values: Floats | Ints) -> Floats:
        """The sums of a figure that is given per row."""
        return np.bincount(self.day, values, self._days).astype(float)

    @cached_property
    def grids(self) -> list[Grid]:
        """Per dimension, the amounts as integers."""
        return [on_grid(amounts, self.copies, self.day) for amounts in self._written]

    @cached_property
    def piece_kind(self) -> Ints:
        """Per row, its kind of piece, counted on through all `consignees`, or else -1."""
        kinds = np.full(len(self.day), -1)
        for each in self.consignees:
            kinds[each.rows] = each.first_kind + each.kind_of_row
        return kinds

    @cached_property
    def classes_a_day(self) -> Ints:
        """How many classes each day has, with no class counting as one."""
        classes = int(self.item_class.max(initial=0)) + 1
        present = np.unique(self.day * classes + self.item_class)
        return np.bincount(present // classes, minlength=self._days)
