"""Closing a day's gap by enumerating patterns: which target costs to try, and for how long."""

from math import inf

from l2o.core.runtime.optimisation.rounding import next_step
from l2o.core.runtime.optimisation.small_mip import Target
from l2o.solver.packing.costs import CLOSED, cost_of_loads
from l2o.solver.packing.exact.enumeration import lagrangian_bound, useful_patterns
from l2o.solver.packing.exact.pool import search_pool
from l2o.solver.packing.lp.pattern_lp import PatternSolution
from l2o.solver.packing.packer import Packer, Step
from l2o.solver.packing.packing import Attempt, Packing
from l2o.solver.packing.steps.params import NOMINAL, POOL
from l2o.solver.packing.steps.tight_lps import efforts_since_lp

# A target is this share above the cost that it stands for, so that rounding cannot exclude that
# cost.
TARGET_TOLERANCE = 1e-9


class PatternPoolSearch(Step):
    """Search all patterns that could close the gap, by a branch and bound of our own."""

    name = "pool"

    def improve(self, packer: Packer, attempt: Attempt) -> None:
        since_lp = efforts_since_lp(attempt)
        if attempt.solution and since_lp >= 0 and packer.day.item_types <= POOL.max_item_types:
            search = _PoolSearch(attempt, attempt.solution, packer.cost_step, since_lp)
            search.run()
            packer.time += search.time
            attempt.is_handled |= search.is_promising


class _PoolSearch:
    """`step` divides every possible cost, or is zero. `tries` counts the earlier efforts.

    Attributes:
        time: The nominal time spent.
        is_promising: Whether the pool is small, and should get the time of the other searches.
    """

    def __init__(
        self, attempt: Attempt, solution: PatternSolution, step: float, tries: int
    ) -> None:
        self.time = 0.0
        self.is_promising = False
        self._attempt = attempt
        self._solution = solution
        self._step = step
        growth = 2 ** min(tries, POOL.max_doublings)
        self._patterns = min(POOL.patterns * growth, POOL.max_patterns)
        self._work = POOL.work * growth
        lp = lagrangian_bound(attempt.day, attempt.booked, solution.cut)
        self._near = lp + POOL.near * solution.cut.coefficients.max()
        self._may_go_far = tries >= POOL.wait

    def run(self) -> None:
        """Aim just below the best loads. If that pool is too large, aim at the bound."""
        packing = self._attempt.packing
        while packing.cost < inf and self._work > 0 and not self._attempt.is_over:
            below = min(packing.cost - self._step, packing.cost * (1 - 5 * TARGET_TOLERANCE))
            bound = next_step(packing.bound, self._step)
            if not (
                self._decide(below) or (bound < min(below, self._near) and self._decide(bound))
            ):
                return

    def _decide(self, cost: float) -> bool:
        """Find loads of at most this cost, or prove that there are none. False if neither."""
        attempt = self._attempt
        packing = attempt.packing
        if self._work <= 0 or cost < 0 or not (cost <= self._near or self._may_go_far):
            return False
        target = Target(cost * (1 + TARGET_TOLERANCE), self._work, attempt.new_seed())
        day = attempt.day
        patterns = useful_patterns(day, attempt.booked, self._solution, target.cost, self._patterns)
        self.time += NOMINAL.listing_per_pattern * (patterns.bins if patterns else self._patterns)
        if patterns is None:
            return False
        self.is_promising = cost <= self._near
        found = search_pool(day, attempt.booked, patterns, target, attempt.budget.stop)
        self._work -= found.work
        self.time += NOMINAL.ms_per_pool_work * found.work
        before = packing.cost - packing.bound
        if found.loads is not None:
            packing.merge(
                Packing(0.0, cost_of_loads(day, attempt.booked, found.loads), found.loads)
            )
        elif found.is_impossible:
            # Every cost is a multiple of the step, and so is the one that was ruled out.
            packing.raise_bound(next_step(cost + self._step / 2, self._step))
        return (packing.cost - packing.bound) * CLOSED < before
