"""A history's order book at each notice."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from l2o.core.model.instance import Scenario
from l2o.learning.forecasting.series import Book


def book_of(days: Mapping[date, Scenario], calendar: list[date], offsets: int, pause: int) -> Book:
    """A schedule begins `pause` days after an origin, and knows the book up to then."""
    in_hand = np.zeros((len(calendar), offsets + 1))
    kept = np.zeros(in_hand.shape)
    for row, day in enumerate(calendar):
        if (scenario := days.get(day)) and scenario.notice:
            sizes = np.array(scenario.sizes, float)
            # An order is in hand at the offsets below this.
            ends = np.clip(np.array(scenario.notice) + pause, 0, offsets)
            kept[row] = _from_the_top(ends, sizes * scenario.copies, offsets)
            in_hand[row] = kept[row]
            if scenario.cancelled:
                before, copies = np.array([each or (0, 0) for each in scenario.cancelled]).T
                starts = np.clip(before + pause, 0, ends)
                in_hand[row] += _from_the_top(ends, sizes * copies, offsets)
                in_hand[row] -= _from_the_top(starts, sizes * copies, offsets)
    return Book(np.maximum(in_hand[:, 1:], 0), kept[:, 1:])


def _from_the_top(ends: np.ndarray, sizes: np.ndarray, offsets: int) -> np.ndarray:
    """Per offset, the total of the sizes whose end is there or later."""
    return np.bincount(ends, sizes, offsets + 1)[::-1].cumsum()[::-1]
