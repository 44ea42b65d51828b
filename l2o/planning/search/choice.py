"""Which search a problem needs."""

from l2o.planning.prepare.problem import Problem
from l2o.planning.search.boxes import Range
from l2o.planning.search.branch_and_bound import Progress, Search
from l2o.runtime.budget import Budget


def new_search(
    problem: Problem,
    gap: float,
    budget: Budget,
    progress: Progress | None = None,
    within: Range | None = None,
) -> Search:
    """A search of all bookings, or of those `within` a range."""
    if problem.is_tight:
        from l2o.planning.search.tight_search import TightSearch

        return TightSearch(problem, gap, budget, progress, within)
    return Search(problem, gap, budget, progress, within)
