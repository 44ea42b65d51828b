"""The options of `l2o reproduce`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from l2o.core.generators.request import about_settings
from l2o.core.options import Request
from l2o.pipeline.request import ClusterAddress, ParamsFile, WorkerCount


@dataclass(frozen=True, kw_only=True)
class ReproduceRequest(Request):
    """How large an experiment is, and where it runs."""

    params: ParamsFile = None
    settings: Annotated[
        Mapping[str, Any],
        about_settings("A sample size, or the values of an axis. It overrides the settings file."),
    ] = field(default_factory=dict)
    workers: WorkerCount = None
    cluster: ClusterAddress = None
