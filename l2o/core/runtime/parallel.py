"""Threads, for the days of one solve."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from l2o.core.errors import InputError
from l2o.core.messages import front_end, worded_for

T = TypeVar("T")
U = TypeVar("U")


def cores() -> int:
    """The cores to use: all that this process may, unless L2O_THREADS says otherwise."""
    if given := os.environ.get("L2O_THREADS"):
        if not given.isdecimal() or int(given) < 1:
            raise InputError(f"L2O_THREADS is '{given}'. Set it to a whole number from 1 up.")
        return int(given)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def with_front_end(function: Callable[[], U]) -> Callable[[], U]:
    """For another thread, which would otherwise word its messages for Python."""
    callers = front_end()

    def worded() -> U:
        with worded_for(callers):
            return function()

    return worded


@cache
def _threads(count: int, _process: int) -> ThreadPoolExecutor:
    # Keyed by process, since a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(count, thread_name_prefix="l2o")


def thread_map(function: Callable[[T], U], tasks: Sequence[T]) -> list[U]:
    """`function` over `tasks`, in order, on every core. Worth it for compiled work only."""
    helpers = min(cores(), len(tasks)) - 1 if len(tasks) > 1 else 0
    if helpers < 1:
        return [function(task) for task in tasks]
    results: dict[int, U] = {}
    pending = iter(range(len(tasks)))

    def work() -> None:
        for index in pending:
            results[index] = function(tasks[index])

    pool = _threads(cores() - 1, os.getpid())
    running = [pool.submit(with_front_end(work)) for _ in range(helpers)]
    work()
    for helper in running:
        # Within another map, all threads may be taken, and waiting for one would never end.
        if not helper.cancel():
            helper.result()
    return [results[index] for index in range(len(tasks))]
