"""The few bookings that the ranker chooses among, and what each costs on the days seen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import inf, sqrt

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.ratios import ratio
from l2o.learning.features.bins import Bins
from l2o.learning.features.scarcity import can_run_out
from l2o.learning.ranking.curves import Curves
from l2o.learning.ranking.demand_laws import LAWS
from l2o.learning.ranking.racing import raced_costs
from l2o.solver.planning.bounds.volume import VOLUME_BOUND, VolumeBound
from l2o.solver.planning.heuristics.repair import OutOfTime, repaired

# The days rule out a booking that costs more than another by this share, over the root of their
# number: 13% for 10 days, and 3% for 150. Within that, the model knows the long run better.
PLAUSIBLE_MARGIN = 0.4
# Sums of sizes stand in for loads where the usual bin holds this many of the largest item.
FEWEST_ITEMS_FOR_SUMS = 8


@dataclass(frozen=True)
class Shortlist:
    """Bookings that the days seen do not rule out, a row each, the cheapest on those days first."""

    bookings: Ints
    costs: Floats  # on the days seen
    is_packed: bool  # whether those costs come from loads, or from sums of sizes
    curves: Curves


def tolerance(bins: Bins) -> float:
    """A plausible booking costs at most this many times as much as the best, on the days seen."""
    return 1 + PLAUSIBLE_MARGIN / sqrt(bins.fluid.days)


def shortlist(bins: Bins, decoded: Ints, searched: Callable[[], Sequence[Ints]]) -> Shortlist:
    """The classifier's booking, the best under each law of demand, and the best for the days seen.

    Where sums of sizes would mislead, `searched` gives those last, and each booking is packed.
    Then it raises `Infeasible` if no booking serves every day, and `OutOfTime` if the time ends.
    """
    curves = Curves(bins)
    proposed = [decoded, *map(curves.best, LAWS)]
    by_sums = _by_sums(bins, proposed)
    bookings, costs = by_sums or _by_loads(bins, [*searched(), *proposed])
    order = costs.argsort(kind="stable")
    order = order[costs[order] <= tolerance(bins) * costs.min()]
    return Shortlist(bookings[order], costs[order], by_sums is None, curves)


def _distinct(bookings: Iterable[Ints]) -> Ints:
    return np.array(list({booking.tobytes(): booking for booking in bookings}.values()))


def _by_sums(bins: Bins, proposed: list[Ints]) -> tuple[Ints, Floats] | None:
    """The costs by the volume bound, if that prices every rule and the items are small."""
    problem = bins.problem
    tiers, spot = problem.tiers, problem.spot
    if VOLUME_BOUND.unpriced(problem.rules):
        return None
    least = FEWEST_ITEMS_FOR_SUMS * problem.items.size.max(initial=0)
    if len(spot) and _usual_capacity(spot.capacity, np.ones(len(spot))) < least:
        return None
    if _usual_capacity(tiers.full_capacity, np.sum(proposed, axis=0)) < least:
        return None
    bound = VolumeBound(problem)
    bookings = _distinct([bound.best(tiers.fewest, tiers.most).booking, *proposed])
    costs = bound.costs(bookings)
    return (bookings, costs) if costs.min() < inf else None


def _usual_capacity(capacity: Floats, units: Floats | Ints) -> float:
    """That of the bin in which a unit of size travels, on average."""
    return float(ratio(units @ capacity**2, units @ capacity))


def _by_loads(bins: Bins, proposed: list[Ints]) -> tuple[Ints, Floats]:
    """The first is repaired if need be."""
    problem, budget = bins.problem, bins.budget
    first = repaired(problem, proposed[0], budget)
    bookings = _distinct([first.booking, *map(problem.tiers.allowed, proposed[1:])])
    # Where spot bins can run out, a booking that is surely dearer may still be worth its reserve.
    margin = tolerance(bins) if can_run_out(problem) else 1
    costs = raced_costs(first, list(bookings[1:]), margin, budget)
    if budget.spent:  # hasty loads, or a search that was cut short, would decide
        raise OutOfTime
    return bookings, costs
