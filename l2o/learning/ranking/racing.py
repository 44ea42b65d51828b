"""Bookings' costs by real loads, without packing every day for those that clearly lose."""

from collections.abc import Sequence
from math import ceil, inf, sqrt

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse, over_days

DAYS_A_ROUND = 20
STANDARD_ERRORS = 2


def raced_costs(first: Recourse, others: Sequence[Ints], margin: float, budget: Budget) -> Floats:
    """The cost of `first`, and then of each other booking, or infinity for one that drops out.

    A booking drops out if it cannot serve a day, or once the days packed so far show that it costs
    over `margin` times as much as the best before it.
    """
    problem = first.problem
    best = first.booking_cost + np.array([day.cost for day in first.days])
    costs = np.append(first.cost, np.full(len(others), inf))
    for row, booking in enumerate(others, 1):
        daily = _daily_costs(problem, booking, margin * best, budget)
        if daily is not None:
            costs[row] = problem.expected(daily)
            if costs[row] == costs.min():
                best = daily
    return costs


def _daily_costs(problem: Problem, booking: Ints, rival: Floats, budget: Budget) -> Floats | None:
    """Each round's days are spread by their totals, and the busiest day comes first."""
    bins, packers = problem.bins(booking), problem.packers
    busiest_first = np.argsort(-problem.items.total_size, kind="stable")
    rounds = ceil(problem.day_count / DAYS_A_ROUND)
    daily = np.full(problem.day_count, problem.tiers.booking_cost(booking), float)
    weights = np.zeros(problem.day_count)

    def packed(day: int) -> float:
        return inf if budget.spent else packers[day].pack(bins[day]).cost

    for start in range(rounds):
        if _is_clearly_positive(daily - rival, weights):
            return None
        days = busiest_first[start::rounds].tolist()
        daily[days] += over_days(problem, packed, days)
        weights[days] = problem.probability[days]
        if daily.max() == inf:
            return None
    return daily


def _is_clearly_positive(values: Floats, weights: Floats) -> bool:
    """Whether their weighted mean is. A few heavy days are too few to tell."""
    if not weights.any():
        return False
    weights = weights / weights.sum()
    days = 1 / (weights @ weights)
    mean = weights @ values
    error = sqrt(weights @ (values - mean) ** 2 / days)
    return bool(2 * days >= DAYS_A_ROUND and mean > STANDARD_ERRORS * error)
