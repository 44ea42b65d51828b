"""What to say when a search ends with neither a plan nor a proof that there is none."""

from collections.abc import Mapping
from math import inf

from l2o.core.messages import Message, Remedy, option, table_option
from l2o.core.runtime.budget import Budget
from l2o.learning.methods.last_resort import with_last_resort
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse
from l2o.solver.planning.results.answer import Solution, as_plan, unarranged

# For the loads that show how much does fit.
ROUNDS = 4
SECONDS = 0.5


def why_unknown(problem: Problem, booked: Mapping[str, int] | None, is_stopped: bool) -> Message:
    """`booked` is None if the booking was free. After Ctrl-C, nothing more is loaded."""
    origin = problem.instance.origin
    if problem.has_shapes and not is_stopped and (shortfall := _shortfall(problem, booked)):
        price = table_option("unserved_cost") if origin.is_from_tables else "unserved_cost"
        return Message(
            f"{shortfall} It is not proven that the rest cannot fit.",
            Remedy("{} more or larger {}s.", "Offer" if booked is None else "Book", origin.bin),
            Remedy("Or set {} to load what fits and leave the rest.", price),
            Remedy("A longer {} helps only if tighter loads exist.", option("time_limit")),
        )
    remedies = [Remedy("Raise {}.", option("time_limit"))]
    if not problem.is_exact:
        remedies.append(Remedy("It may also help to round the sizes and weights to 12 digits."))
    return Message(
        "The search ended with neither a plan nor a proof that there is none.", *remedies
    )


def _shortfall(problem: Problem, booked: Mapping[str, int] | None) -> str | None:
    """How many pieces find room on the worst day, if the others may stay behind."""
    instance = problem.instance
    units = problem.by_name(problem.tiers.most) if booked is None else dict(booked)
    lenient = Problem(with_last_resort(instance), problem.seed, booked=units)
    with Budget(SECONDS).running() as budget:
        recourse = Recourse(lenient, lenient.tiers.counts(units), budget).refine(0, budget, ROUNDS)
    if recourse.cost == inf:
        return None
    days = unarranged(as_plan(Solution(recourse, 0, "completed"), "", 0, True)).scenarios or ()
    left = [sum(copies for _, copies in day.unserved) for day in days]
    if not any(left):
        return None
    worst = left.index(max(left))
    pieces = sum(instance.scenarios[worst].copies)
    return (
        f"On {instance.day_name(worst)}, the best loads found have room for "
        f"{pieces - left[worst]:,} of the {pieces:,} pieces."
    )
