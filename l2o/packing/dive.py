"""Whole loads from the pattern LP: fix some patterns, solve the rest again, and repeat."""

from math import inf

import numpy as np

from l2o.packing.day import Day, Loads, joined, most_copies, no_loads, price, remainder, selected
from l2o.packing.greedy import CLOSED, pack_greedily
from l2o.packing.measures import basic_measures, with_measure
from l2o.packing.patterns import Relaxed, relax
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget
from l2o.runtime.compiled import kernel

KNAPSACK_NODES = 4000
COVER_WORK = 200_000
MOVES = 400


@kernel
def admitted(day: Day, booked: Ints, loads: Loads) -> Loads:
    """`loads` without the items and bins that do not exist or do not fit."""
    left, bins = day.count.copy(), booked.copy()
    for offer in range(len(day.spot_kind)):
        bins[day.spot_kind[offer]] += day.spot_count[offer]
    kind, start = loads.kind.copy(), loads.start.copy()
    item, copies = loads.item.copy(), loads.copies.copy()
    kept = used = 0
    for place in range(len(loads.kind)):
        which = loads.kind[place]
        room, limit = day.room[which], day.limit[which]
        for entry in range(loads.start[place], loads.start[place + 1] if bins[which] > 0 else 0):
            index = loads.item[entry]
            wanted = min(loads.copies[entry], left[index])
            taken = most_copies(day.size[index], day.weight[index], room, limit, wanted)
            if taken > 0:
                item[used], copies[used] = index, taken
                used += 1
                left[index] -= taken
                room -= taken * day.size[index]
                limit -= taken * day.weight[index]
        if used > start[kept]:
            kind[kept], start[kept + 1] = which, used
            kept += 1
            bins[which] -= 1
    return Loads(
        kind[:kept].copy(), start[: kept + 1].copy(), item[:used].copy(), copies[:used].copy()
    )


def _patterns_to_fix(relaxed: Relaxed, random: np.random.Generator) -> Loads:
    whole = np.floor(relaxed.uses + 1e-4).astype(np.int64)
    if not whole.any():
        # Early choices rarely matter, so a large remainder is cut down in bigger steps.
        step = max(1, int(relaxed.uses.sum() / 12))
        whole[np.argsort(-relaxed.uses * random.uniform(0.7, 1, len(whole)))[:step]] = 1
    return selected(relaxed.patterns, np.repeat(np.arange(len(whole)), whole))


def dive(
    day: Day,
    booked: Ints,
    relaxed: Relaxed,
    goal: float,
    random: np.random.Generator,
    budget: Budget,
    steps: int = 1000,
) -> Loads:
    """The best loads met on one descent from `relaxed`. It ends early at a cost of `goal`."""
    best_cost, best = inf, no_loads()
    fixed, rest, free, items = no_loads(), day, booked, np.arange(len(day.size))
    for _ in range(steps):
        chosen = admitted(rest, free, _patterns_to_fix(relaxed, random))
        if not len(chosen.kind) or budget.spent:
            break
        hints = relaxed.patterns._replace(item=items[relaxed.patterns.item])
        fixed = joined(fixed, chosen._replace(item=items[chosen.item]))
        rest, free, items = remainder(day, booked, fixed)
        if not len(items):
            return fixed if price(day, booked, fixed) <= best_cost else best
        place = np.minimum(np.searchsorted(items, hints.item), len(items) - 1)
        hints = hints._replace(item=place, copies=hints.copies * (items[place] == hints.item))
        relaxed = relax(rest, free.astype(float), hints, KNAPSACK_NODES, budget.stop)
        measures = with_measure(basic_measures(rest), relaxed.need, relaxed.worth)
        seed = int(random.integers(2**30))
        bound, cost, loads = pack_greedily(rest, free, measures, COVER_WORK, MOVES, seed)
        loads = joined(fixed, loads._replace(item=items[loads.item]))
        if (whole_cost := price(day, booked, loads)) <= best_cost:
            best_cost, best = whole_cost, loads
        reachable = whole_cost - cost + bound if cost < inf else bound
        if best_cost <= max(goal, reachable) * CLOSED:
            break
    return best
