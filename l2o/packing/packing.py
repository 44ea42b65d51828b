"""What a packer knows of one day and booking, and one effort to know more."""

from dataclasses import dataclass

import numpy as np

from l2o.packing.costs import CLOSED
from l2o.packing.day import Day
from l2o.packing.loads import Loads
from l2o.packing.params import SEEDS, Effort
from l2o.runtime.arrays import Ints
from l2o.runtime.budget import Budget


@dataclass
class Packing:
    """The best loads found for one day and booking, and a bound on any others."""

    bound: float
    cost: float
    loads: Loads
    effort: int = Effort.GREEDY

    @property
    def is_closed(self) -> bool:
        """Whether the loads are proven optimal, or the day is proven impossible."""
        return self.cost <= self.bound * CLOSED

    def raise_bound(self, bound: float) -> None:
        self.bound = min(max(self.bound, bound), self.cost)

    def merge(self, other: "Packing") -> None:
        """Keep the better loads and the better bound of the two."""
        if other.cost <= self.cost:
            self.cost = other.cost
            self.loads = other.loads
        self.raise_bound(other.bound)


@dataclass(frozen=True)
class Attempt:
    """One effort at one packing."""

    day: Day  # in which booked bins are free to use
    booked: Ints
    as_given: Ints  # the booking, with the bins that have a cost of use
    packing: Packing
    random: np.random.Generator
    budget: Budget

    @property
    def is_over(self) -> bool:
        return self.packing.is_closed or self.budget.spent

    def new_seed(self) -> int:
        return int(self.random.integers(SEEDS))
