"""The LP relaxation by size alone, solved in closed form like a newsvendor problem.

With split items, only the total booked capacity matters. A day covers the rest from its cheapest
sources first, so the expected recourse cost is convex and piecewise linear in that total. The best
booking buys the cheapest capacity until its price meets that slope.

Every other limit and rule is dropped, and each bin is taken at its best. That only lowers the cost,
so it is a bound for any instance.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.rules import FREIGHT_RULES, Rule
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.optimisation.rounding import error_share
from l2o.solver.planning.prepare.problem import AT_SHARES, Problem
from l2o.solver.planning.prepare.tiers import UNIT_COST_DIGITS

# Capacities and units that differ by less than this count as equal, in choosing the dual.
SAME = 1e-12
TIED = 10.0 ** (1 - UNIT_COST_DIGITS)

# What every LP relaxation leaves out.
IGNORED_BY_RELAXATIONS = {
    "Any number of units has the lowest price, which only lowers the cost.": (
        Rule.DISCOUNTS,
        Rule.MIN_IF_BOOKED,
    ),
    "Loads by sums include all that have places, which only lowers the cost.": (Rule.SHAPES,),
    AT_SHARES: (Rule.CONSIGNMENTS,),
}
CLOSED_FORM = CostModel(
    "The closed form",
    prices=(
        Rule.MIN_COUNT,
        Rule.LIMITED_OFFERS,
        Rule.LOSS_COST,
        Rule.LIMITED_SPOT,
        Rule.UNSERVED_COST,
    ),
    ignores={
        **IGNORED_BY_RELAXATIONS,
        "It takes each bin at its best, and each item by size, which only lowers the cost.": (
            Rule.CAPACITY_LOSS,
            Rule.WEIGHT,
            Rule.FURTHER_LIMITS,
            *FREIGHT_RULES,
        ),
    },
    is_lower_bound=True,
)


@dataclass(frozen=True)
class Relaxation:
    """If even this is infeasible, the objective is infinite and everything is booked."""

    objective: float  # rounded down, so that it is a bound on every booking
    taken: Floats  # per tier
    reduced_cost: Floats  # per tier: its cost less what it adds, at dual prices

    def booking(self, problem: Problem) -> Floats:
        """Units per offer."""
        tiers = problem.tiers
        return np.bincount(tiers.offer, self.taken, len(tiers.offers)).astype(float)


@dataclass(frozen=True)
class _Sources:
    """Where each day can get capacity, cheapest first. Leaving items out counts as a source."""

    day: Ints
    unit_cost: Floats
    capacity: Floats
    before: Floats  # the capacity of its day's cheaper sources


def _sources(problem: Problem) -> _Sources:
    spot = problem.spot
    items = problem.items
    day = spot.day
    unit_cost = spot.cost / spot.capacity
    capacity = np.minimum(spot.capacity * spot.units, items.total_size[day])
    if items.overflows.any():
        optional = np.flatnonzero(items.unserved_cost < inf)
        day = np.append(day, items.day[optional])
        unit_cost = np.append(unit_cost, (items.unserved_cost / items.size)[optional])
        capacity = np.append(capacity, (items.size * items.copies)[optional])
    elif (rate := problem.instance.unserved_cost) is not None:
        day = np.append(day, np.arange(problem.day_count))
        unit_cost = np.append(unit_cost, np.full(problem.day_count, rate))
        capacity = np.append(capacity, items.total_size)
    order = np.lexsort((unit_cost, day))
    day = day[order]
    before = np.cumsum(capacity[order]) - capacity[order]
    return _Sources(
        day, unit_cost[order], capacity[order], before - before[np.searchsorted(day, day)]
    )


def closed_form(problem: Problem) -> Relaxation:
    CLOSED_FORM.require(problem.rules)
    tiers = problem.tiers
    demand = problem.items.total_size
    sources = _sources(problem)
    probability = problem.probability[sources.day]

    # Below a booked capacity of `breakpoints`, its day pays this source's rise in unit cost as
    # well.
    is_first = np.diff(sources.day, prepend=-1) > 0
    rise = probability * np.where(
        is_first, sources.unit_cost, np.diff(sources.unit_cost, prepend=0)
    )
    breakpoints = demand[sources.day] - sources.before
    order = np.argsort(-breakpoints, kind="stable")
    breakpoints = np.append(breakpoints[order], -inf)
    slope = np.cumsum(rise[order])
    needed = (demand - np.bincount(sources.day, sources.capacity, len(demand))).max()

    size = tiers.full_capacity[tiers.offer]
    if tiers.has_loss:
        size = np.maximum(tiers.capacity.max(axis=0), size * error_share(0))
    forced = tiers.taken(tiers.fewest)
    optional = size * (tiers.length - forced)
    price = tiers.cost / size
    # Offers come by unit cost, and those that tie keep their order whatever the units of measure.
    is_in_order = (np.diff(price) >= -TIED * price[1:]).all()
    by_price = np.arange(len(price)) if is_in_order else np.argsort(price, kind="stable")
    # More than the busiest day needs is never bought, and would only drown the sums.
    reach = np.minimum(optional, 2 * demand.max())[by_price]
    start = np.empty(len(price))
    start[by_price] = size @ forced + np.cumsum(reach) - reach
    worthwhile = np.maximum(breakpoints[np.searchsorted(slope, price, side="right")], needed)
    taken = forced + np.clip(worthwhile - start, 0, optional) / size
    booked = float(size @ taken)

    # Rounding can move the best capacity by `error`. Paying for that much less, and covering the
    # days with that much more, costs no more than the true optimum.
    terms = np.bincount(problem.items.day).max(initial=0) + np.bincount(sources.day).max(initial=0)
    error = error_share(terms + len(price)) * (sources.capacity.sum() + demand.max())
    surely_taken = forced + np.clip(worthwhile - start - error, 0, optional) / size
    bought = np.clip(demand[sources.day] - booked - sources.before - 2 * error, 0, sources.capacity)
    objective = float(tiers.cost @ surely_taken + (probability * sources.unit_cost) @ bought)

    # Any price between these limits is an optimal dual. The lowest is taken.
    saving = float(rise[order][breakpoints[:-1] > booked * (1 + SAME)].sum())
    dual = max(saving, float(price[taken > forced + SAME].max(initial=0)))
    is_feasible = booked >= needed - 2 * error
    return Relaxation(objective if is_feasible else inf, taken, tiers.cost - dual * size)
