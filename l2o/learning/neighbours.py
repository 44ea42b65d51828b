"""The bookings near one, which differ from it only in the bins of which a model is unsure."""

from itertools import product

import numpy as np

from l2o.core.model.numbers import MOST_UNITS
from l2o.core.runtime.arrays import Floats, Ints
from l2o.learning.bins import Bins

# Offers to add to, and as many to drop from. Every setting of them is tried.
UNCERTAIN = 4
# In place of a probability, where an offer has no further unit, or none that may be dropped.
NO_NEXT = -1.0
NO_LAST = 2.0


def neighbours(bins: Bins, probabilities: Floats, booking: Ints) -> Ints:
    """`booking`, then every setting of its most uncertain bins, then longer steps and trades."""
    tiers = bins.problem.tiers
    lots = bins.lots
    is_booked = lots.share(booking)
    next_probability = np.full(len(booking), NO_NEXT)
    last_probability = np.full(len(booking), NO_LAST)
    np.maximum.at(next_probability, lots.offer[is_booked < 1], probabilities[is_booked < 1])
    np.minimum.at(last_probability, lots.offer[is_booked > 0], probabilities[is_booked > 0])
    last_probability[booking <= tiers.fewest] = NO_LAST
    adds = np.argsort(-next_probability, kind="stable")[:UNCERTAIN]
    adds = adds[next_probability[adds] != NO_NEXT]
    drops = np.argsort(last_probability, kind="stable")[:UNCERTAIN]
    drops = drops[last_probability[drops] != NO_LAST]

    # A move is a change in the units of each uncertain offer.
    uncertain = np.union1d(adds, drops)
    one_more = np.eye(len(uncertain), dtype=np.int64)
    add = one_more[np.searchsorted(uncertain, adds)]
    drop = -one_more[np.searchsorted(uncertain, drops)]
    toggles = np.vstack([add, drop])
    moves = [np.array(list(product((0, 1), repeat=len(toggles))), np.int64) @ toggles]
    moves += [toggles * 2**power for power in range(1, int(tiers.most.max()).bit_length() + 1)]
    capacity = tiers.full_capacity[uncertain]
    for more, fewer in product(add, drop):
        rate = -(capacity @ fewer) / (capacity @ more)
        held = -int(booking[uncertain] @ fewer)
        for units in sorted({min(units, held) for units in (1, 2, 3, held // 2, held)}):
            gained = int(min(units * rate, MOST_UNITS))
            moves.append(np.array([units * fewer + (gained + extra) * more for extra in (0, 1)]))

    bookings = np.tile(booking, (sum(map(len, moves)), 1))
    bookings[:, uncertain] += np.vstack(moves)
    is_below_minimum = (bookings < booking) & (bookings < tiers.threshold)
    bookings = tiers.allowed(np.where(is_below_minimum, 0, bookings))
    _, first = np.unique(bookings[:, uncertain], axis=0, return_index=True)
    return bookings[np.sort(first)]
