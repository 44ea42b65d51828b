"""Rows of totals, which exports add to their tables and which must not count as rows of data."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence, Set
from dataclasses import dataclass
from math import isclose

from l2o.formats.cells.columns import plain

CELL_BREAK = "\x1f"
_TOTAL = re.compile(
    r"(?:^|\x1f)\W{0,4}(?:(?:grand|sub|daily|day|overall)[ -]?)?"
    r"(?:totals?|totale|totaal|sum|summe|gesamt\w{0,9}|zwischensumme|(?:teil)?ergebnis|razem|suma)\b"
    r"|\btotal\W{0,2}(?:\x1f|$)",
    re.IGNORECASE,
)
_NAMES_OF_TOTALS = ("", "total", "totals", "sum", "grand total")
# Exports round their totals.
TOLERANCE = 1e-4


def says_total(row: str) -> bool:
    """Whether a cell holds such a word. `row` is the cells, joined by CELL_BREAK."""
    lowered = row.lower()
    could = "tota" in lowered or "sum" in lowered or "gesamt" in lowered
    could = could or "ergebnis" in lowered or "razem" in lowered
    return could and bool(_TOTAL.search(row))


def is_name_of_totals(name: str) -> bool:
    """In a table of named things, a row that says total is one if it has no name of its own."""
    return plain(name) in _NAMES_OF_TOTALS


@dataclass(frozen=True)
class SummedColumn:
    """One column of a table that may hold totals. Each list has an entry for each row."""

    amounts: Sequence[float]  # zero where there is none
    quantities: Sequence[float] | None = None  # a total may be of amount times quantity
    groups: Sequence[Hashable] | None = None  # such as dates, which may have totals of their own


def totals_among(
    figures: SummedColumn, suspects: Set[int], certain: Set[int] = frozenset()
) -> set[int]:
    """The `certain` rows, and the `suspects` whose amount is a sum of other rows.

    It may sum all rows, all those above it, those since the last total, or those of its group.
    """
    totals = set(certain)
    if not suspects:
        return totals
    flagged = suspects | certain
    whole = sum(amount for at, amount in enumerate(figures.amounts) if at not in flagged)
    plain_sums: dict[Hashable, float] = defaultdict(float)
    line_sums: dict[Hashable, float] = defaultdict(float)
    for at, amount in enumerate(figures.amounts):
        keys = ("above", "run", figures.groups[at] if figures.groups else None)
        if at in suspects:
            sums = [whole, *(each[key] for key in keys for each in (plain_sums, line_sums))]
            if any(isclose(amount, total, rel_tol=TOLERANCE) for total in sums if total):
                totals.add(at)
        if at in totals:
            plain_sums["run"] = line_sums["run"] = 0.0
            continue
        for key in keys:
            plain_sums[key] += amount
            line_sums[key] += amount * (figures.quantities[at] if figures.quantities else 1)
    return totals
