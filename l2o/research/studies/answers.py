"""What the studies' answers share with plans: a status, a bound, a gap, and a check."""

from dataclasses import dataclass
from math import inf, isfinite
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict

from l2o.core.errors import VerificationError
from l2o.core.messages import Message, Remedy, option
from l2o.core.model.plan import OPTIMAL_GAP, SOLVER_FAILURE, Status
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.ratios import relative_gap
from l2o.research.studies.request import StudyRequest

# A stated figure may be off by this share of itself, or of one if it is smaller.
TOLERANCE = 1e-7
# The gap of an optimal answer is checked with this allowance, against a cost of at least so much.
GAP_ALLOWANCE = 1.001
SMALLEST_COST = 1e-3


@dataclass(frozen=True)
class StudyOutcome:
    """What a method achieved. When maximising, these are the profit and its bound, negated."""

    cost: float
    bound: float
    has_failed: bool = False  # whether HiGHS ended before its gap or its time


class StudyAnswer(BaseModel):
    """The head of an answer file. Fields that were never set are not written."""

    model_config = ConfigDict(frozen=True)

    study: ClassVar[str]
    maximises: ClassVar[bool] = False

    format: str = ""
    method: str = "given"
    seconds: float = 0.0
    status: Status
    stopped_by: str = ""
    reason: str | None = None  # why there is no answer
    # A study has either the first two or the second two.
    cost: float = inf
    lower_bound: float = -inf
    expected_profit: float = -inf
    upper_bound: float = inf
    gap: float = inf

    @classmethod
    def of(cls, outcome: StudyOutcome, request: StudyRequest, budget: Budget) -> Self:
        """The fields that all studies have. Each then adds its solution."""
        ending = budget.cause if budget.spent else "completed"
        if outcome.has_failed:
            ending = SOLVER_FAILURE
        answer = cls(
            format=f"l2o-{cls.study}/1",
            method=request.method,
            seconds=budget.elapsed,
            status="unknown",
            stopped_by=ending,
        )
        if outcome.cost == inf:
            return answer.with_fields(reason=_why_no_answer(request.method, ending))
        cost = float(outcome.cost)
        bound = float(min(outcome.bound, cost))
        gap = relative_gap(cost, bound)
        answer = answer.with_fields(
            status="optimal" if gap <= OPTIMAL_GAP else "feasible",
            stopped_by="gap" if gap <= max(request.gap, OPTIMAL_GAP) else ending,
            gap=gap,
        )
        if cls.maximises:
            return answer.with_fields(expected_profit=-cost, upper_bound=-bound)
        return answer.with_fields(cost=cost, lower_bound=bound)

    def with_fields(self, **fields: Any) -> Self:
        return self.model_copy(update=fields)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)


def require(holds: object, message: str) -> None:
    if not holds:
        raise VerificationError(message)


def require_close(stated: float, true: float, what: str) -> None:
    is_close = abs(stated - true) <= TOLERANCE * max(abs(stated), abs(true), 1)
    require(isfinite(stated) and is_close, f"{what} is {true}, not {stated}")


def require_sound_bound(cost: float, bound: float, status: str) -> None:
    is_below = bound <= cost + TOLERANCE * max(1, abs(cost))
    require(is_below, "the bound is on the wrong side of the answer")
    is_closed = cost - bound <= GAP_ALLOWANCE * OPTIMAL_GAP * max(abs(cost), SMALLEST_COST)
    require(status != "optimal" or is_closed, "called optimal with an open gap")


def _why_no_answer(method: str, ending: str) -> Message:
    finding = "There is neither an answer nor a proof that none exists."
    remedies = [Remedy("Try another {}.", option("method"))]
    if ending == SOLVER_FAILURE:
        finding += " HiGHS failed, perhaps for want of memory."
    elif ending == "completed":
        finding += f" The method '{method}' has run to its end."
    else:
        remedies.append(Remedy("Or raise {}.", option("time_limit")))
    return Message(finding, *remedies)
