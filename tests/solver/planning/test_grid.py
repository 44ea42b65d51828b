import numpy as np

from l2o.solver.planning.prepare.grid import on_grid
from tests.support import true


def test_many_long_decimals_are_enclosed_and_round_figures_stay_exact():
    amounts = [0.5, 0.125, 700, *np.random.default_rng(0).lognormal(2, 2, 25_000).tolist()]
    ones = np.ones(len(amounts), np.int64)
    grid = on_grid(amounts, ones, 0 * ones)
    assert not grid.is_exact
    assert grid.up[:3].tolist() == grid.down[:3].tolist()
    for amount, down, up in zip(amounts, grid.down.tolist(), grid.up.tolist(), strict=True):
        assert down * grid.unit <= true(amount) <= up * grid.unit
        assert up - down <= 2 + 1e-14 * up
