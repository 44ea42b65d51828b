"""`decide`: a method's first stage for a program, with its real cost and a bound."""

import logging

from l2o.core.errors import InputError, suggest
from l2o.core.messages import Remedy, option
from l2o.core.model.decision import Decision
from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.options import takes
from l2o.core.runtime.budget import Budget
from l2o.formats.files.access import PathLike
from l2o.formats.smps.program import as_program
from l2o.learning.programs.answer import answer
from l2o.learning.programs.exact import EXACT
from l2o.learning.programs.methods import METHODS, program_model
from l2o.learning.programs.request import DecideRequest
from l2o.learning.programs.sampled import SAMPLED
from l2o.learning.programs.strategy import run
from l2o.learning.programs.tiny_coefficients import require_harmless_coefficients
from l2o.learning.programs.wider_reading import READING_SHARE, under_both_readings
from l2o.learning.saved import Model

_log = logging.getLogger(__name__)

EVERY_METHOD = (EXACT, SAMPLED, *METHODS)
WITH_A_MODEL = ("learned", "classifier")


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
    if method not in EVERY_METHOD:
        raise InputError(f"There is no method '{method}'. {suggest(method, EVERY_METHOD)}")
    model = _model_for(request)  # before the clock starts, since it may compile
    program = as_program(program, request.unbounded_integers)
    with Budget(request.time_limit).running() as budget:
        wider = program.wider_reading
        allowed = budget.part(READING_SHARE) if wider else budget
        found = run(program, method, model, max(request.gap, OPTIMAL_GAP), allowed)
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
