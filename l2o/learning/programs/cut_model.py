"""The first stage alone, with Benders cuts in place of relaxed second stages.

HiGHS searches it several times as fast as a model that holds those stages. It only proposes.
"""

import threading
from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.model.two_stage import Stage
from l2o.core.runtime.arrays import Floats
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.program import SHORTEST_SECONDS, Program, is_optimal
from l2o.learning.programs.extensive import Box, usual_cost
from l2o.learning.programs.integer import solve_integer
from l2o.learning.programs.pricing import QUICK

# With few variables free, plain branching is quicker than HiGHS's heuristics and cuts.
PLAIN_BRANCHING = QUICK | {
    "mip_max_nodes": 2000,
    "mip_allow_restart": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}
PROPOSAL_GAP = 2e-4
CUTS_USED = 12  # those that are highest at the centre of a search


@dataclass(frozen=True)
class Cut:
    """A plane that is nowhere above the LP's cost."""

    constant: float
    slopes: Floats  # of the first stage's whole-number variables, and 0 for its others


class CutModel:
    """`model` is an extensive form with this `first` stage. Threads may share it."""

    def __init__(self, first: Stage, model: Program) -> None:
        self._first = first
        self._whole = np.flatnonzero(first.whole).astype(np.int32)
        cost = model.columns().cost
        self._unit = usual_cost(cost)
        self._highs = model.load(relaxed=True, cost=cost / self._unit)
        self.cuts: list[Cut] = []
        self._lock = threading.Lock()

    def solve(self, box: Box, budget: Budget) -> Floats | None:
        """The LP's solution with the whole-number variables in this box. Its cut is kept."""
        whole = self._whole
        highs = self._highs
        width = len(self._first.cost)
        with self._lock:
            highs.changeColsBounds(len(whole), whole, box.lower[whole], box.upper[whole])
            seconds = max(budget.left, SHORTEST_SECONDS)
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            if not is_optimal(highs):
                return None
            solution = highs.getSolution()
            values = np.array(solution.col_value)
            slopes = np.array(solution.col_dual[:width]) * self._unit * self._first.whole
            constant = highs.getObjectiveValue() * self._unit - float(slopes @ values[:width])
            self.cuts.append(Cut(constant, slopes))
        return values

    def proposal(self, centre: Floats, box: Box, budget: Budget) -> Floats | None:
        """The first stage in this box that costs least by the cuts. `centre` is in the box."""
        first = self._first
        cuts = sorted(self.cuts, key=lambda cut: cut.constant + cut.slopes @ centre)[-CUTS_USED:]
        if not cuts:
            return None
        slopes = np.array([cut.slopes for cut in cuts])
        heights = np.array([cut.constant for cut in cuts]) + slopes @ centre
        # Only what can move gets a column, which keeps the model small. The highest cut is the
        # objective, and the last column adds what any other is above it.
        moving = np.flatnonzero(box.lower < box.upper)
        is_kept = np.isin(first.matrix.columns, moving)
        fixed = centre.copy()
        fixed[moving] = 0
        taken = first.matrix.times(fixed)
        model = Program()
        columns = model.add_columns(
            slopes[-1, moving], box.upper[moving], box.lower[moving], first.whole[moving]
        )
        rows = model.add_rows(first.row_lower - taken, first.row_upper - taken)
        model.put(
            rows[first.matrix.rows[is_kept]],
            np.searchsorted(moving, first.matrix.columns[is_kept]),
            first.matrix.values[is_kept],
        )
        unit = usual_cost(slopes.ravel())
        excess = model.add_columns([unit], inf, 0, whole=False)
        differences = (slopes - slopes[-1])[:, moving]
        rows = model.add_rows((heights - heights[-1] - differences @ centre[moving]) / unit)
        model.put(rows, excess, 1)
        model.put(rows[:, None], columns, -differences / unit)
        start = np.append(centre[moving], 0)
        values = solve_integer(model, budget, PROPOSAL_GAP, start, PLAIN_BRANCHING).values
        if values is None:
            return None
        fixed[moving] = values[:-1]
        return first.cleaned(fixed)
