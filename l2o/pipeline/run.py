"""`run_stage`: one stage, or the classifier's five, under one MLflow run."""

import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.runtime.executors import Workers, kept_processes
from l2o.core.runtime.extras import require
from l2o.core.runtime.mlflow_store import URI_VARIABLE, users_uri
from l2o.formats.files.access import PathLike, print_note
from l2o.learning.classifiers import CLASSIFIERS
from l2o.learning.features import UserFeature, import_features, import_named
from l2o.learning.problem import TwoStageProblem
from l2o.operations.analysis.comparison import CONTENDERS
from l2o.pipeline import status
from l2o.pipeline.context import Context
from l2o.pipeline.params import NAME_PATTERN, Params, read_params
from l2o.pipeline.problems.catalogue import as_problem, staging_for
from l2o.pipeline.provenance import APART, STAGES, Provenance
from l2o.pipeline.tracking import Tracker


def run_stage(
    stage: str = "all",
    params: PathLike | Mapping[str, Any] | None = None,
    profile: str | None = None,
    *,
    features: Mapping[str, UserFeature] | None = None,
    estimators: Mapping[str, Any] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    signals: PathLike | None = None,
    problem: TwoStageProblem | type[TwoStageProblem] | None = None,
) -> Path:
    """Run a stage of the learning pipeline, and return the folder of the run.

    Args:
        stage: "label", "features", "train", "explain" or "compare"; "all" for those five;
            "forecast"; "waste"; or "status", which only says what is out of date.
        params: The path of a params.yaml, or its content. By default it is ./params.yaml, or the
            one that ships.
        profile: Which of that file's profiles to run. By default it is the one that it names.
        features: Features of your own by name, each a `function(instance, offer, copy)`.
        estimators: Unfitted scikit-learn classifiers by name, to train beside the profile's.
        workers: The number of local processes. By default there is one for each core.
        cluster: The address of a Dask scheduler to run on instead.
        signals: For "status", a folder in which a stage's file changes when it must be run.
        problem: A problem of your own, in place of booking. Its name is then the default profile.
    """
    if stage not in (names := (*STAGES, "all", *APART, status.STATUS)):
        raise InputError(f"There is no stage '{stage}'. {suggest(stage, names)}")
    if signals and stage != status.STATUS:
        raise InputError(f"--signals is for `l2o stage {status.STATUS}`. Remove it.")
    require("train", "The pipeline")
    passed = None if problem is None else as_problem(problem)
    settings = read_params(params, profile, passed.name if passed else None)
    own = own_code(settings, features or {}, estimators or {}, passed)
    if stage == status.STATUS:
        status.show(own, Path(signals) if signals else None)
        return settings.folder

    stages = STAGES if stage == "all" else (stage,)
    own.require_inputs(stages[0])
    is_apart = stage in APART
    tracker = Tracker(settings.output, settings.folder / stage if is_apart else settings.folder)
    context = Context(own, Workers(workers, cluster), tracker, is_brief=len(stages) > 1)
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
