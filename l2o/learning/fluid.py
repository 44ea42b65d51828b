"""An instance in which each day is one total, and each bin is the part of it that it holds.

Nothing is packed or solved here, so the features that come from it take well under a millisecond.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from l2o.packing.day import SIZE
from l2o.planning.prepare.problem import Problem
from l2o.planning.prepare.tiers import Lots
from l2o.runtime.arrays import Flags, Floats, Ints
from l2o.runtime.ratios import ratio

# Saved models were trained on features that come from these. Do not change them.
GRID_POINTS = 96
# The grid reaches this many standard deviations past the busiest day.
GRID_REACH = 2
# What no spot bin carries costs this many times the dearest way to carry it.
SHORTAGE = 3
# A bin that takes none of the goods still gets a place, at the end of the order.
LEAST_SHARE_HELD = 1e-6
# So many bins at the edge of the booking are tried in trades.
MARGINAL_BINS = 8
LOGISTIC_SCALE = 3**0.5 / np.pi  # for a standard deviation of one


@dataclass(frozen=True)
class CostCurve:
    """The expected cost of the days, by the size that the booking holds."""

    held: Floats
    cost: Floats

    def at(self, held: Floats) -> Floats:
        return np.interp(held, self.held, self.cost)


@dataclass(frozen=True)
class Gains:
    """What each bin is worth by one curve. The *best prefix* is the best stop in the order."""

    at_place: Floats  # the spot cost that it saves at its place, over its own cost
    past_best: Floats  # its place past the best prefix
    # As shares of the best prefix's total cost, and above zero where having the bin is better.
    alone: Floats  # against the same booking with only this bin changed
    traded: Floats  # with any one marginal bin changed too, on both sides of the comparison


@dataclass(frozen=True)
class _Steps:
    """Where the days' prices for one more unit of size go up, as they use up their cheaper bins."""

    day: Ints
    after: Floats  # the size that the day's cheaper sources hold
    rise: Floats  # weighted by the day's chance


