"""Sizes that brute force cannot reach: sampled days, repacked parts and coarser days."""

import pytest

import l2o
from l2o.solver.packing.lp.pattern_lp import MAX_ITEM_TYPES
from l2o.solver.planning.bounds.benders_relaxation import MIN_DAYS_TO_SAMPLE
from tests.planted import PRICE, planted
from tests.support import assert_real_loads

SHAPES = {
    "sampled days": {"days": MIN_DAYS_TO_SAMPLE, "bins": 4, "weights": True},
    "sampled days with use": {"days": MIN_DAYS_TO_SAMPLE, "bins": 4, "use_cost": 3},
    "sampled days with lanes": {"days": MIN_DAYS_TO_SAMPLE, "bins": 6, "lanes": 3},
    "many bins": {"days": 2, "bins": 30},
    "lanes, use and weights": {"days": 3, "bins": 12, "lanes": 3, "use_cost": 3, "weights": True},
    "small items in lanes": {"days": 3, "bins": 8, "a_bin": 14, "lanes": 2},
    "a coarser day": {
        "days": 1,
        "bins": MAX_ITEM_TYPES // 10,
        "a_bin": 14,
        "room": 50_000,
        "slack": 100,
    },
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_the_planted_plan_is_found_and_proven(shape):
    source = planted(**shape)
    plan = l2o.plan(source, "exact")
    assert (plan.status, plan.expected_cost) == ("optimal", pytest.approx(shape["bins"] * PRICE))
    assert plan.booked == {"van": shape["bins"]}
    assert_real_loads(source, plan)
