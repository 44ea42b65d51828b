"""Finding the subtours in a solution of the tour's relaxation."""

from math import inf

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints


def weak_cuts(stops: int, start: Ints, end: Ints, use: Floats) -> list[Flags]:
    """Sets of stops with less than two legs' worth of use across their border (Stoer and
    Wagner)."""
    weight = np.zeros((stops, stops))
    weight[start, end] = weight[end, start] = use
    members = np.eye(stops, dtype=bool)
    cuts = []
    alive = list(range(stops))
    while len(alive) > 1:
        part = weight[np.ix_(alive, alive)]
        before, last = divmod(int(np.argmax(part)), len(part))
        if part[before, last] < 1 - 1e-9:  # a leg in full use can be contracted at once
            pull = part[0].copy()
            before = 0
            last = 0
            for _ in range(len(alive) - 1):
                pull[last] = -inf
                before = last
                last = int(np.argmax(pull))
                pull += part[last]
        kept = alive[before]
        merged = alive.pop(last)
        cuts += [members[merged].copy()] * bool(weight[merged].sum() < 2 - 1e-6)
        members[kept] |= members[merged]
        weight[kept] += weight[merged]
        weight[merged] = weight[kept, kept] = 0
        weight[:, kept] = weight[kept]
        weight[:, merged] = 0
        cuts += [members[kept].copy()] * bool(len(alive) > 1 and weight[kept].sum() < 2 - 1e-6)
    return list(
        {cut.tobytes(): cut for cut in (c if 2 * c.sum() <= stops else ~c for c in cuts)}.values()
    )
