"""Passing arrays between compiled functions without reference counting.

Numba increments a reference count, atomically, for every array that a function is passed. Our
records hold a dozen arrays each, so the counting would take several times as long as the inner
loops. A caller holds its arguments until the call returns, so it can *lend* them uncounted. Only an
array in the result needs counting.

This depends on how Numba lays out and counts arrays, so Numba's version is capped.
"""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any

from numba import typeof, types
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable


class LentArray(types.Array):
    """An array that a caller keeps alive. It is laid out as any other."""

    def __init__(self, like: types.Array) -> None:
        name = f"lent {like.name}"
        super().__init__(like.dtype, like.ndim, like.layout, not like.mutable, name, like.aligned)

    def copy(self, **changes: Any) -> types.Array:
        """Numba derives other types so. A view is lent too, and a new array is its own."""
        derived = super().copy(**changes)
        is_view = changes.keys() == {"ndim", "layout"}
        return LentArray(derived) if is_view else derived


@register_model(LentArray)
class _LentModel(models.ArrayModel):
    def traverse(self, builder: Any) -> list[Any]:
        """The members whose references are counted."""
        return []


@lower_cast(LentArray, types.Array)
def _to_owned(context: Any, builder: Any, lent: Any, owned: Any, value: Any) -> Any:
    return value


def _with_arrays(kind: Any, lent: bool) -> Any:
    """The same type, with all arrays in it lent, or all owned."""
    if isinstance(kind, types.Array):
        owned = types.Array.copy(kind)
        return LentArray(owned) if lent else owned
    if isinstance(kind, types.BaseTuple):
        members = [_with_arrays(member, lent) for member in kind]
        return types.BaseTuple.from_types(members, getattr(kind, "instance_class", None))
    return types.unliteral(kind)  # or each constant would get machine code of its own


def _as(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """The same value. A tuple is built again, since its layout depends on its members' types."""
    if not isinstance(kind, types.BaseTuple):
        return value
    members = [
        _as(context, builder, member, builder.extract_value(value, index))
        for index, member in enumerate(kind)
    ]
    return context.make_tuple(builder, kind, members)


def route_calls(function: Callable[..., Any], compiled: Any, lend: bool) -> None:
    """Let compiled code that calls `function` run `compiled`, on lent or on owned arrays."""

    def resolve(context: Any, kinds: Any) -> Any:
        passed = tuple(_with_arrays(kind, lent=lend) for kind in kinds)
        return context.resolve_function_type(typeof(compiled), passed, {})

    @type_callable(function)
    def result_type(context: Any) -> Any:
        @wraps(function)
        def typer(*kinds: Any, **named: Any) -> Any:
            resolved = resolve(context, signature(function).bind(*kinds, **named).args)
            given = tuple(map(types.unliteral, (*kinds, *named.values())))
            if given == resolved.args:  # all was lent already, and so outlives this caller too
                return resolved.return_type
            return _with_arrays(resolved.return_type, lent=False)

        return typer

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, called: Any, values: Any) -> Any:
        resolved = resolve(context.typing_context, called.args)
        passed = [_as(context, builder, *pair) for pair in zip(resolved.args, values, strict=True)]
        result = context.get_function(typeof(compiled), resolved)(builder, passed)
        if called.return_type == resolved.return_type:
            return result
        owned = _as(context, builder, called.return_type, result)
        context.nrt.incref(builder, called.return_type, owned)
        context.nrt.decref(builder, resolved.return_type, result)  # which spares the lent ones
        return owned
