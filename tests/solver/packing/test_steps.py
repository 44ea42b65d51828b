"""Each step closes a day that greedy loads alone leave open."""

from itertools import product
from math import inf

import numpy as np
import pytest

from l2o.core.runtime.ablation import without
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.costs import cost_of_loads
from l2o.solver.packing.steps.order import steps_for
from l2o.solver.packing.traits import Traits
from l2o.solver.planning.prepare.problem import Problem
from tests.planted import PRICE, ROOM, pieces, planted_day
from tests.support import instance, van

EVERY_KIND_OF_DAY = [Traits(*flags) for flags in product([False, True], repeat=len(Traits._fields))]
STEPS = {step.name for traits in EVERY_KIND_OF_DAY for step in steps_for(traits)}
EFFORT = 7
SPOT = 2 * PRICE


def day_of(day, **rules):
    return instance(offers=[], scenarios=[day], **rules)


def halves(items=30, **more):
    """No two items share a bin, though their sizes add up to little over half of the bins."""
    sizes = list(range(510, 510 + items))
    return day_of({"sizes": sizes, "spot": [van(ROOM, SPOT, max_weight=ROOM)]} | more)


def refused():
    """Each class has cheap vans that could take it, but not all classes at once."""
    spot = [
        van(10, 1, "a or b", accepts=["a", "b"], count=1),
        van(10, 1, "b or c", accepts=["b", "c"], count=1),
        van(10, 1, "c", accepts=["c"], count=5),
        van(10, 9, "any"),
    ]
    day = {"sizes": [1, 1, 1], "counts": [15, 15, 10], "classes": ["a", "b", "c"]}
    return day_of(day | {"spot": spot})


def priced():
    """The van must carry the two dear items, and not the one that fills it best."""
    day = {"sizes": [10, 5, 4, 3], "overflow_costs": [7, 6, 5, 1]}
    return day_of(day | {"spot": [van(10, 1, count=1)]})


def overfull():
    """What must be loaded fits by its total, but not in whole items."""
    sizes = pieces(np.random.default_rng(1), 9, 3)
    sizes[0] += 3
    sizes[3] -= 3
    optional = list(range(100, 600, 13))
    costs = [None] * len(sizes) + [1 + size % 29 for size in optional]
    return day_of(
        {"sizes": sizes + optional, "overflow_costs": costs, "spot": [van(ROOM, 1, count=9)]}
    )


def zoned():
    """The far items and some middle ones fill one van, so that only two more go beyond near."""
    costs = {"near": 1, "middle": 3, "far": 10}
    day = {"sizes": [5, 4, 2], "counts": [140, 15, 120], "classes": ["near", "far", "middle"]}
    return day_of(day | {"spot": [van(100, 5, class_costs=costs)]})


def pallets(size, stackable):
    """Three stand on a van's floor, and another layer has room above them."""
    day = {"sizes": [size], "counts": [8], "sides": [[120, 80, 90]], "stackable": [stackable]}
    return day_of(day | {"spot": [van(ROOM, SPOT, inside=[250, 130, 190])]})


CASES = {
    "placing": (pallets(ROOM // 6, stackable=True), 2 * SPOT),
    "shape-cuts": (pallets(1, stackable=False), 3 * SPOT),
    "dearest-first": (zoned(), 10 * 5 + 10 + 2 * 3 + 7),
    "lanes": (
        day_of(planted_day(0, 4, lanes=4) | {"counts": [1, 1, 0] * 4}, apart="all"),
        4 * SPOT,
    ),
    "fluid-lp": (refused(), 12),
    "compulsory-items": (overfull(), inf),
    "by-price": (priced(), 9),
    "tight-lps": (halves(weights=[1] * 30), 30 * SPOT),
    "swaps": (day_of(planted_day(0, 8, 4, weights=True)), 8 * SPOT),
    "pool": (day_of(planted_day(0, 30, weights=True)), 30 * SPOT),
    "local-search": (day_of(planted_day(1, 14)), 14 * SPOT),
    "parts": (day_of(planted_day(0, 20)), 20 * SPOT),
    "cover-test": (halves(), 30 * SPOT),
    "dive": (day_of(planted_day(0, 20)), 20 * SPOT),
    "finish": (halves(5), 5 * SPOT),
}
# What a step works through.
NEEDS = {"fluid-lp": {"by-price"}, "pool": {"tight-lps"}, "shape-cuts": {"placing"}}


def solved(source, steps):
    """Only the day's own packer is cut down. Its lanes and parts keep all their steps."""
    problem = Problem(source)
    with without(*STEPS - steps - {"greedy"}):
        (packer,) = problem.packers
    booked = np.zeros(packer.day.kinds, np.int64)
    packing = packer.solve(booked, Budget(), EFFORT)
    if packing.cost < inf:
        assert cost_of_loads(packer.day, booked, packing.loads) == pytest.approx(packing.cost)
    return packing


def test_every_step_has_a_case():
    assert set(CASES) == STEPS - {"greedy"}


@pytest.mark.parametrize("step", CASES)
def test_a_step_closes_its_day(step):
    source, optimum = CASES[step]
    others = NEEDS.get(step, set())
    assert not solved(source, others).is_closed
    packing = solved(source, others | {step})
    assert (packing.bound, packing.cost) == pytest.approx((optimum, optimum))


def test_a_cost_of_use_leaves_a_tight_day_its_steps():
    plain = steps_for(Traits(is_tight=True))
    assert steps_for(Traits(is_tight=True, has_rules=True)) == plain
