"""The instances that a waste model can steer, and those on which `auto` lets it."""

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.rules import FREIGHT_RULES, Rule
from l2o.solver.packing.day import NO_LIMIT
from l2o.solver.planning.prepare.problem import Problem

# Each kind of bin is tried on many loads, which must stay quick beside the search.
MOST_KINDS = 100
# These were chosen from races on other seeds than those that `l2o stage waste` tests on.
MOST_DAYS = 80
FEWEST_ITEMS_A_DAY = 200
MOST_ITEMS_A_BIN = 2.7

WASTE_MODEL = CostModel(
    "The waste model",
    prices=(
        Rule.MIN_COUNT,
        Rule.MIN_IF_BOOKED,
        Rule.LIMITED_OFFERS,
        Rule.CAPACITY_LOSS,
        Rule.LOSS_COST,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
    ),
    ignores={
        "It only proposes a booking, which the search prices by real loads.": (
            Rule.DISCOUNTS,
            Rule.UNSERVED_COST,
            Rule.CONSIGNMENTS,
        ),
        "`can_steer` asks for a spot bin without a limit on every day.": (Rule.LIMITED_SPOT,),
    },
    refuses={
        "It has learnt what bins hold where any item may go in any bin.": FREIGHT_RULES,
        "It has learnt what bins hold by sums.": (Rule.SHAPES,),
    },
)


def can_steer(problem: Problem) -> bool:
    """Whether a waste model applies. It assumes that spot bins never run out."""
    if not (WASTE_MODEL.supports(problem.rules) and problem.is_tight and len(problem.tiers)):
        return False
    spot = problem.spot
    has_deep_market = np.bincount(spot.day, spot.offered == NO_LIMIT, problem.day_count) > 0
    limits = np.vstack([problem.tiers.limits, spot.limits]).tolist()
    is_served = has_deep_market | (problem.items.count == 0)
    return bool(is_served.all()) and len(set(map(tuple, limits))) <= MOST_KINDS


def is_worth_steering(problem: Problem) -> bool:
    """Whether `auto` uses the model. Elsewhere the days' LPs book as well, and in less time."""
    items = problem.items
    is_of_the_kind = (
        len(problem.dimensions) > 1
        and problem.day_count <= MOST_DAYS
        and items.count.mean() >= FEWEST_ITEMS_A_DAY
        and can_steer(problem)
    )
    if not is_of_the_kind:
        return False
    mean_item = items.totals.sum(axis=0) / items.count.sum()
    is_needed = mean_item > 0
    items_a_bin = (problem.tiers.limits[:, is_needed] / mean_item[is_needed]).min(axis=1)
    return bool(items_a_bin.mean() <= MOST_ITEMS_A_BIN)
