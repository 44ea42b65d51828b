import random
from decimal import Decimal
from functools import cache
from math import inf

import pytest

import l2o
from l2o.learning.methods.catalogue import METHODS
from tests.brute_force import booking_optimum, optimum
from tests.support import assert_real_loads, instance, tiny_instance, true, van


@cache
def solved_by_brute_force(seed):
    problem = tiny_instance(seed)
    return problem, optimum(problem)


@pytest.mark.parametrize("method", METHODS)
def test_bound_and_cost_enclose_the_true_optimum(method):
    for seed in range(300 if method == "exact" else 60):
        problem, best = solved_by_brute_force(seed)
        plan = l2o.plan(problem, method)
        if best == inf:
            assert (plan.status, plan.expected_cost) == ("infeasible", None), seed
            continue
        assert_real_loads(problem, plan)
        assert plan.lower_bound - 1e-6 <= best <= plan.expected_cost + 1e-6, seed
        assert plan.status == "optimal" or method != "exact", seed


def test_evaluate_finds_the_true_cost_of_any_booking():
    for seed in range(100):
        problem = tiny_instance(seed)
        booked = {offer.name: offer.count if seed % 2 else offer.fewest for offer in problem.offers}
        best, plan = booking_optimum(problem, booked), l2o.evaluate(booked, problem)
        assert plan.status == ("infeasible" if best == inf else "optimal"), seed
        if best < inf:
            assert_real_loads(problem, plan)
            assert plan.expected_cost == pytest.approx(best), seed


def reordered_and_rescaled(problem, size, money):
    content, shuffle = problem.model_dump(exclude_none=True), random.Random(1).shuffle

    def scaled(amount):
        return Decimal(str(amount)) * size

    def kinds(listed):
        changed = [
            kind | {"capacity": scaled(kind["capacity"]), "cost": kind["cost"] * money}
            for kind in listed
        ]
        shuffle(changed)
        return changed

    content["offers"] = [
        o | {"loss_cost": o["loss_cost"] * money / float(size)} for o in kinds(content["offers"])
    ]
    content["scenarios"] = content["scenarios"][::-1]
    for day in content["scenarios"]:
        day |= {field: day[field][::-1] for field in ("sizes", "counts", "weights") if field in day}
        day |= {"sizes": list(map(scaled, day["sizes"])), "spot": kinds(day["spot"])}
        day["delivered"] = {
            name: list(map(scaled, rooms)) for name, rooms in day["delivered"].items()
        }
    if "unserved_cost" in content:
        content["unserved_cost"] *= money / float(size)
    return instance(**content)


@pytest.mark.parametrize(("size", "money"), [(Decimal(1000), 1e-6), (Decimal("0.000001"), 1e7)])
def test_order_and_units_change_nothing(size, money):
    cases = [("exact", tiny_instance(seed)) for seed in range(60)]
    cases += [
        (method, l2o.generate(family, 1, 30))
        for method in ("classifier", "learned", "rounding")
        for family in ("benchmark", "r3")
    ]
    for method, problem in cases:
        before, after = (
            l2o.plan(problem, method),
            l2o.plan(reordered_and_rescaled(problem, size, money), method),
        )
        assert after.status == before.status
        assert (after.expected_cost or 0) / money == pytest.approx(before.expected_cost or 0)


@pytest.mark.parametrize("method", METHODS)
def test_identical_bins_without_a_count(method):
    days = [{"sizes": [5], "counts": [count], "spot": [van(cost=25)]} for count in (40, 44, 48)]
    problem = instance(offers=[van()], scenarios=days)
    plan = l2o.plan(problem, method)
    assert_real_loads(problem, plan)
    assert 20 <= plan.booked["van"] <= 24
    assert plan.lower_bound <= 220 + 50 / 3 + 1e-6


@pytest.mark.parametrize(
    ("sizes", "capacity", "bins"),
    [
        ([0.1, 0.2], 0.3, 1),
        ([0.500001, 0.5], 1, 2),
        ([2_999_999_999.999999, 3_000_000_000.000002], 6_000_000_000, 2),
        ([Decimal("0.50000000000000001"), 0.5], 1, 2),
        ([1 / 3] * 3, 1, 1),
        ([2**60 + 1, 2**60], 2**61, 2),
    ],
)
def test_sizes_count_exactly_as_written(sizes, capacity, bins):
    problem = instance(scenarios=[{"sizes": sizes, "spot": [van(capacity, 1)]}])
    plan = l2o.plan(problem, "exact")
    assert_real_loads(problem, plan)
    assert plan.expected_cost == bins


def test_digits_beyond_62_bits_keep_loads_feasible_and_the_bound_valid():
    sizes = [Decimal("0.5" + "0" * 24 + "1"), Decimal("0.4" + "9" * 25)]
    assert sum(map(true, sizes)) == 1
    problem = instance(scenarios=[{"sizes": sizes, "spot": [van(1, 1)]}])
    plan = l2o.plan(problem, "exact")
    assert_real_loads(problem, plan)
    assert plan.lower_bound <= 1
    assert "round" in plan.notes[0]


@pytest.mark.parametrize("method", ["classifier", "rounding", "mean", "hedging"])
def test_a_booking_that_fails_a_rare_day_is_repaired(method):
    days = [{"sizes": [6]}] * 50 + [{"sizes": [6], "counts": [5]}]
    assert l2o.plan(instance(offers=[van()], scenarios=days), method).booked == {"van": 5}


@pytest.mark.parametrize(
    ("day", "words"),
    [
        ({"sizes": [4, 11]}, "size 11 (sizes[1]) fits no bin"),
        ({"sizes": [9, 9, 9]}, "shortfall of 7"),
        ({"sizes": [6, 6, 6]}, "cannot be packed whole"),
        ({"sizes": [1, 1, 1], "weights": [4, 4, 4]}, "total weight is 12"),
    ],
)
def test_an_infeasible_day_is_named_with_its_cause(day, words):
    plan = l2o.plan(
        instance(
            offers=[van(count=2, max_weight=5)],
            scenarios=[{"sizes": [1]}, {"name": "black friday"} | day],
        )
    )
    assert plan.status == "infeasible"
    assert "black friday" in plan.reason
    assert words in plan.reason
    assert "expected_cost" not in plan.to_dict()


def test_a_booking_larger_than_any_day_needs_is_paid_in_full():
    assert (
        l2o.evaluate(
            {"van": 500}, instance(offers=[van()], scenarios=[{"sizes": [1]}])
        ).expected_cost
        == 5000
    )


@pytest.mark.parametrize(
    ("booked", "words"),
    [({"vans": 2}, "Did you mean 'van'"), ({"van": 9}, "count"), ({"van": 1}, "min_if_booked")],
)
def test_evaluate_refuses_a_booking_that_is_not_on_offer(booked, words):
    with pytest.raises(l2o.InputError, match=words):
        l2o.evaluate(
            booked, instance(offers=[van(count=3, min_if_booked=2)], scenarios=[{"sizes": [1]}])
        )


@pytest.mark.parametrize(("size", "words"), [(5000, "far too big"), (0.0001, "far too small")])
def test_odd_units_prompt_a_question(size, words):
    plan = l2o.plan(instance(offers=[van()], scenarios=[{"sizes": [size] * 3}]), "exact")
    assert any(words in note and "units?" in note for note in plan.notes)


def test_a_weight_limit_without_weights_is_not_ignored_in_silence():
    plan = l2o.plan(instance(offers=[van(max_weight=3)], scenarios=[{"sizes": [5]}]), "exact")
    assert "max_weight is not applied" in plan.notes[0]
