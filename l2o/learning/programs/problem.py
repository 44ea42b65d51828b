"""Two-stage programs as a problem for the pipeline."""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from l2o.core.errors import InputError, suggest
from l2o.core.generators.locations import FAMILIES
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.learning.problem import Solved, TwoStageProblem
from l2o.learning.programs.api import decide
from l2o.learning.programs.exact import EXACT
from l2o.learning.programs.features import features
from l2o.learning.programs.finalists import best_of, relaxation_of
from l2o.learning.programs.methods import decoded
from l2o.learning.programs.pricing import SecondStageCosts
from l2o.learning.programs.request import DEFAULT_SECONDS
from l2o.learning.saved import PROGRAM, Model

POLISH_SECONDS = 2.0


class ProgramProblem(TwoStageProblem):
    """The ready problem for any `TwoStageProgram`. Its models work with `decide`.

    For programs of your own, override `instance`, and name their `families`. A decision is the
    value of every first-stage variable.
    """

    name = PROGRAM
    families: Sequence[str] = tuple(FAMILIES)

    def instance(self, family: str, seed: int, scenarios: int, sample: int = 0) -> TwoStageProgram:
        """A synthetic "server-location" or "facility-location" program."""
        if family not in FAMILIES:
            raise InputError(f"There is no family '{family}'. {suggest(family, FAMILIES)}")
        return FAMILIES[family](seed, scenarios, sample)

    def solve(self, instance: TwoStageProgram, time_limit: float) -> Solved:
        found = decide(instance, EXACT, time_limit=time_limit)
        values = found.decision and list(found.decision.values())
        return Solved(values, inf if found.gap is None else found.gap)

    def features(self, instance: TwoStageProgram) -> dict[str, Floats]:
        return features(relaxation_of(instance, Budget())) if len(instance.choices) else {}

    def repair(self, instance: TwoStageProgram, chances: Floats) -> Floats | None:
        incumbent = best_of(instance, lambda each: decoded(each, chances), Budget(DEFAULT_SECONDS))
        return incumbent.pricing.first if incumbent else None

    def cost(self, instance: TwoStageProgram, decision: ArrayLike) -> float:
        first = np.asarray(decision, float)
        if first.shape != instance.first.cost.shape or not instance.first.allows(first):
            return inf
        pricing = SecondStageCosts(instance, first)
        budget = Budget(DEFAULT_SECONDS)
        pricing.screen(budget)
        pricing.complete(budget)
        pricing.polish(budget.within(POLISH_SECONDS))
        return pricing.cost + instance.constant

    def decide(self, instance: TwoStageProgram, model: Model) -> Floats | None:
        if model.manifest.problem != PROGRAM:
            model.require_for(self.name)
        return self.repair(instance, model.chances(self.features(instance)))

    def labels(self, instance: TwoStageProgram, decision: ArrayLike) -> Floats:
        return np.asarray(decision)[instance.choices]
