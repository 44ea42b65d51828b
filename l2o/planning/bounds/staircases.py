"""Bounds on a booking's cost that take microseconds, and still know that spot bins are whole.

By one cut, a day costs at least the cheapest whole spot bins that make up its shortfall. That is a
*staircase* over the shortfall, which is kept as a table. The line under a staircase gives a bound
that is linear in the booking. Booked bins must be free to use.
"""

from typing import NamedTuple

import numpy as np

from l2o.packing.bounds.cuts import TOLERANCE, CoveringCuts, by_unit_cost
from l2o.packing.day import Day
from l2o.planning.prepare.problem import Problem
from l2o.planning.recourse import over_days
from l2o.runtime.arrays import Floats, Ints
from l2o.runtime.compiled import in_place, inner, kernel
from l2o.runtime.sorting import ascending

MOST_CUTS_A_DAY = 6
MOST_LEVELS = 4096
MOST_CELLS = 2_000_000
FEWEST_LEVELS = 64
# A table reaches so many of the roomiest bins past the day's shortfall. Its last step then holds.
BINS_BEYOND = 2.5
# Of each right-hand side: far above the error of the sums that a search updates a million times.
MARGIN = 10 * TOLERANCE


class Staircases(NamedTuple):
    """Each day has the same number of rows. Amounts are in levels, and costs are expected ones."""

    need: Floats  # [day, row]
    held: Floats  # [day, row, tier]: by one unit
    cost: Floats  # [day, row, level]: of a shortfall that is above the level before
    slope: Floats  # [day, row]
    rebate: Floats  # [day, row]: the line is the slope times the shortfall, less this


def staircases(problem: Problem, taken: Floats, highest: float) -> Staircases:
    """Of the cuts that are strongest with these units of each tier. No cost is above `highest`."""
    packers = problem.packers
    days = problem.day_count
    rows = min(MOST_CUTS_A_DAY, max(len(packer.cuts.rhs) for packer in packers))
    levels = min(MOST_LEVELS, max(MOST_CELLS // (days * rows), FEWEST_LEVELS))
    stairs = Staircases(
        need=np.zeros((days, rows)),
        held=np.zeros((days, rows, len(taken))),
        cost=np.zeros((days, rows, levels + 1)),
        slope=np.zeros((days, rows)),
        rebate=np.zeros((days, rows)),
    )
    bins = problem.fractional_bins(taken)

    def fill(day: int) -> None:
        packer = packers[day]
        chance = float(problem.probability[day])
        kinds = problem.kinds.of_tier[day]
        if chance > 0:
            fill_day(packer.day, packer.cuts, bins[day], kinds, chance, highest, stairs, day)

    over_days(problem, fill, range(days))
    return stairs


class _Line(NamedTuple):
    slope: float
    rebate: float


@kernel
def fill_day(
    day: Day,
    cuts: CoveringCuts,
    bins: Floats,
    kind_of_tier: Ints,
    chance: float,
    highest: float,
    stairs: Staircases,
    index: int,
) -> None:
    count = len(cuts.rhs)
    short = np.empty(count)
    slope = np.zeros(count)
    rebate = np.zeros(count)
    roomiest = np.zeros(count)
    weakness = np.zeros(count)
    for cut in range(count):
        short[cut] = cuts.rhs[cut]
        for kind in range(len(bins)):
            short[cut] -= cuts.coefficients[cut, kind] * bins[kind]
            roomiest[cut] = max(roomiest[cut], cuts.coefficients[cut, kind])
        weakness[cut] = np.inf
        if cuts.rhs[cut] > 0 and roomiest[cut] > 0:
            steepest = min(cuts.shortfall_cost[cut], highest / chance / roomiest[cut])
            line = _line(day, cuts.coefficients[cut], short[cut], steepest)
            slope[cut] = line.slope
            rebate[cut] = line.rebate
            weakness[cut] = line.rebate - line.slope * short[cut]

    levels = stairs.cost.shape[2] - 1
    spare = np.empty(levels + 1)
    for row, cut in enumerate(ascending(weakness)[: stairs.need.shape[1]]):
        if weakness[cut] == np.inf:
            break
        step = (max(short[cut], 0.0) + BINS_BEYOND * roomiest[cut]) / levels
        stairs.need[index, row] = cuts.rhs[cut] * (1 - MARGIN) / step
        for tier, kind in enumerate(kind_of_tier):
            stairs.held[index, row, tier] = cuts.coefficients[cut, kind] / step
        stairs.slope[index, row] = chance * slope[cut] * step
        stairs.rebate[index, row] = chance * rebate[cut] * (1 + MARGIN)
        cost = stairs.cost[index, row]
        _climb(day, cuts.coefficients[cut], cuts.shortfall_cost[cut], step, cost, spare)
        for level in range(levels + 1):
            cost[level] = min(chance * cost[level], highest)


@inner
def _line(day: Day, coefficients: Floats, short: float, steepest: float) -> _Line:
    """At the price of the last value that a fractional cover buys. Cheaper bins earn a rebate."""
    slope = steepest
    for offer in by_unit_cost(day.spot_kind, day.spot_cost, coefficients):
        held = coefficients[day.spot_kind[offer]]
        short -= held * day.spot_units[offer]
        if short < 0 and held * day.spot_units[offer] > 0:
            slope = min(day.spot_cost[offer] / held, steepest)
            break
    rebate = 0.0
    for offer in range(len(day.spot_kind)):
        earned = slope * coefficients[day.spot_kind[offer]] * (1 + MARGIN) - day.spot_cost[offer]
        rebate += day.spot_units[offer] * max(earned, 0.0)
    return _Line(slope, rebate)


@in_place
def _climb(
    day: Day, coefficients: Floats, shortfall_cost: float, step: float, cost: Floats, spare: Floats
) -> None:
    """What each bin holds is rounded up to whole levels, which can only lower the costs."""
    top = len(cost) - 1
    cost[1] = 0.0 if shortfall_cost < np.inf else np.inf
    for level in range(2, top + 1):
        cost[level] = shortfall_cost * step * (level - 1)
    for offer in range(len(day.spot_kind)):
        levels = int(np.ceil(coefficients[day.spot_kind[offer]] / step * (1 + MARGIN)))
        left = min(day.spot_units[offer], top // levels + 1) if levels > 0 else 0
        units = 1
        while left > 0:
            units = min(units, left)
            price = units * day.spot_cost[offer]
            added = min(units * levels, top)
            higher = cost[added:]
            for level in range(len(higher)):
                spare[level] = price + cost[level]
            for level in range(len(higher)):
                higher[level] = spare[level] if spare[level] < higher[level] else higher[level]
            for level in range(added):
                cost[level] = price if price < cost[level] else cost[level]
            left -= units
            units *= 2
