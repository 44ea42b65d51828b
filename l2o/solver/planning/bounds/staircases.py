"""Bounds on a booking's cost that take microseconds, and still know that spot bins are whole.

By one cut, a day costs at least the cheapest whole spot bins that make up its shortfall. That is a
*staircase* over the shortfall, which is kept as a table. The line under a staircase gives a bound
that is linear in the booking.

A cost of use is charged to the booking in full. Each day then counts only what it costs beyond
that, which is below zero if it leaves bins at home. Further rows bound such days by a line alone.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.sorting import ascending
from l2o.solver.packing.bounds.cuts import TOLERANCE, CoveringCuts, by_unit_cost
from l2o.solver.packing.costs import bin_price
from l2o.solver.packing.day import Day
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import over_days

MOST_CUTS_A_DAY = 6
LINES_A_DAY = 2
MOST_LEVELS = 4096
MOST_CELLS = 2_000_000
FEWEST_LEVELS = 64
# A table reaches so many of the roomiest bins past the day's shortfall. Its last step then holds.
BINS_BEYOND = 2.5
# Of each right-hand side: far above the error of the sums that a search updates a million times.
MARGIN = 10 * TOLERANCE


class Staircases(NamedTuple):
    """Each day has the same number of rows. Amounts are in levels, and costs are expected ones."""

    need: Floats  # [day, row]. The rows past those of `cost` are lines, and are in money.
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
    shape = days, rows + LINES_A_DAY * problem.has_use_costs
    stairs = Staircases(
        need=np.zeros(shape),
        held=np.zeros((*shape, len(taken))),
        cost=np.zeros((days, rows, levels + 1)),
        slope=np.zeros(shape),
        rebate=np.zeros(shape),
    )
    bins = problem.fractional_bins(taken)

    def fill(day: int) -> None:
        packer = packers[day]
        chance = float(problem.probability[day])
        kinds = problem.kinds.of_tier[day]
        if chance > 0:
            fill_day(packer.day, packer.cuts, bins[day], kinds, chance, highest, stairs, day)
        if problem.has_use_costs:
            add_use_costs(packer.day, packer.cuts, bins[day], kinds, chance, stairs, day)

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

    _, rows, levels = stairs.cost.shape
    levels -= 1
    has_use_costs = rows < stairs.need.shape[1]
    spare = np.empty(levels + 1)
    for row, cut in enumerate(ascending(weakness)[:rows]):
        if weakness[cut] == np.inf:
            break
        coefficients = cuts.coefficients[cut]
        step = (max(short[cut], 0.0) + (BINS_BEYOND + has_use_costs) * roomiest[cut]) / levels
        cost = stairs.cost[index, row]
        _climb(day, coefficients, cuts.shortfall_cost[cut], step, cost, spare)
        for level in range(levels + 1):
            cost[level] = min(chance * cost[level], highest)
        line = _Line(chance * slope[cut] * step, chance * rebate[cut] * (1 + MARGIN))
        # With costs of use, a day that has room to spare needs some levels too.
        shift = min(int(roomiest[cut] / step), levels // 2) * has_use_costs
        if has_use_costs:
            home = _staying_home(day, coefficients, kind_of_tier, chance, step)
            if not home.saving < line.slope:  # hiring may be cheaper than using a booked bin
                continue
            _let_bins_stay_home(cost, spare, shift, line, home)
        stairs.need[index, row] = cuts.rhs[cut] * (1 - MARGIN) / step + shift
        for tier, kind in enumerate(kind_of_tier):
            stairs.held[index, row, tier] = coefficients[kind] / step
        stairs.slope[index, row] = line.slope
        stairs.rebate[index, row] = line.rebate + line.slope * shift * (1 + MARGIN)


class _Home(NamedTuple):
    """What leaving booked bins unused can do."""

    saving: float  # the most for each level of room that is given up
    fewest_levels: int  # that one such bin holds


@inner
def _staying_home(
    day: Day, coefficients: Floats, kind_of_tier: Ints, chance: float, step: float
) -> _Home:
    saving = 0.0
    fewest = float(MOST_LEVELS)
    for kind in kind_of_tier:
        if bin_price(day, kind) > 0:
            saving = max(saving, chance * bin_price(day, kind) * step / coefficients[kind])
            fewest = min(fewest, coefficients[kind] / step)
    return _Home(saving * (1 + MARGIN), int(fewest * (1 - MARGIN)))


@inner
def _let_bins_stay_home(cost: Floats, best: Floats, shift: int, line: _Line, home: _Home) -> None:
    """Move the staircase up by `shift` levels, and lower it by what unused bins could save.

    The line is steeper than any saving, so it limits what can be had past the last level.
    """
    top = len(cost) - 1
    for level in range(top, -1, -1):
        cost[level] = cost[max(level - shift, 0)]
    crossing = max((cost[top] + line.rebate) / line.slope + shift, top) * (1 + MARGIN)
    beyond = cost[top] - home.saving * crossing
    least = beyond
    for level in range(top, -1, -1):
        least = min(least, cost[level] - home.saving * level)
        best[level] = least
    for level in range(1, top + 1):
        reached = level + home.fewest_levels
        further = best[reached] if reached <= top else beyond
        cost[level] = min(cost[level], further + home.saving * (level - 1))
    cost[0] = -np.inf


@kernel
def add_use_costs(
    day: Day,
    cuts: CoveringCuts,
    bins: Floats,
    kind_of_tier: Ints,
    chance: float,
    stairs: Staircases,
    index: int,
) -> None:
    """The lines for a day with room to spare, and no bound at all in each row that is unused."""
    rows = stairs.cost.shape[1]
    for row in range(rows):
        if stairs.slope[index, row] == 0:
            stairs.cost[index, row, 0] = -np.inf
            stairs.rebate[index, row] = np.inf
    count = len(cuts.rhs)
    lines = np.zeros((count, 2))
    weakness = np.empty(count)
    for cut in range(count):
        rate = _marginal_use_rate(day, cuts.coefficients[cut], cuts.rhs[cut], bins)
        line = _rebated(day, cuts.coefficients[cut], min(rate, cuts.shortfall_cost[cut]))
        lines[cut, 0] = line.slope
        lines[cut, 1] = line.slope * cuts.rhs[cut] * (1 - MARGIN) - line.rebate * (1 + MARGIN)
        weakness[cut] = -lines[cut, 1]
        for kind in range(len(bins)):
            worth = line.slope * cuts.coefficients[cut, kind]
            weakness[cut] += bins[kind] * max(worth, bin_price(day, kind))
    order = ascending(weakness)
    for row in range(rows, stairs.need.shape[1]):
        cut = order[min(row - rows, count - 1)]
        stairs.slope[index, row] = 1.0
        stairs.need[index, row] = chance * lines[cut, 1]
        for tier, kind in enumerate(kind_of_tier):
            worth = max(lines[cut, 0] * cuts.coefficients[cut, kind], bin_price(day, kind))
            stairs.held[index, row, tier] = chance * worth * (1 + MARGIN)


@inner
def _marginal_use_rate(day: Day, coefficients: Floats, rhs: float, bins: Floats) -> float:
    """What the last unit of value costs in the booked bins, if the cheapest are used first."""
    kinds = np.empty(len(bins), np.int64)
    for kind in range(len(kinds)):
        kinds[kind] = kind
    rate = 0.0
    for kind in by_unit_cost(kinds, day.use_cost, coefficients):
        if rhs > 0 and bins[kind] > 0 and coefficients[kind] > 0:
            rate = bin_price(day, kind) / coefficients[kind]
            rhs -= bins[kind] * coefficients[kind]
    return rate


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
    return _rebated(day, coefficients, slope)


@inner
def _rebated(day: Day, coefficients: Floats, slope: float) -> _Line:
    rebate = 0.0
    for offer in range(len(day.spot_kind)):
        earned = slope * coefficients[day.spot_kind[offer]] * (1 + MARGIN) - day.spot_cost[offer]
        rebate += day.spot_units[offer] * max(earned, 0.0)
    return _Line(slope, rebate)


@inner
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
