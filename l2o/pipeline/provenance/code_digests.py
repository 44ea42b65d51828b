"""Digests of a user's functions, which change when what they compute may have changed."""

import inspect
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from l2o.pipeline.jobs import digest

# Values that hold functions, which hold values, are followed this far.
MOST_DEPTH = 6
# l2o's own classes and functions count by name, so that an upgrade outdates no labels. Stored
# stamps know these classes by the digests here.
_STORED_NAMES = {
    "InputError": "f6c609ec240f",
    "Instance": "c4109b3d3c2e",
    "Offer": "a8a171af8048",
    "ProgramProblem": "4b64ca0b226b",
    "Scenario": "ec2601faa06e",
    "Solved": "691cf742fef1",
    "Spot": "f478a43614a3",
    "Stage": "58098fdc98f8",
    "TwoStageProblem": "db21a2ef6135",
    "TwoStageProgram": "c68e1c1015ae",
}


def code_digest(function: Callable[..., Any], module: ModuleType | None = None) -> str:
    """A digest of a function's code and of the values bound to it.

    All of a `module` that names it counts too, because the function may call helpers there, or be
    made there from another module's function.
    """
    parts = [_source(function, is_whole_file=module is not None)]
    if module and (text := _source(module, is_whole_file=True)) not in parts:
        parts.append(text)
    if bound := _bound_values(function):
        parts.append(digest(_described(bound, module is not None, MOST_DEPTH)))
    return digest(parts) if len(parts) > 1 else parts[0]


def method_digest(owner: Any, name: str) -> str:
    """A digest of a method, and of the user's attributes, helpers and constants that it names.

    Changing another method then costs no new labels. The code of l2o itself does not count.
    """
    parts = {"owner": [owner.name, _described(vars(owner), False, MOST_DEPTH)]}
    pending = [(name, _own_member(owner, name))]
    while pending:
        key, value = pending.pop()
        if key in parts or value is None or isinstance(value, ModuleType):
            continue
        value = getattr(value, "fget", None) or getattr(value, "__func__", value)
        value = inspect.unwrap(value) if callable(value) else value
        parts[key] = _described(value, False, MOST_DEPTH)
        if inspect.isclass(value) and not _is_installed(value):
            members = vars(value).items()
            pending += [(f"{key}.{n}", each) for n, each in members if inspect.isfunction(each)]
        if inspect.isfunction(value) and not _is_installed(value):
            for used in _names_in(value.__code__):
                pending.append((used, _own_member(owner, used)))
                pending.append((f"{value.__module__}:{used}", value.__globals__.get(used)))
    return digest(parts)


def _own_member(owner: Any, name: str) -> Any:
    kinds = (kind for kind in type(owner).__mro__ if not _is_installed(kind))
    return next((vars(kind)[name] for kind in kinds if name in vars(kind)), None)


def _is_installed(code: Any) -> bool:
    package = str(code.__module__).partition(".")[0]
    path = str(getattr(sys.modules.get(package), "__file__", ""))
    return package in ("l2o", *sys.stdlib_module_names) or "site-packages" in Path(path).parts


def _is_of_l2o(value: Any) -> bool:
    is_code = inspect.isclass(value) or inspect.isfunction(value)
    return is_code and str(value.__module__).partition(".")[0] == "l2o"


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names_in(inner)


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
    if _is_of_l2o(value):
        return [_STORED_NAMES.get(value.__qualname__, value.__qualname__), []]
    if callable(value):
        return [_source(value, is_whole_file), inner(_bound_values(value))]
    with suppress(pickle.PicklingError, TypeError, AttributeError):
        return digest(pickle.dumps(value))
    return type(value).__qualname__
