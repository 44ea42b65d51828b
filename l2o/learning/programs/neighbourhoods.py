"""Large neighbourhood search: HiGHS on a guide, with the first stage kept near the best so far."""

import logging
import threading
from dataclasses import dataclass
from math import ceil, inf
from typing import Any

import numpy as np

from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import ratio
from l2o.learning.programs.cut_model import CutModel
from l2o.learning.programs.extensive import Box, Sample, SampleSolution, extensive_form
from l2o.learning.programs.integer import solve_integer
from l2o.learning.programs.pricing import QUICK

_log = logging.getLogger(__name__)

# Many short solves find more than a few long ones.
BRIEFLY = QUICK | {"mip_max_nodes": 100, "mip_allow_restart": False}
AT_THE_ROOT = BRIEFLY | {"mip_max_nodes": 1, "mip_heuristic_run_rins": False}
STEP_GAP = 5e-4
# How far another variable may move in a step, as a share of its size. Within so narrow a range,
# HiGHS's presolve makes the LP of a whole second stage nearly exact.
RADIUS = 0.05
LEAP_RADIUS = 0.15
LEAST_GAIN = 2e-4  # for which a slide is repeated
# A slide is given up if so many steps like its last would leave it behind the best solution.
STEPS_TO_CATCH_UP = 3
FIRST_GAIN = 5e-3  # what is hoped of a step, before any has shown it
SMALL_SLOPE = 0.1  # as a share of the mean reduced cost
WHOLE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Pace:
    freed_share: float  # of the whole-number variables, at first
    growth: float  # of their number after a step without a gain, unless that ran out of time
    step_share: float  # of the search's time


# A step on the cut model takes a fraction of the time of one with whole second stages.
WHOLE_PACE = Pace(0.15, 1.5, 0.3)
RELAXED_PACE = Pace(0.09, 1.08, 0.12)


@dataclass(frozen=True)
class Guide:
    """The MIP that stands in for a program. Unless `is_whole`, its second stages are relaxed."""

    sample: Sample
    is_whole: bool


@dataclass(frozen=True)
class GuideSolution:
    values: Floats
    cost: float
    since: float  # the seconds after which it was known


