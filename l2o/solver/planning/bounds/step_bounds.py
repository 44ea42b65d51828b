"""Bounds on a booking's cost that take microseconds, and still keep spot bins integer.

By one cut, a day costs at least the cheapest whole spot bins that cover its shortfall. That is a
step function of the shortfall, which is tabulated at evenly spaced *levels*. A line under the step
function gives a bound that is linear in the booking.

Costs of use are charged to the booking in full. A day then counts only what it costs beyond that,
which is negative if it leaves bins idle. Further rows bound such days by a line alone.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.core.runtime.kernels.sorting import argsort
from l2o.solver.packing.bounds.cuts import TOLERANCE, CoveringCuts, by_unit_cost
from l2o.solver.packing.costs import bin_price
from l2o.solver.packing.day import Day
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import over_days

MAX_CUTS_PER_DAY = 6
LINES_PER_DAY = 2
MAX_LEVELS = 4096
MAX_CELLS = 2_000_000
MIN_LEVELS = 64
# A table reaches this many of the largest bins past the day's shortfall. Its last step then holds.
BINS_BEYOND = 2.5
# Of each right-hand side: far above the error of the sums that a search updates a million times.
MARGIN = 10 * TOLERANCE


class StepBounds(NamedTuple):
    """Each day has the same number of rows. Amounts are in levels, and costs are expected ones."""

    need: Floats  # [day, row]. The rows past those of `cost` are lines, and are in money.
    held: Floats  # [day, row, tier]: by one unit
    cost: Floats  # [day, row, level]: of a shortfall that is above the level before
    slope: Floats  # [day, row]
    rebate: Floats  # [day, row]: the line is the slope times the shortfall, less this


def new_step_bounds(problem: Problem, taken: Floats, highest: float) -> StepBounds:
    """Tabulate the cuts that are strongest at `taken`. Costs are capped at `highest`."""
    packers = problem.packers
    days = problem.day_count
    rows = min(MAX_CUTS_PER_DAY, max(len(packer.cuts.rhs) for packer in packers))
    levels = min(MAX_LEVELS, max(MAX_CELLS // (days * rows), MIN_LEVELS))
    shape = days, rows + (LINES_PER_DAY if problem.has_use_costs else 0)
    step_bounds = StepBounds(
        need=np.zeros(shape),
        held=np.zeros((*shape, len(taken))),
        cost=np.zeros((days, rows, levels + 1)),
        slope=np.zeros(shape),
        rebate=np.zeros(shape),
    )
    bins = problem.fractional_bins(taken)

    def fill(day: int) -> None:
        packer = packers[day]
        probability = float(problem.probability[day])
        kinds = problem.kinds.of_tier[day]
        if probability > 0:
            fill_day(
                packer.day, packer.cuts, bins[day], kinds, probability, highest, step_bounds, day
            )
        if problem.has_use_costs:
            add_use_costs(packer.day, packer.cuts, bins[day], kinds, probability, step_bounds, day)

    over_days(problem, fill, range(days))
    return step_bounds


class _Line(NamedTuple):
    slope: float
    rebate: float


@kernel
def fill_day(
    day: Day,
    cuts: CoveringCuts,
    bins: Floats,
    kind_of_tier: Ints,
    probability: float,
    highest: float,
    step_bounds: StepBounds,
    index: int,
) -> None:
    """Write the rows of the day at `index`, from its strongest cuts."""
    count = len(cuts.rhs)
    short = np.empty(count)
    slope = np.zeros(count)
    rebate = np.zeros(count)
    largest_bin = np.zeros(count)
    negated_bound = np.zeros(count)
    for cut in range(count):
        short[cut] = cuts.rhs[cut]
        for kind in range(len(bins)):
            short[cut] -= cuts.coefficients[cut, kind] * bins[kind]
            largest_bin[cut] = max(largest_bin[cut], cuts.coefficients[cut, kind])
        negated_bound[cut] = np.inf
        if cuts.rhs[cut] > 0 and largest_bin[cut] > 0:
            steepest = min(cuts.shortfall_cost[cut], highest / probability / largest_bin[cut])
            line = _line(day, cuts.coefficients[cut], short[cut], steepest)
            slope[cut] = line.slope
            rebate[cut] = line.rebate
            negated_bound[cut] = line.rebate - line.slope * short[cut]

    _, rows, levels = step_bounds.cost.shape
    levels -= 1
    has_use_costs = rows < step_bounds.need.shape[1]
    scratch = np.empty(levels + 1)
    for row, cut in enumerate(argsort(negated_bound)[:rows]):
        if negated_bound[cut] == np.inf:
            break
        coefficients = cuts.coefficients[cut]
        step = (max(short[cut], 0.0) + (BINS_BEYOND + has_use_costs) * largest_bin[cut]) / levels
        cost = step_bounds.cost[index, row]
        _tabulate_cover(day, coefficients, cuts.shortfall_cost[cut], step, cost, scratch)
        for level in range(levels + 1):
            cost[level] = min(probability * cost[level], highest)
        line = _Line(probability * slope[cut] * step, probability * rebate[cut] * (1 + MARGIN))
        # With costs of use, a day that has room to spare needs some levels too.
        shift = min(int(largest_bin[cut] / step), levels // 2) if has_use_costs else 0
        if has_use_costs:
            idle = _idle_saving(day, coefficients, kind_of_tier, probability, step)
            if not idle.saving < line.slope:  # hiring may be cheaper than using a booked bin
                continue
            _allow_idle_bins(cost, scratch, shift, line, idle)
        step_bounds.need[index, row] = cuts.rhs[cut] * (1 - MARGIN) / step + shift
        for tier, kind in enumerate(kind_of_tier):
            step_bounds.held[index, row, tier] = coefficients[kind] / step
        step_bounds.slope[index, row] = line.slope
        step_bounds.rebate[index, row] = line.rebate + line.slope * shift * (1 + MARGIN)


class _IdleSaving(NamedTuple):
    """The most that leaving booked bins idle can save."""

    saving: float  # the most for each level of room that is given up
    min_levels: int  # that one such bin holds


@inner
def _idle_saving(
    day: Day, coefficients: Floats, kind_of_tier: Ints, probability: float, step: float
) -> _IdleSaving:
    saving = 0.0
    fewest = float(MAX_LEVELS)
    for kind in kind_of_tier:
        if bin_price(day, kind) > 0:
            saving = max(saving, probability * bin_price(day, kind) * step / coefficients[kind])
            fewest = min(fewest, coefficients[kind] / step)
    return _IdleSaving(saving * (1 + MARGIN), int(fewest * (1 - MARGIN)))


@inner
def _allow_idle_bins(
    cost: Floats, best: Floats, shift: int, line: _Line, idle: _IdleSaving
) -> None:
    """Shift the step function by `shift` levels, and lower it by what idle bins could save.

    The line is steeper than any saving, so it limits the saving beyond the last level.
    """
    top = len(cost) - 1
    for level in range(top, -1, -1):
        cost[level] = cost[max(level - shift, 0)]
    crossing = max((cost[top] + line.rebate) / line.slope + shift, top) * (1 + MARGIN)
    beyond = cost[top] - idle.saving * crossing
    least = beyond
    for level in range(top, -1, -1):
        least = min(least, cost[level] - idle.saving * level)
        best[level] = least
    for level in range(1, top + 1):
        reached = level + idle.min_levels
        further = best[reached] if reached <= top else beyond
        cost[level] = min(cost[level], further + idle.saving * (level - 1))
    cost[0] = -np.inf


@kernel
def add_use_costs(
    day: Day,
    cuts: CoveringCuts,
    bins: Floats,
    kind_of_tier: Ints,
    probability: float,
    step_bounds: StepBounds,
    index: int,
) -> None:
    """The lines for a day with room to spare, and no bound at all in each row that is unused."""
    rows = step_bounds.cost.shape[1]
    for row in range(rows):
        if step_bounds.slope[index, row] == 0:
            step_bounds.cost[index, row, 0] = -np.inf
            step_bounds.rebate[index, row] = np.inf
    count = len(cuts.rhs)
    lines = np.zeros((count, 2))
    negated_bound = np.empty(count)
    for cut in range(count):
        rate = _marginal_use_rate(day, cuts.coefficients[cut], cuts.rhs[cut], bins)
        line = _rebated(day, cuts.coefficients[cut], min(rate, cuts.shortfall_cost[cut]))
        lines[cut, 0] = line.slope
        lines[cut, 1] = line.slope * cuts.rhs[cut] * (1 - MARGIN) - line.rebate * (1 + MARGIN)
        negated_bound[cut] = -lines[cut, 1]
        for kind in range(len(bins)):
            worth = line.slope * cuts.coefficients[cut, kind]
            negated_bound[cut] += bins[kind] * max(worth, bin_price(day, kind))
    order = argsort(negated_bound)
    for row in range(rows, step_bounds.need.shape[1]):
        cut = order[min(row - rows, count - 1)]
        step_bounds.slope[index, row] = 1.0
        step_bounds.need[index, row] = probability * lines[cut, 1]
        for tier, kind in enumerate(kind_of_tier):
            worth = max(lines[cut, 0] * cuts.coefficients[cut, kind], bin_price(day, kind))
            step_bounds.held[index, row, tier] = probability * worth * (1 + MARGIN)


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
    """The line whose slope is the fractional cover's dual price. Cheaper bins give its rebate."""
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
def _tabulate_cover(
    day: Day,
    coefficients: Floats,
    shortfall_cost: float,
    step: float,
    cost: Floats,
    scratch: Floats,
) -> None:
    """Tabulate the cover's cost by dynamic programming.

    What each bin holds is rounded up to whole levels, which can only lower the costs.
    """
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
                scratch[level] = price + cost[level]
            for level in range(len(higher)):
                higher[level] = scratch[level] if scratch[level] < higher[level] else higher[level]
            for level in range(added):
                cost[level] = price if price < cost[level] else cost[level]
            left -= units
            units *= 2
