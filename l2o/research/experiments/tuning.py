"""Choosing each hedging method's rho, on instances that no other experiment uses."""

from time import perf_counter

import pandas as pd

from l2o.core.generators.families import drawn_options, generate
from l2o.core.runtime.budget import Budget
from l2o.operations.analysis.out_of_sample import bills, excess
from l2o.research.experiments.experiment import Cell, Experiment, ExperimentRun, Settings, means
from l2o.solver.planning.heuristics.hedging import bundle_hedging, hedging
from l2o.solver.planning.prepare.problem import Problem

CANDIDATES = {
    "hedging": (hedging, (0.03, 0.1, 0.3, 1.0, 3.0)),
    "hedging-bundle": (bundle_hedging, (0.03, 0.1, 0.3, 1.0, 3.0)),
}


def _gaps(cell: Cell, settings: Settings) -> list[Cell]:
    instance = generate(**cell, **drawn_options(**cell))
    rows = []
    bookings = [settings.solver.solve(instance).booked]
    for name, (method, rhos) in CANDIDATES.items():
        for rho in rhos:
            started = perf_counter()
            problem = Problem(instance)
            hedged = method(problem, Budget(settings.time_limit), rho)
            bookings.append(problem.by_name(hedged.booking))
            rows.append(
                {
                    "method": name,
                    "rho": rho,
                    "seconds": perf_counter() - started,
                    "rounds": len(hedged.disagreement),
                    "converged": float(hedged.has_converged),
                }
            )
    exact, *others = bills(instance, bookings)
    return [row | {"gap": excess(bill, exact)} for row, bill in zip(rows, others, strict=True)]


def _tune(run: ExperimentRun) -> pd.DataFrame:
    figures = ("gap", "gap_max", "converged", "rounds", "seconds")
    return means(run.measure(_gaps), ("method", "family", "rho"), *figures)


EXPERIMENTS = {
    "tune-hedging": Experiment(
        "Gap to the exact booking, and convergence, for each rho",
        _tune,
        0,
        {"family": ("benchmark", "t3")},
        settings={"instances": 15, "time_limit": 10},
    )
}
