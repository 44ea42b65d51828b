"""Linear and integer programs as plain arrays, and their way into HiGHS."""

from dataclasses import dataclass, field
from math import inf
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from l2o.runtime.arrays import Floats, Ints

# HiGHS refuses a coefficient above 1e15, and is unreliable well before that.
LARGEST_COEFFICIENT = 1e9


class SolverFailure(RuntimeError):
    """HiGHS refused a model, or gave up on it."""


@dataclass
class Program:
    """Minimise cost over bounded columns and ranged rows, both added a block at a time."""

    width: int = 0
    height: int = 0
    _columns: list[tuple[Any, ...]] = field(default_factory=list)
    _rows: list[tuple[Any, ...]] = field(default_factory=list)
    _entries: list[tuple[Any, ...]] = field(default_factory=list)

    def add_columns(
        self, cost: ArrayLike, upper: ArrayLike = inf, lower: ArrayLike = 0, whole: bool = True
    ) -> Ints:
        """One column for each cost. Returns their numbers, in the shape of `cost`."""
        self._columns.append(_flat(cost, lower, upper, whole))
        self.width += np.size(cost)
        return np.arange(self.width - np.size(cost), self.width).reshape(np.shape(cost))

    def add_rows(self, lower: ArrayLike = -inf, upper: ArrayLike = inf) -> Ints:
        self._rows.append(_flat(lower, upper))
        count = len(self._rows[-1][0])
        self.height += count
        return np.arange(self.height - count, self.height)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1) -> None:
        """Set coefficients; the three arguments broadcast together."""
        self._entries.append(_flat(rows, columns, values))

    @property
    def nonzeros(self) -> int:
        return sum(len(block[0]) for block in self._entries)

    def columns(self) -> list[Floats]:
        """Cost, lower limit, upper limit and wholeness."""
        return _joined(self._columns, 4)

    def rows(self) -> list[Floats]:
        return _joined(self._rows, 2)

    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """Row starts, column numbers and coefficients."""
        row, column, value = _joined(self._entries, 3)
        order = np.argsort(row, kind="stable")
        order = order[value[order] != 0]
        starts = np.searchsorted(row[order], np.arange(self.height + 1))
        return starts, column[order].astype(np.int64), value[order]

    def load(self, relaxed: bool = False, cost: Floats | None = None) -> Any:
        """A silent HiGHS that holds this program, perhaps with another `cost`."""
        own_cost, lower, upper, whole = self.columns()
        starts, columns, values = self.matrix()
        highs: Any = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        rowwise, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
        check(
            highs.passModel(
                *(self.width, self.height, len(values), rowwise, minimise, 0.0),
                *(own_cost if cost is None else cost, lower, upper, *self.rows()),
                *(starts[:-1].astype(np.int32), columns.astype(np.int32), digestible(values)),
                (whole * (not relaxed)).astype(np.int32),
            )
        )
        return highs


def _flat(*parts: ArrayLike) -> tuple[Any, ...]:
    return tuple(part.ravel() for part in np.broadcast_arrays(*parts))


def _joined(blocks: list[tuple[Any, ...]], parts: int) -> list[Floats]:
    return [np.concatenate([np.zeros(0), *(b[part] for b in blocks)]) for part in range(parts)]


def digestible(values: Floats) -> Floats:
    """Coefficients that HiGHS accepts. It drops the tiny ones by itself."""
    return np.clip(values, -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT)


def check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverFailure("HiGHS reported an error.")


def is_optimal(highs: Any) -> bool:
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def is_infeasible(highs: Any) -> bool:
    # Every program here has costs bounded below, so "unbounded or infeasible" is infeasible.
    status = highspy.HighsModelStatus
    return highs.getModelStatus() in (status.kInfeasible, status.kUnboundedOrInfeasible)
