"""The problem that a profile names, or that was passed."""

import re
from collections.abc import Mapping
from inspect import isclass

from l2o.core.errors import InputError, suggest
from l2o.learning.classifiers.training import CLASSIFIERS
from l2o.learning.features import UserFeature, import_named
from l2o.learning.problem import TwoStageProblem
from l2o.learning.saved import BOOKING, PROGRAM, WASTE
from l2o.operations.analysis.comparison import EXACT
from l2o.pipeline.params import NAME_PATTERN, Profile
from l2o.pipeline.problems.adapter import ProblemAdapter
from l2o.pipeline.problems.booking import BookingAdapter
from l2o.pipeline.problems.program import ProgramAdapter, inherits
from l2o.report.training.study import OWN
from l2o.report.training.terms import WINNER

BUILT_IN = {
    PROGRAM: "l2o.learning.programs.problem:ProgramProblem",
    "knapsack": "l2o.research.studies.knapsack.problem:KnapsackProblem",
}


def as_problem(given: object) -> TwoStageProblem:
    """`given` is a problem, or its class."""
    try:
        problem = given() if isclass(given) else given
    except TypeError as error:
        raise InputError(f"The problem cannot be made: {error}.") from None
    if not isinstance(problem, TwoStageProblem):
        raise InputError(
            f"The problem is a {type(problem).__name__}. Make it a subclass of l2o.TwoStageProblem."
        )
    if isinstance(problem.families, str) or not problem.families:
        raise InputError('The problem\'s families should be a list of names, such as ["small"].')
    for name in (problem.name, *problem.families):
        if not re.match(NAME_PATTERN, name) or name in (BOOKING, WASTE, OWN):
            raise InputError(
                f"A problem or a family cannot be called '{name}'. Use letters, digits and dashes."
            )
    taken = {EXACT, WINNER, "learned", *CLASSIFIERS}
    for name in taken & problem.rivals().keys():
        raise InputError(
            f"A rival cannot be called '{name}', as a method is. Give it another name."
        )
    return problem


def adapter_for(
    settings: Profile, functions: Mapping[str, UserFeature], problem: TwoStageProblem | None = None
) -> ProblemAdapter:
    if problem is None and settings.problem == BOOKING:
        return BookingAdapter(settings, functions)
    if problem is None:
        path = BUILT_IN.get(settings.problem, settings.problem)
        if ":" not in path:
            raise InputError(
                f"There is no problem '{path}'. {suggest(path, [BOOKING, *BUILT_IN])} Name your "
                "own as module:name."
            )
        problem = as_problem(import_named(path, f"The problem '{path}'"))
    if functions:
        raise InputError(
            "Features by function are for booking. Add yours to the problem's features."
        )
    # The methods for programs would ignore a subclass's own way to decide.
    uses_built_in_methods = all(
        inherits(problem, name) for name in ("features", "repair", "decide")
    )
    adapter = ProgramAdapter(problem) if uses_built_in_methods else ProblemAdapter(problem)
    adapter.check(settings)
    return adapter
