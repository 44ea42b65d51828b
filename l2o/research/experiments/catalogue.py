"""`reproduce`: the table of experiments, each run under MLflow."""

import json
import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd

from l2o.core.errors import InputError, suggest
from l2o.core.model.tables import Findings, Row
from l2o.core.model.validation import validate
from l2o.core.runtime.executors import Workers
from l2o.core.runtime.installation import require
from l2o.formats.files.access import PathLike, write_atomically
from l2o.pipeline.context import Context
from l2o.pipeline.params import read_params
from l2o.pipeline.run import provenance_of
from l2o.pipeline.tracking.tracker import Tracker
from l2o.research.experiments import bruni, crainic_2014, crainic_2020, thesis, tuning
from l2o.research.experiments.experiment import Axes, ExperimentRun, Settings, beside_published
from l2o.research.experiments.request import ReproduceRequest

logger = logging.getLogger(__name__)

EXPERIMENTS = {
    name: experiment
    for module in (bruni, crainic_2014, thesis, crainic_2020, tuning)
    for name, experiment in module.EXPERIMENTS.items()
}


def listing() -> list[Row]:
    return [
        {"name": name, "what": each.title, "axes": ", ".join([*each.grid, *each.drawn])}
        for name, each in EXPERIMENTS.items()
    ]


def _narrowed(axes: Axes, overrides: dict[str, Any]) -> Axes:
    """`axes` with the values in `overrides`. Those entries are removed from `overrides`."""
    narrowed = {}
    for axis, usual in axes.items():
        given = overrides.pop(axis, usual)
        try:
            narrowed[axis] = [
                type(usual[0])(value)
                for value in (given if isinstance(given, list | tuple) else [given])
            ]
        except (ValueError, TypeError):
            narrowed[axis] = []
        if not narrowed[axis] or (axis == "family" and not set(narrowed[axis]) <= set(usual)):
            raise InputError(f"{axis} is {given!r}. Give values like {','.join(map(str, usual))}.")
    return narrowed


def _overview(table: pd.DataFrame) -> list[Row]:
    """Each figure's mean over the rows that the paper has too."""
    rows = []
    for name in (column for column in table if f"{column}_published" in table):
        both = table[[name, f"{name}_published"]].dropna()
        if len(both):
            rows.append(
                {
                    "figure": name,
                    "ours": float(both[name].mean()),
                    "published": float(both.iloc[:, 1].mean()),
                }
            )
    return rows


def reproduce(
    name: str, params_file: PathLike | None, overrides: Mapping[str, Any], workers: Workers
) -> Findings:
    request = ReproduceRequest(
        params=params_file, settings=overrides, workers=workers.processes, cluster=workers.cluster
    )
    return run_experiment(name, request)


def run_experiment(name: str, request: ReproduceRequest) -> Findings:
    """The experiment's table beside the published one. The name `list` lists them all."""
    if name == "list":
        return {"experiments": listing()}
    name = name.replace("table-4-", "table-4.")  # a key in params.yaml can have no dot
    if name not in EXPERIMENTS:
        raise InputError(
            f"There is no experiment '{name}'. {suggest(name, EXPERIMENTS)} `l2o reproduce list` "
            "shows them all."
        )
    require("train", "l2o reproduce")
    experiment = EXPERIMENTS[name]
    params = read_params(request.params, "paper")
    key = name.replace(".", "-")
    given = {**experiment.settings, **params.reproduce.get(key, {}), **request.settings}
    grid = _narrowed(experiment.grid, given)
    drawn = _narrowed(experiment.drawn, given)
    settings = validate(Settings, given, name)
    folder = params.output / "reproduce" / key
    tracker = Tracker(params.output, folder)
    with tracker.parent(f"reproduce {name}"):
        tracker.log_settings("reproduce", {**settings.model_dump(), **grid, **drawn})
        workers = Workers(request.workers, request.cluster)
        context = Context(provenance_of(params, {}, {}), workers, tracker)
        run = ExperimentRun(context, settings, grid, drawn, folder)
        table = beside_published(name, experiment.run(run))
        sample = {
            "instances": run.instances_run,
            "instances_in_paper": experiment.paper_instances or None,
            "sampled": run.instances_run < experiment.paper_instances
            or bool(drawn and not settings.full_grid),
        }
        overview = _overview(table)
        write_atomically(folder / "table.csv", table.to_csv(index=False))
        write_atomically(
            folder / "sample.json", json.dumps(sample | settings.model_dump(), indent=1)
        )
        tracker.log_files(*folder.glob("*.png"), folder / "table.csv", folder / "sample.json")
        tracker.log_metrics(
            {"instances": run.instances_run} | {row["figure"]: row["ours"] for row in overview}
        )
    logger.info(
        "Wrote %s. Published times are from other machines, so do not compare them.", folder
    )
    return {
        name: json.loads(table.to_json(orient="records")),
        "means": overview,
        "sample": [sample],
    }
