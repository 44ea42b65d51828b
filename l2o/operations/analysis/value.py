"""The value of perfect information (EVPI) and of the stochastic solution (VSS)."""

from dataclasses import dataclass

import numpy as np

from l2o.core.model.instance import Instance
from l2o.core.runtime.budget import Budget
from l2o.operations.analysis.out_of_sample import bills, excess
from l2o.operations.analysis.solving import PricedBooking, Solver
from l2o.operations.replay.rounds import with_days
from l2o.solver.planning.heuristics.mean_day import MeanRule, mean_booking
from l2o.solver.planning.prepare.problem import Problem


@dataclass(frozen=True)
class Value:
    """EVPI and VSS are in percent of `rp`. Each cost is over the days that its plan serves."""

    rp: float  # the cost of the stochastic plan, or recourse problem
    rp_gap: float
    ws: float  # wait and see: each day is booked when it is known
    ws_bound: float
    eev: float | None  # the cost of the booking for the mean day
    evpi: float
    vss: float
    booked: dict[str, int]
    mean_booked: dict[str, int]
    mean_infeasible_days: list[str]
    rp_infeasible_days: int


def expected_value_booking(
    instance: Instance, solver: Solver, rule: MeanRule = "average"
) -> dict[str, int]:
    problem = Problem(instance, solver.seed)
    return problem.by_name(mean_booking(problem, Budget(solver.time_limit), rule))


def value(
    instance: Instance,
    solver: Solver,
    rule: MeanRule = "average",
    fresh: Instance | None = None,
    best: PricedBooking | None = None,
) -> Value:
    """On the instance's days, or on `fresh` ones."""
    best = best or solver.solve(instance)
    mean_booked = expected_value_booking(instance, solver, rule)
    days = fresh or instance
    stochastic, expected_value = bills(days, [best.booked, mean_booked], gap=solver.gap)
    # Loads with places gain much from a longer search, which only the stochastic plan has had.
    stochastic = stochastic if fresh or instance.has_shapes else best.bill
    served = np.flatnonzero(stochastic.served)
    alone = [
        solver.solve(with_days(days, [int(day)]), share_of_time=2 / len(served)) for day in served
    ]
    probability = stochastic.recourse.problem.probability[served]
    # The stochastic plan's own loads are open to someone who knows the day, too.
    wait_and_see = float(
        probability
        @ np.minimum([day.cost for day in alone], stochastic.daily[served])
        / probability.sum()
    )
    recourse_problem = stochastic.mean()
    failed = np.flatnonzero(~expected_value.served)
    return Value(
        rp=recourse_problem,
        rp_gap=best.gap,
        ws=wait_and_see,
        ws_bound=float(probability @ [day.bound for day in alone] / probability.sum()),
        eev=expected_value.mean() if len(failed) < len(days.scenarios) else None,
        evpi=100 * (1 - wait_and_see / recourse_problem) if recourse_problem else 0.0,
        vss=excess(expected_value, stochastic),
        booked=best.booked,
        mean_booked=mean_booked,
        mean_infeasible_days=[days.scenarios[day].name or f"scenarios[{day}]" for day in failed],
        rp_infeasible_days=len(days.scenarios) - len(served),
    )
