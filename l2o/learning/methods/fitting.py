"""`fit`: a model of one depot, from its own days."""

from l2o.core.model.instance import Instance
from l2o.core.model.timing import complete_days
from l2o.core.options import takes
from l2o.core.runtime.budget import Budget
from l2o.formats.files.access import PathLike
from l2o.formats.files.json_files import as_instance
from l2o.learning.classifiers.predictor import Predictor
from l2o.learning.depot.fitting import fit_network
from l2o.learning.depot.network import CONVEX
from l2o.learning.methods.request import FitRequest
from l2o.learning.saved import DEPOT, Manifest, Model, library_versions
from l2o.solver.packing.params import SEEDS
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.warm_up import warm_up_for


@takes(FitRequest)
def fit(instance: Instance | PathLike, request: FitRequest) -> Model:
    """A model that books for new days and prices of this depot in milliseconds.

    `predict` and `plan` take it, for instances with the same vehicles and rules. Its method `save`
    writes it to a folder, which `load_model` reads.

    Args:
        instance: An instance, or the path of its file.
    """
    return fit_model(as_instance(instance), request)


def fit_model(instance: Instance, request: FitRequest) -> Model:
    """`fit`, for a request that is already made."""
    warm_up_for(instance)
    budget = Budget(request.time_limit)
    problem = Problem(complete_days(instance), request.seed % SEEDS)
    problem.require_no_consignments("A fitted model")
    fitted = fit_network(problem, budget)
    manifest = Manifest(
        problem=DEPOT,
        classifier="depot network",
        kind=CONVEX,
        features=fitted.inputs,
        settings={
            DEPOT: fitted.depot.model_dump(mode="json"),
            "days": problem.day_count,
            "labels": fitted.labels,
            "seed": request.seed,
            "seconds": round(budget.elapsed, 1),
        },
        libraries=library_versions("numpy"),
    )
    return Model(manifest, Predictor(CONVEX, fitted.network.arrays))
