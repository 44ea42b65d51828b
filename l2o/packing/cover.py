"""The cheapest whole spot bins that satisfy every measure: a bound, and bins worth trying."""

import numpy as np

from l2o.packing.core_cover import core_cover
from l2o.packing.day import Day
from l2o.packing.measures import TOLERANCE, Measures, by_unit_cost, sure_need
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner, kernel, variable

MOST_OFFERS_TO_SEARCH = 12


@inner
def _fractional(
    short: float, first: int, order: Ints, held: Floats, cost: Floats, count: Ints, optional: bool
) -> tuple[float, int]:
    """Cost of covering `short` with fractions of the offers from `first` on, and the work done."""
    paid = 0.0
    for step in range(len(order)):
        offer = order[step]
        if held[offer] <= 0 or (optional and cost[offer] >= held[offer]):
            break
        if offer >= first:
            if short <= held[offer] * count[offer]:
                return paid + cost[offer] * short / held[offer], step + 4
            paid += cost[offer] * count[offer]
            short -= held[offer] * count[offer]
    return (paid + short if optional else np.inf), len(order) + 4


@inner
def _shortfalls(day: Day, booked: Ints, measures: Measures) -> Floats:
    short = np.empty(len(measures.need))
    for measure in range(len(short)):
        short[measure] = sure_need(day, measures.need[measure])
        if day.rate == np.inf:
            short[measure] *= 1 - TOLERANCE
        for kind in range(len(booked)):
            short[measure] -= measures.worth[measure, kind] * booked[kind]
    if day.rate == np.inf and short[0] > 0:
        # Spot bins add size in multiples of their common divisor.
        step = 0
        for kind in day.spot_kind:
            room = day.room[kind]
            while room > 0:
                step, room = room, step % room
        if step > 0:
            rounded = np.ceil(short[0] / step) * step * (1 - TOLERANCE)
            short[0] = min(rounded, max(short[0], measures.need[0] * (1 - TOLERANCE)))
    return short


@kernel
def cheapest_cover(day: Day, booked: Ints, measures: Measures, work: int) -> tuple[float, Ints]:
    """A lower bound on the day's cost, and the bins of each kind in the best cover found.

    Depth-first search over the spot offers. It is exact unless `work` runs out.
    """
    bins = booked.copy()
    offers, optional = len(day.spot_kind), day.rate < np.inf
    all_short = _shortfalls(day, booked, measures)
    active = np.empty(len(all_short), np.int64)
    rows = 0
    for measure in range(len(all_short)):
        if all_short[measure] > 0:
            active[rows] = measure
            rows += 1
    if rows == 0:
        return 0.0, bins

    # The measure with the strongest bound goes first and sets the order of branching.
    held, orders = np.empty((rows, offers)), np.empty((rows, offers), np.int64)
    root, lead = -1.0, 0
    for row in range(rows):
        order = by_unit_cost(day, measures.worth[active[row]])
        for offer in range(offers):
            held[row, offer] = measures.worth[active[row], day.spot_kind[offer]]
            orders[row, offer] = order[offer]
        short = all_short[active[row]]
        bound, _ = _fractional(
            short, variable(0), order, held[row], day.spot_cost, day.spot_count, optional
        )
        if bound > root:
            root, lead = bound, row
    if root == np.inf or work <= 0:
        return root, bins
    offer_at, place_of = orders[lead].copy(), np.empty(offers, np.int64)
    cost, count = np.empty(offers), np.empty(offers, np.int64)
    for place in range(offers):
        place_of[offer_at[place]] = place
        cost[place], count[place] = day.spot_cost[offer_at[place]], day.spot_count[offer_at[place]]
    short_at = np.empty((offers + 1, rows))
    for row in range(rows):
        short_at[0, row] = all_short[active[row]]
        for place in range(offers):
            held[row, place] = measures.worth[active[row], day.spot_kind[offer_at[place]]]
            orders[row, place] = place_of[orders[row, place]]

    take, known = np.zeros(offers, np.int64), np.inf
    if offers > MOST_OFFERS_TO_SEARCH:
        bound, take = core_cover(short_at[0, lead], held[lead], cost, count, optional, work // 40)
        root = max(root, bound)
        known = _cost_of(take, short_at[0], held, cost, optional)
    if known > root * (1 + 10 * TOLERANCE):
        root = _search(short_at, held, orders, cost, count, lead, optional, root, known, take, work)
    for place in range(offers):
        bins[day.spot_kind[offer_at[place]]] += take[place]
    return root, bins


@inner
def _cost_of(take: Ints, short: Floats, held: Floats, cost: Floats, optional: bool) -> float:
    paid = worst = 0.0
    for offer in range(len(take)):
        paid += take[offer] * cost[offer]
    for row in range(len(short)):
        left = short[row]
        for offer in range(len(take)):
            left -= take[offer] * held[row, offer]
        worst = max(worst, left)
    return paid + worst if optional or worst == 0 else np.inf


@inner
def _search(
    short_at: Floats,
    held: Floats,
    orders: Ints,
    cost: Floats,
    count: Ints,
    lead: int,
    optional: bool,
    root: float,
    best: float,
    best_take: Ints,
    work: int,
) -> float:
    """Improve `best_take`, which costs `best`, in place. Returns the optimum, or else `root`."""
    rows, offers = held.shape
    take, paid, depth = np.zeros(offers, np.int64), np.zeros(offers + 1), variable(0)
    work += 2 * rows * offers * (offers + 4)  # the first descent is always affordable
    while work > 0:
        worst = 0.0
        for row in range(rows):
            worst = max(worst, short_at[depth, row])
        if (optional or worst == 0) and paid[depth] + worst < best:
            best = paid[depth] + worst
            for place in range(offers):
                best_take[place] = take[place] if place < depth else 0
            if best <= root * (1 + 10 * TOLERANCE):
                return best
        descend = worst > 0 and depth < offers
        work -= rows
        for turn in range(rows if descend else 0):
            row = (lead + turn) % rows
            if short_at[depth, row] <= 0:
                continue
            order = orders[row, depth:] if turn == 0 else orders[row]
            rest, effort = _fractional(
                short_at[depth, row], depth, order, held[row], cost, count, optional
            )
            work -= effort
            if paid[depth] + rest >= best * (1 - TOLERANCE):
                descend = False
                if (
                    turn == 0
                    and depth > 0
                    and (not optional or cost[depth - 1] < held[row, depth - 1])
                ):
                    take[depth - 1] = 0  # fewer of a better offer can only cost more
                break
        if descend:
            useful = 0.0
            for row in range(rows):
                if held[row, depth] > 0:
                    useful = max(useful, np.ceil(short_at[depth, row] / held[row, depth]))
            take[depth] = int(min(useful, count[depth]))
        else:
            depth -= 1
            while depth >= 0 and take[depth] == 0:
                depth -= 1
            if depth < 0:
                return best
            take[depth] -= 1
        paid[depth + 1] = paid[depth] + take[depth] * cost[depth]
        for row in range(rows):
            short_at[depth + 1, row] = short_at[depth, row] - take[depth] * held[row, depth]
        depth += 1
    return root
