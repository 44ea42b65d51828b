"""Sending the user's own modules along with a task, to workers that do not have them."""

import os
import pickle
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from types import ModuleType
from typing import Any

import cloudpickle

import l2o


class WithOwnCode(Executor):
    """Functions and classes from files that no installer placed travel by value, not by name."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._modules = _own_modules()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future:
        return self._executor.submit(_unpack_and_call, self._packed((function, arguments, options)))

    def _packed(self, task: object) -> bytes:
        # Code that holds a lock or a connection cannot travel, and then the worker must have it.
        with suppress(pickle.PicklingError, TypeError), _by_value(self._modules):
            return cloudpickle.dumps(task)
        return cloudpickle.dumps(task)


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for module in modules:
            if module.__name__ not in registered:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _unpack_and_call(task: bytes) -> Any:
    function, arguments, options = pickle.loads(task)
    return function(*arguments, **options)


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
