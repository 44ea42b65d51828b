"""HiGHS under a time limit that holds, and whose failures are results.

HiGHS can overrun its own limit by many seconds on a large model. Such a model is solved in a
child process, which streams its results and is killed at the deadline.
"""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.program import SHORTEST_SECONDS, Program, check, is_infeasible, is_optimal

MOST_NONZEROS_IN_PROCESS = 10_000
POLL_SECONDS = 0.02
_CHILD = f"import sys; sys.path.append(sys.argv[1]); from {__name__} import serve; serve()"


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


@dataclass(frozen=True)
class _Report:
    """What the child has so far."""

    result: MipResult
    is_final: bool = False


def solve_guarded(
    program: Program,
    cost: Floats,
    budget: Budget,
    gap: float,
    start: Floats | None = None,
    options: Mapping[str, Any] | None = None,
) -> MipResult:
    """HiGHS's own word on `program` at these costs. `solve_mip` makes a bound of it."""
    job = _MipJob(program, cost, budget.left, gap, start, options or {})
    if program.nonzeros > MOST_NONZEROS_IN_PROCESS:
        try:
            return _solve_in_child(job, budget)
        except OSError:  # no process could be started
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
    best = _Report(MipResult(None, -inf))
    child: Any = subprocess.Popen(
        [sys.executable, "-P", "-c", _CHILD, str(Path(__file__).parents[3])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # Ctrl-C is for the parent to handle
    )

    def converse() -> None:
        nonlocal best
        with suppress(EOFError, OSError, pickle.UnpicklingError):  # the child ended or was killed
            pickle.dump(job, child.stdin)
            child.stdin.flush()
            while not best.is_final:
                report = pickle.load(child.stdout)
                new = report.result
                old = best.result
                values = old.values if new.values is None else new.values
                merged = MipResult(values, max(old.bound, new.bound), new.has_failed)
                best = _Report(merged, report.is_final)

    listener = threading.Thread(target=converse, daemon=True)
    listener.start()
    try:
        while listener.is_alive() and not budget.spent:
            listener.join(POLL_SECONDS)
        has_died = not listener.is_alive() and not best.is_final
    finally:
        child.kill()
        listener.join()
        with suppress(BrokenPipeError):
            child.stdin.close()
        child.stdout.close()
        child.wait()
    return replace(best.result, has_failed=True) if has_died else best.result


def serve() -> None:
    """The child's side: read a job, write each better point or bound."""
    job = pickle.load(sys.stdin.buffer)
    bound_sent = -inf

    def send(report: _Report) -> None:
        pickle.dump(report, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    def send_bound(event: Any) -> None:
        nonlocal bound_sent
        if bound_sent < event.data_out.mip_dual_bound < inf:
            bound_sent = event.data_out.mip_dual_bound
            send(_Report(MipResult(None, bound_sent)))

    def send_point(event: Any) -> None:
        send(_Report(MipResult(np.array(event.data_out.mip_solution), -inf)))

    def watch(highs: Any) -> None:
        highs.cbMipInterrupt.subscribe(send_bound)
        highs.cbMipImprovingSolution.subscribe(send_point)

    send(_Report(_solve(job, watch), is_final=True))
