"""The three files of a program, put together."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

import numpy as np

from l2o.core.errors import InputError
from l2o.core.model.matrix import Matrix, is_tiny, is_usable, unusable
from l2o.core.model.two_stage import Stage, TwoStageProgram, WiderReading
from l2o.core.runtime.arrays import Flags, Floats
from l2o.formats.files.access import PathLike, read_bytes, silent
from l2o.formats.files.encodings import decode
from l2o.formats.smps import CORE_ENDINGS, STOCH_ENDINGS, TIME_ENDINGS
from l2o.formats.smps.core import FREE, Core, read_core
from l2o.formats.smps.lines import Text
from l2o.formats.smps.periods import Periods, read_periods
from l2o.formats.smps.stoch import Place, Realisation, read_realisations

# Variables and coefficients over all scenarios. Beyond this, memory runs out.
MOST_SIZE = 10**8
BINARY = "binary"
GENERAL = "general"


@dataclass(frozen=True)
class Files:
    core: Text
    time: Text
    stoch: Text


def read_smps(core: PathLike, *, unbounded_integers: str | None = None) -> TwoStageProgram:
    """A two-stage program from SMPS files.

    Args:
        core: The path of the core file. The time and stoch files have the same name, and end in
            .tim and .sto.
        unbounded_integers: Whether integer columns with no bound are "binary", or "general" whole
            numbers from 0 up. By default they are binary, and `decide` raises an `InputError` if
            it finds that the other reading is cheaper.
    """
    return program_in(read_files(Path(core)), unbounded_integers)


def is_program(given: object) -> bool:
    """Whether it is a program, or the path of a core file."""
    if isinstance(given, str | os.PathLike):
        return Path(given).suffix.lower() in CORE_ENDINGS
    return isinstance(given, TwoStageProgram)


def as_program(given: object, unbounded_integers: str | None = None) -> TwoStageProgram:
    if isinstance(given, TwoStageProgram):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"A program is needed here, and this is of type {type(given).__name__}. Give an "
            "l2o.TwoStageProgram, or the path of an SMPS core file."
        )
    return read_smps(given, unbounded_integers=unbounded_integers)


def read_files(core: Path) -> Files:
    if core.suffix.lower() in (*TIME_ENDINGS, *STOCH_ENDINGS):
        raise InputError(f"{core}: this is not the core file. Name the one that ends in .cor.")
    return Files(
        _text(core), _text(_sibling(core, TIME_ENDINGS)), _text(_sibling(core, STOCH_ENDINGS))
    )


def _text(path: Path) -> Text:
    # Old files have stray bytes in their comments, which call for no note.
    return Text(str(path), decode(read_bytes(path), str(path), "latin-1", silent))


def _sibling(core: Path, endings: tuple[str, ...]) -> Path:
    for ending in (*endings, *map(str.upper, endings)):
        if os.path.isfile(path := core.with_suffix(ending)):
            return path
    raise InputError(
        f"{core.with_suffix(endings[0])} is missing. A program has a .cor, a .tim and a .sto file "
        "of one name. Put them in one folder."
    )


def program_in(files: Files, unbounded_integers: str | None = None) -> TwoStageProgram:
    if unbounded_integers not in (None, BINARY, GENERAL):
        raise InputError(
            f"Integer columns with no bound cannot be read as '{unbounded_integers}'. Use "
            f"'{BINARY}' or '{GENERAL}'."
        )
    core = read_core(files.core)
    names = core.unbounded_integers
    if not names or unbounded_integers == GENERAL:
        return _program(files, core)
    upper = core.upper | {core.columns[name]: 1.0 for name in names}
    program = _program(files, replace(core, upper=upper, notes=[]))
    if unbounded_integers is None:
        program.wider_reading = WiderReading(files.core.source, _program(files, core))
        program.notes.append(
            f"{files.core.source}: integer columns with no bound, such as '{names[0]}', are read "
            "as binary. The lower bound also holds if they may be any whole number."
        )
    return program


def _program(files: Files, core: Core) -> TwoStageProgram:
    periods = read_periods(files.time, core)
    realisations = read_realisations(files.stoch, core, periods)
    stages = _Stages(core, periods)
    if len(realisations) * stages.later_size > MOST_SIZE:
        raise InputError(
            f"{files.stoch.source}: {len(realisations):,} scenarios of this size are too many to "
            "hold. Draw a sample of them."
        )
    scenarios = []
    for realisation in realisations:
        try:
            scenarios.append(stages.second(realisation.values))
        except InputError as error:
            raise _located(f"{files.stoch.source}, scenario '{realisation.name}'", error) from None
    try:
        first = stages.first(realisations)
    except InputError as error:
        raise _located(f"{files.core.source}, the first stage", error) from None
    # A right-hand side of the objective is a constant, with the opposite sign.
    side = _mean(realisations, Place("side", core.objective), core.sides.get(core.objective, 0.0))
    program = TwoStageProgram(
        first,
        scenarios,
        [realisation.probability for realisation in realisations],
        constant=-stages.sign * side,
        names=[realisation.name for realisation in realisations],
    )
    program.notes += core.notes
    if core.is_maximised:
        program.notes.append("The core maximises, so costs here are its objective, negated.")
    return program


def _located(place: str, error: InputError) -> InputError:
    return InputError(f"{place}: {error.message.finding}", *error.message.remedies)


def _mean(realisations: list[Realisation], place: Place, usual: float) -> float:
    return usual + sum(
        each.probability * (each.values.get(place, usual) - usual) for each in realisations
    )


class _Stages:
    """Scenarios that change no coefficient share their matrices."""

    def __init__(self, core: Core, periods: Periods) -> None:
        self._core = core
        self.sign = -1 if core.is_maximised else 1
        self._types = np.array(core.types)
        self._objective = core.objective
        self._later_rows = periods.is_later_row & (self._types != FREE)
        self._first_rows = ~periods.is_later_row & (self._types != FREE)
        self._later = periods.is_later_column
        self._whole = np.array(core.whole)
        self._entry = {place: number for number, place in enumerate(core.entries)}
        self._places = np.array(list(core.entries)).reshape(-1, 2)
        self._values = np.array(list(core.entries.values()))
        costs = {at: cost for (row, at), cost in core.entries.items() if row == self._objective}
        self._vectors = {
            "cost": _dense(costs, len(core.columns), 0),
            "side": _dense(core.sides, len(core.rows), 0),
            "range": _dense(core.ranges, len(core.rows), np.nan),
            "lower": _dense(core.lower, len(core.columns), 0),
            "upper": _dense(core.upper, len(core.columns), inf),
        }
        self._later_names = np.array(list(core.columns))[self._later].tolist()
        self._has_unbounded_integers = bool(core.unbounded_integers)
        self._shared = self._matrices({})
        self.later_size = int(self._later.sum()) + sum(len(each.values) for each in self._shared)

    def first(self, realisations: list[Realisation]) -> Stage:
        cost = self._vectors["cost"].copy()
        for place in {place for realisation in realisations for place in realisation.values}:
            if place.kind == "entry" and place.row == self._objective:
                cost[place.column] = _mean(realisations, place, cost[place.column])
        matrix = _part(self._places, self._values, self._first_rows, ~self._later)
        names = np.array(list(self._core.columns))[~self._later].tolist()
        vectors = self._vectors | {"cost": cost}
        return self._stage(vectors, self._first_rows, ~self._later, matrix, names=names)

    def second(self, changes: Mapping[Place, float]) -> Stage:
        vectors = {kind: vector.copy() for kind, vector in self._vectors.items()}
        entries = {}
        for place, value in changes.items():
            if place.kind != "entry":
                vectors[place.kind][max(place.row, place.column)] = value
            elif place.row == self._objective:
                vectors["cost"][place.column] = value
            else:
                entries[place.row, place.column] = value
        matrix, linking = self._matrices(entries) if entries else self._shared
        # Names take memory in every scenario, and only the messages about these cases need them.
        needs_names = self._has_unbounded_integers or is_tiny(matrix.values).any()
        names = self._later_names if needs_names else None
        return self._stage(vectors, self._later_rows, self._later, matrix, linking, names)

    def _matrices(self, changes: Mapping[tuple[int, int], float]) -> list[Matrix]:
        """Of the second stage's rows: over its own columns, and over the first stage's."""
        new = {place: value for place, value in changes.items() if place not in self._entry}
        values = np.append(self._values, list(new.values()))
        places = np.vstack([self._places, np.array(list(new), np.int64).reshape(-1, 2)])
        for place, value in changes.items():
            if not is_usable(value):
                raise InputError(f"a coefficient {unusable(value)}")
            if place not in new:
                values[self._entry[place]] = value
        return [_part(places, values, self._later_rows, own) for own in (self._later, ~self._later)]

    def _stage(
        self,
        vectors: Mapping[str, Floats],
        rows: Flags,
        columns: Flags,
        matrix: Matrix,
        linking: Matrix | None = None,
        names: list[str] | None = None,
    ) -> Stage:
        types = self._types[rows]
        side = vectors["side"][rows]
        given = vectors["range"][rows]
        # Without a range, an equation has none, and an inequality is open on one side.
        span = np.where(np.isnan(given), np.where(types == "E", 0, inf), np.abs(given))
        reaches_down = (types == "L") | ((types == "E") & (given < 0))
        with np.errstate(invalid="ignore"):  # an infinite side with an infinite span
            return Stage(
                self.sign * vectors["cost"][columns],
                matrix,
                linking=linking,
                row_lower=np.where(reaches_down, np.where(span < inf, side - span, -inf), side),
                row_upper=np.where(reaches_down, side, np.where(span < inf, side + span, inf)),
                lower=vectors["lower"][columns],
                upper=vectors["upper"][columns],
                whole=self._whole[columns],
                names=names,
            )


def _dense(values: Mapping[int, float], length: int, otherwise: float) -> Floats:
    vector = np.full(length, otherwise, float)
    vector[list(values)] = list(values.values())
    return vector


def _part(places: np.ndarray, values: Floats, rows: Flags, columns: Flags) -> Matrix:
    """The entries in these rows and columns, which are numbered afresh."""
    kept = rows[places[:, 0]] & columns[places[:, 1]] & (values != 0)
    return Matrix(
        int(rows.sum()),
        int(columns.sum()),
        (np.cumsum(rows) - 1)[places[kept, 0]],
        (np.cumsum(columns) - 1)[places[kept, 1]],
        values[kept],
    )
