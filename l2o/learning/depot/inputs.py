"""What the network sees of each day: its totals, by class and in all, and its prices."""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.learning.depot.description import MOST_CLASSES, Depot, class_names
from l2o.solver.planning.prepare.problem import Problem

LOWEST_LEVEL = 0.01
OTHER_CLASSES = "other classes"


@dataclass(frozen=True)
class DayInputs:
    """Each array has a row for each day.

    Attributes:
        amounts: By name, those that grow with the demand.
        terms: By name, the prices as multiples of `level`, and the spot bins on offer.
        level: The spot prices, as a multiple of those that the depot was described with. A day's
            cost rises in step with all its prices, so the network need not learn that.
        delivered: By offer, the share of the booked capacity that turns up.
    """

    amounts: dict[str, Floats]
    terms: dict[str, Floats]
    level: Floats
    delivered: Floats

    @property
    def names(self) -> list[str]:
        return [*self.amounts, *self.terms]

    @property
    def rows(self) -> Floats:
        return np.column_stack([*self.amounts.values(), *self.terms.values()])


def offer_order(depot: Depot, problem: Problem) -> Ints:
    """For each of the problem's offers, its place among the depot's."""
    place = {offer.name: at for at, offer in enumerate(depot.offers)}
    return np.array([place[offer.name] for offer in problem.tiers.offers], np.int64)


def day_inputs(depot: Depot, problem: Problem) -> DayInputs:
    terms, level = _spot_market(depot, problem)
    terms |= {name: ratio / level for name, ratio in _other_prices(depot, problem).items()}
    amounts = _totals(depot, problem)
    if depot.has_overflow:
        items = problem.items
        prices = np.where(items.overflows, items.unserved_cost, 0)
        amounts["size with a tariff price"] = items.per_day(
            items.overflows * items.size * items.copies
        )
        amounts["cost by tariff"] = items.per_day(prices * items.copies) / level
    return DayInputs(amounts, terms, level, _delivered(depot, problem))


def _totals(depot: Depot, problem: Problem) -> dict[str, Floats]:
    items = problem.items
    amounts = dict(zip(depot.dimensions, items.amounts.T * items.copies, strict=True))
    totals = {name: items.per_day(each) for name, each in amounts.items()}
    totals["items"] = items.count
    if items.shapes:
        floor = items.shapes.sides[:, :2].prod(axis=1, dtype=float) * float(items.shapes.unit) ** 2
        totals["floor"] = items.per_day(floor * items.copies)
        totals["floor, not stackable"] = items.per_day(
            floor * items.copies * ~items.shapes.stackable
        )
    own = depot.classes[:MOST_CLASSES]
    group = np.array(
        [own.index(name) if name in own else len(own) for name in class_names(problem)]
    )
    cells = items.day * (len(own) + 1) + group[items.item_class]
    shape = (problem.day_count, len(own) + 1)
    for name, each in amounts.items() if own else ():
        by_class = np.bincount(cells, each, shape[0] * shape[1]).reshape(shape).astype(float)
        for label, column in zip((*own, OTHER_CLASSES), by_class.T, strict=True):
            totals[f"{name} of {label}"] = column
    if len(depot.classes) > MOST_CLASSES:
        totals["classes"] = items.classes_a_day.astype(float)
    return totals


def _spot_market(depot: Depot, problem: Problem) -> tuple[dict[str, Floats], Floats]:
    spot = problem.spot
    place = {kind.name: at for at, kind in enumerate(depot.spot)}
    kinds = np.array([place[kind.name] for kind in spot.bins], np.int64)
    usual = np.array([kind.cost for kind in depot.spot], float)
    ratios = np.ones((problem.day_count, len(usual)))
    ratios[spot.day, kinds] = _ratio(spot.cost, usual[kinds])
    means = ratios.mean(axis=1) if len(usual) else np.ones(problem.day_count)
    level = np.maximum(means, LOWEST_LEVEL)
    # It falls from 1 for a bin that cannot be had, towards 0 for one without a limit.
    scarcity = np.ones_like(ratios)
    scarcity[spot.day, kinds] = 1 / (1 + spot.offered.astype(float))
    terms = {f"spot price of {name}": ratios[:, at] / level for name, at in place.items()}
    terms |= {f"scarcity of {name}": scarcity[:, at].round(6) for name, at in place.items()}
    return terms, level


def _other_prices(depot: Depot, problem: Problem) -> dict[str, float]:
    """Each as a multiple of the depot's."""
    instance = problem.instance
    offers = {offer.name: offer for offer in instance.offers}
    ratios = {}
    for usual in depot.offers:
        offer = offers[usual.name]
        if usual.use_cost:
            ratios[f"use cost of {usual.name}"] = offer.use_cost / usual.use_cost
        if total := sum((usual.class_costs or {}).values()):
            own = offer.class_costs or {}
            ratios[f"class costs of {usual.name}"] = (
                sum(own.get(name, cost) for name, cost in (usual.class_costs or {}).items()) / total
            )
    if depot.unserved_cost:
        ratios["unserved cost"] = (instance.unserved_cost or 0) / depot.unserved_cost
    return ratios


def _ratio(prices: Floats, usual: Floats) -> Floats:
    return np.divide(prices, usual, out=np.ones_like(prices), where=usual > 0)


def _delivered(depot: Depot, problem: Problem) -> Floats:
    shares = np.ones((problem.day_count, len(depot.offers)))
    for at, offer in enumerate(depot.offers if problem.tiers.has_loss else ()):
        for day, scenario in enumerate(problem.instance.scenarios):
            if listed := scenario.delivered.get(offer.name):
                shares[day, at] = float(sum(listed)) / len(listed) / float(offer.capacity)
    return shares
