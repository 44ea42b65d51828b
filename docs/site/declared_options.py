"""Shows the public functions in the API reference as Python's `help()` shows them.

Their parameters come from a request when they are imported, so the source alone does not have them.
"""

import inspect
from typing import Any

import griffe

import l2o

FUNCTIONS = [getattr(l2o, name) for name in l2o.__all__ if name.islower()]
BY_PATH = {f"{function.__module__}.{function.__name__}": function for function in FUNCTIONS}


def _parameter(parameter: inspect.Parameter) -> griffe.Parameter:
    has_default = parameter.default is not parameter.empty
    return griffe.Parameter(
        parameter.name,
        kind=griffe.ParameterKind(parameter.kind.description),
        default=repr(parameter.default) if has_default else None,
    )


class DeclaredOptions(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        public = BY_PATH.get(func.path)
        if public and func.decorators and func.docstring:
            func.docstring.value = inspect.getdoc(public)
            parameters = inspect.signature(public).parameters.values()
            func.parameters = griffe.Parameters(*map(_parameter, parameters))
