"""`reproduce`: the table of experiments, each run under MLflow."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from l2o.core.errors import InputError, suggest
from l2o.core.model.tables import Findings, Row
from l2o.core.model.validation import validate
from l2o.core.runtime.executors import Workers
from l2o.core.runtime.extras import require
from l2o.formats.files.access import PathLike, print_note, write_atomically
from l2o.pipeline.context import Context
from l2o.pipeline.params import read_params
from l2o.pipeline.run import own_code
from l2o.pipeline.tracking import Tracker
from l2o.research.experiments import bruni, crainic_2014, crainic_2020, thesis, tuning
from l2o.research.experiments.lab import Axes, Lab, Settings, beside_published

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


def _narrowed(axes: Axes, wishes: dict[str, Any]) -> Axes:
    """`axes` with the values in `wishes`, which loses those entries."""
    narrowed = {}
    for axis, usual in axes.items():
        given = wishes.pop(axis, usual)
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
    name: str, params_file: PathLike | None, wishes: Mapping[str, Any], workers: Workers
) -> Findings:
    """`wishes` set sample sizes and axes, over those under `reproduce` in params.yaml."""
    name = name.replace("table-4-", "table-4.")  # a key in params.yaml can have no dot
    if name not in EXPERIMENTS:
        raise InputError(
            f"There is no experiment '{name}'. {suggest(name, EXPERIMENTS)} `l2o reproduce list` "
            "shows them all."
        )
    require("train", "l2o reproduce")
    experiment = EXPERIMENTS[name]
    params = read_params(params_file, "paper")
    key = name.replace(".", "-")
    given = {**experiment.settings, **params.reproduce.get(key, {}), **wishes}
    grid = _narrowed(experiment.grid, given)
    drawn = _narrowed(experiment.drawn, given)
    settings = validate(Settings, given, name)
    folder = params.output / "reproduce" / key
    tracker = Tracker(params.output, folder)
    with tracker.parent(f"reproduce {name}"):
        tracker.log_settings("reproduce", {**settings.model_dump(), **grid, **drawn})
        context = Context(own_code(params, {}, {}), workers, tracker)
        lab = Lab(context, settings, grid, drawn, folder)
        table = beside_published(name, experiment.run(lab))
        sample = {
            "instances": lab.instances_run,
            "instances_in_paper": experiment.paper_instances or None,
            "sampled": lab.instances_run < experiment.paper_instances
            or bool(drawn and not settings.full_grid),
        }
        overview = _overview(table)
        write_atomically(folder / "table.csv", table.to_csv(index=False))
        write_atomically(
            folder / "sample.json", json.dumps(sample | settings.model_dump(), indent=1)
        )
        tracker.log_files(*folder.glob("*.png"), folder / "table.csv", folder / "sample.json")
        tracker.log_metrics(
            {"instances": lab.instances_run} | {row["figure"]: row["ours"] for row in overview}
        )
    print_note(f"Wrote {folder}. Published times are from other machines: context, not a ratio.")
    return {
        name: json.loads(table.to_json(orient="records")),
        "means": overview,
        "sample": [sample],
    }
