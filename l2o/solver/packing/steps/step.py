"""What a step of the packer can do. Each does some of this, and passes on the rest."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from l2o.core.runtime.arrays import Flags, Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.solver.packing.costs import BookedDay, PricedLoads
from l2o.solver.packing.loads import Loads
from l2o.solver.packing.lp.pattern_lp import PatternSolution
from l2o.solver.packing.packing import Attempt, Packing

if TYPE_CHECKING:
    from l2o.solver.packing.packer import Packer

NEVER_STOP: Flags = np.zeros(1, np.bool_)


class FleetTest(NamedTuple):
    by_patterns: bool  # and not only with split items
    stop: Flags = NEVER_STOP


class Step:
    """One object for each day, which may keep what it learns from booking to booking."""

    def in_other_market(self) -> None:
        """Called on a shallow copy, for a day with other spot offers."""

    def first_cuts(self, packer: "Packer") -> None:
        """Add cuts that the day keeps for good."""

    def learn(self, packer: "Packer", booked: Floats, budget: Budget | None) -> bool:
        """Keep cuts at a fractional booking, quick ones if there is no budget.

        Returns whether later steps have nothing to add.
        """
        return False

    def relax(self, packer: "Packer", booked: Floats, budget: Budget) -> "Relaxed | None":
        """Solve the pattern LP in a better way than the ordinary one."""
        return None

    def test_fleet(self, packer: "Packer", bins: Ints, test: FleetTest) -> bool:
        """Learn what exactly these bins cannot hold. Returns whether that is news."""
        return False

    def construct(self, packer: "Packer", booked: Ints, moves: int, packing: Packing) -> bool:
        """Merge first loads into `packing`. Returns whether later steps have nothing to add."""
        return False

    def complete(self, market: BookedDay, loads: Loads, bound: float) -> PricedLoads | None:
        """Place the items that `loads` leave out, in a better way than by greed."""
        return None

    def improve(self, packer: "Packer", attempt: Attempt) -> None:
        """Spend this step's part of one effort, if any is due."""


class Relaxed(NamedTuple):
    solution: PatternSolution | None  # None if the day is too large for one
