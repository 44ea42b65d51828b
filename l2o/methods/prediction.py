"""`predict`: a saved model's bookings for many instances, with no loads."""

from collections.abc import Iterable

from l2o.formats.files import PathLike
from l2o.formats.json_files import as_instance
from l2o.learning import decoding
from l2o.learning.features import CHEAP
from l2o.learning.saved import Model, load_model
from l2o.model.errors import InputError
from l2o.model.instance import Instance
from l2o.planning.prepare.problem import Problem
from l2o.planning.warm_up import warm_up
from l2o.runtime.budget import Budget


def predict(
    instances: Iterable[Instance | PathLike], model: Model | PathLike | None = None
) -> list[dict[str, int]]:
    """The model's booking for each instance, as units by offer.

    Nothing is packed, so a booking has no cost and no bound, and may leave a day unserved.
    `evaluate` prices it, and `plan` with the method "classifier" also repairs it.

    Args:
        instances: Instances, or the paths of their files.
        model: A model, its folder or its `models:/` URI. By default it is the model that ships.
    """
    if isinstance(instances, Instance | str) or not isinstance(instances, Iterable):
        raise InputError("predict takes a list of instances. For one, write predict([instance]).")
    if not isinstance(model, Model):
        model = load_model(model)
    if not set(model.manifest.features) <= set(CHEAP):
        warm_up()
    return [predicted_booking(as_instance(instance), model) for instance in instances]


def predicted_booking(instance: Instance, model: Model) -> dict[str, int]:
    problem = Problem(instance)
    return problem.by_name(decoding.predict(problem, model, Budget(), with_notes=False).booking)
