"""HiGHS under a time limit that holds.

HiGHS can overrun its own limit by many seconds on a large model. Such a model is solved in a
child process, which streams its results and is killed at the deadline.
"""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from math import inf
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from l2o.runtime.budget import Budget
from l2o.runtime.mip import Program, Result, solve_mip

MOST_NONZEROS_IN_PROCESS = 10_000
_CHILD = (
    "import sys; sys.path.append(sys.argv[1]); from l2o.runtime.guarded_mip import serve; serve()"
)


def solve_guarded(program: Program, budget: Budget, seconds: float = inf, gap: float = 0) -> Result:
    seconds = min(seconds, budget.left)
    if program.nonzeros > MOST_NONZEROS_IN_PROCESS:
        return _solve_in_child(program, budget, seconds, gap)

    def watch(highs: Any) -> None:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.spent))

    return solve_mip(program, seconds, gap, watch)


def _solve_in_child(program: Program, budget: Budget, seconds: float, gap: float) -> Result:
    deadline = perf_counter() + seconds
    best = Result(None, -inf)
    child: Any = subprocess.Popen(
        [sys.executable, "-P", "-c", _CHILD, str(Path(__file__).parents[2])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C is for the parent to handle
    )

    def converse() -> None:
        nonlocal best
        with suppress(EOFError, OSError, pickle.UnpicklingError):  # the child ended or was killed
            pickle.dump((program, seconds, gap), child.stdin)
            child.stdin.flush()
            while True:
                values, bound = pickle.load(child.stdout)
                best = Result(best.values if values is None else values, max(bound, best.bound))

    listener = threading.Thread(target=converse, daemon=True)
    listener.start()
    try:
        while listener.is_alive() and perf_counter() < deadline and not budget.spent:
            listener.join(0.02)
    finally:
        child.kill()
        listener.join()
        with suppress(BrokenPipeError):
            child.stdin.close()
        child.stdout.close()
        child.wait()
    return best


def serve() -> None:
    """The child's side: read a program, write each better point or bound."""
    program, seconds, gap = pickle.load(sys.stdin.buffer)
    bound_sent = -inf

    def send(values: Any, bound: float) -> None:
        pickle.dump((values, bound), sys.stdout.buffer)
        sys.stdout.buffer.flush()

    def send_bound(event: Any) -> None:
        nonlocal bound_sent
        if bound_sent < event.data_out.mip_dual_bound < inf:
            bound_sent = event.data_out.mip_dual_bound
            send(None, bound_sent)

    def watch(highs: Any) -> None:
        highs.cbMipInterrupt.subscribe(send_bound)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: send(np.array(event.data_out.mip_solution), -inf)
        )

    send(*solve_mip(program, seconds, gap, watch))
