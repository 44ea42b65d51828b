"""Crainic et al. 2020: Tables 2 to 7."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

import pandas as pd

from l2o.core.generators import capacity_loss
from l2o.core.generators.families import generate
from l2o.operations.analysis.out_of_sample import bills
from l2o.operations.analysis.structure import structure
from l2o.operations.analysis.value import expected_value_booking, value
from l2o.research.experiments.experiment import Cell, Experiment, ExperimentRun, Settings, means

NO_LOSS = "no-loss"
PAPER_INSTANCES = 51_840
_AXES = capacity_loss.GRID
_BANDS = {
    "sl": {0.2: "20", 0.4: "40", 0.6: "60-80", 0.8: "60-80"},
    "bl": {0.2: "20-30", 0.3: "20-30", 0.4: "40-50", 0.5: "40-50", 0.6: "60-70", 0.7: "60-70"},
}


def _study(cell: Cell, settings: Settings) -> Cell:
    control: Cell = {"family": "loss-uniform", "sl": 0} if cell["family"] == NO_LOSS else {}
    instance = generate(**cell | control)
    best = settings.solver.solve(instance)
    return asdict(value(instance, settings.solver, best=best)) | asdict(structure(best.bill))


def _table(by: Sequence[str], columns: Sequence[str], run: ExperimentRun) -> pd.DataFrame:
    table = run.measure(_study)
    table["market"] = table["availability"].where(table["availability"] == "av1", "av2+av3")
    return means(table, ("family", "types", *by), *columns)


def _mean_plan_fails(cell: Cell, settings: Settings) -> Cell:
    instance = generate("loss-uniform", availability="av1", **cell)
    bill = bills(instance, [expected_value_booking(instance, settings.solver)], gap=0.05)[0]
    return {"infeasible_percent": 0 if bill.served.all() else 100}


def _table_4(run: ExperimentRun) -> pd.DataFrame:
    table = run.measure(_mean_plan_fails)
    for axis, bands in _BANDS.items():
        table[f"{axis}_band"] = [bands.get(share, f"{100 * share:g}") for share in table[axis]]
    return means(table, ("types", "premium", "sl_band", "tl", "bl_band"), "infeasible_percent")


def _experiment(
    title: str, by: Sequence[str], columns: Sequence[str], control: bool = False
) -> Experiment:
    shown = ("types", "availability", "premium")
    families = (*capacity_loss.FAMILIES, NO_LOSS) if control else capacity_loss.FAMILIES
    return Experiment(
        title,
        partial(_table, by, columns),
        PAPER_INSTANCES,
        {"family": families} | {axis: _AXES[axis] for axis in shown},
        {axis: values for axis, values in _AXES.items() if axis not in shown},
        {"instances": 2, "gap": 2e-3},
    )


EXPERIMENTS = {
    "crainic-2020-table-2": _experiment("EVPI", ("availability", "premium"), ("evpi", "evpi_max")),
    "crainic-2020-table-3": _experiment("VSS", ("availability", "premium"), ("vss", "vss_max")),
    "crainic-2020-table-4": Experiment(
        "Expected-value plans that cannot serve some day",
        _table_4,
        PAPER_INSTANCES // 3,
        {axis: _AXES[axis] for axis in ("types", "premium", "sl", "tl", "bl")},
        {"spread": _AXES["spread"]},
        {"instances": 1, "time_limit": 0.2},
    ),
    "crainic-2020-table-5": _experiment(
        "EVPI and VSS with and without loss", (), ("evpi", "evpi_max", "vss", "vss_max"), True
    ),
    "crainic-2020-table-6": _experiment(
        "The structure of the plans",
        ("market",),
        ("booked_capacity_share", "booked_cost_share", "types_booked"),
        True,
    ),
    "crainic-2020-table-7": _experiment(
        "The share of capacity booked", ("market", "premium"), ("booked_capacity_share",)
    ),
}
