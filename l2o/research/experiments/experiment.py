"""What an experiment runs on: a grid of instances, stored results, and the published tables."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from l2o.core.model.validation import Record
from l2o.operations.analysis.solving import NoPlan, Solver
from l2o.pipeline.context import Context
from l2o.pipeline.jobs import digest, read_stored, stored_jobs
from l2o.pipeline.provenance.stamps import solver_digest
from l2o.report.published import published_table
from l2o.solver.planning.warm_up import warm_up

logger = logging.getLogger(__name__)

Cell = dict[str, Any]  # a point of the grid, with or without the figures measured there
Axes = Mapping[str, Sequence[Any]]
# Beyond the seeds of training, and apart from those of the compare stage.
FIRST_SEED = 2 * 10**15
# The columns that name a row of a published table.
KEYS = {
    "family",
    "method",
    "max_items",
    "bins",
    "spot_bins",
    "premium",
    "scenarios",
    "spread",
    "policy",
    "share_percent",
    "types",
    "availability",
    "market",
    "sl_band",
    "tl",
    "bl_band",
}


class Settings(Record):
    instances: int = Field(3, ge=1, le=100_000)  # for each cell of the grid
    fresh_scenarios: int = Field(300, ge=1, le=100_000)
    time_limit: float = Field(2, gt=0)
    gap: float = Field(5e-4, ge=0, lt=1)
    full_grid: bool = False

    @property
    def solver(self) -> Solver:
        return Solver(self.time_limit, self.gap)


@dataclass(frozen=True)
class Experiment:
    title: str
    run: Callable[["ExperimentRun"], pd.DataFrame]
    paper_instances: int
    grid: Axes = field(default_factory=dict)
    drawn: Axes = field(default_factory=dict)  # axes that are sampled, unless `full_grid` is set
    settings: Mapping[str, Any] = field(default_factory=dict)


@dataclass
class ExperimentRun:
    """One run of an experiment, with its settings and its grid."""

    context: Context
    settings: Settings
    grid: Axes
    drawn: Axes
    folder: Path
    instances_run: int = 0

    def cells(self) -> list[Cell]:
        """A seed and a value on each axis, for every instance."""
        is_full = self.settings.full_grid
        axes = {**self.grid, **self.drawn} if is_full else self.grid
        cells = []
        for values, number in product(product(*axes.values()), range(self.settings.instances)):
            cell = dict(zip(axes, values, strict=True))
            seed = FIRST_SEED + int(digest([cell, number, self.context.params.seed]), 16)
            random = np.random.default_rng(seed)
            drawn = (
                {}
                if is_full
                else {axis: v[int(random.integers(len(v)))] for axis, v in self.drawn.items()}
            )
            cells.append(cell | drawn | {"seed": seed})
        return cells

    def measure(
        self,
        function: Callable[..., Cell | list[Cell]],
        cells: list[Cell] | None = None,
        *extra: Any,
        key: str = "",
    ) -> pd.DataFrame:
        """`function(cell, settings, *extra)` for each cell.

        Tables that share a function share its results.
        """
        cells = self.cells() if cells is None else cells
        settings = self.settings

        def work(cell: Cell) -> list[Cell]:
            try:
                found = function(cell, settings, *extra)
            except NoPlan as failure:
                return [cell | {"failure": failure.plan.status}]
            return [cell | row for row in (found if isinstance(found, list) else [found])]

        shared = settings.model_dump(exclude={"instances", "full_grid"})
        jobs = {digest([cell, shared, key, solver_digest()]): cell for cell in cells}
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__.lstrip('_')}"
        warm_up()
        paths = stored_jobs(
            work,
            jobs,
            self.folder.parent / "instances" / name,
            self.context.workers,
            self.folder.name,
        )
        table = pd.DataFrame([row for path in paths for row in read_stored(path)])
        self.instances_run = len(jobs)
        if "failure" in table:
            failed = table["failure"].notna()
            counts = table["failure"].value_counts().to_dict()
            logger.info("Left out of the means, since they have no plan: %s", counts)
            return table[~failed].drop(columns="failure")
        return table


def means(table: pd.DataFrame, by: Sequence[str], *columns: str) -> pd.DataFrame:
    """The mean of each column within groups; for a name that ends in _max, the maximum."""
    rules = {
        name: (name.removesuffix("_max"), "max" if name.endswith("_max") else "mean")
        for name in columns
    }
    return table.groupby(list(by), sort=False).agg(**rules).reset_index()


def beside_published(name: str, ours: pd.DataFrame) -> pd.DataFrame:
    """Each of our columns, followed by the paper's where it has one."""
    if (published := published_table(name)) is None:
        return ours
    keys = [column for column in published if column in KEYS]
    published = published.rename(
        columns=lambda column: column if column in keys else f"{column}_published"
    )
    table = ours.merge(published, on=keys, how="left")
    return table[
        [name for column in ours for name in (column, f"{column}_published") if name in table]
    ]
