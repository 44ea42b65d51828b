"""Depth-first branch and bound for a covering problem with several rows."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.solver.packing.bounds.cuts import TOLERANCE

# A cover within this factor of a bound is the cheapest.
PROVEN = 1 + 10 * TOLERANCE
# Work is counted in offers looked at. A call counts as this many more.
WORK_A_CALL = 4


class CoverProblem(NamedTuple):
    """Buy whole units of offers, and pay for the dearest shortfall that is left in any row."""

    short: Floats  # per row
    shortfall_cost: Floats
    held: Floats  # [row, offer]: what one unit covers
    order: Ints  # [row, rank]: the offers, from the cheapest for what they cover in this row
    cost: Floats  # per offer
    units: Ints


class FractionalCover(NamedTuple):
    cost: float
    work: int


@inlined
def fractional_cover(
    problem: CoverProblem, row: int, short: float, first_offer: int, first_rank: int
) -> FractionalCover:
    """The cost of covering `short` in one row with fractions of the offers from `first_offer` on.

    No such offer may stand before `first_rank` in the row's order.
    """
    shortfall_cost = problem.shortfall_cost[row]
    ranks = len(problem.cost) - first_rank
    paid = 0.0
    for step in range(ranks):
        offer = problem.order[row, first_rank + step]
        held = problem.held[row, offer]
        if held <= 0 or problem.cost[offer] >= held * shortfall_cost:
            break
        if offer >= first_offer:
            if short <= held * problem.units[offer]:
                return FractionalCover(
                    paid + problem.cost[offer] * short / held, step + WORK_A_CALL
                )
            paid += problem.cost[offer] * problem.units[offer]
            short -= held * problem.units[offer]
    return FractionalCover(paid + short * shortfall_cost, ranks + WORK_A_CALL)


@inner
def cost_of_cover(problem: CoverProblem, units: Ints) -> float:
    paid = penalty = 0.0
    for offer in range(len(units)):
        paid += units[offer] * problem.cost[offer]
    for row in range(len(problem.short)):
        short = problem.short[row]
        for offer in range(len(units)):
            short -= units[offer] * problem.held[row, offer]
        if short > 0:
            penalty = max(penalty, short * problem.shortfall_cost[row])
    return paid + penalty


class _Path(NamedTuple):
    """The search's current branch. At depth d, the units of the first d offers are fixed."""

    units: Ints  # per offer
    paid: Floats  # per depth
    short: Floats  # [depth, row]


@inner
def search_cover(
    problem: CoverProblem, lead: int, bound: float, known: float, best_units: Ints, work: int
) -> float:
    """Improve `best_units`, which cost `known`, in place. Offers are in the order of row `lead`.

    Returns the optimum, or the given `bound` if the work runs out.
    """
    rows, offers = problem.held.shape
    path = _Path(np.zeros(offers, np.int64), np.zeros(offers + 1), np.empty((offers + 1, rows)))
    for row in range(rows):
        path.short[0, row] = problem.short[row]
    first_descent = 2 * rows * offers * (offers + WORK_A_CALL)
    return _search(problem, path, lead, bound, known, best_units, work + first_descent)


@inner
def _search(
    problem: CoverProblem,
    path: _Path,
    lead: int,
    bound: float,
    best: float,
    best_units: Ints,
    work: int,
) -> float:
    rows, offers = problem.held.shape
    depth = 0
    while work > 0:
        penalty = 0.0
        for row in range(rows):
            if path.short[depth, row] > 0:
                penalty = max(penalty, path.short[depth, row] * problem.shortfall_cost[row])
        if path.paid[depth] + penalty < best:
            best = path.paid[depth] + penalty
            for offer in range(offers):
                best_units[offer] = path.units[offer] if offer < depth else 0
            if best <= bound * PROVEN:
                return best

        descends = penalty > 0 and depth < offers
        work -= rows
        for turn in range(rows if descends else 0):
            row = (lead + turn) % rows
            if path.short[depth, row] <= 0:
                continue
            first_rank = depth if row == lead else 0
            rest = fractional_cover(problem, row, path.short[depth, row], depth, first_rank)
            work -= rest.work
            if path.paid[depth] + rest.cost >= best * (1 - TOLERANCE):
                descends = False
                if row == lead and depth > 0 and _pays(problem, lead, depth - 1):
                    # In this row the last offer beats all later ones, so fewer of it cost more.
                    path.units[depth - 1] = 0
                break

        if descends:
            path.units[depth] = _most_useful_units(problem, path, depth)
        else:
            depth -= 1
            while depth >= 0 and path.units[depth] == 0:
                depth -= 1
            if depth < 0:
                return best
            path.units[depth] -= 1
        units = path.units[depth]
        path.paid[depth + 1] = path.paid[depth] + units * problem.cost[depth]
        for row in range(rows):
            path.short[depth + 1, row] = path.short[depth, row] - units * problem.held[row, depth]
        depth += 1
    return bound


@inlined
def _pays(problem: CoverProblem, row: int, offer: int) -> bool:
    """Whether an offer is no dearer than the shortfall that it would make up in this row."""
    shortfall_cost = problem.shortfall_cost[row]
    return (
        shortfall_cost == np.inf or problem.cost[offer] < problem.held[row, offer] * shortfall_cost
    )


@inlined
def _most_useful_units(problem: CoverProblem, path: _Path, offer: int) -> int:
    useful = 0.0
    for row in range(len(problem.short)):
        if problem.held[row, offer] > 0:
            useful = max(useful, np.ceil(path.short[offer, row] / problem.held[row, offer]))
    return int(min(useful, problem.units[offer]))
