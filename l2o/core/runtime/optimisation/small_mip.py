"""Depth-first branch and bound for a small covering MIP whose LP bound is close to its target.

A node takes about a tenth of a millisecond, where HiGHS takes several. Nodes are pruned, and
columns fixed, only by a Lagrangian bound that is computed from the true costs and rounded down.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.kernels.random_numbers import draw
from l2o.core.runtime.optimisation.dual_simplex import NONE, Basis, SimplexMatrix, optimise, reset
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.core.runtime.optimisation.small_mip_tree import (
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

    perturbation: float = 1e-7
    whole_tolerance: float = 1e-5
    # The LP goes on this far above the target, so that its duals close the node without the
    # perturbations.
    overshoot: float = 1e-4
    pivots_per_row: int = 20
    pivots_per_reset: int = 20_000
    max_changes: int = 4  # for each column, along one path
    # The search starts again after this many nodes, and then after this many times more.
    first_nodes: int = 100
    node_growth: float = 1.3
    noise_steps: int = 1000


SMALL_MIP = SmallMipParams()


class Target(NamedTuple):
    cost: float  # a solution must cost at most this
    work: int  # the limit, in a deterministic count of operations
    seed: int


class SmallMipResult(NamedTuple):
    values: Floats  # empty unless a point was found
    is_impossible: bool  # proven: no point meets the target
    work: int  # that was done


# How a descent ends.
FOUND = 0
EXHAUSTED = 1
GIVEN_UP = 2


@kernel
def solve_small_mip(
    matrix: SimplexMatrix, upper: Floats, target: Target, stop: Flags
) -> SmallMipResult:
    """Find an integer point from zero to `upper` that meets the target, or prove that none does.

    The matrix must be integral, and no cost may be negative. The search restarts with growing node
    limits.
    """
    basis = _new_basis(matrix, upper)
    changes = (SMALL_MIP.max_changes + 1) * len(upper) + 1
    tree = new_tree(len(matrix.right_side), len(upper), changes, target.seed)
    for column in range(len(upper)):
        noise = 1 + draw(tree.random, SMALL_MIP.noise_steps) / SMALL_MIP.noise_steps
        if column >= len(basis.column):
            basis.cost[column] += SMALL_MIP.perturbation * noise
    nodes = float(SMALL_MIP.first_nodes)
    end = GIVEN_UP
    while end == GIVEN_UP and tree.counts[WORK] < target.work and not stop[0]:
        end = _descend(matrix, basis, tree, target, int(nodes), stop)
        nodes = min(nodes * SMALL_MIP.node_growth, target.work)
    values = basis.value if end == FOUND else basis.value[:0]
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
        edge_weight=np.zeros(rows),
        inverse=np.zeros((rows, rows)),
    )


@inner
def _descend(
    matrix: SimplexMatrix, basis: Basis, tree: Tree, target: Target, nodes: int, stop: Flags
) -> int:
    """Search from the root. What was fixed before the first open branch stays fixed."""
    rows = len(basis.column)
    since_reset = SMALL_MIP.pivots_per_reset
    row = NONE
    for _ in range(nodes):
        is_too_deep = tree.counts[CHANGES] > SMALL_MIP.max_changes * len(tree.order)
        if stop[0] or is_too_deep or tree.counts[WORK] >= target.work:
            break
        if since_reset >= SMALL_MIP.pivots_per_reset:
            reset(basis)
            since_reset = 0
        free = tree.order[: tree.counts[FREE]]
        cutoff = target.cost * (1 + 2 * SMALL_MIP.perturbation) + SMALL_MIP.overshoot
        pivots = optimise(matrix, basis, free, cutoff, SMALL_MIP.pivots_per_row * rows, stop)
        since_reset += pivots
        tree.counts[WORK] += (pivots + 2) * (len(free) + rows * rows // 16) + len(tree.order)
        gap = target.cost - _lagrangian(matrix, basis)
        column = NONE
        if gap >= 0 and _cost_at_lower_limits(matrix, basis) <= target.cost:
            row = _row_to_branch_on(matrix, basis, tree)
            if row != NONE:
                column = _column_to_branch_on(matrix, basis, row)
            elif _is_solution(matrix, basis, target.cost):
                return FOUND
            else:
                column = _costliest_free_column(matrix, basis, free)
        if column == NONE:
            tree.failures[max(row, 0)] += 1
            if not backtrack(basis, tree):
                return EXHAUSTED
            continue
        new_lower = max(np.ceil(basis.value[column]), basis.lower[column] + 1)
        _reduced_cost_fixing(basis, tree, gap, column)
        set_limits(basis, tree, column, new_lower, basis.upper[column])
        tree.other_side[tree.counts[CHANGES] - 1] = new_lower - 1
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
def _cost_at_lower_limits(matrix: SimplexMatrix, basis: Basis) -> float:
    """It closes nodes whose cost is too near the target for the perturbed duals to tell."""
    cost = 0.0
    for column, lower in enumerate(basis.lower):
        cost += matrix.cost[column] * lower
    return cost * (1 - error_share(len(basis.lower)))


@inner
def _costliest_free_column(matrix: SimplexMatrix, basis: Basis, free: Ints) -> int:
    """The column to branch on at an integer point that just misses the target, or NONE."""
    best = NONE
    for column in free:
        is_free = basis.lower[column] < basis.upper[column]
        if is_free and (best == NONE or matrix.cost[column] > matrix.cost[best]):
            best = column
    return best


@inner
def _reduced_cost_fixing(basis: Basis, tree: Tree, gap: float, kept: int) -> None:
    """Fix each column at its cheaper limit if its reduced cost exceeds the gap."""
    for place in range(tree.counts[FREE] - 1, -1, -1):
        column = tree.order[place]
        price = basis.pivot_row[column] if basis.upper[column] > 0 else np.inf
        if abs(price) > gap and column != kept:
            limit = basis.lower[column] if price > 0 else basis.upper[column]
            set_limits(basis, tree, column, limit, limit)


@inner
def _is_fraction(basis: Basis, column: int) -> bool:
    value = basis.value[column]
    is_within = basis.lower[column] < value < basis.upper[column]
    return is_within and abs(value - np.rint(value)) > SMALL_MIP.whole_tolerance


@inner
def _row_to_branch_on(matrix: SimplexMatrix, basis: Basis, tree: Tree) -> int:
    """The fractional row with the fewest free columns per past failure (dom/wdeg)."""
    for row in range(len(tree.free_columns)):
        tree.free_columns[row] = 0.0
    for column in tree.order[: tree.counts[FREE]]:
        for entry in range(matrix.start[column], matrix.start[column + 1]):
            tree.free_columns[matrix.row[entry]] += 1
    best = NONE
    new_lower = np.inf
    for column in basis.column:
        if _is_fraction(basis, column):
            for entry in range(matrix.start[column], matrix.start[column + 1]):
                row = matrix.row[entry]
                noise = 1 + draw(tree.random, SMALL_MIP.noise_steps) / SMALL_MIP.noise_steps / 4
                score = noise * tree.free_columns[row] / (1 + tree.failures[row])
                if score < new_lower:
                    new_lower = score
                    best = row
    return best


@inner
def _column_to_branch_on(matrix: SimplexMatrix, basis: Basis, row: int) -> int:
    """The row's column with the largest fractional part."""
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
def _is_solution(matrix: SimplexMatrix, basis: Basis, target: float) -> bool:
    """Round the values, and check them."""
    residual = basis.direction
    for row in range(len(residual)):
        residual[row] = matrix.right_side[row]
    cost = 0.0
    for column in range(len(basis.value)):
        value = min(max(np.rint(basis.value[column]), basis.lower[column]), basis.upper[column])
        basis.value[column] = value
        cost += value * matrix.cost[column]
        for entry in range(matrix.start[column], matrix.start[column + 1]):
            residual[matrix.row[entry]] -= value * matrix.coefficient[entry]
    is_met = cost <= target
    for row in range(len(residual)):
        is_met &= residual[row] == 0
    return is_met
