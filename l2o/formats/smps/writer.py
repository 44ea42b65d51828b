"""Writing a program as its three files, with every digit."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import inf, isnan
from pathlib import Path

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.two_stage import TwoStageProgram
from l2o.formats.files.access import PathLike, require_writable, write_atomically
from l2o.formats.smps import CORE_ENDINGS, STOCH_ENDINGS, TIME_ENDINGS
from l2o.formats.smps.layout import Layout, Numbers
from l2o.formats.smps.lines import END
from l2o.formats.smps.stoch import MOST_SCENARIOS, ROOT

INFINITY = 1e30  # as MPS files write it
# A star or a dollar sign would begin a comment, and the reader strips quotes.
_NAME = re.compile(r"[^\s*$'\x00-\x1f][^\s\x00-\x1f]*(?<!')")
# In the stoch file, these begin a bound.
_BOUND_WORDS = ("UP", "LO")
_STAGES = ("STAGE1", "STAGE2")


def write_smps(program: TwoStageProgram, core: PathLike) -> None:
    """Write the core file, and the time and stoch files beside it."""
    path = Path(core)
    if path.suffix.lower() not in CORE_ENDINGS:
        raise InputError(f"{path}: a program is written as SMPS. End the name in .cor.")
    if len(program.scenarios) > MOST_SCENARIOS:
        raise InputError(
            f"{path}: more than {MOST_SCENARIOS:,} scenarios could not be read again. Write a "
            "sample of them."
        )
    _require_usable(program.first.names, _BOUND_WORDS, "variable")
    _require_usable(program.names, (ROOT,), "scenario")
    writer = _Writer(program)
    texts = {
        path.with_suffix(STOCH_ENDINGS[0]): "\n".join(writer.stoch()),
        path.with_suffix(TIME_ENDINGS[0]): "\n".join(writer.time()),
        path: "\n".join(writer.core()),
    }
    for each in texts:
        require_writable(each)
    for each, text in texts.items():
        write_atomically(each, f"{text}\n{END}\n")


def _is_usable(name: str, reserved: tuple[str, ...]) -> bool:
    return bool(_NAME.fullmatch(name)) and name not in reserved


def _require_usable(names: list[str], reserved: tuple[str, ...], what: str) -> None:
    for name in names:
        if not _is_usable(name, reserved):
            raise InputError(
                f"SMPS cannot hold the {what} '{name}'. Give it a name without spaces or quotes, "
                f"which does not begin with * or $, and is not {' or '.join(reserved)}."
            )


def _line(*words: str | float, kind: str = "") -> str:
    """The fields begin where fixed MPS has them, if the names are short enough."""
    texts = [word if isinstance(word, str) else _number(word) for word in words]
    return f" {kind:2} {'  '.join(text.ljust(8) for text in texts)}".rstrip()


def _number(value: float) -> str:
    return repr(float(min(max(value, -INFINITY), INFINITY)) + 0.0).removesuffix(".0")


class _Writer:
    """The core holds the first scenario, and the stoch file says how each differs from that."""

    def __init__(self, program: TwoStageProgram) -> None:
        self._program = program
        self._layout = layout = Layout(program)
        self._entry_columns, self._entry_rows = layout.places
        self._taken = {*program.first.names, *program.names}
        later = program.scenarios[0].names
        width = len(layout.whole) - layout.first_width
        is_usable = all(_is_usable(name, _BOUND_WORDS) for name in later)
        if not (layout.is_uniform and later and is_usable and self._taken.isdisjoint(later)):
            later = [self._unused(f"y_{number + 1}") for number in range(width)]
        self._taken.update(later)
        self._columns = [*program.first.names, *later]
        self._rows = [self._unused(f"r_{number + 1}") for number in range(len(layout.types))]
        self._cost, self._sides, self._ranges, self._bounds = map(
            self._unused, ("COST", "RHS", "RANGE", "BOUND")
        )
        self._core = core = layout.numbers(0)
        if program.wider_reading:
            is_open = np.zeros(len(core.upper), bool)
            for scenario in range(len(program.scenarios)):
                is_open |= np.isnan(layout.numbers(scenario).upper)
            self._core = replace(
                core,
                lower=np.where(is_open, 0, core.lower),
                upper=np.where(is_open, np.nan, core.upper),
            )

    def _unused(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        return name

    def core(self) -> Iterator[str]:
        core = self._core
        yield "NAME          program"
        yield "ROWS"
        yield _line(self._cost, kind="N")
        for name, kind in zip(self._rows, self._layout.types, strict=True):
            yield _line(name, kind=kind)
        yield "COLUMNS"
        yield from self._column_lines()
        yield "RHS"
        # A right-hand side of the objective is a constant, with the opposite sign.
        if self._program.constant:
            yield _line(self._sides, self._cost, -self._program.constant)
        for name, side in zip(self._rows, core.sides, strict=True):
            yield _line(self._sides, name, side)
        if self._layout.has_range.any():
            yield "RANGES"
        for row in np.flatnonzero(self._layout.has_range):
            yield _line(self._ranges, self._rows[row], core.ranges[row])
        yield "BOUNDS"
        yield from self._bound_lines()

    def _column_lines(self) -> Iterator[str]:
        starts = np.searchsorted(self._entry_columns, np.arange(len(self._columns) + 1))
        is_whole = False
        for column, name in enumerate(self._columns):
            if self._layout.whole[column] != is_whole:
                is_whole = not is_whole
                yield _line("MARKER", "'MARKER'", "'INTORG'" if is_whole else "'INTEND'")
            yield _line(name, self._cost, self._core.cost[column])
            for entry in range(starts[column], starts[column + 1]):
                yield _line(name, self._rows[self._entry_rows[entry]], self._core.entries[entry])
        if is_whole:
            yield _line("MARKER", "'MARKER'", "'INTEND'")

    def _bound_lines(self) -> Iterator[str]:
        core = self._core
        for name, lower, upper, is_whole in zip(
            self._columns, core.lower, core.upper, self._layout.whole, strict=True
        ):
            if lower == -inf:
                yield _line(self._bounds, name, kind="FR" if upper == inf else "MI")
            elif lower:
                yield _line(self._bounds, name, lower, kind="LO")
            if upper < inf:
                yield _line(self._bounds, name, upper, kind="UP")
            elif is_whole and lower > -inf and not isnan(upper):  # or it might be read as binary
                yield _line(self._bounds, name, kind="PL")

    def time(self) -> Iterator[str]:
        layout = self._layout
        yield "TIME          program"
        yield "PERIODS       IMPLICIT"
        first_row = self._rows[0] if layout.first_height else self._cost
        yield _line(self._columns[0], first_row, _STAGES[0])
        yield _line(self._columns[layout.first_width], self._rows[layout.first_height], _STAGES[1])

    def stoch(self) -> Iterator[str]:
        program = self._program
        yield "STOCH         program"
        yield "SCENARIOS     DISCRETE"
        for scenario, name in enumerate(program.names):
            yield _line(name, ROOT, program.probabilities[scenario], _STAGES[1], kind="SC")
            yield from self._changes(self._layout.numbers(scenario))

    def _changes(self, own: Numbers) -> Iterator[str]:
        core = self._core
        for column in np.flatnonzero(own.cost != core.cost):
            yield _line(self._columns[column], self._cost, own.cost[column])
        for entry in np.flatnonzero(own.entries != core.entries):
            name = self._columns[self._entry_columns[entry]]
            yield _line(name, self._rows[self._entry_rows[entry]], own.entries[entry])
        for row in np.flatnonzero(own.sides != core.sides):
            yield _line(self._sides, self._rows[row], own.sides[row])
        for row in np.flatnonzero(own.ranges != core.ranges):
            yield _line(self._ranges, self._rows[row], own.ranges[row])
        for column in np.flatnonzero(own.lower != core.lower):
            yield _line(self._bounds, self._columns[column], own.lower[column], kind="LO")
        for column in np.flatnonzero((own.upper != core.upper) & ~np.isnan(own.upper)):
            yield _line(self._bounds, self._columns[column], own.upper[column], kind="UP")
