"""`predict` for programs: a model's first stage, with no pricing."""

from collections.abc import Iterable
from warnings import warn

from l2o.core.errors import InputError
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.budget import Budget
from l2o.formats.files.access import PathLike
from l2o.formats.smps.program import as_program
from l2o.learning.programs.features import features
from l2o.learning.programs.finalists import completion, relaxation_of
from l2o.learning.programs.methods import decoded, program_model
from l2o.learning.saved import Model

# For one program, if its features or its other variables are slow to compute.
MOST_SECONDS = 10.0
CALLER = 4  # up the stack: `predict`, its wrapper, and the user's line


def predict_decisions(
    programs: Iterable[TwoStageProgram | PathLike], model: Model | PathLike | None
) -> list[dict[str, int | float]]:
    """For each program, the value of every first-stage variable."""
    loaded = program_model(model)
    decisions = []
    for number, each in enumerate(programs):
        program = as_program(each)
        place = f"instances[{number}]"
        decisions.append(_predicted(program, loaded, place))
        for note in program.notes:
            warn(f"{place}: {note}", stacklevel=CALLER)
    return decisions


def _predicted(program: TwoStageProgram, model: Model, place: str) -> dict[str, int | float]:
    if not len(program.choices):
        raise InputError(
            f"{place}: the first stage has no binary variable for a model to set. Use `decide`."
        )
    budget = Budget(MOST_SECONDS)
    relaxation = relaxation_of(program, budget)
    for candidate in decoded(relaxation, model.chances(features(relaxation))):
        if solved := completion(program, candidate.chosen, relaxation.sample, budget):
            first = program.first
            return first.by_name(first.cleaned(solved.values[: len(first.cost)]))
    raise InputError(
        f"{place}: the model found no decision that serves a sample of the scenarios. Use "
        "`decide`, which finds one or says why there is none."
    )
