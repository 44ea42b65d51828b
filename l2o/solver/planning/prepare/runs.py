"""Runs of equal keys in sorted columns."""

from collections.abc import Sequence

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints

Key = Ints | Floats | Flags


def run_starts(keys: Sequence[Key], order: Ints) -> Flags:
    """For each row, taken in this order, whether any key differs from the row before."""
    starts = np.zeros(len(order), bool)
    starts[:1] = True
    for key in keys:
        in_order = key[order]
        starts[1:] |= in_order[1:] != in_order[:-1]
    return starts


def day_edges(sorted_days: Ints, days: int) -> Ints:
    """Day d has the rows from edge d up to edge d + 1."""
    return np.searchsorted(sorted_days, np.arange(days + 1))


def slices(edges: Ints) -> list[slice]:
    points = edges.tolist()
    return list(map(slice, points[:-1], points[1:]))
