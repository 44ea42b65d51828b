"""The covering knapsack for one measure, by Pareto lists that grow outwards from the LP solution.

Depth-first search stalls when hundreds of offers have nearly the same unit cost; this does not.
"""

import numpy as np

from l2o.packing.measures import TOLERANCE
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner

HELD, COST = 0, 1


@inner
def _pieces(short: float, held: Floats, cost: Floats, count: Ints, dearest: float) -> Ints:
    """(offer, units) rows, with each useful count split into powers of two."""
    pieces = np.empty((32 * len(count), 2), np.int64)
    length = 0
    for offer in range(len(count)):
        if held[offer] > 0 and cost[offer] < dearest * held[offer]:
            left, units = int(min(count[offer], short / held[offer] + 1)), 1
            while left > 0:
                pieces[length, 0], pieces[length, 1] = offer, min(units, left)
                left -= units
                units *= 2
                length += 1
    return pieces[:length]


@inner
def core_cover(
    short: float, held: Floats, cost: Floats, count: Ints, optional: bool, most_states: int
) -> tuple[float, Ints]:
    """The optimum and its units, for offers in order of unit cost; -1 if the states run out."""
    dearest = 1.0 if optional else np.inf
    pieces = _pieces(short, held, cost, count, dearest)
    take = np.zeros(len(count), np.int64)
    states, origin = np.empty((most_states, 2)), np.empty((most_states, 2), np.int64)
    states[0, HELD] = states[0, COST] = 0.0
    split = 0
    while split < len(pieces):
        offer, units = pieces[split, 0], pieces[split, 1]
        if states[0, HELD] + units * held[offer] >= short:
            break
        states[0, HELD] += units * held[offer]
        states[0, COST] += units * cost[offer]
        take[offer] += units
        split += 1
    best, best_state = states[0, COST] + dearest * (short - states[0, HELD]), 0
    front, merged = np.empty(most_states, np.int64), np.empty(most_states, np.int64)
    front[0] = 0
    length, stored, to_add, to_drop = 1, 1, split, split - 1
    while length > 0 and (to_add < len(pieces) or to_drop >= 0):
        if to_drop < 0 or (to_add < len(pieces) and to_add - split <= split - to_drop - 1):
            piece, sign, to_add = to_add, 1, to_add + 1
        else:
            piece, sign, to_drop = to_drop, -1, to_drop - 1
        offer, units = pieces[piece, 0], sign * pieces[piece, 1]
        buy = cost[pieces[to_add, 0]] / held[pieces[to_add, 0]] if to_add < len(pieces) else dearest
        sell = cost[pieces[to_drop, 0]] / held[pieces[to_drop, 0]] if to_drop >= 0 else 0.0
        # Merge the front with its shifted copy, most held first, keeping what is cheaper still.
        plain = shifted = kept = 0
        cheapest = np.inf
        while plain < length or shifted < length:
            is_new = plain == length or (
                shifted < length
                and states[front[shifted], HELD] + units * held[offer] > states[front[plain], HELD]
            )
            state = front[shifted] if is_new else front[plain]
            shifted, plain = shifted + is_new, plain + (not is_new)
            has = states[state, HELD] + is_new * units * held[offer]
            paid = states[state, COST] + is_new * units * cost[offer]
            if paid >= cheapest:
                continue
            cheapest = paid
            value = paid if has >= short else paid + dearest * (short - has)
            hope = paid + (short - has) * (sell if has >= short else buy)
            if min(value, hope) >= best * (1 - TOLERANCE):
                continue
            if is_new:
                if stored == most_states:
                    return -1.0, take
                states[stored, HELD], states[stored, COST] = has, paid
                origin[stored, 0], origin[stored, 1] = state, piece
                state, stored = stored, stored + 1
            if value < best:
                best, best_state = value, state
            merged[kept] = state
            kept += 1
        front, merged, length = merged, front, kept
    while best_state > 0:
        best_state, piece = origin[best_state, 0], origin[best_state, 1]
        take[pieces[piece, 0]] += pieces[piece, 1] if piece >= split else -pieces[piece, 1]
    return best, take
