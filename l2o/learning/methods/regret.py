"""What the ranker learns from: shortlists from a few days, and their costs on fresh ones."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import ratio
from l2o.learning.methods.decoding import predict
from l2o.learning.ranking.features import DIGITS
from l2o.learning.ranking.training import Example
from l2o.learning.saved import Model
from l2o.solver.planning.heuristics.repair import Infeasible, OutOfTime
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.answer import fixed_costs

MOST_SECONDS = 60  # for one shortlist. It is meant never to be reached


class FreshCost(NamedTuple):
    cost: float
    unserved: float  # the share of the days


def examples(model: Model, samples: Sequence[Instance], fresh: Instance) -> list[Example]:
    """One for each sample that some booking serves. `fresh` has the same offers."""
    predictions = []
    for sample in samples:
        prediction = predict(Problem(sample), model, Budget(MOST_SECONDS))
        with suppress(Infeasible, OutOfTime):
            if len(prediction.probabilities) and len(prediction.shortlist.bookings):
                predictions.append(prediction)
    if not predictions:
        return []
    bookings = np.unique(np.vstack([each.shortlist.bookings for each in predictions]), axis=0)
    problem = Problem(fresh, booked=predictions[0].bins.problem.by_name(bookings.max(axis=0)))
    known = {booking.tobytes(): fresh_cost(problem, booking) for booking in bookings}
    found = []
    for each in predictions:
        listed = each.shortlist.bookings
        costs, unserved = np.array([known[booking.tobytes()] for booking in listed]).T
        regrets = 100 * ratio(costs - costs.min(), costs.min())
        days = each.bins.problem.day_count
        found.append(Example(days, each.ranker_rows, regrets.round(DIGITS), unserved.round(DIGITS)))
    return found


def fresh_cost(problem: Problem, booking: Ints) -> FreshCost:
    """The mean cost by greedy loads, in which an unserved day counts as the dearest served one."""
    days = Recourse(problem, booking, Budget()).days
    costs = fixed_costs(problem, booking) + np.array([day.cost for day in days])
    is_served = costs < np.inf
    tiers = problem.tiers
    dearest = costs[is_served].max() if is_served.any() else tiers.cost @ tiers.length
    mean = problem.probability @ np.where(is_served, costs, dearest)
    return FreshCost(float(mean), float(problem.probability @ ~is_served))
