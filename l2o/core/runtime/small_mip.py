"""Depth-first branch and bound for a small covering program, with little room below its goal.

A node takes about a tenth of a millisecond, where HiGHS takes several. It is closed, and columns
are fixed, only by a Lagrangian bound that is computed from the true costs and rounded down.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.draws import draw
from l2o.core.runtime.dual_simplex import NONE, Basis, SimplexMatrix, optimise, reset
from l2o.core.runtime.rounding import error_share
from l2o.core.runtime.small_mip_tree import (
    CHANGES,
    FREE,
    WORK,
    Tree,
    backtrack,
    new_tree,
    set_limits,
    undo,
)


class SmallMipParams(NamedTuple):
    """Costs are in a unit that keeps them near one."""

    nudge: float = 1e-7
    whole_tolerance: float = 1e-5
    # The LP goes on this far above the goal, so that its duals close the node without the nudges.
    overshoot: float = 1e-4
    pivots_a_row: int = 20
    pivots_a_reset: int = 20_000
    most_changes: int = 4  # for each column, along one path
    # The search starts again after so many nodes, and then after this many times more.
    first_nodes: int = 100
    node_growth: float = 1.3
    noise_steps: int = 1000


SMALL_MIP = SmallMipParams()


class Goal(NamedTuple):
    cost: float  # only points that cost no more are wanted
    work: int
    seed: int


class SmallMipResult(NamedTuple):
    values: Floats  # empty unless a point was found
    is_impossible: bool  # proven: no point meets the goal
    work: int  # that was done


# How a descent ends.
FOUND = 0
EXHAUSTED = 1
GIVEN_UP = 2


@kernel
def seek_point(matrix: SimplexMatrix, upper: Floats, goal: Goal, stop: Flags) -> SmallMipResult:
    """Whole values from zero to `upper`. The matrix is whole, and no cost is negative."""
    basis = _new_basis(matrix, upper)
    changes = (SMALL_MIP.most_changes + 1) * len(upper) + 1
    tree = new_tree(len(matrix.right_side), len(upper), changes, goal.seed)
    for column in range(len(upper)):
        noise = 1 + draw(tree.random, SMALL_MIP.noise_steps) / SMALL_MIP.noise_steps
        basis.cost[column] += SMALL_MIP.nudge * noise * (column >= len(basis.column))
    nodes = float(SMALL_MIP.first_nodes)
    end = GIVEN_UP
    while end == GIVEN_UP and tree.counts[WORK] < goal.work and not stop[0]:
        end = _descend(matrix, basis, tree, goal, int(nodes), stop)
        nodes = min(nodes * SMALL_MIP.node_growth, goal.work)
    values = basis.value[: len(upper) * (end == FOUND)]
    return SmallMipResult(values, end == EXHAUSTED, tree.counts[WORK])


@inner
def _new_basis(matrix: SimplexMatrix, upper: Floats) -> Basis:
    rows = len(matrix.right_side)
    columns = len(upper)
    return Basis(
        lower=np.zeros(columns),
        upper=upper.copy(),
        value=np.zeros(columns),
        cost=matrix.cost.copy(),
        reduced_cost=np.zeros(columns),
        pivot_row=np.zeros(columns),
        row_of=np.zeros(columns, np.int64),
        column=np.zeros(rows, np.int64),
        dual=np.zeros(rows),
        ray=np.zeros(rows),
        direction=np.zeros(rows),
        length=np.zeros(rows),
        inverse=np.zeros((rows, rows)),
    )


@inner
def _descend(
    matrix: SimplexMatrix, basis: Basis, tree: Tree, goal: Goal, nodes: int, stop: Flags
) -> int:
    """Search from the root. What was fixed before the first open branch stays fixed."""
    rows = len(basis.column)
    since_reset = SMALL_MIP.pivots_a_reset
    row = NONE
    for _ in range(nodes):
        is_too_deep = tree.counts[CHANGES] > SMALL_MIP.most_changes * len(tree.order)
        if stop[0] or is_too_deep or tree.counts[WORK] >= goal.work:
            break
        if since_reset >= SMALL_MIP.pivots_a_reset:
            reset(basis)
            since_reset = 0
        free = tree.order[: tree.counts[FREE]]
        cutoff = goal.cost * (1 + 2 * SMALL_MIP.nudge) + SMALL_MIP.overshoot
        pivots = optimise(matrix, basis, free, cutoff, SMALL_MIP.pivots_a_row * rows, stop)
        since_reset += pivots
        tree.counts[WORK] += (pivots + 2) * (len(free) + rows * rows // 16) + len(tree.order)
        room = goal.cost - _lagrangian(matrix, basis)
        column = NONE
        if room >= 0 and _least_cost(matrix, basis) <= goal.cost:
            row = _row_to_branch_on(matrix, basis, tree)
            if row != NONE:
                column = _column_to_branch_on(matrix, basis, row)
            elif _is_solution(matrix, basis, goal.cost):
                return FOUND
            else:
                column = _dearest_free_column(matrix, basis, free)
        if column == NONE:
            tree.failures[max(row, 0)] += 1
            if not backtrack(basis, tree):
                return EXHAUSTED
            continue
        least = max(np.ceil(basis.value[column]), basis.lower[column] + 1)
        _reduced_cost_fixing(basis, tree, room, column)
        set_limits(basis, tree, column, least, basis.upper[column])
        tree.other_side[tree.counts[CHANGES] - 1] = least - 1
    first_branch = 0
    while first_branch < tree.counts[CHANGES] and tree.other_side[first_branch] == NONE:
        first_branch += 1
    while tree.counts[CHANGES] > first_branch:
        undo(basis, tree)
    tree.counts[WORK] += len(tree.order)
    return GIVEN_UP


@inner
def _lagrangian(matrix: SimplexMatrix, basis: Basis) -> float:
    """For any duals, a point costs their product with the right side plus its reduced costs.

    Each column adds least at one of its limits. The reduced costs are left in `pivot_row`.
    """
    bound = size = 0.0
    duals = basis.direction
    for row in range(len(duals)):
        duals[row] = basis.dual[row] + basis.ray[row]
        bound += duals[row] * matrix.right_side[row]
        size += abs(duals[row] * matrix.right_side[row])
    for column, upper in enumerate(basis.upper):
        if upper > 0:
            price = matrix.cost[column]
            terms = abs(price)
            for entry in range(matrix.start[column], matrix.start[column + 1]):
                term = matrix.coefficient[entry] * duals[matrix.row[entry]]
                price -= term
                terms += abs(term)
            basis.pivot_row[column] = price
            bound += price * (basis.lower[column] if price > 0 else upper)
            size += terms * upper
    safe = bound - size * error_share(2 * len(basis.dual) + len(basis.upper))
    return safe if safe < np.inf else -np.inf


@inner
def _least_cost(matrix: SimplexMatrix, basis: Basis) -> float:
    """It closes nodes whose cost is too near the goal for the nudged duals to tell."""
    cost = 0.0
    for column, lower in enumerate(basis.lower):
        cost += matrix.cost[column] * lower
    return cost * (1 - error_share(len(basis.lower)))


@inner
def _dearest_free_column(matrix: SimplexMatrix, basis: Basis, free: Ints) -> int:
    """For a whole point that just misses the goal. NONE if it is the node's only point."""
    best = NONE
    for column in free:
        is_free = basis.lower[column] < basis.upper[column]
        if is_free and (best == NONE or matrix.cost[column] > matrix.cost[best]):
            best = column
    return best


