"""Digests of a user's functions, which change when what they compute may have changed."""

import inspect
import pickle
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from l2o.stages.jobs import digest

# Values that hold functions, which hold values, are followed this far.
MOST_DEPTH = 6


def code_digest(function: Callable[..., Any], module: ModuleType | None = None) -> str:
    """Of its code and the values bound to it. All of a `module` that names it counts too.

    That is because it may call helpers there, or be made there from another module's function.
    """
    parts = [_source(function, is_whole_file=module is not None)]
    if module and (text := _source(module, is_whole_file=True)) not in parts:
        parts.append(text)
    if bound := _bound_values(function):
        parts.append(digest(_described(bound, module is not None, MOST_DEPTH)))
    return digest(parts) if len(parts) > 1 else parts[0]


def _source(code: Any, is_whole_file: bool) -> str:
    if not (inspect.isroutine(code) or isinstance(code, type | ModuleType)):
        code = type(code)  # an object that can be called
    with suppress(OSError, TypeError):
        if is_whole_file and (path := inspect.getsourcefile(code)):
            return digest(Path(path).read_bytes())
        return digest(inspect.getsource(code))
    if compiled := getattr(code, "__code__", None):
        constants = [each for each in compiled.co_consts if not inspect.iscode(each)]
        return digest([compiled.co_code, compiled.co_names, constants])
    return digest(getattr(code, "__qualname__", code.__name__))


def _bound_values(function: Any) -> list[Any]:
    if isinstance(function, partial):
        return [function.func, function.args, function.keywords]
    if inspect.ismethod(function):
        return [function.__self__]
    if inspect.isfunction(function):
        cells = inspect.getclosurevars(function).nonlocals
        return list(filter(None, [cells, function.__defaults__, function.__kwdefaults__]))
    is_object = not (inspect.isroutine(function) or inspect.isclass(function))
    return [getattr(function, "__dict__", None)] if is_object else []


def _described(value: Any, is_whole_file: bool, depth: int) -> Any:
    """As JSON that is the same in every process, so with no address and no order of a set."""
    if value is None or isinstance(value, str | int | float):
        return value
    if not depth:
        return type(value).__qualname__
    inner = partial(_described, is_whole_file=is_whole_file, depth=depth - 1)
    if isinstance(value, Mapping):
        return sorted(digest([inner(key), inner(each)]) for key, each in value.items())
    if isinstance(value, set | frozenset):
        return sorted(digest(inner(each)) for each in value)
    if isinstance(value, list | tuple):
        return [inner(each) for each in value]
    if callable(value):
        return [_source(value, is_whole_file), inner(_bound_values(value))]
    with suppress(pickle.PicklingError, TypeError, AttributeError):
        return digest(pickle.dumps(value))
    return type(value).__qualname__
