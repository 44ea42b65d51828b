"""Any two-stage mixed-integer linear program, as data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from l2o.core.errors import InputError
from l2o.core.model.matrix import Vector, as_matrix, as_numbers, empty_matrix

# Files print chances to a few digits, as 0.333333 or 0.33.
CHANCE_TOLERANCE = 0.011
# HiGHS takes a larger limit for none at all.
NO_LIMIT = 1e20
LARGEST_COST = 1e15
# A solution may miss a row's limit by this much, and by a billionth of the row's terms.
ROW_TOLERANCE = 1e-6
TERM_TOLERANCE = 1e-9
# That tolerance would swallow a row whose coefficients are all below this.
SMALL_ROW = 1e-3


class Stage:
    """The variables that are set at one time, with their costs and constraints.

    For its variables y, the constraints are `row_lower <= linking @ x + matrix @ y <= row_upper`,
    where x are the first stage's. A single number stands for all variables or rows. A row whose
    coefficients are all very small is stored in a larger unit, with the same meaning.

    Args:
        cost: For each variable, the cost of one unit. The sum is minimised.
        matrix: A SciPy sparse matrix or rows of numbers, with a column for each variable.
        linking: In a second stage, the same rows with a column for each first-stage variable.
        row_lower: The least that each row may come to.
        row_upper: The most that each row may come to.
        lower: The least value of each variable.
        upper: The greatest value of each variable.
        whole: Whether each variable is a whole number. With limits of 0 and 1 it is binary.
        names: What decisions and messages call the variables. By default they are x_1, x_2 and
            so on.
    """

    def __init__(
        self,
        cost: ArrayLike,
        matrix: Any = None,
        *,
        linking: Any = None,
        row_lower: ArrayLike = -inf,
        row_upper: ArrayLike = inf,
        lower: ArrayLike = 0,
        upper: ArrayLike = inf,
        whole: ArrayLike = False,
        names: Sequence[str] | None = None,
    ) -> None:
        self.cost = as_numbers(cost, "cost")
        if self.cost.ndim != 1 or not (np.abs(self.cost) <= LARGEST_COST).all():
            raise InputError(f"cost should be a list of numbers, none beyond {LARGEST_COST:g}.")
        width = len(self.cost)
        self.linking = None if linking is None else as_matrix(linking, "linking")
        height = self.linking.height if self.linking else 0
        self.matrix = empty_matrix(height, width) if matrix is None else as_matrix(matrix, "matrix")
        if self.matrix.width != width:
            raise InputError(
                f"matrix has {self.matrix.width} columns, and cost has {width} entries. Give "
                "each variable one of both."
            )
        if self.linking and height != self.matrix.height:
            raise InputError(
                f"linking has {height} rows, and matrix has {self.matrix.height}. Give both the "
                "same rows."
            )
        self.whole = _for_each(whole, width, "whole") != 0
        self.lower, self.upper = _limits(lower, upper, width, "")
        self.row_lower, self.row_upper = _limits(row_lower, row_upper, self.matrix.height, "row_")
        self._names = None if names is None else _distinct(names, width)
        self._scale_small_rows()

    def _scale_small_rows(self) -> None:
        largest = np.zeros(self.matrix.height)
        for matrix in filter(None, (self.matrix, self.linking)):
            np.maximum.at(largest, matrix.rows, np.abs(matrix.values))
        is_small = (largest > 0) & (largest < SMALL_ROW)
        if not is_small.any():
            return
        # A power of two changes no digit.
        factors = np.where(is_small, np.ldexp(1.0, -np.frexp(largest)[1]), 1.0)
        self.matrix = self.matrix.with_rows_scaled(factors)
        if self.linking:
            self.linking = self.linking.with_rows_scaled(factors)
        self.row_lower, self.row_upper = _limits(
            self.row_lower * factors, self.row_upper * factors, len(factors), "row_"
        )

    @cached_property
    def names(self) -> list[str]:
        """What a decision calls the variables."""
        return self._names or [f"x_{number + 1}" for number in range(len(self.cost))]

    @property
    def size(self) -> int:
        """Its variables and coefficients, as a measure of the work that it makes."""
        linked = len(self.linking.values) if self.linking else 0
        return len(self.cost) + len(self.matrix.values) + linked

    def cleaned(self, values: Vector) -> Vector:
        """A solver's values within their limits, and whole where they must be."""
        values = np.clip(values, self.lower, self.upper)
        return np.where(self.whole, np.rint(values), values) + 0.0

    def by_name(self, values: Vector) -> dict[str, int | float]:
        """The values as a decision gives them."""
        return {
            name: int(value) if is_whole else float(value)
            for name, value, is_whole in zip(self.names, values, self.whole, strict=True)
        }

    def allows(self, values: Vector, first: Vector | None = None) -> bool:
        """Whether these values meet every constraint, after the `first` stage's."""
        level = self.matrix.times(values)
        terms = self.matrix.magnitudes(values)
        if self.linking and first is not None:
            level = level + self.linking.times(first)
            terms = terms + self.linking.magnitudes(first)
        slack = ROW_TOLERANCE + TERM_TOLERANCE * terms
        meets_rows = (level >= self.row_lower - slack) & (level <= self.row_upper + slack)
        is_within = (values >= self.lower) & (values <= self.upper)
        return bool(meets_rows.all() and is_within.all() and (values == self.cleaned(values)).all())


