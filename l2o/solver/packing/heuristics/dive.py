"""Diving: fix some patterns of the LP's solution, solve the rest again, and repeat."""

from math import inf

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.bounds.cuts import dimension_cuts, with_cut
from l2o.solver.packing.costs import CLOSED, PricedLoads, cost_of_loads, remainder
from l2o.solver.packing.day import Day
from l2o.solver.packing.fitting import feasible_part
from l2o.solver.packing.heuristics.greedy import pack_greedily
from l2o.solver.packing.loads import Loads, no_loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution, solve_pattern_lp
from l2o.solver.packing.params import DIVE, PACKER, SEEDS


def dive(
    day: Day,
    booked: Ints,
    solution: PatternSolution,
    target: float,
    random: np.random.Generator,
    budget: Budget,
) -> Loads:
    """The best loads met on one descent from the LP's `solution`. A cost of `target` ends it."""
    best = PricedLoads(inf, no_loads())
    fixed = no_loads()
    rest = remainder(day, booked, fixed)
    for _ in range(DIVE.max_steps):
        chosen = feasible_part(rest.day, rest.booked, _patterns_to_fix(solution, random))
        if not chosen.bins or budget.spent:
            break
        patterns = solution.patterns.renumbered(rest.items)
        fixed = fixed.followed_by(chosen.renumbered(rest.items))
        rest = remainder(day, booked, fixed)
        if not len(rest.items):
            return fixed if cost_of_loads(day, booked, fixed) <= best.cost else best.loads

        warm_start = _within(patterns, rest.items)
        solution = solve_pattern_lp(
            rest.day, rest.booked.astype(float), warm_start, PACKER.knapsack_nodes, budget.stop
        )
        cuts = with_cut(dimension_cuts(rest.day), solution.cut)
        seed = int(random.integers(SEEDS))
        greedy = pack_greedily(rest.day, rest.booked, cuts, DIVE.cover_work, DIVE.moves, seed)
        loads = fixed.followed_by(greedy.loads.renumbered(rest.items))
        cost = cost_of_loads(day, booked, loads)
        if cost <= best.cost:
            best = PricedLoads(cost, loads)
        reachable = cost - greedy.cost + greedy.bound if greedy.cost < inf else greedy.bound
        if best.cost <= max(target, reachable) * CLOSED:
            break
    return best.loads


def _patterns_to_fix(solution: PatternSolution, random: np.random.Generator) -> Loads:
    times = np.floor(solution.uses + DIVE.whole_tolerance).astype(np.int64)
    if not times.any():
        count = max(1, int(solution.uses.sum() / DIVE.bins_per_fixed_one))
        score = solution.uses * random.uniform(DIVE.min_noise_factor, 1, len(times))
        times[np.argsort(-score)[:count]] = 1
    return solution.patterns.selected(np.repeat(np.arange(len(times)), times))


def _within(patterns: Loads, items: Ints) -> Loads:
    """The patterns in the numbers of a part of the day, with no copies of its other items."""
    place = np.minimum(np.searchsorted(items, patterns.item), len(items) - 1)
    return patterns._replace(item=place, copies=patterns.copies * (items[place] == patterns.item))
