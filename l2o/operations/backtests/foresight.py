"""What no policy can beat, even if it knows every order: whole bins, and split items."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.dimensions import Dimension, all_bins, dimensions_of
from l2o.core.model.instance import Instance, Offer, Scenario, Spot
from l2o.core.model.rules import CLASS_RULES, Rule, Rules
from l2o.core.model.timing import total_of
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.mip import solve_mip
from l2o.core.runtime.optimisation.program import Program
from l2o.operations.waiting.orders import Windows, open_orders
from l2o.operations.waiting.room_prices import overflow_prices

SECONDS = 3.0
GAP = 0.002
# Overflow is counted in whole steps of this share of the largest bin. One a day is free.
STEP = 1e-3

FORESIGHT_BOUND = CostModel(
    "The bound with foresight",
    prices=(
        Rule.LIMITED_OFFERS,
        Rule.USE_COST,
        Rule.LIMITED_SPOT,
        Rule.UNSERVED_COST,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
    ),
    ignores={
        "Leaving out a limit or a charge only lowers the cost.": (
            Rule.MIN_COUNT,
            Rule.MIN_IF_BOOKED,
            Rule.CAPACITY_LOSS,
            Rule.LOSS_COST,
            Rule.SHAPES,
            *CLASS_RULES,
        ),
        "The lowest price stands for all, which only lowers the cost.": (
            Rule.DISCOUNTS,
            Rule.OVERFLOW,
        ),
    },
    refuses={"A consignment can cost less than any item's own rate.": (Rule.CONSIGNMENTS,)},
    is_lower_bound=True,
)


def foresight_bound(
    rules_on: Mapping[date, Instance], days: Mapping[date, Scenario], windows: Windows
) -> float | None:
    """For all these consecutive dates together, by the dimension that needs the most bins.

    `rules_on` has, for each date, the history under that date's prices. The search has a time
    limit, and its result is a true bound however early it ends. It is None where some order cannot
    travel, or the instance has a rule that `FORESIGHT_BOUND` refuses.
    """
    periods = list({id(rules): rules for rules in rules_on.values()}.values())
    offers = tuple(offer for rules in periods for offer in rules.offers)
    instance = periods[0].model_copy(update={"offers": offers, "scenarios": tuple(days.values())})
    kinds = list({id(kind): kind for kind in all_bins(instance)}.values())
    if not (kinds and FORESIGHT_BOUND.supports(Rules(instance))):
        return None
    scales = {
        each: max(limits)
        for each in dimensions_of(instance)
        if all(limits := [float(each.limit(kind) or 0) for kind in kinds])
    }
    dimension = max(
        scales, key=lambda each: sum(total_of(day, each) for day in days.values()) / scales[each]
    )
    unit = scales[dimension]
    first = min(days)
    ready = np.array([total_of(day, dimension) for day in days.values()]) / unit
    due = np.zeros(len(days))
    for day, scenario in days.items():
        amounts = dimension.all_amounts([scenario])
        for order in open_orders(day, scenario, windows):
            due[(order.due - first).days] += float(amounts[order.place]) * order.copies / unit

    program = Program()
    has_left = program.add_columns(0 * due, ready.cumsum() + 1e-9, due.cumsum() - 1e-9, whole=False)
    names = {scenario.name for scenario in days.values()}
    rate = unit * min(_least_rate_outside(rules, names, dimension) for rules in periods)
    leaving = program.add_rows(upper=np.full(len(days), STEP if rate < np.inf else 0.0))
    program.put(leaving, has_left)
    program.put(leaving[1:], has_left[:-1], -1)
    if rate < np.inf:
        program.put(leaving, program.add_columns(np.full(len(days), rate * STEP)), -STEP)
    best_rate = rate
    for row, (day, scenario) in zip(leaving, days.items(), strict=True):
        for kind in (*rules_on[day].offers, *scenario.spot):
            room = float(dimension.limit(kind) or 0) / unit
            price = _least_price(kind)
            most = np.inf if kind.count is None else kind.count
            program.put(row, program.add_columns([price], most), -room)
            best_rate = min(best_rate, price / room)
    bound = max(solve_mip(program, Budget(SECONDS), gap=GAP).bound, best_rate * ready.sum())
    return float(bound) if bound < np.inf else None


def _least_price(kind: Spot) -> float:
    discounts = kind.discounts if isinstance(kind, Offer) else None
    return min([kind.price_in_use(), *(kind.price_in_use(units) for units, _ in discounts or ())])


def _least_rate_outside(instance: Instance, names: set[str | None], dimension: Dimension) -> float:
    """Of keeping a unit of this dimension out of the bins, on the days with these names."""
    rate = np.inf
    penalty = np.inf if instance.unserved_cost is None else instance.unserved_cost
    for day in (day for day in instance.scenarios if day.name in names):
        amounts = np.array(dimension.all_amounts([day]), float)
        prices = np.fmin(overflow_prices(day), penalty * np.array(day.sizes, float))
        rate = min(rate, (prices[amounts > 0] / amounts[amounts > 0]).min(initial=np.inf))
    return float(rate)
