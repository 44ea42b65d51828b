"""Shows the public functions in the API reference as Python's `help()` shows them.

Their parameters come from a request when they are imported, so the source alone does not have them.
"""

import inspect
import re
from typing import Any

import griffe

import l2o

FUNCTIONS = [getattr(l2o, name) for name in l2o.__all__ if name.islower()]
BY_PATH = {f"{function.__module__}.{function.__name__}": function for function in FUNCTIONS}
DESCRIBED = re.compile(r"^    (\w+): ", re.MULTILINE)


def _parameter(parameter: inspect.Parameter) -> griffe.Parameter:
    has_default = parameter.default is not parameter.empty
    shown = "..." if parameter.default is ... else repr(parameter.default)
    return griffe.Parameter(
        parameter.name,
        kind=griffe.ParameterKind(parameter.kind.description),
        default=shown if has_default else None,
    )


def _parameters(function: Any) -> list[inspect.Parameter]:
    """The options that a function describes, and takes as `**options`, are listed one by one."""
    parameters = inspect.signature(function).parameters
    if "options" not in parameters:
        return list(parameters.values())
    *named, options = parameters.values()
    described = [name for name in DESCRIBED.findall(function.__doc__) if name not in parameters]
    added = [inspect.Parameter(name, options.KEYWORD_ONLY, default=...) for name in described]
    return [*named, *added, options]


class DeclaredOptions(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        public = BY_PATH.get(func.path)
        if public and func.decorators and func.docstring:
            func.docstring.value = inspect.getdoc(public)
            func.parameters = griffe.Parameters(*map(_parameter, _parameters(public)))
