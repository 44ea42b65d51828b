"""Coefficients so small that HiGHS takes them for zero.

Most are the rounding noise of whatever wrote the program. But on a variable that can be huge, one
can decide the answer, and HiGHS's bound is then that of another program.
"""

from math import inf
from typing import Any

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.matrix import is_tiny
from l2o.core.model.two_stage import ROW_TOLERANCE, TwoStageProgram
from l2o.core.runtime.arrays import Floats, Ints
from l2o.core.runtime.budget import Budget
from l2o.core.runtime.optimisation.program import (
    SHORTEST_SECONDS,
    Program,
    clip_coefficients,
    is_optimal,
)
from l2o.learning.programs.exact import ExactResult
from l2o.learning.programs.extensive import all_of, column_name, extensive_form, usual_cost
from l2o.learning.programs.finalists import GRACE_SECONDS

# The most that the ignored terms of one variable may add to a row.
HARMLESS = ROW_TOLERANCE / 2


def require_harmless_coefficients(
    program: TwoStageProgram, found: ExactResult, budget: Budget
) -> None:
    """Raise unless the ignored terms stay within the rows' tolerance in every cheaper solution."""
    has_answer = found.incumbent is not None or found.bound == inf
    if not has_answer or not _has_tiny_coefficient(program):
        return
    model = extensive_form(program, all_of(program))
    columns = model.columns()
    rows = model.rows()
    tiny = is_tiny(rows.values)
    sizes = np.zeros(model.width)  # each column's largest tiny coefficient
    np.maximum.at(sizes, rows.columns[tiny], np.abs(rows.values[tiny]))
    suspect = np.flatnonzero(sizes)
    reach = np.maximum(-columns.lower, columns.upper)
    suspect = suspect[sizes[suspect] * reach[suspect] > HARMLESS]
    if len(suspect) and found.incumbent:
        cheaper = _CheaperSolutions(model, found.incumbent.pricing.cost, budget)
        suspect = cheaper.first_too_large(suspect, sizes)
    if len(suspect):
        raise InputError(
            f"The variable {column_name(program, suspect[0])} has a coefficient of size "
            f"{sizes[suspect[0]]:g}. The solver ignores one so small, but this variable may grow "
            "until it matters. Give the variable bounds or a larger unit, or remove the "
            "coefficient."
        )


def _has_tiny_coefficient(program: TwoStageProgram) -> bool:
    stages = (program.first, *program.scenarios)
    matrices = (matrix for stage in stages for matrix in (stage.matrix, stage.linking) if matrix)
    return any(is_tiny(matrix.values).any() for matrix in matrices)


class _CheaperSolutions:
    """The LP of all solutions up to a cost, with slack in place of the ignored terms.

    Suppose that a cheaper solution had larger terms than that slack. On the line to it from the
    known solution, some point would have terms that just fill the slack, and this LP would hold it.
    """

    def __init__(self, model: Program, known: float, budget: Budget) -> None:
        self._budget = Budget(budget.left + GRACE_SECONDS)
        self._columns = model.columns()
        self._highs: Any = model.load(relaxed=True)
        rows = model.rows()
        entries = np.flatnonzero(is_tiny(rows.values))
        for row in np.unique(np.searchsorted(rows.starts, entries, side="right") - 1):
            self._highs.changeRowBounds(
                int(row), rows.lower[row] - ROW_TOLERANCE, rows.upper[row] + ROW_TOLERANCE
            )
        cost = self._columns.cost
        unit = usual_cost(cost)
        paid = np.flatnonzero(cost).astype(np.int32)
        self._highs.addRow(
            -inf, known / unit, len(paid), paid, clip_coefficients(cost[paid] / unit)
        )

    def first_too_large(self, columns: Ints, sizes: Floats) -> Ints:
        """The first of these columns whose ignored terms may matter, or none."""
        is_signed = self._columns.lower[columns] < 0
        # One LP usually clears all the columns that are never negative.
        if self._stays_small(columns[~is_signed], sizes):
            columns = columns[is_signed]
        for column in columns[:, None]:
            if not (self._stays_small(column, sizes) and self._stays_small(column, -sizes)):
                return column
        return columns[:0]

    def _stays_small(self, columns: Ints, weights: Floats) -> bool:
        """Whether the weighted sum of these columns is at most what is harmless."""
        if not len(columns):
            return True
        highs = self._highs
        unit = np.abs(weights[columns]).max()
        cost = np.zeros(len(weights))
        cost[columns] = -weights[columns] / unit
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
        seconds = max(self._budget.left, SHORTEST_SECONDS)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        return is_optimal(highs) and bool(-highs.getObjectiveValue() * unit <= HARMLESS)
