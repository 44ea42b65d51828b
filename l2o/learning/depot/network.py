"""A small network for a day's cost. It is convex in the booking, and is plain arrays."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from l2o.core.runtime.arrays import Floats
from l2o.learning.classifiers.predictor import Arrays

CONVEX = "convex"  # its kind, in a manifest


def rectified(inputs: Floats) -> Floats:
    """Squareplus: as smooth and convex as softplus, and quicker to work out."""
    return (inputs + np.sqrt(inputs * inputs + 1)) / 2


@dataclass(frozen=True)
class CostNetwork:
    """A day costs `rectified(day @ of_day + booking @ of_booking + bias) @ output`, and a term
    that is linear in the booking. Only the differences between one day's bookings are learnt.

    Attributes:
        centre: By input, what is subtracted from it.
        spread: By input, what it is then divided by.
        lowest: By input, the least that was seen in training.
        highest: Likewise.
        output: By hidden unit. None is negative.
        linear: By offer.
        linear_of_day: By input and offer, what that input adds to `linear`.
    """

    centre: Floats
    spread: Floats
    lowest: Floats
    highest: Floats
    of_day: Floats
    of_booking: Floats
    bias: Floats
    output: Floats
    linear: Floats
    linear_of_day: Floats

    @property
    def arrays(self) -> Arrays:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def scaled(self, days: Floats) -> Floats:
        return (days - self.centre) / self.spread

    def costs(self, days: Floats, bookings: Floats) -> Floats:
        """Of each day under the booking in the same row, at a price level of 1."""
        scaled = self.scaled(days)
        hidden = rectified(scaled @ self.of_day + bookings @ self.of_booking + self.bias)
        return hidden @ self.output + (bookings * (self.linear + scaled @ self.linear_of_day)).sum(
            -1
        )

    def check(self, inputs: int, offers: int) -> None:
        """Raise ValueError, or what NumPy raises, unless the arrays make a working network."""
        by_input = {each.shape for each in (self.centre, self.spread, self.lowest, self.highest)}
        if by_input != {(inputs,)}:
            raise ValueError("the weights are for another number of inputs")
        if not np.isfinite(self.costs(self.highest[None], np.ones((1, offers)))).all():
            raise ValueError("the weights are not all numbers")


@dataclass(frozen=True)
class ExpectedCost:
    """The network's mean over some days, as a function of the booking.

    Attributes:
        weights: By day, its probability times its price level.
        per_unit: By offer and hidden unit, what one more booked unit adds to its input.
        of_days: By day and hidden unit, its input with nothing booked.
    """

    weights: Floats
    of_days: Floats
    per_unit: Floats
    output: Floats
    linear: Floats

    @cached_property
    def _single(self) -> tuple[Floats, Floats]:
        return self.of_days.astype(np.float32), self.weights.astype(np.float32)

    def of(self, bookings: Floats) -> Floats:
        of_days, weights = self._single
        inputs = (bookings @ self.per_unit).astype(np.float32)[:, None] + of_days
        return weights @ rectified(inputs) @ self.output + bookings @ self.linear

    def roughly(self, booking: Floats, moves: Floats) -> Floats:
        """What each move would add, by slope and curvature. It takes no time for each day."""
        inputs = self.of_days + booking @ self.per_unit
        root = np.sqrt(inputs * inputs + 1)
        slope = self.weights @ (1 + inputs / root) / 2 * self.output
        curvature = self.weights @ root**-3 / 2 * self.output
        steps = moves @ self.per_unit
        return steps @ slope + steps**2 @ curvature / 2 + moves @ self.linear
