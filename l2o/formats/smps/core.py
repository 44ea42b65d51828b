"""The core file: one scenario's whole model, in MPS.

HiGHS reads MPS too, but it passes over faults with a warning, and does not tell a row's type or
the names of the right-hand side and the bounds. The stoch file refers to those.
"""

import re
from dataclasses import dataclass, field
from math import inf

from l2o.core.errors import InputError
from l2o.formats.smps.lines import SENSES, Line, MpsSection, Text, pairs, sections

KNOWN = ("NAME", "OBJSENSE", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
REFUSED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    "CSECTION": "cones",
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets"),
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
    "USERCUTS": "cuts for one solver",
    "SCENARIOS": "scenarios, which belong in the .sto file",
    "INDICATORS": "indicator constraints",
    "OBJNAME": "a choice among objectives",
    **dict.fromkeys(("NODES", "ARCS"), "a network"),
}
FREE = "N"
WORDS_OF_A_RANKED_OBJECTIVE = 6  # Gurobi adds a priority, a weight and two tolerances
BOUNDS_WITH_A_VALUE = ("UP", "LO", "FX", "UI", "LI")
BOUNDS_WITHOUT = ("BV", "FR", "MI", "PL")
# PuLP marks a maximum by this comment alone.
_SENSE_COMMENT = re.compile(r"(?:^|[\r\n])[ \t]*\*[ \t]*SENSE[ \t]*:[ \t]*(MIN|MAX)", re.I)


@dataclass
class Core:
    """Rows and columns go by position. The objective is a row, and the first of type N."""

    rows: dict[str, int] = field(default_factory=dict)
    types: list[str] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    whole: list[bool] = field(default_factory=list)
    entries: dict[tuple[int, int], float] = field(default_factory=dict)  # by row and column
    sides: dict[int, float] = field(default_factory=dict)
    ranges: dict[int, float] = field(default_factory=dict)
    lower: dict[int, float] = field(default_factory=dict)
    upper: dict[int, float] = field(default_factory=dict)
    sets: dict[str, str] = field(default_factory=dict)  # by section, the name of its one vector
    valued_bounds: dict[int, set[str]] = field(default_factory=dict)  # their types, by column
    senses: set[str] = field(default_factory=set)  # MIN or MAX, wherever the file says so
    notes: list[str] = field(default_factory=list)

    @property
    def is_maximised(self) -> bool:
        return "MAX" in self.senses

    @property
    def unbounded_integers(self) -> list[str]:
        """Some solvers take these columns for binary, and others for any whole number."""
        bounded = self.lower.keys() | self.upper.keys()
        return [name for name, at in self.columns.items() if self.whole[at] and at not in bounded]

    @property
    def objective(self) -> int:
        return self.types.index(FREE)

    def value(self, line: Line, row: int, word: str) -> float:
        return line.cost(word) if self.types[row] == FREE else line.coefficient(word)


def read_core(text: Text) -> Core:
    core = Core(senses={sense.upper() for sense in _SENSE_COMMENT.findall(text.content)})
    readers = {
        "NAME": _name,
        "OBJSENSE": _sense,
        "ROWS": _rows,
        "LAZYCONS": _rows,  # they bind as any row does
        "COLUMNS": _columns,
        "RHS": _sides,
        "RANGES": _sides,
        "BOUNDS": _bounds,
    }
    for section in sections(text, KNOWN, REFUSED):
        readers[section.name](core, section)
    if FREE not in core.types or not core.columns:
        raise InputError(f"{text.source}: it needs a row of type N for the costs, and COLUMNS.")
    if len(core.senses) > 1:
        raise InputError(
            f"{text.source}: it asks for both a minimum and a maximum, under OBJSENSE or in a "
            "*SENSE comment. Remove the wrong one."
        )
    for name, column in core.columns.items():
        lower = core.lower.get(column, 0)
        upper = core.upper.get(column, inf)
        if lower > upper:
            raise InputError(
                f"{text.source}: the column '{name}' has a lower bound of {lower:g}, above its "
                f"upper bound of {upper:g}. Correct one of them under BOUNDS."
            )
    return core


def _name(_: Core, section: MpsSection) -> None:
    for line in section.lines:
        raise line.fault("this is in no section. Put ROWS before it, at the start of a line.")


def _sense(core: Core, section: MpsSection) -> None:
    words = section.options + [word.upper() for line in section.lines for word in line.words]
    if len(words) != 1 or words[0] not in SENSES:
        raise section.head.fault("OBJSENSE should be MIN or MAX.")
    core.senses.add("MAX" if words[0].startswith("MAX") else "MIN")


