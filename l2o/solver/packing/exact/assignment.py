"""The assignment MIP of a day: how many copies of each item type go in each bin.

Its rows restate the rules of `fitting` for HiGHS, and `fitting` checks the loads that return.
"""

from dataclasses import dataclass

import numpy as np

from l2o.core.model.matrix import LARGEST_COEFFICIENT
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.optimisation.mip import fill_shares
from l2o.core.runtime.optimisation.program import Program
from l2o.solver.packing.day import NO_CLASS, Day
from l2o.solver.packing.fitting import feasible_part, fits_alone
from l2o.solver.packing.loads import Loads


@dataclass(frozen=True)
class Assignment:
    kinds: Ints  # per bin
    columns: Ints  # [bin, item type]

    def loads(self, day: Day, booked: Ints, values: Floats) -> Loads:
        """The solver's loads, less whatever fits only within its tolerance."""
        copies = np.rint(values[self.columns]).astype(np.int64)
        bins, items = np.nonzero(copies)
        start = np.searchsorted(bins, np.arange(len(self.kinds) + 1))
        return feasible_part(
            day, booked, Loads(self.kinds, start, items.copy(), copies[bins, items])
        )


def add_day(
    program: Program,
    day: Day,
    kinds: Ints,
    is_booked: Ints,
    probability: float,
    is_literal: bool = False,
) -> Assignment:
    """Add a day whose bins on offer have these kinds and these 0-1 columns.

    Loads are shares of a bin, which suit HiGHS. If `is_literal`, they are in the day's own steps.
    """
    offers = np.repeat(np.arange(len(day.spot_kind)), day.spot_units)
    is_hired = program.add_columns(probability * day.spot_cost[offers], upper=1)
    kinds = np.append(kinds, day.spot_kind[offers])
    is_used = _add_use(program, np.append(is_booked, is_hired), probability * day.use_cost[kinds])

    fits = fits_alone(day)[kinds]
    placed = program.add_columns(np.zeros(fits.shape), upper=day.copies * fits)
    item_rows = program.add_rows(day.copies, day.copies)
    program.put(item_rows, placed)
    add_unserved(program, day, item_rows, probability)
    for demand, capacity in zip(day.demand.T, day.capacity[kinds].T, strict=True):
        if demand.any():
            rows = program.add_rows(upper=np.zeros(len(kinds)))
            if is_literal:
                room = np.minimum(capacity, demand @ day.copies)
                # A power of two divides exactly.
                unit = 2.0 ** np.ceil(np.log2(max(room.max(initial=0) / LARGEST_COEFFICIENT, 1)))
                program.put(rows[:, None], placed, demand * fits / unit)
                program.put(rows, is_used, -room / unit)
            else:
                program.put(rows[:, None], placed, fill_shares(demand * fits, capacity[:, None]))
                program.put(rows, is_used, -1)
    if day.one_class_per_bin or day.apart.any() or day.has_class_costs:
        carries = _add_classes(program, day, placed)
        _keep_apart(program, day, carries)
        if day.has_class_costs:
            _pay_for_classes(program, probability * day.class_cost[kinds], carries)
    return Assignment(kinds, placed)


def add_unserved(program: Program, day: Day, item_rows: Ints, probability: float) -> None:
    """A column for the copies in no bin, of each item type that need not be loaded."""
    optional = np.flatnonzero(day.unserved_cost < np.inf)
    columns = program.add_columns(probability * day.unserved_cost[optional], day.copies[optional])
    program.put(item_rows[optional], columns)


def _add_use(program: Program, is_available: Ints, use_cost: Floats) -> Ints:
    """Per bin, the column that must be one for it to carry anything."""
    paid = np.flatnonzero(use_cost)
    is_used = is_available.copy()
    is_used[paid] = program.add_columns(use_cost[paid], upper=1)
    rows = program.add_rows(upper=np.zeros(len(paid)))
    program.put(rows, is_used[paid])
    program.put(rows, is_available[paid], -1)
    return is_used


def _add_classes(program: Program, day: Day, placed: Ints) -> Ints:
    """Per bin and class, a column that is one if the bin carries the class."""
    bins = len(placed)
    carries = program.add_columns(np.zeros((bins, day.accepts.shape[1])), upper=1)
    classed = np.flatnonzero(day.item_class != NO_CLASS)
    rows = program.add_rows(upper=np.zeros(bins * len(classed))).reshape(bins, len(classed))
    program.put(rows, placed[:, classed])
    program.put(rows, carries[:, day.item_class[classed]], -day.copies[classed])
    return carries


def _pay_for_classes(program: Program, cost: Floats, carries: Ints) -> None:
    """A bin pays each rise in price up to its most expensive class."""
    order = np.argsort(cost, axis=1, kind="stable")
    rises = np.diff(np.take_along_axis(cost, order, axis=1), axis=1, prepend=0)
    reaches = program.add_columns(rises, upper=1)
    for needs, needed in (
        (np.take_along_axis(carries, order, axis=1), reaches),
        (reaches[:, 1:], reaches[:, :-1]),
    ):
        rows = program.add_rows(upper=np.zeros(needs.size)).reshape(needs.shape)
        program.put(rows, needs)
        program.put(rows, needed, -1)


def _keep_apart(program: Program, day: Day, carries: Ints) -> None:
    bins = len(carries)
    if day.one_class_per_bin:
        program.put(program.add_rows(upper=np.ones(bins))[:, None], carries)
        return
    for pair in np.argwhere(np.triu(day.apart)):
        program.put(program.add_rows(upper=np.ones(bins))[:, None], carries[:, pair])
