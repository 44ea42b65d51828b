"""The extensive form of all scenarios, on HiGHS."""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.guarded_mip import solve_guarded
from l2o.core.runtime.optimisation.program import Program
from l2o.learning.programs.bound import lp_bound
from l2o.learning.programs.extensive import NO_SCENARIO, all_of, extensive_form, only
from l2o.learning.programs.finalists import GRACE_SECONDS, Incumbent, priced, relaxation_of
from l2o.learning.programs.integer import solve_integer
from l2o.learning.programs.pricing import CLOSED, unbounded

EXACT = "exact"
# HiGHS would take many gigabytes for a larger model.
MOST_SIZE = 10_000_000
SOLVER_SHARE = 0.95
# A solution whose terms are this many times smaller than its start's is solved again at its scale.
RESCALE_AT = 100
# A solve with no start gives no bound, so it ends once its solution can set the scale.
FIRST_GAP = 0.5


@dataclass(frozen=True)
class ExactResult:
    incumbent: Incumbent | None
    bound: float = -inf  # infinite if there is no decision at all
    has_failed: bool = False
    notes: tuple[str, ...] = ()


def exact(
    program: TwoStageProgram, incumbent: Incumbent | None, budget: Budget, gap: float = 0
) -> ExactResult:
    """Solve from `incumbent` on HiGHS. A solve with no start is repeated from its own solution."""
    size = sum(stage.size for stage in program.scenarios)
    if size > MOST_SIZE:
        note = f"The extensive form has {size:,} variables and coefficients: too many for HiGHS."
        return ExactResult(incumbent, notes=(note,))
    model = extensive_form(program, all_of(program))
    columns = model.columns()
    bound = -inf
    while True:
        start = None if incumbent is None else incumbent.values
        allowed = FIRST_GAP if start is None else solver_gap(gap)
        result = solve_integer(model, budget.part(SOLVER_SHARE), allowed, start)
        if start is not None and result.bound < inf:  # the start disproves "infeasible"
            bound = result.bound
        if incumbent is None and result.bound == inf:
            return ExactResult(None, _without_costs(model, budget))
        if incumbent is None and result.has_failed:
            relaxation_of(program, budget)  # it raises if the cause is a cost with no floor
        scale = inf if start is None else np.abs(columns.cost * start).sum()
        known = incumbent.pricing.cost if incumbent else inf
        if result.values is not None:
            incumbent = _better(program, incumbent, result.values, budget)
        if incumbent is None or incumbent.pricing.cost >= known:
            break
        if RESCALE_AT * np.abs(columns.cost * incumbent.values).sum() >= scale:
            break
        if budget.spent:
            break
    if not columns.is_whole.any():
        return ExactResult(incumbent, lp_bound(program, budget, MOST_SIZE), result.has_failed)
    return ExactResult(incumbent, bound, result.has_failed)


def _better(
    program: TwoStageProgram, incumbent: Incumbent | None, values: Floats, budget: Budget
) -> Incumbent | None:
    since = budget.elapsed
    if incumbent and np.array_equal(values, incumbent.values):
        return incumbent
    pricing = priced(program, all_of(program), values)
    return cheaper(incumbent, Incumbent(pricing, since), budget) if pricing else incumbent


def solver_gap(gap: float) -> float:
    """What to ask of HiGHS, so that `gap` still holds once its bound has been made safe."""
    return max(min(gap, FIRST_GAP) - OPTIMAL_GAP, CLOSED)


def cheaper(incumbent: Incumbent | None, other: Incumbent, budget: Budget) -> Incumbent | None:
    """Whichever costs less, once the other's second stages have been solved."""
    pricing = other.pricing
    known = incumbent.pricing.cost if incumbent else inf
    if incumbent and np.array_equal(pricing.first, incumbent.pricing.first):
        for scenario, values in enumerate(pricing.solutions):
            if values is not None:
                incumbent.pricing.offer(scenario, values)
        return incumbent
    pricing.screen(budget, known)
    if incumbent is None and not len(pricing.impossible):
        pricing.complete(Budget(budget.left + GRACE_SECONDS))
    return other if pricing.cost < known else incumbent


def _without_costs(model: Program, budget: Budget) -> float:
    """HiGHS can say "infeasible or unbounded". With no costs, it tells which."""
    result = solve_guarded(model, np.zeros(model.width), budget, 0)
    if result.values is not None:
        raise unbounded("the program")
    return inf if result.bound == inf else -inf


def why_infeasible(program: TwoStageProgram, budget: Budget) -> str:
    def is_impossible(model: Program) -> bool:
        return (
            not budget.spent and solve_guarded(model, np.zeros(model.width), budget, 0).bound == inf
        )

    if is_impossible(extensive_form(program, NO_SCENARIO)):
        return "The first stage's own constraints have no solution. Check them and its bounds."
    for scenario, name in enumerate(program.names):
        if is_impossible(extensive_form(program, only(scenario))):
            return (
                f"The scenario '{name}' has no solution, whatever the decision. Correct it, or "
                "let a variable with a high cost make up what is short."
            )
    return (
        "No one decision leaves every scenario a solution. Let a variable with a high cost make "
        "up what is short."
    )
