"""`run_stage`: one stage, or the classifier's five, under one MLflow run."""

import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.messages import option
from l2o.core.options import takes
from l2o.core.runtime.executors import Workers, kept_processes
from l2o.core.runtime.extras import require
from l2o.core.runtime.mlflow_store import URI_VARIABLE, users_uri
from l2o.formats.files.access import print_note
from l2o.learning.classifiers import CLASSIFIERS
from l2o.learning.features import UserFeature, import_features, import_named
from l2o.learning.problem import TwoStageProblem
from l2o.operations.analysis.comparison import CONTENDERS
from l2o.pipeline import status
from l2o.pipeline.context import Context
from l2o.pipeline.params import NAME_PATTERN, Params, read_params
from l2o.pipeline.problems.catalogue import as_problem, staging_for
from l2o.pipeline.provenance import APART, STAGES, Provenance
from l2o.pipeline.request import StageRequest
from l2o.pipeline.tracking import Tracker


@takes(StageRequest)
def run_stage(request: StageRequest) -> Path:
    """Run a stage of the learning pipeline, and return the folder of the run.

    Args:
    """
    return run_stages(request)


def run_stages(request: StageRequest) -> Path:
    """`run_stage`, for a caller that has a request."""
    stage = request.stage
    if stage not in (names := (*STAGES, "all", *APART, status.STATUS)):
        raise InputError(f"There is no stage '{stage}'. {suggest(stage, names)}")
    if request.signals and stage != status.STATUS:
        raise InputError(f"{option('signals')} is for the stage '{status.STATUS}'. Remove it.")
    require("train", "The pipeline")
    passed = None if request.problem is None else as_problem(request.problem)
    settings = read_params(request.params, request.profile, passed.name if passed else None)
    own = own_code(settings, request.features or {}, request.estimators or {}, passed)
    if stage == status.STATUS:
        status.show(own, Path(request.signals) if request.signals else None)
        return settings.folder

    stages = STAGES if stage == "all" else (stage,)
    own.require_inputs(stages[0])
    is_apart = stage in APART
    tracker = Tracker(settings.output, settings.folder / stage if is_apart else settings.folder)
    workers = Workers(request.workers, request.cluster)
    context = Context(own, workers, tracker, is_brief=len(stages) > 1)
    before = () if is_apart else STAGES[: STAGES.index(stages[0])]
    title = f"{stage if is_apart else 'pipeline'} {settings.profile}"
    with tracker.parent(title, {name: own.digest_of(name) for name in before}), kept_processes():
        if not tracker.has_joined:
            tracker.log_settings("run", {"profile": settings.profile, "seed": settings.seed})
            _log_settings(context, [*before, *stages])
        for name in stages:
            run_in(context, name)
        if tracker.has_joined:  # only now, so that a stage that fails leaves no trace there
            _log_settings(context, stages)
    if not tracker.is_lost:
        store = f'"${URI_VARIABLE}"' if users_uri() else tracker.shown_uri
        print_note(
            "To browse the runs: MLFLOW_DISABLE_TELEMETRY=true mlflow ui --backend-store-uri "
            + store
        )
    return context.folder


def _log_settings(context: Context, stages: Sequence[str]) -> None:
    for stage in stages:
        context.tracker.log_settings(stage, getattr(context.settings, stage).model_dump())


def run_in(context: Context, stage: str) -> None:
    provenance = context.provenance
    with (
        context.tracker.stage(stage, lambda: provenance.digest_of(stage)),
        provenance.making(stage),
    ):
        import_module(f"l2o.pipeline.{stage}").run(context)


def own_code(
    params: Params,
    features: Mapping[str, UserFeature],
    estimators: Mapping[str, Any],
    problem: TwoStageProblem | None = None,
) -> Provenance:
    """The problem, features and estimators that the profile names, with those that were passed."""
    train = params.settings.train
    wishes = (f"{name}={path}" for name, path in params.settings.features.functions.items())
    named = {
        name: import_named(path, f"The estimator '{name}: {path}'")
        for name, path in train.estimators.items()
    }
    checked = {name: _estimator(name, each) for name, each in {**named, **estimators}.items()}
    known = [*CLASSIFIERS, *checked]
    for name in train.settings.keys() - known:
        raise InputError(f"train.settings: there is no classifier '{name}'. {suggest(name, known)}")
    functions = {**import_features(wishes), **features}
    return Provenance(params, functions, checked, staging_for(params.settings, functions, problem))


def _estimator(name: str, given: Any) -> Any:
    """`given` is an estimator, or a class or a function that makes one."""
    if name in (*CLASSIFIERS, *CONTENDERS) or not re.match(NAME_PATTERN, name):
        raise InputError(
            f"An estimator cannot be called '{name}'. Use letters, digits and dashes, and no name "
            "of a built-in classifier or method."
        )
    try:
        estimator = given() if callable(given) else given
    except TypeError as error:
        raise InputError(
            f"The estimator '{name}' needs arguments ({error}). Name a function that makes it."
        ) from None
    if not all(hasattr(estimator, method) for method in ("fit", "predict", "get_params")):
        raise InputError(
            f"The estimator '{name}' is a {type(estimator).__name__}, and no scikit-learn "
            "classifier. It needs fit, predict and get_params."
        )
    return estimator
