"""`analyse`: the table of analyses."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from l2o.analysis import sensitivity
from l2o.analysis.backtesting import Findings
from l2o.analysis.simulation import simulate
from l2o.analysis.solving import NoPlan, Solved, Solver
from l2o.analysis.stability import optimality_gap, resampler, stability
from l2o.analysis.structure import structure
from l2o.analysis.value import value
from l2o.model.errors import InputError, suggest
from l2o.model.instance import Instance
from l2o.model.validation import Record, validate
from l2o.planning.baselines import MeanRule
from l2o.planning.hedging import bundle_hedging, hedging
from l2o.runtime.budget import Budget


class Options(Record):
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


def _stability(instance: Instance, best: Solved, options: Options) -> Findings:
    sample, solver = resampler(instance, options.seed), options.solver
    return {
        "stability": stability(sample, instance, options.sizes, options.replications, solver),
        "optimality_gap": [
            optimality_gap(best.booked, sample, max(options.sizes), options.replications, solver)
        ],
    }


def _convergence(_instance: Instance, best: Solved, options: Options) -> Findings:
    problem = best.bill.recourse.problem
    rows = [
        {"method": name, "round": number, "disagreement": disagreement}
        for name, method in (("hedging", hedging), ("hedging-bundle", bundle_hedging))
        for number, disagreement in enumerate(
            method(problem, Budget(10 * options.time_limit)).disagreement, 1
        )
    ]
    return {"convergence": rows}


ANALYSES: dict[str, Callable[[Instance, Solved, Options], Findings]] = {
    "value": lambda instance, best, o: {
        "value": [value(instance, o.solver, o.mean_rule, best=best)]
    },
    "stability": _stability,
    "structure": lambda _, best, __: {
        "structure": [{"booked": best.booked, **structure(best.bill)}]
    },
    "policies": lambda instance, best, o: {
        "policies": sensitivity.policies(
            instance, best, o.solver, sensitivity.POLICIES + sensitivity.STRICT_POLICIES
        )
    },
    "loss": lambda instance, best, o: {"loss": sensitivity.losses(instance, best, o.solver)},
    "simulation": lambda instance, best, o: {
        "simulation": simulate(instance, best.booked, o.offsets, o.seed)
    },
    "convergence": _convergence,
}


class Unplannable(InputError):
    """There is no plan to analyse. `status` is `infeasible` or `unknown`."""

    def __init__(self, status: str, reason: str | None) -> None:
        super().__init__(reason)
        self.status = status


def analyse(name: str, instance: Instance, **options: Any) -> Findings:
    """Tables by name, each a list of rows. `options` are the flags of `l2o analyse`."""
    if name not in ANALYSES:
        raise InputError(f"There is no analysis '{name}'. {suggest(name, ANALYSES)}")
    settings = validate(Options, options, "options")
    try:
        return ANALYSES[name](instance, settings.solver.solve(instance), settings)
    except NoPlan as failure:
        raise Unplannable(failure.plan.status, failure.plan.reason) from None