class NeighbourhoodSearch:
    """Several threads may take steps at once. `found` has every solution, the cheapest first."""

    def __init__(self, program: TwoStageProgram, guide: Guide, clock: Budget) -> None:
        self.program = program
        self.guide = guide
        self.model = extensive_form(program, guide.sample, is_whole=guide.is_whole)
        self.found: list[GuideSolution] = []
        self._first = program.first
        self._width = len(program.first.cost)
        self._cost = self.model.columns().cost
        self._clock = clock
        self._lock = threading.Lock()
        # The largest sample's solution, until the guide has told what it is worth.
        self.unjudged: SampleSolution | None = None
        self._cut_model = None if guide.is_whole else CutModel(program.first, self.model)
        self._lp_values: Floats | None = None
        self._lp_slopes = np.zeros(self._width)

    def offer(self, values: Floats | None) -> GuideSolution | None:
        if values is None:
            return None
        solution = GuideSolution(values, float(self._cost @ values), self._clock.elapsed)
        _log.debug("The guide has a solution that costs %.8g.", solution.cost)
        with self._lock:
            self.found = sorted([*self.found, solution], key=lambda each: each.cost)
        return solution

    def around_the_lp(self, budget: Budget) -> None:
        """Find the best way to round the LP's values up or down."""
        assert self._cut_model
        values = self._cut_model.solve(Box(self._first.lower, self._first.upper), budget)
        if values is None:
            return
        self._lp_values = values = values[: self._width]
        self._lp_slopes = np.abs(self._cut_model.cuts[0].slopes)
        whole = self._first.whole
        lower = np.where(whole, np.floor(values + WHOLE_TOLERANCE), -inf)
        upper = np.where(whole, np.ceil(values - WHOLE_TOLERANCE), inf)
        self._solve(Box(lower, upper), None, BRIEFLY, budget)

    def slide(self, centre: Floats, budget: Budget, start: GuideSolution | None = None) -> bool:
        """Keep a first stage's binary variables, and move the others in short steps.

        Returns whether a step ended in time, and so tells what that first stage is worth.
        """
        is_judged = False
        while not budget.spent:
            found = self._step(centre, np.zeros(self._width, bool), start, budget)
            is_judged = is_judged or not budget.spent
            if found is None or not self._has_sliders or not _gains(found, start):
                break
            behind = found.cost - self.found[0].cost
            gain = start.cost - found.cost if start else FIRST_GAIN * abs(found.cost)
            if behind > STEPS_TO_CATCH_UP * gain:
                break
            centre = found.values
            start = found
        return is_judged

    def leap(self, budget: Budget) -> None:
        """Slides stop at small dips in the cost, so try longer steps from the best solution."""
        while self._has_sliders and self.found and not budget.spent:
            best = self.found[0]
            none = np.zeros(self._width, bool)
            found = self._step(best.values, none, best, budget, LEAP_RADIUS)
            if found is None or not _gains(found, best):
                return

    def improve(self, seed: int, budget: Budget) -> None:
        """Until time is up, free some whole-number variables of the best solution."""
        random = np.random.default_rng(seed)
        whole = np.flatnonzero(self._first.whole)
        pace = WHOLE_PACE if self.guide.is_whole else RELAXED_PACE
        count = pace.freed_share * len(whole)
        seconds = pace.step_share * budget.left
        while self.found and count < len(whole) and not budget.spent:
            best = self.found[0]
            chance = self._doubt(best.values)[whole] * random.exponential(size=len(whole))
            is_freed = np.zeros(self._width, bool)
            is_freed[whole[np.argsort(-chance)[: ceil(count)]]] = True
            step = budget.within(seconds)
            found = self._step(best.values, is_freed, best, step)
            if found and _gains(found, best):
                if self._has_sliders:
                    self.slide(found.values, budget, found)
            else:
                count = count / pace.growth if step.spent else count * pace.growth

    @property
    def _has_sliders(self) -> bool:
        return self.guide.is_whole and len(self.program.choices) < self._width

    def _doubt(self, values: Floats) -> Floats:
        """High where the LP disagrees with a solution, or hardly minds a change."""
        if self._lp_values is None:
            return np.ones(self._width)
        disagreement = np.minimum(np.abs(values[: self._width] - self._lp_values), 1)
        slopes = self._lp_slopes
        return disagreement + 1 / (1 + ratio(slopes, SMALL_SLOPE * slopes.mean())) ** 2

    def _step(
        self,
        centre: Floats,
        is_freed: Flags,
        start: GuideSolution | None,
        budget: Budget,
        radius: float = RADIUS,
    ) -> GuideSolution | None:
        first = self._first
        centre = first.cleaned(centre[: self._width])
        if cut_model := self._cut_model:
            reach = np.where(first.whole, is_freed, inf)
            box = self._within_limits(Box(centre - reach, centre + reach))
            moved = cut_model.proposal(centre, box, budget) if is_freed.any() else centre
            if moved is None or (start and np.array_equal(moved[first.whole], centre[first.whole])):
                return None
            return self.offer(cut_model.solve(Box(moved, moved), budget))
        sizes = np.abs(centre[~first.whole])
        usual = np.median(sizes[sizes > 0]) if sizes.any() else inf
        reach = radius * np.maximum(np.abs(centre), np.where(first.whole, 0, usual))
        # A capacity that a freed variable switches on needs all of its range.
        is_switched = np.isin(first.matrix.rows, first.matrix.rows[is_freed[first.matrix.columns]])
        reach[first.matrix.columns[is_switched & ~first.whole[first.matrix.columns]]] = inf
        reach = np.where(first.whole, np.floor(reach) + is_freed, reach)
        options = BRIEFLY if is_freed.any() or radius > RADIUS else AT_THE_ROOT
        return self._solve(Box(centre - reach, centre + reach), start, options, budget)

    def _solve(
        self, near: Box, start: GuideSolution | None, options: dict[str, Any], budget: Budget
    ) -> GuideSolution | None:
        box = self._within_limits(near)
        model = extensive_form(self.program, self.guide.sample, box, self.guide.is_whole)
        known = start.values if start else None
        return self.offer(solve_integer(model, budget, STEP_GAP, known, options).values)

    def _within_limits(self, box: Box) -> Box:
        first = self._first
        return Box(np.maximum(box.lower, first.lower), np.minimum(box.upper, first.upper))


def _gains(new: GuideSolution, old: GuideSolution | None) -> bool:
    return old is None or new.cost < old.cost - LEAST_GAIN * abs(old.cost)
