"""The order book as each origin saw it, and its *pickup*: what is still to come for a date.

The pickup is regressed on what is in hand, once for each notice. That is blended with the forecast
from totals alone, by how much is usually known and by how well each has done.
"""

from dataclasses import dataclass

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats
from l2o.learning.forecasting.series import SHARES, WEEK, Book, Distribution, Series
from l2o.learning.forecasting.trend import origins_of
from l2o.learning.forecasting.weights import TINY, decay_weights, outcome_weights, weights_by_loss

PAST_WEEKS = 26
HALF_LIFE = 4 * WEEK
# A floor allows for this many times the usual share of cancellations.
FLOOR_MARGIN = 3
# In days of evidence: how firmly a weekday is like the others, and the book says nothing further.
WEEKDAY_PRIOR = 0.5
SLOPE_PRIOR = 2.0
# Errors grow with this power of the pickup that is expected.
SPREAD_POWER = 0.5
ERROR_MEMORY = 0.5  # the power of the regression's weights: errors are remembered for longer
# If less than this share of a day is usually in hand, no forecast is made from it.
LEAST_KNOWN = 0.08
BLENDS = np.linspace(0, 1, 6)
BLEND_HALF_LIFE = 26
EVIDENCE_A_WEEK = 4.0
BLEND_PRIOR_WIDTH = 0.3
FULLY_TRUSTED = 0.6  # the share in hand from which the regression is at first taken alone
# The notices of one week learn from each other, the more the nearer they are.
_NEARNESS = 0.5 ** np.abs(np.subtract.outer(np.arange(WEEK), np.arange(WEEK)))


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
    weights = decay_weights(earlier.shape[1], HALF_LIFE) * ~np.isnan(totals)
    totals = np.nan_to_num(totals)

    def at(sizes: Floats, days: np.ndarray, offset: np.ndarray) -> Floats:
        return sizes[days.clip(0, len(sizes) - 1), offset.clip(0, sizes.shape[1] - 1)]

    def weighted_sum(values: Floats) -> Floats:
        return (values * weights[:, None]).sum(axis=2)

    before = earlier[:, None], offsets[:, None]
    in_hand = at(book.in_hand, coming, offsets)
    earlier_in_hand = at(book.in_hand, *before)
    kept = weighted_sum(at(book.kept, *before))
    held = weighted_sum(earlier_in_hand)
    return BookWeek(
        ahead=ahead,
        in_hand=in_hand,
        fresh=in_hand - at(book.in_hand, coming, offsets + WEEK),
        earlier_in_hand=earlier_in_hand,
        earlier_fresh=earlier_in_hand - at(book.in_hand, before[0], before[1] + WEEK),
        earlier_totals=totals,
        weights=weights,
        share_known=kept / np.maximum(weighted_sum(totals[:, None]), TINY),
        share_cancelled=(held - kept) / np.maximum(held, TINY),
    )


@dataclass(frozen=True)
class Pickup:
    """Arrays are per origin and day, and those of totals then per share."""

    totals: Floats  # of the blend
    by_regression: Floats
    by_totals: Floats  # of the forecast that does not read the book
    trust: Floats  # the regression's weight in the blend
    slope: Floats
    is_used: Flags  # if not, the book says too little
    actual: Floats  # NaN where it is still to come


@dataclass(frozen=True)
class _Fit:
    totals: Floats
    slope: Floats


def pickup_of(series: Series, week: BookWeek, without_book: Distribution) -> Pickup:
    fit = _regression(week)
    by_totals = without_book.quantiles(SHARES)
    by_regression = np.maximum(fit.totals, week.floor[..., None])
    is_closed = by_totals[..., -1] == 0
    by_regression[is_closed] = 0
    actual = series.week_at(origins_of(series) + week.ahead)
    trust = _trust(week, by_regression, by_totals, actual)
    totals = by_totals + trust[..., None] * (by_regression - by_totals)
    is_used = week.share_known >= LEAST_KNOWN
    return Pickup(totals, by_regression, by_totals, trust, fit.slope, is_used, actual)


