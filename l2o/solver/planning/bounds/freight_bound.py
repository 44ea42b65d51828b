"""Rough bounds on many bookings at once, for an instance with freight rules."""

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.rules import FREIGHT_RULES
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.bounds.benders_cut import strongest_benders_cut
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.bounds.booking_bound import (
    COVER_BOUND,
    IGNORED_BY_BOOKING_BOUNDS,
    BookingBound,
    CoverBound,
)
from l2o.solver.planning.prepare.problem import Problem

# Cuts are taken at these multiples of the relaxation's booking, and one unit to either side of it
# in so many of the tiers that it books most of.
SCALES = (0.0, 0.5, 1.0, 1.5)
MOST_TIERS_MOVED = 5

FREIGHT_BOUND = CostModel(
    "The freight bound",
    prices=(*COVER_BOUND.prices, *FREIGHT_RULES),
    ignores=IGNORED_BY_BOOKING_BOUNDS,
)


class FreightBound(BookingBound):
    """A day costs at least the highest of its Benders cuts at some bookings `around` one.

    The sums are what the booked units save by each cut.
    """

    def __init__(self, problem: Problem, around: Floats) -> None:
        FREIGHT_BOUND.require(problem.rules)
        super().__init__(problem)
        tiers = problem.tiers
        steps = np.eye(len(tiers))[np.argsort(-around, kind="stable")[:MOST_TIERS_MOVED]]
        points = np.vstack([np.outer(SCALES, around), around + steps, around - steps])
        points = np.clip(points, 0, tiers.length)
        self.adds = np.empty((len(self._days), len(points), len(tiers)))
        self._unaided = np.empty((len(self._days), len(points)))
        for row, taken in enumerate(points):
            bins = problem.fractional_bins(taken)
            for place, day in enumerate(self._days):
                packer = problem.packers[day]
                cut = strongest_benders_cut(packer.day, bins[day], packer.cuts)
                need = cut.missing + cut.worth @ bins[day]
                slope = (
                    cut.slope
                    if cut.slope < np.inf
                    else self._ruin / self._probability[place] / need
                )
                self._unaided[place, row] = slope * need
                self.adds[place, row] = slope * cut.worth[problem.kinds.of_tier[day]]

    def day_costs(self, sums: Floats) -> Floats:
        return self._probability @ (self._unaided[..., None] - sums).max(axis=1, initial=0)

    def cover_shares(self) -> Floats:
        """In the last row, a unit holds its share by size, less what it fails to save for that."""
        problem = self.problem
        dimensions = len(problem.dimensions)
        held = np.zeros((dimensions, len(problem.tiers)))
        totals = np.zeros(dimensions)
        for day in self._days:
            cuts = problem.packers[day].cuts
            held += cuts.coefficients[:dimensions, problem.kinds.of_tier[day]]
            totals += cuts.rhs[:dimensions]
        shares = held / np.where(totals > 0, totals, np.inf)[:, None]
        saving = self._probability @ self.adds[:, SCALES.index(1.0)]
        efficiency = saving / np.where(shares[SIZE] > 0, shares[SIZE], np.inf)
        return np.vstack([shares, shares[SIZE] * efficiency / (efficiency.max(initial=0) or 1)])


def booking_bound_for(problem: Problem, around: Floats, budget: Budget) -> BookingBound:
    """The cover bound where it can be used. Either is best near `around` units of each tier."""
    if COVER_BOUND.supports(problem.rules):
        return CoverBound(problem, around, budget)
    return FreightBound(problem, around)
