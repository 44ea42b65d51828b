"""Going on where the LP's search ends: a MIP of sampled scenarios steers, and HiGHS proves."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.parallel import cores, thread_map
from l2o.learning.programs.answer import gap_of
from l2o.learning.programs.exact import ExactResult, cheaper, solver_gap
from l2o.learning.programs.extensive import SampleSolution, drawn, scenarios_within
from l2o.learning.programs.finalists import SCENARIOS_ADDED, Incumbent, priced
from l2o.learning.programs.integer import solve_integer
from l2o.learning.programs.neighbourhoods import Guide, NeighbourhoodSearch
from l2o.learning.programs.pricing import ANY_SOLUTION
from l2o.learning.programs.sampled import SHARE_BEFORE_SLOW_PRICING, SOLVING_SHARE, growing_samples

_log = logging.getLogger(__name__)

# The most variables and coefficients in a guide's second stages, for each second that is left.
WHOLE_SIZE_PER_SECOND = 8_000
RELAXED_SIZE_PER_SECOND = 25_000
# Of the guide's time.
SAMPLES_SHARE = 0.3
ROUNDING_SHARE = 0.9
LEAP_SHARE = 0.5
ONE_CORE_SHARE = 0.7  # for the neighbourhoods, if HiGHS cannot run beside them
LP_RESERVE = 2  # times what the LPs of the last decision took
MOST_SEARCHERS = 3
MOST_SAMPLES = 3  # the largest ones, whose decisions the guide tries
MOST_PRICED = 3


def steered(
    program: TwoStageProgram,
    so_far: ExactResult,
    start: Floats | None,
    is_whole: bool,
    gap: float,
    budget: Budget,
) -> ExactResult:
    """Solve a guide, and price its best decisions. `start` is a first stage to begin from.

    The guide has whole second stages if `is_whole`. Scenarios that its decision cannot serve join
    it, and it is solved again.
    """
    has_whole = program.has_whole_scenarios
    is_whole = is_whole and has_whole
    size = WHOLE_SIZE_PER_SECOND if is_whole else RELAXED_SIZE_PER_SECOND
    count = scenarios_within(program, int(size * budget.left))
    has_all = count >= len(program.scenarios)
    guide = Guide(drawn(program, count), is_whole)
    # A new decision needs an LP for every scenario, which must fit in the time that is left.
    reserve = LP_RESERVE * so_far.incumbent.pricing.lp_seconds if so_far.incumbent else 0.0
    while budget.left > reserve:
        search = NeighbourhoodSearch(program, guide, budget)
        is_priced_quickly = has_all and (guide.is_whole or not has_whole)
        share = SOLVING_SHARE if is_priced_quickly else SHARE_BEFORE_SLOW_PRICING
        bound = _solve(search, start, gap, budget.part(share).within(budget.left - reserve))
        # With every scenario, the guide is the program or a relaxation of it.
        if has_all:
            so_far = replace(so_far, bound=max(so_far.bound, bound))
        incumbent, missed = _best_priced(search, so_far.incumbent, budget)
        so_far = replace(so_far, incumbent=incumbent)
        if not missed or (incumbent and gap_of(incumbent.pricing, so_far.bound) <= gap):
            break
        if new := sorted(set(missed) - set(guide.sample.scenarios)):
            guide = replace(guide, sample=guide.sample.requiring(new[:SCENARIOS_ADDED]))
        elif has_whole and not guide.is_whole:
            guide = replace(guide, is_whole=True)
        else:
            break
    return so_far


def _solve(search: NeighbourhoodSearch, start: Floats | None, gap: float, budget: Budget) -> float:
    """HiGHS has one core for the whole guide, and neighbourhoods have others. Returns its bound."""
    bound = -inf
    searchers = min(max(cores() - 1, 1), MOST_SEARCHERS)
    searching = budget.part(ONE_CORE_SHARE if cores() == 1 else 1)

    def prove() -> None:
        nonlocal bound
        if search.guide.is_whole and cores() > 1:
            # HiGHS gains more from a good start than it loses by waiting for one.
            _from_samples(search, searchers, 1, searching)
        if not search.found:  # a first solution sets the scale, without which there is no bound
            search.offer(solve_integer(search.model, budget, 0, None, ANY_SOLUTION).values)
        if search.found and not budget.spent:
            result = solve_integer(search.model, budget, solver_gap(gap), search.found[0].values)
            search.offer(result.values)
            bound = result.bound if result.bound < inf else -inf  # the start disproves "infeasible"
            if result.has_failed:
                return
        searching.interrupted = True

    def search_neighbourhoods(seed: int) -> None:
        if search.guide.is_whole:
            _from_samples(search, seed, MOST_SAMPLES, searching)
        else:
            search.around_the_lp(searching.part(ROUNDING_SHARE))
        if seed == 0 and start is not None:
            search.slide(start, searching)
        if seed == 0:
            search.leap(searching.part(LEAP_SHARE))
        search.improve(seed, searching)

    lanes: list[Callable[[], None]] = [partial(search_neighbourhoods, n) for n in range(searchers)]
    thread_map(lambda lane: lane(), [*lanes, prove])
    return bound


def _from_samples(search: NeighbourhoodSearch, seed: int, count: int, budget: Budget) -> None:
    """Solve growing samples, and slide from the decisions of the last `count`."""
    program = search.program
    most = max(len(search.guide.sample.scenarios) // 2, 1)
    samples = list(growing_samples(program, most, budget.part(SAMPLES_SHARE), seed=seed))
    if samples and not search.found:
        search.unjudged = samples[-1]
    tried = set()
    for sample in reversed(samples[-count:]):
        if (choices := tuple(np.rint(sample.values[program.choices]))) not in tried:
            tried.add(choices)
            if search.slide(sample.values, budget):
                search.unjudged = None


def _best_priced(
    search: NeighbourhoodSearch, incumbent: Incumbent | None, budget: Budget
) -> tuple[Incumbent | None, list[int]]:
    """The best once the guide's is priced, and the scenarios that this one cannot serve.

    Its runners-up are priced only while no decision serves every scenario.
    """
    leaders = [(search.unjudged, budget.elapsed)] if search.unjudged else []
    found = [
        (SampleSolution(search.guide.sample, each.values), each.since) for each in search.found
    ]
    missed: list[int] = []
    for place, (solution, since) in enumerate([*leaders, *found[:MOST_PRICED]]):
        if place and incumbent and (place > len(leaders) or budget.spent):
            break
        if pricing := priced(search.program, solution.sample, solution.values):
            incumbent = cheaper(incumbent, Incumbent(pricing, since), budget)
            _log.debug("A decision of the guide is priced at %.8g.", pricing.cost)
            if not place:
                missed = pricing.impossible.tolist()
    return incumbent, missed
