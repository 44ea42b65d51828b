"""Checking a predicted booking against the days that it was predicted from.

A model gives each bin its chance by itself. Of two bins that could stand in for each other, it may
find both likely, and book a whole bin too many.
"""

from math import inf, sqrt

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.learning.bins import Bins
from l2o.learning.neighbours import neighbours
from l2o.solver.planning.bounds.volume import VOLUME_BOUND, VolumeBound

# The days rule out a booking that costs more than another by this share, over the root of their
# number: 13% for 10 days, and 3% for 150. Within that, the model knows the long run better.
MARGIN = 0.4
# The model is unsure of a bin whose chance is further than this from both 0 and 1.
UNCERTAIN = 0.15


def plausible(bins: Bins, probabilities: Floats, booking: Ints) -> Ints:
    """`booking`, or if the days rule it out, the likeliest one near it that they do not."""
    problem = bins.problem
    fluid = bins.fluid
    # The bound would drop bins that are only needed for a rule that it leaves out.
    if VOLUME_BOUND.unpriced(problem.rules):
        return booking
    tolerance = 1 + MARGIN / sqrt(fluid.days)
    # The fluid's costs are rough, but at hand. Where a sure model agrees, they spare the bound.
    is_sure = np.minimum(probabilities, 1 - probabilities).max() <= UNCERTAIN
    if is_sure and fluid.seen_cost(bins.lots.share(booking)) <= tolerance * fluid.seen.best_cost:
        return booking
    bound = VolumeBound(problem)
    # Where spot bins can run out, a spare bin is insurance against days that were not seen.
    if bound.costs(0 * booking) == inf:
        return booking
    bookings = neighbours(bins, probabilities, booking)
    costs = bound.costs(bookings)
    is_plausible = costs <= tolerance * costs.min()
    if is_plausible[0]:
        return booking
    bookings = bookings[is_plausible]
    return bookings[(np.abs(bins.lots.share(bookings) - probabilities) @ fluid.holds).argmin()]
