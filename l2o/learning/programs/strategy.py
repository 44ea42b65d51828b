"""How a method spends its time: on the LP's search, on a sampled MIP, and on a proof."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import relative_gap
from l2o.learning.programs.answer import gap_of
from l2o.learning.programs.bound import lp_bound
from l2o.learning.programs.exact import EXACT, ExactResult, exact
from l2o.learning.programs.extensive import drawn
from l2o.learning.programs.finalists import (
    SEARCH_SHARE,
    Incumbent,
    Ranker,
    best_from,
    best_of,
    relaxation_of,
)
from l2o.learning.programs.methods import METHODS
from l2o.learning.programs.pricing import SecondStageCosts
from l2o.learning.programs.relaxation import SampleLp
from l2o.learning.programs.sampled import SAMPLED, sampled
from l2o.learning.programs.search import ScoredDecision
from l2o.learning.programs.steering import steered
from l2o.learning.saved import Model

_log = logging.getLogger(__name__)

SEARCHES = ("learned", "lp-search")
# Where a decision's LP is this share below its real cost, the LP ranks decisions badly. On server
# location it is under 2% below, and where whole tasks go to bought capacity, over 30%.
WEAK_LP = 0.05
PROBED = 6  # scenarios, to tell that before any decision is priced
# Flips and swaps can keep to a budget or a count, but not to many rows that join choices.
FEW_ROWS = 10
# HiGHS mostly proves a program of this many variables and coefficients at once.
SMALL_SIZE = 5_000
# Of the time left.
METHOD_SHARE = 0.8
START_SHARE = 0.04  # for a search that only gives the sampled MIP its start
MISLED_SHARE = 0.25  # for pricing the decisions of a search that the LP misleads
PROBE_SHARE = 0.1
BOUND_SHARE = 0.8
EARLY_BOUND_SHARE = 0.3
SMALL_SHARE = 0.2
POLISH_SHARE = 0.2  # for the second stages of the decision that HiGHS starts from


def run(
    program: TwoStageProgram, method: str, model: Model | None, gap: float, budget: Budget
) -> ExactResult:
    """The method's decision, and a bound. The searches go on until they are within `gap`."""
    if method == SAMPLED:
        found = ExactResult(sampled(program, budget), lp_bound(program, budget))
        return found if found.incumbent else _rescued(program, method, found, gap, budget)

    def rank(relaxation: SampleLp) -> list[ScoredDecision]:
        return METHODS["lp-search" if method == EXACT else method](relaxation, model)

    has_choices = len(program.choices) > 0
    is_linear = not (program.first.whole.any() or program.has_whole_scenarios)
    if method in SEARCHES and gap < inf and not is_linear:
        return _searched(program, method, rank, gap, budget)
    incumbent = best_of(program, rank, budget.part(METHOD_SHARE)) if has_choices else None
    # On a large model, HiGHS may not finish even its first LP.
    found = ExactResult(incumbent, lp_bound(program, budget.part(BOUND_SHARE)))
    if method == EXACT:
        return _continued(program, found, gap, budget)
    if not has_choices:
        note = "The first stage has no binary variable, so the extensive form was solved."
        return _with_note(_continued(program, found, 0, budget), note)
    if incumbent is None:
        return _rescued(program, method, found, 0, budget)
    if _lp_is_weak(incumbent.pricing, found.bound):
        weakness = f"'{method}' steers by the LP, which is far below this program's real costs"
        return _with_note(found, f"{weakness}. 'exact' may do much better.")
    return found


@dataclass(frozen=True)
class _Lead:
    """What the LP's search leaves: a priced decision, or only a first stage to start from."""

    incumbent: Incumbent | None = None
    start: Floats | None = None
    is_weak: bool = False  # whether whole second stages cost far more than their LP
    unpriced: Callable[[Budget], Incumbent | None] | None = None  # prices its decisions after all


