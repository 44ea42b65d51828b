import itertools
import signal

import numpy as np
import pytest

import l2o
from l2o.core.runtime.budget import Budget
from l2o.solver.planning.bounds.volume import VolumeBound
from l2o.solver.planning.heuristics.hedging import bundle_hedging, hedging
from l2o.solver.planning.heuristics.subproblems import SubproblemParams
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import cover_bound
from tests.support import assert_real_loads, instance, is_allowed, van


@pytest.mark.parametrize("seed", range(6))
def test_the_search_agrees_with_pricing_every_booking(seed):
    random = np.random.default_rng(seed)
    offers = [
        van(
            room,
            round(room * random.uniform(0.8, 1.1), 2),
            str(room),
            count=4,
            min_if_booked=seed % 3,
        )
        for room in (30, 44, 57)
    ]
    spot = [van(room, 1.6 * room, str(room)) for room in (30, 57)]
    days = [
        {"sizes": random.integers(12, 29, random.integers(4, 14)).tolist(), "spot": spot}
        for _ in range(5)
    ]
    days[0]["delivered"] = {"44": [44, 0, 20]} if seed % 2 else {}
    problem = instance(offers=offers, scenarios=days)
    choices = [[(o.name, n) for n in range(5) if is_allowed(o, n)] for o in problem.offers]
    best = min(
        l2o.evaluate(dict(booked), problem).expected_cost for booked in itertools.product(*choices)
    )
    plan = l2o.plan(problem, "exact")
    assert (plan.status, plan.expected_cost) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("seed", range(4))
def test_the_volume_bound_is_the_best_cover_over_all_bookings(seed):
    problem = Problem(l2o.generate("benchmark", seed, 6, bins=6))
    bound, booking = VolumeBound(problem).best(problem.tiers.fewest, problem.tiers.most)
    assert bound == pytest.approx(cover_bound(problem, booking))
    assert bound == pytest.approx(
        min(cover_bound(problem, np.array(each)) for each in itertools.product((0, 1), repeat=6))
    )


@pytest.fixture
def foreground():
    """A shell starts background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_returns_the_best_plan_so_far(foreground):
    problem, seen = l2o.generate("small", 0, 10), []

    def interrupt_once(cost, bound):
        seen.append((cost, bound))
        if len(seen) == 3:
            signal.raise_signal(signal.SIGINT)

    plan = l2o.plan(problem, "exact", progress=interrupt_once)
    assert (plan.status, plan.stopped_by) == ("feasible", "interrupt")
    assert all(bound <= plan.expected_cost <= cost for cost, bound in seen)
    assert_real_loads(problem, plan)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_time_limit_returns_a_plan_and_says_so():
    plan = l2o.plan(l2o.generate("small", 0, 20), "exact", time_limit=0.3)
    assert (plan.status, plan.stopped_by) == ("feasible", "time_limit")


def test_no_time_at_all_is_unknown_and_not_infeasible(monkeypatch):
    monkeypatch.setattr("l2o.core.runtime.budget.GRACE_SECONDS", 0)
    plan = l2o.plan(l2o.generate("t3"), "exact", time_limit=1e-9)
    assert (plan.status, plan.expected_cost) == ("unknown", None)


@pytest.mark.parametrize("method", [hedging, bundle_hedging])
def test_hedging_gives_the_same_on_one_thread_and_on_three(method, monkeypatch):
    monkeypatch.setattr(
        "l2o.solver.planning.heuristics.subproblems.SUBPROBLEMS",
        SubproblemParams(min_offers_for_threads=0),
    )
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("L2O_THREADS", threads)
        hedged = method(Problem(l2o.generate("t5", 2, 20)), Budget())
        disagreement = hedged.disagreement
        results.append((hedged.booking.tolist(), disagreement))
    assert results[0] == results[1]
    assert len(disagreement) > 1
    assert disagreement[-1] < disagreement[0]
