"""A dense primal simplex for the small LPs of one day.

Column generation solves again hundreds of times per day and booking, and a call into HiGHS costs
more than the pivots. No proof rests on this code: bounds are recomputed from its duals by exact
knapsacks, and loads are checked in integers.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inlined, inner

# The state of a column.
AT_ZERO = 0
AT_UPPER = 1
BASIC = 2

NONE = -1  # in place of a row or a column
PRICE_TOLERANCE = 1e-9
PIVOT_TOLERANCE = 1e-7
# Steps that differ by less are tied, and the larger pivot wins.
STEP_TOLERANCE = 1e-12
# An entry of the inverse below this is rounding error.
NEGLIGIBLE = 1e-14
# Right-hand sides are perturbed by about this much, each differently, against cycling.
PERTURBATION = 1e-8
GOLDEN_RATIO = 0.618


class Tableau(NamedTuple):
    """Minimise cost over equality rows, with each column between zero and its upper limit."""

    # Per column.
    cost: Floats
    upper: Floats
    state: Ints
    start: Ints  # column c holds the entries from start[c] up to start[c + 1]
    # Per entry.
    row: Ints
    coefficient: Floats
    # Per row.
    basis: Ints  # the column that is basic in it
    level: Floats  # that column's value
    dual: Floats
    direction: Floats  # the entering column, in terms of the basis
    inverse: Floats  # of the basis, transposed


@inlined
def perturbation(row: int) -> float:
    return PERTURBATION * (1 + (row * GOLDEN_RATIO) % 1)


@inner
def new_tableau(right_side: Floats, cost: Floats, max_columns: int, max_entries: int) -> Tableau:
    """A tableau whose first columns, with the given costs, are the identity and the basis."""
    rows = len(right_side)
    tableau = Tableau(
        cost=np.zeros(max_columns),
        upper=np.zeros(max_columns),
        state=np.zeros(max_columns, np.int64),
        start=np.zeros(max_columns + 1, np.int64),
        row=np.empty(max_entries, np.int64),
        coefficient=np.empty(max_entries),
        basis=np.empty(rows, np.int64),
        level=right_side.copy(),
        dual=cost.copy(),
        direction=np.empty(rows),
        inverse=np.zeros((rows, rows)),
    )
    for row in range(rows):
        begin_column(tableau, row, cost[row], np.inf)
        add_entry(tableau, row, row, 1.0)
        tableau.state[row] = BASIC
        tableau.basis[row] = row
        tableau.inverse[row, row] = 1.0
    return tableau


@inlined
def begin_column(tableau: Tableau, column: int, cost: float, upper: float) -> None:
    """Columns are added in order."""
    tableau.cost[column] = cost
    tableau.upper[column] = upper
    tableau.start[column + 1] = tableau.start[column]


@inlined
def add_entry(tableau: Tableau, column: int, row: int, coefficient: float) -> None:
    """To the last column begun."""
    entry = tableau.start[column + 1]
    tableau.row[entry] = row
    tableau.coefficient[entry] = coefficient
    tableau.start[column + 1] += 1


@inner
def pivot(tableau: Tableau, entering: int, reduced_cost: float) -> bool:
    """Move the entering column as far as it can go. False if nothing stops it."""
    direction = tableau.direction
    level = tableau.level
    rows = len(level)
    for row in range(rows):
        direction[row] = 0.0
    for entry in range(tableau.start[entering], tableau.start[entering + 1]):
        factor = tableau.coefficient[entry]
        source = tableau.inverse[tableau.row[entry]]
        for row in range(rows):
            direction[row] += factor * source[row]

    sign = -1.0 if tableau.state[entering] == AT_UPPER else 1.0
    step = tableau.upper[entering]
    leaving = NONE
    for row in range(rows):
        fall = sign * direction[row]
        if abs(fall) > PIVOT_TOLERANCE:
            free = level[row] if fall > 0 else tableau.upper[tableau.basis[row]] - level[row]
            reach = max(free, 0.0) / abs(fall)
            is_tied = leaving != NONE and reach < step + STEP_TOLERANCE
            if reach < step - STEP_TOLERANCE or (is_tied and abs(fall) > abs(direction[leaving])):
                step = reach
                leaving = row
    if step == np.inf:
        return False
    for row in range(rows):
        level[row] -= sign * step * direction[row]
    if leaving == NONE:
        tableau.state[entering] = AT_UPPER if sign > 0 else AT_ZERO
        return True

    tableau.state[tableau.basis[leaving]] = AT_ZERO if sign * direction[leaving] > 0 else AT_UPPER
    level[leaving] = step if sign > 0 else tableau.upper[entering] - step
    tableau.basis[leaving] = entering
    tableau.state[entering] = BASIC
    for constraint in range(rows):
        line = tableau.inverse[constraint]
        factor = line[leaving] / direction[leaving]
        if abs(factor) > NEGLIGIBLE:
            for row in range(rows):
                line[row] -= factor * direction[row]
            tableau.dual[constraint] += reduced_cost * factor
        line[leaving] = factor
    return True
