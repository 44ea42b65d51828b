"""An executor for many independent solves: a thread, child processes, or a Dask cluster."""

import operator
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from queue import LifoQueue
from typing import Any, NamedTuple

from l2o.core.errors import WorkerLostError
from l2o.core.messages import Message, Remedy, option
from l2o.core.runtime.child import Child, call_by_name
from l2o.core.runtime.cluster import RESUME, connected
from l2o.core.runtime.parallel import cores, with_front_end

ONE_CORE = dict.fromkeys(("L2O_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
# Threads that an estimator starts all the same must not spin while other workers need the cores.
NO_SPINNING = {"OMP_WAIT_POLICY": "passive"}
_USE_FEWER = Remedy("To need less memory, lower {}.", option("workers"))


class Workers(NamedTuple):
    """Where tasks run: on `cluster` if given, else in local `processes` (one a core by default)."""

    processes: int | None = None
    cluster: str | None = None


@dataclass(frozen=True)
class Pool:
    """An executor, and how many tasks it runs at once."""

    executor: Executor
    width: int
    # Raises `WorkerLostError` if waiting for a result has become pointless.
    require_alive: Callable[[], None] = lambda: None


class _Threads(ThreadPoolExecutor):
    """Each task is passed to `run`, in a thread that has the caller's front end."""

    def __init__(self, count: int, run: Callable[[Callable[[], Any]], Any]) -> None:
        super().__init__(count)
        self._run = run

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future:
        task = partial(function, *arguments, **options)
        return super().submit(with_front_end(partial(self._run, task)))


@dataclass(frozen=True)
class _Kept:
    stack: ExitStack
    pools: dict[int, Executor]  # by their number of processes


_kept: ContextVar[_Kept | None] = ContextVar("kept", default=None)


@contextmanager
def executor(workers: Workers) -> Iterator[Pool]:
    """A pool for the block. The loss of its workers or scheduler is raised as `WorkerLostError`."""
    if workers.cluster:
        with connected(workers.cluster) as cluster:
            yield Pool(cluster, cluster.width, cluster.require_alive)
    elif (count := workers.processes or cores()) == 1:
        with _one_thread() as thread:
            yield Pool(thread, 1)
    elif kept := _kept.get():
        if count not in kept.pools:
            kept.pools[count] = kept.stack.enter_context(_processes(count))
        yield Pool(kept.pools[count], count)
    else:
        with _processes(count) as processes:
            yield Pool(processes, count)


@contextmanager
def kept_processes() -> Iterator[None]:
    """Local pools within the block share their processes, each of which takes seconds to start."""
    with ExitStack() as stack:
        stack.callback(_kept.reset, _kept.set(_Kept(stack, {})))
        yield


def in_own_process(function: str, *arguments: Any, **options: Any) -> Any:
    """Call what `module:name` names in a fresh process, and never import it in this one.

    This is for torch. It and LightGBM each bring an OpenMP runtime, and are reported to crash on
    macOS when one process has both.
    """
    with _processes(1) as process:
        return process.submit(call_by_name, function, *arguments, **options).result()


@contextmanager
def _one_thread() -> Iterator[Executor]:
    thread = _Threads(1, operator.call)
    try:
        yield thread
    except BaseException as error:
        thread.shutdown(wait=not isinstance(error, KeyboardInterrupt), cancel_futures=True)
        raise
    thread.shutdown()


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    # The child that was last at work goes first, since it has done its imports.
    idle = LifoQueue[Child]()

    def run(task: Callable[[], Any]) -> Any:
        child = idle.get()
        try:
            return child.call(task)
        except WorkerLostError as error:
            # A child that is alive has passed on the loss of a child of its own.
            if child.is_alive:
                raise
            raise WorkerLostError(Message(str(error), RESUME, _USE_FEWER)) from None
        finally:
            idle.put(child)

    children = []
    threads = _Threads(count, run)
    try:
        for _ in range(count):
            children.append(Child(ONE_CORE | NO_SPINNING))
            idle.put(children[-1])
        yield threads
        threads.shutdown()
    except BaseException:
        for child in children:
            child.kill()
        threads.shutdown(cancel_futures=True)
        raise
    finally:
        with ThreadPoolExecutor(count) as closing:  # each takes a moment to end
            closing.map(Child.close, children)
