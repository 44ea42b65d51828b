"""Beam search over sequences of bins. States that have used the same bins are merged.

If items may be split, the bins so far determine the rest, so the search is a dynamic program and
gives a lower bound. With whole items it gives loads. Booked bins count as free to use here.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.packing.class_costs.cost_to_go import HIGH, new_cost_to_go, next_price
from l2o.solver.packing.class_costs.moves import (
    add_room,
    bound_with_split_items,
    bound_with_whole_items,
    fill_bin,
    leave_class_out,
)
from l2o.solver.packing.class_costs.ranking import RankedItems
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import new_space

HASH_FACTOR = 8191


class Beam(NamedTuple):
    width: int
    splits_items: bool
    known: float  # the incumbent's cost; only cheaper solutions are sought


class BeamResult(NamedTuple):
    bound: float  # it holds only with split items that must all be loaded
    cost: float  # `known`, if nothing cheaper was found
    moves: Ints


class _BeamStates(NamedTuple):
    used: Ints  # [state, move]: how often it has been made
    residual: Ints  # [state, place]: room, or items that are left
    rank: Ints  # of the first item that is left
    paid: Floats
    rebate: Floats
    origin: Ints  # its parent's number in the history, times the number of moves, plus the move


@kernel
def beam_search(day: Day, booked: Ints, ranking: RankedItems, beam: Beam) -> BeamResult:
    kinds = len(booked)
    groups, dimensions, ranks = ranking.demand.shape
    moves = kinds + 1
    places = groups * dimensions if beam.splits_items else ranks
    states = _new_states(beam.width, moves, places)
    children = _new_states(beam.width * moves, moves, places)
    child_bound = np.empty(beam.width * moves)
    pieces = 0
    for rank in range(ranks):
        pieces += day.copies[ranking.item[rank]]
        if not beam.splits_items:
            states.residual[0, rank] = day.copies[ranking.item[rank]]
    cost_to_go = new_cost_to_go(day, booked, ranking, pieces)
    states.rebate[0] = cost_to_go.rebate
    history = np.empty(pieces * beam.width + 1, np.int64)
    space = new_space(day)
    best = min_dropped = beam.known
    best_origin = -1
    count = recorded = 1
    for _ in range(pieces):  # no loads have more bins
        child_count = 0
        for state in range(count):
            first = states.rank[state]
            for move in range(kinds if beam.splits_items else moves):
                used = states.used[state, move]
                price = next_price(day, booked, move, used) if move < kinds else 0.0
                if states.paid[state] + price >= best:
                    continue
                _copy(states, state, children, child_count)
                residual = children.residual[child_count]
                if move == kinds:
                    price = leave_class_out(day, ranking, residual, first)
                else:
                    children.rebate[child_count] -= max(cost_to_go.prices[HIGH, move] - price, 0.0)
                    if beam.splits_items:
                        price += ranking.min_class_cost[first, move]
                        add_room(day, ranking, residual, move)
                    else:
                        price += fill_bin(day, ranking, space, residual, move)
                paid = states.paid[state] + price
                if paid >= best:
                    continue
                rebate = children.rebate[child_count]
                if beam.splits_items:
                    remaining = bound_with_split_items(ranking, cost_to_go, residual, rebate)
                else:
                    remaining = bound_with_whole_items(day, ranking, cost_to_go, residual, rebate)
                origin = (recorded - count + state) * moves + move
                if remaining.rank == ranks:
                    best = paid
                    best_origin = origin
                elif paid + remaining.cost < best:
                    children.used[child_count, move] += 1
                    children.rank[child_count] = remaining.rank
                    children.paid[child_count] = paid
                    children.origin[child_count] = origin
                    child_bound[child_count] = paid + remaining.cost
                    child_count += 1
        count = 0
        slots = np.full(4 * beam.width, -1)
        for child in argsort(child_bound[:child_count]):
            if child_bound[child] >= best or _is_repeated(
                states, children.used[child], slots, count
            ):
                continue
            if count == beam.width:
                min_dropped = min(min_dropped, child_bound[child])
                break
            _copy(children, child, states, count)
            history[recorded] = children.origin[child]
            recorded += 1
            count += 1
        if count == 0:
            break
    bound = min(best, min_dropped) * (1 - error_share(pieces))
    return BeamResult(bound, best, _path(history, best_origin, moves))


@inner
def _new_states(count: int, moves: int, places: int) -> _BeamStates:
    return _BeamStates(
        used=np.zeros((count, moves), np.int64),
        residual=np.zeros((count, places), np.int64),
        rank=np.zeros(count, np.int64),
        paid=np.zeros(count),
        rebate=np.zeros(count),
        origin=np.zeros(count, np.int64),
    )


@inner
def _copy(source: _BeamStates, state: int, target: _BeamStates, place: int) -> None:
    for move in range(source.used.shape[1]):
        target.used[place, move] = source.used[state, move]
    for index in range(source.residual.shape[1]):
        target.residual[place, index] = source.residual[state, index]
    target.rank[place] = source.rank[state]
    target.paid[place] = source.paid[state]
    target.rebate[place] = source.rebate[state]


@inner
def _is_repeated(kept: _BeamStates, used: Ints, slots: Ints, number: int) -> bool:
    """Whether a kept state has these bins. If not, the hash table `slots` takes the number."""
    slot = 0
    for times in used:
        slot = (slot * HASH_FACTOR + times) % (len(slots) - 1)
    while slots[slot] >= 0:
        differences = 0
        for move in range(len(used)):
            differences += kept.used[slots[slot], move] != used[move]
        if differences == 0:
            return True
        slot = (slot + 1) % len(slots)
    slots[slot] = number
    return False


@inner
def _path(history: Ints, last: int, moves: int) -> Ints:
    length = 0
    origin = last
    while origin >= 0:
        length += 1
        origin = history[origin // moves] if origin >= moves else -1
    path = np.empty(length, np.int64)
    origin = last
    for step in range(length - 1, -1, -1):
        path[step] = origin % moves
        origin = history[origin // moves]
    return path
