"""`decide`: a method's first stage for a program, with its real cost and a bound."""

import logging
from dataclasses import replace
from math import isfinite

import numpy as np

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy, option
from l2o.core.model.decision import Decision
from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.options import takes
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import relative_gap
from l2o.formats.files.access import PathLike
from l2o.formats.smps.program import as_program
from l2o.learning.programs.answer import answer, gap_of
from l2o.learning.programs.bound import lp_bound
from l2o.learning.programs.exact import EXACT, ExactResult, exact
from l2o.learning.programs.finalists import Incumbent, best_of
from l2o.learning.programs.methods import METHODS, program_model
from l2o.learning.programs.pricing import SecondStageCosts
from l2o.learning.programs.request import DecideRequest
from l2o.learning.programs.tiny_coefficients import require_harmless_coefficients
from l2o.learning.programs.wider_reading import READING_SHARE, under_both_readings
from l2o.learning.saved import Model

_log = logging.getLogger(__name__)

WITH_A_MODEL = ("learned", "classifier")
SEARCHES = ("learned", "lp-search")
# Where a decision's LP is this share below its real cost, the LP ranks decisions badly. On server
# location it is under 2% below, and where whole tasks go to bought capacity, over 30%.
WEAK_LP = 0.05
# HiGHS mostly proves a program of this many variables and coefficients at once. A search that
# leaves a gap on one hands its decision to HiGHS, for at most so long.
SMALL_SIZE = 5_000
SMALL_SECONDS = 5.0
# Of the time left: for the method, and then for the LP bound.
METHOD_SHARE = 0.8
BOUND_SHARE = 0.8
POLISH_SHARE = 0.2  # for the second stages of the decision that `exact` starts from


@takes(DecideRequest)
def decide(program: TwoStageProgram | PathLike, request: DecideRequest) -> Decision:
    """Choose the first stage of a two-stage program, and price it on every scenario.

    Args:
        program: A program, or the path of an SMPS core file.
    """
    return make_decision(program, request)


def make_decision(program: TwoStageProgram | PathLike, request: DecideRequest) -> Decision:
    """`decide`, for a caller that has a request."""
    method = request.method
    if method != EXACT and method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, [EXACT, *METHODS])}")
    model = _model_for(request)  # before the clock starts, since it may compile
    program = as_program(program, request.unbounded_integers)
    with Budget(request.time_limit).running() as budget:
        wider = program.wider_reading
        allowed = budget.part(READING_SHARE) if wider else budget
        found = run(program, method, model, allowed)
        _log.debug("The method '%s' has run for %.2f s.", method, budget.elapsed)
        if found.incumbent:
            found.incumbent.pricing.polish(allowed)
        if wider:
            found = under_both_readings(program, wider, found, budget)
        require_harmless_coefficients(wider.program if wider else program, found, budget)
        return answer(program, method, found, budget)


def _model_for(request: DecideRequest) -> Model | None:
    if request.method in WITH_A_MODEL:
        return program_model(request.model)
    if request.model is not None:
        raise InputError(
            f"The method '{request.method}' uses no model.",
            Remedy("Remove {}, or use {}.", option("model"), option("method", "learned")),
        )
    return None


def run(program: TwoStageProgram, method: str, model: Model | None, budget: Budget) -> ExactResult:
    """The method's decision, and a bound."""
    if not len(program.choices):
        note = "The first stage has no binary variable, so the extensive form was solved."
        return _with_note(_solved_from(program, None, budget), note if method != EXACT else None)
    rank = METHODS["lp-search" if method == EXACT else method]
    incumbent = best_of(
        program, lambda relaxation: rank(relaxation, model), budget.part(METHOD_SHARE)
    )
    if method == EXACT:
        return _solved_from(program, incumbent, budget)
    if incumbent is None:
        note = (
            f"'{method}' found no decision that serves every scenario, so HiGHS was asked for one."
        )
        return _with_note(_solved_from(program, None, budget), note)
    found = ExactResult(incumbent, lp_bound(program, budget.part(BOUND_SHARE)))
    if _lp_is_weak(incumbent.pricing, found.bound):
        weakness = f"'{method}' steers by the LP, which is far below this program's real costs"
        if method not in SEARCHES:
            return _with_note(found, f"{weakness}. 'exact' may do much better.")
        note = f"{weakness}. So HiGHS went on from its decision."
        return _with_note(_continued(program, found, budget), note)
    is_small = sum(stage.size for stage in (program.first, *program.scenarios)) <= SMALL_SIZE
    if method in SEARCHES and is_small and gap_of(incumbent.pricing, found.bound) > OPTIMAL_GAP:
        found = _continued(program, found, budget.within(SMALL_SECONDS))
        if found.incumbent and not np.array_equal(
            found.incumbent.pricing.first, incumbent.pricing.first
        ):
            return _with_note(
                found, f"HiGHS went on from the decision of '{method}', and changed it."
            )
    return found


def _lp_is_weak(pricing: SecondStageCosts, bound: float) -> bool:
    """Whether the LP by which a decision was chosen is far below its real cost."""
    program = pricing.program
    # In that LP, the first stage's other variables were free too, as they are in the bound's.
    has_others = len(program.choices) < len(program.first.cost)
    steered_by = bound if has_others and isfinite(bound) else pricing.lp_cost
    return relative_gap(pricing.floor, steered_by) > WEAK_LP


def _solved_from(
    program: TwoStageProgram, incumbent: Incumbent | None, budget: Budget
) -> ExactResult:
    # On a large model, HiGHS may not finish even its first LP.
    bound = lp_bound(program, budget.part(BOUND_SHARE))
    return _continued(program, ExactResult(incumbent, bound), budget)


def _continued(program: TwoStageProgram, so_far: ExactResult, budget: Budget) -> ExactResult:
    """HiGHS's search from a decision, if there is one. The better bound is kept."""
    if so_far.incumbent:
        so_far.incumbent.pricing.polish(budget.part(POLISH_SHARE))
    found = exact(program, so_far.incumbent, budget)
    return replace(found, bound=max(so_far.bound, found.bound))


def _with_note(found: ExactResult, note: str | None) -> ExactResult:
    return replace(found, notes=(*found.notes, note)) if note and found.incumbent else found