@dataclass(frozen=True)
class WiderReading:
    """A file's program if the integer columns that have no bound are not binary."""

    source: str
    program: "TwoStageProgram"


class TwoStageProgram:
    """A first stage that is decided now, and a second for each scenario that may follow.

    The aim is the least first-stage cost plus expected second-stage cost. A decision must leave
    every scenario a solution, even one with no chance.

    Args:
        first: The first stage. Models learn to set its binary variables.
        scenarios: The second stage of each scenario. They may differ in any number or size.
        probabilities: Each scenario's chance. By default they are equally likely.
        constant: A cost that no decision changes.
        names: What messages call the scenarios. By default they are numbered from 1.
    """

    def __init__(
        self,
        first: Stage,
        scenarios: Sequence[Stage],
        probabilities: ArrayLike | None = None,
        *,
        constant: float = 0.0,
        names: Sequence[str] | None = None,
    ) -> None:
        self.first = first
        self.scenarios = list(scenarios)
        self.constant = float(constant)
        self.notes: list[str] = []  # from its reader
        self.wider_reading: WiderReading | None = None
        count = len(self.scenarios)
        if not count or not all(isinstance(each, Stage) for each in (first, *self.scenarios)):
            raise InputError("A program needs a first stage and a scenario, each an l2o.Stage.")
        if first.linking or not len(first.cost):
            raise InputError("The first stage needs a variable, and can have no linking.")
        for index, scenario in enumerate(self.scenarios):
            if scenario.linking and scenario.linking.width != len(first.cost):
                raise InputError(
                    f"scenarios[{index}].linking has {scenario.linking.width} columns. Give one "
                    f"for each of the first stage's {len(first.cost)} variables."
                )
        given = 1 / count if probabilities is None else probabilities
        chances = _for_each(given, count, "probabilities")
        if chances.min() < 0 or abs(chances.sum() - 1) > CHANCE_TOLERANCE:
            raise InputError(
                f"The probabilities add up to {chances.sum():.9g}. Make them add up to 1, with "
                "none below 0."
            )
        self.probabilities = chances / chances.sum()
        self.names = (
            [str(n + 1) for n in range(count)] if names is None else _distinct(names, count)
        )

    @cached_property
    def choices(self) -> Vector:
        """The positions of the first stage's binary variables."""
        first = self.first
        is_binary = first.whole & (np.ceil(first.lower) == 0) & (np.floor(first.upper) == 1)
        return np.flatnonzero(is_binary)

    @cached_property
    def has_whole_scenarios(self) -> bool:
        """Whether some second stage has a variable that must be a whole number."""
        return any(each.whole.any() for each in self.scenarios)

    def __repr__(self) -> str:
        return f"<TwoStageProgram: {len(self.choices)} choices, {len(self.scenarios)} scenarios>"


def _for_each(given: ArrayLike, count: int, field: str) -> Vector:
    values = as_numbers(given, field)
    if values.shape not in ((), (count,)):
        raise InputError(f"{field} has {values.size} entries. Give one, or a list of {count}.")
    if np.isnan(values).any():
        raise InputError(
            f"{field} holds something that is not a number. Use math.inf for no limit."
        )
    return np.broadcast_to(values, (count,))


def _limits(lower: ArrayLike, upper: ArrayLike, count: int, prefix: str) -> tuple[Vector, Vector]:
    low = _for_each(lower, count, f"{prefix}lower")
    high = _for_each(upper, count, f"{prefix}upper")
    for index in np.flatnonzero((low > high) | (low >= NO_LIMIT) | (high <= -NO_LIMIT))[:1]:
        raise InputError(
            f"No value lies between {prefix}lower[{index}], which is {low[index]:g}, and "
            f"{prefix}upper[{index}], which is {high[index]:g}. Correct one of them."
        )
    return np.where(low <= -NO_LIMIT, -inf, low), np.where(high >= NO_LIMIT, inf, high)


def _distinct(names: Sequence[str], count: int) -> list[str]:
    texts = list(map(str, names))
    if len(texts) != count:
        raise InputError(f"names has {len(texts)} entries. Give {count}.")
    if len(set(texts)) < count:
        raise InputError(f"names has '{Counter(texts).most_common(1)[0][0]}' twice. Change one.")
    return texts
