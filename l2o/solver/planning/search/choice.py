"""Which search a problem needs."""

from l2o.core.runtime.budget import Budget
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.search.boxes import Range
from l2o.solver.planning.search.branch_and_bound import BranchAndBound, Progress


def new_search(
    problem: Problem,
    gap: float,
    budget: Budget,
    progress: Progress | None = None,
    within: Range | None = None,
) -> BranchAndBound:
    """A search of all bookings, or of those `within` a range."""
    if problem.has_shapes:
        from l2o.solver.planning.search.placing_search import PlacingSearch

        return PlacingSearch(problem, gap, budget, progress, within)
    if problem.is_tight:
        from l2o.solver.planning.search.tight_search import TightSearch

        return TightSearch(problem, gap, budget, progress, within)
    return BranchAndBound(problem, gap, budget, progress, within)
