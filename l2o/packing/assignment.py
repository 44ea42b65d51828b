"""The textbook model of a day: how many of each item go in each bin."""

from typing import NamedTuple

import numpy as np

from l2o.packing.day import Day, Loads
from l2o.packing.dive import admitted
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.mip import fill_shares
from l2o.runtime.program import Program


class Assignment(NamedTuple):
    kinds: Ints  # per bin
    columns: Ints  # per bin and item type

    def loads(self, day: Day, booked: Ints, values: Floats) -> Loads:
        """The solver's loads, less whatever fits only within its tolerance."""
        copies = np.rint(values[self.columns]).astype(np.int64)
        bins, items = np.nonzero(copies)
        start = np.searchsorted(bins, np.arange(len(self.kinds) + 1))
        return admitted(day, booked, Loads(self.kinds, start, items.copy(), copies[bins, items]))


def add_day(program: Program, day: Day, kinds: Ints, is_open: Ints, weight: float) -> Assignment:
    """Add a day whose booked bins have these kinds and these 0-1 columns. Costs count `weight`."""
    offers = np.repeat(np.arange(len(day.spot_kind)), day.spot_count)
    is_hired = program.add_columns(weight * day.spot_cost[offers], upper=1)
    kinds, is_open = np.append(kinds, day.spot_kind[offers]), np.append(is_open, is_hired)
    room, limit = day.room[kinds, None], day.limit[kinds, None]
    fits = (day.size <= room) & (day.weight <= limit)
    placed = program.add_columns(np.zeros(fits.shape), upper=day.count * fits)
    demand = program.add_rows(day.count, day.count)
    program.put(demand, placed)
    if day.rate < np.inf:
        program.put(demand, program.add_columns(weight * day.rate * day.size, upper=day.count))
    for amount, most in ((day.size, room), (day.weight, limit)):
        if amount.any():
            rows = program.add_rows(upper=np.zeros(len(kinds)))
            program.put(rows[:, None], placed, fill_shares(amount * fits, most))
            program.put(rows, is_open, -1)
    return Assignment(kinds, placed)
