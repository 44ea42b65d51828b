"""A day by sums that is about as hard as the day with shapes.

The packer's other steps know classes and prices well. Their loads for this day mostly find places.
"""

from math import inf

import numpy as np

from l2o.solver.packing.day import NO_LIMIT, Day
from l2o.solver.packing.placing.stowing import Stower

# The largest inside has this many steps of room.
STEPS = 10**6


def day_by_room(stower: Stower, day: Day, fill: float) -> Day:
    """With a dimension for the room that pieces take, of which a bin has the share `fill`.

    Each inside that some piece cannot enter gets a dimension too, in which it has no room.
    """
    shapes = stower.shapes
    volume = shapes.inside.prod(axis=1, dtype=float)
    largest = int(volume.argmax())
    room = np.floor(volume / max(volume[largest], 1) * fill * STEPS)
    room[~shapes.inside.any(axis=1)] = NO_LIMIT
    enters = stower.room < inf
    taken = np.where(enters, stower.room * volume[:, None] / max(volume[largest], 1), 0).max(axis=0)
    # A piece that enters a bin must fit in it alone.
    taken = np.minimum(np.ceil(taken * STEPS), np.where(enters, room[:, None], STEPS).min(axis=0))
    barred, group = np.unique(~enters, axis=0, return_inverse=True)
    limits = np.where(group.reshape(-1, 1) == np.arange(len(barred)), 0, NO_LIMIT)
    binds = barred.any(axis=1)
    return day._replace(
        demand=np.ascontiguousarray(np.c_[day.demand, taken.astype(np.int64), barred[binds].T]),
        capacity=np.ascontiguousarray(np.c_[day.capacity, room.astype(np.int64), limits[:, binds]]),
    )
