"""Each rule on a day that can be worked out on paper. `tests/proofs` mixes them at random."""

import pytest

import l2o
from l2o.formats.files.json_files import plan_from
from l2o.learning.methods.catalogue import METHODS
from tests.support import instance, van

SPOT = [van(cost=25)]


def one_day(offer=None, apart=None, spot=SPOT, **day):
    offers = [van(**offer or {})]
    return instance(offers=offers, apart=apart, scenarios=[{"sizes": [2, 2], "spot": spot} | day])


CASES = {
    "none": (one_day(), 10),
    "limit": (one_day({"limits": {"stops": 1}}, amounts={"stops": [1, 1]}), 20),
    "accepts": (one_day({"accepts": ["dry"]}, classes=["dry", "cold"]), 25),
    "pair": (one_day(apart=[["food", "acid"]], classes=["food", "acid"]), 20),
    "lanes": (one_day(apart="all", classes=["ES", "DE"]), 20),
    "no class goes anywhere": (one_day(apart="all", classes=["ES", None]), 10),
    "use": (one_day({"use_cost": 4}), 14),
    "use dearer than spot": (one_day({"use_cost": 16}), 25),
    "overflow": (one_day(overflow_costs=[3, 4]), 7),
    "overflow of one": (one_day(overflow_costs=[3, None]), 10),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_each_rule(method, case):
    problem, optimum = CASES[case]
    plan = l2o.plan(problem, method, loads=True)
    assert l2o.verify(plan, problem)
    assert plan.lower_bound <= optimum + 1e-6 <= plan.expected_cost + 2e-6
    if method in ("auto", "exact", "extensive"):
        assert (plan.status, plan.expected_cost) == ("optimal", pytest.approx(optimum))


def test_a_booked_bin_costs_its_use_only_on_the_days_that_it_is_used():
    days = [{"sizes": [2] * items, "spot": SPOT} for items in (0, 5, 10)]
    plan = l2o.evaluate({"van": 2}, instance(offers=[van(cost=1, use_cost=6)], scenarios=days))
    assert (plan.expected_cost, plan.expected_use_cost) == pytest.approx((8, 6))


def test_overflow_is_reported_apart_from_items_left_behind():
    day = {"sizes": [2, 3], "overflow_costs": [1, None]}
    plan = l2o.plan(instance(unserved_cost=2, scenarios=[day]), loads=True)
    assert (plan.expected_overflow_cost, plan.expected_unserved_cost) == (1, 6)
    stored = plan.to_dict()["scenarios"][0]
    assert (stored["overflow"], stored["unserved"]) == ([[0, 1]], [[1, 1]])


def test_one_fleet_for_two_lanes_is_cheaper_than_a_fleet_for_each():
    def cost(lanes):
        days = [
            {"sizes": [8] * (busy in lanes), "classes": [busy] * (busy in lanes), "spot": SPOT}
            for busy in ("ES", "DE")
        ]
        return l2o.plan(instance(offers=[van()], apart="all", scenarios=days)).expected_cost

    assert (cost({"ES", "DE"}), cost({"ES"}) + cost({"DE"})) == (10, 20)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("limit", "2 of stops, above its limit on stops of 1"),
        ("accepts", "the class 'cold', which it does not accept"),
        ("pair", "mixes the classes 'food' and 'acid'"),
        ("lanes", "mixes the classes 'DE' and 'ES'"),
        ("use", "should be 4"),
    ],
)
def test_verify_refuses_the_plan_that_ignores_a_rule(case, words):
    careless = l2o.plan(CASES["none"][0], loads=True)
    assert words in l2o.verify(careless, CASES[case][0]).fault


def test_verify_refuses_overflow_of_an_item_that_has_no_price():
    stored = l2o.plan(CASES["overflow"][0], loads=True).to_dict()
    assert "overflow" in l2o.verify(plan_from(stored, "plan"), CASES["overflow of one"][0]).fault


@pytest.mark.parametrize(
    ("offer", "day", "words"),
    [
        ({"accepts": ["dry"]}, {"classes": ["dry", "cold"]}, "accepts the class 'cold'"),
        ({"limits": {"pallets": 3}}, {"amounts": {"pallets": [1, 4]}}, "limit on pallets is 3"),
        ({"limits": {"pallets": 3}}, {"amounts": {"pallets": [2, 2]}}, "total pallets is 4"),
        ({}, {"classes": ["ES", "DE"], "apart": "all"}, "travel apart and need at least 2 bins"),
    ],
)
def test_infeasibility_names_the_class_or_the_limit(offer, day, words):
    plan = l2o.plan(one_day(offer | {"count": 1}, spot=[], **day))
    assert plan.status == "infeasible"
    assert words in plan.reason


def test_a_misspelt_limit_gets_a_note():
    plan = l2o.plan(one_day({"limits": {"palets": 1}}, amounts={"pallets": [1, 1]}))
    assert "Did you mean 'pallets'" in " ".join(plan.notes)
