"""The LP relaxation of the full model, in which bins and items can both be split."""

from weakref import WeakKeyDictionary

from l2o.core.model.cost_model import best_model
from l2o.core.runtime.budget import Budget
from l2o.solver.planning.bounds.aggregate_lp import AGGREGATE_LP, solve_aggregate_lp
from l2o.solver.planning.bounds.benders_relaxation import BENDERS_RELAXATION, solve_by_benders
from l2o.solver.planning.bounds.closed_form import CLOSED_FORM, Relaxation, closed_form
from l2o.solver.planning.bounds.volume import VOLUME_BOUND, VolumeBound
from l2o.solver.planning.prepare.problem import Problem

# The LP may take this share of the time left, so that there is some for a first plan.
SHARE_OF_TIME = 0.3

# A method asks for the LP several times, and should pay for it once.
_solved: WeakKeyDictionary[Problem, Relaxation] = WeakKeyDictionary()


def solve_relaxation(problem: Problem, budget: Budget) -> Relaxation:
    """Where the LP is not solved in time, the closed form stands in, with a weaker bound."""
    model = best_model((CLOSED_FORM, AGGREGATE_LP, BENDERS_RELAXATION), problem.rules)
    if model is CLOSED_FORM:
        return closed_form(problem)
    if problem not in _solved:
        is_late = budget.spent
        share = budget.part(SHARE_OF_TIME)
        solve = solve_aggregate_lp if model is AGGREGATE_LP else solve_by_benders
        _solved[problem] = closed_form(problem) if is_late else solve(problem, share)
    return _solved[problem]


def quick_bound(problem: Problem, budget: Budget) -> float:
    """The better of the LP relaxation and the volume bound. It holds for every booking."""
    tiers = problem.tiers
    bound = solve_relaxation(problem, budget).objective
    if VOLUME_BOUND.supports(problem.rules) and not budget.overdue:
        bound = max(bound, VolumeBound(problem).best(tiers.fewest, tiers.most).bound)
    return bound if bound < float("inf") else 0.0
