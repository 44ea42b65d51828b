"""Bit operations for kernels."""

from typing import Any

from numba import types
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def trailing_zeros(_typing: Any, bits: types.Integer) -> Any:
    """The position of the lowest bit that is set, in one instruction."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        may_fail_on_zero = context.get_constant(types.boolean, False)
        return builder.cttz(arguments[0], may_fail_on_zero)

    return bits(bits), emit
