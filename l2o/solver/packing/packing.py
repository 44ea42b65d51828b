"""A day's best loads and bound, and one round of improving them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from l2o.core.runtime.arrays import Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.costs import CLOSED, BookedDay
from l2o.solver.packing.day import Day
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution
from l2o.solver.packing.params import DEEP_SEARCH, SEEDS, Effort

if TYPE_CHECKING:
    from l2o.solver.packing.placing.stowing import Stowage


@dataclass
class Packing:
    """The incumbent loads for one day and booking, and a lower bound on their cost."""

    bound: float
    cost: float
    loads: Loads
    effort: int = Effort.GREEDY
    # On a day with shapes: the same loads with their places, and the packing that ignores shapes.
    stowages: "Sequence[Stowage]" = ()
    by_sums: "Packing | None" = None
    # On a day with consignments: the packing at their shares, and whether nothing is left to try.
    at_shares: "Packing | None" = None
    is_exhausted: bool = False

    @property
    def is_closed(self) -> bool:
        """Whether the loads are proven optimal, or the day is proven impossible."""
        return self.cost <= self.bound * CLOSED

    @property
    def is_open(self) -> bool:
        """Whether more work could still gain something."""
        return not (self.is_closed or self.is_exhausted)

    def raise_bound(self, bound: float) -> None:
        self.bound = min(max(self.bound, bound), self.cost)

    def merge(self, other: "Packing") -> None:
        """Keep the better loads and the better bound of the two."""
        if other.cost <= self.cost:
            self.cost = other.cost
            self.loads = other.loads
            self.stowages = other.stowages
        self.raise_bound(other.bound)


@dataclass
class Attempt:
    """The state of one round of improvement, which the packer's steps share."""

    day: Day  # in which booked bins are free to use
    booked: Ints
    original_booked: Ints  # the booking, with the bins that have a cost of use
    packing: Packing
    random: np.random.Generator
    budget: Budget
    # A specialised step sets this, to postpone the general steps to a later round.
    is_handled: bool = False
    solution: PatternSolution | None = None  # of the latest pattern LP of the true items

    @property
    def booked_day(self) -> BookedDay:
        return BookedDay(self.day, self.booked)

    @property
    def is_deep(self) -> bool:
        """Whether the general steps should run their long searches in this round."""
        return not self.is_handled and self.packing.effort >= Effort.SEARCH

    @property
    def doublings(self) -> int:
        """How often the long searches' limits have doubled."""
        return min(self.packing.effort - Effort.SEARCH, DEEP_SEARCH.max_doublings)

    @property
    def is_over(self) -> bool:
        return self.packing.is_closed or self.budget.spent

    def new_seed(self) -> int:
        return int(self.random.integers(SEEDS))
