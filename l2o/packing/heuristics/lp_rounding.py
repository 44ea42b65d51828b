"""From the pattern LP's solution to a start for the swaps."""

import numpy as np

from l2o.packing.day import Day
from l2o.packing.loads import Loads
from l2o.packing.lp.pattern_lp import PatternSolution

# Uses are scaled by a random factor from this up to one, so that starts differ.
LEAST_NOISE_FACTOR = 0.6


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
