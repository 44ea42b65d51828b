"""Medium instances that are cut from full bins, so that their optimum is known."""

import numpy as np

from tests.support import instance, van

ROOM = 1000
PRICE = 10


def pieces(random, bins, a_bin, room=ROOM):
    """Amounts of which each `a_bin` in a row fill a bin exactly."""
    even = room // a_bin
    cuts = random.integers(even - even // 5, even + even // 9, (bins, a_bin - 1))
    return np.c_[cuts, room - cuts.sum(axis=1)].ravel().tolist()


def planted_day(seed, bins, a_bin=3, weights=False, lanes=1, room=ROOM, slack=0):
    random = np.random.default_rng(seed)
    day = {"sizes": pieces(random, bins, a_bin, room)}
    if weights:
        day["weights"] = pieces(random, bins, a_bin, room)
    if lanes > 1:
        day["classes"] = [f"lane {item // a_bin % lanes}" for item in range(bins * a_bin)]
    return day | {"spot": [van(room + slack, 2 * PRICE, max_weight=room if weights else None)]}


def planted(days, bins, use_cost=0, **shape):
    """Its optimum is `bins` at `PRICE`, with no spot bin on any day."""
    scenarios = [planted_day(seed, bins, **shape) for seed in range(days)]
    offer = scenarios[0]["spot"][0] | {"cost": PRICE - use_cost, "use_cost": use_cost}
    apart = {"apart": "all"} if shape.get("lanes", 1) > 1 else {}
    return instance(offers=[offer], scenarios=scenarios, **apart)
