"""The stoch file: how each scenario differs from the core."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import fsum, inf, prod
from typing import Literal, NamedTuple

from l2o.core.errors import InputError
from l2o.core.model.two_stage import CHANCE_TOLERANCE
from l2o.formats.smps.core import FREE, Core, limits_of
from l2o.formats.smps.lines import Line, MpsSection, Text, pairs, sections
from l2o.formats.smps.periods import Periods

KNOWN = ("STOCH", "NAME", "SCENARIOS", "INDEP", "BLOCKS")
REFUSED = {
    "CHANCE": "chance constraints",
    "ICC": "integrated chance constraints",
    "NODES": "a tree node by node",
    "DISTRIB": "named distributions",
    **dict.fromkeys(("SIMPLE", "ROBUST", "PLINQUAD"), "penalties in place of a second stage"),
}
MOST_SCENARIOS = 100_000
ROOT = "ROOT"
RANDOM_BOUNDS = ("UP", "LO", "FX", "UI", "LI")
# The probabilities may be off by this much without a note.
ROUNDING = 1e-4


class Place(NamedTuple):
    """A number of the core. Those that need no row, or no column, have -1."""

    kind: Literal["entry", "side", "range", "lower", "upper"]
    row: int = -1
    column: int = -1


@dataclass(frozen=True)
class Realisation:
    name: str
    probability: float
    values: dict[Place, float] = field(default_factory=dict)


@dataclass(frozen=True)
class _RandomVariable:
    """A discrete random variable, independent of the others."""

    line: Line
    realisations: list[Realisation] = field(default_factory=list)


def read_realisations(text: Text, core: Core, periods: Periods) -> list[Realisation]:
    """One for each scenario."""
    reader = _Reader(core, periods)
    for section in sections(text, KNOWN, REFUSED, [*core.rows, *core.columns]):
        reader.read(section)
    draws = reader.draws
    if not draws:
        raise InputError(f"{text.source}: it has no scenario. Add SCENARIOS, INDEP or BLOCKS.")
    taken: set[Place] = set()
    for title, draw in draws.items():
        places = {place for realisation in draw.realisations for place in realisation.values}
        if places & taken:
            raise draw.line.fault(f"{title} sets a value that is random already. Keep one.")
        taken |= places
        total = fsum(realisation.probability for realisation in draw.realisations)
        if abs(total - 1) > CHANCE_TOLERANCE:
            raise draw.line.fault(f"the probabilities of {title} add up to {total:g}. Make that 1.")
        if abs(total - 1) > ROUNDING:
            core.notes.append(
                f"{text.source}: the probabilities of {title} add up to {total:g}, and are "
                "scaled to 1."
            )
        draw.realisations[:] = [
            Realisation(o.name, o.probability / total, o.values) for o in draw.realisations
        ]
    if prod(len(draw.realisations) for draw in draws.values()) > MOST_SCENARIOS:
        raise InputError(
            f"{text.source}: more than {MOST_SCENARIOS:,} scenarios are not supported. Draw a "
            "sample of them, and list it under SCENARIOS."
        )
    if len(draws) == 1:
        return next(iter(draws.values())).realisations
    return [
        Realisation(
            str(number),
            prod(part.probability for part in parts),
            {place: value for part in parts for place, value in part.values.items()},
        )
        for number, parts in enumerate(product(*(draw.realisations for draw in draws.values())), 1)
    ]


class _Reader:
    def __init__(self, core: Core, periods: Periods) -> None:
        self._core = core
        self._periods = periods
        self._change = "REPLACE"
        self._scenarios: dict[str, Realisation] = {}
        self.draws: dict[str, _RandomVariable] = {}  # by what messages call them

    def read(self, section: MpsSection) -> None:
        if section.name in ("STOCH", "NAME"):
            for line in section.lines:
                raise line.fault("this is in no section. Put SCENARIOS, INDEP or BLOCKS before it.")
            return
        self._change = "REPLACE"
        for option in section.options:
            if option in ("REPLACE", "ADD", "MULTIPLY"):
                self._change = option
            elif option != "DISCRETE":
                raise section.head.fault(
                    f"{section.name} {option} is not supported. List the outcomes as DISCRETE."
                )
        if section.name == "INDEP":
            self._independent(section)
        else:
            self._grouped(section)

    def _independent(self, section: MpsSection) -> None:
        for line in section.lines:
            words = line.words
            has_bound = self._is_bound(words)
            line.require_words([4 + has_bound, 5 + has_bound], "COLUMN ROW VALUE STAGE PROBABILITY")
            given = Line(line.source, line.number, words[: 3 + has_bound])
            title = f"'{' '.join(given.words[:-1])}'"
            realisations = self.draws.setdefault(title, _RandomVariable(line)).realisations
            values = dict(self._values(given))
            realisations.append(
                Realisation(str(len(realisations) + 1), _probability(line, words[-1]), values)
            )

    def _grouped(self, section: MpsSection) -> None:
        """Scenarios or blocks: a line that opens an outcome, and then its values."""
        opener = "SC" if section.name == "SCENARIOS" else "BL"
        realisation = None
        own: set[Place] = set()
        for line in section.lines:
            is_column = (
                line.words[0] in self._core.columns
                and line.words[1:2]
                and (line.words[1] in self._core.rows)
            )
            if line.words[0].upper() == opener and not is_column:
                realisation = self._scenario(line) if opener == "SC" else self._block(line)
                own = set()
                continue
            if realisation is None:
                raise line.fault(
                    f"this value is in no outcome. Put a line with {opener} before it."
                )
            for place, value in self._values(line):
                if place in own and realisation.values[place] != value:
                    raise line.fault("this outcome sets that value twice. Keep one.")
                own.add(place)
                realisation.values[place] = value

    def _scenario(self, line: Line) -> Realisation:
        """It has its parent's values, where it gives none."""
        line.require_words([4, 5], "SC NAME PARENT PROBABILITY STAGE")
        name, parent = (word.strip("'") for word in line.words[1:3])
        if name in self._scenarios:
            raise line.fault(f"the scenario '{name}' is named twice. Give each its own name.")
        if parent.upper() != ROOT and parent not in self._scenarios:
            raise line.fault(f"no scenario '{parent}' came before. Name one that did, or {ROOT}.")
        inherited = self._scenarios[parent].values if parent in self._scenarios else {}
        realisation = self._scenarios[name] = Realisation(
            name, _probability(line, line.words[3]), {**inherited}
        )
        self.draws.setdefault("the scenarios", _RandomVariable(line)).realisations.append(
            realisation
        )
        return realisation

    def _block(self, line: Line) -> Realisation:
        """It has the values of its block's first outcome, where it gives none."""
        line.require_words([3, 4], "BL NAME STAGE PROBABILITY")
        realisations = self.draws.setdefault(
            f"the block '{line.words[1]}'", _RandomVariable(line)
        ).realisations
        inherited = realisations[0].values if realisations else {}
        realisations.append(
            Realisation(
                str(len(realisations) + 1), _probability(line, line.words[-1]), {**inherited}
            )
        )
        return realisations[-1]

    def _is_bound(self, words: list[str]) -> bool:
        return words[0].upper() in RANDOM_BOUNDS and words[0] not in self._core.columns

    def _values(self, line: Line) -> Iterator[tuple[Place, float]]:
        core = self._core
        if self._is_bound(line.words):
            line.require_words([4], "TYPE NAME COLUMN VALUE")
            yield from self._bound(line, line.words[0].upper(), *line.words[2:])
            return
        line.require_words([3, 5], "COLUMN ROW VALUE, with at most one more ROW VALUE")
        name = line.words[0]
        for target, word in pairs(line.words[1:]):
            if name == core.sets.get("BOUNDS") and target not in core.rows:
                yield from self._bound(line, self._bound_type(line, target), target, word)
                continue
            place = self._place(line, name, line.position(target, core.rows, "row"))
            is_entry = place.kind == "entry"
            value = core.value(line, place.row, word) if is_entry else line.figure(word)
            yield from self._changed(line, place, value)

    def _place(self, line: Line, name: str, row: int) -> Place:
        """What a name means in this row. A column and the two vectors can all have one name."""
        core = self._core
        sides = core.sets.get("RHS", "RHS")
        is_column = name in core.columns
        meanings = {}
        if is_column:
            meanings["a column"] = Place("entry", row, core.columns[name])
        if name == core.sets.get("RHS") or (
            not is_column and name.upper() in ("RHS", sides.upper())
        ):
            meanings["the RHS vector"] = Place("side", row)
        # JuMP calls both vectors `rhs`. Only a row that has a range is ambiguous then.
        if name == core.sets.get("RANGES") and (row in core.ranges or not meanings):
            meanings["the RANGES vector"] = Place("range", row)
        if len(meanings) > 1:
            raise line.fault(
                f"'{name}' names {' and '.join(meanings)} in the core, so it is not clear which "
                "value is random. Rename one of them."
            )
        if not meanings:
            line.position(name, core.columns, "column")  # it raises, with the nearest name
        return next(iter(meanings.values()))

    def _bound_type(self, line: Line, column_name: str) -> str:
        """mpi-sppy gives a random bound no type, and means the one that the core has."""
        column = line.position(column_name, self._core.columns, "row or column")
        kinds = self._core.valued_bounds.get(column, set())
        if len(kinds) != 1:
            raise line.fault(
                f"it is not clear which bound of '{column_name}' this is. Begin the line with "
                "UP, LO or FX."
            )
        return next(iter(kinds))

    def _bound(
        self, line: Line, kind: str, column_name: str, word: str
    ) -> Iterator[tuple[Place, float]]:
        column = line.position(column_name, self._core.columns, "column")
        if kind in ("UI", "LI") and not self._core.whole[column]:
            raise line.fault(f"'{column_name}' is no integer column in the core. Use UP or LO.")
        lower, upper = limits_of(kind, line.figure(word))
        if lower is not None:
            yield from self._changed(line, Place("lower", column=column), lower)
        if upper is not None:
            yield from self._changed(line, Place("upper", column=column), upper)

    def _changed(self, line: Line, place: Place, given: float) -> Iterator[tuple[Place, float]]:
        core = self._core
        before = {
            "entry": core.entries.get((place.row, place.column), 0.0),
            "side": core.sides.get(place.row, 0.0),
            "range": core.ranges.get(place.row, 0.0),
            "lower": core.lower.get(place.column, 0.0),
            "upper": core.upper.get(place.column, inf),
        }[place.kind]
        value = {"REPLACE": given, "ADD": before + given, "MULTIPLY": before * given}[self._change]
        if place.row >= 0 and core.types[place.row] == FREE:
            is_later = True  # a random cost counts by its mean, in either stage
        elif place.row >= 0:
            is_later = self._periods.is_later_row[place.row]
        else:
            is_later = self._periods.is_later_column[place.column]
        if is_later:
            yield place, value
        elif value != before:
            raise line.fault(
                "this value belongs to the first stage, and a random first stage is not supported. "
                "Move its row or column to the second."
            )


def _probability(line: Line, word: str) -> float:
    if not 0 <= (probability := line.figure(word)) <= 1:
        raise line.fault(f"the probability {word} is not between 0 and 1. Correct it.")
    return probability
