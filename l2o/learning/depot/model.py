"""A fitted depot's network, as it is used to book."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log
from typing import NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.learning.depot.description import Depot, item_traits
from l2o.learning.depot.inputs import DayInputs, day_inputs
from l2o.learning.depot.network import CostNetwork
from l2o.learning.depot.search import Search
from l2o.learning.features.scarcity import can_run_out
from l2o.solver.planning.prepare.problem import Problem
from l2o.solver.planning.recourse import Recourse

# An input is outside what was learnt if it passes the range seen by this share of that range, and
MARGIN = 0.05
# a note is given if one is outside on this share of the days.
MOST_DAYS_OUTSIDE = 0.1
MOST_TIMES_USUAL = 1.35
# It learnt near the best bookings, for contract and spot prices that each moved by a fifth.
MOST_TIMES_USUAL_PRICE = 1.5
# A total's mean may lie so many standard deviations of a day from the mean that it learnt.
MOST_DEVIATIONS = 1.5
FEWEST_DAYS = 10
FEWEST_ITEMS_A_DAY = 15
BOOKINGS_JUDGED = 6
_ROUNDING = 1e-6


class Proposal(NamedTuple):
    search: Search
    notes: tuple[str, ...]  # on why the model may not suit these days
    is_familiar: bool  # whether the days and the prices are like those that it learnt from

    def booking(self, budget: Budget) -> Ints:
        """The network's best, unless only real loads can tell.

        The network smooths over whole vehicles and whole items, which shows on a few days or with
        a few items a day. Nor does it know which bookings leave a day unserved, or that a piece a
        little wider can lose a whole row of places.
        """
        problem = self.search.problem
        has_few_items = problem.probability @ problem.items.count < FEWEST_ITEMS_A_DAY
        is_rough = problem.day_count < FEWEST_DAYS or has_few_items or problem.has_shapes
        if is_rough or not self.is_familiar or can_run_out(problem):
            return self.by_loads(budget).booking
        booking: Ints = self.search.best(1)[0]
        return booking

    def by_loads(self, budget: Budget) -> Recourse:
        return self.search.by_loads(self.search.best(BOOKINGS_JUDGED), budget)


@dataclass(frozen=True)
class DepotModel:
    depot: Depot
    network: CostNetwork

    def proposal(self, problem: Problem) -> Proposal:
        """Raises an InputError for other vehicles or rules."""
        self.depot.require_same(problem)
        days = day_inputs(self.depot, problem)
        findings = [
            *self._outside(problem, days),
            *self._new_classes(problem),
            *self._other_goods(problem, days),
        ]
        notes = (
            f"These days lie outside what the model learnt: {finding}. Its booking may be poor, "
            "so fit it again. Any cost and bound still hold."
            for finding in findings[:1]
        )
        is_usual = self._has_usual_demand(problem, days) and self._has_usual_prices(problem, days)
        return Proposal(
            Search.of(self.depot, self.network, problem, days),
            tuple(notes),
            is_familiar=not findings and is_usual,
        )

    def _has_usual_demand(self, problem: Problem, days: DayInputs) -> bool:
        """Each day may be within the range seen, where day after day like it is not."""
        has_items = problem.items.count > 0
        if not problem.probability @ has_items:
            return True
        scaled = self.network.scaled(days.rows)[:, : len(days.amounts)]
        means = np.average(scaled, axis=0, weights=problem.probability * has_items)
        return bool((np.abs(means) <= MOST_DEVIATIONS).all())

    def _has_usual_prices(self, problem: Problem, days: DayInputs) -> bool:
        """Those of the contract against the spot market's, which decide how much is booked."""
        level = float(problem.probability @ days.level)
        usual = {offer.name: offer.cost * level for offer in self.depot.offers}
        return all(
            usual[offer.name] / MOST_TIMES_USUAL_PRICE
            <= offer.cost
            <= usual[offer.name] * MOST_TIMES_USUAL_PRICE
            for offer in problem.instance.offers
        )

    def _other_goods(self, problem: Problem, days: DayInputs) -> Iterator[str]:
        """The network sees only totals, which hide these."""
        now = item_traits(problem, float(problem.probability @ days.level))
        for name, usual in self.depot.traits.items():
            if usual and now.get(name) and abs(log(now[name] / usual)) > log(MOST_TIMES_USUAL):
                yield f"the {name} is {now[name] / usual:.2g} times what it saw"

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
        if lowest[at] == highest[at]:
            return [f"on {shares[at]:.0%} of them, '{days.names[at]}' differs from all that it saw"]
        seen = f"{lowest[at]:,.4g} to {highest[at]:,.4g}"
        return [f"on {shares[at]:.0%} of them, '{days.names[at]}' is not within {seen}"]

    def _new_classes(self, problem: Problem) -> list[str]:
        new = sorted(set(filter(None, problem.classes.names)) - set(self.depot.classes))
        return [f"it has not seen the class '{new[0]}'"] if new else []
