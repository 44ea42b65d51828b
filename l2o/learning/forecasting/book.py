"""The order book as each origin saw it: for its coming week, and for the days before."""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.series import WEEK, Book, Series
from l2o.learning.forecasting.trend import origins_of
from l2o.learning.forecasting.weights import TINY, fading

PAST_WEEKS = 26
HALF_LIFE = 4 * WEEK
# A floor allows for this many times the usual share of cancellations.
FLOOR_MARGIN = 3


@dataclass(frozen=True)
class BookWeek:
    """Arrays are per origin and day of the week `ahead`, and then perhaps per earlier day.

    An earlier day's book is as it stood at the same notice as that of the coming day.
    """

    ahead: int
    in_hand: Floats
    fresh: Floats  # the part of it that came in the last week
    earlier_in_hand: Floats
    earlier_fresh: Floats
    earlier_totals: Floats  # per origin and earlier day; zero where it is not known
    weights: Floats  # the same; zero where it is not known
    share_known: Floats  # what part of a day's total has usually been in hand, and stayed
    share_cancelled: Floats  # of what was in hand

    @property
    def floor(self) -> Floats:
        return self.in_hand * np.maximum(1 - FLOOR_MARGIN * self.share_cancelled, 0)


def book_week(series: Series, ahead: int) -> BookWeek:
    origins = origins_of(series)
    offsets = WEEK * ahead + np.arange(WEEK)
    empty = np.zeros((series.holidays.size, 1))
    book = series.book or Book(empty, empty)
    coming = WEEK * origins[:, None] + offsets
    earlier = WEEK * origins[:, None] + np.arange(-WEEK * PAST_WEEKS, 0)
    totals = np.where(earlier >= 0, series.demand.ravel()[earlier.clip(0)], np.nan)
    weights = fading(earlier.shape[1], HALF_LIFE) * ~np.isnan(totals)
    totals = np.nan_to_num(totals)

    def at(sizes: Floats, days: np.ndarray, offset: np.ndarray) -> Floats:
        return sizes[days.clip(0, len(sizes) - 1), offset.clip(0, sizes.shape[1] - 1)]

    def weighed(values: Floats) -> Floats:
        return (values * weights[:, None]).sum(axis=2)

    before = earlier[:, None], offsets[:, None]
    in_hand = at(book.in_hand, coming, offsets)
    earlier_in_hand = at(book.in_hand, *before)
    kept = weighed(at(book.kept, *before))
    held = weighed(earlier_in_hand)
    return BookWeek(
        ahead=ahead,
        in_hand=in_hand,
        fresh=in_hand - at(book.in_hand, coming, offsets + WEEK),
        earlier_in_hand=earlier_in_hand,
        earlier_fresh=earlier_in_hand - at(book.in_hand, before[0], before[1] + WEEK),
        earlier_totals=totals,
        weights=weights,
        share_known=kept / np.maximum(weighed(totals[:, None]), TINY),
        share_cancelled=(held - kept) / np.maximum(held, TINY),
    )
