"""`analyse`: the table of analyses."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

from pydantic import Field

from l2o.core.errors import InputError
from l2o.core.model.book import complete_days
from l2o.core.model.instance import Instance
from l2o.core.model.registry import Registry
from l2o.core.model.tables import Findings
from l2o.core.model.validation import Record, validate
from l2o.core.runtime.budget import Budget
from l2o.operations.analysis import sensitivity
from l2o.operations.analysis.simulation import simulate
from l2o.operations.analysis.solving import CUT_SHORT, FINISHED_GAP, NoPlan, PricedBooking, Solver
from l2o.operations.analysis.stability import optimality_gap, resampler, stability
from l2o.operations.analysis.structure import structure
from l2o.operations.analysis.value import value
from l2o.solver.planning.heuristics.hedging import bundle_hedging, hedging
from l2o.solver.planning.heuristics.mean_day import MeanRule


class AnalysisOptions(Record):
    time_limit: float = Field(2, gt=0)
    gap: float = Field(1e-4, ge=0, lt=1)
    seed: int = Field(0, ge=0, lt=2**30)
    mean_rule: MeanRule = "average"
    sizes: list[Annotated[int, Field(ge=1, le=100_000)]] = Field(
        default=[10, 25, 50, 100, 150], min_length=1
    )
    replications: int = Field(10, ge=2, le=10_000)
    offsets: list[Annotated[float, Field(ge=0, le=1)]] = Field(
        default=[0.1, 0.3, 0.5], min_length=1
    )

    @property
    def solver(self) -> Solver:
        return Solver(self.time_limit, self.gap, self.seed)


ANALYSES: Registry[Callable[[Instance, PricedBooking, AnalysisOptions], Findings]] = Registry(
    "analysis"
)


@ANALYSES.register("value")
def _value(instance: Instance, best: PricedBooking, options: AnalysisOptions) -> Findings:
    found = value(instance, options.solver, options.mean_rule, best=best)
    row = asdict(found)
    if best.is_cut_short:
        row |= {"evpi": None, "vss": None, "status": CUT_SHORT}
    elif found.ws_bound < found.ws * (1 - max(FINISHED_GAP, options.gap)):
        row |= {"evpi": None, "status": CUT_SHORT}
    return {"value": [row]}


@ANALYSES.register("stability")
def _stability(instance: Instance, best: PricedBooking, options: AnalysisOptions) -> Findings:
    sample = resampler(instance, options.seed)
    sizes = stability(sample, instance, options.sizes, options.replications, options.solver)
    gap = optimality_gap(
        best.booked, sample, max(options.sizes), options.replications, options.solver
    )
    return {"stability": list(map(asdict, sizes)), "optimality_gap": [asdict(gap)]}


@ANALYSES.register("structure")
def _structure(_instance: Instance, best: PricedBooking, _options: AnalysisOptions) -> Findings:
    return {"structure": [{"booked": best.booked, **asdict(structure(best.bill))}]}


@ANALYSES.register("policies")
def _policies(instance: Instance, best: PricedBooking, options: AnalysisOptions) -> Findings:
    which = sensitivity.POLICIES + sensitivity.STRICT_POLICIES
    return {"policies": sensitivity.policies(instance, best, options.solver, which)}


@ANALYSES.register("loss")
def _loss(instance: Instance, best: PricedBooking, options: AnalysisOptions) -> Findings:
    return {"loss": sensitivity.losses(instance, best, options.solver)}


@ANALYSES.register("simulation")
def _simulation(instance: Instance, best: PricedBooking, options: AnalysisOptions) -> Findings:
    years = simulate(instance, best.booked, options.offsets, options.seed)
    return {"simulation": list(map(asdict, years))}


@ANALYSES.register("convergence")
def _convergence(_instance: Instance, best: PricedBooking, options: AnalysisOptions) -> Findings:
    problem = best.bill.recourse.problem
    rows = [
        {"method": name, "round": number, "disagreement": disagreement}
        for name, method in (("hedging", hedging), ("hedging-bundle", bundle_hedging))
        for number, disagreement in enumerate(
            method(problem, Budget(10 * options.time_limit)).disagreement, 1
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
        name: "value", "stability", "structure", "policies", "loss", "simulation" or "convergence".
        instance: The instance to plan.
        **options: The flags of `l2o analyse`, as in `time_limit=5`.
    """
    analysis = ANALYSES.named(name)
    settings = validate(AnalysisOptions, options, "options")
    instance = complete_days(instance)
    try:
        best = settings.solver.solve(instance)
        findings = analysis(instance, best, settings)
    except NoPlan as failure:
        raise Unplannable(failure.plan.status, failure.plan.reason) from None
    if best.is_cut_short:
        findings["stopped"] = [{"stopped_by": "time_limit", "gap_percent": best.gap}]
    return findings
