"""An instance in which each day is one total, and each bin is the part of it that it holds.

Nothing is packed or solved here, so the features that come from it take well under a millisecond.
"""

from dataclasses import dataclass
from functools import cached_property
from math import sqrt

import numpy as np

from l2o.core.model.cost_model import CostModel
from l2o.core.model.rules import CLASS_RULES, Rule
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.ratios import ratio
from l2o.learning.features.gains import BinOrder, CostCurve, Gains, gains_by, shortfall_curve
from l2o.learning.features.markets import (
    CapacitySources,
    SpotColumns,
    Steps,
    price_steps,
    rises_on_grid,
    spot_sources,
)
from l2o.solver.packing.day import SIZE
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.prepare.tiers import Lots

# Saved models were trained on features that come from these. Do not change them.
GRID_POINTS = 96
# The grid reaches this many standard deviations past the busiest day.
GRID_REACH = 2
# What no spot bin carries costs this many times the most expensive way to carry it.
SHORTAGE = 3
# A bin that takes none of the goods still gets a place, at the end of the order.
LEAST_SHARE_HELD = 1e-6
# Sizes that differ by less than this share are equal, whatever their unit.
SAME = 1e-9
ITEMS_LOOKED_AT = 1000
ZERO = np.zeros(1)
LOGISTIC_SCALE = 3**0.5 / np.pi  # for a standard deviation of one

FLUID = CostModel(
    "The fluid model",
    prices=(
        Rule.MIN_COUNT,
        Rule.LIMITED_OFFERS,
        Rule.USE_COST,
        Rule.CAPACITY_LOSS,
        Rule.LOSS_COST,
        Rule.LIMITED_SPOT,
        Rule.OVERFLOW,
        Rule.UNSERVED_COST,
        Rule.WEIGHT,
        Rule.FURTHER_LIMITS,
    ),
    ignores={
        "It only gives features, and saved models were trained on them as they are.": (
            Rule.DISCOUNTS,
            Rule.MIN_IF_BOOKED,
            Rule.CONSIGNMENTS,
            Rule.SHAPES,
            *CLASS_RULES,
        ),
    },
)


@dataclass(frozen=True)
class OwnOffer:
    """What would be best if only a bin's own offer could be booked."""

    past_best: Floats  # its place past the best number of units
    regret: Floats  # what that booking costs more, as a share of the best prefix's cost


