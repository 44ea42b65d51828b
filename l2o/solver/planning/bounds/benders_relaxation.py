"""The relaxation of an instance with freight rules, by Benders decomposition.

Booked units and items can be split. Each day's own LP knows which bins take which items, what each
item and each bin in use costs, and that every lane needs whole bins.
"""

from dataclasses import replace
from math import inf

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.rules import FREIGHT_RULES
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.solver.planning.bounds.aggregate_lp import AGGREGATE_LP
from l2o.solver.planning.bounds.closed_form import IGNORED_BY_RELAXATIONS, Relaxation, closed_form
from l2o.solver.planning.bounds.master import BendersMaster
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.prepare.sample import sampled
from l2o.solver.planning.recourse import cover_bound, over_days

# A long history starts from the booking for a sample of its days, which saves most rounds.
SAMPLE_DAYS = 24
MIN_DAYS_TO_SAMPLE = 80
MAX_ROUNDS = 25
MASTER_ROUNDS = 50
# The rounds end once one raises the bound by less than this share of itself.
MIN_GAIN = 2e-4

BENDERS_RELAXATION = CostModel(
    "The Benders relaxation",
    prices=(*AGGREGATE_LP.prices, *FREIGHT_RULES),
    ignores=IGNORED_BY_RELAXATIONS,
    is_lower_bound=True,
)


def solve_by_benders(problem: Problem, budget: Budget) -> Relaxation:
    BENDERS_RELAXATION.require(problem.rules)
    tiers = problem.tiers
    by_size = closed_form(problem)
    if by_size.objective == inf or not len(tiers):
        return by_size
    start = first_guess(problem, budget)
    taken = tiers.taken(start).astype(float)
    _learn_cuts(problem, taken, budget)
    if budget.spent:  # the master would be misled by the days that have no cuts yet
        return replace(by_size, taken=taken)
    # The master needs a cost to scale by. Any will do for its bound to hold.
    first = tiers.allowed(np.ceil(start).astype(np.int64))
    scale = cover_bound(problem, first)
    if scale == inf:
        scale = cover_bound(problem, tiers.most)
    if scale == inf:
        return replace(by_size, objective=inf, taken=tiers.length.astype(float))
    if scale == 0:
        return by_size

    master = BendersMaster(problem, scale)
    previous = -inf
    for _ in range(MAX_ROUNDS):
        lp = master.solve(tiers.fewest, tiers.most, budget, MASTER_ROUNDS, inf)
        if lp.is_solved:
            taken = lp.taken
        if budget.spent or lp.bound - previous <= MIN_GAIN * abs(lp.bound):
            break
        previous = lp.bound
        _learn_cuts(problem, lp.taken, budget)
    objective = max(lp.bound, previous, by_size.objective)
    return Relaxation(objective, taken, lp.reduced_cost[tiers.offer])


def first_guess(problem: Problem, budget: Budget) -> Floats:
    """Units per offer: the relaxation's for a sample of a long history, or else those by size."""
    if problem.day_count < MIN_DAYS_TO_SAMPLE:
        return closed_form(problem).booking(problem)
    sample = sampled(problem, SAMPLE_DAYS)
    units = solve_by_benders(sample, budget).booking(sample)
    return np.clip(units, problem.tiers.fewest, problem.tiers.most)


def _learn_cuts(problem: Problem, taken: Floats, budget: Budget) -> None:
    bins = problem.fractional_bins(taken)

    def learn(day: int) -> None:
        if not budget.spent:
            problem.packers[day].learn_cuts(bins[day])

    over_days(problem, learn, range(problem.day_count))
