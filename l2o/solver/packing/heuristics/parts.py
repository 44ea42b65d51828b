"""Choosing a part of a day's loads to solve afresh."""

import numpy as np

from l2o.solver.packing.day import SIZE, Day
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.params import PART


def without_a_part(day: Day, loads: Loads, random: np.random.Generator) -> Loads:
    """The bins that stay. Half of those that go are among the emptiest, and the rest are any."""
    held = np.add.reduceat(day.size[loads.item] * loads.copies, loads.start[:-1])
    spare = 1 - held / day.capacity[loads.kind, SIZE]
    count = int(random.integers(PART.fewest_bins, PART.most_bins))
    emptiest = np.argsort(-spare * random.random(len(spare)))[: count // 2]
    others = np.setdiff1d(random.permutation(len(spare)), emptiest, assume_unique=True)
    order = np.append(emptiest, others)
    entries = np.cumsum(np.diff(loads.start)[order])
    count = max(2, min(count, int(np.searchsorted(entries, PART.most_entries))))
    return loads.selected(order[count:])