class Fluid:
    """Rows are those of `lots`. The *order* is by cost for the size that a bin can use."""

    def __init__(
        self, problem: Problem, lots: Lots, probability: Floats, market: SpotColumns
    ) -> None:
        FLUID.require(problem.rules)
        self._problem = problem
        self._market = market
        self._probability = probability
        self.totals = problem.items.total_size
        self.mean = float(probability @ self.totals)
        self.days = 1 / float(probability @ probability)
        self.deviation = float(np.sqrt(probability @ (self.totals - self.mean) ** 2))

        tiers = problem.tiers
        limits = tiers.limits[tiers.offer]
        if tiers.has_loss:
            limits[:, SIZE] = probability @ tiers.capacity
        least = LEAST_SHARE_HELD * tiers.full_capacity[tiers.offer]
        self.holds = np.maximum(self._usable(limits), least)[lots.tier] * lots.units
        self.cost = tiers.cost[lots.tier] * lots.units
        trip_cost = np.array([offer.trip_cost for offer in tiers.offers], float)
        self.full_cost = self.cost + trip_cost[lots.offer] * lots.units
        self._offer = lots.offer
        self._first_of_offer = lots.offer.searchsorted(lots.offer)
        # With capacity loss an offer's units differ, and must still come in their own order.
        by_offer = ratio(
            np.bincount(lots.offer, self.full_cost), np.bincount(lots.offer, self.holds)
        )
        self.unit_cost = by_offer[lots.offer]
        relative_cost = np.minimum(ratio(self.unit_cost, self.unit_cost.min()), 1e30).astype(
            np.float32
        )
        is_forced = lots.share(tiers.fewest) > 0
        order = np.lexsort((relative_cost, ~is_forced))
        self.place = order.argsort()
        self._order = BinOrder(
            offer=lots.offer,
            place=self.place,
            holds=self.holds,
            cost=self.full_cost,
            reached=running_sums(self.holds[order]),
            paid=running_sums(self.full_cost[order]),
            forced=int(np.count_nonzero(is_forced)),
        )
        self.before = self._order.reached[self.place]

    def _usable(self, limits: Floats) -> Floats:
        """The size of the usual mix of goods that bins with these limits take."""
        means = self._probability @ self._problem.items.totals
        (present,) = means.nonzero()
        if len(present) <= 1:
            return limits[:, SIZE]
        return (limits[:, present] * (self.mean / means[present])).min(axis=1)

    @cached_property
    def spot_holds(self) -> Floats:
        """The size that each row of the spot table can carry."""
        return self._usable(self._problem.spot.limits)

    @cached_property
    def spot_depths(self) -> Floats:
        """Per day with orders, the size that its whole market could carry, in busiest days."""
        spot = self._problem.spot
        offered = np.bincount(spot.day, self.spot_holds * spot.offered, len(self.totals))
        depths = ratio(offered, self.totals.max())
        return depths[self.totals > 0] if self.totals.any() else depths

    @cached_property
    def _steps(self) -> Steps:
        problem = self._problem
        parts = [spot_sources(self._market, self.spot_holds)]
        if problem.items.overflows.any():
            parts.append(self._overflow())
        last_resort = problem.instance.unserved_cost
        if last_resort is None:
            highest_price = max(part.price.max(initial=0) for part in parts)
            last_resort = SHORTAGE * max(highest_price, self.unit_cost.max())
        days = problem.day_count
        ones = np.ones(days)
        parts.append(CapacitySources(np.arange(days), last_resort * ones, np.inf * ones))
        sources = CapacitySources(*map(np.concatenate, zip(*parts, strict=True)))
        return price_steps(sources, sources.price.argsort(), self._probability, self._grid[-1])

    def _overflow(self) -> CapacitySources:
        """All of a day's overflow, at its mean price."""
        items = self._problem.items
        sent = items.copies * items.overflows
        sizes = items.per_day(items.size * sent)
        bills = items.per_day(np.where(items.overflows, items.unserved_cost, 0) * sent)
        (days,) = sizes.nonzero()
        return CapacitySources(days, ratio(bills, sizes)[days], sizes[days])

    @cached_property
    def _grid(self) -> Floats:
        top = self.totals.max() + GRID_REACH * self.deviation
        return np.arange(GRID_POINTS) * ((top or 1) / (GRID_POINTS - 1))

    @cached_property
    def _beyond(self) -> CostCurve:
        return _shortfall(self.totals, self._probability)

    @cached_property
    def _seen_curve(self) -> CostCurve:
        steps = self._steps
        return _shortfall(self.totals[steps.day] - steps.after, steps.rise)

    @cached_property
    def seen(self) -> Gains:
        """Each day as it was: its own total, in its own spot market."""
        return gains_by(self._seen_curve, self._order)

    def seen_cost(self, shares: Floats) -> float:
        """What booking these shares of the rows costs, with each day as it was."""
        return float(shares @ self.full_cost + self._seen_curve.at(shares @ self.holds))

    @cached_property
    def _pooled_curve(self) -> CostCurve:
        return self._in_all_markets(self._beyond.at(self._grid))

    @cached_property
    def pooled(self) -> Gains:
        """Every day's total in every day's spot market."""
        return gains_by(self._pooled_curve, self._order)

    @cached_property
    def smoothed(self) -> Gains:
        """The same with totals from a logistic law, which is wider the fewer days there are."""
        widening = sqrt((self.days + 1) / max(self.days - 1, 1))
        scale = max(LOGISTIC_SCALE * self.deviation * widening, self._grid[1] / 4)
        shortfall = scale * np.logaddexp(0, (self.mean - self._grid) / scale)
        return gains_by(self._in_all_markets(shortfall), self._order)

    def _in_all_markets(self, shortfall: Floats) -> CostCurve:
        """`shortfall` is the expected size beyond each point of the grid."""
        padded = np.concatenate([shortfall, np.zeros(GRID_POINTS + 1)])
        return CostCurve(self._grid, np.correlate(padded, self._pooled_rises))

    @cached_property
    def _pooled_rises(self) -> Floats:
        # A day with no orders may list no market, though there was one.
        is_open = self.totals > 0
        day_weight = ratio(is_open, self._probability @ is_open)
        return rises_on_grid(self._steps, day_weight, self._grid[1], GRID_POINTS)

    @cached_property
    def own_offer(self) -> OwnOffer:
        pooled = self.pooled
        costs = self._within_offer(self.full_cost) + self._pooled_curve.at(
            self._within_offer(self.holds)
        )
        best = np.lexsort((costs, self._offer))[self._first_of_offer]
        regret = ratio(costs[best] - pooled.best_cost, pooled.best_cost)
        return OwnOffer(np.arange(len(costs)) - best - 0.5, regret)

    def _within_offer(self, values: Floats) -> Floats:
        """Per row, the sum over its offer's rows up to it."""
        sums = values.cumsum()
        return sums - (sums - values)[self._first_of_offer]

    @cached_property
    def _all_fits(self) -> bool:
        """Whether every offer takes any one item. That is usual, and quick to tell."""
        largest = self._problem.items.amounts.max(axis=0, initial=0)
        return bool((largest <= self._problem.tiers.limits).all())

    def share_that_fits(self) -> Floats:
        """Per row, the share of the goods, by size, whose items are not too large for the bin."""
        items = self._problem.items
        step = len(items.copies) // ITEMS_LOOKED_AT + 1
        amounts = items.amounts[::step]
        sizes = amounts[:, SIZE] * items.copies[::step]
        if self._all_fits and sizes.any():
            return np.ones(len(self._offer))
        fits = (amounts <= self._problem.tiers.limits[:, None]).all(axis=2)
        return ratio(fits @ sizes, sizes.sum())[self._offer]

    def days_that_fit(self) -> Floats:
        """Per row, the probability of a day on which no item is too large for the bin."""
        if self._all_fits:
            return np.ones(len(self._offer))
        items = self._problem.items
        largest = np.zeros(len(self.totals))
        np.maximum.at(largest, items.day, items.size * (items.copies > 0))
        capacity = self._problem.tiers.full_capacity
        return ((largest <= capacity[:, None]) @ self._probability)[self._offer]

    def days_needed(self) -> Floats:
        """Per row, the probability of a day that the bins before it in the order cannot carry."""
        return (self.totals > self.before[:, None] * (1 + SAME)) @ self._probability

    def share_used(self) -> Floats:
        """How full each bin is on a mean day, if those before it in the order are filled first."""
        beyond = self._beyond
        return (beyond.at(self.before) - beyond.at(self.before + self.holds)) / self.holds


def running_sums(values: Floats) -> Floats:
    """The sums of the first 0, 1, 2, ... values."""
    return np.concatenate([ZERO, values.cumsum()])


def _shortfall(totals: Floats, weights: Floats) -> CostCurve:
    """The weighted sum of what each total has beyond the size held."""
    return shortfall_curve(totals, weights, totals.argsort())
