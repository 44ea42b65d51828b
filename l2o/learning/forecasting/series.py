"""Daily demand as a table of weeks, and what a forecast says about one week."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from l2o.core.runtime.arrays import Floats, Ints
from l2o.learning.forecasting.weights import TINY

WEEK = 7
YEAR_WEEKS = 52
# An open day's forecast is this many equally likely totals.
OUTCOMES = 20
SHARES = (np.arange(OUTCOMES) + 0.5) / OUTCOMES


@dataclass(frozen=True)
class Book:
    """Total sizes per day of a series' calendar, and per *offset*.

    At offset k, they are as they stood for a forecast whose origin is k days before that day.
    """

    in_hand: Floats
    kept: Floats  # the part of that which was not cancelled afterwards


@dataclass(frozen=True)
class Series:
    """Total size by week and day. Weeks are counted so that the history ends with a whole one.

    An *origin* is a number of weeks: a forecast from origin k sees the weeks before k, and no
    more. The calendar goes on past the history, for as long as forecasts are wanted.
    """

    first: date  # of the first week, which may begin before the history does
    demand: Floats  # zero on a day with no orders, and NaN on one that is not known
    holidays: np.ndarray  # per week and day: the holiday's name, or ""
    columns: dict[str, Floats]  # the user's own figures, per week and day
    book: Book | None = None

    @property
    def weeks(self) -> int:
        return len(self.demand)

    @cached_property
    def logs(self) -> Floats:
        """The logarithm of the demand on days that had some, and NaN on the others."""
        return np.log(np.where(self.demand > 0, self.demand, np.nan))

    def week_at(self, weeks: Ints) -> Floats:
        """The demand of these weeks, which is not known of those after the history."""
        return np.vstack([self.demand, np.full(WEEK, np.nan)])[np.minimum(weeks, self.weeks)]

    def date_of(self, day: int) -> date:
        return self.first + timedelta(day)


@dataclass(frozen=True)
class Distribution:
    """Possible totals and their probabilities, along the last axis."""

    totals: Floats
    probabilities: Floats

    def __getitem__(self, index: Any) -> "Distribution":
        return Distribution(self.totals[index], self.probabilities[index])

    @property
    def share_at_cap(self) -> Floats:
        """The probability of the highest total, which only a cap gives to several outcomes."""
        is_highest = (self.totals == self.totals.max(axis=-1, keepdims=True)) & (self.totals > 0)
        return (self.probabilities * is_highest).sum(axis=-1)

    @property
    def mean(self) -> Floats:
        return (self.totals * self.probabilities).sum(axis=-1)

    def at_least(self, floor: Floats) -> "Distribution":
        """With no total below `floor`. A day with orders in hand cannot be closed."""
        is_ruled_out = (self.totals == 0) & (floor[..., None] > 0)
        probabilities = np.where(is_ruled_out, TINY * self.probabilities, self.probabilities)
        probabilities = probabilities / np.maximum(
            probabilities.sum(axis=-1, keepdims=True), TINY**2
        )
        return Distribution(np.maximum(self.totals, floor[..., None]), probabilities)

    def quantiles(self, shares: Floats) -> Floats:
        """The quantile at each share, along a new last axis."""
        return np.stack([self.quantile(share) for share in shares], axis=-1)

    def quantile(self, share: float) -> Floats:
        """The least total that is not exceeded with this probability."""
        order = np.argsort(self.totals, axis=-1, kind="stable")
        reached = np.cumsum(np.take_along_axis(self.probabilities, order, -1), axis=-1)
        place = np.take_along_axis(order, np.argmax(reached >= share - 1e-9, -1)[..., None], -1)
        return np.take_along_axis(self.totals, place, -1)[..., 0]


def with_closures(totals: Floats, closed: Floats) -> Distribution:
    """Equally likely `totals` for an open day, and a probability that the day has no orders."""
    nothing = np.zeros((*closed.shape, 1))
    each = np.broadcast_to((1 - closed[..., None]) / totals.shape[-1], totals.shape)
    return Distribution(
        totals=np.concatenate([nothing, totals], axis=-1),
        probabilities=np.concatenate([closed[..., None], each], axis=-1),
    )
