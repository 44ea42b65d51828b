"""Every day's loads as flat columns, which are quick to make and to check however many."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

HIRED = -1  # in place of a unit
# In place of a bin.
LEFT_BEHIND = -1
OVERFLOW = -2


@dataclass(frozen=True)
class LoadTable:
    """Bins are in order of day. An entry is some copies of one item, in one bin."""

    day_cost: list[float]
    names: list[str]  # of offers and of spot bins
    bin_day: "NDArray[np.int64]"
    bin_name: "NDArray[np.int64]"  # an index into `names`
    bin_unit: "NDArray[np.int64]"  # which booked unit it is, or HIRED
    entry_day: "NDArray[np.int64]"
    entry_bin: "NDArray[np.int64]"  # an index into the bins, LEFT_BEHIND or OVERFLOW
    entry_item: "NDArray[np.int64]"  # an index into its day's `sizes`
    entry_copies: "NDArray[np.int64]"
