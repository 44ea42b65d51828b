"""From what was found for a program to a `Decision`, with its status and its notes."""

from math import inf, isfinite

import numpy as np

from l2o.core.messages import Message, Remedy, option
from l2o.core.model.decision import Decision
from l2o.core.model.plan import OPTIMAL_GAP
from l2o.core.model.two_stage import TwoStageProgram
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import relative_gap
from l2o.learning.programs.exact import EXACT, ExactResult, why_infeasible
from l2o.learning.programs.pricing import SecondStageCosts

# A gap is put down to the solver's tolerance only below this share of the least cost of a unit.
NEGLIGIBLE_SHARE = 1e-3
MORE_TIME = Remedy("Raise {}.", option("time_limit"))


def _tolerance(pricing: SecondStageCosts) -> float:
    """How near a bound can be expected to come to a cost that is zero, or whose terms cancel."""
    program = pricing.program
    unit_costs = [np.abs(program.first.cost)]
    terms = float(unit_costs[0] @ np.abs(pricing.first))
    for probability, stage, values in zip(
        program.probabilities, program.scenarios, pricing.solutions, strict=True
    ):
        if values is not None:
            unit_costs.append(np.abs(stage.cost))
            terms += probability * float(unit_costs[-1] @ np.abs(values))
    sizes = np.concatenate(unit_costs)
    least = float(sizes[sizes > 0].min()) if sizes.any() else 0.0
    return min(OPTIMAL_GAP * max(terms, least), NEGLIGIBLE_SHARE * least)


def gap_of(pricing: SecondStageCosts, bound: float) -> float:
    """`bound` is without the program's constant."""
    constant = pricing.program.constant
    gap = relative_gap(pricing.cost + constant, bound + constant)
    if gap > OPTIMAL_GAP and pricing.cost - bound <= _tolerance(pricing):
        return 0.0
    return gap


def answer(program: TwoStageProgram, method: str, found: ExactResult, budget: Budget) -> Decision:
    notes = [*program.notes, *found.notes]
    if found.has_failed:
        notes.append("HiGHS failed on the extensive form, perhaps for want of memory.")
    if found.incumbent is None:
        is_infeasible = found.bound == inf
        reason = Message("There is neither a decision nor a proof that none exists.", MORE_TIME)
        return Decision(
            method=method,
            status="infeasible" if is_infeasible else "unknown",
            reason=why_infeasible(program, budget) if is_infeasible else reason,
            seconds=budget.elapsed,
            notes=notes,
        )
    pricing = found.incumbent.pricing
    cost = pricing.cost + program.constant
    # A bound above a solution that exists shows that HiGHS went wrong.
    is_sound = found.bound - pricing.cost <= max(OPTIMAL_GAP * abs(cost), _tolerance(pricing))
    bound = min(found.bound, pricing.cost) if is_sound else -inf
    gap = gap_of(pricing, bound)
    if bound == -inf:
        notes.append(
            Message(
                "No lower bound was proven, so a much cheaper decision may exist.",
                MORE_TIME,
                Remedy("Or use {}.", option("method", EXACT)),
                Remedy("It helps to give every variable finite bounds."),
            )
        )
    if len(pricing.open) and gap > OPTIMAL_GAP:
        notes.append(
            f"The second stage is not proven best in {len(pricing.open)} of "
            f"{len(program.scenarios)} scenarios, so this decision may cost less than is stated."
        )
    return Decision(
        method=method,
        status="optimal" if gap <= OPTIMAL_GAP else "feasible",
        decision=program.first.by_name(pricing.first),
        expected_cost=cost,
        lower_bound=bound + program.constant if isfinite(bound) else None,
        gap=gap if isfinite(gap) else None,
        first_stage_cost=pricing.first_cost + program.constant,
        scenario_costs=pricing.costs.tolist(),
        decision_seconds=found.incumbent.since,
        seconds=budget.elapsed,
        notes=notes,
    )
