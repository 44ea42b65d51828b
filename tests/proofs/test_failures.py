"""When HiGHS fails or lies, the user gets the best plan so far and a valid bound."""

from functools import partial
from math import inf

import highspy
import numpy as np
import pytest

import l2o
from l2o.core.runtime.optimisation import guarded_mip
from tests.brute_force import optimum
from tests.proofs.cases import hard_case
from tests.proofs.stopping import assert_sound, stopped

_true_solution = highspy.Highs.getSolution


def crash(*_):
    raise RuntimeError("out of memory")


def wrong_duals(highs):
    solution, random = _true_solution(highs), np.random.default_rng(0)
    solution.row_dual = np.array(solution.row_dual) * random.uniform(-1, 4, len(solution.row_dual))
    return solution


FAULTS = {
    "refuses the model": ("passModel", lambda *_: highspy.HighsStatus.kError),
    "refuses new rows": ("addRows", lambda *_: highspy.HighsStatus.kError),
    "returns an error": ("run", lambda *_: highspy.HighsStatus.kError),
    "raises": ("run", crash),
    "gives wrong duals": ("getSolution", wrong_duals),
}


@pytest.mark.parametrize("method", ["exact", "rounding", "extensive"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_plan_and_a_valid_bound_all_the_same(monkeypatch, fault, method):
    monkeypatch.setattr(highspy.Highs, *FAULTS[fault])
    for seed in range(25):
        problem = hard_case(seed)
        best, run = optimum(problem), stopped(partial(l2o.plan, problem, method), 2000)
        assert_sound(problem, run, best)
        assert (run.plan.expected_cost is None) == (best == inf), seed


def test_a_false_claim_of_infeasibility_is_not_believed(monkeypatch):
    infeasible = highspy.HighsModelStatus.kInfeasible
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: infeasible)
    for seed in range(25):
        problem = hard_case(seed)
        for method in ("rounding", "extensive"):
            assert_sound(problem, stopped(partial(l2o.plan, problem, method)), optimum(problem))


def test_a_killed_child_is_reported_as_a_failure(monkeypatch, cli):
    monkeypatch.setattr("l2o.core.runtime.child._START", "import os; os.kill(os.getpid(), 9)")
    monkeypatch.setattr(guarded_mip, "MOST_NONZEROS_IN_PROCESS", 0)
    l2o.write(l2o.generate("benchmark", 0, 10), "i.json")
    run = cli("plan", "i.json", "--method", "extensive", "-o", "plan.json")
    assert "stopped by a failure of the solver" in run.out
    assert "HiGHS failed" in run.err
    plan = l2o.read_plan("plan.json")
    assert plan.stopped_by == "solver_failure"
    assert 0 < plan.lower_bound <= l2o.plan("i.json").expected_cost <= plan.expected_cost
