"""A sparse matrix as its entries. It saves planners the install of SciPy."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from l2o.core.errors import InputError

Vector = NDArray[Any]
# HiGHS ignores a coefficient up to the first, and is unreliable above the second.
SMALLEST_COEFFICIENT = 1e-9
LARGEST_COEFFICIENT = 1e9


@dataclass(frozen=True, eq=False)
class Matrix:
    """No place has two entries."""

    height: int
    width: int
    rows: Vector
    columns: Vector
    values: Vector

    def times(self, vector: Vector) -> Vector:
        return np.bincount(self.rows, self.values * vector[self.columns], self.height)

    def magnitudes(self, vector: Vector) -> Vector:
        """As `times`, with every term taken as positive."""
        return np.bincount(self.rows, np.abs(self.values * vector[self.columns]), self.height)

    def with_rows_scaled(self, factors: Vector) -> "Matrix":
        return replace(self, values=self.values * factors[self.rows])


def empty_matrix(height: int, width: int) -> Matrix:
    none = np.zeros(0, np.int64)
    return Matrix(height, width, none, none, np.zeros(0))


def as_matrix(given: Any, field: str) -> Matrix:
    """From a SciPy sparse matrix, or from rows of numbers."""
    if isinstance(given, Matrix):
        return given
    if hasattr(given, "tocoo"):
        entries = given.tocoo(copy=True)
        _require_two_dimensions(len(entries.shape), field)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        rows = entries.row.astype(np.int64)
        columns = entries.col.astype(np.int64)
        height, width = entries.shape
        matrix = Matrix(height, width, rows, columns, entries.data.astype(float))
    else:
        dense = as_numbers(given, field)
        _require_two_dimensions(dense.ndim, field)
        rows, columns = np.nonzero(dense)
        matrix = Matrix(len(dense), dense.shape[1], rows, columns, dense[rows, columns])
    for entry in np.flatnonzero(~is_usable(matrix.values))[:1]:
        raise InputError(
            f"{field}[{matrix.rows[entry]}, {matrix.columns[entry]}] "
            f"{unusable(matrix.values[entry])}"
        )
    return matrix


def is_usable(coefficient: Any) -> Any:
    return abs(coefficient) <= LARGEST_COEFFICIENT


def is_tiny(coefficient: Any) -> Any:
    """Whether HiGHS takes it for zero, though it is not."""
    return (coefficient != 0) & (abs(coefficient) <= SMALLEST_COEFFICIENT)


def unusable(coefficient: float) -> str:
    return (
        f"is {coefficient:g}, and the solver takes coefficients up to {LARGEST_COEFFICIENT:g}. "
        "Change the unit of that row or column."
    )


def as_numbers(given: Any, field: str) -> Vector:
    """A copy, so that later changes to `given` do not reach it."""
    try:
        return np.array(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{field} should hold only numbers, in rows of one length.") from None


def _require_two_dimensions(dimensions: int, field: str) -> None:
    if dimensions != 2:
        raise InputError(f"{field} has {dimensions} dimensions. Give it as rows of numbers.")
