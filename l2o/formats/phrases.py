"""Counts and lists, as the readers' messages word them."""

from collections.abc import Sequence


def counted(number: int, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def first_few(
    texts: Sequence[str], most: int, more: str = " and {:,} more", between: str = ", "
) -> str:
    """At most so many of the texts. If any are left out, `more` follows with their number."""
    shown = between.join(texts[:most])
    return shown + more.format(len(texts) - most) if len(texts) > most else shown
