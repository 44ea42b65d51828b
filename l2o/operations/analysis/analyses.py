"""`analyse`: the table of analyses."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from l2o.core.errors import InputError, suggest
from l2o.core.model.instance import Instance
from l2o.core.model.registry import Registry
from l2o.core.model.tables import Findings
from l2o.core.model.timing import complete_days
from l2o.core.options import declared
from l2o.core.runtime.budget import Budget
from l2o.operations.analysis import sensitivity
from l2o.operations.analysis.booking_map import booking_map
from l2o.operations.analysis.request import (
    DEMANDS,
    OFFSETS,
    PRICES,
    REPLICATIONS,
    SIZES,
    AnalysisRequest,
)
from l2o.operations.analysis.simulation import simulate
from l2o.operations.analysis.solving import CUT_SHORT, FINISHED_GAP, NoPlan, PricedBooking, Solver
from l2o.operations.analysis.stability import optimality_gap, resampler, stability
from l2o.operations.analysis.structure import structure
from l2o.operations.analysis.value import value
from l2o.solver.planning.heuristics.hedging import bundle_hedging, hedging
from l2o.solver.planning.prepare.problem import Problem


def _solver(request: AnalysisRequest) -> Solver:
    gap = Solver.gap if request.gap is None else request.gap
    return Solver(request.time_limit or Solver.time_limit, gap, request.seed)


ANALYSES: Registry[Callable[[Instance, PricedBooking, AnalysisRequest], Findings]] = Registry(
    "analysis"
)


@ANALYSES.register("value")
def _value(instance: Instance, best: PricedBooking, request: AnalysisRequest) -> Findings:
    found = value(instance, _solver(request), request.mean_rule or "average", best=best)
    row = asdict(found)
    if best.is_cut_short:
        row |= {"evpi": None, "vss": None, "status": CUT_SHORT}
    elif found.ws_bound < found.ws * (1 - max(FINISHED_GAP, _solver(request).gap)):
        row |= {"evpi": None, "status": CUT_SHORT}
    return {"value": [row]}


@ANALYSES.register("stability")
def _stability(instance: Instance, best: PricedBooking, request: AnalysisRequest) -> Findings:
    sample = resampler(instance, request.seed)
    sizes = request.sizes or SIZES
    replications = request.replications or REPLICATIONS
    rows = stability(sample, instance, sizes, replications, _solver(request))
    gap = optimality_gap(best.booked, sample, max(sizes), replications, _solver(request))
    return {"stability": list(map(asdict, rows)), "optimality_gap": [asdict(gap)]}


@ANALYSES.register("structure")
def _structure(_instance: Instance, best: PricedBooking, _request: AnalysisRequest) -> Findings:
    return {"structure": [{"booked": best.booked, **asdict(structure(best.bill))}]}


@ANALYSES.register("policies")
def _policies(instance: Instance, best: PricedBooking, request: AnalysisRequest) -> Findings:
    which = sensitivity.POLICIES + sensitivity.STRICT_POLICIES
    return {"policies": sensitivity.policies(instance, best, _solver(request), which)}


@ANALYSES.register("loss")
def _loss(instance: Instance, best: PricedBooking, request: AnalysisRequest) -> Findings:
    return {"loss": sensitivity.losses(instance, best, _solver(request))}


@ANALYSES.register("simulation")
def _simulation(instance: Instance, best: PricedBooking, request: AnalysisRequest) -> Findings:
    years = simulate(instance, best.booked, request.offsets or OFFSETS, request.seed)
    return {"simulation": list(map(asdict, years))}


@ANALYSES.register("map")
def _map(instance: Instance, best: PricedBooking, request: AnalysisRequest) -> Findings:
    prices, demands = request.price_levels or PRICES, request.demand_levels or DEMANDS
    return {"map": booking_map(instance, best, _solver(request), prices, demands)}


@ANALYSES.register("convergence")
def _convergence(_instance: Instance, best: PricedBooking, request: AnalysisRequest) -> Findings:
    problem = best.bill.recourse.problem
    rows = [
        {"method": name, "round": number, "disagreement": disagreement}
        for name, method in (("hedging", hedging), ("hedging-bundle", bundle_hedging))
        for number, disagreement in enumerate(
            method(problem, Budget(10 * _solver(request).time_limit)).disagreement, 1
        )
    ]
    return {"convergence": rows}


class Unplannable(InputError):
    """There is no plan to analyse. `status` is `infeasible` or `unknown`."""

    def __init__(self, status: str, reason: str | None) -> None:
        super().__init__(reason or status)
        self.status = status


def analyse(name: str, instance: Instance, **options: Any) -> Findings:
    """Ask a question about the best booking. The answer is tables by name, each a list of rows.

    If the time limit ends the search for that booking over 1% from its bound, a table `stopped`
    says so, and the figures that are counted against its cost are None.

    Args:
        name: "value", "stability", "structure", "policies", "loss", "simulation", "map" or
            "convergence".
        instance: The instance to plan.
        **options: `time_limit` and `gap` for each solve, and `seed`. "value" also takes
            `mean_rule`, "stability" `sizes` and `replications`, "simulation" `offsets`, and "map"
            `price_levels` and `demand_levels`.
    """
    known = declared(AnalysisRequest)
    for unknown in options.keys() - known.keys():
        raise InputError(f"There is no option '{unknown}'. {suggest(unknown, known)}")
    return run_analysis(name, instance, AnalysisRequest(**options))


def run_analysis(name: str, instance: Instance, request: AnalysisRequest) -> Findings:
    analysis = ANALYSES.named(name)
    instance = complete_days(instance)
    Problem(instance).require_no_consignments("An analysis")
    try:
        best = _solver(request).solve(instance)
        findings = analysis(instance, best, request)
    except NoPlan as failure:
        raise Unplannable(failure.plan.status, failure.plan.reason) from None
    if best.is_cut_short:
        findings["stopped"] = [{"stopped_by": "time_limit", "gap_percent": best.gap}]
    return findings
