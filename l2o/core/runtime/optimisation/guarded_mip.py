"""HiGHS under a time limit that holds, and whose failures are results.

HiGHS can overrun its own limit by many seconds on a large model. Such a model is solved in a
child process, which streams its results and is killed at the deadline.
"""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Any

import highspy
import numpy as np

from l2o.core.errors import WorkerLostError
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.child import Child, send
from l2o.core.runtime.optimisation.program import (
    SHORTEST_SECONDS,
    Program,
    check,
    is_infeasible,
    is_optimal,
)

MOST_NONZEROS_IN_PROCESS = 10_000
POLL_SECONDS = 0.02


@dataclass(frozen=True)
class MipResult:
    """The best point found, if any, and a lower bound: infinite when there is no point."""

    values: Floats | None
    bound: float
    has_failed: bool = False  # the solver ended before its gap or its time


@dataclass(frozen=True)
class _MipJob:
    program: Program
    cost: Floats
    seconds: float
    gap: float
    start: Floats | None
    options: Mapping[str, Any]


def solve_guarded(
    program: Program,
    cost: Floats,
    budget: Budget,
    gap: float,
    start: Floats | None = None,
    options: Mapping[str, Any] | None = None,
) -> MipResult:
    """What HiGHS reports for `program` at these costs. `solve_mip` makes a safe bound of it."""
    job = _MipJob(program, cost, budget.left, gap, start, options or {})
    if program.nonzeros > MOST_NONZEROS_IN_PROCESS:
        try:
            return _solve_in_child(job, budget)
        except WorkerLostError:  # no process could be started
            return MipResult(None, -inf, has_failed=True)

    def watch(highs: Any) -> None:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.spent))

    return _solve(job, watch)


def _solve(job: _MipJob, watch: Callable[[Any], None]) -> MipResult:
    """Solve in this process. `watch` attaches callbacks to HiGHS before it starts."""
    if job.program.width == 0:
        rows = job.program.rows()
        is_feasible = (rows.lower <= 0).all() and (rows.upper >= 0).all()
        return MipResult(np.zeros(0), 0.0) if is_feasible else MipResult(None, inf)
    try:
        highs = job.program.load(cost=job.cost)
        highs.setOptionValue("time_limit", max(job.seconds, SHORTEST_SECONDS))
        highs.setOptionValue("mip_rel_gap", job.gap)
        for option in job.options.items():
            check(highs.setOptionValue(*option))
        if job.start is not None:
            highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)
        watch(highs)
        check(highs.run())
    except Exception:  # whatever HiGHS does, the caller keeps what it had
        return MipResult(None, -inf, has_failed=True)
    if is_infeasible(highs):
        return MipResult(None, inf)
    status = highspy.HighsModelStatus
    stops = status.kTimeLimit, status.kInterrupt, status.kSolutionLimit
    if not (is_optimal(highs) or highs.getModelStatus() in stops):
        return MipResult(None, -inf, has_failed=True)
    info = highs.getInfo()
    found = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    values = np.array(highs.getSolution().col_value) if found else None
    return MipResult(values, info.mip_dual_bound if info.mip_dual_bound < inf else -inf)


def _solve_in_child(job: _MipJob, budget: Budget) -> MipResult:
    best = MipResult(None, -inf)
    has_ended = False

    def merge(new: MipResult) -> None:
        nonlocal best
        values = best.values if new.values is None else new.values
        best = MipResult(values, max(best.bound, new.bound), new.has_failed)

    def follow() -> None:
        nonlocal has_ended
        with suppress(Exception):  # whatever befalls the child, the caller keeps what it had
            merge(child.call(partial(_solve, job, _stream_results), merge))
            has_ended = True

    # This thread does not have the caller's front end, so the child need not import it.
    follower = threading.Thread(target=follow, daemon=True)
    with Child(is_quiet=True) as child:
        follower.start()
        try:
            while follower.is_alive() and not budget.spent:
                follower.join(POLL_SECONDS)
            has_died = not follower.is_alive() and not has_ended
        finally:
            child.kill()
            follower.join()
    return replace(best, has_failed=True) if has_died else best


def _stream_results(highs: Any) -> None:
    """In the child: send each better point or bound."""
    bound_sent = -inf

    def send_bound(event: Any) -> None:
        nonlocal bound_sent
        if bound_sent < event.data_out.mip_dual_bound < inf:
            bound_sent = event.data_out.mip_dual_bound
            send(MipResult(None, bound_sent))

    def send_point(event: Any) -> None:
        send(MipResult(np.array(event.data_out.mip_solution), -inf))

    highs.cbMipInterrupt.subscribe(send_bound)
    highs.cbMipImprovingSolution.subscribe(send_point)
