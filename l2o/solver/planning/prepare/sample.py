"""A few of an instance's days that stand for all of them."""

import numpy as np

from l2o.solver.planning.prepare.problem import Problem


def sampled(problem: Problem, days: int) -> Problem:
    """About this many days, at even quantiles from the quietest to the busiest."""
    by_demand = np.argsort(problem.items.total_size, kind="stable")
    reached = np.cumsum(problem.probability[by_demand])
    ranks = np.searchsorted(reached, (np.arange(days) + 0.5) / days * reached[-1])
    chosen, times = np.unique(by_demand[ranks], return_counts=True)
    scenarios = [
        problem.instance.scenarios[day].model_copy(update={"probability": count / days})
        for day, count in zip(chosen.tolist(), times.tolist(), strict=True)
    ]
    return Problem(problem.instance.with_scenarios(scenarios), problem.seed)
