"""The covering knapsack of one row, by dynamic programming over an expanding core.

Pareto-optimal states grow outwards from the LP's split item, as in Pisinger's minknap. Depth-first
search stalls when hundreds of offers have nearly the same unit cost, and this does not.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner
from l2o.solver.packing.bounds.cover_search import CoverProblem
from l2o.solver.packing.bounds.cuts import TOLERANCE

# In place of a cost, when the states ran out.
UNSOLVED = -1.0
MAX_PIECES_PER_OFFER = 32


class CoreCover(NamedTuple):
    cost: float
    units: Ints  # per offer


class _Pieces(NamedTuple):
    """The binary expansion of each offer's useful units, as 0-1 items."""

    offer: Ints
    units: Ints


class _PartialCovers(NamedTuple):
    """Partial covers. Each is an earlier one with one piece added or dropped."""

    coverage: Floats
    cost: Floats
    parent: Ints
    piece: Ints


@inner
def _pieces(problem: CoverProblem, row: int) -> _Pieces:
    offers = len(problem.cost)
    offer_of = np.empty(MAX_PIECES_PER_OFFER * offers, np.int64)
    units_of = np.empty(MAX_PIECES_PER_OFFER * offers, np.int64)
    count = 0
    for offer in range(offers):
        coverage = problem.coverage[row, offer]
        if coverage <= 0 or problem.cost[offer] >= problem.shortfall_cost[row] * coverage:
            continue
        left = int(min(problem.units[offer], problem.shortfall[row] / coverage + 1))
        units = 1
        while left > 0:
            offer_of[count] = offer
            units_of[count] = min(units, left)
            count += 1
            left -= units
            units *= 2
    return _Pieces(offer_of[:count], units_of[:count])


@inner
def core_cover(problem: CoverProblem, row: int, max_states: int) -> CoreCover:
    """The cheapest cover of one row, whose order the offers must be in."""
    shortfall = problem.shortfall[row]
    shortfall_cost = problem.shortfall_cost[row]
    coverage = problem.coverage[row]
    cost = problem.cost
    pieces = _pieces(problem, row)
    piece_count = len(pieces.offer)
    states = _PartialCovers(
        coverage=np.empty(max_states),
        cost=np.empty(max_states),
        parent=np.empty(max_states, np.int64),
        piece=np.empty(max_states, np.int64),
    )

    # The first state takes the pieces that the LP takes whole: those before `split`.
    taken = np.zeros(len(cost), np.int64)
    states.coverage[0] = states.cost[0] = 0.0
    split = 0
    while split < piece_count:
        offer = pieces.offer[split]
        units = pieces.units[split]
        if states.coverage[0] + units * coverage[offer] >= shortfall:
            break
        states.coverage[0] += units * coverage[offer]
        states.cost[0] += units * cost[offer]
        taken[offer] += units
        split += 1
    best = states.cost[0] + shortfall_cost * (shortfall - states.coverage[0])
    best_state = 0

    front = np.empty(max_states, np.int64)
    merged = np.empty(max_states, np.int64)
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
        added_cover = units * coverage[pieces.offer[piece]]
        added_cost = units * cost[pieces.offer[piece]]
        # Pieces still to come are no cheaper to add than `buy`, and no more expensive to drop than
        # `sell`.
        buy = shortfall_cost
        if to_add < piece_count:
            buy = cost[pieces.offer[to_add]] / coverage[pieces.offer[to_add]]
        sell = 0.0
        if to_drop >= 0:
            sell = cost[pieces.offer[to_drop]] / coverage[pieces.offer[to_drop]]

        # Merge the front with its shifted copy, most held first, keeping what is cheaper still.
        plain = shifted = kept = 0
        cheapest = np.inf
        while plain < length or shifted < length:
            is_new = plain == length or (
                shifted < length
                and states.coverage[front[shifted]] + added_cover > states.coverage[front[plain]]
            )
            state = front[shifted] if is_new else front[plain]
            shifted += is_new
            plain += not is_new
            covered = states.coverage[state] + is_new * added_cover
            paid = states.cost[state] + is_new * added_cost
            if paid >= cheapest:
                continue
            cheapest = paid
            value = paid if covered >= shortfall else paid + shortfall_cost * (shortfall - covered)
            lower_bound = paid + (shortfall - covered) * (sell if covered >= shortfall else buy)
            if min(value, lower_bound) >= best * (1 - TOLERANCE):
                continue
            if is_new:
                if stored == max_states:
                    return CoreCover(UNSOLVED, taken)
                states.coverage[stored] = covered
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
