"""A fitted depot's network, as it is used to book."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.learning.depot.description import Depot
from l2o.learning.depot.inputs import DayInputs, day_inputs
from l2o.learning.depot.network import CostNetwork
from l2o.learning.depot.search import Search
from l2o.solver.planning.prepare.problem import Problem

# An input is outside what was learnt if it passes the range seen by this share of that range, and
MARGIN = 0.05
# a note is given if one is outside on this share of the days.
MOST_DAYS_OUTSIDE = 0.1
_ROUNDING = 1e-6


class RankedBookings(NamedTuple):
    bookings: Ints  # the cheapest first, by the network
    notes: tuple[str, ...]


@dataclass(frozen=True)
class DepotModel:
    depot: Depot
    network: CostNetwork

    def ranked(self, problem: Problem, count: int = 1) -> RankedBookings:
        """Raises an InputError for other vehicles or rules."""
        self.depot.require_same(problem)
        days = day_inputs(self.depot, problem)
        bookings = Search.of(self.depot, self.network, problem, days).best(count)
        findings = [*self._outside(problem, days), *self._new_classes(problem)]
        notes = (
            f"These days lie outside what the model learnt: {finding}. Its booking may be poor, "
            "so fit it again. Any cost and bound still hold."
            for finding in findings
        )
        return RankedBookings(bookings, tuple(notes))

    def _outside(self, problem: Problem, days: DayInputs) -> list[str]:
        """The input that is outside most often, if that is often."""
        lowest, highest, rows = self.network.lowest, self.network.highest, days.rows
        margin = MARGIN * (highest - lowest) + _ROUNDING
        is_outside = (rows < lowest - margin) | (rows > highest + margin)
        # An empty day costs nothing under any booking.
        shares = problem.probability @ (is_outside & (problem.items.count > 0)[:, None])
        at = int(np.argmax(shares))
        if shares[at] <= MOST_DAYS_OUTSIDE:
            return []
        seen = f"{lowest[at]:,.4g} to {highest[at]:,.4g}"
        return [f"on {shares[at]:.0%} of them, '{days.names[at]}' is not within {seen}"]

    def _new_classes(self, problem: Problem) -> list[str]:
        new = sorted(set(filter(None, problem.classes.names)) - set(self.depot.classes))
        return [f"it has not seen the class '{new[0]}'"] if new else []
