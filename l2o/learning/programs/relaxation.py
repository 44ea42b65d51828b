"""The LP of a sample of scenarios. It steers searches, and never prices an answer."""

from dataclasses import dataclass
from math import inf

import highspy
import numpy as np

from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.program import is_optimal
from l2o.learning.programs.extensive import Sample, extensive_form, usual_cost

# An LP gets this long even after the time limit, so that a method has some decision to give.
LEAST_SECONDS = 1.0


@dataclass(frozen=True)
class Point:
    """The LP's optimum within some limits on the choices."""

    cost: float  # infinite without a solution, and below all others if the LP is unbounded
    values: Floats  # of the choices
    slopes: Floats  # their reduced costs
    first: Floats | None = None  # the values of the whole first stage

    @property
    def exists(self) -> bool:
        return abs(self.cost) < inf


class SampleLp:
    """The LP relaxation of a sample. Each solve starts from the last one's basis."""

    def __init__(self, program: TwoStageProgram, sample: Sample, budget: Budget) -> None:
        self.program = program
        self.sample = sample
        self.budget = budget
        self._choices = program.choices.astype(np.int32)
        model = extensive_form(program, sample)
        cost = model.columns().cost
        self._unit = usual_cost(cost)
        self._highs = model.load(relaxed=True, cost=cost / self._unit)

    def set_costs(self, cost: Floats) -> None:
        """Change the costs of the first stage's binary choices."""
        self._highs.changeColsCost(len(cost), self._choices, cost / self._unit)

    def free(self) -> Point:
        return self.within(np.zeros(len(self._choices)), np.ones(len(self._choices)))

    def at(self, chosen: Flags) -> Point:
        return self.within(1.0 * chosen, 1.0 * chosen)

    def within(self, lower: Floats, upper: Floats) -> Point:
        highs = self._highs
        highs.changeColsBounds(len(lower), self._choices, lower, upper)
        seconds = max(self.budget.left, LEAST_SECONDS)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if not is_optimal(highs):
            is_unbounded = highs.getModelStatus() == highspy.HighsModelStatus.kUnbounded
            return Point(-inf if is_unbounded else inf, (lower + upper) / 2, 0 * lower)
        solution = highs.getSolution()
        width = len(self.program.first.cost)
        return Point(
            cost=highs.getObjectiveValue() * self._unit,
            values=np.clip(np.array(solution.col_value[:width])[self._choices], 0, 1),
            slopes=np.array(solution.col_dual[:width])[self._choices] * self._unit,
            first=np.array(solution.col_value[:width]),
        )
