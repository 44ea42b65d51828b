"""The lines and sections that the three files share."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from math import isnan

from l2o.core.errors import InputError, suggest
from l2o.core.model.matrix import is_usable, unusable
from l2o.core.model.two_stage import LARGEST_COST

END = "ENDATA"
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?)", re.I | re.ASCII)
LONGEST_SHOWN = 60
# How many words may follow a section's name. With more, the line is data that was not indented.
MOST_OPTIONS = {"ROWS": 0, "COLUMNS": 1, "RHS": 1, "RANGES": 1, "BOUNDS": 1}
# These may stand under OBJSENSE with no indent.
SENSES = ("MIN", "MINIMIZE", "MINIMISE", "MAX", "MAXIMIZE", "MAXIMISE")


@dataclass(frozen=True)
class Text:
    source: str
    content: str


@dataclass(frozen=True)
class Line:
    source: str
    number: int
    words: list[str]

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.source}, line {self.number}: {message}")

    def require_words(self, counts: Collection[int], form: str) -> None:
        if len(self.words) not in counts:
            shown = " ".join(self.words)[:LONGEST_SHOWN]
            raise self.fault(f"'{shown}' is not of the form {form}. Names can have no spaces.")

    def figure(self, word: str) -> float:
        """It may be infinite, and have Fortran's D for an exponent."""
        value = float(re.sub("[dD]", "e", word)) if _NUMBER.fullmatch(word) else float("nan")
        if isnan(value):
            raise self.fault(f"'{word[:LONGEST_SHOWN]}' is no number. Write it as in 1234.5.")
        return value

    def cost(self, word: str) -> float:
        if abs(value := self.figure(word)) > LARGEST_COST:
            raise self.fault(f"the cost {word} is beyond {LARGEST_COST:g}. Use a larger unit.")
        return value

    def coefficient(self, word: str) -> float:
        if not is_usable(value := self.figure(word)):
            raise self.fault(f"the coefficient {unusable(value)}")
        return value

    def position(self, name: str, known: dict[str, int], what: str) -> int:
        if name not in known:
            shown = name[:LONGEST_SHOWN]
            raise self.fault(f"the core has no {what} '{shown}'. {suggest(shown, known)}")
        return known[name]


@dataclass(frozen=True)
class MpsSection:
    head: Line
    lines: list[Line] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.head.words[0].upper()

    @property
    def options(self) -> list[str]:
        return [word.upper() for word in self.head.words[1:]]


def sections(
    text: Text, known: Collection[str], refused: dict[str, str], names: Iterable[str] = ()
) -> list[MpsSection]:
    """`refused` says what each section is that belongs to the format, and is not supported.

    `names` are those of the rows and columns that another file has declared.
    """
    declared = set(names)
    found: list[MpsSection] = []
    has_ended = False
    for number, raw in enumerate(re.split(r"\r\n|\r|\n", text.content), 1):
        words = raw.replace("\x1a", " ").split()
        if not words or words[0].startswith("*") or raw.startswith("$"):
            continue
        if "$" in raw:
            words = _without_comment(words, declared)
            declared.update(words)
            if not words:
                continue
        line = Line(text.source, number, words)
        if has_ended:
            raise line.fault(f"there is more after {END}. Remove it, or move {END} to the end.")
        word = line.words[0].upper()
        is_sense = word in SENSES and bool(found) and found[-1].name == "OBJSENSE"
        if raw[0].isspace() or is_sense:
            if not found:
                raise line.fault(f"this is in no section. Begin with one of {', '.join(known)}.")
            found[-1].lines.append(line)
        elif word == END:
            has_ended = True
        elif word in refused:
            raise line.fault(f"the section {word} is not supported: it gives {refused[word]}.")
        elif word in known:
            if len(words) - 1 > MOST_OPTIONS.get(word, len(words)):
                raise line.fault(
                    f"this line begins the section {word}, and has more on it. Put {word} on a "
                    "line of its own, and indent the lines that hold data."
                )
            found.append(MpsSection(line))
        else:
            raise line.fault(
                f"there is no section '{word[:LONGEST_SHOWN]}'. Use one of {', '.join(known)}, "
                "or indent the line if it holds data."
            )
    if not has_ended:
        raise InputError(f"{text.source}: {END} is missing. Check that the file is whole.")
    return found


def _without_comment(words: list[str], declared: Collection[str]) -> list[str]:
    """A `$` begins a comment, except in a name. A line's first two words can declare names."""
    for place, word in enumerate(words):
        if word == "$" or (word.startswith("$") and place >= 2 and word not in declared):
            return words[:place]
    return words


def pairs(words: list[str]) -> list[tuple[str, str]]:
    """A line can give two rows, each with its value."""
    return list(zip(words[::2], words[1::2], strict=True))
