"""The expected-value problem: the best booking for one typical day."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Literal

import numpy as np

from l2o.core.model.dimensions import bin_fields, item_fields
from l2o.core.model.entries import Entry, made_of
from l2o.core.model.instance import Instance, Scenario, Spot
from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.heuristics.repair import Infeasible, OutOfTime
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.search.choice import new_search

MeanRule = Literal["average", "majority", "categories"]
# Where the papers' small, medium and big items meet.
CATEGORY_EDGES = (12.5, 22.5)
# Means are cut to this many digits, which keeps their sums exact.
DIGITS = 9
MAJORITY = 0.5


def mean_booking(problem: Problem, budget: Budget, rule: MeanRule = "average") -> Ints:
    """All units on offer, if the typical day cannot be served."""
    typical = Problem(mean_instance(problem, rule), problem.seed)
    try:
        booking = new_search(typical, OPTIMAL_GAP, budget).run().best.booking
    except (Infeasible, OutOfTime):
        return problem.tiers.most
    return np.minimum(booking, problem.tiers.most)


def mean_instance(problem: Problem, rule: MeanRule) -> Instance:
    """The instance with one typical day in place of its scenarios.

    `average` (Gobbato) has the mean number of items and of each spot bin. `majority` (Bruni) has
    the items and spot bins that are present on more than half of the days. `categories` (Crainic
    2014) has the mean number and the mean size of small, medium and big items, which have no sides.
    """
    market = {"spot": _mean_spot(problem, rule), "delivered": _mean_delivered(problem)}
    day = _mean_items(problem, rule).model_copy(update=market)
    return problem.instance.with_scenarios([day])


def _rounded(number: float) -> float:
    return float(f"{number:.{DIGITS}g}")


def _mean_spot(problem: Problem, rule: MeanRule) -> tuple[Spot, ...]:
    spot = problem.spot
    probability = problem.probability[spot.day]
    unlimited = len(problem.items.size) + problem.items.count.max()
    counts = np.array(
        [unlimited if kind.count is None else kind.count for kind in spot.bins], float
    )
    listings = defaultdict(list)
    for row in np.flatnonzero(probability).tolist():
        kind = spot.bins[row]
        listings[kind.name, kind.accepts, kind.inside].append(row)
    bins: dict[str, Spot] = {}
    for (name, accepts, inside), rows in listings.items():
        presence = probability[rows].sum()
        weights = probability[rows] / presence
        share = presence > MAJORITY if rule == "majority" else presence
        limits = [_rounded(limit) for limit in weights @ spot.limits[rows]]
        distinct = f"{name} {len(bins)}" if name in bins else name
        bins[distinct] = Spot(
            name=distinct,
            cost=_rounded(weights @ spot.cost[rows]),
            count=round(_rounded(weights @ counts[rows]) * share),
            accepts=accepts,
            inside=inside,
            class_costs=_mean_class_costs([spot.bins[row] for row in rows], weights),
            **bin_fields(problem.dimensions, limits),
        )
    return tuple(bins.values())


def _mean_class_costs(listings: Sequence[Spot], weights: Floats) -> dict[str, float] | None:
    costs: dict[str, float] = defaultdict(float)
    for listing, weight in zip(listings, weights.tolist(), strict=True):
        for name, cost in (listing.class_costs or {}).items():
            costs[name] += weight * cost
    return {name: _rounded(cost) for name, cost in costs.items()} or None


def _mean_delivered(problem: Problem) -> dict[str, tuple[float, ...]]:
    tiers = problem.tiers
    if not tiers.has_loss:
        return {}
    mean = problem.probability @ tiers.capacity / problem.probability.sum()
    return {
        offer.name: tuple(
            min(_rounded(mean[tier]), offer.capacity)  # type: ignore[misc]
            for tier in np.flatnonzero(tiers.offer == number)
            for _ in range(tiers.length[tier])
        )
        for number, offer in enumerate(tiers.offers)
    }


def _mean_items(problem: Problem, rule: MeanRule) -> Scenario:
    items = problem.items
    mass: Floats = problem.probability[items.day] * items.copies
    if not mass.any():
        return Scenario(sizes=())
    overflow = np.where(items.overflows, items.unserved_cost, np.nan)
    if rule == "categories":
        keys = np.c_[np.searchsorted(CATEGORY_EDGES, items.size), items.item_class, items.overflows]
        present = np.flatnonzero(mass)
        _, first, group = np.unique(keys[present], return_index=True, return_inverse=True, axis=0)
        counts = np.bincount(group, mass[present])
        columns = chain(items.amounts.T, [overflow])
        *amounts, prices = (np.bincount(group, (mass * each)[present]) / counts for each in columns)
        return _day(problem, amounts, np.rint(counts), items.item_class[present[first]], prices)

    number = mass.sum()
    if rule == "majority":
        number = np.quantile(
            items.count, MAJORITY, weights=problem.probability, method="inverted_cdf"
        )
    # Evenly spaced through all days' items by class and size, so that the mix is the usual one.
    order = np.lexsort((items.amounts[:, SIZE], items.item_class))
    counts = np.diff(np.rint(np.cumsum(mass[order]) / mass.sum() * np.rint(number)), prepend=0)
    rows = order[counts > 0]
    amounts = list(items.amounts[rows].T)
    day = _day(problem, amounts, counts[counts > 0], items.item_class[rows], overflow[rows])
    return day.model_copy(update=_shapes_of(problem, rows)) if problem.has_shapes else day


def _shapes_of(problem: Problem, rows: Ints) -> dict[str, object]:
    """The fields that give a scenario the shapes of these rows of the item table."""
    days = problem.instance.scenarios
    day_of = problem.items.day[rows]
    places = rows - np.searchsorted(problem.items.day, day_of)
    pairs = zip(day_of.tolist(), places.tolist(), strict=True)
    joined = made_of([Entry(days[day], place, 1) for day, place in pairs], days[0])
    return {"sides": joined.sides, "up": joined.up, "stackable": joined.stackable}


def _day(
    problem: Problem, amounts: Sequence[Floats], counts: Floats, classes: Ints, overflow: Floats
) -> Scenario:
    """`amounts` is per dimension, and `overflow` is NaN for items that cannot go that way."""
    prices = tuple(None if np.isnan(price) else price for price in overflow.tolist())
    return Scenario(
        counts=counts.astype(np.int64).tolist(),
        classes=tuple(problem.classes.names[each] for each in classes) if classes.any() else None,
        overflow_costs=prices if problem.items.overflows.any() else None,
        **item_fields(problem.dimensions, [list(map(_rounded, each)) for each in amounts]),
    )
