"""How far floating-point sums can be off. A bound gives that much away, and so stays valid."""

from typing import Any

from numba.extending import register_jitable

EPSILON = 2.0**-52
# For the few products and conversions that go into each term of a sum.
OPERATIONS_A_TERM = 8


@register_jitable  # type: ignore[untyped-decorator]
def error_share(terms: Any) -> Any:
    """The most that a sum of this many terms is off, as a share of their absolute sum."""
    return (terms + OPERATIONS_A_TERM) * EPSILON
