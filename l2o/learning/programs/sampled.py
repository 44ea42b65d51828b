"""HiGHS on ever larger samples of the scenarios: the usual way to solve a large program."""

import logging
from collections.abc import Iterator

from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import relative_gap
from l2o.learning.programs.exact import MOST_SIZE, cheaper
from l2o.learning.programs.extensive import (
    SampleSolution,
    drawn,
    extensive_form,
    scenarios_within,
)
from l2o.learning.programs.finalists import GRACE_SECONDS, SCENARIOS_ADDED, Incumbent, priced
from l2o.learning.programs.integer import solve_integer
from l2o.learning.programs.pricing import ANY_SOLUTION, QUICK

_log = logging.getLogger(__name__)

SAMPLED = "sampled"
FIRST_COUNT = 5
GROWTH = 2
# A sample's own error is much larger than this.
SAMPLE_GAP = 5e-3
# A solve that is cut short with a wider gap is worth less than that of the sample before.
USABLE_GAP = 0.03
# A restart costs more than it gains at such a gap.
OPTIONS = QUICK | {"mip_allow_restart": False}
# Of the time left. The rest is for pricing, which is slow if whole second stages must be found.
SOLVING_SHARE = 0.93
SHARE_BEFORE_SLOW_PRICING = 0.62
MOST_PRICED = 3


def growing_samples(
    program: TwoStageProgram,
    most: int,
    budget: Budget,
    required: tuple[int, ...] = (),
    seed: int = 0,
) -> Iterator[SampleSolution]:
    """HiGHS's solution for each sample, of up to `most` scenarios."""
    count = FIRST_COUNT
    while not budget.spent:
        sample = drawn(program, min(count, most), seed).requiring(required)
        model = extensive_form(program, sample)
        found = solve_integer(model, budget, SAMPLE_GAP, None, OPTIONS)
        if found.values is None:
            return
        gap = relative_gap(float(model.columns().cost @ found.values), found.bound)
        if budget.spent and count > FIRST_COUNT and gap > USABLE_GAP:
            return
        _log.debug("A sample of %d scenarios is solved.", len(sample.scenarios))
        yield SampleSolution(sample, found.values)
        if count >= most:
            return
        count *= GROWTH


def sampled(program: TwoStageProgram, budget: Budget) -> Incumbent | None:
    """The cheapest of the last samples' decisions, on every scenario.

    If none serves all scenarios, some that were not served join the samples, and it starts again.
    """
    most = min(len(program.scenarios), scenarios_within(program, MOST_SIZE))
    share = SHARE_BEFORE_SLOW_PRICING if program.has_whole_scenarios else SOLVING_SHARE
    required: tuple[int, ...] = ()
    while True:
        samples = growing_samples(program, most, budget.part(share), required)
        solved = [(each, budget.elapsed) for each in samples]
        if not solved and (late := _any_solution(program, required)):
            solved = [(late, budget.elapsed)]
        best = None
        missed: set[int] = set()
        for solution, since in reversed(solved[-MOST_PRICED:]):
            if best and budget.spent:
                break
            if pricing := priced(program, solution.sample, solution.values):
                best = cheaper(best, Incumbent(pricing, since), budget)
                missed.update(pricing.impossible.tolist())
        missed -= set(required)
        if best or not missed:
            return best
        required += tuple(sorted(missed)[:SCENARIOS_ADDED])


def _any_solution(program: TwoStageProgram, required: tuple[int, ...]) -> SampleSolution | None:
    """Of the first sample, even after the time limit."""
    sample = drawn(program, FIRST_COUNT).requiring(required)
    model = extensive_form(program, sample)
    values = solve_integer(model, Budget(GRACE_SECONDS), 0, None, ANY_SOLUTION).values
    return None if values is None else SampleSolution(sample, values)
