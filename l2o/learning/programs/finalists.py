"""From a method's candidates to the one that really costs least, on every scenario."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite

import numpy as np

from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.arrays import Flags, Floats
from l2o.core.runtime.budget import Budget
from l2o.learning.programs.extensive import (
    NO_SCENARIO,
    Sample,
    SampleSolution,
    all_of,
    drawn,
    extensive_form,
    scenarios_within,
    stratified,
    with_choices,
)
from l2o.learning.programs.integer import solve_integer
from l2o.learning.programs.pricing import CLOSED, SecondStageCosts, unbounded
from l2o.learning.programs.relaxation import SampleLp
from l2o.learning.programs.search import ScoredDecision

# Searches see at most so many scenarios, and a model of at most this size.
SAMPLE = 50
SAMPLE_SIZE = 100_000
# The largest model in which the solver sets the first stage's other variables.
COMPLETION_SIZE = 1_000_000
COMPLETION_GAP = 1e-4
MOST_FINALISTS = 8
# A sample can be this far off about the difference between two decisions.
SAMPLING_ERROR = 0.01
SCENARIOS_ADDED = 5
SEARCH_SHARE = 0.5
COMPLETION_SHARE = 0.5
# A late answer is worth more than none, so the first one may take this long past the limit.
GRACE_SECONDS = 10

Ranker = Callable[[SampleLp], list[ScoredDecision]]


@dataclass(frozen=True)
class Incumbent:
    pricing: SecondStageCosts
    since: float  # the seconds after which the method had this decision

    @property
    def values(self) -> Floats:
        """The decision and its second stages, as a solution of the whole extensive form."""
        seconds = [each for each in self.pricing.solutions if each is not None]
        return np.concatenate([self.pricing.first, *seconds])


def relaxation_of(program: TwoStageProgram, budget: Budget) -> SampleLp:
    """The LP of the sample that methods start from. It raises if the program is unbounded."""
    count = min(SAMPLE, scenarios_within(program, SAMPLE_SIZE))
    for sample in (drawn(program, count), all_of(program)):
        relaxation = SampleLp(program, sample, budget)
        if relaxation.free().cost > -inf:
            return relaxation
    raise unbounded("the program")


def best_of(program: TwoStageProgram, rank: Ranker, budget: Budget) -> Incumbent | None:
    """The cheapest of the candidates that `rank` finds on a sample of the scenarios."""
    relaxation = relaxation_of(program, budget.part(SEARCH_SHARE))
    return best_from(relaxation, rank(relaxation), rank, budget)


def best_from(
    relaxation: SampleLp, candidates: list[ScoredDecision], rank: Ranker, budget: Budget
) -> Incumbent | None:
    """As `best_of`, once `rank` has given its first candidates.

    Scenarios that its best candidate cannot serve join the sample, and it runs again. When that
    serves all, it runs once more on a sample that is stratified by what the scenarios cost.
    """
    program = relaxation.program
    count = len(relaxation.sample.scenarios)
    is_final = count == len(program.scenarios)
    required: list[int] = []
    finalists = _PricedDecisions(program, budget)
    while candidates:
        sample = relaxation.sample
        leader = finalists.price(candidates[0], sample)
        impossible = leader.pricing.impossible.tolist() if leader else []
        if (missed := sorted(set(impossible) - set(sample.scenarios))) and not budget.spent:
            required += missed[:SCENARIOS_ADDED]
        elif (
            is_final or budget.spent or not (leader and np.isfinite(leader.pricing.lp_costs).all())
        ):
            break
        else:
            sample = stratified(program, leader.pricing.lp_costs, count)
            is_final = True
        relaxation = SampleLp(program, sample.requiring(required), budget.part(SEARCH_SHARE))
        candidates = rank(relaxation)
    return finalists.cheapest(candidates, relaxation.sample)


class _PricedDecisions:
    """The decisions that have been priced."""

    def __init__(self, program: TwoStageProgram, budget: Budget) -> None:
        self._program = program
        self._budget = budget
        self._priced: dict[bytes, Incumbent | None] = {}
        self._best: Incumbent | None = None

    def price(self, candidate: ScoredDecision, sample: Sample) -> Incumbent | None:
        """The candidate, priced by the LP of every scenario."""
        if (key := candidate.chosen.tobytes()) not in self._priced:
            self._priced[key] = _completed(self._program, candidate, sample, self._budget)
        return self._priced[key]

    def cheapest(self, candidates: list[ScoredDecision], sample: Sample) -> Incumbent | None:
        """The best of those priced, and of the runners-up whose LP is below the best real cost."""
        for incumbent in sorted(
            filter(None, self._priced.values()), key=lambda h: h.pricing.lp_cost
        ):
            self._screen(incumbent)
        leader = self.price(candidates[0], sample) if candidates else None
        is_sampled = len(sample.scenarios) < len(self._program.scenarios)
        tolerance = SAMPLING_ERROR if is_sampled else -CLOSED
        # A sample is off by about as much for all, which the leader shows.
        offset = leader.pricing.lp_cost - candidates[0].estimate if leader and is_sampled else 0.0
        for candidate in candidates[1:MOST_FINALISTS]:
            best_case = candidate.estimate - tolerance * abs(candidate.estimate)
            if isfinite(offset):
                best_case += offset
            if self._budget.spent or (self._best and best_case >= self._best.pricing.cost):
                break
            is_new = candidate.chosen.tobytes() not in self._priced
            if is_new and (runner_up := self.price(candidate, sample)):
                self._screen(runner_up)
        return self._best

    def _screen(self, incumbent: Incumbent) -> None:
        known = self._best.pricing.cost if self._best else inf
        incumbent.pricing.screen(self._budget, known)
        if self._best is None:
            incumbent.pricing.complete(Budget(self._budget.left + GRACE_SECONDS))
        if incumbent.pricing.cost < known:
            self._best = (
                Incumbent(incumbent.pricing, self._budget.elapsed) if self._best else incumbent
            )


def _completed(
    program: TwoStageProgram, candidate: ScoredDecision, sample: Sample, budget: Budget
) -> Incumbent | None:
    if (solved := completion(program, candidate.chosen, sample, budget)) is None:
        return None
    since = budget.elapsed
    pricing = priced(program, solved.sample, solved.values)
    return Incumbent(pricing, since) if pricing else None


def completion(
    program: TwoStageProgram, chosen: Flags, sample: Sample, budget: Budget
) -> SampleSolution | None:
    """The solver sets the first stage's other variables, if it has any."""
    if len(chosen) == len(program.first.cost):
        return SampleSolution(NO_SCENARIO, 1.0 * chosen)
    seen = drawn(program, scenarios_within(program, COMPLETION_SIZE)).requiring(sample.scenarios)
    for is_whole, allowed in (
        (True, budget.part(COMPLETION_SHARE)),
        (False, Budget(GRACE_SECONDS)),
    ):
        model = extensive_form(program, seen, with_choices(program, chosen), is_whole)
        if (values := solve_integer(model, allowed, COMPLETION_GAP).values) is not None:
            return SampleSolution(seen, values)
    return None


def priced(program: TwoStageProgram, sample: Sample, values: Floats) -> SecondStageCosts | None:
    """Price a solution of the sample's extensive form. None if its first stage is infeasible."""
    stages = [program.first, *(program.scenarios[each] for each in sample.scenarios)]
    first, *seconds = np.split(values, np.cumsum([len(each.cost) for each in stages])[:-1])
    first = program.first.cleaned(first)
    if not program.first.allows(first):
        return None
    pricing = SecondStageCosts(program, first)
    for scenario, second in zip(sample.scenarios, seconds, strict=True):
        pricing.offer(scenario, second)
    return pricing
