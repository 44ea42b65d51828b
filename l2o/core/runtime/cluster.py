"""A Dask cluster as an executor. The user's own modules travel along with each task."""

import logging
import os
import pickle
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from types import ModuleType
from typing import Any

import cloudpickle

import l2o
from l2o.core.errors import InputError, WorkerLostError
from l2o.core.messages import Message, Remedy, front_end, option, worded_for
from l2o.core.runtime.installation import require
from l2o.core.runtime.tasks import pack_task, result_of, run_task

CONNECT_SECONDS = 10
RESUME = Remedy("Results that were saved are kept, so run the same command again to go on.")
_log = logging.getLogger(__name__)


class Cluster(Executor):
    """Functions and classes from files that no installer placed travel by value, not by name."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._executor = client.get_executor(pure=False)
        self._modules = _own_modules()
        self.width: int = sum(client.nthreads().values())

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future:
        unpacked = Future[Any]()
        unpacked.set_running_or_notify_cancel()
        callers = front_end()

        def unpack(done: Future[bytes]) -> None:
            try:
                with worded_for(callers):
                    unpacked.set_result(result_of(done.result()))
            except BaseException as error:
                unpacked.set_exception(error)

        task = self._packed(partial(function, *arguments, **options))
        self._executor.submit(run_task, task).add_done_callback(unpack)
        return unpacked

    def require_alive(self) -> None:
        """Raise `WorkerLostError` if waiting for a result has become pointless."""
        if self._client.status != "running":
            raise _scheduler_lost(self._address)
        if not _has_a_worker(self._client):
            finding = f"The scheduler at {self._address} has lost all its workers."
            raise WorkerLostError(Message(finding, _start_a_worker(self._address), RESUME))

    def _packed(self, call: Callable[[], Any]) -> bytes:
        # Code that holds a lock or a connection cannot travel, and then the worker must have it.
        with suppress(pickle.PicklingError, TypeError), _by_value(self._modules):
            return pack_task(call)
        return pack_task(call)


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """The loss of the workers or the scheduler is raised as `WorkerLostError`."""
    require("cluster", "A cluster")
    from distributed import Client, KilledWorker
    from distributed.comm import CommClosedError

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}).",
            Remedy("Check that `dask scheduler` is running there."),
            Remedy("Or leave out {} to run on this machine.", option("cluster")),
        ) from None
    with client:
        if not _has_a_worker(client):
            raise InputError(
                f"The scheduler at {address} has no workers.", _start_a_worker(address)
            )
        try:
            cluster = Cluster(client, address)
            _log.debug("The cluster at %s has %d threads.", address, cluster.width)
            yield cluster
        except ModuleNotFoundError as error:
            raise InputError(
                f"A worker at {address} lacks the module '{error.name}'. Install it there. If it "
                "is a file of your own, import it at the top of your module, and it is sent along."
            ) from None
        except KilledWorker:
            finding = f"Several workers at {address} died on one task, perhaps for want of memory."
            raise WorkerLostError(Message(finding, RESUME)) from None
        except Exception as error:
            # Dask reports a lost scheduler in many ways, some of them a plain Exception.
            is_cut_off = isinstance(error, CancelledError | ConnectionError | CommClosedError)
            if is_cut_off or client.status != "running":
                raise _scheduler_lost(address) from None
            raise


def _has_a_worker(client: Any) -> bool:
    try:
        client.wait_for_workers(1, timeout=3 * CONNECT_SECONDS)
    except TimeoutError:
        return False
    return True


def _start_a_worker(address: str) -> Remedy:
    return Remedy("Start one with `dask worker {}`.", address)


def _scheduler_lost(address: str) -> WorkerLostError:
    return WorkerLostError(Message(f"The scheduler at {address} stopped answering.", RESUME))


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for module in modules:
            if module.__name__ not in registered:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _own_modules() -> list[ModuleType]:
    installed = (
        *site.getsitepackages(),
        site.getusersitepackages(),
        sysconfig.get_path("stdlib"),
        *l2o.__path__,
    )
    folders = tuple(os.path.join(os.path.realpath(folder), "") for folder in installed)
    return [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and (path := str(vars(module).get("__file__"))).endswith(".py")
        and module.__name__ == name
        and not os.path.realpath(path).startswith(folders)
    ]
