"""Rounds of labelling and training: first on random bookings, then near the network's best."""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.errors import InputError
from l2o.core.messages import Remedy, option
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.learning.depot.description import Depot
from l2o.learning.depot.inputs import day_inputs, offer_order
from l2o.learning.depot.network import CostNetwork
from l2o.learning.depot.search import Search
from l2o.learning.depot.situations import Variation
from l2o.learning.depot.training import Examples, Trainer
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse

BOOKINGS_A_DAY = 12
DAYS_A_SITUATION = 8
# Of a situation's bookings, so many are the network's best. The others lie further off.
BEST_BOOKINGS = 7
MOST_OVER_DEMAND = 1.6  # the capacity of a random booking
# A day that cannot be served costs so many of the dearest vehicles more than one that can.
UNSERVED_PENALTY = 24
FEWEST_SITUATIONS = 16
SEEN = Variation(least_demand=0.6, most_demand=1.45, price_spread=0.2, has_daily_prices=True)


@dataclass(frozen=True)
class Round:
    """Its shares are of the time that is left when each step begins."""

    situations: int
    labelling_share: float
    steps: int
    training_share: float


ROUNDS = (Round(60, 0.15, 1500, 0.05), Round(100, 0.35, 2000, 0.08), Round(140, 0.8, 8000, 0.5))


@dataclass(frozen=True)
class Fitted:
    depot: Depot
    network: CostNetwork
    inputs: list[str]
    labels: int


def fit_network(problem: Problem, budget: Budget) -> Fitted:
    depot = Depot.of(problem)
    if not (len(problem.tiers) and problem.items.count.any()):
        raise InputError("There is nothing to book, or nothing to carry, so nothing can be learnt.")
    # The contract's terms are outside the network, and may change.
    terms = {"discounts": None, "min_count": 0, "min_if_booked": 0, "count": None}
    offers = tuple(offer.model_copy(update=terms) for offer in problem.instance.offers)
    own = problem.instance.model_copy(update={"offers": offers})
    random = np.random.default_rng(problem.seed)
    parts: list[Examples] = []
    chances = problem.probability / problem.probability.sum()
    trainer = None
    network = None
    for each in ROUNDS:
        labelling = budget.part(each.labelling_share)
        for _ in range(each.situations):
            if labelling.spent and parts:
                break
            days = random.choice(problem.day_count, DAYS_A_SITUATION, p=chances)
            situation = Problem(SEEN.of(own, days.tolist(), random), problem.seed)
            parts += filter(None, [_labelled(depot, situation, network, random, budget)])
        if not parts:
            break
        examples = Examples.joined(parts)
        trainer = trainer or Trainer(examples, random)
        network = trainer.train(examples, each.steps, budget.part(each.training_share))
    if network is None or len(parts) < FEWEST_SITUATIONS:
        raise InputError(
            f"Only {sum(each.costs.size for each in parts):,} loads were packed in the time, which "
            "is too few to learn from.",
            Remedy("If a plan can serve these days, raise {}.", option("time_limit")),
        )
    return Fitted(depot, network, day_inputs(depot, problem).names, examples.costs.size)


def _labelled(
    depot: Depot,
    problem: Problem,
    network: CostNetwork | None,
    random: np.random.Generator,
    budget: Budget,
) -> Examples | None:
    has_all_amounts = tuple(each.name for each in problem.dimensions) == depot.dimensions
    if not has_all_amounts or problem.has_shapes != (depot.support is not None):
        return None  # these few days have no weights, say, or no sides
    days = day_inputs(depot, problem)
    if network is None:
        bookings = np.array([_random_booking(problem, random) for _ in range(BOOKINGS_A_DAY)])
    else:
        bookings = _near_the_best(Search.of(depot, network, problem, days), random)
    costs = np.array([[day.cost for day in Recourse(problem, b, budget).days] for b in bookings]).T
    is_served = (costs < inf).any(axis=1)
    if budget.overdue or not is_served.any():
        return None
    by_name = np.zeros((len(bookings), len(depot.offers)))
    by_name[:, offer_order(depot, problem)] = bookings
    return Examples(
        days=days.rows[is_served],
        bookings=(by_name * days.delivered[:, None])[is_served],
        costs=_with_penalties(costs[is_served], problem) / days.level[is_served, None],
    )


def _with_penalties(costs: Floats, problem: Problem) -> Floats:
    dearest = np.where(costs < inf, costs, 0).max(axis=1, keepdims=True)
    penalty = UNSERVED_PENALTY * problem.tiers.cost.max(initial=0)
    return np.where(costs < inf, costs, dearest + penalty)


def _random_booking(problem: Problem, random: np.random.Generator) -> Ints:
    """A few kinds of vehicle, which together hold a random share of the mean day."""
    tiers = problem.tiers
    demand = problem.probability @ problem.items.totals
    needed = np.divide(
        demand, tiers.limits, out=np.zeros_like(tiers.limits), where=tiers.limits > 0
    )
    shares = random.dirichlet(np.full(len(tiers.most), min(1.0, 3 / len(tiers.most))))
    units = (needed.max(axis=1) + 1) * shares * random.uniform(0, MOST_OVER_DEMAND)
    return np.minimum(np.floor(units + random.random(len(units))).astype(np.int64), tiers.most)


def _near_the_best(search: Search, random: np.random.Generator) -> Ints:
    problem = search.problem
    best = search.best(BEST_BOOKINGS)
    further = []
    for _ in range(BOOKINGS_A_DAY - len(best)):
        share = random.uniform(0, 0.6)
        mixed = (1 - share) * best[0] + share * _random_booking(problem, random)
        further.append(np.floor(mixed + random.random(len(mixed))).astype(np.int64))
    return np.minimum(np.vstack([best, *further]), problem.tiers.most)