def _searched(
    program: TwoStageProgram, method: str, rank: Ranker, gap: float, budget: Budget
) -> ExactResult:
    lead = _lead(program, rank, budget)
    share = BOUND_SHARE if lead.incumbent else EARLY_BOUND_SHARE
    found = ExactResult(lead.incumbent, lp_bound(program, budget.part(share)))

    def is_open() -> bool:
        if found.incumbent is None:
            return found.bound < inf
        return not budget.spent and gap_of(found.incumbent.pricing, found.bound) > gap

    if lead.incumbent and is_open():
        # Where the LP guides well, going on seldom finds better, so the true cost comes first.
        lead.incumbent.pricing.polish(budget.part(POLISH_SHARE if lead.is_weak else 1))
    is_small = sum(stage.size for stage in (program.first, *program.scenarios)) <= SMALL_SIZE
    if is_small and is_open():
        found = _continued(program, found, gap, budget.part(SMALL_SHARE))
    if is_open():
        found = steered(program, found, lead.start, lead.is_weak, gap, budget)
    if is_open() and found.incumbent is None and lead.unpriced:
        found = replace(found, incumbent=lead.unpriced(budget.part(SEARCH_SHARE)))
    if is_open():
        found = _continued(program, found, gap, budget)
    first = found.incumbent.pricing.first if found.incumbent else None
    if not len(program.choices):
        return _with_note(found, "The first stage has no binary variable, so HiGHS chose it.")
    if lead.start is None:
        return _with_note(found, f"'{method}' found no decision of its own, so HiGHS chose one.")
    if first is not None and not np.allclose(first, lead.start):
        return _with_note(found, f"HiGHS went on from the decision of '{method}', and changed it.")
    return found


def _lead(program: TwoStageProgram, rank: Ranker, budget: Budget) -> _Lead:
    """The search's decisions are priced only if the LP is a good guide to them."""
    is_searchable = len(program.choices) > 0 and _joining_rows(program) <= FEW_ROWS
    own = budget.part(METHOD_SHARE)
    relaxation = relaxation_of(program, own.part(SEARCH_SHARE if is_searchable else START_SHARE))
    candidates = rank(relaxation) if len(program.choices) else []
    point = relaxation.at(candidates[0].chosen) if candidates else relaxation.free()
    start = None if point.first is None else program.first.cleaned(point.first)
    is_weak = start is None or _is_weak_at(program, start, budget.part(PROBE_SHARE))
    if not candidates:
        return _Lead(is_weak=is_weak)

    def price(allowed: Budget) -> Incumbent | None:
        began = budget.elapsed - allowed.elapsed
        best = best_from(relaxation, candidates, rank, allowed)
        return replace(best, since=began + best.since) if best else None

    # The other variables would be set by a MIP for each decision, which the guide does better.
    has_others = len(program.choices) < len(program.first.cost)
    if not is_searchable or (is_weak and has_others):
        return _Lead(None, start, is_weak, price)
    if (incumbent := price(budget.part(MISLED_SHARE) if is_weak else own)) is None:
        return _Lead(None, start, is_weak=True)
    pricing = incumbent.pricing
    return _Lead(incumbent, pricing.first, relative_gap(pricing.floor, pricing.lp_cost) > WEAK_LP)


def _joining_rows(program: TwoStageProgram) -> int:
    """How many of the first stage's rows have several choices in them."""
    matrix = program.first.matrix
    return int((np.bincount(matrix.rows[np.isin(matrix.columns, program.choices)]) > 1).sum())


def _is_weak_at(program: TwoStageProgram, first: Floats, budget: Budget) -> bool:
    """Whether a few scenarios cost far more than their LP after this first stage."""
    if not program.has_whole_scenarios:
        return False
    sample = drawn(program, PROBED)
    scenarios = [program.scenarios[each] for each in sample.scenarios]
    pricing = SecondStageCosts(TwoStageProgram(program.first, scenarios, sample.weights), first)
    pricing.estimate(budget)
    _log.debug("The probe costs at least %.8g, and its LP %.8g.", pricing.floor, pricing.lp_cost)
    return relative_gap(pricing.floor, pricing.lp_cost) > WEAK_LP


def _lp_is_weak(pricing: SecondStageCosts, bound: float) -> bool:
    """Whether the LP by which a decision was chosen is far below its real cost."""
    program = pricing.program
    # In that LP, the first stage's other variables were free too, as they are in the bound's.
    has_others = len(program.choices) < len(program.first.cost)
    steered_by = bound if has_others and abs(bound) < inf else pricing.lp_cost
    return relative_gap(pricing.floor, steered_by) > WEAK_LP


def _rescued(
    program: TwoStageProgram, method: str, so_far: ExactResult, gap: float, budget: Budget
) -> ExactResult:
    note = f"'{method}' found no decision that serves every scenario, so HiGHS was asked for one."
    return _with_note(_continued(program, so_far, gap, budget), note)


def _continued(
    program: TwoStageProgram, so_far: ExactResult, gap: float, budget: Budget
) -> ExactResult:
    """HiGHS's search from a decision, if there is one. The better bound is kept."""
    if so_far.incumbent:
        so_far.incumbent.pricing.polish(budget.part(POLISH_SHARE))
    found = exact(program, so_far.incumbent, budget, gap)
    return replace(found, bound=max(so_far.bound, found.bound))


def _with_note(found: ExactResult, note: str) -> ExactResult:
    return replace(found, notes=(*found.notes, note)) if found.incumbent else found