def _regression(week: BookWeek) -> _Fit:
    """A weighted ridge regression of the pickup on the weekday and the book."""
    origins, _, days = week.earlier_in_hand.shape
    weights = week.weights[:, None] + TINY
    pickup = week.earlier_totals[:, None] - week.earlier_in_hand

    def mean(values: Floats) -> Floats:
        return (values * weights).sum(axis=2) / weights.sum(axis=2)

    columns = [np.ones((origins, WEEK, days + 1))]
    columns += [
        np.broadcast_to(np.c_[np.tile(each, (WEEK, days // WEEK)), each], columns[0].shape)
        for each in np.eye(WEEK)
    ]
    units = []
    for earlier, now in ((week.earlier_in_hand, week.in_hand), (week.earlier_fresh, week.fresh)):
        centre = mean(earlier)[..., None]
        units.append(np.sqrt(mean((earlier - centre) ** 2)) + TINY * (1 + np.abs(centre[..., 0])))
        units[-1] += 0.05 * mean(week.earlier_totals[:, None])
        columns.append((np.dstack([earlier, now]) - centre) / units[-1][..., None])
    table = np.stack(columns, axis=3)
    known = table[:, :, :-1]
    weighted = known * weights[..., None]
    prior = np.diag([TINY, *[WEEKDAY_PRIOR] * WEEK, SLOPE_PRIOR, SLOPE_PRIOR])
    inverse = np.linalg.inv(weighted.swapaxes(2, 3) @ known + prior)
    effects = (inverse @ (weighted.swapaxes(2, 3) @ pickup[..., None]))[..., 0]
    fitted = (table @ effects[..., None])[..., 0]
    # Each day's error is as if it had been left out of the fit.
    leverage = ((weighted @ inverse) * known).sum(axis=3).clip(0, 0.9)
    errors = (pickup - fitted[..., :-1]) / (1 - leverage)

    size = np.abs(fitted) + 0.2 * mean(np.abs(pickup))[..., None]
    size += week.share_cancelled[..., None] * np.dstack([week.earlier_in_hand, week.in_hand])
    spread = (size + TINY) ** SPREAD_POWER
    quantiles = _quantiles(errors / spread[..., :-1], weights**ERROR_MEMORY * (weights > TINY))
    totals = (week.in_hand + fitted[..., -1])[..., None] + spread[..., -1:] * quantiles
    return _Fit(totals, effects[..., WEEK + 1] / units[0])


def _quantiles(values: Floats, weights: Floats) -> Floats:
    """Weighted quantiles along the last axis, at `SHARES`."""
    order = np.argsort(values, axis=2, kind="stable")
    ordered = np.take_along_axis(np.broadcast_to(weights, values.shape), order, 2)
    reached = ordered.cumsum(axis=2) / np.maximum(ordered.sum(axis=2, keepdims=True), TINY)
    places = (reached[..., None] < SHARES).sum(axis=2).clip(0, values.shape[2] - 1)
    return np.take_along_axis(values, np.take_along_axis(order, places, 2), 2)


def _trust(week: BookWeek, by_regression: Floats, by_totals: Floats, actual: Floats) -> Floats:
    """The regression's weight in the blend, by pinball loss on the weeks that have passed."""
    blends = by_totals[..., None] + BLENDS * (by_regression - by_totals)[..., None]
    misses = actual[..., None, None] - blends
    losses = np.nan_to_num(np.maximum(SHARES[:, None] * misses, (SHARES[:, None] - 1) * misses))
    losses = losses.mean(axis=2)
    losses /= losses.mean(axis=(1, 2), keepdims=True) + TINY
    known = outcome_weights(len(actual), week.ahead, BLEND_HALF_LIFE)
    seen = _NEARNESS @ np.tensordot(known, losses, 1)
    weeks = known @ ~np.isnan(actual)
    at_first = np.minimum(week.share_known / FULLY_TRUSTED, 1)
    prior = np.exp(-0.5 * ((BLENDS - at_first[..., None]) / BLEND_PRIOR_WIDTH) ** 2)
    return weights_by_loss(seen, EVIDENCE_A_WEEK * weeks, prior) @ BLENDS
