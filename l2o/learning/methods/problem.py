"""Booking bins, as a problem for the pipeline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

from l2o.core.generators.families import FAMILIES, drawn_options, generate
from l2o.core.model.instance import Instance
from l2o.core.model.plan import OPTIMAL_GAP, Plan
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.budget import Budget
from l2o.learning.features import ATTRIBUTE, PAPER, UserFeature, feature_matrix, traits
from l2o.learning.features.bins import Bins
from l2o.learning.methods.api import plan
from l2o.learning.methods.decoding import LIKELY, Prediction
from l2o.learning.problem import Solved, TwoStageProblem
from l2o.learning.saved import BOOKING, Decoding
from l2o.solver.planning.heuristics.repair import repaired
from l2o.solver.planning.prepare.problem import Problem

# Columns that no model learns from: figures of the whole instance, and features for the ablation.
TRAIT = "trait:"
SPARE = "paper:"


class PreparedInstance:
    """An instance with its arrays, which several models' bookings can share."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.instance)

    @cached_property
    def bins(self) -> Bins:
        return Bins(self.problem, Budget())


@dataclass(frozen=True, kw_only=True)
class SolvedPlan(Solved):
    plan: Plan


@dataclass(frozen=True)
class BookingProblem(TwoStageProblem):
    """A choice is a bin on offer, and a decision is the units of each offer by name."""

    names: Sequence[str]  # of the features
    functions: Mapping[str, UserFeature]
    decoding: Decoding

    name = BOOKING
    families = tuple(FAMILIES)

    def instance(
        self, family: str, seed: int, scenarios: int | None, sample: int
    ) -> PreparedInstance:
        return PreparedInstance(
            generate(family, seed, scenarios, sample, **drawn_options(family, seed))
        )

    def solve(self, instance: PreparedInstance, time_limit: float) -> SolvedPlan:
        found = plan(
            instance.instance, "exact", time_limit=time_limit, gap=OPTIMAL_GAP, loads=False
        )
        return SolvedPlan(found.booked, inf if found.gap is None else found.gap, plan=found)

    def features(self, instance: PreparedInstance) -> dict[str, Floats | float]:
        bins = instance.bins
        if not len(bins.capacity):
            return {}
        offers = instance.instance.offers
        attributes = sorted({ATTRIBUTE + key for offer in offers for key in offer.attributes})
        names = list(dict.fromkeys([*self.names, *self.functions, *attributes]))
        # The ablation needs the paper's features, whatever the models learn from.
        spare = [name for name in PAPER if name not in names]
        titles = [*names, *(SPARE + name for name in spare)]
        columns = zip(titles, feature_matrix(bins, [*names, *spare], self.functions).T, strict=True)
        return dict(columns) | {TRAIT + name: value for name, value in traits(bins).items()}

    def repair(self, instance: PreparedInstance, chances: Floats) -> dict[str, int]:
        prediction = Prediction(instance.bins, chances, decoding=self.decoding)
        return instance.problem.by_name(prediction.booking)

    def cost(self, instance: PreparedInstance, decision: Mapping[str, int]) -> float:
        """With greedy loads, and further bins if a day needs them."""
        problem = instance.problem
        return repaired(problem, problem.tiers.counts(decision), Budget()).cost

    def labels(self, instance: PreparedInstance, decision: Mapping[str, int]) -> Flags:
        return instance.bins.lots.share(instance.problem.tiers.counts(decision)) >= LIKELY
