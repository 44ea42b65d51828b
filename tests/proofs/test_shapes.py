"""With shapes too, bound <= optimum <= cost, and only what is impossible is called so."""

import random
from itertools import product

import numpy as np
import pytest

from l2o.solver.packing.placing.inequalities import bin_shares
from l2o.solver.planning.prepare.problem import Problem
from tests.exact_places import can_be_placed, piece_of
from tests.proofs.shapes import WAYS, check_case
from tests.support import instance, van

pytestmark = pytest.mark.filterwarnings("error")


def test_the_search_against_the_exact_model():
    results = [check_case(seed, "exact") for seed in range(40)]
    assert {"optimal", "feasible", "infeasible"} <= {status for status, _ in results}
    assert sum(is_best for _, is_best in results) >= 38


@pytest.mark.parametrize("way", WAYS)
def test_every_method_against_the_exact_model(way):
    results = [check_case(seed, way) for seed in range(6)]
    assert any(is_best for _, is_best in results)


@pytest.mark.parametrize("seed", [1138, 1256])
def test_an_optional_piece_that_fits_no_bin_leaves_the_others_their_values(seed):
    _, is_best = check_case(seed, "exact")
    assert is_best


def test_no_load_that_fits_has_shares_above_one():
    ruled_out = 0
    for seed in range(40):
        draw = random.Random(seed)
        day = {
            "sizes": [2, 1],
            "counts": [3, 2],
            "sides": [[draw.randint(2, 6) for _ in range(3)] for _ in range(2)],
            "up": [draw.choice([[2], [0, 1, 2]]) for _ in range(2)],
            "stackable": [draw.random() < 0.5 for _ in range(2)],
            "spot": [van(inside=[draw.randint(5, 9) for _ in range(3)])],
        }
        problem = Problem(instance(scenarios=[day]))
        scenario = problem.instance.scenarios[0]
        shares = bin_shares(problem.shapes[0], problem.days[0].copies, 0).clip(max=2)
        for copies in product(range(4), range(3)):
            if (totals := shares @ copies).max() > 1 + 1e-12:
                pieces = sorted(piece_of(scenario, item) for item in np.repeat([0, 1], copies))
                assert not can_be_placed(scenario.spot[0].inside, tuple(pieces)), seed
                ruled_out += totals[0] <= 1
    assert ruled_out > 20
