"""`run_stage`: one stage, or the classifier's five, under one MLflow run."""

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

from l2o.formats.files import PathLike, print_note
from l2o.learning.features import UserFeature, import_features
from l2o.model.errors import InputError, suggest
from l2o.runtime.executors import Workers
from l2o.runtime.extras import require
from l2o.stages.context import Context
from l2o.stages.params import read_params
from l2o.stages.tracking import Tracker

STAGES = ("label", "features", "train", "explain", "compare")
# It needs none of the others, and they do not need it.
FORECAST = "forecast"


def run_stage(
    stage: str = "all",
    params: PathLike | None = None,
    profile: str | None = None,
    *,
    features: Mapping[str, UserFeature] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> Path:
    """Run a stage of the learning pipeline, and return the folder of the run.

    Args:
        stage: "label", "features", "train", "explain" or "compare"; "all" for those five; or
            "forecast".
        params: The path of a params.yaml. By default it is ./params.yaml, or the one that ships.
        profile: Which of that file's profiles to run. By default it is the one that it names.
        features: Features of your own by name, each a `function(instance, offer, copy)`.
        workers: The number of local processes. By default there is one for each core.
        cluster: The address of a Dask scheduler to run on instead.
    """
    if stage not in (names := (*STAGES, "all", FORECAST)):
        raise InputError(f"There is no stage '{stage}'. {suggest(stage, names)}")
    require("train", "The pipeline")
    stages = STAGES if stage == "all" else (stage,)
    settings = read_params(params, profile)
    functions = import_features(
        f"{name}={path}" for name, path in settings.settings.features.functions.items()
    )
    is_apart = stage == FORECAST
    tracker = Tracker(settings.output, settings.folder / FORECAST if is_apart else settings.folder)
    context = Context(
        settings, Workers(workers, cluster), {**functions, **(features or {})}, tracker
    )
    title = f"{FORECAST if is_apart else 'pipeline'} {settings.profile}"
    with tracker.parent(title, is_new=is_apart or "label" in stages):
        tracker.log_settings("run", {"profile": settings.profile, "seed": settings.seed})
        for name in stages:
            run_in(context, name)
    print_note(
        "To browse the runs: MLFLOW_DISABLE_TELEMETRY=true mlflow ui --backend-store-uri "
        f"{context.tracker.uri}"
    )
    return context.folder


def run_in(context: Context, stage: str) -> None:
    context.tracker.log_settings(stage, getattr(context.settings, stage).model_dump())
    import_module(f"l2o.stages.{stage}").run(context)
