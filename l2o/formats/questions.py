"""A guess that could change the booking, put to the user."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from l2o.core.errors import InputError

MOST_CHOICES = 8
MOST_IN_A_WARNING = 3
# Options that hold several values, and the flag that gives one of them.
_REPEATED = {
    "class_columns": "class-column",
    "ignore_columns": "ignore-column",
    "per_order": "per-order",
    "where": "where",
    "rates_where": "rates-where",
    "tariff_where": "tariff-where",
    "apart": "apart",
}
_PAIRS = {"rates_columns": "rates-column", "limits": "limit", "tariff_columns": "tariff-column"}
_PAIRS |= {"prices": "price", "spot_prices": "spot-price"}


class Stakes(IntEnum):
    """What a wrong guess would spoil, the gravest first."""

    SCALE = 0  # every size, many times over
    ROWS = 1  # which orders or vehicles there are
    COLUMNS = 2
    PRICES = 3


@dataclass(frozen=True)
class Choice:
    """One reading, and the options that ask for it."""

    label: str
    options: Mapping[str, Any]

    @property
    def flags(self) -> str:
        return flags_for(self.options)


def flags_for(options: Mapping[str, Any]) -> str:
    """The options of `l2o.read`, as a shell would take them."""
    flags = []
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if name in _PAIRS:
            pairs = (
                (shlex.quote(str(side)) for side in pair if side != "") for pair in value.items()
            )
            flags += [f"--{_PAIRS[name]} {'='.join(pair)}" for pair in pairs]
        elif name in _REPEATED:
            flags += [f"--{_REPEATED[name]} {shlex.quote(each)}" for each in value]
        elif isinstance(value, bool):
            flags += [flag] * value
        else:
            text = ",".join(value) if isinstance(value, list | tuple) else str(value)
            flags.append(f"{flag} {shlex.quote(text)}")
    return " ".join(flags)


@dataclass(frozen=True)
class Question:
    """`kept` is the reading that stands until the user says otherwise, if there is one."""

    finding: str
    others: list[Choice]
    kept: Choice | None = None
    stakes: Stakes = Stakes.COLUMNS

    @property
    def choices(self) -> list[Choice]:
        return [*filter(None, [self.kept]), *self.others[:MOST_CHOICES]]

    def warning(self, outcomes: Mapping[str, str] | None = None) -> str:
        """`outcomes` says, by their flags, what other readings come to."""
        sentences = [self.finding]
        for choice in self.others[:MOST_IN_A_WARNING]:
            outcome = (outcomes or {}).get(choice.flags)
            result = f", which {outcome}" if outcome else ""
            sentences.append(f"To {choice.label}, add {choice.flags}{result}.")
        if self.kept:
            sentences.append(f"If it is right as it is, add {self.kept.flags}.")
        return " ".join(sentences)

    def question(self) -> str:
        lines = [f"  to {choice.label}: {choice.flags}" for choice in self.choices]
        return "\n".join([f"{self.finding} Add one of these:" if lines else self.finding, *lines])


def gravest_first(doubts: Iterable[Question]) -> list[Question]:
    distinct = {doubt.finding: doubt for doubt in doubts}
    return sorted(distinct.values(), key=lambda doubt: doubt.stakes)


class OpenQuestionsError(InputError):
    """Doubts without which there is no answer, or which `strict` does not let pass."""

    def __init__(self, *doubts: Question) -> None:
        questions = [doubt.question() for doubt in doubts]
        if len(questions) > 1:
            numbered = (f"{number}. {text}" for number, text in enumerate(questions, 1))
            questions = [f"The tables leave {len(doubts)} questions open.", *numbered]
        super().__init__("\n".join(questions))
        self.doubts = doubts

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.doubts
