"""Gobbato 2015: Tables 4.1 to 4.7."""

import os
from dataclasses import asdict, replace
from time import perf_counter
from typing import NamedTuple
from unittest.mock import patch

import pandas as pd

from l2o.core.generators import gobbato
from l2o.core.generators.families import generate
from l2o.core.model.instance import Instance
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.executors import Workers
from l2o.operations.analysis.out_of_sample import bills, excess
from l2o.operations.analysis.sensitivity import policies
from l2o.operations.analysis.structure import structure
from l2o.operations.analysis.value import value
from l2o.research.experiments.experiment import Cell, Experiment, ExperimentRun, Settings, means
from l2o.solver.planning.bounds.volume import VolumeBound
from l2o.solver.planning.heuristics.hedging import bundle_hedging
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.warm_up import warm_up

HEDGING_SECONDS = 20
NO_SPREAD = "-"
_BY = ("family", "spread")


def _cells(run: ExperimentRun) -> list[Cell]:
    """Sets R have no spreads, so they get one row."""
    first = run.grid["spread"][0]
    return [
        cell if cell["family"][0] == "t" else cell | {"spread": NO_SPREAD}
        for cell in run.cells()
        if cell["family"][0] == "t" or cell["spread"] == first
    ]


def _instance(cell: Cell) -> Instance:
    return generate(**{name: each for name, each in cell.items() if each != NO_SPREAD})


class _Timed(NamedTuple):
    booked: dict[str, int]
    seconds: float


def _hedged(instance: Instance) -> _Timed:
    warm_up()
    started = perf_counter()
    problem = Problem(instance)
    booking = bundle_hedging(problem, Budget(HEDGING_SECONDS)).booking
    return _Timed(problem.by_name(booking), perf_counter() - started)


def _validation(cell: Cell, settings: Settings) -> Cell:
    instance = _instance(cell)
    best = settings.solver.solve(instance)
    booked, hedging_seconds = _hedged(instance)
    problem = Problem(instance)
    bound, bound_booking = VolumeBound(problem).best(problem.tiers.fewest, problem.tiers.most)
    exact, hedged, by_bound = bills(instance, [best.booked, booked, problem.by_name(bound_booking)])
    return {
        "solver_gap": best.gap,
        "solver_seconds": best.seconds,
        "hedging_above_solver": excess(hedged, exact),
        "hedging_seconds": hedging_seconds,
        "hedging_above_bound": 100 * (hedged.mean() / bound - 1),
        "bound_booking_extra": excess(by_bound, hedged),
        "bound_booking_days_not_served": int((~by_bound.served).sum()),
    }


def _timing(cell: Cell, _settings: Settings) -> Cell:
    instance = _instance(cell)
    seconds = {}
    for threads, column in (("1", "seconds_1_thread"), ("2", "seconds_2_threads")):
        with patch.dict(os.environ, L2O_THREADS=threads):
            seconds[column] = _hedged(instance).seconds
    return seconds


def _table_3(run: ExperimentRun) -> pd.DataFrame:
    run.context = replace(run.context, workers=Workers(1))  # one at a time, for the cores' sake
    return means(run.measure(_timing, _cells(run)), _BY, "seconds_1_thread", "seconds_2_threads")


def _uncertainty(cell: Cell, settings: Settings) -> Cell:
    instance = _instance(cell)
    best = settings.solver.solve(instance)
    found = value(instance, settings.solver, best=best)
    return (
        asdict(found)
        | asdict(structure(best.bill))
        | {"mean_infeasible_percent": 100 * bool(found.mean_infeasible_days)}
    )


def _policies(cell: Cell, settings: Settings) -> list[Cell]:
    instance = _instance(cell)
    return policies(instance, settings.solver.solve(instance), settings.solver)


def _policy_table(run: ExperimentRun) -> pd.DataFrame:
    table = run.measure(_policies, _cells(run))
    table["without_plan_percent"] = 100 * table["types_booked"].isna()
    return means(
        table,
        ("family", "policy", "share_percent"),
        "types_booked",
        "extra_cost_percent",
        "without_plan_percent",
    )


def _sets(*families: str) -> dict:
    return {"family": families or gobbato.FAMILIES, **gobbato.GRID}


EXPERIMENTS = {
    "thesis-table-4.1": Experiment(
        "The exact method and bundle hedging",
        lambda run: means(
            run.measure(_validation, _cells(run)),
            _BY,
            "solver_gap",
            "solver_seconds",
            "hedging_above_solver",
            "hedging_seconds",
        ),
        80,
        _sets("t3", "t5"),
    ),
    "thesis-table-4.2": Experiment(
        "Bundle hedging and the volume bound",
        lambda run: means(
            run.measure(_validation, _cells(run)),
            _BY,
            *("hedging_above_bound", "bound_booking_extra", "bound_booking_extra_max"),
            *("bound_booking_days_not_served", "hedging_above_solver"),
        ),
        140,
        _sets(),
    ),
    "thesis-table-4.3": Experiment(
        "Bundle hedging on one thread and on two", _table_3, 140, _sets(), settings={"instances": 1}
    ),
    "thesis-table-4.4": Experiment(
        "EVPI and VSS",
        lambda run: means(
            run.measure(_uncertainty, _cells(run)),
            _BY,
            "evpi",
            "evpi_max",
            "vss",
            "vss_max",
            "mean_infeasible_percent",
        ),
        140,
        _sets(),
    ),
    "thesis-table-4.5": Experiment(
        "The structure of the plans",
        lambda run: means(
            run.measure(_uncertainty, _cells(run)),
            _BY,
            "types_booked",
            "booked_cost_share",
            "booked_fill",
            "spot_fill",
        ),
        140,
        _sets(),
    ),
    "thesis-table-4.6": Experiment(
        "Contract policies on sets T",
        _policy_table,
        120,
        _sets("t3", "t5", "t10"),
        settings={"instances": 2},
    ),
    "thesis-table-4.7": Experiment(
        "Contract policies on sets R",
        _policy_table,
        20,
        _sets("r2", "r3"),
        settings={"instances": 10},
    ),
}
