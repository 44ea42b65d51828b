"""The options of `l2o knapsack`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from l2o.core.options import About
from l2o.pipeline.request import ClusterAddress, WorkerCount
from l2o.research.studies.request import (
    StudyRequest,
    StudySeconds,
    WithValue,
    about_file,
    about_generator,
    about_method,
)

if TYPE_CHECKING:
    from l2o.learning.saved import Model


@dataclass(frozen=True, kw_only=True)
class KnapsackRequest(StudyRequest):
    """How to choose the items to load now, or to train a model that does."""

    generate: Annotated[str | None, about_generator("uc, sc or pc")] = None
    method: Annotated[str, about_method("two-stage, approximation, learned, rule or mean")] = (
        "two-stage"
    )
    time_limit: StudySeconds = 10
    value: WithValue = False
    model: Annotated[
        "Model | Path | None", about_file("For the method learned: a trained model's folder.")
    ] = None
    train: Annotated[
        Path | None, about_file("Train and test a model, and save it in this folder.")
    ] = None
    instances: Annotated[
        int, Field(ge=5, le=999_999), About("How many instances to train and test on.")
    ] = 200
    workers: WorkerCount = None
    cluster: ClusterAddress = None
