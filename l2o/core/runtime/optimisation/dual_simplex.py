"""A dense dual simplex for a small LP whose variable bounds change thousands of times a second.

Every column is bounded on both sides, so any basis is dual feasible. No proof rests on this code:
bounds are the Lagrangian of its duals, which is valid for any duals.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.compiled import fastmath, inlined, inner

NONE = -1  # in place of a row or a column
LEVEL_TOLERANCE = 1e-6
PIVOT_TOLERANCE = 1e-7
# Of the columns within this of the least ratio, the one with the largest pivot enters.
PRICE_TOLERANCE = 1e-9
NEGLIGIBLE = 1e-11


class SimplexMatrix(NamedTuple):
    """Minimise cost over equality rows. The first columns are minus the identity, at no cost."""

    right_side: Floats
    cost: Floats
    start: Ints  # column c holds the entries from start[c] up to start[c + 1]
    row: Ints
    coefficient: Floats


class Basis(NamedTuple):
    # Per column.
    lower: Floats
    upper: Floats
    value: Floats
    cost: Floats  # perturbed, against cycling
    reduced_cost: Floats
    pivot_row: Floats
    row_of: Ints  # NONE unless it is basic
    # Per row.
    column: Ints
    dual: Floats
    ray: Floats  # if the LP is infeasible: added to the duals, it takes them past the cutoff
    direction: Floats
    edge_weight: Floats  # steepest-edge weight: the squared norm of its row of the inverse
    inverse: Floats


@inlined
def dot_column(matrix: SimplexMatrix, column: int, vector: Floats) -> float:
    total = 0.0
    for entry in range(np.uint64(matrix.start[column]), np.uint64(matrix.start[column + 1])):
        total += matrix.coefficient[entry] * vector[np.uint64(matrix.row[entry])]
    return total


@inner
def reset(basis: Basis) -> None:
    """Return to the slack basis, which also clears accumulated rounding error."""
    for column in range(len(basis.row_of)):
        basis.row_of[column] = NONE
    for row in range(len(basis.column)):
        basis.column[row] = row
        basis.row_of[row] = row
        basis.dual[row] = 0.0
        basis.edge_weight[row] = 1.0
        for other in range(len(basis.column)):
            basis.inverse[row, other] = 0.0
        basis.inverse[row, row] = -1.0


@inner
def optimise(
    matrix: SimplexMatrix, basis: Basis, free: Ints, cutoff: float, max_pivots: int, stop: Flags
) -> int:
    """Only the `free` columns can move. It stops above `cutoff`. Returns the pivots made."""
    objective = _restart(matrix, basis, free)
    for row in range(len(basis.ray)):
        basis.ray[row] = 0.0
    for pivots in range(max_pivots):
        leaving = NONE
        steepest = excess = 0.0
        for row, column in enumerate(basis.column):
            value = basis.value[column]
            violation = value - min(max(value, basis.lower[column]), basis.upper[column])
            if (
                abs(violation) > LEVEL_TOLERANCE
                and violation * violation > steepest * basis.edge_weight[row]
            ):
                steepest = violation * violation / basis.edge_weight[row]
                leaving = row
                excess = violation
        if leaving == NONE or objective > cutoff or stop[0]:
            return pivots
        entering = _entering(matrix, basis, free, leaving, 1.0 if excess > 0 else -1.0)
        if entering == NONE:
            for row in range(len(basis.ray)):
                basis.ray[row] = (cutoff - objective + 1) / excess * basis.inverse[leaving, row]
            return pivots
        objective += _pivot(matrix, basis, free, leaving, entering, excess)
    return max_pivots


@inner
def _restart(matrix: SimplexMatrix, basis: Basis, free: Ints) -> float:
    """Put each free column at the bound that is dual feasible. Returns the objective."""
    for column in free:
        price = basis.cost[column] - dot_column(matrix, column, basis.dual)
        basis.reduced_cost[column] = price
        stays_up = basis.value[column] >= basis.upper[column] and price < PRICE_TOLERANCE
        is_up = stays_up or price < -10 * PRICE_TOLERANCE
        basis.value[column] = basis.upper[column] if is_up else basis.lower[column]
    residual = basis.direction
    for row in range(len(residual)):
        residual[row] = matrix.right_side[row]
    objective = 0.0
    for column in range(len(basis.value)):
        value = min(max(basis.value[column], basis.lower[column]), basis.upper[column])
        basis.value[column] = value
        if value != 0 and basis.row_of[column] == NONE:
            objective += value * basis.cost[column]
            for entry in range(matrix.start[column], matrix.start[column + 1]):
                residual[matrix.row[entry]] -= value * matrix.coefficient[entry]
    for row, column in enumerate(basis.column):
        basis.value[column] = _dot(basis.inverse[row], residual)
        objective += basis.value[column] * basis.cost[column]
    return objective


@inner
def _entering(matrix: SimplexMatrix, basis: Basis, free: Ints, leaving: int, sign: float) -> int:
    """Harris's ratio test."""
    vector = basis.inverse[leaving]
    max_step = np.inf
    for column in free:
        pivot = dot_column(matrix, column, vector) if basis.row_of[column] == NONE else 0.0
        basis.pivot_row[column] = pivot
        if abs(pivot) > PIVOT_TOLERANCE:
            side = 1.0 if basis.value[column] == basis.lower[column] else -1.0
            if side * sign * pivot > 0:
                slack = max(side * basis.reduced_cost[column], 0.0) + PRICE_TOLERANCE
                max_step = min(max_step, slack / abs(pivot))
    entering = NONE
    largest = PIVOT_TOLERANCE
    for column in free:
        pivot = basis.pivot_row[column]
        if abs(pivot) > largest:
            side = 1.0 if basis.value[column] == basis.lower[column] else -1.0
            if side * sign * pivot > 0 and side * basis.reduced_cost[column] <= max_step * abs(
                pivot
            ):
                largest = abs(pivot)
                entering = column
    return entering


@inner
def _pivot(
    matrix: SimplexMatrix, basis: Basis, free: Ints, leaving: int, entering: int, excess: float
) -> float:
    """Returns the increase in the objective."""
    rows = len(basis.column)
    vector = basis.inverse[leaving]
    pivot = basis.pivot_row[entering]
    step = basis.reduced_cost[entering] / pivot
    for column in free:
        basis.reduced_cost[column] -= step * basis.pivot_row[column]
    for row in range(rows):
        basis.dual[row] += step * vector[row]
        basis.direction[row] = dot_column(matrix, entering, basis.inverse[row])
    for row in range(rows):
        vector[row] /= pivot
    basis.edge_weight[leaving] = _dot(vector, vector)
    for row in range(rows):
        factor = basis.direction[row]
        if abs(factor) > NEGLIGIBLE and row != leaving:
            basis.value[basis.column[row]] -= excess / pivot * factor
            other = basis.inverse[row]
            for place in range(rows):
                other[place] -= factor * vector[place]
            basis.edge_weight[row] = _dot(other, other)

    leaving_column = basis.column[leaving]
    basis.value[leaving_column] = (
        basis.upper[leaving_column] if excess > 0 else basis.lower[leaving_column]
    )
    basis.reduced_cost[leaving_column] = -step
    basis.row_of[leaving_column] = NONE
    basis.value[entering] += excess / pivot
    basis.row_of[entering] = leaving
    basis.column[leaving] = entering
    return step * excess


@fastmath
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total
