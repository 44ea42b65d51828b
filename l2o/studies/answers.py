"""What the studies' answers share with plans: a status, a bound, a gap, and a check."""

from math import inf, isfinite
from typing import Any

from l2o.model.plan import OPTIMAL_GAP
from l2o.runtime.budget import Budget

Answer = dict[str, Any]


class Fault(Exception):
    """An independent check found that an answer is wrong."""


def require(holds: object, message: str) -> None:
    if not holds:
        raise Fault(message)


def require_close(stated: float, true: float, what: str) -> None:
    require(
        abs(stated - true) <= 1e-7 * max(abs(stated), abs(true), 1),
        f"{what} is {true}, not {stated}",
    )


def relative_gap(cost: float, bound: float) -> float:
    """Costs may be negative or zero here."""
    if not isfinite(cost - bound):
        return inf
    return 0.0 if cost - bound <= 1e-9 else (cost - bound) / (abs(cost) or abs(bound))


def answer(
    study: str,
    method: str,
    budget: Budget,
    cost: float,
    bound: float,
    wanted_gap: float,
    maximise: bool = False,
) -> Answer:
    """The head of an answer. When maximising, pass the profit and its bound negated."""
    head = {"format": f"l2o-{study}/1", "method": method, "seconds": budget.elapsed}
    if cost == inf:
        return head | {
            "status": "unknown",
            "stopped_by": budget.cause if budget.spent else "completed",
            "reason": (
                "There is neither an answer nor a proof that none exists. Raise --time-limit, or "
                "try the default method."
            ),
        }
    cost, bound = float(cost), float(min(bound, cost))
    gap = relative_gap(cost, bound)
    figures = (
        {"expected_profit": -cost, "upper_bound": -bound}
        if maximise
        else {"cost": cost, "lower_bound": bound}
    )
    stopped_by = (
        "gap"
        if gap <= max(wanted_gap, OPTIMAL_GAP)
        else budget.cause
        if budget.spent
        else "completed"
    )
    return (
        head
        | {"status": "optimal" if gap <= OPTIMAL_GAP else "feasible", "stopped_by": stopped_by}
        | figures
        | {"gap": gap}
    )


def require_sound_bound(cost: float, bound: float, status: str) -> None:
    require(
        bound <= cost + 1e-7 * max(1, abs(cost)), "the bound is on the wrong side of the answer"
    )
    require(
        status != "optimal" or cost - bound <= 1.001e-6 * max(abs(cost), 1e-3),
        "called optimal with an open gap",
    )