def _rows(core: Core, section: MpsSection) -> None:
    for line in section.lines:
        if line.words[0].upper() == FREE and len(line.words) == WORDS_OF_A_RANKED_OBJECTIVE:
            raise line.fault("objectives with priorities and weights are not supported. Keep one.")
        line.require_words([2], "TYPE ROW")
        kind, name = line.words
        if kind.upper() not in (FREE, "L", "G", "E"):
            raise line.fault(f"there is no type of row '{kind}'. Use N, L, G or E.")
        if name in core.rows:
            raise line.fault(f"the row '{name}' is named twice. Give each its own name.")
        core.rows[name] = len(core.types)
        core.types.append(kind.upper())


def _columns(core: Core, section: MpsSection) -> None:
    is_whole = False
    for line in section.lines:
        line.require_words([3, 5], "COLUMN ROW VALUE, with at most one more ROW VALUE")
        name, *rest = line.words
        if rest[0].strip("'").upper() == "MARKER" and rest[0] not in core.rows:
            marker = rest[1].strip("'").upper()
            if marker not in ("INTORG", "INTEND"):
                raise line.fault(f"the marker {marker} is not supported. Use INTORG and INTEND.")
            is_whole = marker == "INTORG"
            continue
        column = core.columns.setdefault(name, len(core.columns))
        if column == len(core.whole):
            core.whole.append(is_whole)
        elif column < len(core.whole) - 1:
            raise line.fault(f"the column '{name}' came before. Put its lines together.")
        for row_name, word in pairs(rest):
            row = line.position(row_name, core.rows, "row")
            if (row, column) in core.entries:
                raise line.fault(f"'{name}' has a second value in '{row_name}'. Keep one.")
            core.entries[row, column] = core.value(line, row, word)


def _sides(core: Core, section: MpsSection) -> None:
    """Right-hand sides, or ranges. The vector's name may be left out."""
    values = core.sides if section.name == "RHS" else core.ranges
    for line in section.lines:
        line.require_words([2, 3, 4, 5], "NAME ROW VALUE, with at most one more ROW VALUE")
        is_named = len(line.words) % 2
        if is_named:
            _require_one_set(core, section, line, line.words[0])
        for name, word in pairs(line.words[is_named:]):
            row = line.position(name, core.rows, "row")
            value = line.cost(word) if core.types[row] == FREE else line.figure(word)
            if values.setdefault(row, value) != value:
                raise line.fault(f"the row '{name}' has a second, different value here. Keep one.")


def _bounds(core: Core, section: MpsSection) -> None:
    for line in section.lines:
        line.require_words([2, 3, 4], "TYPE NAME COLUMN VALUE")
        kind = line.words[0].upper()
        if kind not in (*BOUNDS_WITH_A_VALUE, *BOUNDS_WITHOUT):
            what = "semi-continuous columns (SC)" if kind == "SC" else f"bounds of type '{kind}'"
            known = ", ".join((*BOUNDS_WITH_A_VALUE, *BOUNDS_WITHOUT))
            raise line.fault(f"{what} are not supported. Use one of {known}.")
        rest = line.words[1:]
        value = 0.0
        if kind in BOUNDS_WITH_A_VALUE:
            line.require_words([3, 4], "TYPE NAME COLUMN VALUE")
            value = line.figure(rest.pop())
        if len(rest) > 1 and (
            len(rest) > 2 or rest[1] in core.columns or rest[0] not in core.columns
        ):
            _require_one_set(core, section, line, rest.pop(0))
        column = line.position(rest[0], core.columns, "column")
        _set_bound(core, line, kind, column, value)


def _set_bound(core: Core, line: Line, kind: str, column: int, value: float) -> None:
    """A later bound may narrow an earlier one. On any other clash, solvers disagree."""
    lower, upper = limits_of(kind, value)
    widens_lower = lower is not None and lower < core.lower.get(column, -inf)
    widens_upper = upper is not None and upper > core.upper.get(column, inf)
    if widens_lower or widens_upper:
        raise line.fault("this bound lifts an earlier bound of the same column. Keep one.")
    if lower is not None:
        core.lower[column] = lower
    if upper is not None:
        core.upper[column] = upper
    if kind in BOUNDS_WITH_A_VALUE:
        core.valued_bounds.setdefault(column, set()).add(kind)
    core.whole[column] |= kind in ("BV", "UI", "LI")


def limits_of(kind: str, value: float) -> tuple[float | None, float | None]:
    """The lower and the upper limit that a bound sets, if it does."""
    lower = {"LO": value, "LI": value, "FX": value, "BV": 0.0, "FR": -inf, "MI": -inf}
    upper = {"UP": value, "UI": value, "FX": value, "BV": 1.0, "FR": inf, "PL": inf}
    return lower.get(kind), upper.get(kind)


def _require_one_set(core: Core, section: MpsSection, line: Line, name: str) -> None:
    if (first := core.sets.setdefault(section.name, name)) != name:
        raise line.fault(
            f"a second {section.name} vector, '{name}' after '{first}', is not supported. Keep one."
        )
