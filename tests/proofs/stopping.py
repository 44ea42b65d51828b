"""Runs that stop after a counted number of steps, and what must hold of their plans."""

import os
from dataclasses import dataclass
from math import inf
from unittest.mock import patch

import l2o
from l2o.core.runtime.budget import Budget

LIMIT = 1000.0
# No tiny case needs this many steps, so a search that reaches it has stalled.
MAX_STEPS = 20_000
# Costs and bounds are floats. The manual promises this much.
PRECISION = 2e-9


class StepClock:
    """Time stands still until the solver has looked at it `steps` times, and is then up.

    The solver looks before each piece of work, so every place where it can stop is a step.
    """

    def __init__(self, steps, is_overdue):
        self.steps = steps
        self.readings = 0
        self.time_when_up = 2 * LIMIT if is_overdue else LIMIT
        self.budgets = []

    def __call__(self):
        self.readings += 1
        if self.readings <= self.steps:
            return 0.0
        for budget in self.budgets:
            budget.stop.fill(True)
        return self.time_when_up

    def budget(self, seconds):
        self.budgets.append(Budget(seconds))
        return self.budgets[-1]


@dataclass
class Run:
    plan: l2o.Plan
    steps: int
    bounds_shown: list[float]


def stopped(solve, steps=MAX_STEPS, is_overdue=False):
    """`solve(time_limit=, progress=)` on one thread, stopped after `steps`."""
    clock, bounds = StepClock(steps, is_overdue), []
    with (
        patch("l2o.core.runtime.budget.perf_counter", clock),
        patch("l2o.learning.methods.running.Budget", clock.budget),
        patch.dict(os.environ, L2O_THREADS="1"),
    ):
        plan = solve(time_limit=LIMIT, progress=lambda _, bound: bounds.append(bound))
    return Run(plan, clock.readings, bounds)


def assert_sound(problem, run, best):
    """bound <= optimum <= cost, and the plan claims no more than it has shown."""
    plan = run.plan
    assert max(run.bounds_shown, default=0) <= best * (1 + PRECISION), "a false bound was shown"
    if plan.expected_cost is None:
        assert plan.status == "unknown" or best == inf, "falsely infeasible"
        return
    verdict = l2o.verify(plan, problem)
    assert verdict, verdict.fault
    assert plan.lower_bound <= best * (1 + PRECISION), f"bound {plan.lower_bound} above {best}"
    assert best <= plan.expected_cost * (1 + PRECISION), f"cost {plan.expected_cost} below {best}"
    assert plan.status != "optimal" or plan.expected_cost <= best * (1 + 1.01e-6), "not optimal"
