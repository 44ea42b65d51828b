"""From the pattern LP's solution to a start and a guide for the swaps."""

import numpy as np

from l2o.solver.packing.day import Day
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution

# The most valuable load is worth so many steps of the guiding dimension.
GUIDE_STEPS = 1e6
# Uses are scaled by a random factor from this up to one, so that starts differ.
LEAST_NOISE_FACTOR = 0.6


def guided(day: Day, solution: PatternSolution) -> Day:
    """The day with the LP's item values as a further dimension, which bars no load that fits.

    The bins have next to no room to spare in it, so a swap that wastes value overfills one.
    """
    steps = GUIDE_STEPS / (max(solution.cut.coefficients.max(), solution.values.max()) or 1)
    values = np.floor(solution.values * steps).astype(np.int64)
    limits = np.ceil(solution.cut.coefficients * steps).astype(np.int64)
    return day._replace(demand=np.c_[day.demand, values], capacity=np.c_[day.capacity, limits])


def rounded(day: Day, solution: PatternSolution, random: np.random.Generator) -> Loads:
    """The most used patterns, as far as their items last."""
    patterns = solution.patterns
    appeal = solution.uses * random.uniform(LEAST_NOISE_FACTOR, 1, patterns.bins)
    left = day.copies.tolist()
    entries = list(zip(patterns.item.tolist(), patterns.copies.tolist(), strict=True))
    kept: list[int] = []
    for place in np.argsort(-appeal).tolist():
        load = entries[patterns.start[place] : patterns.start[place + 1]]
        possible = min((left[item] // copies for item, copies in load if copies), default=0)
        times = min(possible, max(round(solution.uses[place]), 1))
        for item, copies in load:
            left[item] -= times * copies
        kept += [place] * times
    return patterns.selected(np.array(kept, np.int64))
