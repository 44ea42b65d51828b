"""Simple ways to book, and a bound to judge any booking by."""

from collections import defaultdict
from typing import Any, Literal

import numpy as np

from l2o.model.instance import Instance
from l2o.planning.exact import Search
from l2o.planning.problem import Problem
from l2o.planning.relaxation import relax
from l2o.planning.repair import Infeasible, OutOfTime, cheapest
from l2o.planning.volume import VolumeBound
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.budget import Budget

MeanRule = Literal["average", "majority", "categories"]
# Where the papers' small, medium and big items meet.
CATEGORY_EDGES = (12.5, 22.5)


def quick_bound(problem: Problem, budget: Budget) -> float:
    """The better of the LP relaxation and the volume bound."""
    tiers, bound = problem.tiers, relax(problem, budget).objective
    if not (tiers.has_loss or budget.overdue):
        bound = max(bound, VolumeBound(problem).best(tiers.fewest, tiers.most)[0])
    return bound if bound < np.inf else 0.0


def rounded_up(problem: Problem, budget: Budget) -> Ints:
    return np.ceil(relax(problem, budget).booking(problem) - 1e-7).astype(np.int64)


def rounding(problem: Problem, budget: Budget) -> Ints:
    """The LP's booking, rounded up or to the nearest, whichever costs less."""
    counts = relax(problem, budget).booking(problem)
    bookings = [each.astype(np.int64) for each in (np.ceil(counts - 1e-7), np.rint(counts))]
    return cheapest(problem, bookings, budget).booking


def mean_booking(problem: Problem, budget: Budget, rule: MeanRule = "average") -> Ints:
    """The best booking for one typical day. All units on offer, if that day cannot be served."""
    typical = Problem(mean_instance(problem, rule), problem.seed)
    try:
        return np.minimum(Search(typical, 1e-6, budget).run().best.booking, problem.tiers.most)
    except (Infeasible, OutOfTime):
        return problem.tiers.most


def mean_instance(problem: Problem, rule: MeanRule) -> Instance:
    """The expected-value problem.

    `average` (Gobbato): the mean number of items and of each spot bin. `majority` (Bruni): the
    items and spot bins present on more than half of the days. `categories` (Crainic 2014): the
    mean number and mean size of small, medium and big items.
    """
    instance, probability = problem.instance, problem.probability
    day = _mean_items(problem, rule)
    listings = defaultdict(list)
    for chance, scenario in zip(probability, instance.scenarios, strict=True):
        for spot in scenario.spot if chance else ():
            count = (
                len(problem.items.size) + problem.item_count.max()
                if spot.count is None
                else spot.count
            )
            listings[spot.name].append(
                (chance, spot.capacity, spot.cost, count, spot.max_weight or np.inf)
            )
    day["spot"] = []
    for name, rows in listings.items():
        table = np.array(rows, float)
        presence = table[:, 0].sum()
        capacity, cost, count, limit = map(_short, table[:, 0] @ table[:, 1:] / presence)
        count = count * (presence > 0.5 if rule == "majority" else presence)
        kind: dict[str, Any] = {
            "name": name,
            "capacity": capacity,
            "cost": cost,
            "count": round(count),
        }
        day["spot"].append(kind | {"max_weight": limit if limit < np.inf else None})
    tiers = problem.tiers
    if tiers.has_loss:
        mean = probability @ tiers.capacity / probability.sum()
        day["delivered"] = {
            offer.name: [
                min(_short(mean[tier]), offer.capacity)
                for tier in np.flatnonzero(tiers.offer == number)
                for _ in range(tiers.length[tier])
            ]
            for number, offer in enumerate(tiers.offers)
        }
    return Instance(offers=instance.offers, unserved_cost=instance.unserved_cost, scenarios=[day])


def _short(number: float) -> float:
    return float(f"{number:.9g}")


def _mean_items(problem: Problem, rule: MeanRule) -> dict[str, Any]:
    items, probability = problem.items, problem.probability
    mass: Floats = probability[items.day] * items.copies
    if not mass.any():
        return {"sizes": []}
    if rule == "categories":
        category = np.searchsorted(CATEGORY_EDGES, items.size)
        counts: Any = np.bincount(category, mass)
        size, weight = (
            np.bincount(category, mass * a)[counts > 0] for a in (items.size, items.weight)
        )
        counts = counts[counts > 0]
        size, weight, counts = size / counts, weight / counts, np.rint(counts).astype(np.int64)
    else:
        number = mass.sum()
        if rule == "majority":
            number = np.quantile(
                problem.item_count, 0.5, weights=probability, method="inverted_cdf"
            )
        # Evenly spaced through all days' items in order of size, so the mix is the usual one.
        order = np.argsort(items.size, kind="stable")
        steps = np.rint(np.cumsum(mass[order]) / mass.sum() * np.rint(number))
        counts = np.diff(steps, prepend=0).astype(np.int64)
        size, weight, counts = (
            items.size[order][counts > 0],
            items.weight[order][counts > 0],
            counts[counts > 0],
        )
    day = {"sizes": [*map(_short, size)], "counts": counts.tolist()}
    return day | {"weights": [*map(_short, weight)] if problem.has_weights else None}
