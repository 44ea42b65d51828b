"""One search on one instance with one time limit, steered in different ways."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from l2o.core.model.instance import Instance
from l2o.core.model.tables import Row
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.control import pass_on_interrupt
from l2o.learning.methods.api import DEFAULT_GAP
from l2o.learning.waste.scope import is_worth_steering
from l2o.learning.waste.steering import Holds, steered_booking
from l2o.solver.planning.heuristics.repair import OutOfTime
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.search.choice import new_search
from l2o.solver.planning.warm_up import warm_up_for

CONTROL = "control"


@dataclass(frozen=True)
class Racer:
    """One way to steer the search."""

    name: str
    holds: Holds | None = None  # with none, the search has only its own LPs
    training_seed: int = 0


def race(instance: Instance, variants: Sequence[Racer], seconds: float) -> list[Row]:
    """A row for the control and for each variant. Steering is on the clock."""
    warm_up_for(instance)
    about = {"auto_steers": is_worth_steering(Problem(instance))}
    return [about | _run(instance, variant, seconds) for variant in (Racer(CONTROL), *variants)]


def _run(instance: Instance, variant: Racer, seconds: float) -> Row:
    row: Row = {"racer": variant.name, "training_seed": variant.training_seed, "cost": None}
    with Budget(seconds).running() as budget:
        problem = Problem(instance)
        start = partial(steered_booking, problem, variant.holds, budget) if variant.holds else None
        try:
            search = new_search(problem, DEFAULT_GAP, budget).run(start)
        except OutOfTime:
            return row
        finally:
            pass_on_interrupt(budget.cause)  # a run that Ctrl-C cut short must not be scored
        return row | {"cost": search.cost, "bound": search.bound, "seconds": budget.elapsed}
