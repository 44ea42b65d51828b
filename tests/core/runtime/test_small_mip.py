from itertools import product

import numpy as np
import pytest

from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.dual_simplex import SimplexMatrix
from l2o.core.runtime.optimisation.small_mip import Target, solve_small_mip

ROWS, COLUMNS, UPPER = 4, 7, 2


def covering_program(seed):
    random = np.random.default_rng(seed)
    table = random.integers(0, 4, (ROWS, COLUMNS)) * (random.random((ROWS, COLUMNS)) < 0.6)
    return table, random.integers(2, 8, ROWS), random.integers(10, 30, COLUMNS) / 20


def seek(table, needs, cost, target):
    whole = np.c_[-np.eye(ROWS), table]
    columns, rows = np.nonzero(whole.T)
    start = np.searchsorted(columns, np.arange(ROWS + COLUMNS + 1))
    costs = np.r_[np.zeros(ROWS), cost]
    matrix = SimplexMatrix(needs.astype(float), costs, start, rows.copy(), whole[rows, columns])
    upper = np.r_[np.full(ROWS, 100.0), np.full(COLUMNS, UPPER)]
    return solve_small_mip(matrix, upper, Target(target, 10**8, 0), Budget().stop)


@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_is_found_and_a_hair_below_it_is_impossible(seed):
    table, needs, cost = covering_program(seed)
    points = np.array(list(product(range(UPPER + 1), repeat=COLUMNS)))
    costs = (points @ cost)[(points @ table.T >= needs).all(axis=1)]
    if not len(costs):
        assert seek(table, needs, cost, 1000.0).is_impossible
        return
    found = seek(table, needs, cost, costs.min() + 1e-9).values[ROWS:]
    assert (table @ found >= needs).all()
    assert found @ cost == pytest.approx(costs.min())
    assert seek(table, needs, cost, costs.min() - 1e-9).is_impossible
