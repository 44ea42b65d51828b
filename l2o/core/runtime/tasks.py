"""A call and its outcome as bytes, for another process on this machine or on a cluster.

The caller's front end travels with the call, so that messages are worded for the caller.
"""

import inspect
import pickle
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import cloudpickle

from l2o.core.messages import front_end, worded_for


class RemoteTraceback(Exception):
    """Where an error was raised in the other process. It is that error's `__cause__`."""


class _Raised(NamedTuple):
    error: Any  # it is unpickled as the error
    trace: str


class _WithoutConstructor(NamedTuple):
    """Pickle would call an error's class with its `args`, which many classes do not take."""

    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (type(self.error), self.error.args), vars(self.error)


def _restored(kind: type[BaseException], args: tuple[Any, ...]) -> BaseException:
    error = kind.__new__(kind)
    error.args = args
    return error


def pack_task(call: Callable[[], Any]) -> bytes:
    """Closures, and functions from a script or a notebook, travel by value."""
    return cloudpickle.dumps((front_end(), call))


def run_task(task: bytes) -> bytes:
    """The outcome, which is an error also if the task or its result cannot travel."""
    try:
        words, call = pickle.loads(task)
        with worded_for(words):
            return cloudpickle.dumps(call())
    except BaseException as error:
        return _packed_error(error)


def result_of(outcome: bytes) -> Any:
    """What the task returned. What it raised is raised here."""
    result = pickle.loads(outcome)
    if isinstance(result, _Raised):
        raise result.error from RemoteTraceback(result.trace)
    return result


def _packed_error(error: BaseException) -> bytes:
    trace = "".join(traceback.format_exception(error))
    kind = type(error)
    needs_arguments = kind.__reduce__ is BaseException.__reduce__ and inspect.isfunction(
        kind.__init__
    )
    with suppress(Exception):  # whatever pickling raises
        return cloudpickle.dumps(
            _Raised(_WithoutConstructor(error) if needs_arguments else error, trace)
        )
    return cloudpickle.dumps(_Raised(RuntimeError(repr(error)), trace))
