"""The solves that analyses are made of."""

from collections.abc import Mapping
from dataclasses import dataclass

from l2o.core.model.instance import Instance
from l2o.core.model.plan import SOLVER_FAILURE, Plan
from l2o.learning.methods.api import evaluate, plan
from l2o.operations.analysis.out_of_sample import Bill, bill_of
from l2o.operations.placing import has_settled
from l2o.solver.planning.results.answer import recourse_of

# A search that was stopped this close to its bound has as good as finished.
FINISHED_GAP = 0.01
CUT_SHORT = "cut short by the time limit"  # the status of a row that lacks a figure for that reason


def is_cut_short(result: Plan) -> bool:
    """Whether a stop or the time limit ended the search while it could still gain much."""
    return is_far_from_bound(result) and not has_settled(result)


def is_far_from_bound(result: Plan) -> bool:
    """Whether a stop or the time limit ended the search with a wide gap."""
    if result.stopped_by not in ("interrupt", "time_limit", SOLVER_FAILURE):
        return False
    return result.gap is None or result.gap > FINISHED_GAP


class NoPlan(Exception):
    """The instance is infeasible, or the time ran out."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan


@dataclass(frozen=True)
class PricedBooking:
    booked: dict[str, int]
    cost: float
    bound: float
    bill: Bill
    seconds: float
    is_cut_short: bool = False

    @property
    def gap(self) -> float:
        """In percent."""
        return 100 * (1 - self.bound / self.cost) if self.cost else 0.0


@dataclass(frozen=True)
class Solver:
    """The time limit is for each solve."""

    time_limit: float = 2.0
    gap: float = 1e-4
    seed: int = 0

    def solve(self, instance: Instance, share_of_time: float = 1.0) -> PricedBooking:
        seconds = self.time_limit * share_of_time
        return _priced(plan(instance, "exact", time_limit=seconds, gap=self.gap, seed=self.seed))

    def price(self, booked: Mapping[str, int], instance: Instance) -> PricedBooking:
        """A given booking, with as much effort on its loads as a solve may have."""
        return _priced(evaluate(booked, instance, time_limit=self.time_limit, gap=self.gap))


def _priced(result: Plan) -> PricedBooking:
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if result.expected_cost is None or result.lower_bound is None:
        raise NoPlan(result)
    return PricedBooking(
        result.booked,
        result.expected_cost,
        result.lower_bound,
        bill_of(recourse_of(result)),
        result.seconds,
        is_cut_short(result),
    )