@inner
def _reduced_cost_fixing(basis: Basis, tree: Tree, room: float, kept: int) -> None:
    """A column stays at its cheaper limit if one step from there would use up the room."""
    for place in range(tree.counts[FREE] - 1, -1, -1):
        column = tree.order[place]
        price = basis.pivot_row[column] if basis.upper[column] > 0 else np.inf
        if abs(price) > room and column != kept:
            limit = basis.lower[column] if price > 0 else basis.upper[column]
            set_limits(basis, tree, column, limit, limit)


@inner
def _is_fraction(basis: Basis, column: int) -> bool:
    value = basis.value[column]
    is_within = basis.lower[column] < value < basis.upper[column]
    return is_within and abs(value - np.rint(value)) > SMALL_MIP.whole_tolerance


@inner
def _row_to_branch_on(matrix: SimplexMatrix, basis: Basis, tree: Tree) -> int:
    """Of the rows with a fraction, that with the fewest columns left for its failures so far."""
    for row in range(len(tree.choices)):
        tree.choices[row] = 0.0
    for column in tree.order[: tree.counts[FREE]]:
        for entry in range(matrix.start[column], matrix.start[column + 1]):
            tree.choices[matrix.row[entry]] += 1
    best = NONE
    least = np.inf
    for column in basis.column:
        if _is_fraction(basis, column):
            for entry in range(matrix.start[column], matrix.start[column + 1]):
                row = matrix.row[entry]
                noise = 1 + draw(tree.random, SMALL_MIP.noise_steps) / SMALL_MIP.noise_steps / 4
                score = noise * tree.choices[row] / (1 + tree.failures[row])
                if score < least:
                    least = score
                    best = row
    return best


@inner
def _column_to_branch_on(matrix: SimplexMatrix, basis: Basis, row: int) -> int:
    """Of the row's fractions, the nearest to its next whole number."""
    best = NONE
    highest = -1.0
    for column in basis.column:
        fraction = basis.value[column] % 1
        if fraction > highest and _is_fraction(basis, column):
            for entry in range(matrix.start[column], matrix.start[column + 1]):
                if matrix.row[entry] == row:
                    best = column
                    highest = fraction
    return best


@inner
def _is_solution(matrix: SimplexMatrix, basis: Basis, goal: float) -> bool:
    """Round the values, and check them."""
    left = basis.direction
    for row in range(len(left)):
        left[row] = matrix.right_side[row]
    cost = 0.0
    for column in range(len(basis.value)):
        value = min(max(np.rint(basis.value[column]), basis.lower[column]), basis.upper[column])
        basis.value[column] = value
        cost += value * matrix.cost[column]
        for entry in range(matrix.start[column], matrix.start[column + 1]):
            left[matrix.row[entry]] -= value * matrix.coefficient[entry]
    is_met = cost <= goal
    for row in range(len(left)):
        is_met &= left[row] == 0
    return is_met
