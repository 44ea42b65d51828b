"""Error bounds for floating-point sums. Lower bounds subtract this much, and so stay valid."""

from typing import Any

from numba.extending import register_jitable

EPSILON = 2.0**-52
# For the few products and conversions that go into each term of a sum.
OPERATIONS_PER_TERM = 8


@register_jitable  # type: ignore[untyped-decorator]
def error_share(terms: Any) -> Any:
    """The most that a sum of this many terms is off, as a share of their absolute sum."""
    return (terms + OPERATIONS_PER_TERM) * EPSILON
