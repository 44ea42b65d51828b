"""Real loads for one date's open orders, at a fixed effort so that runs repeat."""

from collections.abc import Mapping, Sequence
from math import inf

from l2o.core.errors import InputError
from l2o.core.model.instance import Instance, Scenario
from l2o.core.model.plan import DayPlan
from l2o.core.runtime.budget import Budget
from l2o.learning.methods.api import evaluate
from l2o.learning.methods.last_resort import with_last_resort
from l2o.operations.placing import effort_for
from l2o.solver.packing.params import Effort
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.answer import Solution, as_plan, unarranged

GAP = 0.002
# Before an order is given up for want of room, the full search gets so long.
LAST_SECONDS = 5.0


def loads_for(
    rules: Instance,
    days: Sequence[Scenario],
    booked: Mapping[str, int],
    effort: Effort,
    joins: bool = False,
) -> Sequence[DayPlan]:
    """What cannot be carried is left behind, as a last resort.

    Unless it `joins` consignments, each item goes by its own overflow price.
    """
    if not days:
        return []
    if rules.origin.consignment_price and not joins:
        days = [day.model_copy(update={"consignees": None}) for day in days]
    instance = rules.model_copy(update={"scenarios": tuple(days)})
    if (found := _packed(instance, booked, effort)) is not None:
        return found
    if effort > Effort.GREEDY and not instance.has_shapes:  # with shapes it would never end early
        for attempt in (instance, with_last_resort(instance)):
            if (loads := evaluate(booked, attempt, time_limit=LAST_SECONDS).scenarios) is not None:
                return loads
    if (found := _packed(with_last_resort(instance), booked, effort)) is None:
        raise InputError("No loads were found for these orders. Check their sizes.")
    return found


def _packed(
    instance: Instance, booked: Mapping[str, int], effort: Effort
) -> Sequence[DayPlan] | None:
    problem = Problem(instance, booked=booked)
    budget = Budget()
    recourse = Recourse(problem, problem.tiers.counts(booked), budget)
    recourse.refine(GAP, budget, effort_for(problem, effort))
    if recourse.cost == inf:
        return None
    solution = Solution(recourse, recourse.bound, "completed")
    return unarranged(as_plan(solution, "dispatch", 0, True)).scenarios
