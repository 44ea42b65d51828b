"""A dense primal simplex for the small pattern LPs.

Column generation re-solves hundreds of times per day and booking, and a call into HiGHS costs
more than the pivots. No proof rests on this code: bounds are recomputed from its duals by
exact knapsacks, and loads are checked in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import inner

AT_ZERO, AT_UPPER, BASIC = 0, 1, 2
PRICE_TOLERANCE = 1e-9
PIVOT_TOLERANCE = 1e-7


class Tableau(NamedTuple):
    """Minimise cost over equality rows, with each column between zero and its upper limit."""

    cost: Floats
    upper: Floats
    state: Ints
    start: Ints  # column c holds the entries start[c] up to start[c + 1]
    row: Ints
    coefficient: Floats
    basis: Ints  # the column that is basic in each row
    level: Floats  # its value
    inverse: Floats  # of the basis, transposed
    dual: Floats


@inner
def new_tableau(right_side: Floats, cost: Floats, most_columns: int, most_entries: int) -> Tableau:
    """A tableau whose first columns, with the given costs, are the identity and the basis."""
    rows = len(right_side)
    tableau = Tableau(
        np.zeros(most_columns),
        np.zeros(most_columns),
        np.zeros(most_columns, np.int64),
        np.zeros(most_columns + 1, np.int64),
        np.empty(most_entries, np.int64),
        np.empty(most_entries),
        np.empty(rows, np.int64),
        right_side.copy(),
        np.zeros((rows, rows)),
        cost.copy(),
    )
    for row in range(rows):
        add_singleton(tableau, row, row, 1.0, cost[row], np.inf)
        tableau.state[row], tableau.basis[row], tableau.inverse[row, row] = BASIC, row, 1.0
    return tableau


@inner
def add_singleton(
    tableau: Tableau, column: int, row: int, coefficient: float, cost: float, upper: float
) -> None:
    entry = tableau.start[column]
    tableau.row[entry], tableau.coefficient[entry] = row, coefficient
    tableau.cost[column], tableau.upper[column] = cost, upper
    tableau.start[column + 1] = entry + 1


@inner
def optimise(tableau: Tableau, columns: int, most_pivots: int) -> int:
    """Pivot until none of the first `columns` improves the cost. Returns the pivots made."""
    cost, upper, state, start, row_of, coefficient, basis, level, inverse, dual = tableau
    rows = len(basis)
    direction = np.empty(rows)
    for pivots in range(most_pivots):
        entering, steepest, reduced = -1, PRICE_TOLERANCE, 0.0
        for column in range(columns):
            if state[column] != BASIC:
                price = cost[column]
                for entry in range(start[column], start[column + 1]):
                    price -= coefficient[entry] * dual[row_of[entry]]
                gain = price if state[column] == AT_UPPER else -price
                if gain > steepest:
                    entering, steepest, reduced = column, gain, price
        if entering < 0:
            return pivots
        for row in range(rows):
            direction[row] = 0.0
        for entry in range(start[entering], start[entering + 1]):
            factor, source = coefficient[entry], inverse[row_of[entry]]
            for row in range(rows):
                direction[row] += factor * source[row]

        sign = -1.0 if state[entering] == AT_UPPER else 1.0
        step, leaving = upper[entering], -1
        for row in range(rows):
            fall = sign * direction[row]
            if abs(fall) > PIVOT_TOLERANCE:
                free = level[row] if fall > 0 else upper[basis[row]] - level[row]
                reach = max(free, 0.0) / abs(fall)
                tied = leaving >= 0 and reach < step + 1e-12 and abs(fall) > abs(direction[leaving])
                if reach < step - 1e-12 or tied:
                    step, leaving = reach, row
        if step == np.inf:
            return pivots
        for row in range(rows):
            level[row] -= sign * step * direction[row]
        if leaving < 0:
            state[entering] = AT_UPPER if sign > 0 else AT_ZERO
            continue
        state[basis[leaving]] = AT_ZERO if sign * direction[leaving] > 0 else AT_UPPER
        level[leaving] = step if sign > 0 else upper[entering] - step
        basis[leaving], state[entering] = entering, BASIC
        for constraint in range(rows):
            line = inverse[constraint]
            factor = line[leaving] / direction[leaving]
            if abs(factor) > 1e-14:
                for row in range(rows):
                    line[row] -= factor * direction[row]
                dual[constraint] += reduced * factor
            line[leaving] = factor
    return most_pivots