class Fluid:
    """Rows are those of `lots`. The *order* is by cost for the size that a bin can use."""

    def __init__(self, problem: Problem, lots: Lots, chance: Floats) -> None:
        self._problem = problem
        self._chance = chance
        self.totals = problem.items.total_size
        self.mean = float(chance @ self.totals)
        self.days = 1 / float(chance @ chance)
        self.deviation = float(np.sqrt(chance @ (self.totals - self.mean) ** 2))

        tiers = problem.tiers
        limits = tiers.limits[tiers.offer]
        if tiers.has_loss:
            limits[:, SIZE] = chance @ tiers.capacity
        least = LEAST_SHARE_HELD * tiers.full_capacity[tiers.offer]
        self.holds = np.maximum(self._usable(limits), least)[lots.tier] * lots.units
        self.cost = tiers.cost[lots.tier] * lots.units
        use_cost = np.array([offer.use_cost for offer in tiers.offers], float)
        self.full_cost = self.cost + use_cost[lots.offer] * lots.units
        self._is_forced = lots.share(tiers.fewest) > 0
        self._offer = lots.offer
        # With capacity loss an offer's units differ, and must still come in their own order.
        by_offer = ratio(
            np.bincount(lots.offer, self.full_cost), np.bincount(lots.offer, self.holds)
        )
        self.unit_cost = by_offer[lots.offer]
        dearness = np.minimum(ratio(self.unit_cost, self.unit_cost.min()), 1e30).astype(np.float32)
        self._order = np.lexsort((dearness, ~self._is_forced))
        self.place = np.argsort(self._order)
        self._reached = np.append(0, np.cumsum(self.holds[self._order]))
        self.before = self._reached[self.place]

    def _usable(self, limits: Floats) -> Floats:
        """The size of the usual mix of goods that bins with these limits take."""
        means = self._chance @ self._problem.items.totals
        present = np.flatnonzero(means > 0)
        if len(present) <= 1:
            return limits[:, SIZE]
        return (limits[:, present] * (self.mean / means[present])).min(axis=1)

    @cached_property
    def spot_holds(self) -> Floats:
        """Per row of the spot table."""
        return self._usable(self._problem.spot.limits)

    @cached_property
    def _steps(self) -> _Steps:
        problem = self._problem
        spot = problem.spot
        items = problem.items
        is_of_use = (spot.offered > 0) & (self.spot_holds > 0)
        day = spot.day[is_of_use]
        price = spot.cost[is_of_use] / self.spot_holds[is_of_use]
        size = (self.spot_holds * spot.offered)[is_of_use]
        every_day = np.arange(problem.day_count)
        if items.overflows.any():
            sent = items.copies * items.overflows
            sizes = items.per_day(items.size * sent)
            bills = items.per_day(np.where(items.overflows, items.unserved_cost, 0) * sent)
            day = np.append(day, every_day[sizes > 0])
            price = np.append(price, ratio(bills, sizes)[sizes > 0])
            size = np.append(size, sizes[sizes > 0])
        last_resort = problem.instance.unserved_cost
        if last_resort is None:
            last_resort = SHORTAGE * max(price.max(initial=0), self.unit_cost.max())
        day = np.append(day, every_day)
        price = np.append(price, np.full(len(every_day), last_resort))
        size = np.minimum(np.append(size, np.full(len(every_day), np.inf)), self._grid[-1])
        order = np.lexsort((price, day))
        day = day[order]
        price = price[order]
        after = np.cumsum(size[order]) - size[order]
        is_first: Flags = np.diff(day, prepend=-1) > 0
        rise = np.where(is_first, price, np.diff(price, prepend=0))
        return _Steps(day, after - after[np.searchsorted(day, day)], rise * self._chance[day])

    @cached_property
    def _grid(self) -> Floats:
        top = self.totals.max() + GRID_REACH * self.deviation
        return np.linspace(0, top or 1, GRID_POINTS)

    @cached_property
    def seen(self) -> Gains:
        """Each day as it was: its own total, in its own spot market."""
        steps = self._steps
        return self._gains(_shortfall(self.totals[steps.day] - steps.after, steps.rise))

    @cached_property
    def pooled(self) -> Gains:
        """Every day's total in every day's spot market."""
        return self._in_all_markets(_shortfall(self.totals, self._chance).at(self._grid))

    @cached_property
    def smoothed(self) -> Gains:
        """The same with totals from a logistic law, which is wider the fewer days there are."""
        widening = np.sqrt((self.days + 1) / max(self.days - 1, 1))
        scale = max(LOGISTIC_SCALE * self.deviation * widening, self._grid[1] / 4)
        return self._in_all_markets(scale * np.logaddexp(0, (self.mean - self._grid) / scale))

    def _in_all_markets(self, shortfall: Floats) -> Gains:
        """`shortfall` is the expected size beyond each point of the grid."""
        steps = self._steps
        place = np.minimum(steps.after / self._grid[1], GRID_POINTS)
        below = place.astype(np.int64)
        # A day with no orders may list no market, though there was one.
        is_open = self.totals > 0
        rise = ratio(steps.rise * is_open[steps.day], self._chance @ is_open)
        rises = np.bincount(below, rise * (1 + below - place), GRID_POINTS + 2)
        rises += np.bincount(below + 1, rise * (place - below), GRID_POINTS + 2)
        padded = np.append(shortfall, np.zeros(GRID_POINTS + 1))
        return self._gains(CostCurve(self._grid, np.correlate(padded, rises)))

    def _gains(self, curve: CostCurve) -> Gains:
        spot_costs = curve.at(self._reached)
        costs = np.append(0, np.cumsum(self.full_cost[self._order])) + spot_costs
        forced = int(self._is_forced.sum())
        best = forced + int(np.argmin(costs[forced:]))
        past_best = self.place + 0.5 - best
        sign = np.sign(past_best)

        # Column 0 changes no other bin. Each of the others changes a marginal one too.
        marginal = marginal_rows(self._offer, past_best)
        more_held = np.append(0, (sign * self.holds)[marginal])
        more_cost = np.append(0, (sign * self.full_cost)[marginal])
        held = self._reached[best] + more_held
        kept = more_cost + curve.at(held)
        changed = (sign * self.full_cost)[:, None] + more_cost
        changed += curve.at(held + (sign * self.holds)[:, None])
        is_itself = np.arange(len(sign))[:, None] == np.append(-1, marginal)
        traded = np.where(is_itself, np.inf, kept).min(axis=1)
        traded -= np.where(is_itself, np.inf, changed).min(axis=1)
        return Gains(
            at_place=ratio(-np.diff(spot_costs)[self.place], self.full_cost),
            past_best=past_best,
            alone=ratio(sign * (kept[0] - changed[:, 0]), costs[best]),
            traded=ratio(sign * traded, costs[best]),
        )

    def share_used(self) -> Floats:
        """How full each bin is on a mean day, if those before it in the order are filled first."""
        beyond = _shortfall(self.totals, self._chance)
        return (beyond.at(self.before) - beyond.at(self.before + self.holds)) / self.holds


def marginal_rows(offer: Ints, past_best: Floats) -> Ints:
    """Of each offer's last booked and first unbooked bin, those nearest the best stop."""
    order = np.argsort(np.abs(past_best), kind="stable")
    _, firsts = np.unique((2 * offer + (past_best < 0))[order], return_index=True)
    return order[np.sort(firsts)[:MARGINAL_BINS]]


def _shortfall(totals: Floats, weights: Floats) -> CostCurve:
    """The weighted sum of what each total has beyond the size held."""
    order = np.argsort(-totals, kind="stable")
    totals = np.append(np.maximum(totals[order], 0), 0)
    weights = np.append(weights[order], 0)
    beyond = np.cumsum(weights * totals) - totals * np.cumsum(weights)
    return CostCurve(totals[::-1], beyond[::-1])
