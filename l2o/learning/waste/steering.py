"""From what each kind of bin will hold to a day's spot cost, and to the best booking by that.

As in Neur2SP, a network stands in for the second stage. Here it predicts for each bin and not for
each booking, so the cost is convex in the booking, and an LP finds the best. These costs only
steer: no plan is priced by them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.linear import LinearProgram
from l2o.core.runtime.optimisation.program import Program
from l2o.learning.classifiers.predictor import Predictor
from l2o.learning.waste.measures import MeasuredDays, measured
from l2o.learning.waste.scope import WASTE_MODEL
from l2o.solver.planning.bounds.aggregate_lp import add_tier_order
from l2o.solver.planning.bounds.closed_form import closed_form
from l2o.solver.planning.heuristics.rounding import whole_units
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.prepare.sample import sampled

# Per kind and measure, what one bin holds once a whole day is packed.
Holds = Callable[[MeasuredDays], Floats]

SAMPLE_DAYS = 32
# The network's output, from zero to one, times this, times the usual load.
MOST_OVER_USUAL = 2.0
# Whole bins cost about this share of the cheapest spot bin more than split ones.
LAST_BIN = 0.3
# Under a rule that leaves a measure out, bins hold this many times more by it.
NEVER_BINDS = 100.0


def by_model(predictor: Predictor) -> Holds:
    def holds(days: MeasuredDays) -> Floats:
        rows = days.features.reshape(-1, days.features.shape[-1])
        return MOST_OVER_USUAL * days.usual * predictor.predict(rows).reshape(days.usual.shape)

    return holds


@dataclass(frozen=True)
class TrialLoadRule:
    """The rival with no network: a bin holds a multiple of its fullest trial loads."""

    share: int  # an index into FULLEST
    multiple: float
    is_linear: bool  # whether it heeds only the measures with a power of one

    def __call__(self, days: MeasuredDays) -> Floats:
        is_left_out = self.is_linear & (days.power != 1)
        return days.fullest[..., self.share] * np.where(is_left_out, NEVER_BINDS, self.multiple)


def spot_prices(days: MeasuredDays, holds: Floats) -> Floats:
    """Per day and measure, the least that one mean item costs on the spot market."""
    return (days.spot_cost[:, :, None] / holds).min(axis=1)


def spot_costs(days: MeasuredDays, holds: Floats, bookings: Floats) -> Floats:
    """Per day and booking. `bookings` are in units of each kind."""
    shortfall = days.demand[:, None] - bookings @ holds
    shortfall_cost = (spot_prices(days, holds)[:, None] * shortfall).max(axis=2)
    return np.maximum(shortfall_cost + LAST_BIN * days.spot_cost.min(axis=1, keepdims=True), 0)


def steered_booking(problem: Problem, holds_of: Holds, budget: Budget) -> Ints:
    """The booking of least predicted cost, for a problem that `can_steer` allows.

    If the LP is not solved in time, the booking by size alone stands in.
    """
    WASTE_MODEL.require(problem.rules)
    sample = sampled(problem, SAMPLE_DAYS) if problem.day_count > SAMPLE_DAYS else problem
    units = _best_units(sample, holds_of, budget) if sample.items.count.any() else None
    if units is None:
        units = closed_form(problem).booking(problem)
    return problem.tiers.allowed(whole_units(problem.tiers, units))


def _best_units(problem: Problem, holds_of: Holds, budget: Budget) -> Floats | None:
    """The LP has a row for each day and measure, which holds the day's spot cost up."""
    tiers = problem.tiers
    days = measured(problem)
    holds = holds_of(days)
    # A day with no items may list no market.
    is_open = problem.items.count[:, None] > 0
    price = np.where(is_open, spot_prices(days, holds), 0)
    cheapest_bin = np.where(is_open, days.spot_cost.min(axis=1, keepdims=True), 0)
    money = float(cheapest_bin.max()) or 1.0
    unbooked = (price * days.demand + LAST_BIN * cheapest_bin) / money
    delivered = tiers.capacity / tiers.full_capacity[tiers.offer]
    held = holds[days.kind_of_offer[tiers.offer]].T * delivered[:, None]

    program = Program()
    taken = program.add_columns(tiers.cost / money, tiers.length, tiers.taken(tiers.fewest))
    paid = program.add_columns(problem.probability, unbooked.max(axis=1))
    add_tier_order(program, tiers, taken)
    rows = program.add_rows(lower=unbooked).reshape(unbooked.shape)
    program.put(rows, paid[:, None])
    program.put(rows[..., None], taken, price[..., None] * held / money)
    values = LinearProgram(program, cost_unit=1.0, presolve=False).solve(budget)
    if values is None:
        return None
    return np.bincount(tiers.offer, values[taken], len(tiers.offers)).astype(float)
