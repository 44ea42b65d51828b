"""The beam search and the dual ascent, against the integer program on days beyond brute force."""

from math import inf

import numpy as np
import pytest

from l2o.core.runtime.ablation import without
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.bounds.cover import cheapest_cover
from l2o.solver.packing.class_costs.beam import Beam, beam_search
from l2o.solver.packing.class_costs.ranking import ranking_of
from l2o.solver.packing.exact.finish import finish
from l2o.solver.packing.steps.order import new_packer
from l2o.solver.planning.prepare.problem import Problem
from tests.support import instance, van

ZONES = list("abcde")
ITEMS = 11


def zoned_day(seed, overflow):
    """The vehicles do not agree on which zone is the dearest."""
    random = np.random.default_rng(seed)
    spot = [
        van(
            room,
            int(random.integers(5, 15)) * room // 40,
            f"van {room}",
            count=int(random.integers(3, 5)),
            max_weight=int(random.integers(room, 2 * room)),
            class_costs={
                zone: int(random.integers(4 * n, 6 * n + 6)) for n, zone in enumerate(ZONES)
            },
        )
        for room in (25, 60)
    ]
    day = {
        "sizes": random.integers(2, 30, ITEMS).tolist(),
        "weights": random.integers(2, 30, ITEMS).tolist(),
        "classes": random.choice(ZONES, ITEMS).tolist(),
        "spot": spot,
    }
    if overflow:
        day["overflow_costs"] = random.integers(2, 25, ITEMS).tolist()
    (packer,) = Problem(instance(offers=[], scenarios=[day])).packers
    booked = random.integers(0, 2, packer.day.kinds)
    return packer, booked, finish(packer.day, booked, None, inf, Budget()).bound


@pytest.mark.parametrize("seed", range(12))
def test_a_beam_of_any_width_bounds_the_optimum_closely(seed):
    packer, booked, optimum = zoned_day(seed, overflow=False)
    day = packer.day
    ranking = ranking_of(day, day.size.astype(float), np.zeros(day.item_types, bool))
    bounds = [
        beam_search(day, booked, ranking, Beam(width, True, inf)).bound for width in (1, 2, 99)
    ]
    assert max(bounds) <= optimum * (1 + 1e-6)
    assert bounds[-1] >= 0.8 * optimum


@pytest.mark.parametrize("overflow", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_cuts_learnt_at_other_bookings_hold_and_know_the_class_costs(seed, overflow):
    packer, booked, optimum = zoned_day(seed, overflow)
    with without("dearest-first"):
        blind = new_packer(packer.day, 0, packer.instance_traits)
    for other in ([0.0, 0.0], [1.5, 0.5], [4.0, 4.0], booked):
        packer.learn_cuts(np.array(other, float))
        blind.learn_cuts(np.array(other, float))
    bound = cheapest_cover(packer.day, booked, packer.cuts, 10**6).bound
    assert blind.bound(booked) < bound <= optimum * (1 + 1e-6)
    assert optimum * (1 - 1e-6) <= packer.pack(booked).cost <= 1.3 * optimum
