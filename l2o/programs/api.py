"""`decide`: a method's first stage for a program, with its real cost and a bound."""

from dataclasses import replace
from math import inf, isfinite
from numbers import Real

from l2o.formats.files.access import PathLike
from l2o.formats.smps.program import read_smps
from l2o.learning.saved import PROGRAM, Model, load_model, shipped_program_model
from l2o.model.decision import Decision
from l2o.model.errors import InputError, suggest
from l2o.model.plan import OPTIMAL_GAP
from l2o.model.two_stage import TwoStageProgram
from l2o.programs.bound import lp_bound
from l2o.programs.exact import Found, exact, why_infeasible
from l2o.programs.finalists import Held, best_of
from l2o.programs.methods import METHODS
from l2o.runtime.budget import Budget
from l2o.runtime.ratios import relative_gap

EXACT = "exact"
WITH_A_MODEL = ("learned", "classifier")
SEARCHES = ("learned", "lp-search")
# Where a decision's LP is this share below its real cost, the LP ranks decisions badly. On server
# location it is under 2% below, and where whole tasks go to bought capacity, over 30%.
WEAK_LP = 0.05
DEFAULT_SECONDS = 60.0
# Of the time left: for the method, and then for the LP bound.
METHOD_SHARE = 0.8
BOUND_SHARE = 0.8
POLISH_SHARE = 0.2  # for the second stages of the decision that `exact` starts from


def decide(
    program: TwoStageProgram | PathLike,
    method: str = "learned",
    *,
    model: Model | PathLike | None = None,
    time_limit: float = DEFAULT_SECONDS,
) -> Decision:
    """Choose the first stage of a two-stage program, and price it on every scenario.

    Args:
        program: A program, or the path of an SMPS core file.
        method: "learned", "classifier", "exact", "hedging" or "rounding"; or one of the untrained
            controls "lp-search", "lp-rule", "vote-rule" and "blend-rule".
        model: For the first two, a model or its folder. By default it is the one that ships.
        time_limit: Seconds, for the decision, its pricing and the bound. It is overrun only to
            give each scenario a first solution.
    """
    if method != EXACT and method not in METHODS:
        raise InputError(f"There is no method '{method}'. {suggest(method, [EXACT, *METHODS])}")
    if not (isinstance(time_limit, Real) and 0 < time_limit < inf):
        raise InputError(f"The time limit is {time_limit!r}. Give a number of seconds above 0.")
    if model is not None and method not in WITH_A_MODEL:
        raise InputError(f"The method '{method}' uses no model. Remove it, or use 'learned'.")
    if model is not None:
        model = model if isinstance(model, Model) else load_model(model)
        model.require_for(PROGRAM)
    elif method in WITH_A_MODEL:
        model = shipped_program_model()  # before the clock starts, since it may compile
    program = program if isinstance(program, TwoStageProgram) else read_smps(program)
    with Budget(time_limit).running() as budget:
        found = run(program, method, model, budget)
        if held := found.held:
            if found.bound == -inf:
                found = replace(found, bound=lp_bound(program, budget.part(BOUND_SHARE)))
            held.pricing.polish(budget)
        return _answer(program, method, found, budget)


def run(program: TwoStageProgram, method: str, model: Model | None, budget: Budget) -> Found:
    """Only the extensive form gives a bound here."""
    if not len(program.choices):
        note = "The first stage has no binary variable, so the extensive form was solved."
        return _with_note(exact(program, None, budget), note if method != EXACT else None)
    rank = METHODS["lp-search" if method == EXACT else method]
    held = best_of(program, lambda relaxation: rank(relaxation, model), budget.part(METHOD_SHARE))
    if method == EXACT:
        return _solved_from(program, held, budget)
    if held is None:
        note = (
            f"'{method}' found no decision that serves every scenario, so HiGHS was asked for one."
        )
        return _with_note(exact(program, None, budget), note)
    if relative_gap(held.pricing.floor, held.pricing.lp_cost) <= WEAK_LP:
        return Found(held)
    weakness = f"'{method}' steers by the LP, which is far below this program's real costs"
    if method in SEARCHES:
        note = f"{weakness}. So HiGHS went on from its decision."
        return _with_note(_solved_from(program, held, budget), note)
    return _with_note(Found(held), f"{weakness}. 'exact' may do much better.")


def _solved_from(program: TwoStageProgram, held: Held | None, budget: Budget) -> Found:
    # On a large model, HiGHS may not finish even its first LP.
    bound = lp_bound(program, budget.part(BOUND_SHARE))
    if held:
        held.pricing.polish(budget.part(POLISH_SHARE))
    found = exact(program, held, budget)
    return replace(found, bound=max(bound, found.bound))


def _with_note(found: Found, note: str | None) -> Found:
    return replace(found, notes=(*found.notes, note)) if note and found.held else found


def _answer(program: TwoStageProgram, method: str, found: Found, budget: Budget) -> Decision:
    notes = [*program.notes, *found.notes]
    if found.has_failed:
        notes.append("HiGHS failed on the extensive form, perhaps for want of memory.")
    if found.held is None:
        is_infeasible = found.bound == inf
        reason = "There is neither a decision nor a proof that none exists. Raise --time-limit."
        return Decision(
            method=method,
            status="infeasible" if is_infeasible else "unknown",
            reason=why_infeasible(program, budget) if is_infeasible else reason,
            seconds=budget.elapsed,
            notes=notes,
        )
    pricing = found.held.pricing
    cost = pricing.cost + program.constant
    bound = found.bound + program.constant
    # A bound above a solution that exists shows that HiGHS went wrong.
    bound = min(bound, cost) if bound <= cost + OPTIMAL_GAP * abs(cost) else -inf
    gap = relative_gap(cost, bound)
    if len(pricing.open) and gap > OPTIMAL_GAP:
        notes.append(
            f"The second stage is not proven best in {len(pricing.open)} of "
            f"{len(program.scenarios)} scenarios, so this decision may cost less than is stated."
        )
    first = program.first
    return Decision(
        method=method,
        status="optimal" if gap <= OPTIMAL_GAP else "feasible",
        decision={
            name: int(value) if is_whole else float(value)
            for name, value, is_whole in zip(first.names, pricing.first, first.whole, strict=True)
        },
        expected_cost=cost,
        lower_bound=bound if isfinite(bound) else None,
        gap=gap if isfinite(gap) else None,
        first_stage_cost=pricing.first_cost + program.constant,
        scenario_costs=pricing.costs.tolist(),
        decision_seconds=found.held.since,
        seconds=budget.elapsed,
        notes=notes,
    )
