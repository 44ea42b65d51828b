"""Every value inside the documented limits gets an answer, and limits hold."""

import random
from functools import partial
from math import inf

import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.learning.methods.catalogue import METHODS
from l2o.solver.planning.bounds import relaxation
from l2o.solver.planning.prepare.problem import Problem
from tests.brute_force import optimum
from tests.proofs.cases import hard_case
from tests.proofs.stopping import assert_sound, stopped
from tests.proofs.sweep import model
from tests.support import instance, van

pytestmark = pytest.mark.filterwarnings("error")
AMOUNTS = ("capacity", "max_weight", "sizes", "weights")
PRICES = ("cost", "loss_cost", "unserved_cost")


def extreme_case(seed):
    """A hard case with a few of its numbers moved to the ends of their range."""
    draw, content = random.Random(seed), hard_case(seed).model_dump()
    days = content["scenarios"]
    records = [content, *content["offers"], *days, *(spot for day in days for spot in day["spot"])]
    places = [(each, name) for each in records for name in AMOUNTS + PRICES if each.get(name)]
    for record, name in draw.sample(places, min(len(places), draw.randint(1, 3))):
        value = draw.choice([1e-30, 1e-18, 1e18, 1e30, *[1e-200] * (name in PRICES)])
        is_list = name in ("sizes", "weights")
        record[name] = (value, *record[name][1:]) if is_list else value
        for day in days if name == "capacity" else ():
            day["delivered"].pop(record["name"], None)
    return instance(**content)


@pytest.mark.parametrize("method", METHODS)
def test_numbers_at_the_ends_of_their_range(method):
    for seed in range(80 if method == "exact" else 25):
        problem = extreme_case(seed)
        best = optimum(problem)
        run = stopped(partial(l2o.plan, problem, method, model=model()), 3000)
        assert_sound(problem, run, best)
        assert run.plan.status != "unknown" or not Problem(problem).is_exact, seed
        assert best < inf or run.plan.expected_cost is None


@pytest.mark.parametrize(
    ("method", "content", "cost"),
    [
        (
            "auto",  # a cut's slope is rounding noise
            {
                "offers": [van(17, 66), van(25, 110, "truck")],
                "scenarios": [
                    {"sizes": [4, 13, 19], "counts": [1, 2, 1], "spot": [van(6, 54, count=2)]}
                ],
            },
            242,
        ),
        (
            "auto",
            {
                "offers": [van(10, 5, max_weight=1e18)],
                "scenarios": [{"sizes": [4, 5], "weights": [2, 3]}],
            },
            5,
        ),
        (
            "auto",
            {
                "offers": [van(2600, 167, "large"), van(2300, 94), van(1600, 56, "small")],
                "scenarios": [{"sizes": [1500, 1100, 1000], "counts": [3, 1, 4]}],
                "unserved_cost": 1e7,
            },
            412,
        ),
        (
            "extensive",
            {
                "offers": [van(27, 29)],
                "scenarios": [
                    {"sizes": [12, 17, 15, 11], "counts": [3, 1, 1, 1], "spot": [van(25, 2e12)]}
                ],
            },
            116,
        ),
    ],
)
def test_one_odd_number_does_not_cost_the_proof(method, content, cost):
    plan = l2o.plan(instance(**content), method)
    assert (plan.status, plan.expected_cost) == ("optimal", pytest.approx(cost))


def test_a_loose_gap_proves_nothing_that_a_tight_one_refutes():
    problem = l2o.generate("weighted", 9, 30)
    loose, tight = (l2o.plan(problem, "exact", gap=gap) for gap in (0.3, 0.01))
    assert loose.lower_bound <= tight.expected_cost < loose.expected_cost
    assert loose.status == "feasible"


def test_a_small_loss_from_a_huge_bin_counts():
    day = {"sizes": [2**60 + 1], "delivered": {"van": [2**60]}}
    problem = instance(offers=[van(2**60 + 1, loss_cost=3)], scenarios=[day])
    plan = l2o.plan(problem, "exact")
    assert (plan.booked, plan.expected_cost) == ({"van": 2}, 23)


@pytest.mark.parametrize("crowded", [{"weights": [600]}, {"sizes": [600]}])
def test_the_limit_on_bins_counts_whole_items_and_their_weight(crowded):
    day = {"sizes": [1], "counts": [10**7], "spot": [van(1000, max_weight=1000)]} | crowded
    with pytest.raises(l2o.InputError, match="could fill 30,000,000 bins"):
        l2o.plan(instance(scenarios=[day] * 3))


def test_the_lp_gets_only_a_share_of_the_time_left(monkeypatch):
    allowed, source = [], l2o.generate("weighted", 0, 20)
    solved = relaxation.solve_relaxation(Problem(source), Budget())
    monkeypatch.setattr(
        "l2o.core.runtime.optimisation.linear.LinearProgram.solve",
        lambda _, budget: allowed.append(budget.left),
    )
    cut_short = relaxation.solve_relaxation(Problem(source), Budget(1000))
    assert 0 < allowed[0] < 500
    assert 0.5 * solved.objective < cut_short.objective <= solved.objective
    assert np.any(cut_short.taken)
