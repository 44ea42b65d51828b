"""`predict`: a saved model's bookings for many instances, with no loads."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple
from warnings import warn

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance
from l2o.core.model.timing import complete_days
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.options import takes
from l2o.core.runtime.budget import Budget
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.formats.smps.program import is_program
from l2o.learning.features import CHEAP
from l2o.learning.methods import decoding
from l2o.learning.methods.request import PredictRequest
from l2o.learning.programs.prediction import predict_decisions
from l2o.learning.ranking.curves import warm_up_curves
from l2o.learning.saved import DEPOT, Model, depot_model, load_model
from l2o.solver.planning.heuristics.repair import Infeasible, OutOfTime
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.warm_up import warm_up, warm_up_for

MOST_SECONDS_OF_PACKING = 10.0
_CHEAP = frozenset(CHEAP)


class Predicted(NamedTuple):
    booked: dict[str, int]
    notes: tuple[str, ...]  # on why the model may not suit the instance


@takes(PredictRequest)
def predict(
    instances: Iterable[Instance | TwoStageProgram | PathLike], request: PredictRequest
) -> list[dict[str, Any]]:
    """The model's booking for each instance, as units by offer.

    No loads are kept, so a booking has no cost and no bound, and may leave a day unserved.
    `evaluate` prices it, and `plan` with the method "classifier" also repairs it. An instance
    that is far from the model's training data, or lacks one of its attributes, gives a warning.
    One whose pieces need places is refused, unless the model is that depot's own, from `fit`.

    For a program, it is the value of each first-stage variable, likewise with no cost. The model
    is then by default the one that ships for programs.

    Args:
        instances: Instances or programs, or the paths of their files.
    """
    if isinstance(instances, Instance | str) or not isinstance(instances, Iterable):
        raise InputError("predict takes a list of instances. For one, write predict([instance]).")
    rest: Iterator[Any] = iter(instances)
    first = list(islice(rest, 1))
    if any(map(is_program, first)):
        return predict_decisions(chain(first, rest), request.model)
    bookings = []
    for number, each in enumerate(predictions(chain(first, rest), request.model)):
        for note in each.notes:
            warn(f"instances[{number}]: {note}", stacklevel=3)  # the caller of `takes`' wrapper
        bookings.append(each.booked)
    return bookings


def predictions(
    instances: Iterable[Instance | PathLike], model: Model | PathLike | None = None
) -> Iterator[Predicted]:
    if not isinstance(model, Model):
        model = load_model(model)
    is_of_a_depot = model.manifest.problem == DEPOT
    if not (is_of_a_depot or _CHEAP.issuperset(model.manifest.features)):
        warm_up()
    for instance in instances:
        problem = Problem(complete_days(as_instance(instance)))
        problem.require_no_consignments("A prediction")
        if is_of_a_depot:
            yield _by_depot_model(problem, model)
            continue
        if problem.has_shapes:
            raise InputError(
                "A model books by sums, and these pieces have sides, so its booking may not take "
                "them. Use plan, which places every piece."
            )
        if model.ranker:
            warm_up_for(problem.instance)
            warm_up_curves()
        budget = Budget(MOST_SECONDS_OF_PACKING) if model.ranker else Budget()
        prediction = decoding.predict(problem, model, budget)
        yield Predicted(problem.by_name(prediction.booking), prediction.notes)


def _by_depot_model(problem: Problem, model: Model) -> Predicted:
    proposal = depot_model(model).proposal(problem)
    try:
        booking = proposal.booking(Budget(MOST_SECONDS_OF_PACKING))
    except (Infeasible, OutOfTime):
        raise InputError(
            "No booking was found that serves every day. Use plan, which says why."
        ) from None
    return Predicted(problem.by_name(booking), proposal.notes)
