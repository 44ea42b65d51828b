"""Depth-first branch and bound for a covering problem with several rows."""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner
from l2o.solver.packing.bounds.cuts import TOLERANCE

# A cover within this factor of a bound is the cheapest.
PROVEN = 1 + 10 * TOLERANCE
# Work is counted in offers looked at. A call counts as this many more.
WORK_PER_CALL = 4


class CoverProblem(NamedTuple):
    """Buy integer units of offers, and pay for the costliest shortfall that is left in any row."""

    shortfall: Floats  # per row
    shortfall_cost: Floats
    coverage: Floats  # [row, offer]: what one unit covers
    order: Ints  # [row, rank]: the offers, from the cheapest for what they cover in this row
    cost: Floats  # per offer
    units: Ints


class FractionalCover(NamedTuple):
    cost: float
    work: int


@inlined
def fractional_cover(
    problem: CoverProblem, row: int, shortfall: float, first_offer: int, first_rank: int
) -> FractionalCover:
    """The cost of covering `shortfall` in one row with fractions of the offers from `first_offer`.

    No such offer may stand before `first_rank` in the row's order.
    """
    shortfall_cost = problem.shortfall_cost[row]
    ranks = len(problem.cost) - first_rank
    paid = 0.0
    for step in range(ranks):
        offer = problem.order[row, first_rank + step]
        coverage = problem.coverage[row, offer]
        if coverage <= 0 or problem.cost[offer] >= coverage * shortfall_cost:
            break
        if offer >= first_offer:
            if shortfall <= coverage * problem.units[offer]:
                return FractionalCover(
                    paid + problem.cost[offer] * shortfall / coverage, step + WORK_PER_CALL
                )
            paid += problem.cost[offer] * problem.units[offer]
            shortfall -= coverage * problem.units[offer]
    return FractionalCover(paid + shortfall * shortfall_cost, ranks + WORK_PER_CALL)


@inner
def cost_of_cover(problem: CoverProblem, units: Ints) -> float:
    paid = penalty = 0.0
    for offer in range(len(units)):
        paid += units[offer] * problem.cost[offer]
    for row in range(len(problem.shortfall)):
        shortfall = problem.shortfall[row]
        for offer in range(len(units)):
            shortfall -= units[offer] * problem.coverage[row, offer]
        if shortfall > 0:
            penalty = max(penalty, shortfall * problem.shortfall_cost[row])
    return paid + penalty


class _Path(NamedTuple):
    """The search's current branch. At depth d, the units of the first d offers are fixed."""

    units: Ints  # per offer
    paid: Floats  # per depth
    shortfall: Floats  # [depth, row]


@inner
def search_cover(
    problem: CoverProblem, lead_row: int, bound: float, known: float, best_units: Ints, work: int
) -> float:
    """Improve `best_units`, which cost `known`, in place.

    Offers are in the order of `lead_row`. Returns the optimum, or `bound` if the work runs out.
    """
    rows, offers = problem.coverage.shape
    path = _Path(np.zeros(offers, np.int64), np.zeros(offers + 1), np.empty((offers + 1, rows)))
    for row in range(rows):
        path.shortfall[0, row] = problem.shortfall[row]
    first_descent = 2 * rows * offers * (offers + WORK_PER_CALL)
    return _search(problem, path, lead_row, bound, known, best_units, work + first_descent)


@inner
def _search(
    problem: CoverProblem,
    path: _Path,
    lead_row: int,
    bound: float,
    best: float,
    best_units: Ints,
    work: int,
) -> float:
    rows, offers = problem.coverage.shape
    depth = 0
    while work > 0:
        penalty = 0.0
        for row in range(rows):
            if path.shortfall[depth, row] > 0:
                penalty = max(penalty, path.shortfall[depth, row] * problem.shortfall_cost[row])
        if path.paid[depth] + penalty < best:
            best = path.paid[depth] + penalty
            for offer in range(offers):
                best_units[offer] = path.units[offer] if offer < depth else 0
            if best <= bound * PROVEN:
                return best

        descends = penalty > 0 and depth < offers
        work -= rows
        if descends:
            for offset in range(rows):
                row = (lead_row + offset) % rows
                if path.shortfall[depth, row] <= 0:
                    continue
                first_rank = depth if row == lead_row else 0
                rest = fractional_cover(problem, row, path.shortfall[depth, row], depth, first_rank)
                work -= rest.work
                if path.paid[depth] + rest.cost >= best * (1 - TOLERANCE):
                    descends = False
                    if (
                        row == lead_row
                        and depth > 0
                        and _beats_shortfall(problem, lead_row, depth - 1)
                    ):
                        # In this row the last offer beats all later ones, so fewer of it cost more.
                        path.units[depth - 1] = 0
                    break

        if descends:
            path.units[depth] = _max_useful_units(problem, path, depth)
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
            path.shortfall[depth + 1, row] = (
                path.shortfall[depth, row] - units * problem.coverage[row, depth]
            )
        depth += 1
    return bound


@inlined
def _beats_shortfall(problem: CoverProblem, row: int, offer: int) -> bool:
    """Whether an offer costs less than the shortfall that it would cover in this row."""
    shortfall_cost = problem.shortfall_cost[row]
    return (
        shortfall_cost == np.inf
        or problem.cost[offer] < problem.coverage[row, offer] * shortfall_cost
    )


@inlined
def _max_useful_units(problem: CoverProblem, path: _Path, offer: int) -> int:
    useful = 0.0
    for row in range(len(problem.shortfall)):
        if problem.coverage[row, offer] > 0:
            useful = max(useful, np.ceil(path.shortfall[offer, row] / problem.coverage[row, offer]))
    return int(min(useful, problem.units[offer]))
