"""What the learned book forecast reads, in units of the blend's own spread."""

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.forecasting.features import CONTEXT, PAST_ERRORS
from l2o.learning.forecasting.pickup import BookWeek, Pickup
from l2o.learning.forecasting.series import OUTCOMES, WEEK
from l2o.learning.forecasting.weights import TINY, outcome_weights

IN_HAND = "orders in hand"
PACE = "pace of new orders"
OTHER_DATES = "orders in hand for other dates"
# Each feature, and what a planner would call it. Saved models depend on these meanings.
BOOK_FEATURES = {
    "book_regression": IN_HAND,
    "book_totals_alone": IN_HAND,
    "book_surprise": IN_HAND,
    "book_pace": PACE,
    "book_week_pace": PACE,
    "book_week_surprise": OTHER_DATES,
    "book_neighbours": OTHER_DATES,
    "book_last_errors": PAST_ERRORS,
    "book_bias": PAST_ERRORS,
    "book_share_known": CONTEXT,
    "book_share_cancelled": CONTEXT,
    "book_trust": CONTEXT,
    "book_slope": CONTEXT,
    "book_days_ahead": CONTEXT,
    "book_above_floor": CONTEXT,
    "book_spread": CONTEXT,
    "book_skew": CONTEXT,
    "book_width_of_regression": CONTEXT,
    "book_unrest": CONTEXT,
    "book_days_seen": CONTEXT,
}
MOST_SPREADS = 6.0
# The outcomes that are about one standard deviation from the median.
_LOW = round(0.16 * OUTCOMES)
_HIGH = OUTCOMES - 1 - _LOW


def median_total(totals: Floats) -> Floats:
    return (totals[..., OUTCOMES // 2 - 1] + totals[..., OUTCOMES // 2]) / 2


def spread_of(pickup: Pickup) -> Floats:
    totals = pickup.totals
    return (totals[..., _HIGH] - totals[..., _LOW]) / 2 + 0.005 * totals[..., -1] + TINY


def book_table(week: BookWeek, pickup: Pickup) -> Floats:
    """Per origin, day and feature."""
    median = median_total(pickup.totals)
    spread = spread_of(pickup)
    usual_spread = spread.mean(axis=1, keepdims=True)
    is_alike = np.arange(week.weights.shape[1]) % WEEK == np.arange(WEEK)[:, None]
    alike = week.weights[:, None] * is_alike
    alike /= np.maximum(alike.sum(axis=2, keepdims=True), TINY)
    surprise = week.in_hand - (week.earlier_in_hand * alike).sum(axis=2)
    pace = week.fresh - (week.earlier_fresh * alike).sum(axis=2)
    padded = np.pad(surprise, ((0, 0), (1, 1)))
    errors = ((pickup.actual - median) / spread).clip(-MOST_SPREADS, MOST_SPREADS)

    def remembered(values: Floats, half_life: float) -> Floats:
        known = outcome_weights(len(values), week.ahead, half_life)
        days = known @ (~np.isnan(values)).sum(axis=1)
        return (known @ np.nansum(values, axis=1) / (days + 2))[:, None]

    in_spreads = {
        "book_regression": (median_total(pickup.by_regression) - median) / spread,
        "book_totals_alone": (median_total(pickup.by_totals) - median) / spread,
        "book_surprise": surprise / spread,
        "book_pace": pace / spread,
        "book_week_pace": pace.mean(axis=1, keepdims=True) / usual_spread,
        "book_week_surprise": surprise.mean(axis=1, keepdims=True) / usual_spread,
        "book_neighbours": (padded[:, :-2] + padded[:, 2:]) / 2 / spread,
        "book_last_errors": remembered(errors, 0.5),
        "book_bias": remembered(errors, 6),
        "book_above_floor": (median - week.floor) / spread,
        "book_skew": (pickup.totals[..., -2] + pickup.totals[..., 1] - 2 * median) / spread,
        "book_width_of_regression": np.ptp(pickup.by_regression, axis=2) / 4 / spread,
        "book_unrest": remembered(np.abs(errors), 3),
        "book_slope": pickup.slope,
    }
    columns = {name: each.clip(-MOST_SPREADS, MOST_SPREADS) for name, each in in_spreads.items()}
    columns |= {
        "book_share_known": week.share_known,
        "book_share_cancelled": week.share_cancelled,
        "book_trust": pickup.trust,
        "book_days_ahead": WEEK * week.ahead + np.arange(WEEK, dtype=float),
        "book_spread": spread / (median + spread),
        "book_days_seen": week.weights.sum(axis=1, keepdims=True),
    }
    table = np.dstack([np.broadcast_to(columns[name], median.shape) for name in BOOK_FEATURES])
    # Rounding keeps a change of units, or of machine, from tipping a split.
    return np.nan_to_num(table).round(6).astype(np.float32).astype(float)
