"""Linear and integer programs as plain arrays, and loading them into HiGHS."""

from dataclasses import dataclass, field
from math import inf
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from l2o.core.model.matrix import LARGEST_COEFFICIENT
from l2o.core.runtime.arrays import Floats, Ints

# The least time limit that HiGHS is given.
SHORTEST_SECONDS = 1e-3


class SolverFailure(RuntimeError):
    """HiGHS refused a model, or gave up on it."""


@dataclass(frozen=True)
class Columns:
    cost: Floats
    lower: Floats
    upper: Floats
    is_whole: Floats


@dataclass(frozen=True)
class Rows:
    """A block of rows. Row r has the entries from `starts[r]` up to `starts[r + 1]`."""

    lower: Floats
    upper: Floats
    starts: Ints
    columns: Ints
    values: Floats

    def joined(self, more: "Rows") -> "Rows":
        return Rows(
            lower=np.append(self.lower, more.lower),
            upper=np.append(self.upper, more.upper),
            starts=np.append(self.starts, more.starts[1:] + self.starts[-1]),
            columns=np.append(self.columns, more.columns),
            values=np.append(self.values, more.values),
        )


@dataclass
class Program:
    """Minimise cost over bounded columns and ranged rows, both added a block at a time."""

    width: int = 0
    height: int = 0
    _columns: list[tuple[Any, ...]] = field(default_factory=list)
    _rows: list[tuple[Any, ...]] = field(default_factory=list)
    _entries: list[tuple[Any, ...]] = field(default_factory=list)

    def add_columns(
        self, cost: ArrayLike, upper: ArrayLike = inf, lower: ArrayLike = 0, whole: ArrayLike = True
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

    def columns(self) -> Columns:
        return Columns(*_joined(self._columns, 4))

    def rows(self) -> Rows:
        lower, upper = _joined(self._rows, 2)
        row, column, value = _joined(self._entries, 3)
        order = np.argsort(row, kind="stable")
        order = order[value[order] != 0]
        starts = np.searchsorted(row[order], np.arange(self.height + 1))
        return Rows(lower, upper, starts, column[order].astype(np.int64), value[order])

    def load(self, relaxed: bool = False, cost: Floats | None = None) -> Any:
        """A silent HiGHS that holds this program, perhaps with another `cost`."""
        columns = self.columns()
        rows = self.rows()
        highs: Any = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        status = highs.passModel(
            self.width,
            self.height,
            len(rows.values),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,  # a constant in the objective
            columns.cost if cost is None else cost,
            columns.lower,
            columns.upper,
            rows.lower,
            rows.upper,
            rows.starts[:-1].astype(np.int32),
            rows.columns.astype(np.int32),
            clip_coefficients(rows.values),
            np.zeros(self.width, np.int32) if relaxed else columns.is_whole.astype(np.int32),
        )
        check(status)
        return highs


def _flat(*parts: ArrayLike) -> tuple[Any, ...]:
    return tuple(part.ravel() for part in np.broadcast_arrays(*parts))


def _joined(blocks: list[tuple[Any, ...]], parts: int) -> list[Floats]:
    return [np.concatenate([np.zeros(0), *(b[part] for b in blocks)]) for part in range(parts)]


def clip_coefficients(values: Floats) -> Floats:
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
