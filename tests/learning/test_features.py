import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.learning.features import BUILT_IN, CHEAP, PAPER, feature_matrix
from l2o.learning.features.bins import Bins
from l2o.learning.features.fluid_features import FLUID
from l2o.solver.planning.prepare.problem import Problem
from tests.support import instance, tiny_instance, van


def features(problem, names, functions=None):
    matrix = feature_matrix(Bins(Problem(problem), Budget()), list(names), functions or {})
    return dict(zip(names, matrix.T, strict=True))


def test_table_1_on_an_instance_worked_out_in_full():
    spot = [van(20, 60, "a", count=1), van(20, 100, "b", count=1)]
    days = [
        {"sizes": [2, 8], "counts": [4, 1], "spot": spot},
        {"sizes": [4], "counts": [5], "spot": spot},
    ]
    found = features(
        instance(
            offers=[van(40, 80, "big", count=1), van(10, 10, "small", count=1)], scenarios=days
        ),
        PAPER,
    )
    # Capacity is worth 3 a unit up to 16, and 1.5 up to 20. So the LP books 16: 10, and 6 of 40.
    expected = {
        "relative_cost_sum": [1 / 9, 8 / 9],
        "relative_cost_max": [1 / 8, 1],
        "relative_capacity_sum": [0.2, 0.8],
        "relative_capacity_max": [0.25, 1],
        "unit_cost": [0.5, 1],
        "continuous_relaxation": [1, 0.15],
        "reduced_cost": [-1, 0],
        "items_placed_avg": [2.8125, 1.6875],
        "items_placed_max": [3.125, 1.875],
        "items_placed_min": [2.5, 1.5],
        "items_capacity": [10 / 3.6, 40 / 3.6],
        "items_capacity_quantile": [10 / 3, 40 / 3],
        "unit_cost_vs_spot_avg": [1 / 4, 2 / 4],
        "unit_cost_vs_spot_max": [1 / 5, 2 / 5],
        "unit_cost_vs_spot_min": [1 / 3, 2 / 3],
    }
    assert found == {name: pytest.approx(values) for name, values in expected.items()}


def test_every_feature_is_finite_on_odd_instances():
    for seed in range(120):
        assert np.isfinite(list(features(tiny_instance(seed), BUILT_IN).values())).all(), seed


def test_copies_waste_and_loss():
    day = {"sizes": [600, 599], "counts": [4, 4], "spot": [van(1200, 30)]}
    offers = [van(1100, 9, "odd", count=2), van(1200, 12, "even", count=1)]
    found = features(
        instance(offers=offers, scenarios=[day, day | {"delivered": {"even": [0]}}]),
        ["copy", "expected_loss", "packing_waste"],
    )
    assert found["copy"].tolist() == [0, 1, 0]
    assert found["expected_loss"].tolist() == [0, 0, 0.5]
    assert found["packing_waste"] == pytest.approx([5 / 11, 5 / 11, 0], abs=0.001)


def test_the_features_of_freight_rules():
    offers = [
        van(10, 6, "dry", count=1, use_cost=2, accepts=["a"], limits={"stops": 1}),
        van(10, 20, "any", count=1),
    ]
    day = {
        "sizes": [3, 9],
        "classes": ["a", "b"],
        "amounts": {"stops": [2, 2]},
        "overflow_costs": [12, None],
    }
    names = ["accepted_share", "use_cost_share", "cost_vs_overflow", "bins_past_lanes"]
    found = features(instance(offers=offers, apart="all", scenarios=[day]), names)
    assert found["accepted_share"] == pytest.approx([0.25, 1])
    assert found["use_cost_share"] == pytest.approx([0.25, 0])
    assert found["cost_vs_overflow"] == pytest.approx([0.2, 0.5])
    assert found["bins_past_lanes"] == pytest.approx([1, 0.5])


def test_a_users_function_and_attribute():
    problem = instance(
        offers=[van(count=2, attributes={"risk": 0.3})], scenarios=[{"sizes": [9, 9]}]
    )
    found = features(
        problem, ["mine", "attribute:risk"], {"mine": lambda _, offer, copy: offer.cost + copy}
    )
    assert (found["mine"].tolist(), found["attribute:risk"].tolist()) == ([10, 11], [0.3, 0.3])
    with pytest.raises(l2o.InputError, match="finite"):
        features(problem, ["mine"], {"mine": lambda *_: None})


def test_fluid_features_on_an_instance_worked_out_in_full():
    days = [{"sizes": [10], "spot": [van(10, 30)]}, {"sizes": [10, 10], "spot": [van(10, 10)]}]
    found = features(instance(offers=[van(10, 8, count=2)], scenarios=days), FLUID)
    assert found["history_days"].tolist() == [2, 2]
    assert found["demand_spread"] == pytest.approx([1 / 3] * 2)
    assert found["share_used"] == pytest.approx([1, 0.5])
    assert found["reach_after"] == pytest.approx([-1, 1])
    # The second van saves 10 on one day of two. In any day's market, it would save 20.
    assert found["seen_saving"] == pytest.approx([20 / 8, 5 / 8])
    assert found["pooled_saving"] == pytest.approx([20 / 8, 10 / 8], rel=0.02)
    assert found["seen_gain"] == pytest.approx([300, -3000 / 13])
    assert (found["pooled_trade"] > 0).all()


def test_cheap_features_solve_and_pack_nothing():
    bins = Bins(Problem(l2o.generate("freight", scenarios=5)), Budget())
    feature_matrix(bins, CHEAP, {})
    assert not {"relaxation", "booking_bound"} & vars(bins).keys()
    assert "day_table" not in vars(bins.problem)


def test_spot_prices_skip_sold_out_bins_and_days_with_no_market():
    sold_out = van(10, 1, "sold out", count=0)
    days = [
        {"sizes": [5], "spot": [van(10, 40, "a"), van(5, 30, "b"), sold_out]},
        {"sizes": [5], "spot": [sold_out]},
        # With no orders, its prices say nothing of what carrying costs.
        {"sizes": [], "spot": [van(10, 10, "a")]},
    ]
    names = ["unit_cost_vs_spot_min", "unit_cost_vs_spot_avg", "cost_vs_least_spot"]
    found = features(instance(offers=[van(10, 20, "own", count=1)], scenarios=days), names)
    assert [found[name][0] for name in names] == pytest.approx([2 / 4, 2 / 5, 20 / 20])


def test_a_day_buys_its_cheapest_spot_bins_first_and_leaves_the_rest_behind():
    spot = [van(4, 20, "dear", count=1), van(4, 8, "cheap", count=1)]
    problem = instance(
        offers=[van(4, 10, "own", count=3)],
        scenarios=[{"sizes": [4, 4, 4], "spot": spot}],
        unserved_cost=7,
    )
    saving = features(problem, ["seen_saving"])["seen_saving"]
    assert saving == pytest.approx([28 / 10, 20 / 10, 8 / 10])
