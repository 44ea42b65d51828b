"""What the studies' answers share with plans: a status, a bound, a gap, and a check."""

from math import inf, isfinite
from typing import Any

from l2o.model.errors import Fault
from l2o.model.plan import OPTIMAL_GAP, SOLVER_FAILURE
from l2o.runtime.budget import Budget

Answer = dict[str, Any]
# A gap below this is rounding error.
ROUNDING = 1e-12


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
    if cost - bound <= ROUNDING * abs(cost):
        return 0.0
    return (cost - bound) / (abs(cost) or abs(bound))


def answer(
    study: str,
    method: str,
    budget: Budget,
    cost: float,
    bound: float,
    wanted_gap: float,
    maximise: bool = False,
    has_failed: bool = False,
) -> Answer:
    """The head of an answer. When maximising, pass the profit and its bound negated.

    `has_failed` says that HiGHS ended before its gap or its time.
    """
    head = {"format": f"l2o-{study}/1", "method": method, "seconds": budget.elapsed}
    ending = SOLVER_FAILURE if has_failed else budget.cause if budget.spent else "completed"
    if cost == inf:
        mend = {
            SOLVER_FAILURE: "HiGHS failed, perhaps for want of memory. Try another --method.",
            "completed": f"The method '{method}' has run to its end. Try another --method.",
        }.get(ending, "Raise --time-limit, or try another --method.")
        reason = f"There is neither an answer nor a proof that none exists. {mend}"
        return head | {"status": "unknown", "stopped_by": ending, "reason": reason}
    cost, bound = float(cost), float(min(bound, cost))
    gap = relative_gap(cost, bound)
    figures = (
        {"expected_profit": -cost, "upper_bound": -bound}
        if maximise
        else {"cost": cost, "lower_bound": bound}
    )
    stopped_by = "gap" if gap <= max(wanted_gap, OPTIMAL_GAP) else ending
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
