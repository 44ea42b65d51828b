"""The covering knapsack of one row, by Pareto lists that grow outwards from the LP solution.

Depth-first search stalls when hundreds of offers have nearly the same unit cost. This does not.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.bounds.cover_search import CoverProblem
from l2o.solver.packing.bounds.cuts import TOLERANCE

# In place of a cost, when the states ran out.
UNSOLVED = -1.0
MOST_PIECES_AN_OFFER = 32


class CoreCover(NamedTuple):
    cost: float
    units: Ints  # per offer


class _Pieces(NamedTuple):
    """Each offer's useful units, split into powers of two that are taken whole or not at all."""

    offer: Ints
    units: Ints


class _PartialCovers(NamedTuple):
    """Partial covers. Each is an earlier one with one piece added or dropped."""

    held: Floats
    cost: Floats
    parent: Ints
    piece: Ints


@inner
def _pieces(problem: CoverProblem, row: int) -> _Pieces:
    offers = len(problem.cost)
    offer_of = np.empty(MOST_PIECES_AN_OFFER * offers, np.int64)
    units_of = np.empty(MOST_PIECES_AN_OFFER * offers, np.int64)
    count = 0
    for offer in range(offers):
        held = problem.held[row, offer]
        if held <= 0 or problem.cost[offer] >= problem.shortfall_cost[row] * held:
            continue
        left = int(min(problem.units[offer], problem.short[row] / held + 1))
        units = 1
        while left > 0:
            offer_of[count] = offer
            units_of[count] = min(units, left)
            count += 1
            left -= units
            units *= 2
    return _Pieces(offer_of[:count], units_of[:count])


@inner
def core_cover(problem: CoverProblem, row: int, most_states: int) -> CoreCover:
    """The cheapest cover of one row, whose order the offers must be in."""
    short = problem.short[row]
    shortfall_cost = problem.shortfall_cost[row]
    held = problem.held[row]
    cost = problem.cost
    pieces = _pieces(problem, row)
    piece_count = len(pieces.offer)
    states = _PartialCovers(
        held=np.empty(most_states),
        cost=np.empty(most_states),
        parent=np.empty(most_states, np.int64),
        piece=np.empty(most_states, np.int64),
    )

    # The first state takes the pieces that the LP takes whole: those before `split`.
    taken = np.zeros(len(cost), np.int64)
    states.held[0] = states.cost[0] = 0.0
    split = 0
    while split < piece_count:
        offer = pieces.offer[split]
        units = pieces.units[split]
        if states.held[0] + units * held[offer] >= short:
            break
        states.held[0] += units * held[offer]
        states.cost[0] += units * cost[offer]
        taken[offer] += units
        split += 1
    best = states.cost[0] + shortfall_cost * (short - states.held[0])
    best_state = 0

    front = np.empty(most_states, np.int64)
    merged = np.empty(most_states, np.int64)
    front[0] = 0
    length = stored = 1
    to_add = split
    to_drop = split - 1
    while length > 0 and (to_add < piece_count or to_drop >= 0):
        if to_drop < 0 or (to_add < piece_count and to_add - split <= split - to_drop - 1):
            piece = to_add
            units = pieces.units[piece]
            to_add += 1
        else:
            piece = to_drop
            units = -pieces.units[piece]
            to_drop -= 1
        more_held = units * held[pieces.offer[piece]]
        more_cost = units * cost[pieces.offer[piece]]
        # Pieces still to come are no cheaper to add than `buy`, and no dearer to drop than `sell`.
        buy = shortfall_cost
        if to_add < piece_count:
            buy = cost[pieces.offer[to_add]] / held[pieces.offer[to_add]]
        sell = 0.0
        if to_drop >= 0:
            sell = cost[pieces.offer[to_drop]] / held[pieces.offer[to_drop]]

        # Merge the front with its shifted copy, most held first, keeping what is cheaper still.
        plain = shifted = kept = 0
        cheapest = np.inf
        while plain < length or shifted < length:
            is_new = plain == length or (
                shifted < length
                and states.held[front[shifted]] + more_held > states.held[front[plain]]
            )
            state = front[shifted] if is_new else front[plain]
            shifted += is_new
            plain += not is_new
            has = states.held[state] + is_new * more_held
            paid = states.cost[state] + is_new * more_cost
            if paid >= cheapest:
                continue
            cheapest = paid
            value = paid if has >= short else paid + shortfall_cost * (short - has)
            hope = paid + (short - has) * (sell if has >= short else buy)
            if min(value, hope) >= best * (1 - TOLERANCE):
                continue
            if is_new:
                if stored == most_states:
                    return CoreCover(UNSOLVED, taken)
                states.held[stored] = has
                states.cost[stored] = paid
                states.parent[stored] = state
                states.piece[stored] = piece
                state = stored
                stored += 1
            if value < best:
                best = value
                best_state = state
            merged[kept] = state
            kept += 1
        front, merged = merged, front
        length = kept

    while best_state > 0:
        piece = states.piece[best_state]
        sign = 1 if piece >= split else -1
        taken[pieces.offer[piece]] += sign * pieces.units[piece]
        best_state = states.parent[best_state]
    return CoreCover(best, taken)
