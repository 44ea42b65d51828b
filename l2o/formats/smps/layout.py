"""One set of rows and columns that holds every scenario of a program, as SMPS requires."""

from dataclasses import dataclass
from math import inf

import numpy as np

from l2o.core.model.two_stage import Stage, TwoStageProgram
from l2o.core.runtime.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Numbers:
    """The whole model with one scenario. Entries go by the layout's `places`."""

    cost: Floats
    lower: Floats
    upper: Floats  # not a number where a file left an integer column without a bound
    sides: Floats
    ranges: Floats
    entries: Floats


class Layout:
    """The first stage's rows and columns come first.

    A scenario with fewer columns than another gets some that are fixed at zero, and one with fewer
    rows gets some without limits. A row becomes two if a side and a range would change its limits.
    """

    def __init__(self, program: TwoStageProgram) -> None:
        self._program = program
        first = program.first
        scenarios = program.scenarios
        self.first_width = len(first.cost)
        self.is_uniform = all(np.array_equal(s.whole, scenarios[0].whole) for s in scenarios)
        self._most_whole = max(int(each.whole.sum()) for each in scenarios)
        later = scenarios[0].whole
        if not self.is_uniform:
            most_others = max(int((~each.whole).sum()) for each in scenarios)
            later = np.repeat([True, False], [self._most_whole, most_others])
        # The time file marks a stage by its first column and its first row, so it needs both.
        self.whole: Flags = np.append(first.whole, later if len(later) else [False])
        self._height = first.matrix.height + max(1, *(each.matrix.height for each in scenarios))

        lower, upper = np.stack([self._row_limits(each) for each in scenarios], axis=1)
        is_equation = (lower == upper).all(axis=0)
        has_lower = (lower > -inf).any(axis=0)
        has_upper = (upper < inf).any(axis=0)
        has_both = has_lower & has_upper & ~is_equation
        with np.errstate(invalid="ignore"):  # a side that is infinite
            holds_down = (upper - (upper - lower) == lower).all(axis=0)
            holds_up = (lower + (upper - lower) == upper).all(axis=0)
        is_split = has_both & ~holds_down & ~holds_up
        reaches_up = np.where(has_both, holds_up, has_lower)
        self._copies = 1 + is_split
        self._source = np.repeat(np.arange(self._height), self._copies)
        self._starts = np.cumsum(self._copies) - self._copies
        self.types = np.select([is_equation, reaches_up], ["E", "G"], "L")[self._source]
        self.types[self._starts[is_split] + 1] = "G"
        self.has_range: Flags = (has_both & ~is_split)[self._source]
        self.first_height = int(self._starts[first.matrix.height])

        self._keys = np.zeros(0, np.int64)
        for each in {(id(s.matrix), id(s.linking)): s for s in scenarios}.values():
            self._keys = np.union1d(self._keys, self._entries(each)[0])

    @property
    def places(self) -> tuple[Ints, Ints]:
        """The column and the row of each entry that some scenario has, in the order of columns."""
        columns, rows = np.divmod(self._keys, len(self.types))
        return columns, rows

    def numbers(self, scenario: int) -> Numbers:
        """The model with this scenario."""
        program = self._program
        stage = program.scenarios[scenario]
        columns = np.append(np.arange(self.first_width), self._columns(stage))

        def spread(first: Floats, later: Floats) -> Floats:
            vector = np.zeros(len(self.whole))
            vector[columns] = np.append(first, later)
            return vector

        upper = spread(program.first.upper, stage.upper)
        if program.wider_reading:
            wider = program.wider_reading.program
            upper[upper != spread(wider.first.upper, wider.scenarios[scenario].upper)] = np.nan
        row_lower, row_upper = self._row_limits(stage)[:, self._source]
        keys, values = self._entries(stage)
        entries = np.zeros(len(self._keys))
        entries[np.searchsorted(self._keys, keys)] = values
        return Numbers(
            cost=spread(program.first.cost, stage.cost),
            lower=spread(program.first.lower, stage.lower),
            upper=upper,
            sides=np.where(self.types == "G", row_lower, row_upper),
            ranges=np.where(self.has_range, row_upper - row_lower, 0),
            entries=entries,
        )

    def _columns(self, stage: Stage) -> Ints:
        if self.is_uniform:
            return self.first_width + np.arange(len(stage.cost))
        others = self._most_whole + np.cumsum(~stage.whole)
        return self.first_width + np.where(stage.whole, np.cumsum(stage.whole), others) - 1

    def _row_limits(self, stage: Stage) -> Floats:
        first = self._program.first
        spare = np.full(self._height - first.matrix.height - stage.matrix.height, inf)
        return np.array(
            [
                np.concatenate([first.row_lower, stage.row_lower, -spare]),
                np.concatenate([first.row_upper, stage.row_upper, spare]),
            ]
        )

    def _entries(self, stage: Stage) -> tuple[Ints, Floats]:
        """Each coefficient, with a key that sorts by column and then by row."""
        first = self._program.first.matrix
        own = stage.matrix
        parts = [
            (first.rows, first.columns, first.values),
            (first.height + own.rows, self._columns(stage)[own.columns], own.values),
        ]
        if linking := stage.linking:
            parts.append((first.height + linking.rows, linking.columns, linking.values))
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        keys = columns * len(self.types) + self._starts[rows]
        is_split = self._copies[rows] > 1
        return np.append(keys, keys[is_split] + 1), np.append(values, values[is_split])
