"""Which items go in which bins on one day.

Loads name only the kind of each bin. Whether a bin is booked or hired follows from the booking,
so the same loads can be priced under any booking.
"""

from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.compiled import inner, kernel
from l2o.solver.packing.day import Day


class Loads(NamedTuple):
    """Bins and their items in compressed sparse rows. An *entry* is copies of one item type."""

    kind: Ints  # per bin
    start: Ints  # bin b holds the entries from start[b] up to start[b + 1]
    item: Ints  # per entry
    copies: Ints

    @property
    def bins(self) -> int:
        return len(self.kind)

    def followed_by(self, more: "Loads") -> "Loads":
        return Loads(
            np.concatenate([self.kind, more.kind]),
            np.concatenate([self.start, more.start[1:] + self.start[-1]]),
            np.concatenate([self.item, more.item]),
            np.concatenate([self.copies, more.copies]),
        )

    def selected(self, bins: Ints) -> "Loads":
        """The given bins, in that order. A bin may repeat."""
        lengths = np.diff(self.start)[bins]
        start = np.concatenate([[0], np.cumsum(lengths)])
        entries = np.repeat(self.start[bins] - start[:-1], lengths) + np.arange(start[-1])
        return Loads(self.kind[bins], start, self.item[entries], self.copies[entries])

    def renumbered(self, items: Ints) -> "Loads":
        """Loads for a part of a day, in the whole day's numbers. `items` lists that part."""
        return Loads(self.kind, self.start, items[self.item], self.copies)


def empty_bins(kinds: Ints) -> Loads:
    nothing = np.zeros(0, dtype=np.int64)
    return Loads(kinds, np.zeros(len(kinds) + 1, dtype=np.int64), nothing, nothing)


def no_loads() -> Loads:
    return empty_bins(np.zeros(0, dtype=np.int64))


@inner
def blank_loads(max_bins: int, max_entries: int) -> Loads:
    """Arrays to write loads into. `trim_loads` then cuts them to length."""
    return Loads(
        np.empty(max_bins, np.int64),
        np.zeros(max_bins + 1, np.int64),
        np.empty(max_entries, np.int64),
        np.empty(max_entries, np.int64),
    )


@inner
def trim_loads(loads: Loads, bins: int) -> Loads:
    """The first `bins` of `loads`."""
    entries = loads.start[bins]
    return Loads(
        loads.kind[:bins].copy(),
        loads.start[: bins + 1].copy(),
        loads.item[:entries].copy(),
        loads.copies[:entries].copy(),
    )


@kernel
def not_loaded(day: Day, loads: Loads) -> Ints:
    """Per item type, the copies that are in no bin."""
    left = day.copies.copy()
    for entry in range(len(loads.item)):
        left[loads.item[entry]] -= loads.copies[entry]
    return left
