"""Crainic et al. 2014: Tables 1 to 3."""

from dataclasses import asdict

import pandas as pd

from l2o.core.generators import crainic
from l2o.core.generators.families import generate
from l2o.operations.analysis.out_of_sample import bills, excess
from l2o.operations.analysis.structure import structure
from l2o.operations.analysis.value import expected_value_booking
from l2o.research.experiments.experiment import Cell, Experiment, ExperimentRun, Settings, means

GRID = {"family": crainic.FAMILIES, **crainic.GRID, "scenarios": (25, 50, 100)}


def _both_plans(cell: Cell, settings: Settings) -> list[Cell]:
    instance = generate(**cell)
    best = settings.solver.solve(instance)
    mean = bills(instance, [expected_value_booking(instance, settings.solver, "categories")])[0]
    return [
        {"plan": "stochastic", "gap": best.gap} | asdict(structure(best.bill)),
        {"plan": "mean", "gap": mean.gap, "vss": excess(mean, best.bill)} | asdict(structure(mean)),
    ]


def _table(run: ExperimentRun, plan: str, *columns: str) -> pd.DataFrame:
    table = run.measure(_both_plans)
    return means(table[table["plan"] == plan], list(GRID), *columns)


_SHAPE = ("gap", "booked_cost_share", "booked_fill", "spot_fill")
EXPERIMENTS = {
    "crainic-2014-table-1": Experiment("VSS", lambda run: _table(run, "mean", "vss"), 360, GRID),
    "crainic-2014-table-2": Experiment(
        "The stochastic plan", lambda run: _table(run, "stochastic", *_SHAPE), 360, GRID
    ),
    "crainic-2014-table-3": Experiment(
        "The expected-value plan", lambda run: _table(run, "mean", *_SHAPE), 360, GRID
    ),
}
