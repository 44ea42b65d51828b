"""Finding level shifts (steps) and outliers in daily demand.

Everything is in logarithms, per week and day, with NaN where a day had no orders. Medians are used
throughout, so that what is sought does not hide itself.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.learning.forecasting.series import WEEK, YEAR_WEEKS
from l2o.learning.forecasting.weights import median_of

WEEKDAY_REACH = 8  # weeks on each side that give a weekday's factor
FEWEST_OF_A_WEEKDAY = 3
FEWEST_DAYS = 6

# A step is judged on up to this many open days on each side, and needs at least so many.
STEP_WINDOW = 10
FEWEST_A_SIDE = 3
LEVEL_WINDOW = 15
LONG_WINDOW = 40
LEAST_STEP = np.log(1.25)
STEP_SPREADS = 2
STEP_ERRORS = 4.5  # standard errors
MOST_STEPS = 4
# Older steps have faded from the forecasts, and so have older outliers that are not gross.
RECENT_DAYS = 13 * WEEK
GROSS_OUTLIER = np.log(8)

NEIGHBOURS = 5  # open days on each side that give a day's level
LEAST_OUTLIER = np.log(1.6)
OUTLIER_SPREADS = 4.5
RECORD_HIGH = np.log(2)  # over every other day; fewer spreads will then do
RECORD_HIGH_SPREADS = 3
CUT_SHORT_SPREADS = 3  # for the first and last days, which exports often cut
MOST_CUT_SHORT = 2
# A day is one of a heavy tail if, within so many days, others stray this share as far.
PEER_REACH = 26 * WEEK
PEER_SHARE = 0.65
DAYS_A_PEER = 40  # from this many open days on, one such other day is allowed
YEAR_TOLERANCE = 8
LEAST_SHARE_OF_A_DAY = 0.25  # a smaller difference changes no booking


@dataclass(frozen=True)
class LevelShift:
    day: int  # the first at the new level
    factor: float


@dataclass(frozen=True)
class Outlier:
    day: int
    ratio: float  # to what was to be expected


def find_level_shifts(logs: Floats) -> list[LevelShift]:
    """The recent sudden changes of level, in the order of their days."""
    days, adjusted = _without_weekdays(logs)
    level = adjusted.copy()
    places: list[int] = []
    while len(days) >= FEWEST_DAYS and len(places) < MOST_STEPS:
        shifts, errors = _clear_shifts(level)
        shifts = shifts * (days >= logs.size - RECENT_DAYS) * ~_is_yearly(shifts, days)
        if not shifts.any():
            break
        places.append(int(np.abs(shifts / errors).argmax()))
        level[: places[-1]] += shifts[places[-1]]
    if not (places := sorted(set(places))):
        return []
    # Each stretch has one level, so that a fall and its recovery cancel out.
    first, *between, last = np.split(adjusted, places)
    stretches = first[-LEVEL_WINDOW:], *between, last[:LEVEL_WINDOW]
    factors = np.exp(np.diff([np.median(each) for each in stretches])).tolist()
    return [
        LevelShift(int(days[place]), factor) for place, factor in zip(places, factors, strict=True)
    ]


def _is_yearly(shifts: Floats, days: Ints) -> Flags:
    """A step that came a year before too is a season, which the forecasts add themselves."""
    is_yearly = np.zeros(len(days), bool)
    for place in np.flatnonzero(shifts):
        is_then = np.abs(days[place] - days - YEAR_WEEKS * WEEK) <= YEAR_TOLERANCE
        is_yearly[place] = (shifts[is_then] * shifts[place] > 0).any()
    return is_yearly


def _clear_shifts(adjusted: Floats) -> tuple[Floats, Floats]:
    """Per open day: the clear change of level that begins on it, if any, and its standard error."""
    before, after = _sides(adjusted, STEP_WINDOW, gap=0)
    old = median_of(before, axis=1)
    new = median_of(after, axis=1)
    shift = new - old
    old_days = (~np.isnan(before)).sum(axis=1)
    new_days = (~np.isnan(after)).sum(axis=1)
    # Each side may hold one outlier, which is the largest miss.
    misses = np.sort(np.nan_to_num(np.c_[before - old[:, None], after - new[:, None]]) ** 2)
    scatter = np.sqrt(misses[:, :-1].sum(axis=1) / np.maximum(old_days + new_days - 3, 1))
    spread = np.maximum(scatter, _spread(np.diff(adjusted)) / np.sqrt(2))
    error = spread * np.sqrt(1 / np.maximum(old_days, 1) + 1 / np.maximum(new_days, 1))
    direction = np.sign(shift)[:, None]
    middle = (old + shift / 2)[:, None]
    is_sharp = _are_beyond((middle - before[:, ::-1]) * direction) & _are_beyond(
        (after - middle) * direction
    )
    # The start or the end of a dip is no step, since the level around it is the same.
    long_before, long_after = (
        median_of(side, axis=1) for side in _sides(adjusted, LONG_WINDOW, gap=0)
    )
    is_sharp &= ((middle[:, 0] - long_before) * shift > 0) & (
        (long_after - middle[:, 0]) * shift > 0
    )
    least = np.maximum(LEAST_STEP, np.maximum(STEP_SPREADS * spread, STEP_ERRORS * error))
    return np.where(is_sharp & (np.abs(shift) >= least), shift, 0), error


def _are_beyond(distances: Floats) -> Flags:
    """Per row, whether the first days are above zero. One in five may fall short."""
    is_beyond = distances > 0
    are_most = is_beyond[:, : FEWEST_A_SIDE + 2].sum(axis=1) > FEWEST_A_SIDE
    return is_beyond[:, 0] & (are_most | is_beyond[:, :FEWEST_A_SIDE].all(axis=1))


def find_outliers(logs: Floats) -> list[Outlier]:
    """The days that are far from their neighbours, in order. Remove level shifts first."""
    days, adjusted = _without_weekdays(logs)
    if len(days) < FEWEST_DAYS:
        return []
    spread = _spreads_by_weekday(adjusted - _level(adjusted), days)
    excess = _excess(adjusted)
    is_outlier = _is_material(excess, logs.ravel()[days]) & (
        np.abs(excess) >= OUTLIER_SPREADS * spread
    )
    for place in np.flatnonzero(is_outlier).tolist():
        is_outlier[place] = not _has_peers(place, excess / spread, days)
    heights = logs.ravel()[days]
    for place in np.flatnonzero(
        excess >= np.maximum(RECORD_HIGH, RECORD_HIGH_SPREADS * spread)
    ).tolist():
        is_other = (days != days[place]) & (days[place] - days <= (YEAR_WEEKS + 2) * WEEK)
        is_outlier[place] |= heights[place] - heights[is_other].max() >= RECORD_HIGH
    for place, shortfall in _cut_short(adjusted, spread).items():
        excess[place] = shortfall
        is_outlier[place] = True
    is_outlier &= (days >= logs.size - RECENT_DAYS) | (excess >= GROSS_OUTLIER)
    return [Outlier(int(days[at]), float(np.exp(excess[at]))) for at in np.flatnonzero(is_outlier)]


def _excess(adjusted: Floats) -> Floats:
    """How far each day lies beyond both the days before it and those after it."""
    before, after = _sides(adjusted, NEIGHBOURS, gap=1)
    earlier = median_of(before, axis=1)
    later = median_of(after, axis=1)
    later[-1] = max(earlier[-1], adjusted[-2])  # two busy days at the end may begin a rise
    return adjusted - np.clip(adjusted, np.fmin(earlier, later), np.fmax(earlier, later))


def _is_material(excess: Floats, logs: Floats) -> Flags:
    difference = np.abs(np.exp(logs) - np.exp(logs - excess))
    ordinary = np.exp(_level(logs))
    return (np.abs(excess) >= LEAST_OUTLIER) & (difference >= LEAST_SHARE_OF_A_DAY * ordinary)


def _has_peers(place: int, scores: Floats, days: Ints) -> bool:
    is_alike = scores / scores[place] >= PEER_SHARE
    apart = np.abs(days - days[place])
    is_yearly = is_alike & (np.abs(apart - YEAR_WEEKS * WEEK) <= YEAR_TOLERANCE)
    peers = np.count_nonzero(is_alike & (apart <= PEER_REACH)) - 1
    return bool(is_yearly.any() or peers > (len(days) >= DAYS_A_PEER))


def _cut_short(adjusted: Floats, spread: Floats) -> dict[int, float]:
    """The days at either end that are far below those next to them, and by how much."""
    found = {}
    places = np.arange(len(adjusted))
    for inwards, most in ((places, 1), (places[::-1], MOST_CUT_SHORT)):
        level = np.median(adjusted[inwards[most : most + NEIGHBOURS]])
        for place in inwards[:most].tolist():
            if level - adjusted[place] < max(LEAST_OUTLIER, CUT_SHORT_SPREADS * spread[place]):
                break
            found[place] = float(adjusted[place] - level)
    return found


def _without_weekdays(logs: Floats) -> tuple[Ints, Floats]:
    """The open days, and their logarithms less those of their weekdays: a median polish."""
    weekday = np.zeros(logs.shape)
    for _ in range(3):
        deviation = logs - median_of(logs - weekday, axis=1)[:, None]
        padded = np.pad(deviation, ((WEEKDAY_REACH,) * 2, (0, 0)), constant_values=np.nan)
        near = sliding_window_view(padded, 2 * WEEKDAY_REACH + 1, axis=0)
        # Of two days that disagree, the one more like the rest of its week is believed.
        mildest = np.clip(0, np.fmin.reduce(near, axis=2), np.fmax.reduce(near, axis=2))
        is_often_seen = (~np.isnan(near)).sum(axis=2) >= FEWEST_OF_A_WEEKDAY
        weekday = np.nan_to_num(np.where(is_often_seen, median_of(near, axis=2), mildest))
    days = np.flatnonzero(~np.isnan(logs))
    return days, (logs - weekday).ravel()[days]


def _sides(values: Floats, width: int, gap: int) -> tuple[Floats, Floats]:
    """Per value, the `width` before it, and as many from `gap` after it on."""
    windows = sliding_window_view(np.pad(values, width, constant_values=np.nan), width)
    return windows[: len(values)], windows[width + gap :][: len(values)]


def _level(values: Floats) -> Floats:
    return median_of(np.hstack(_sides(values, NEIGHBOURS, gap=1)), axis=1)


def _spread(residuals: Floats) -> float:
    """A standard deviation that a quarter of the days cannot move."""
    fitted = np.sqrt(len(residuals) / max(len(residuals) - WEEK, len(residuals) / 3))
    return max(float(np.quantile(np.abs(residuals), 0.7) * fitted), np.finfo(float).eps)


def _spreads_by_weekday(residuals: Floats, days: Ints) -> Floats:
    """Per open day. A quiet weekday is often a noisy one."""
    spreads = np.full(len(days), _spread(residuals))
    for weekday in range(WEEK):
        if len(own := np.flatnonzero(days % WEEK == weekday)) > WEEKDAY_REACH:
            spreads[own] = np.maximum(spreads[own], np.quantile(np.abs(residuals[own]), 0.7))
    return spreads
