"""An executor for many independent solves: local processes, or a Dask cluster."""

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from l2o.model.errors import InputError
from l2o.runtime.extras import require
from l2o.runtime.parallel import cores

CONNECT_SECONDS = 10
ONE_CORE = dict.fromkeys(("L2O_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class Workers(NamedTuple):
    """Where tasks run: on `cluster` if given, else in local `processes` (one a core by default)."""

    processes: int | None = None
    cluster: str | None = None


@contextmanager
def executor(workers: Workers) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many tasks it runs at once."""
    if workers.cluster:
        with _dask(workers.cluster) as pair:
            yield pair
    elif (count := workers.processes or cores()) == 1:
        with ThreadPoolExecutor(1) as thread:
            yield thread, 1
    else:
        # Loky starts fresh processes, as HiGHS needs, and takes functions defined in notebooks.
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(
            count, initializer=_start_worker, initargs=(os.getpid(),), env=ONE_CORE
        )
        try:
            yield pool, count
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise
        pool.shutdown()


def _start_worker(parent: int) -> None:
    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # Ctrl-C is the parent's to handle: a worker must not hand back a half-solved result.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()


@contextmanager
def _dask(address: str) -> Iterator[tuple[Executor, int]]:
    require("cluster", "--cluster")
    from distributed import Client

    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check that `dask scheduler` is "
            "running there, or leave out --cluster to run on this machine."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=3 * CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start one with `dask worker "
                f"{address}`."
            ) from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())
