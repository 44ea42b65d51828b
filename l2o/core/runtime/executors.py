"""An executor for many independent solves: local processes, or a Dask cluster."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pkgutil import resolve_name
from typing import Any, NamedTuple

from l2o.core.errors import InputError, WorkerLostError
from l2o.core.runtime.extras import require
from l2o.core.runtime.parallel import cores

CONNECT_SECONDS = 10
_RESUME = "Results that were saved are kept, so run the same command again to go on."
ONE_CORE = dict.fromkeys(("L2O_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
# Threads that an estimator starts all the same must not spin while other workers need the cores.
NO_SPINNING = {"OMP_WAIT_POLICY": "passive"}
# Loky takes a worker that grows by 300 MB for a leak, and a large instance is no leak.
NO_RESTARTS = {"LOKY_MAX_MEMORY_LEAK_SIZE": str(2**50)}


class Workers(NamedTuple):
    """Where tasks run: on `cluster` if given, else in local `processes` (one a core by default)."""

    processes: int | None = None
    cluster: str | None = None


@dataclass(frozen=True)
class Pool:
    """An executor, and how many tasks it runs at once."""

    executor: Executor
    width: int
    # Raises `WorkLost` if waiting for a result has become pointless.
    require_alive: Callable[[], None] = lambda: None


@dataclass(frozen=True)
class _Kept:
    stack: ExitStack
    pools: dict[int, Executor]  # by their number of processes


_kept: ContextVar[_Kept | None] = ContextVar("kept", default=None)


@contextmanager
def executor(workers: Workers) -> Iterator[Pool]:
    """A pool for the block. The loss of its workers or scheduler is raised as `WorkerLostError`."""
    if workers.cluster:
        with _dask(workers.cluster) as cluster:
            yield cluster
    elif (count := workers.processes or cores()) == 1:
        thread = ThreadPoolExecutor(1)
        try:
            yield Pool(thread, 1)
        except KeyboardInterrupt:
            thread.shutdown(wait=False, cancel_futures=True)
            raise
        except BaseException:
            thread.shutdown(cancel_futures=True)
            raise
        thread.shutdown()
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
        return process.submit(_call, function, *arguments, **options).result()


def _call(function: str, *arguments: Any, **options: Any) -> Any:
    return resolve_name(function)(*arguments, **options)


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    # Loky starts fresh processes, as HiGHS needs, and takes functions defined in notebooks.
    from loky import ProcessPoolExecutor

    lifeline, held = Pipe(duplex=False)
    with lifeline, held:
        pool = ProcessPoolExecutor(
            count,
            initializer=_start_worker,
            initargs=(lifeline,),
            env=ONE_CORE | NO_SPINNING | NO_RESTARTS,
        )
        try:
            yield pool
        except BaseException as error:
            pool.shutdown(kill_workers=True)
            if isinstance(error, BrokenExecutor):
                raise WorkerLostError(
                    f"A worker process died, perhaps for want of memory. {_RESUME} Fewer "
                    "--workers need less memory."
                ) from None
            raise
        pool.shutdown()


def _start_worker(lifeline: Connection) -> None:
    """Only the parent holds the other end of `lifeline`. Every system closes it when that dies."""

    def exit_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    # Ctrl-C is the parent's to handle: a worker must not hand back a half-solved result.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def _dask(address: str) -> Iterator[Pool]:
    require("cluster", "--cluster")
    from distributed import Client, KilledWorker
    from distributed.comm import CommClosedError

    from l2o.core.runtime.own_code import WithOwnCode

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check that `dask scheduler` is "
            "running there, or leave out --cluster to run on this machine."
        ) from None
    with client:
        try:
            _wait_for_a_worker(client)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start one with `dask worker "
                f"{address}`."
            ) from None
        scheduler_lost = WorkerLostError(f"The scheduler at {address} stopped answering. {_RESUME}")

        def require_alive() -> None:
            if client.status != "running":
                raise scheduler_lost
            try:
                _wait_for_a_worker(client)
            except TimeoutError:
                raise WorkerLostError(
                    f"The scheduler at {address} has lost all its workers. Start one with "
                    f"`dask worker {address}`. {_RESUME}"
                ) from None

        try:
            width = sum(client.nthreads().values())
            yield Pool(WithOwnCode(client.get_executor(pure=False)), width, require_alive)
        except ModuleNotFoundError as error:
            raise InputError(
                f"A worker at {address} lacks the module '{error.name}'. Install it there. If it "
                "is a file of your own, import it at the top of your module, and it is sent along."
            ) from None
        except KilledWorker:
            raise WorkerLostError(
                f"Several workers at {address} died on one task, perhaps for want of memory. "
                f"{_RESUME}"
            ) from None
        except Exception as error:
            # Dask reports a lost scheduler in many ways, some of them a plain Exception.
            is_cut_off = isinstance(error, CancelledError | ConnectionError | CommClosedError)
            if is_cut_off or client.status != "running":
                raise scheduler_lost from None
            raise


def _wait_for_a_worker(client: Any) -> None:
    client.wait_for_workers(1, timeout=3 * CONNECT_SECONDS)
